//! Several orders of one leather as one job.

use std::collections::{BTreeSet, HashSet};

use rusqlite::params;

use super::{JobNumber, JobState, StoredJob};
use crate::limits;
use crate::shop::error::refuse;
use crate::shop::{Result, Shop, same_name};

const MERGED_INTO: &str = "merged into job ";

impl Shop {
    /// Cancels these waiting jobs for one new job, which takes the earliest of their places and all their time.
    pub fn merge(&self, numbers: &[JobNumber]) -> Result<JobNumber> {
        let numbers: BTreeSet<JobNumber> = numbers.iter().copied().collect();
        if numbers.len() < 2 {
            return refuse("merging takes at least two jobs", "name another that is queued");
        }
        self.write(|| {
            let (mut orders, mut seconds) = (Vec::new(), 0.0);
            for &number in &numbers {
                seconds += self.job_in(number, &[JobState::Queued], "merged")?.seconds;
                orders.push(self.stored(number)?);
                self.close(number, JobState::Cancelled, None)?;
            }
            let merged = self.enqueue(merged(orders)?, seconds.min(limits::SECONDS))?;
            for &number in &numbers {
                let note = format!("{MERGED_INTO}{merged}");
                self.execute("UPDATE jobs SET note = ? WHERE number = ?", params![note, number])?;
                let sql =
                    "UPDATE jobs SET position = min(position, (SELECT position FROM jobs WHERE number = ?))
                           WHERE number = ?";
                self.execute(sql, [number, merged])?;
            }
            Ok(merged)
        })
    }

    /// Refuses a job whose pieces are in a merged job that is still to be cut, or has been.
    pub(super) fn expect_unmerged(&self, number: JobNumber) -> Result<()> {
        let mut last = self.job_record(number)?;
        while let Some(into) =
            last.note.as_ref().and_then(|note| note.strip_prefix(MERGED_INTO)?.parse().ok())
        {
            last = self.job_record(JobNumber(into))?;
        }
        if matches!(last.state, JobState::Cancelled | JobState::Failed) {
            return Ok(());
        }
        let problem =
            format!("the pieces of job {number} are in job {}, which is {}", last.number, last.state);
        refuse(problem, "cancel that job first, or submit the job file again to have them twice")
    }
}

/// It has the settings of the first order, but the widest spacing of any, and one lot if any asks for that.
pub fn merged(mut orders: Vec<StoredJob>) -> Result<StoredJob> {
    match orders.len() {
        0 => return refuse("no job file is named", "name at least one"),
        1 => return Ok(orders.remove(0)),
        _ => {}
    }
    let mut whole = StoredJob { job: orders[0].job.clone(), terms: Default::default(), nest: None };
    let job = &mut whole.job;
    (job.items, job.hides) = (Vec::new(), Vec::new());
    let (mut order_names, mut item_names, mut titles) = (HashSet::new(), HashSet::new(), Vec::new());
    for StoredJob { job: order, terms, .. } in orders {
        if !terms.own.is_empty() {
            let problem = format!("\"{}\" has hides of its own, which no other order can share", order.name);
            return refuse(problem, "nest it alone, or choose stock hides for it");
        }
        if !same_name(order.leather.as_deref(), job.leather.as_deref()) {
            let problem = format!("\"{}\" and \"{}\" are of different leathers", job.name, order.name);
            return refuse(problem, "nest together only orders of one leather");
        }
        if terms.lot.is_some_and(|lot| *whole.terms.lot.get_or_insert(lot.clone()) != lot) {
            return refuse("the recuts must come from different lots", "nest them one by one");
        }
        let (spacing, own) = (&mut job.settings.spacing, order.settings.spacing);
        spacing.piece = spacing.piece.max(own.piece);
        spacing.edge = spacing.edge.max(own.edge);
        spacing.flaw = spacing.flaw.max(own.flaw);
        job.settings.stock.one_lot |= order.settings.stock.one_lot;
        let title = unique(&order.name, &mut order_names);
        for mut item in order.items {
            item.name = unique(&item.name, &mut item_names);
            // The same label in two orders names two different sets.
            item.together = item.together.map(|label| format!("{label} of {title}"));
            item.order.get_or_insert_with(|| title.clone());
            job.items.push(item);
        }
        titles.push(title);
        whole.terms.any_stock |= terms.any_stock;
        whole.terms.chosen.extend(terms.chosen);
        whole.terms.files.extend(terms.files);
    }
    job.name = titles.join(" + ").chars().take(limits::NAME_CHARACTERS).collect();
    whole.terms.chosen.sort();
    whole.terms.chosen.dedup();
    Ok(whole)
}

fn unique(name: &str, taken: &mut HashSet<String>) -> String {
    let (mut candidate, mut copy) = (name.to_owned(), 1);
    while !taken.insert(candidate.to_lowercase()) {
        copy += 1;
        candidate = format!("{name} ({copy})");
    }
    candidate
}

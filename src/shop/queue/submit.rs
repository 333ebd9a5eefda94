//! From job files to a job in the queue.

use std::collections::BTreeSet;
use std::path::PathBuf;

use rusqlite::params;

use super::records::SupplyRules;
use super::{JobNumber, JobState, StoredJob, merge};
use crate::config;
use crate::limits;
use crate::model::{Hide, HideKind, Item};
use crate::shop::error::refuse;
use crate::shop::{HideState, Result, Shop, same_name};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Submission {
    /// Several are nested as one job, each piece labelled with its order.
    pub files: Vec<PathBuf>,
    /// The ids of stock hides. With none, the job takes its own `[[hides]]`, or else any stock of its leather.
    pub hides: Vec<String>,
    /// Overrides the job's time.
    pub seconds: Option<f64>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Submitted {
    pub number: JobNumber,
    pub warnings: Vec<String>,
}

/// A submission whose files have been read.
pub struct Draft {
    orders: Vec<StoredJob>,
    pub seconds: f64,
    pub warnings: Vec<String>,
}

pub fn check_seconds(seconds: f64) -> Result<f64> {
    if seconds > 0.0 && seconds <= limits::SECONDS {
        return Ok(seconds);
    }
    refuse(
        format!("`time` cannot be {seconds}"),
        format!("give more than 0 and up to {} seconds", limits::SECONDS),
    )
}

impl Shop {
    /// Queues a job as its files and the shop's settings are now. Later edits to them do not change it.
    pub fn submit(&self, submission: &Submission) -> Result<Submitted> {
        let mut draft = self.draft(submission)?;
        self.write(|| {
            let stored = self.bind(&mut draft, &submission.hides)?;
            Ok(Submitted { number: self.enqueue(stored, draft.seconds)?, warnings: draft.warnings })
        })
    }

    pub(super) fn draft(&self, submission: &Submission) -> Result<Draft> {
        submission.seconds.map(check_seconds).transpose()?;
        let mut draft = Draft { orders: Vec::new(), seconds: 0.0, warnings: Vec::new() };
        for file in &submission.files {
            let loaded = self.load_job_file(file)?;
            draft.seconds += loaded.time_allowed().as_secs_f64();
            draft.warnings.extend(loaded.warnings);
            let files =
                std::iter::once(file).chain(&loaded.files).filter_map(|file| file.canonicalize().ok());
            let files = files.map(|file| file.to_string_lossy().into_owned()).collect();
            draft.orders.push(StoredJob {
                job: loaded.job,
                terms: SupplyRules { files, ..SupplyRules::default() },
                nest: None,
            });
        }
        draft.seconds = submission.seconds.unwrap_or(draft.seconds.min(limits::SECONDS));
        Ok(draft)
    }

    /// Makes one job of the draft, with its leather and the source of its hides settled.
    pub(super) fn bind(&self, draft: &mut Draft, chosen: &[String]) -> Result<StoredJob> {
        let mut orders = std::mem::take(&mut draft.orders);
        for order in &mut orders {
            let listed = std::mem::take(&mut order.job.hides);
            order.terms.chosen = chosen.to_vec();
            if chosen.is_empty() {
                order.terms.any_stock = listed.is_empty();
                for hide in listed {
                    self.sort_listed(hide, &mut order.terms, &mut draft.warnings)?;
                }
            }
            self.resolve_leather(order)?;
        }
        merge::merged(orders)
    }

    /// A hide of the job file that is also in stock is that hide, or it could be promised twice.
    fn sort_listed(&self, hide: Hide, terms: &mut SupplyRules, warnings: &mut Vec<String>) -> Result<()> {
        let mut twins = if hide.form == HideKind::Drawn { self.twins_of(&hide)? } else { Vec::new() };
        twins.retain(|twin| !terms.chosen.contains(&twin.id));
        let is_other = |id: &str| !same_name(Some(id), Some(&hide.id));
        match twins.into_iter().min_by_key(|twin| (is_other(&twin.id), twin.state)) {
            None if hide.form == HideKind::Drawn && self.find_hide(&hide.id)?.is_some() => {
                let problem =
                    format!("the job's hide {} is not drawn as the stock's hide of that id", hide.id);
                return refuse(problem, "take the stock's with --hides, or give the job's another `id`");
            }
            None => terms.own.push(hide),
            Some(twin) if hide.repeat != [0.0; 2] => {
                let problem = format!("hide {} is in the stock, where it has no `repeat`", twin.id);
                return refuse(problem, "remove `repeat`, or nest the job with `hidenest nest`");
            }
            Some(twin) => {
                if hide.backbone.is_some() && hide.backbone != twin.backbone {
                    warnings.push(format!("hide {} keeps the backbone that it has in the stock", twin.id));
                }
                terms.chosen.push(twin.id);
            }
        }
        Ok(())
    }

    fn resolve_leather(&self, StoredJob { job, terms, .. }: &mut StoredJob) -> Result<()> {
        let name = |leather: &Option<String>| leather.clone().unwrap_or("no named leather".into());
        let chosen = self.named_hides(&terms.chosen)?;
        if let Some(first) = chosen.first() {
            let leather = job.leather.clone().or(first.leather.clone());
            for hide in &chosen {
                hide.expect_available()?;
                if !same_name(hide.leather.as_deref(), leather.as_deref()) {
                    let (id, own, wanted) = (&hide.id, name(&hide.leather), name(&leather));
                    let problem = format!("hide {id} is of {own}, but the job is of {wanted}");
                    return refuse(problem, "choose hides of the job's leather");
                }
            }
            job.leather = first.leather.clone();
            terms.chosen = chosen.into_iter().map(|hide| hide.id).collect();
        } else if terms.any_stock {
            let stock = self.hides()?.into_iter().filter(|hide| hide.state <= HideState::Reserved);
            let leathers: BTreeSet<_> = stock.map(|hide| hide.leather).collect();
            let wanted = leathers.iter().find(|known| same_name(known.as_deref(), job.leather.as_deref()));
            let only = leathers.first().filter(|_| leathers.len() == 1 && job.leather.is_none());
            let Some(leather) = wanted.or(only) else {
                let problem = match &job.leather {
                    Some(leather) => format!("the stock has no hide of `leather` \"{leather}\""),
                    None => format!("job \"{}\" names no `leather`", job.name),
                };
                let known: Vec<String> = leathers.iter().take(12).map(name).collect();
                return match known.is_empty() {
                    true => refuse(problem, "add hides first, with `hidenest hides add`"),
                    false => refuse(problem, format!("add hides, or name one of: {}", known.join(", "))),
                };
            };
            job.leather = leather.clone();
        }
        Ok(())
    }

    /// Puts a new job at the end of the queue.
    pub(super) fn enqueue(&self, mut stored: StoredJob, seconds: f64) -> Result<JobNumber> {
        self.supply_waiting(None, &mut stored)?;
        let job = &stored.job;
        config::check_job(job)?;
        let pieces: usize = job.items.iter().filter(|item| !item.filler).map(Item::piece_count).sum();
        self.execute(
            "INSERT INTO jobs (name, leather, state, position, seconds, seconds_left, pieces)
             SELECT ?1, ?2, 'queued', coalesce(max(position), 0) + 1, ?3, ?3, ?4 FROM jobs",
            params![job.name, job.leather, seconds, pieces as u32],
        )?;
        let number = JobNumber(self.database.last_insert_rowid() as u32);
        self.store(number, JobState::Queued, &stored)?;
        Ok(number)
    }
}

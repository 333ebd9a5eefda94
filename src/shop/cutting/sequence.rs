//! The order in which hides are cut, and how far each order has come.

use std::collections::{BTreeMap, BTreeSet};

use jiff::civil::Date;
use serde::Serialize;

use super::{LayoutRecord, LayoutState};
use crate::model::ItemIndex;
use crate::shop::queue::{PieceCounts, StoredJob};
use crate::shop::{JobNumber, Result, Shop};

/// Where the ordered pieces of one order are. The last four figures add up to the first.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct OrderProgress {
    pub order: String,
    #[serde(skip)]
    pub due: Option<Date>,
    pub ordered: usize,
    pub cut: usize,
    /// These lie on hides that are planned or sent.
    pub laid: usize,
    pub waiting: usize,
    /// Later jobs took these over.
    pub passed_on: usize,
}

impl Shop {
    /// The hides of a job: those that are cut, those that are sent, and the others in the order to cut them.
    pub fn layouts(&self, number: JobNumber) -> Result<Vec<LayoutRecord>> {
        self.read(|| {
            let (record, mut rows) = (self.job_record(number)?, self.layout_rows(number)?);
            rows.retain(|row| record.hides.contains(&row.hide));
            rows.sort_by_key(|row| (std::cmp::Reverse(row.state), row.cut_at, !row.aligned));
            let begun =
                rows.iter().take_while(|row| row.state != LayoutState::Planned || row.aligned).count();
            // Only a job of several orders is worth reading whole, and such a job was merged or has labelled items.
            let sql = "SELECT instr(job, '\"order\":\"') > 0 FROM job_contents WHERE number = ?";
            if rows.len() > begun + 1 && self.value(sql, [number])? == Some(true) {
                let planned = rows.split_off(begun);
                rows.extend(whole_orders_first(&self.stored(number)?, planned));
            }
            Ok(rows)
        })
    }

    /// The hides that are still to be cut, over all jobs: rush orders, then by due date, then jobs that were begun.
    pub fn cutting_list(&self) -> Result<Vec<LayoutRecord>> {
        self.read(|| {
            let test = "number IN (SELECT job FROM layouts WHERE state IN ('planned', 'sent'))
                        ORDER BY is_rush DESC, due IS NULL, due, NOT EXISTS (SELECT 1 FROM cuts WHERE job = number), number";
            let mut list = Vec::new();
            for job in self.jobs_where(test, [])? {
                list.extend(self.layouts(job.number)?.into_iter().filter(|row| row.state != LayoutState::Cut));
            }
            // What is at the table already comes before all else.
            list.sort_by_key(|row| row.state == LayoutState::Planned && !row.aligned);
            Ok(list)
        })
    }

    pub fn order_progress(&self, number: JobNumber) -> Result<Vec<OrderProgress>> {
        let (stored, cut) = self.read(|| {
            self.job_record(number)?;
            Ok((self.stored(number)?, self.hides_in(number, &[LayoutState::Cut])?))
        })?;
        let on = |is_cut: bool| {
            PieceCounts::on(
                stored.layouts().iter().filter(|layout| cut.contains(&stored.job[layout.hide].id) == is_cut),
            )
        };
        let (cut, laid, waiting, passed_on) = (on(true), on(false), stored.waiting(), stored.passed_on());
        let mut orders: Vec<OrderProgress> = Vec::new();
        for (index, item) in stored.job.items.iter().enumerate().filter(|(_, item)| !item.filler) {
            let (index, name) = (ItemIndex(index), stored.order_of(item));
            let place = orders.iter().position(|known| known.order == name).unwrap_or_else(|| {
                let due = stored.terms.due.get(name).and_then(|due| due.parse().ok());
                orders.push(OrderProgress { order: name.into(), due, ..OrderProgress::default() });
                orders.len() - 1
            });
            let order = &mut orders[place];
            order.ordered += item.piece_count();
            order.cut += cut.of_item(index);
            order.laid += laid.of_item(index);
            order.waiting += waiting.of_item(index);
            order.passed_on += passed_on.of_item(index);
        }
        Ok(orders)
    }
}

/// Takes the hides of the order that is due first or, of those, needs the fewest; then does the same with the rest.
fn whole_orders_first(stored: &StoredJob, rows: Vec<LayoutRecord>) -> Vec<LayoutRecord> {
    let mut needs: BTreeMap<&str, BTreeSet<usize>> = BTreeMap::new();
    for (index, row) in rows.iter().enumerate() {
        let items = stored
            .layout_on(&row.hide)
            .into_iter()
            .flat_map(|layout| &layout.placements)
            .map(|piece| &stored.job[piece.item]);
        for item in items.filter(|item| !item.filler) {
            needs.entry(stored.order_of(item)).or_default().insert(index);
        }
    }
    let urgency = |(order, hides): &(&&str, &BTreeSet<usize>)| {
        let due = stored.terms.due.get(**order);
        (due.is_none(), due, hides.len())
    };
    let mut sequence = Vec::new();
    while let Some(next) = needs.iter().min_by_key(urgency).map(|(_, hides)| hides.clone()) {
        needs.values_mut().for_each(|hides| hides.retain(|hide| !next.contains(hide)));
        needs.retain(|_, hides| !hides.is_empty());
        sequence.extend(next);
    }
    let mut rows: Vec<_> = rows.into_iter().enumerate().collect();
    rows.sort_by_key(|(index, _)| sequence.iter().position(|next| next == index).unwrap_or(usize::MAX));
    rows.into_iter().map(|(_, row)| row).collect()
}

//! Which hides a job has: putting them in, and giving back those that it does not use.

use std::collections::HashSet;

use super::{JobNumber, StoredJob, offer};
use crate::config;
use crate::model::{Hide, HideIndex};
use crate::shop::error::refuse;
use crate::shop::{HideRecord, HideState, Result, Shop, same_name};

impl StoredJob {
    /// Keeps the nest true to the new list. The pieces on a hide that is not in it are dropped.
    pub fn set_hides(&mut self, hides: Vec<Hide>) {
        if let Some(nest) = &mut self.nest {
            nest.layouts.retain_mut(|layout| {
                let place = hides.iter().position(|hide| hide.id == self.job[layout.hide].id);
                place.map(|place| layout.hide = HideIndex(place)).is_some() && !layout.placements.is_empty()
            });
        }
        self.job.hides = hides;
    }

    pub fn keep_used_hides(&mut self) {
        let layouts = self.nest.iter().flat_map(|nest| &nest.layouts);
        let used = layouts.filter(|layout| !layout.placements.is_empty());
        self.set_hides(used.map(|layout| self.job[layout.hide].clone()).collect());
    }

    pub fn is_own(&self, id: &str) -> bool {
        self.terms.own.iter().any(|own| own.id == id)
    }
}

impl Shop {
    /// Gives a job that is about to wait the hides of its nest, its own, and those of its chosen that are free.
    pub(in crate::shop) fn supply_waiting(
        &self,
        number: Option<JobNumber>,
        stored: &mut StoredJob,
    ) -> Result<()> {
        stored.keep_used_hides();
        let mut hides = stored.job.hides.clone();
        let mut had: HashSet<String> = hides.iter().map(|hide| hide.id.clone()).collect();
        hides.extend(stored.terms.own.iter().filter(|own| had.insert(own.id.clone())).cloned());
        for id in stored.terms.chosen.iter().filter(|id| !had.contains(*id)) {
            let is_free = |record: &HideRecord| {
                let is_held = record.state == HideState::Reserved && record.job == number;
                (record.state == HideState::Available || is_held)
                    && same_name(record.leather.as_deref(), stored.job.leather.as_deref())
            };
            if self.find_hide(id)?.is_some_and(|record| is_free(&record)) {
                hides.push(self.hide(id)?);
            }
        }
        if hides.is_empty() && !stored.terms.any_stock {
            return refuse("none of the hides chosen for the job is still available", "submit it on others");
        }
        stored.set_hides(hides);
        Ok(())
    }

    /// Gives a job that is about to run all the hides that it may use.
    pub(in crate::shop) fn supply_running(
        &self,
        number: Option<JobNumber>,
        stored: &mut StoredJob,
    ) -> Result<()> {
        self.supply_waiting(number, stored)?;
        let StoredJob { job, terms, .. } = stored;
        if terms.any_stock {
            let mut stock =
                self.hides_where("state = 'available' OR state = 'reserved' AND job = ?", [number])?;
            let fixed_lot = job.hides.first().map(|hide| hide.stock.lot.clone());
            let lot = fixed_lot.filter(|_| job.settings.stock.one_lot).or(terms.lot.clone().map(Some));
            stock.retain(|hide| {
                same_name(hide.leather.as_deref(), job.leather.as_deref())
                    && lot.as_ref().is_none_or(|lot| *lot == hide.lot)
                    && job.hides.iter().all(|had| had.id != hide.id)
            });
            terms.remnants_first &= stock.iter().any(|hide| hide.parent.is_some());
            stock.retain(|hide| !terms.remnants_first || hide.parent.is_some());
            for record in offer::choose(job, stock).iter().take(crate::limits::HIDES - job.hides.len()) {
                job.hides.push(self.hide(&record.id)?);
            }
            if job.hides.is_empty() {
                let leather = job.leather.as_ref().map(|name| format!(" of {name}")).unwrap_or_default();
                let lot = lot.flatten().map(|lot| format!(" in lot {lot}")).unwrap_or_default();
                let fix = "add hides, or cancel a job that holds some, and try again";
                return refuse(format!("no hide{leather}{lot} is available"), fix);
            }
        }
        Ok(config::check_job(job)?)
    }

    /// Reserves the stock hides that are in the job, and frees any others that it held.
    pub(super) fn hold_only(&self, number: JobNumber, stored: &StoredJob) -> Result<()> {
        for record in self.held_by(number)? {
            self.reserve(&record.id, None)?;
        }
        for hide in stored.job.hides.iter().filter(|hide| !stored.is_own(&hide.id)) {
            self.hide_record(&hide.id)?.expect_available()?;
            self.reserve(&hide.id, Some(number))?;
        }
        Ok(())
    }
}

//! Changing a nest by hand.

use super::JobState::Nested;
use super::repair::{drop_at_fault, recounted};
use super::submit::check_seconds;
use super::{JobNumber, QueuePlace, StoredJob};
use crate::model::Nest;
use crate::shop::error::refuse;
use crate::shop::{Result, Shop};
use crate::verify::{self, Rule};

impl Shop {
    /// Replaces a nested job's nest and cut files, if this nest passes the exact check. `edition` is that of the
    /// [`super::JobSnapshot`] that was edited. Pieces that were removed are listed as unplaced here.
    pub fn save_nest(&self, number: JobNumber, edition: u32, nest: &Nest) -> Result<()> {
        self.write(|| {
            let stored = self.with_edited(number, edition, nest, |_| true)?;
            if nest.placements().next().is_none() {
                return refuse("the nest has no pieces left", "discard the job instead");
            }
            self.mark_nested(number, stored)
        })
    }

    /// Queues the job first, to go on from this nest around its pinned pieces. Unpinned pieces that clash are
    /// placed anew; a pinned one that clashes is refused.
    pub fn nest_again(&self, number: JobNumber, edition: u32, nest: &Nest, seconds: f64) -> Result<()> {
        check_seconds(seconds)?;
        self.write(|| {
            let mut stored = self.with_edited(number, edition, nest, |rule| rule == Rule::Reference)?;
            let job = &stored.job;
            let mut start = nest.without_bare_hides();
            drop_at_fault(job, &mut start, |is_pinned| !is_pinned);
            let start = recounted(job, &start, "waiting to be nested again");
            let binds = |rule| !matches!(rule, Rule::Set | Rule::Filler);
            if let Some(fault) = verify::faults(job, &start).iter().find(|fault| binds(fault.rule)) {
                return refuse(format!("a pinned piece breaks a rule: {fault}"), "move it, or unpin it");
            }
            stored.nest = Some(start);
            self.requeue(number, stored, seconds, QueuePlace::First)
        })
    }

    /// The job with this nest in place of its own, unless that breaks a rule which `binds`.
    fn with_edited(
        &self,
        number: JobNumber,
        edition: u32,
        nest: &Nest,
        binds: fn(Rule) -> bool,
    ) -> Result<StoredJob> {
        self.job_in(number, &[Nested], "changed by hand")?.expect_edition(Some(edition))?;
        let stored = self.stored(number)?;
        let nest = recounted(&stored.job, nest, "removed by hand");
        if let Some(fault) = verify::faults(&stored.job, &nest).iter().find(|fault| binds(fault.rule)) {
            return refuse(format!("the nest breaks a rule: {fault}"), "mend that; nothing was saved");
        }
        Ok(StoredJob { nest: Some(nest), ..stored })
    }
}

//! Dropping a hide from a job, and adding one.

use super::{Changes, LayoutState};
use crate::shop::JobState::{Cancelled, Cut, Failed, Nested, Queued, Running};
use crate::shop::error::refuse;
use crate::shop::queue::{PieceCounts, QueuePlace, StoredJob};
use crate::shop::stock::key;
use crate::shop::{JobNumber, JobRecord, Result, Shop};

/// At most this long is spent on the pieces of a hide that came or went: the operator is waiting.
pub const SECONDS_TO_LAY: f64 = 15.0;

impl Shop {
    /// Frees a hide for good, as when it is torn or missing. Its pieces are nested again, and the others lie still.
    pub fn drop_hide(&self, number: JobNumber, hide: &str) -> Result<Changes> {
        self.write(|| self.take_hides_from(number, &[hide.into()]))
    }

    pub(in crate::shop) fn take_hides_from(&self, number: JobNumber, hides: &[String]) -> Result<Changes> {
        let record = self.job_in(number, &[Queued, Running, Nested], "made to drop a hide")?;
        let mut stored = self.stored(number)?;
        for hide in hides {
            let Some(id) = stored.job.hides.iter().map(|own| own.id.clone()).find(|id| key(id) == key(hide))
            else {
                return refuse(
                    format!("job {number} has no hide {hide}"),
                    format!("see `hidenest jobs hides {number}`"),
                );
            };
            self.layout_rows(number)?
                .iter()
                .filter(|row| row.hide == id)
                .try_for_each(|row| row.expect_uncut())?;
            stored.keep_hides(|own| own != id, &format!("hide {id} was dropped"));
            self.log(format!("job {number} drops hide {id}"));
            stored.terms.dropped.push(id);
        }
        self.lay_missing_pieces(&record, stored, SECONDS_TO_LAY)
    }

    /// Gives a job more hides of the stock. A short one lays its missing pieces on them, and the others lie still.
    pub fn add_hides_to_job(&self, number: JobNumber, ids: &[String]) -> Result<Changes> {
        self.write(|| {
            let record = self.job_in(number, &[Queued, Running, Nested, Cut, Failed], "given a hide")?;
            let mut stored = self.reopened(&record)?;
            if record.state == Nested && stored.waiting().total() == 0 {
                return refuse(
                    format!("job {number} lacks no piece"),
                    "drop the hide that this one is to replace first",
                );
            }
            self.choose_hides(number, &mut stored, ids)?;
            stored.terms.removed = PieceCounts::default();
            self.lay_missing_pieces(&record, stored, SECONDS_TO_LAY)
        })
    }

    /// Puts available hides among those that the job was queued on.
    pub(in crate::shop) fn choose_hides(
        &self,
        number: JobNumber,
        stored: &mut StoredJob,
        ids: &[String],
    ) -> Result<()> {
        for hide in self.named_hides(ids)? {
            let id = hide.id.clone();
            if stored.job.leather.is_none() && stored.terms.chosen.is_empty() && !stored.terms.any_stock {
                stored.job.leather.clone_from(&hide.leather);
                self.execute(
                    "UPDATE jobs SET leather = ? WHERE number = ?",
                    rusqlite::params![hide.leather, number],
                )?;
            }
            hide.expect_usable_for(stored.job.leather.as_deref())?;
            if stored.terms.own.iter().any(|own| key(&own.id) == key(&id)) {
                return refuse(format!("job {number} has a hide of its own called {id}"), "choose another");
            }
            if let Some(lot) = stored.required_lot().filter(|lot| *lot != hide.lot) {
                let lot = lot.map_or("hides with no lot".into(), |lot| format!("lot {lot}"));
                return refuse(
                    format!("job {number} must come from {lot}, and hide {id} does not"),
                    "choose a hide of that lot",
                );
            }
            stored.terms.dropped.retain(|dropped| *dropped != id);
            self.log(format!("job {number} is given hide {id}"));
            stored.terms.chosen.extend((!stored.terms.chosen.contains(&id)).then_some(id));
        }
        Ok(())
    }

    /// Queues a job whose nest lacks pieces. One that was nested goes first, and moves nothing that has a place.
    pub(in crate::shop) fn lay_missing_pieces(
        &self,
        record: &JobRecord,
        mut stored: StoredJob,
        most_seconds: f64,
    ) -> Result<Changes> {
        let (seconds, place) = match record.state {
            Queued | Running => (record.seconds_left, QueuePlace::Same),
            Failed | Cancelled => (record.seconds, QueuePlace::First),
            Nested | Cut => {
                stored.hold_still();
                (record.seconds.min(most_seconds), QueuePlace::First)
            }
        };
        self.requeue(record.number, stored, seconds, place)
    }

    /// Ends a job that could not be nested. What is sent stays, and the job is then nested, but short.
    pub(in crate::shop) fn fail(&self, number: JobNumber, problem: &str) -> Result<()> {
        let kept = self.hides_in(number, &[LayoutState::Sent, LayoutState::Cut])?;
        if self.hides_in(number, &[LayoutState::Sent])?.is_empty() {
            return self.close(number, Failed, Some(problem)).map(drop);
        }
        let mut stored = self.stored(number)?;
        stored.let_go();
        stored.keep_hides(|id| kept.iter().any(|kept| kept == id), problem);
        self.mark_nested(number, stored)?;
        self.execute("UPDATE jobs SET note = ? WHERE number = ?", rusqlite::params![problem, number])
    }
}

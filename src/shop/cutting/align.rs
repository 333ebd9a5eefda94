//! A job's hide as it lies on the cutting table.

use rusqlite::params;

use super::{Changes, LayoutRecord};
use crate::align::{self, Aligned, Sighting};
use crate::shop::JobState::{Nested, Queued, Running};
use crate::shop::error::refuse;
use crate::shop::queue::StoredJob;
use crate::shop::queue::repair::recounted;
use crate::shop::{JobNumber, Result, Shop};

impl Shop {
    /// What [`Self::align`] would make of the hide. It stores nothing.
    pub fn preview_align(&self, number: JobNumber, hide: &str, sighting: &Sighting) -> Result<Aligned> {
        Ok(self.fit(number, hide, sighting)?.1)
    }

    /// Stores the hide as it lies, in the table's coordinates, as a new revision. No search moves its pieces from
    /// then on, unless a flaw or a hand edit asks for it. The pieces that no longer fit are listed as unplaced.
    pub fn align(&self, number: JobNumber, hide: &str, sighting: &Sighting) -> Result<(Changes, Aligned)> {
        // The fit takes seconds, for which no other writer should wait.
        let (before, aligned) = self.fit(number, hide, sighting)?;
        if aligned.layout().placements.is_empty() {
            let problem = format!("no piece fits on hide {} as it lies", before.hide);
            return refuse(problem, "lay it flat and try again, or drop it from the job");
        }
        self.write(|| {
            let (record, row) =
                (self.job_in(number, &[Nested, Queued, Running], "aligned")?, self.layout_row(number, hide)?);
            row.expect_uncut()?;
            row.expect_revision(Some(before.revision))?;
            let mut stored = self.stored(number)?;
            self.expect_as_written(&row, &mut stored)?;
            let StoredJob { job, nest, .. } = &mut stored;
            let mut whole = nest.take().unwrap_or_default();
            let Some(layout) = whole.layouts.iter_mut().find(|layout| job[layout.hide].id == row.hide) else {
                return refuse(
                    format!("hide {} has left the job meanwhile", row.hide),
                    "look at the job again",
                );
            };
            let index = layout.hide;
            if job[index].flaws.len() != before.flaws {
                return refuse(
                    format!("the flaws of hide {} have changed meanwhile", row.hide),
                    "align it again",
                );
            }
            layout.placements = aligned.layout().placements;
            job.hides[index.0] = aligned.job[aligned.hide].clone();
            whole.unplaced.splice(..0, aligned.unplaced());
            *nest = Some(recounted(job, &whole, "waiting to be nested again"));
            self.store_redrawn(&mut stored, index)?;
            self.execute(
                "UPDATE layouts SET aligned = 1 WHERE job = ? AND hide = ?",
                params![number, row.hide],
            )?;
            self.log(format!(
                "job {number}: hide {} is aligned, and loses {} pieces",
                row.hide,
                aligned.lost.len()
            ));
            // A job that is being nested again writes no revisions, but the operator needs this one now.
            let changes = self.revise_at_once(&row, &stored)?;
            self.store_as_it_stands(&record, stored)?;
            Ok((changes, aligned))
        })
    }

    fn fit(&self, number: JobNumber, hide: &str, sighting: &Sighting) -> Result<(Fitted, Aligned)> {
        let (row, stored) = self.read(|| {
            let (row, mut stored) = (self.layout_row(number, hide)?, self.stored(number)?);
            row.expect_uncut()?;
            self.expect_as_written(&row, &mut stored).map(|()| (row, stored))
        })?;
        let (LayoutRecord { hide, revision, .. }, StoredJob { job, nest, .. }) = (row, &stored);
        let (Some(nest), Some(layout)) = (nest, stored.layout_on(&hide)) else {
            return refuse(format!("hide {hide} has no pieces"), "name a hide of the nest");
        };
        let fitted = Fitted { hide, revision, flaws: job[layout.hide].flaws.len() };
        Ok((fitted, align::align(job, nest, layout.hide, sighting)?))
    }
}

/// What a hide was like when it was fitted, which must still hold when the fit is stored.
struct Fitted {
    hide: String,
    revision: u32,
    flaws: usize,
}

//! Confirming that a nest was cut.

use rusqlite::params;

use super::remnants::{HideUsage, takings};
use super::{JobNumber, JobState};
use crate::shop::stock::Entry;
use crate::shop::{HideRecord, Result, Shop, ShopError};

impl Shop {
    /// Uses up the job's hides and puts their usable remnants in stock. Gives the remnants' ids. It cannot be undone.
    /// `seen` is the edition that the operator was shown, if any.
    pub fn cut(&self, number: JobNumber, seen: Option<u32>) -> Result<Vec<String>> {
        self.write(|| {
            self.job_in(number, &[JobState::Nested], "marked as cut")?.expect_edition(seen)?;
            let stored = self.stored(number)?;
            let nest = stored.nest.as_ref();
            let nest = nest.ok_or_else(|| ShopError::Damaged(format!("job {number} has no nest")))?;
            let mut ids = Vec::new();
            for HideUsage { hide, pieces, piece_area, leather_area, cost, remnants } in takings(&stored, nest)
            {
                self.execute(
                    "INSERT INTO cuts (job, hide, lot, pieces, piece_area, leather_area, cost)
                     VALUES (?, ?, ?, ?, ?, ?, ?)",
                    params![number, hide.id, hide.stock.lot, pieces as u32, piece_area, leather_area, cost],
                )?;
                for mut remnant in remnants {
                    let parent = self.hide_record(&hide.id)?;
                    remnant.id = self.next_remnant_id(&parent)?;
                    ids.push(remnant.id.clone());
                    self.insert_hide(&Entry::new(remnant, parent.leather.clone(), None), Some(&parent))?;
                }
            }
            self.execute("UPDATE hides SET state = 'cut' WHERE job = ?", [number])?;
            self.execute("UPDATE jobs SET state = 'cut', edition = edition + 1 WHERE number = ?", [number])?;
            Ok(ids)
        })
    }

    /// H-12 leaves H-12-R1, which leaves H-12-R2: ids stay short enough to chalk on the leather.
    fn next_remnant_id(&self, parent: &HideRecord) -> Result<String> {
        let of_remnant = parent.id.rsplit_once("-R").filter(|_| parent.parent.is_some());
        let stem = of_remnant.map_or(&*parent.id, |(stem, _)| stem);
        let mut count = 1;
        while self.find_hide(&format!("{stem}-R{count}"))?.is_some() {
            count += 1;
        }
        Ok(format!("{stem}-R{count}"))
    }
}

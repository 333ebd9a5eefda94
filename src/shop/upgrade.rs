//! The parts of a migration that SQL cannot do.

use super::cutting::Marker;
use super::{JobState, Result, Shop};

impl Shop {
    /// From schema 1: gives every nested or cut hide its first revision and piece codes.
    pub(super) fn upgrade_to_layouts(&self) -> Result<()> {
        for record in self.jobs_where("true", [])? {
            let (number, mut stored) = (record.number, self.stored(record.number)?);
            self.list_own_hides(number, &stored.terms.own)?;
            match record.state {
                JobState::Cut => self.record_cut_of_schema_1(number, &stored)?,
                JobState::Nested => {
                    self.revise_layouts(number, JobState::Nested, &mut stored)?;
                    // The marker is left behind, so that the files are written again with labels and remnant ids.
                    Marker::set(&self.folder, number)?;
                }
                _ => {}
            }
        }
        Ok(())
    }
}

//! The running search as every process sees it: one small file, replaced a few times a second.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use crate::search::Progress;
use crate::shop::database::to_json;
use crate::shop::folder::RUN;
use crate::shop::{JobNumber, JobState, Shop};

const FILE: &str = "live.json";
const MOST_POINTS: usize = 400;

/// The newest report of a running search.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Live {
    pub number: JobNumber,
    /// The nests in `progress` belong to the [`crate::shop::JobSnapshot`] of this edition, and to no other.
    pub edition: u32,
    pub progress: Progress,
    pub seconds_left: f64,
    /// The seconds and the yield, from 0 to 1, at each gain of this run.
    pub history: Vec<(f64, f64)>,
}

impl Live {
    pub(super) fn advance(&mut self, progress: Progress) {
        if self.history.last().is_none_or(|&(_, last)| last != progress.yield_share) {
            if self.history.len() == MOST_POINTS {
                self.history = self.history.iter().copied().step_by(2).collect();
            }
            self.history.push((progress.seconds, progress.yield_share));
        }
        self.progress = progress;
    }
}

/// The report that was last read, which saves reading a file that has not changed.
pub struct SeenLive {
    stamp: (u64, SystemTime),
    live: Live,
}

impl Shop {
    /// The newest report of the job, while it runs in any process. `best` is the same `Arc` until it changes.
    pub fn live(&self, number: JobNumber) -> Option<Live> {
        let path = self.folder.join(RUN).join(FILE);
        let metadata = path.metadata().ok()?;
        let stamp = (metadata.ino(), metadata.modified().ok()?);
        let mut seen = self.last_live.borrow_mut();
        if seen.as_ref().is_none_or(|seen| seen.stamp != stamp) {
            let mut live: Live = serde_json::from_slice(&fs::read(path).ok()?).ok()?;
            if let Some(old) = seen.take().filter(|old| old.live.progress.best == live.progress.best) {
                live.progress.best = old.live.progress.best;
            }
            *seen = Some(SeenLive { stamp, live });
        }
        let (live, record) = (&seen.as_ref()?.live, self.job_record(number).ok()?);
        let is_current =
            (live.number, live.edition, JobState::Running) == (number, record.edition, record.state);
        is_current.then(|| live.clone())
    }

    /// It is only for show, so it is not synced, and a failure does not disturb the search.
    pub(super) fn publish(&self, live: &Live) {
        let path = self.folder.join(RUN).join(FILE);
        let staged = path.with_extension("new");
        let _ = fs::write(&staged, to_json(live)).and_then(|()| fs::rename(&staged, path));
    }
}

//! How much of a job's time must be kept for checking and writing its nest.

use std::time::Duration;

use crate::model::{Hide, Job};

// In seconds, with a margin for a slow core and disk.
const FOR_A_NEST: f64 = 0.1;
const FOR_A_HIDE: f64 = 0.01;
const FOR_A_PIECE: f64 = 5e-5;
const FOR_A_VERTEX: f64 = 1e-6;

/// What is left of `allowed` for loading the job and searching; at least half.
pub fn time_to_search(job: &Job, allowed: Duration) -> Duration {
    let (mut seconds, mut piece_area) = (FOR_A_NEST.min(0.04 * allowed.as_secs_f64()), 0.0);
    for item in &job.items {
        let outline = &item.pattern.outline;
        seconds += item.piece_count() as f64 * (FOR_A_PIECE + FOR_A_VERTEX * outline.points().len() as f64);
        piece_area += item.piece_count() as f64 * outline.area();
    }
    let for_hide = |hide: &Hide| FOR_A_HIDE + 10.0 * FOR_A_VERTEX * hide.vertex_count() as f64;
    // At a yield of a half.
    let share_used = 2.0 * piece_area / job.hides.iter().map(|hide| hide.outline.area()).sum::<f64>();
    seconds += share_used.min(1.0) * job.hides.iter().map(for_hide).sum::<f64>();
    allowed - Duration::from_secs_f64(seconds).min(allowed / 2)
}

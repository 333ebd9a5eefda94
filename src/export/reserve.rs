//! How much of a job's time must be kept for checking and writing its nest.

use std::time::Duration;

use crate::model::{Hide, Item, Job, Mark};

// These are in seconds, with a margin for a slow core and disk.
const FOR_A_NEST: f64 = 0.1;
const FOR_A_HIDE: f64 = 0.028;
const FOR_A_PIECE: f64 = 1e-4;
const FOR_A_LINE: f64 = 4e-6;
const FOR_A_VERTEX: f64 = 1e-6;
/// Hides are written side by side, so they take this many times as long on one thread.
const ON_ONE_THREAD: f64 = 1.6;
/// The search keeps this share of the time, however long the files may take.
const LEAST_SEARCH: f64 = 0.2;

/// What is left of `allowed` for loading the job and searching.
pub fn time_to_search(job: &Job, allowed: Duration) -> Duration {
    let files = 1.0 + 0.5 * (f64::from(job.settings.output.hpgl) + job.settings.cutters.len().min(1) as f64);
    let room: f64 = job.hides.iter().map(|hide| hide.outline.area()).sum();
    let area_of = |item: &Item| item.piece_count() as f64 * item.pattern.outline.area();
    let (mut seconds, mut piece_area) = (FOR_A_NEST.min(0.04 * allowed.as_secs_f64()), 0.0);
    for item in &job.items {
        // No more pieces are written than the leather has room for.
        let count = item.piece_count() as f64 * (room / area_of(item)).min(1.0);
        seconds += count * (FOR_A_PIECE + files * for_lines(item));
        piece_area += area_of(item);
    }
    let for_hide = |hide: &Hide| FOR_A_HIDE + 10.0 * FOR_A_VERTEX * hide.vertex_count() as f64;
    // A nest is taken to have a yield of a half.
    let share_used = 2.0 * piece_area / room;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let is_alone = cores == 1 || job.settings.search.threads == Some(1);
    let slowness = if is_alone { ON_ONE_THREAD } else { 1.0 };
    seconds += slowness * share_used.min(1.0) * job.hides.iter().map(for_hide).sum::<f64>();
    allowed - Duration::from_secs_f64(seconds).min(allowed.mul_f64(1.0 - LEAST_SEARCH))
}

/// The time to check and write all the lines of one piece.
fn for_lines(item: &Item) -> f64 {
    let rings = item.pattern.cut_outs.iter().chain([&item.pattern.outline]).map(|ring| ring.points().len());
    let marks = item.pattern.marks.iter().map(|mark| match mark {
        Mark::ShapedNotch(line) | Mark::Slit(line) | Mark::InternalLine(line) | Mark::SewLine(line) => {
            line.len()
        }
        Mark::Notch { .. } | Mark::Drill { .. } | Mark::Text { .. } => 2,
    });
    rings.chain(marks).map(|vertices| FOR_A_LINE + FOR_A_VERTEX * vertices as f64).sum()
}

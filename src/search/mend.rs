//! Works the clashes out of a nest whose hides have changed a little under it.

use std::time::Duration;

use super::clock::{Budget, Clock};
use super::problem::{Problem, Wanted};
use super::solution::{Solution, layouts};
use super::{Control, reasons, squeeze, thread_pool};
use crate::error::InputError;
use crate::model::{HideIndex, Job, Nest};

/// The pieces of `start`, clear of each other and of their hides' edges and flaws, and moved as little as
/// that takes. Pinned ones stay, so they must keep every rule. What finds no place in `time` is unplaced.
pub fn mend(job: &Job, start: &Nest, time: Duration) -> Result<Nest, InputError> {
    let control = Control::default();
    let clock = Clock::start(&control);
    let pinned = start.keeping(|placement| placement.pinned);
    let hides: Vec<HideIndex> = start.layouts.iter().map(|layout| layout.hide).collect();
    thread_pool(job)?.install(|| {
        let problem = Problem::new(job, &pinned, &hides, Wanted::Order)?;
        let budget = Budget { start: 0.0, end: time.as_secs_f64(), count: None };
        let mended = squeeze::mend(&problem, &Solution::from_nest(&problem, start), budget, &clock);
        Ok(Nest {
            layouts: layouts(&problem, &mended.pieces),
            unplaced: reasons::unplaced(&problem, &mended),
            stats: start.stats,
        })
    })
}

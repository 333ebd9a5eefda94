//! What a thread may be asked to do in the refill, and what comes of it.

use super::completion;
use super::load::{Load, Visit};
use super::maps::Maps;
use super::prices::Prices;
use crate::search::runner::TaskContext;
use crate::search::solution::Solution;

/// One thread's next piece of work.
pub enum RefillTask {
    Visit(Visit),
    /// Make a whole nest of these loads, the best first.
    Complete(Vec<Load>, Prices),
}

/// What comes of a [`RefillTask`].
pub enum RefillOutcome {
    Visited(Visit),
    Completed(Solution),
}

impl RefillTask {
    pub fn run(self, maps: &Maps, context: &mut TaskContext) -> RefillOutcome {
        match self {
            Self::Visit(visit) => RefillOutcome::Visited(visit.run(maps, context)),
            Self::Complete(loads, prices) => {
                RefillOutcome::Completed(completion::completed(maps, &loads, &prices, context))
            }
        }
    }
}

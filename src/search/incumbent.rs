//! Keeps the best solution of a stage, applies the stop rules, and is what watchers read.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crossbeam_channel::Sender;

use super::Phase;
use super::clock::{Budget, Clock};
use super::solution::{Placed, Solution};
use crate::model::Stats;

pub const REPORT_INTERVAL: Duration = Duration::from_millis(100);

/// The best solution so far, with what watchers are told of the search.
pub struct Incumbent<'a> {
    pub clock: &'a Clock<'a>,
    /// From 0 to 1. With none, it is enough to place everything.
    target_yield: Option<f64>,
    first_found: Sender<()>,
    status: Mutex<Status>,
}

/// How a search stands.
#[derive(Clone)]
pub struct Status {
    pub best: Option<Arc<Solution>>,
    /// When the search last gained, on the clock.
    pub found_at: f64,
    pub trial: Option<Arc<Vec<Placed>>>,
    /// When `trial` was set, on the clock.
    shown_at: f64,
    pub phase: Phase,
    pub temperature: f64,
    pub stats: Stats,
}

impl<'a> Incumbent<'a> {
    pub fn new(clock: &'a Clock, target_yield: Option<f64>, stats: Stats, first_found: Sender<()>) -> Self {
        let status = Status {
            best: None,
            found_at: 0.0,
            trial: None,
            shown_at: 0.0,
            phase: Phase::Sabga,
            temperature: 1.0,
            stats,
        };
        Self { clock, target_yield, first_found, status: Mutex::new(status) }
    }

    /// For a search on a part of the problem, which nobody watches and no yield ends.
    pub fn for_a_part(&self) -> Self {
        Self::new(self.clock, Some(f64::INFINITY), self.status().stats, crossbeam_channel::bounded(1).0)
    }

    /// Gives `work` a share of what is left of the budget, and takes the positions that it measures off the count.
    pub fn spend<T>(&self, budget: &mut Budget, share: f64, work: impl FnOnce(Budget) -> T) -> T {
        let before = self.status().stats.positions;
        let result = work(budget.share(self.clock, share));
        let spent = self.status().stats.positions - before;
        budget.count = budget.count.map(|count| count.saturating_sub(spent));
        result
    }

    pub fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn best(&self) -> Option<Arc<Solution>> {
        self.status().best.clone()
    }

    /// Lets watchers see what is being tried, as often as they can look.
    pub fn show(&self, pieces: impl FnOnce() -> Vec<Placed>) {
        let (mut status, now) = (self.status(), self.clock.seconds());
        if now - status.shown_at > REPORT_INTERVAL.as_secs_f64() {
            (status.trial, status.shown_at) = (Some(Arc::new(pieces())), now);
        }
    }

    /// Keeps the solution if it is the best yet, and says whether it was.
    pub fn offer(&self, solution: Solution) -> bool {
        let mut status = self.status();
        match &status.best {
            Some(best) if best.score <= solution.score => return false,
            Some(_) => {}
            None => drop(self.first_found.try_send(())),
        }
        let good_enough = |target: f64| solution.yield_share >= target;
        if solution.is_complete() && self.target_yield.is_none_or(good_enough) {
            self.clock.set_halted(true);
        }
        status.found_at = self.clock.seconds();
        status.best = Some(Arc::new(solution));
        true
    }
}

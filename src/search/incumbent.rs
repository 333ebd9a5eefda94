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

    /// The best that `search` makes of `start`, with an incumbent of its own that nobody watches and no yield ends.
    pub fn improved_apart(&self, start: Solution, search: impl FnOnce(&Self)) -> Solution {
        let stats = self.status().stats;
        let inner = Self::new(self.clock, Some(f64::INFINITY), stats, crossbeam_channel::bounded(1).0);
        inner.offer(start.clone());
        search(&inner);
        self.status().stats = inner.status().stats;
        inner.best().map_or(start, |best| Solution::clone(&best))
    }

    /// Gives `work` a share of what is left of the budget, and takes the positions that it measures off the count.
    pub fn spend<T>(&self, budget: &mut Budget, share: f64, work: impl FnOnce(Budget) -> T) -> T {
        let before = self.status().stats.positions;
        let result = work(budget.share(self.clock, share));
        let spent = self.status().stats.positions - before;
        budget.count = budget.count.map(|count| count.saturating_sub(spent));
        result
    }

    /// Divides a share of the budget evenly among `items`. All but the first are skipped once it is over.
    pub fn spend_on_each<T>(
        &self,
        budget: &mut Budget,
        share: f64,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut work: impl FnMut(T, Budget),
    ) {
        let items = items.into_iter();
        let count = items.len();
        self.spend(budget, share, |mut whole| {
            for (done, item) in items.enumerate() {
                if done == 0 || !whole.is_over(self.clock, 0) {
                    self.spend(&mut whole, 1.0 / (count - done) as f64, |part| work(item, part));
                }
            }
        });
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

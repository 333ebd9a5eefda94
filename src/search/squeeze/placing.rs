//! With short stock: goes on working unplaced pieces in, to give up the least.

use super::crew::Foreman;
use super::floor::{Floor, Visit, Visited};
use super::table::Effort;
use crate::search::record::Record;
use crate::search::solution::Solution;

pub struct Placing<'a> {
    floor: Floor<'a>,
    record: &'a Record<'a>,
    values: Vec<f64>,
    least_missing: f64,
    /// When that was reached, and how long to go on without a gain, as shares of the budget.
    gained_at: f64,
    patience: f64,
}

impl<'a> Placing<'a> {
    pub fn new(mut floor: Floor<'a>, best: &Solution, patience: f64, record: &'a Record) -> Self {
        let problem = floor.level.problem;
        floor.pool.iter_mut().zip(&best.missing).for_each(|(waiting, missing)| *waiting += missing);
        for leather in problem.leather_indices() {
            floor.bin(leather);
        }
        let values = problem.bundles.iter().map(|bundle| bundle.worth).collect();
        Self { floor, record, values, least_missing: best.score.missing_worth, gained_at: 0.0, patience }
    }
}

impl Foreman for Placing<'_> {
    type Task = Visit;
    type Outcome = Visited;

    fn next_task(&mut self, spent: f64, effort: &mut Effort) -> Option<Visit> {
        let goes_on = !self.floor.is_pool_empty() && spent - self.gained_at < self.patience;
        goes_on.then(|| self.floor.visit(&[], &self.values, effort))
    }

    fn take(&mut self, visited: Visited, spent: f64) -> bool {
        if !self.floor.take(visited, true) {
            return false;
        }
        self.record.show(|| self.floor.placed());
        let missing = self.floor.waiting_value(&self.values);
        if missing < self.least_missing {
            (self.least_missing, self.gained_at) = (missing, spent);
            self.record.offer(Solution::new(self.floor.level.problem, self.floor.placed()));
        }
        self.floor.is_pool_empty()
    }
}

//! With short stock: goes on working unplaced pieces in, to give up the least.

use super::working_nest::{Visit, Visited, WorkingNest};
use crate::search::incumbent::Incumbent;
use crate::search::runner::Scheduler;
use crate::search::runner::TaskContext;
use crate::search::solution::Solution;

/// The scheduler that works unplaced pieces in, whatever the cost.
pub struct Placing<'a> {
    nest: WorkingNest<'a>,
    incumbent: &'a Incumbent<'a>,
    values: Vec<f64>,
    least_missing: f64,
    /// When that was reached, and how long to go on without a gain, as shares of the budget.
    gained_at: f64,
    patience: f64,
}

impl<'a> Placing<'a> {
    pub fn new(mut nest: WorkingNest<'a>, best: &Solution, patience: f64, incumbent: &'a Incumbent) -> Self {
        let problem = nest.resolution.problem;
        nest.pool.iter_mut().zip(&best.missing).for_each(|(waiting, missing)| *waiting += missing);
        for hide in problem.hide_indices() {
            nest.bin(hide);
        }
        let values = problem.bundles.iter().map(|bundle| bundle.worth).collect();
        Self { nest, incumbent, values, least_missing: best.score.missing_worth, gained_at: 0.0, patience }
    }
}

impl Scheduler for Placing<'_> {
    type Task = Visit;
    type Outcome = Visited;

    fn next_task(&mut self, spent: f64, context: &mut TaskContext) -> Option<Visit> {
        let goes_on = !self.nest.is_pool_empty()
            && !self.nest.resolution.is_out_of_memory()
            && spent - self.gained_at < self.patience;
        goes_on.then(|| self.nest.visit(&[], &self.values, context))
    }

    fn take(&mut self, visited: Visited, spent: f64) -> bool {
        if !self.nest.take(visited, true) {
            return false;
        }
        self.incumbent.show(|| self.nest.placed());
        let missing = self.nest.waiting_value(&self.values);
        if missing < self.least_missing {
            (self.least_missing, self.gained_at) = (missing, spent);
            self.incumbent.offer(Solution::new(self.nest.resolution.problem, self.nest.placed()));
        }
        self.nest.is_pool_empty()
    }
}

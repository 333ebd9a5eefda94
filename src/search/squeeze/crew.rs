//! Runs a search's tasks on every thread.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::level::Level;
use super::table::Effort;
use crate::search::clock::Budget;
use crate::search::random;
use crate::search::record::Record;

/// Hands out tasks and takes in their results, one at a time. The tasks themselves run side by side.
pub trait Foreman: Send {
    type Task: Send;
    type Outcome: Send;

    /// `None` ends the search. `spent` is the share of the budget that is gone.
    fn next_task(&mut self, spent: f64, effort: &mut Effort) -> Option<Self::Task>;

    /// True if this makes every task now running pointless.
    fn take(&mut self, outcome: Self::Outcome, spent: f64) -> bool;
}

/// Against a count, tasks go out so many at a time, however many threads there are.
const ROUND: usize = 4;

/// Runs tasks until the foreman has none, the budget is spent, or the level is out of memory.
pub fn run<F: Foreman>(
    foreman: &mut F,
    level: &Level,
    budget: Budget,
    record: &Record,
    work: impl Fn(F::Task, &mut Effort) -> F::Outcome + Sync,
) {
    // Each stage starts further on, so no two tasks of a search share their random numbers.
    let first_position = record.notes().stats.positions;
    let crew = Crew { level, budget, record, work, first_position, tasks: first_position.into() };
    if budget.count.is_some() { crew.run_in_rounds(foreman) } else { crew.run_freely(foreman) }
}

struct Crew<'a, W> {
    level: &'a Level<'a>,
    budget: Budget,
    record: &'a Record<'a>,
    work: W,
    first_position: u64,
    tasks: AtomicU64,
}

impl<W: Sync> Crew<'_, W> {
    /// Results are taken in the order that the tasks went out, so the nest does not depend on the threads.
    fn run_in_rounds<F: Foreman>(&self, foreman: &mut F)
    where
        W: Fn(F::Task, &mut Effort) -> F::Outcome,
    {
        let is_late = || self.record.clock.is_past(self.budget.end);
        while let Some(spent) = self.spent() {
            let start = |_| {
                let mut effort = self.effort(&is_late);
                Some((foreman.next_task(spent, &mut effort)?, effort))
            };
            let Some(round) = (0..ROUND).map(start).collect::<Option<Vec<_>>>() else {
                return;
            };
            let finish = |(task, mut effort)| ((self.work)(task, &mut effort), effort.positions);
            for (outcome, positions) in round.into_par_iter().with_max_len(1).map(finish).collect::<Vec<_>>()
            {
                self.record.notes().stats.positions += positions;
                foreman.take(outcome, spent);
            }
        }
    }

    /// Each thread takes the next task as soon as it is free.
    fn run_freely<F: Foreman>(&self, foreman: &mut F)
    where
        W: Fn(F::Task, &mut Effort) -> F::Outcome,
    {
        let (shared, era) = (Mutex::new(foreman), AtomicU64::new(0));
        let lock = || shared.lock().unwrap_or_else(PoisonError::into_inner);
        rayon::broadcast(|_| {
            while let Some(spent) = self.spent() {
                let mut foreman = lock();
                let began = era.load(Relaxed);
                let is_cancelled =
                    || era.load(Relaxed) != began || self.record.clock.is_past(self.budget.end);
                let mut effort = self.effort(&is_cancelled);
                let Some(task) = foreman.next_task(spent, &mut effort) else { return };
                drop(foreman);
                let outcome = (self.work)(task, &mut effort);
                self.record.notes().stats.positions += effort.positions;
                let mut foreman = lock();
                if foreman.take(outcome, spent) {
                    era.fetch_add(1, Relaxed);
                }
            }
        });
    }

    /// The share of the budget that is gone, if work may go on.
    fn spent(&self) -> Option<f64> {
        let (clock, counted) = (self.record.clock, self.record.notes().stats.positions - self.first_position);
        let goes_on = !self.budget.is_over(clock, counted) && !self.level.is_out_of_memory();
        goes_on.then(|| self.budget.spent(clock, counted))
    }

    /// It starts at one position, so that a count runs out even on tasks that measure none.
    fn effort<'e>(&self, is_cancelled: &'e (dyn Fn() -> bool + Sync)) -> Effort<'e> {
        let random =
            random(self.level.problem.job.settings.search.seed, 1 + self.tasks.fetch_add(1, Relaxed));
        Effort { random, positions: 1, is_cancelled }
    }
}

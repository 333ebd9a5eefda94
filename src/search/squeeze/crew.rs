//! Runs a search's tasks on every thread.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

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

/// Against the clock, each thread takes the next task as soon as it is free. Against a count, tasks go out
/// and come back in fixed rounds, so that the result does not depend on the threads.
pub fn run<F: Foreman>(
    foreman: &mut F,
    budget: Budget,
    record: &Record,
    work: impl Fn(F::Task, &mut Effort) -> F::Outcome + Sync,
    seed: u64,
) {
    let clock = record.clock;
    let first_position = record.notes().stats.positions;
    let counted = || record.notes().stats.positions - first_position;
    let tasks = AtomicU64::new(first_position);
    let effort = |is_cancelled| Effort {
        random: random(seed, 1 + tasks.fetch_add(1, Relaxed)),
        positions: 1,
        is_cancelled,
    };

    if budget.count.is_some() {
        let is_late = || clock.is_past(budget.end);
        while !budget.is_over(clock, counted()) {
            let spent = budget.spent(clock, counted());
            let start = |_| {
                let mut effort = effort(&is_late);
                Some((foreman.next_task(spent, &mut effort)?, effort))
            };
            let Some(round) = (0..knob!(BATCH, 4) as usize).map(start).collect::<Option<Vec<_>>>() else {
                return;
            };
            let finish = |(task, mut effort)| (work(task, &mut effort), effort.positions);
            for (outcome, positions) in round.into_par_iter().with_max_len(1).map(finish).collect::<Vec<_>>()
            {
                record.notes().stats.positions += positions;
                foreman.take(outcome, spent);
            }
        }
        return;
    }

    let (foreman, era) = (Mutex::new(foreman), AtomicU64::new(0));
    let foreman = || foreman.lock().unwrap_or_else(PoisonError::into_inner);
    rayon::broadcast(|_| {
        while !clock.is_past(budget.end) {
            let mut boss = foreman();
            let began = era.load(Relaxed);
            let is_cancelled = || era.load(Relaxed) != began || clock.is_past(budget.end);
            let mut effort = Effort {
                random: random(seed, 1 + tasks.fetch_add(1, Relaxed)),
                positions: 0,
                is_cancelled: &is_cancelled,
            };
            let Some(task) = boss.next_task(budget.spent(clock, 0), &mut effort) else { return };
            drop(boss);
            let outcome = work(task, &mut effort);
            record.notes().stats.positions += effort.positions;
            let mut boss = foreman();
            if boss.take(outcome, budget.spent(clock, 0)) {
                era.fetch_add(1, Relaxed);
            }
        }
    });
}

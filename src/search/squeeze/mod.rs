//! The squeeze: lets pieces overlap, and works the overlap out. docs/method.md describes it.

mod crew;
mod descent;
mod places;
mod shortlist;
mod task;
mod exchange;
mod floor;
mod fork;
mod level;
mod mover;
mod placing;
mod plan;
mod polishing;
mod press;
mod room;
mod shrinking;
mod table;

use self::floor::Floor;
use self::level::Level;
use self::placing::Placing;
use self::polishing::Polishing;
use self::shrinking::Shrinking;
use super::clock::Budget;
use super::problem::Problem;
use super::record::Record;

/// Improves on the record's best. With `place_only`, the leather that it takes is of no concern.
pub fn run(problem: &Problem, mut budget: Budget, place_only: bool, record: &Record) {
    let (clock, seed) = (record.clock, problem.job.settings.search.seed);
    let end = budget.end;
    let is_late = || clock.is_past(end);
    let best = || record.best().filter(|_| !is_late());
    let level = Level::coarse(problem);

    if let Some(best) = best().filter(|best| !best.is_complete()) {
        // Some pieces may fit nowhere, and then the time is better spent on the leather that the rest take.
        let is_roomy = best.yield_share
            * problem.leathers.iter().map(|leather| leather.profile.total()).sum::<f64>()
            > 1.1 * problem.area();
        let patience = if is_roomy && !place_only { 0.15 } else { 1.0 };
        let mut placing = Placing::new(Floor::new(&level, &best, &is_late), &best, patience, record);
        budget.spend(record, if place_only { 1.0 } else { 0.9 }, |budget| {
            crew::run(&mut placing, budget, record, |visit, effort| visit.run(&level, effort), seed);
        });
    }
    if place_only {
        return;
    }
    let mut level = level; let values = shrinking::values(problem); let Some(mut planner) = plan::Planner::new(problem, &is_late) else { return };
    for (index, share) in [knob!(SHAREA, 0.6), knob!(SHAREB, 0.8)].into_iter().enumerate() {
        if index > 0 { level = level.finer(knob!(REFINE, 3)); }
        if share == 0.0 { continue; }
        let Some(best) = best() else { return };
        let mut shrinking = Shrinking::new(Floor::new(&level, &best, &is_late), index > 0, &values, &mut planner, record);
        budget.spend(record, share, |budget| crew::run(&mut shrinking, budget, record, |(era, task), effort| (era, task.run(&level, &values, effort), effort.positions), seed));
    }
    for share in [0.7, 1.0] {
        level = level.finer(4.0);
        record.notes().trial = None;
        let Some(mut polishing) = best().and_then(|best| Polishing::new(&level, &best, record)) else {
            return;
        };
        budget.spend(record, share, |budget| {
            crew::run(
                &mut polishing,
                budget,
                record,
                |bin, effort| press::press(&level, &bin, press::Manner::Brief, effort),
                seed,
            )
        });
    }
}

impl Budget {
    /// Gives `stage` a share of what is left, and takes off what it spends.
    fn spend(&mut self, record: &Record, share: f64, stage: impl FnOnce(Self)) {
        let before = record.notes().stats.positions;
        stage(self.share(record.clock, share));
        let spent = record.notes().stats.positions - before;
        self.count = self.count.map(|count| count.saturating_sub(spent));
    }
}

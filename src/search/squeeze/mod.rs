//! The squeeze: lets pieces overlap, and works the overlap out. docs/method.md describes it.

mod bin;
mod crew;
mod descent;
mod exchange;
mod floor;
mod fork;
mod goal;
mod level;
mod mover;
mod places;
mod placing;
mod plan;
mod polishing;
mod race;
mod room;
mod sampling;
mod shortlist;
mod shrinking;
mod table;
mod task;

use self::floor::Floor;
use self::level::Level;
use self::placing::Placing;
use self::polishing::Polishing;
use super::clock::Budget;
use super::problem::Problem;
use super::record::Record;

/// Each stage takes a share of the budget that the stages before it have left.
const PLACING_SHARE: f64 = 0.9;
const POLISHING_SHARES: [f64; 2] = [0.7, 1.0];
/// When the hides could hold the order, pieces that find no place for this share of the time fit nowhere,
/// and the time is better spent on the leather that the others take.
const ROOMY_PATIENCE: f64 = 0.15;
/// Strips this narrow, in millimetres, leave no gap worth closing.
const FINE_STRIP: f64 = 0.25;

/// Improves on the record's best. With `place_only`, the leather that it takes is of no concern.
pub fn run(problem: &Problem, budget: Budget, place_only: bool, record: &Record) {
    let mut squeeze = Squeeze { problem, record, budget, level: Level::coarse(problem) };
    squeeze.place(place_only);
    if !place_only {
        race::run(&mut squeeze);
        squeeze.polish();
    }
}

struct Squeeze<'a> {
    problem: &'a Problem<'a>,
    record: &'a Record<'a>,
    budget: Budget,
    level: Level<'a>,
}

impl Squeeze<'_> {
    fn place(&mut self, place_only: bool) {
        let (problem, record) = (self.problem, self.record);
        let Some(best) = record.best().filter(|best| !best.is_complete()) else { return };
        let stock: f64 = problem.leathers.iter().map(|leather| leather.profile.total()).sum();
        let is_roomy = !place_only && best.yield_share * stock > 1.1 * problem.area();
        let patience = if is_roomy { ROOMY_PATIENCE } else { 1.0 };
        self.stage(if place_only { 1.0 } else { PLACING_SHARE }, |level, budget| {
            let Some(best) = record.best() else { return };
            let floor = Floor::new(level, &best, &|| record.clock.is_past(budget.end));
            let mut placing = Placing::new(floor, &best, patience, record);
            crew::run(&mut placing, level, budget, record, |visit, effort| visit.run(level, effort));
        });
    }

    fn polish(&mut self) {
        let record = self.record;
        record.notes().trial = None;
        for share in POLISHING_SHARES {
            if self.level.scale.strip > FINE_STRIP {
                self.level = self.level.finer(4.0);
            }
            self.stage(share, |level, budget| {
                if let Some(mut polishing) =
                    record.best().and_then(|best| Polishing::new(level, &best, record))
                {
                    crew::run(&mut polishing, level, budget, record, |bin, effort| {
                        bin.pressed_whole(level, effort)
                    });
                }
            });
        }
    }

    /// Runs `search` on a share of what is left of the budget. If the level's footprints outgrow their
    /// memory, it drops them and runs `search` again.
    fn stage(&mut self, share: f64, mut search: impl FnMut(&Level, Budget)) {
        let (record, clock) = (self.record, self.record.clock);
        let mut part = self.budget.share(clock, share);
        while !part.is_over(clock, 0) {
            let before = record.notes().stats.positions;
            search(&self.level, part);
            let spent = record.notes().stats.positions - before;
            for budget in [&mut part, &mut self.budget] {
                budget.count = budget.count.map(|count| count.saturating_sub(spent));
            }
            if !self.level.is_out_of_memory() || spent == 0 {
                return;
            }
            self.level = self.level.finer(1.0);
        }
    }
}

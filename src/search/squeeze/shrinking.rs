//! Sets a cost a little under the best, and works until every piece has a place within it.

use rand::RngExt;

use super::crew::Foreman;
use super::exchange::{Exchange, moving};
use super::floor::{Bin, Floor, Visit, Visited};
use super::level::{Level, Piece};
use super::plan::{Plan, Planner, Wall};
use super::press;
use super::table::{Effort, Table};
use crate::search::problem::LeatherIndex;
use crate::search::record::Record;
use crate::search::solution::Solution;

pub struct Shrinking<'a> {
    floor: Floor<'a>,
    planner: Planner<'a>,
    record: &'a Record<'a>,
    values: Vec<f64>,
    /// The last floor with nothing waiting.
    base: Option<Base<'a>>,
    /// What is being worked toward, once it is chosen.
    plan: Option<Plan>,
    /// Counts plans, so that a late result for an old one is known.
    era: u64,
    /// The share of the cost that the plan is to save.
    bite: f64,
    /// When the plan was chosen, and when its bite was last changed, as shares of the budget.
    planned_at: f64,
    bitten_at: f64,
    /// On a single hide: the layouts that came nearest to fitting, nearest first.
    near_misses: Vec<(f32, Vec<Piece>)>,
}

struct Base<'a> {
    floor: Floor<'a>,
    plan: Plan,
    cost: f64,
}

pub enum Task {
    Visit(Visit),
    Press(Press),
}

pub enum Outcome {
    Visited(Visited),
    Pressed { era: u64, bin: Bin, ejected: Vec<usize> },
    Missed { era: u64, loss: f32, pieces: Vec<Piece> },
}

/// Fits a bin's pieces into its narrowed window.
pub struct Press {
    era: u64,
    bin: Bin,
    manner: Manner,
}

#[derive(Clone, Copy, PartialEq)]
enum Manner {
    /// A short try; then the pieces across the wall are put out to wait.
    OrEject,
    Shift,
    /// Two large pieces are swapped first.
    Upset,
}

impl Task {
    pub fn run(self, level: &Level, effort: &mut Effort) -> Outcome {
        match self {
            Self::Visit(visit) => Outcome::Visited(visit.run(level, effort)),
            Self::Press(press) => press.run(level, effort),
        }
    }
}

impl Press {
    fn run(self, level: &Level, effort: &mut Effort) -> Outcome {
        let Self { era, bin: Bin { leather, window, pieces }, manner } = self;
        let mut table = Table::empty(level, leather, window);
        let all_fit = table.lay(&press::shifted(level, leather, window, &pieces, effort)).is_empty();
        if all_fit && manner == Manner::Upset {
            press::upset(&mut table, effort);
        }
        let (patience, strikes) = if manner == Manner::OrEject {
            (knob!(PATB, 30), 1)
        } else {
            (knob!(PATP, 100), knob!(STRIKES, 2) as usize)
        };
        let mut ejected = vec![0; level.problem.bundles.len()];
        if !(all_fit && table.separate_stubbornly(patience as usize, strikes, moving(), effort)) {
            if all_fit && manner != Manner::OrEject {
                return Outcome::Missed { era, loss: table.loss(), pieces: table.pieces().to_vec() };
            }
            let (inside, outside) = press::split(level, leather, window, &pieces);
            table.lay(&inside);
            let prices = vec![1.0; ejected.len()];
            let mut exchange = Exchange { table, pool: ejected, prices: &prices };
            exchange.put_out(outside.iter().map(|piece| piece.shape).collect());
            exchange.eject_until_clear(None, f64::INFINITY, effort);
            (table, ejected) = (exchange.table, exchange.pool);
        }
        Outcome::Pressed { era, bin: Bin { leather, window, pieces: table.pieces().to_vec() }, ejected }
    }
}

impl<'a> Shrinking<'a> {
    pub fn new(floor: Floor<'a>, record: &'a Record) -> Self {
        let problem = floor.level.problem;
        let values = problem
            .bundles
            .iter()
            .map(|bundle| {
                bundle.members.iter().map(|&member| problem[member].area.powf(knob!(POWER, 1.2))).sum()
            })
            .collect();
        let planner = Planner::new(problem);
        let mut shrinking = Self {
            floor,
            planner,
            record,
            values,
            base: None,
            plan: None,
            era: 0,
            bite: knob!(BITE, 0.02),
            planned_at: 0.0,
            bitten_at: 0.0,
            near_misses: Vec::new(),
        };
        if shrinking.floor.is_pool_empty() {
            shrinking.succeed(0.0);
        }
        shrinking
    }

    fn succeed(&mut self, spent: f64) {
        let problem = self.floor.level.problem;
        let solution = Solution::new(problem, self.floor.placed());
        self.floor.bins.retain(|bin| !bin.pieces.is_empty() || problem[bin.leather].pinned.is_some());
        let hides: Vec<LeatherIndex> = self.floor.bins.iter().map(|bin| bin.leather).collect();
        self.base = solution.remnant.map(|(leather, side, kept)| Base {
            floor: self.floor.clone(),
            plan: Plan { hides, wall: Wall { leather, side, kept } },
            cost: solution.score.cost,
        });
        if knob!(TRACE, 0) > 0.0 {
            eprintln!(
                "{spent:.3} ok {:.2} bite {:.4} {:?}",
                solution.yield_share * 100.0,
                self.bite,
                self.base.as_ref().map(|b| (
                    b.plan.hides.iter().map(|h| h.0 + 1).collect::<Vec<_>>(),
                    b.plan.wall.leather.0 + 1,
                    b.plan.wall.side,
                    (b.plan.wall.kept / 1e4).round()
                ))
            );
        } // KNOB
        self.record.offer(solution);
        if spent - self.planned_at < knob!(QUICK, 0.003) {
            self.bite = (self.bite * 1.3).min(knob!(BITE, 0.02));
        }
        self.abandon_plan();
    }

    fn abandon_plan(&mut self) {
        self.plan = None;
        self.era += 1;
        self.near_misses.clear();
    }

    /// From the base, with ever smaller bites until one is possible.
    fn choose_plan(&mut self, spent: f64) -> Option<Plan> {
        let base = self.base.as_ref()?;
        let loyalty = knob!(LOYAL0, 0.003) + knob!(LOYAL1, 0.15) * spent;
        let bites = std::iter::successors(Some(self.bite), |bite| (*bite > 1e-5).then_some(bite / 2.0));
        let plan =
            bites.into_iter().find_map(|bite| self.planner.cheaper(&base.plan, base.cost * bite, loyalty))?;
        self.floor.revert(&base.floor);
        (self.planned_at, self.bitten_at) = (spent, spent);
        self.floor.keep_only(&plan.hides);
        for &hide in &plan.hides {
            if !self.floor.level.problem[hide].is_roll() || hide == plan.wall.leather {
                self.floor.bin(hide).window = self.floor.level.window(hide, None);
            }
        }
        Some(plan)
    }

    /// Halves the bite of a plan that is taking long, which lets its wall out; or gives the plan up.
    fn relent(&mut self, spent: f64) {
        let (Some(plan), Some(base)) = (&mut self.plan, &self.base) else { return };
        let level = self.floor.level;
        if !plan.is_like(&base.plan) && spent - self.planned_at > knob!(GIVEUP, 0.12) {
            for hide in plan
                .hides
                .iter()
                .filter(|hide| !base.plan.hides.contains(hide) || **hide == plan.wall.leather)
            {
                self.planner.trust[hide.0] *= 0.97;
            }
            if knob!(TRACE, 0) > 0.0 {
                eprintln!("{spent:.3} give up {plan:?}");
            } // KNOB
            return self.abandon_plan();
        }
        let smaller = (self.bite / 2.0).max(knob!(LEAST, 0.002));
        if spent - self.bitten_at > knob!(RELENT, 0.02) && smaller < self.bite && !self.floor.is_pool_empty()
        {
            let bin = self.floor.bin(plan.wall.leather);
            let was_pressed =
                bin.window == level.window(plan.wall.leather, Some(plan.wall.cut(level.problem)));
            if was_pressed {
                plan.wall.kept += (self.bite - smaller) * base.cost / level.problem[plan.wall.leather].rate;
                bin.window = level.window(plan.wall.leather, Some(plan.wall.cut(level.problem)));
                (self.bite, self.bitten_at) = (smaller, spent);
            }
        }
    }
}

impl Foreman for Shrinking<'_> {
    type Task = Task;
    type Outcome = Outcome;

    fn next_task(&mut self, spent: f64, effort: &mut Effort) -> Option<Task> {
        self.relent(spent);
        if self.plan.is_none() && (self.base.is_some() || self.floor.is_pool_empty()) {
            self.plan = Some(self.choose_plan(spent)?);
        }
        if let (Some(plan), Some(base)) = (&self.plan, &self.base) {
            let level = self.floor.level;
            let window = level.window(plan.wall.leather, Some(plan.wall.cut(level.problem)));
            let is_alone = plan.hides.len() == 1 && plan.is_like(&base.plan) && knob!(ALONE, 1) > 0.0;
            let bin = self.floor.bin(plan.wall.leather);
            if bin.window != window || self.floor.is_pool_empty() {
                let mut bin = Bin { window, ..self.floor.bin(plan.wall.leather).clone() };
                let mut manner = if is_alone { Manner::Shift } else { Manner::OrEject };
                if !self.near_misses.is_empty() {
                    let choice =
                        effort.random.random::<f64>().powf(knob!(BIAS, 3.0)) * self.near_misses.len() as f64;
                    (bin.pieces, manner) = (self.near_misses[choice as usize].1.clone(), Manner::Upset);
                }
                return Some(Task::Press(Press { era: self.era, bin, manner }));
            }
        }
        Some(Task::Visit(self.floor.visit(&self.values, effort)))
    }

    fn take(&mut self, outcome: Outcome, spent: f64) -> bool {
        let mut is_new_era = false;
        match outcome {
            Outcome::Visited(visited) => {
                if !self.floor.take(visited) {
                    return false;
                }
            }
            Outcome::Pressed { era, bin, ejected } if era == self.era => {
                self.floor.pool.iter_mut().zip(ejected).for_each(|(waiting, ejected)| *waiting += ejected);
                let leather = bin.leather;
                *self.floor.bin(leather) = bin;
                self.near_misses.clear();
                (self.era, is_new_era) = (self.era + 1, true);
            }
            Outcome::Missed { era, loss, pieces } if era == self.era => {
                let (level, leather) = (self.floor.level, self.floor.bins[0].leather);
                self.record.show(|| pieces.iter().map(|&piece| level.placed(leather, piece)).collect());
                if self.bite > knob!(LEASTP, 0.002) {
                    self.bite = (self.bite / 2.0).max(knob!(LEASTP, 0.002));
                    self.abandon_plan();
                    return true;
                }
                let place = self.near_misses.partition_point(|&(other, _)| other < loss);
                self.near_misses.insert(place, (loss, pieces));
                self.near_misses.truncate(knob!(MISSES, 16) as usize);
                return false;
            }
            _ => return false,
        }
        self.record.show(|| self.floor.placed());
        if self.floor.is_pool_empty() {
            self.succeed(spent);
            return true;
        }
        is_new_era
    }
}

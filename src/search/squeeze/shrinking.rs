//! Sets a cost a little under the best, and works until every piece has a place within it.

use rand::RngExt;

use super::crew::Foreman;
use super::floor::{Bin, Floor};
use super::fork::Fork;
use super::level::Piece;
use super::plan::{Plan, Planner, Wall};
use super::press::Manner;
use super::task::{Outcome, Task};
use super::table::Effort;
use crate::search::problem::Problem;
use crate::search::record::Record;
use crate::search::solution::Solution;

pub struct Shrinking<'a, 'p> {
    floor: Floor<'a>,
    planner: &'a mut Planner<'p>,
    record: &'a Record<'a>,
    values: &'a [f64],
    /// The last floor with nothing waiting.
    base: Option<Base<'a>>,
    goal: Option<Goal>,
    /// Counts goals and walls, so that a late result for an old one is known.
    era: u64,
    /// The share of the cost that the next goal is to save.
    bite: f64,
    /// Whether goals still come so easily that nothing is lost by changing hides.
    is_loose: bool,
    /// Positions measured by forks, and by all other tasks.
    forked_work: u64,
    other_work: u64,
    is_forking: bool,
}

struct Base<'a> {
    floor: Floor<'a>,
    plan: Plan,
    cost: f64,
}

struct Goal {
    plan: Plan,
    /// Whether the wall's bin has yet to be brought within its wall.
    needs_press: bool,
    /// Visits to each bin, on average: in all, and since the bite was last halved.
    rounds: f64,
    rounds_at_bite: f64,
    /// The share of the budget that was spent when the plan was taken.
    taken_at: f64,
    /// The least that the waiting pieces have been worth under this plan.
    least_waiting: f64,
    /// On a single hide: the layouts that came nearest to fitting, nearest first.
    near_misses: Vec<(f32, Vec<Piece>)>,
}

/// A bundle's price before it has waited. Small pieces find gaps by themselves, so they count for less.
pub fn values(problem: &Problem) -> Vec<f64> {
    let value = |members: &[_]| members.iter().map(|&member: &crate::search::problem::ShapeIndex| problem[member].area.powf(knob!(POWER, 1.2))).sum();
    problem.bundles.iter().map(|bundle| value(&bundle.members)).collect()
}

impl<'a, 'p> Shrinking<'a, 'p> {
    pub fn new(floor: Floor<'a>, is_late: bool, values: &'a [f64], planner: &'a mut Planner<'p>, record: &'a Record) -> Self {
        let bite = if is_late { knob!(BITE2, 0.004) } else { knob!(BITE, 0.02) };
        let mut shrinking = Self { floor, planner, record, values, base: None, goal: None, era: 0, bite, is_loose: !is_late, forked_work: 0, other_work: 0, is_forking: false };
        if shrinking.floor.is_pool_empty() {
            shrinking.succeed(0.0);
        }
        shrinking
    }

    fn succeed(&mut self, spent: f64) {
        let problem = self.floor.level.problem;
        let solution = Solution::new(problem, self.floor.placed());
        self.floor.bins.retain(|bin| !bin.pieces.is_empty() || problem[bin.leather].pinned.is_some());
        let hides = self.floor.bins.iter().map(|bin| bin.leather).collect();
        self.base = solution.remnant.map(|(leather, side, kept)| Base {
            floor: self.floor.fork(),
            plan: Plan { hides, wall: Wall { leather, side, kept } },
            cost: solution.score.cost,
        });
        if knob!(TRACE, 0) > 0.0 { eprintln!("{spent:.3} ok {:.2} bite {:.4} rounds {:.0?} {:?}", solution.yield_share * 100.0, self.bite, self.goal.as_ref().map(|g| g.rounds), self.base.as_ref().map(|b| (b.plan.hides.iter().map(|h| h.0 + 1).collect::<Vec<_>>(), b.plan.wall.leather.0 + 1, b.plan.wall.side, (b.plan.wall.kept / 1e4).round()))); } // KNOB
        self.record.offer(solution);
        if let Some(goal) = self.goal.take() {
            self.is_loose &= goal.rounds < knob!(LOOSE, 30);
            if goal.rounds < knob!(QUICK, 8) && goal.near_misses.is_empty() {
                self.bite = (self.bite * 1.3).min(knob!(BITE, 0.02));
            }
        }
    }

    /// From the base, with ever smaller bites until one is possible.
    fn next_goal(&mut self, spent: f64) -> Option<Goal> {
        let (base, problem) = (self.base.as_ref()?, self.floor.level.problem);
        let plan = |bite: f64| {
            let (saving, is_fixed) = (base.cost * bite, base.plan.is_fixed(problem));
            let same = base.plan.tightened(problem, saving).filter(|_| is_fixed || !self.is_loose);
            let loyalty = if self.is_loose { knob!(LOYAL0, 0.005) } else { knob!(LOYAL1, 0.05) };
            same.or_else(|| self.planner.cheaper(&base.plan, saving, loyalty).filter(|_| !is_fixed))
        };
        let plan = std::iter::successors(Some(self.bite), |bite| (*bite > 1e-5).then_some(bite / 2.0)).find_map(plan)?;
        self.floor.adopt(&base.floor);
        self.floor.open_only(&plan.hides);
        self.era += 1;
        Some(Goal { plan, needs_press: true, rounds: 0.0, rounds_at_bite: 0.0, taken_at: spent, least_waiting: f64::INFINITY, near_misses: Vec::new() })
    }

    /// Halves the bite of a goal that is taking long, which lets its wall out; or gives up a change of plan.
    fn relent(&mut self, spent: f64) {
        let (Some(goal), Some(base)) = (&mut self.goal, &self.base) else { return };
        let level = self.floor.level;
        let smaller = (self.bite / 2.0).max(knob!(LEAST, 0.002));
        if goal.rounds - goal.rounds_at_bite > knob!(RELENT, 40) && smaller < self.bite {
            let wall = &mut goal.plan.wall;
            let leather = &level.problem[wall.leather];
            wall.kept = (wall.kept + (self.bite - smaller) * base.cost / leather.rate).min(leather.profile.total());
            self.floor.bin(wall.leather).window = wall.window(level);
            (self.bite, goal.rounds_at_bite) = (smaller, goal.rounds);
        }
        if !goal.plan.is_like(&base.plan) && spent - goal.taken_at > knob!(GIVEUP, 0.15) {
            if knob!(TRACE, 0) > 0.0 { eprintln!("{spent:.3} give up"); } // KNOB
            (self.goal, self.is_loose) = (None, false);
        }
    }

    fn task_toward_goal(&mut self, effort: &mut Effort) -> Option<Task<'a>> {
        let (goal, base, level) = (self.goal.as_ref()?, self.base.as_ref()?, self.floor.level);
        let wall = goal.plan.wall;
        if goal.needs_press {
            let bin = Bin { window: wall.window(level), ..self.floor.bin(wall.leather).clone() };
            let miss = effort.random.random::<f64>().powf(knob!(BIAS, 3.0)) * goal.near_misses.len() as f64;
            return Some(match goal.near_misses.get(miss as usize) {
                Some((_, pieces)) => Task::Press(Bin { pieces: pieces.clone(), ..bin }, Manner::Upsetting),
                None if goal.plan.hides.len() == 1 && goal.plan.is_like(&base.plan) && knob!(ALONE, 1) > 0.0 => Task::Press(bin, Manner::Stubborn),
                None => Task::Press(bin, Manner::Brief),
            });
        }
        let is_due = goal.rounds > knob!(FORKAFTER, 10) && (self.forked_work as f64) < knob!(FORKSHARE, 0.3) * self.other_work as f64;
        if !is_due || self.is_forking || goal.plan.is_fixed(level.problem) {
            return None;
        }
        let plan = self.planner.propose(&goal.plan, &mut effort.random)?;
        self.is_forking = true;
        Some(Task::Fork(Fork::new(&self.floor, &goal.plan, plan)))
    }

    /// True if the outcome changes the wall or the plan.
    fn take_for_goal(&mut self, outcome: Outcome<'a>, spent: f64) -> bool {
        let Some(goal) = &mut self.goal else { return false };
        match outcome {
            Outcome::Visited(_) => return false,
            Outcome::Walled(walled) => {
                self.floor.replace(walled);
                (goal.needs_press, goal.least_waiting) = (false, self.floor.waiting_value(self.values));
            }
            Outcome::Missed(..) if self.bite > knob!(LEASTP, 0.002) => {
                self.bite = (self.bite / 2.0).max(knob!(LEASTP, 0.002));
                (self.goal, self.is_loose) = (None, false);
            }
            Outcome::Missed(loss, pieces) => {
                self.record.show(|| pieces.iter().map(|&piece| self.floor.level.placed(goal.plan.wall.leather, piece)).collect());
                let place = goal.near_misses.partition_point(|&(other, _)| other < loss);
                goal.near_misses.insert(place, (loss, pieces));
                goal.near_misses.truncate(knob!(MISSES, 16) as usize);
                return false;
            }
            Outcome::Forked(fork) => {
                // A hide that was filled a moment ago will still get fuller, while there is time.
                let promise = knob!(PROMISE, 0.03) * (1.0 - spent) * fork.upheaval;
                let is_better = fork.floor.waiting_value(self.values) - promise < goal.least_waiting + knob!(FORKLAX, 0.3) * (self.floor.waiting_value(self.values) - goal.least_waiting);
                if knob!(TRACE, 0) > 1.0 { eprintln!("{spent:.3} fork {is_better} {:?} {:?} {:?} {:.0} vs {:.0} up {:.0}", fork.plan.hides.iter().map(|h| h.0 + 1).collect::<Vec<_>>(), fork.plan.wall.leather.0 + 1, fork.plan.wall.side, fork.floor.waiting_value(self.values) / 1e4, self.floor.waiting_value(self.values) / 1e4, fork.upheaval / 1e4); } // KNOB
                if !is_better {
                    return false;
                }
                self.floor.adopt(&fork.floor);
                (goal.plan, goal.taken_at, goal.least_waiting) = (fork.plan, spent, fork.floor.waiting_value(self.values));
            }
        }
        self.era += 1;
        true
    }
}

impl<'a> Foreman for Shrinking<'a, '_> {
    type Task = (u64, Task<'a>);
    type Outcome = (u64, Outcome<'a>, u64);

    fn next_task(&mut self, spent: f64, effort: &mut Effort) -> Option<Self::Task> {
        self.relent(spent);
        if self.goal.is_none() && (self.base.is_some() || self.floor.is_pool_empty()) {
            self.goal = Some(self.next_goal(spent)?);
        }
        let task = self.task_toward_goal(effort).unwrap_or_else(|| Task::Visit(self.floor.visit(&[], self.values, effort)));
        Some((self.era, task))
    }

    fn take(&mut self, (era, outcome, positions): Self::Outcome, spent: f64) -> bool {
        let is_fork = matches!(outcome, Outcome::Forked(_));
        *if is_fork { &mut self.forked_work } else { &mut self.other_work } += positions;
        self.is_forking &= !is_fork;
        let (has_moved, is_new_era) = match outcome {
            Outcome::Visited(visited) => {
                let share = 1.0 / self.floor.bins.len() as f64;
                self.goal.iter_mut().for_each(|goal| goal.rounds += share);
                let has_moved = self.floor.take(visited, era == self.era);
                let waiting = self.floor.waiting_value(self.values);
                self.goal.iter_mut().filter(|goal| !goal.needs_press).for_each(|goal| goal.least_waiting = goal.least_waiting.min(waiting));
                (has_moved, false)
            }
            other => [era == self.era && self.take_for_goal(other, spent); 2].into(),
        };
        if has_moved {
            self.record.show(|| self.floor.placed());
        }
        let is_reached = has_moved && self.floor.is_pool_empty() && self.goal.as_ref().map_or(self.base.is_none(), |goal| !goal.needs_press);
        if is_reached {
            self.succeed(spent);
            self.era += 1;
        }
        is_new_era || is_reached
    }
}

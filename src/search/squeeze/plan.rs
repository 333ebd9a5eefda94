//! Which hides to use, and which keeps the remnant on which side, for a given cost.

use rayon::prelude::*;

use super::room::Room;
use crate::model::Side;
use crate::search::problem::{LeatherIndex, Problem};
use crate::search::profile::cut_clearing;

/// So many of the worst hides in use, and of the best others, are considered for a trade.
const TRADEABLE: usize = 10;

/// The straight cut that frees the remnant.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Wall {
    pub leather: LeatherIndex,
    pub side: Side,
    /// The area on the pieces' side.
    pub kept: f64,
}

impl Wall {
    pub fn cut(&self, problem: &Problem) -> (Side, f64) {
        (self.side, problem[self.leather].profile.cut_keeping(self.side, self.kept))
    }

    /// Whether it leaves some leather, and every pinned piece.
    pub fn is_possible(&self, problem: &Problem) -> bool {
        let leather = &problem[self.leather];
        self.kept
            > leather
                .pinned
                .map_or(0.0, |pinned| leather.profile.kept(self.side, cut_clearing(pinned, self.side)))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Plan {
    /// The wall's among them.
    pub hides: Vec<LeatherIndex>,
    pub wall: Wall,
}

impl Plan {
    pub fn is_like(&self, other: &Self) -> bool {
        (self.wall.leather, self.wall.side) == (other.wall.leather, other.wall.side)
            && self.hides == other.hides
    }
}

pub struct Planner<'a> {
    problem: &'a Problem<'a>,
    rooms: Vec<Room>,
    /// What experience says of each hide's room, as a factor.
    pub trust: Vec<f64>,
}

/// What a change of plan is to reach.
struct Goal<'a> {
    from: &'a Plan,
    cost: f64,
    /// The share of its room that a hide loses by having to be filled anew.
    loyalty: f64,
}

impl<'a> Planner<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let rooms = (0..problem.leathers.len())
            .into_par_iter()
            .map(|index| Room::of(problem, LeatherIndex(index)))
            .collect();
        Self { problem, rooms, trust: vec![1.0; problem.leathers.len()] }
    }

    /// The roomiest plan near `from` that costs `saving` less, if there is any. Rolls are never traded.
    pub fn cheaper(&self, from: &Plan, saving: f64, loyalty: f64) -> Option<Plan> {
        let problem = self.problem;
        let last = &problem[from.wall.leather];
        if from.hides.iter().any(|&hide| problem[hide].is_roll()) {
            let wall = Wall { kept: from.wall.kept - saving / last.rate, ..from.wall };
            return wall.is_possible(problem).then(|| Plan { hides: from.hides.clone(), wall });
        }
        let cost = self.cost_of(&from.hides) - last.cost() + from.wall.kept * last.rate - saving;
        let goal = Goal { from, cost, loyalty };
        let mut best = self.with_best_wall(from.hides.clone(), &goal);
        loop {
            let hides = best.as_ref().map_or(&from.hides, |(_, plan)| &plan.hides);
            let rivals =
                self.neighbours(hides).into_iter().filter_map(|hides| self.with_best_wall(hides, &goal));
            match rivals.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some(rival) if best.as_ref().is_none_or(|best| rival.0 > best.0 * (1.0 + 1e-9)) => {
                    best = Some(rival)
                }
                _ => return best.map(|(_, plan)| plan),
            }
        }
    }

    fn cost_of(&self, hides: &[LeatherIndex]) -> f64 {
        hides.iter().map(|&hide| self.problem[hide].cost()).sum()
    }

    /// `hides` with one dropped, one added, or both.
    fn neighbours(&self, hides: &[LeatherIndex]) -> Vec<Vec<LeatherIndex>> {
        let worth = |hide: &LeatherIndex| {
            self.rooms[hide.0].whole() * self.trust[hide.0] / self.problem[*hide].cost()
        };
        let free =
            |&hide: &LeatherIndex| self.problem[hide].pinned.is_none() && !self.problem[hide].is_roll();
        let mut ranked: Vec<_> = self.problem.leather_indices().filter(free).collect();
        ranked.sort_by(|a, b| worth(a).total_cmp(&worth(b)));
        let dropped =
            ranked.iter().filter(|hide| hides.contains(hide)).take(TRADEABLE).map(Some).chain([None]);
        let added: Vec<_> = ranked
            .iter()
            .rev()
            .filter(|hide| !hides.contains(hide))
            .take(TRADEABLE)
            .map(Some)
            .chain([None])
            .collect();
        let trade = |dropped: Option<&LeatherIndex>, added: Option<&LeatherIndex>| {
            let mut traded: Vec<_> =
                hides.iter().filter(|&hide| Some(hide) != dropped).chain(added).copied().collect();
            traded.sort();
            traded
        };
        dropped.flat_map(|dropped| added.iter().map(move |&added| trade(dropped, added))).collect()
    }

    /// The plan on these hides that has most room at the goal's cost, and that room.
    fn with_best_wall(&self, hides: Vec<LeatherIndex>, goal: &Goal) -> Option<(f64, Plan)> {
        let excess = (self.cost_of(&hides) - goal.cost).max(0.0);
        let old = goal.from.wall;
        let factor = |hide: LeatherIndex, is_kept: bool| {
            self.trust[hide.0] * if is_kept { 1.0 } else { 1.0 - goal.loyalty }
        };
        let whole =
            |hide: LeatherIndex| self.rooms[hide.0].whole() * factor(hide, goal.from.hides.contains(&hide));
        let all: f64 = hides.iter().map(|&hide| whole(hide)).sum();
        let walls = hides.iter().flat_map(|&hide| {
            let leather = &self.problem[hide];
            Side::ALL.map(|side| Wall {
                leather: hide,
                side,
                kept: leather.profile.total() - excess / leather.rate,
            })
        });
        let room = |wall: Wall| {
            let (side, cut) = wall.cut(self.problem);
            let is_kept = (wall.leather, wall.side) == (old.leather, old.side);
            (
                all - whole(wall.leather)
                    + self.rooms[wall.leather.0].cut(side, cut) * factor(wall.leather, is_kept),
                wall,
            )
        };
        let (room, wall) = walls
            .filter(|wall| wall.is_possible(self.problem))
            .map(room)
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((room, Plan { hides, wall }))
    }
}

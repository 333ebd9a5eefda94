//! Which hides to use, and which keeps the remnant on which side, for a given cost.

use std::collections::BTreeMap;

use rand::RngExt;
use rayon::prelude::*;

use super::level::{Level, Window};
use super::room::Room;
use crate::model::Side;
use crate::search::Random;
use crate::search::problem::{LeatherIndex, Problem};

/// So many of the worst hides in use, and of the best others, are considered for a trade.
const TRADEABLE: usize = 10;
/// How far off the estimate of a hide's room is taken to be, as a share of it.
const DOUBT: f64 = 0.02;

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

    pub fn window(&self, level: &Level) -> Window {
        level.window(self.leather, Some(self.cut(level.problem)))
    }

    /// Whether it leaves some leather, and every pinned piece.
    pub fn is_possible(&self, problem: &Problem) -> bool {
        let leather = &problem[self.leather];
        self.kept
            > leather.pinned.map_or(0.0, |pinned| leather.profile.kept(self.side, self.side.edge(pinned)))
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Plan {
    /// The wall's among them.
    pub hides: Vec<LeatherIndex>,
    pub wall: Wall,
}

impl Plan {
    /// All but how far in the wall stands.
    fn outline(&self) -> (Vec<LeatherIndex>, LeatherIndex, usize) {
        (self.hides.clone(), self.wall.leather, self.wall.side as usize)
    }

    pub fn is_like(&self, other: &Self) -> bool {
        self.outline() == other.outline()
    }

    /// The same plan for `saving` less, if its wall can move that far.
    pub fn tightened(&self, problem: &Problem, saving: f64) -> Option<Self> {
        let wall = Wall { kept: self.wall.kept - saving / problem[self.wall.leather].rate, ..self.wall };
        wall.is_possible(problem).then(|| Self { hides: self.hides.clone(), wall })
    }

    /// Rolls are never traded.
    pub fn is_fixed(&self, problem: &Problem) -> bool {
        self.hides.iter().any(|&hide| problem[hide].is_roll())
    }

    fn cost(&self, problem: &Problem) -> f64 {
        let last = &problem[self.wall.leather];
        whole_cost(problem, &self.hides) - last.cost() + self.wall.kept * last.rate
    }
}

pub struct Planner<'a> {
    problem: &'a Problem<'a>,
    rooms: Vec<Room>,
    /// How often each plan has been proposed.
    proposals: BTreeMap<(Vec<LeatherIndex>, LeatherIndex, usize), u32>,
}

impl<'a> Planner<'a> {
    /// `None` if time runs out first.
    pub fn new(problem: &'a Problem, is_late: &(dyn Fn() -> bool + Sync)) -> Option<Self> {
        let room = |index| (!is_late()).then(|| Room::of(problem, LeatherIndex(index)));
        let rooms = (0..problem.leathers.len()).into_par_iter().map(room).collect::<Option<_>>()?;
        Some(Self { problem, rooms, proposals: BTreeMap::new() })
    }

    /// The roomiest plan that costs `saving` less than `from`, if there is any. A hide that must be filled
    /// anew counts for `loyalty` less of its room.
    pub fn cheaper(&self, from: &Plan, saving: f64, loyalty: f64) -> Option<Plan> {
        let cost = from.cost(self.problem) - saving;
        let mut best: Option<(f64, Plan)> = None;
        loop {
            let hides = best.as_ref().map_or(&from.hides, |(_, plan)| &plan.hides);
            let rivals = self.neighbours(hides).into_iter().flat_map(|hides| {
                self.best_wall(&hides, cost, from, loyalty).map(|(room, wall)| (room, Plan { hides, wall }))
            });
            match rivals.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some(rival) if best.as_ref().is_none_or(|best| rival.0 > best.0 * (1.0 + 1e-9)) => {
                    best = Some(rival)
                }
                _ => return best.map(|(_, plan)| plan),
            }
        }
    }

    /// Another plan of the same cost to try: a roomy one, as far as the estimate goes, and seldom tried.
    pub fn propose(&mut self, from: &Plan, random: &mut Random) -> Option<Plan> {
        let cost = from.cost(self.problem);
        let doubt = DOUBT * self.rooms[from.wall.leather.0].whole();
        let mut best: Option<(f64, Plan)> = None;
        for hides in self.neighbours(&from.hides) {
            let luck = doubt * random.random::<f64>() + if hides == from.hides { doubt } else { 0.0 };
            for (room, wall) in self.walls(&hides, cost, from, 0.0) {
                let appeal = room + luck + doubt * random.random::<f64>();
                if best.as_ref().is_none_or(|best| appeal > best.0) {
                    let plan = Plan { hides: hides.clone(), wall };
                    let appeal =
                        appeal - doubt * f64::from(self.proposals.get(&plan.outline()).copied().unwrap_or(0));
                    if !plan.is_like(from) && best.as_ref().is_none_or(|best| appeal > best.0) {
                        best = Some((appeal, plan));
                    }
                }
            }
        }
        let (_, plan) = best?;
        *self.proposals.entry(plan.outline()).or_default() += 1;
        Some(plan)
    }

    /// `hides` with one dropped, one added, or both.
    fn neighbours(&self, hides: &[LeatherIndex]) -> Vec<Vec<LeatherIndex>> {
        let worth = |hide: &LeatherIndex| self.rooms[hide.0].whole() / self.problem[*hide].cost();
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

    fn best_wall(&self, hides: &[LeatherIndex], cost: f64, from: &Plan, loyalty: f64) -> Option<(f64, Wall)> {
        self.walls(hides, cost, from, loyalty).into_iter().max_by(|a, b| a.0.total_cmp(&b.0))
    }

    /// Each wall that brings these hides to that cost, with the room that it leaves on them all.
    fn walls(&self, hides: &[LeatherIndex], cost: f64, from: &Plan, loyalty: f64) -> Vec<(f64, Wall)> {
        let excess = (whole_cost(self.problem, hides) - cost).max(0.0);
        let factor = |is_kept: bool| if is_kept { 1.0 } else { 1.0 - loyalty };
        let whole =
            |hide: LeatherIndex| self.rooms[hide.0].whole() * factor(from.hides.binary_search(&hide).is_ok());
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
            let is_kept = (wall.leather, wall.side) == (from.wall.leather, from.wall.side);
            (all - whole(wall.leather) + self.rooms[wall.leather.0].cut(side, cut) * factor(is_kept), wall)
        };
        walls.filter(|wall| wall.is_possible(self.problem)).map(room).collect()
    }
}

fn whole_cost(problem: &Problem, hides: &[LeatherIndex]) -> f64 {
    hides.iter().map(|&hide| problem[hide].cost()).sum()
}

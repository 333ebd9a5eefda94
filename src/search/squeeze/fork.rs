//! Tries another plan on a copy of the floor, since the estimate of room is only a guess.

use rand::RngExt;

use super::bin::Bin;
use super::floor::Floor;
use super::plan::Plan;
use super::table::Effort;
use crate::search::problem::LeatherIndex;

/// A fork ends after so many visits with no gain.
const STALE_VISITS: usize = 25;
/// The share of its visits that go to the hides that changed.
const FOCUS: f64 = 0.8;

pub struct Fork<'a> {
    pub floor: Floor<'a>,
    pub plan: Plan,
    /// The hides that the plan opens, or whose wall it moves.
    changed: Vec<LeatherIndex>,
    /// What the pieces that the change put out were worth.
    pub upheaval: f64,
}

impl<'a> Fork<'a> {
    pub fn new(floor: &Floor<'a>, from: &Plan, plan: Plan) -> Self {
        let is_changed = |hide: &LeatherIndex| {
            !from.hides.contains(hide) || [from.wall.leather, plan.wall.leather].contains(hide)
        };
        let changed = plan.hides.iter().copied().filter(is_changed).collect();
        Self { floor: floor.fork(), plan, changed, upheaval: 0.0 }
    }

    pub fn run(mut self, values: &[f64], effort: &mut Effort) -> Self {
        let (floor, wall) = (&mut self.floor, self.plan.wall);
        let (level, waiting_before) = (floor.level, floor.waiting_value(values));
        floor.open_only(&self.plan.hides);
        let walled = Bin { window: wall.window(level), ..floor.bin(wall.leather).clone() };
        floor.replace(walled.trimmed(level, effort));
        self.upheaval = floor.waiting_value(values) - waiting_before;

        // Goes on for as long as the waiting pieces keep getting fewer.
        let (mut least, mut stale) = ((floor.waiting_value(values), floor.fork()), 0);
        while !floor.is_pool_empty() && stale < STALE_VISITS && !(effort.is_cancelled)() {
            let among = if effort.random.random_bool(FOCUS) { &self.changed[..] } else { &[] };
            let visited = floor.visit(among, values, effort).run(level, effort);
            floor.take(visited, true);
            stale += 1;
            if floor.waiting_value(values) < least.0 {
                (least, stale) = ((floor.waiting_value(values), floor.fork()), 0);
            }
        }
        Self { floor: least.1, ..self }
    }
}

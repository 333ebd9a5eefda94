//! The end game: tiny bites on the remnant's hide alone, on strips fine enough to close every gap.

use rand::RngExt;

use super::bin::Bin;
use super::plan::Wall;
use super::resolution::{Resolution, StripPiece};
use crate::model::CutSide;
use crate::search::incumbent::Incumbent;
use crate::search::runner::Scheduler;
use crate::search::runner::TaskContext;
use crate::search::solution::{Placed, Solution};

/// The scheduler that presses the remnant's hide, and nothing else.
pub struct Polishing<'a> {
    resolution: &'a Resolution<'a>,
    incumbent: &'a Incumbent<'a>,
    /// The pieces on the other hides.
    others: Vec<Placed>,
    pieces: Vec<StripPiece>,
    wall: Wall,
    /// How far the wall moves in next, in millimetres.
    bite: f64,
}

impl<'a> Polishing<'a> {
    pub fn new(resolution: &'a Resolution, best: &Solution, incumbent: &'a Incumbent) -> Option<Self> {
        let (hide, side, kept) = best.remnant?;
        let (here, others): (Vec<Placed>, _) = best.pieces.iter().partition(|placed| placed.hide == hide);
        let pieces = here.into_iter().map(|placed| resolution.piece(placed)).collect();
        Some(Self {
            resolution,
            incumbent,
            others,
            pieces,
            wall: Wall { hide, side, kept },
            bite: resolution.scale.strip * 16.0,
        })
    }

    fn least_bite(&self) -> f64 {
        if matches!(self.wall.side, CutSide::Left | CutSide::Right) {
            self.resolution.scale.strip
        } else {
            self.resolution.scale.unit
        }
    }
}

impl Scheduler for Polishing<'_> {
    type Task = Bin;
    type Outcome = Option<Vec<StripPiece>>;

    fn next_task(&mut self, _spent: f64, context: &mut TaskContext) -> Option<Bin> {
        let (side, cut) = self.wall.cut(self.resolution.problem);
        let bite = (self.bite * context.random.random_range(0.5..1.5)).max(self.least_bite() / 2.0);
        let cut = cut - side.outward() * bite;
        let window = self.resolution.window(self.wall.hide, Some((side, cut)));
        (!self.pieces.is_empty() && !self.resolution.is_out_of_memory()).then(|| Bin {
            hide: self.wall.hide,
            window,
            pieces: self.pieces.clone(),
        })
    }

    fn take(&mut self, outcome: Self::Outcome, _spent: f64) -> bool {
        let pressed = outcome.and_then(|pieces| {
            let placed = pieces.iter().map(|&piece| self.resolution.placed(self.wall.hide, piece));
            let solution =
                Solution::new(self.resolution.problem, placed.chain(self.others.iter().copied()).collect());
            let (hide, side, kept) = solution.remnant?;
            (hide == self.wall.hide && self.incumbent.offer(solution))
                .then_some((pieces, Wall { hide, side, kept }))
        });
        let Some(pressed) = pressed else {
            self.bite = (self.bite * 0.7).max(self.least_bite());
            return false;
        };
        (self.pieces, self.wall) = pressed;
        self.bite *= 1.3;
        true
    }
}

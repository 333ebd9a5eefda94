//! The end game: tiny bites on the remnant's hide alone, on strips fine enough to close every gap.

use rand::RngExt;

use super::bin::Bin;
use super::crew::Foreman;
use super::level::{Level, Piece};
use super::plan::Wall;
use super::table::Effort;
use crate::model::Side;
use crate::search::record::Record;
use crate::search::solution::{Placed, Solution};

pub struct Polishing<'a> {
    level: &'a Level<'a>,
    record: &'a Record<'a>,
    /// On the other hides.
    others: Vec<Placed>,
    pieces: Vec<Piece>,
    wall: Wall,
    /// In millimetres.
    bite: f64,
}

impl<'a> Polishing<'a> {
    pub fn new(level: &'a Level, best: &Solution, record: &'a Record) -> Option<Self> {
        let (leather, side, kept) = best.remnant?;
        let (here, others): (Vec<Placed>, _) =
            best.pieces.iter().partition(|placed| placed.leather == leather);
        let pieces = here.into_iter().map(|placed| level.piece(placed)).collect();
        Some(Self {
            level,
            record,
            others,
            pieces,
            wall: Wall { leather, side, kept },
            bite: level.scale.strip * 16.0,
        })
    }

    fn least_bite(&self) -> f64 {
        if matches!(self.wall.side, Side::Left | Side::Right) {
            self.level.scale.strip
        } else {
            self.level.scale.unit
        }
    }
}

impl Foreman for Polishing<'_> {
    type Task = Bin;
    type Outcome = Option<Vec<Piece>>;

    fn next_task(&mut self, _spent: f64, effort: &mut Effort) -> Option<Bin> {
        let (side, cut) = self.wall.cut(self.level.problem);
        let bite = (self.bite * effort.random.random_range(0.5..1.5)).max(self.least_bite() / 2.0);
        let cut = cut - side.outward() * bite;
        let window = self.level.window(self.wall.leather, Some((side, cut)));
        (!self.pieces.is_empty()).then(|| Bin {
            leather: self.wall.leather,
            window,
            pieces: self.pieces.clone(),
        })
    }

    fn take(&mut self, outcome: Self::Outcome, _spent: f64) -> bool {
        let pressed = outcome.and_then(|pieces| {
            let placed = pieces.iter().map(|&piece| self.level.placed(self.wall.leather, piece));
            let solution =
                Solution::new(self.level.problem, placed.chain(self.others.iter().copied()).collect());
            let (leather, side, kept) = solution.remnant?;
            (leather == self.wall.leather && self.record.offer(solution))
                .then_some((pieces, Wall { leather, side, kept }))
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

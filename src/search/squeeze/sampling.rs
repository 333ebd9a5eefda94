//! The ways that a move draws places to try.

use rand::RngExt;

use super::mover::Mover;
use super::places::Trial;
use super::shortlist::Shortlist;
use crate::geometry::Point;
use crate::grid::Spot;

/// Samples come several at one angle, while its footprint is in the cache.
const NEAR_AT_ONE_ANGLE: usize = 3;
const FAR_AT_ONE_ANGLE: usize = 5;
const SAMPLED_ANGLES: usize = 60;
/// How far from a vacated place a sample may lie, in sides of a typical piece.
const VACATED_REACH: f64 = 0.6;

impl<'a> Mover<'a, '_> {
    /// Over the piece's present place: as it lies, then end for end, then at any angle.
    pub fn sample_near(&mut self, from: Trial<'a>, count: usize, shortlist: &mut Shortlist<'a>) {
        let (centre, footprint) = (from.centre(), &from.turned.footprint);
        let (across, along) = (footprint.width / 2 + 1, footprint.height / 2 + 1);
        let reversed = self.places.wrapped((from.turn + self.places.turns.count() / 2) as i32);
        self.places.prefetch(reversed);
        let (mut turn, mut next) = (from.turn, reversed);
        for sample in 1..=count {
            let centre = Spot {
                x: centre.x + self.between(-across, across),
                y: centre.y + self.between(-along, along),
            };
            self.consider(self.places.around(turn, centre), shortlist);
            if sample % NEAR_AT_ONE_ANGLE == 0 {
                turn = std::mem::replace(&mut next, self.any_turn());
            }
        }
    }

    /// Around the places where pieces have come off.
    pub fn sample_vacated(&mut self, count: usize, shortlist: &mut Shortlist<'a>) {
        let resolution = self.places.resolution;
        let side = VACATED_REACH * resolution.problem.typical_size();
        let reach = resolution.nearest_spot(Point::new(side, side));
        for _ in 0..count / FAR_AT_ONE_ANGLE {
            let turn = self.any_turn();
            for _ in 0..FAR_AT_ONE_ANGLE {
                let middle = self.vacated[self.between(0, self.vacated.len() as i32 - 1) as usize];
                let centre = Spot {
                    x: middle.x + self.between(-reach.x, reach.x),
                    y: middle.y + self.between(-reach.y, reach.y),
                };
                self.consider(self.places.around(turn, centre), shortlist);
            }
        }
    }

    /// Around other pieces, with its long edge parallel to theirs.
    pub fn sample_beside(&mut self, count: usize, shortlist: &mut Shortlist<'a>) {
        let (resolution, hide, turns) = (self.places.resolution, self.places.hide, self.places.turns.count());
        for _ in 0..count / FAR_AT_ONE_ANGLE {
            let other = self.pieces[self.between(0, self.pieces.len() as i32 - 1) as usize];
            let theirs = resolution.turns(other.shape, hide);
            let from_level = (other.turn + theirs.count() - theirs.level) * turns / theirs.count();
            let reversal = self.between(0, 1) as usize * turns / 2;
            let turn = (self.places.turns.level + from_level + reversal) % turns;
            self.places.prefetch(turn);
            let (size, own) = (resolution.size(hide, other), &self.places.turned(turn).footprint);
            let (across, along) = (own.width / 3, own.height / 3);
            for _ in 0..FAR_AT_ONE_ANGLE {
                let centre = Spot {
                    x: other.at.x + self.between(-across, size.x + across),
                    y: other.at.y + self.between(-along, size.y + along),
                };
                self.consider(self.places.around(turn, centre), shortlist);
            }
        }
    }

    /// Samples anywhere in the window.
    pub fn sample_far(&mut self, count: usize, shortlist: &mut Shortlist<'a>) {
        let mut next = self.any_turn();
        for _ in 0..count / FAR_AT_ONE_ANGLE {
            let turn = std::mem::replace(&mut next, self.any_turn());
            let turned = self.places.turned(turn);
            let Some(last) = self.places.last_corner(turned) else { continue };
            for _ in 0..FAR_AT_ONE_ANGLE {
                let first = self.places.window.min;
                let at = Spot { x: self.between(first.x, last.x), y: self.between(first.y, last.y) };
                self.consider(self.places.settle(turn, turned, at), shortlist);
            }
        }
    }

    /// One of a few dozen evenly spread turns, so that samples touch few footprints.
    fn any_turn(&mut self) -> usize {
        let count = self.places.turns.count();
        let choices = SAMPLED_ANGLES.min(count);
        let choice = self.between(0, choices as i32 - 1) as usize;
        let turn = self.places.wrapped((self.places.turns.level + choice * count / choices) as i32);
        self.places.prefetch(turn);
        turn
    }

    #[inline]
    fn between(&mut self, low: i32, high: i32) -> i32 {
        low + ((u64::from(self.random.random::<u32>()) * (high - low + 1) as u64) >> 32) as i32
    }

    #[inline]
    fn consider(&mut self, trial: Option<Trial<'a>>, shortlist: &mut Shortlist<'a>) {
        if let Some(trial) = self.below(trial, shortlist.bound()) {
            shortlist.add(trial);
        }
    }
}

//! Finds a better place for one piece while the others lie still: samples, then a descent from the best.

use std::ops::ControlFlow;

use rand::RngExt;

use super::descent::Steps;
use super::places::{Places, Trial};
use super::shortlist::Shortlist;
use crate::geometry::Point;
use crate::grid::{Other, Scene, Spot};
use crate::search::Random;

const MOVING: Reach = Reach { near: 9, far: 15, descents: 3 };
/// A piece that is new to the hide looks much wider, since little of the overlap that it brings comes out later.
const ENTERING: Reach = Reach { near: 0, far: 400, descents: 6 };
/// Samples come several at one angle, while its footprint is in the cache.
const NEAR_AT_ONE_ANGLE: usize = 3;
const FAR_AT_ONE_ANGLE: usize = 5;
const SAMPLED_ANGLES: usize = 60;
/// Each shortlisted trial descends from rough steps to close ones. The slides are shares of the piece's size.
const ROUGH: Steps = Steps { slide: 0.12, turn: 6.0 };
const CLOSE: Steps = Steps { slide: 0.02, turn: 1.5 };

/// How widely one move looks.
#[derive(Debug, Clone, Copy)]
struct Reach {
    /// Samples around the piece's present place.
    near: usize,
    /// Samples anywhere in the window, at any angle.
    far: usize,
    /// The best so many of them are taken downhill.
    descents: usize,
}

/// What each overlap costs the moving piece: weight × √(depth + a little).
pub struct Weights<'a> {
    pub pieces: &'a [f32],
    pub hide: f32,
    pub little: f32,
}

pub struct Mover<'a, 'b> {
    pub places: Places<'a>,
    pub scene: &'b Scene<'a>,
    pub weights: Weights<'b>,
    pub random: &'b mut Random,
    pub positions: &'b mut u64,
}

impl<'a> Mover<'a, '_> {
    /// `None` if the shape fits the window at none of the angles tried.
    pub fn best_place(&mut self, from: Option<Trial<'a>>) -> Option<Trial<'a>> {
        let reach = if from.is_some() { MOVING } else { ENTERING };
        let level = self.places.level;
        let size = level.problem[self.places.shape].area.sqrt();
        let apart = level.nearest_spot(Point::new(size, size) * 0.1);
        let mut shortlist = Shortlist::new(reach.descents, apart);
        if let Some(from) = from {
            self.consider(Some(Trial { loss: f32::INFINITY, ..from }), &mut shortlist);
            self.sample_near(from, reach.near, &mut shortlist);
        }
        self.sample_far(reach.far, &mut shortlist);

        let [rough, close] = [ROUGH, CLOSE].map(|steps| Steps { slide: steps.slide * size, ..steps });
        let mut best: Option<Trial> = None;
        for trial in shortlist.trials() {
            let trial = self.descend(trial, rough, close);
            if trial.loss == 0.0 {
                return Some(trial);
            }
            best = Some(best.filter(|best| best.loss <= trial.loss).unwrap_or(trial));
        }
        let finest = Steps { slide: level.scale.strip.min(size / 200.0) * 0.2, turn: 0.0 };
        Some(self.descend(best?, Steps { slide: close.slide / 2.0, turn: close.turn / 2.0 }, finest))
    }

    fn sample_near(&mut self, from: Trial<'a>, count: usize, shortlist: &mut Shortlist<'a>) {
        let (centre, footprint) = (from.centre(), &from.turned.footprint);
        let (across, along) = (footprint.width / 2 + 1, footprint.height / 2 + 1);
        let (mut turn, mut next) = (from.turn, self.any_turn());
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

    fn sample_far(&mut self, count: usize, shortlist: &mut Shortlist<'a>) {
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

    /// The trial with its loss, if that is under `bound`.
    #[inline]
    pub fn below(&mut self, trial: Option<Trial<'a>>, bound: f32) -> Option<Trial<'a>> {
        let trial = trial?;
        *self.positions += 1;
        let (weights, mut loss) = (&self.weights, 0.0);
        let flow = self.scene.depths(&trial.turned.footprint, trial.at, |other, depth| {
            let weight = match other {
                Other::Piece(index) => weights.pieces[index],
                Other::Hide => weights.hide,
            };
            loss += weight * (depth as f32 + weights.little).sqrt();
            if loss < bound { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        flow.is_continue().then_some(Trial { loss, ..trial })
    }
}

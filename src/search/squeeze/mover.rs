//! Finds a better place for one piece while the others lie still: samples, then a descent from the best.

use std::ops::ControlFlow;

use rand::RngExt;

use super::level::{Level, Piece, Turned, Window};
use crate::geometry::Point;
use crate::grid::{Other, Scene, Spot};
use crate::model::Item;
use crate::search::Random;
use crate::search::problem::{LeatherIndex, ShapeIndex, TurnsOn};

/// How widely one move looks.
#[derive(Debug, Clone, Copy)]
pub struct Reach {
    /// Samples around the piece's present place.
    pub near: usize,
    /// Samples anywhere in the window, at any angle.
    pub far: usize,
    /// The best so many of them are taken downhill.
    pub descents: usize,
}

const MOST_DESCENTS: usize = 8;

#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub turn: usize,
    pub turned: &'a Turned,
    pub at: Spot,
    loss: f32,
}

impl Trial<'_> {
    fn centre(&self) -> Spot {
        Spot { x: self.at.x + self.turned.centre.x, y: self.at.y + self.turned.centre.y }
    }
}

/// Where pieces of one shape may lie on one hide.
pub struct Places<'a> {
    level: &'a Level<'a>,
    leather: LeatherIndex,
    shape: ShapeIndex,
    turns: TurnsOn<'a, Turned>,
    window: Window,
}

impl<'a> Places<'a> {
    pub fn new(level: &'a Level, leather: LeatherIndex, window: Window, shape: ShapeIndex) -> Self {
        Self { level, leather, shape, turns: level.turns(shape, leather), window }
    }

    #[inline]
    fn turned(&self, turn: usize) -> &'a Turned {
        self.level.turned(self.shape, &self.turns, turn)
    }

    /// The place nearest the piece's that is within the window and on the repeat.
    pub fn nearest(&self, piece: Piece) -> Option<Trial<'a>> {
        self.settle(piece.turn, self.turned(piece.turn), piece.at)
    }

    #[inline]
    fn around(&self, turn: usize, centre: Spot) -> Option<Trial<'a>> {
        let turned = self.turned(turn);
        self.settle(turn, turned, Spot { x: centre.x - turned.centre.x, y: centre.y - turned.centre.y })
    }

    #[inline]
    fn settle(&self, turn: usize, turned: &'a Turned, at: Spot) -> Option<Trial<'a>> {
        let (first, last) = (self.window.min, self.last_corner(turned)?);
        let mut at = Spot { x: at.x.max(first.x).min(last.x), y: at.y.max(first.y).min(last.y) };
        if let Some(point) = turned.match_point {
            at = self.onto_repeat(point, at, last)?;
        }
        Some(Trial { turn, turned, at, loss: f32::INFINITY })
    }

    #[inline]
    fn last_corner(&self, turned: &Turned) -> Option<Spot> {
        let Window { min, max } = self.window;
        let last = Spot { x: max.x - turned.footprint.width, y: max.y - turned.footprint.height };
        (min.x <= last.x && min.y <= last.y).then_some(last)
    }

    #[inline(never)]
    fn onto_repeat(&self, match_point: Point, at: Spot, last: Spot) -> Option<Spot> {
        let (leather, scale) = (&self.level.problem[self.leather], self.level.scale);
        let origin = leather.frame.min + match_point;
        let along = |at: i32, first: i32, last: i32, origin: f64, step: f64, repeat: f64| {
            if repeat <= 0.0 {
                return Some(at);
            }
            let nearest = ((origin + f64::from(at) * step) / repeat).round();
            [nearest, nearest - 1.0, nearest + 1.0].into_iter().find_map(|line| {
                let off = |by: f64| (line * repeat + by * Item::MATCH_TOLERANCE - origin) / step;
                let (low, high) =
                    ((off(-0.999).ceil() as i32).max(first), (off(0.999).floor() as i32).min(last));
                (low <= high).then(|| at.clamp(low, high))
            })
        };
        Some(Spot {
            x: along(at.x, self.window.min.x, last.x, origin.x, scale.strip, leather.hide.repeat[0])?,
            y: along(at.y, self.window.min.y, last.y, origin.y, scale.unit, leather.hide.repeat[1])?,
        })
    }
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

/// The lowest trials so far, lowest first.
struct Shortlist<'a> {
    trials: [Option<Trial<'a>>; MOST_DESCENTS],
    length: usize,
    /// Trials closer than this, in strips and units, are the same place.
    apart: Spot,
}

impl<'a> Shortlist<'a> {
    fn bound(&self) -> f32 {
        self.trials[self.length - 1].map_or(f32::INFINITY, |last| last.loss)
    }

    fn add(&mut self, trial: Trial<'a>) {
        let is_twin = |other: &Trial| {
            other.turn.abs_diff(trial.turn) <= 8
                && (other.at.x - trial.at.x).abs() < self.apart.x
                && (other.at.y - trial.at.y).abs() < self.apart.y
        };
        let trials = &mut self.trials[..self.length];
        let mut place =
            trials.iter().position(|other| other.as_ref().is_none_or(is_twin)).unwrap_or(trials.len() - 1);
        if trials[place].is_none_or(|other| trial.loss < other.loss) {
            trials[place] = Some(trial);
            while place > 0 && trials[place - 1].is_some_and(|other| trial.loss < other.loss) {
                trials.swap(place - 1, place);
                place -= 1;
            }
        }
    }
}

impl<'a> Mover<'a, '_> {
    /// `None` if the shape fits the window at none of the angles tried.
    pub fn best_place(&mut self, from: Option<Trial<'a>>, reach: Reach) -> Option<Trial<'a>> {
        let level = self.places.level;
        let size = level.problem[self.places.shape].area.sqrt();
        let apart = level.nearest_spot(Point::new(size, size) * 0.1);
        let mut shortlist = Shortlist { trials: [None; MOST_DESCENTS], length: reach.descents, apart };
        if let Some(from) = from {
            self.consider(Some(Trial { loss: f32::INFINITY, ..from }), &mut shortlist);
            self.sample_near(from, reach.near, &mut shortlist);
        }
        self.sample_far(reach.far, &mut shortlist);

        let rough = Steps { slide: size * knob!(STEP0, 0.2), turn: knob!(TURN0, 6.0) };
        let close = Steps { slide: size * knob!(STEP1, 0.02), turn: knob!(TURN1, 1.5) };
        let mut best: Option<Trial> = None;
        for trial in shortlist.trials.into_iter().flatten() {
            let trial = self.descend(trial, rough, close);
            if trial.loss == 0.0 {
                return Some(trial);
            }
            best = Some(best.filter(|best| best.loss <= trial.loss).unwrap_or(trial));
        }
        let finest = Steps { slide: level.scale.strip.min(size / 200.0) * knob!(STEP2, 0.2), turn: 0.0 };
        Some(self.descend(best?, Steps { slide: close.slide / 2.0, turn: close.turn / 2.0 }, finest))
    }

    fn sample_near(&mut self, from: Trial<'a>, count: usize, shortlist: &mut Shortlist<'a>) {
        let (centre, footprint) = (from.centre(), &from.turned.footprint);
        let (across, along) = (footprint.width / 2 + 1, footprint.height / 2 + 1);
        let mut turn = from.turn;
        for sample in 1..=count {
            let centre = Spot {
                x: centre.x + self.between(-across, across),
                y: centre.y + self.between(-along, along),
            };
            self.consider(self.places.around(turn, centre), shortlist);
            if sample % knob!(NEARGROUP, 3) as usize == 0 {
                turn = self.any_turn();
            }
        }
    }

    fn sample_far(&mut self, count: usize, shortlist: &mut Shortlist<'a>) {
        // Several places at each angle, while its footprint is in the cache.
        let group = knob!(FARGROUP, 5) as usize;
        for _ in 0..count / group {
            let turn = self.any_turn();
            let turned = self.places.turned(turn);
            let Some(last) = self.places.last_corner(turned) else { continue };
            for _ in 0..group {
                let first = self.places.window.min;
                let at = Spot { x: self.between(first.x, last.x), y: self.between(first.y, last.y) };
                self.consider(self.places.settle(turn, turned, at), shortlist);
            }
        }
    }

    /// One of a few dozen evenly spread turns, so that samples touch few footprints.
    fn any_turn(&mut self) -> usize {
        let (turns, shape) = (&self.places.turns, &self.places.level.problem[self.places.shape]);
        let choices = knob!(ANGLES, 72) as usize;
        if turns.count() <= choices {
            return self.random.random_range(0..turns.count());
        }
        let level = turns.nearest(-shape.long_edge);
        (level + self.random.random_range(0..choices) * turns.count() / choices) % turns.count()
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
    fn below(&mut self, trial: Option<Trial<'a>>, bound: f32) -> Option<Trial<'a>> {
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

    /// Downhill along x, y, the diagonals and the angle, with steps that grow on success and shrink on failure.
    fn descend(&mut self, mut best: Trial<'a>, first: Steps, last: Steps) -> Trial<'a> {
        let level = self.places.level;
        let (count, angle_step) =
            (self.places.turns.count() as i32, level.angle_step(&level.problem[self.places.shape]));
        let per = [1.0 / level.scale.strip, 1.0 / level.scale.unit, 1.0 / angle_step];
        let start = [first.slide, first.slide, if count > 4 { first.turn } else { 0.0 }];
        let mut steps: [f32; 3] = std::array::from_fn(|axis| (start[axis] * per[axis]) as f32);
        let least: [f32; 3] = std::array::from_fn(|axis| {
            ([last.slide, last.slide, last.turn][axis] * per[axis]).max(0.5) as f32
        });
        let (grow, shrink) = (knob!(GROW, 1.1) as f32, knob!(SHRINK, 0.5) as f32);

        while best.loss > 0.0 {
            let live = [0, 1, 2].map(|axis| steps[axis] >= least[axis]);
            if live == [false; 3] {
                break;
            }
            let draw: u32 = self.random.random();
            let mut way = DIRECTIONS[((draw >> 16) as usize * DIRECTIONS.len()) >> 16];
            if (0..3).all(|axis| way[axis] == 0 || !live[axis]) {
                continue;
            }
            if draw & 1 == 1 {
                way = way.map(|sign| -sign);
            }
            let is_diagonal = way[0] * way[1] != 0;
            let mut has_moved = false;
            for _ in 0..2 {
                while best.loss > 0.0 {
                    let [x, y, turn] = [0, 1, 2].map(|axis| way[axis] * (steps[axis] + 0.999) as i32);
                    let trial = if turn == 0 {
                        self.places.settle(
                            best.turn,
                            best.turned,
                            Spot { x: best.at.x + x, y: best.at.y + y },
                        )
                    } else {
                        self.places
                            .around((best.turn as i32 + turn).rem_euclid(count) as usize, best.centre())
                    };
                    let moved = trial.filter(|trial| (trial.turn, trial.at) != (best.turn, best.at));
                    let Some(better) = self.below(moved, best.loss) else { break };
                    (best, has_moved) = (better, true);
                    scale_steps(&mut steps, way, if is_diagonal { grow.sqrt() } else { grow });
                }
                if has_moved {
                    break;
                }
                way = way.map(|sign| -sign);
            }
            scale_steps(&mut steps, way, if is_diagonal { shrink.sqrt() } else { shrink });
        }
        best
    }
}

/// In millimetres and degrees.
#[derive(Clone, Copy)]
struct Steps {
    slide: f64,
    turn: f64,
}

/// Along x, y and the angle.
const DIRECTIONS: [[i32; 3]; 6] = [[1, 0, 0], [0, 1, 0], [1, 1, 0], [1, -1, 0], [0, 0, 1], [0, 0, 1]];

#[inline]
fn scale_steps(steps: &mut [f32; 3], way: [i32; 3], factor: f32) {
    for (step, sign) in steps.iter_mut().zip(way) {
        *step *= if sign == 0 { 1.0 } else { factor };
    }
}

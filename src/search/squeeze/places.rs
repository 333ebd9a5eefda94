//! The places that a piece may be tried at: within the window, at an allowed angle, on the repeat.

use super::resolution::{Resolution, StripPiece, Turned, Window};
use crate::geometry::Point;
use crate::grid::Spot;
use crate::model::Item;
use crate::search::problem::{OfferIndex, ShapeIndex, TurnsOn};

/// A trial is one place and angle for a piece, with its loss.
#[derive(Clone, Copy)]
pub struct Trial<'a> {
    pub turn: usize,
    pub turned: &'a Turned,
    pub at: Spot,
    /// Infinite until it is measured.
    pub loss: f32,
}

impl Trial<'_> {
    pub fn centre(&self) -> Spot {
        Spot { x: self.at.x + self.turned.centre.x, y: self.at.y + self.turned.centre.y }
    }
}

/// Where pieces of one shape may lie on one hide.
pub struct Places<'a> {
    pub resolution: &'a Resolution<'a>,
    pub hide: OfferIndex,
    pub shape: ShapeIndex,
    pub turns: TurnsOn<'a, Turned>,
    pub window: Window,
    follows_stretch: bool,
}

impl<'a> Places<'a> {
    pub fn new(resolution: &'a Resolution, hide: OfferIndex, window: Window, shape: ShapeIndex) -> Self {
        let follows_stretch = resolution.problem.follows_stretch(&resolution.problem[shape], hide);
        Self { resolution, hide, shape, turns: resolution.turns(shape, hide), window, follows_stretch }
    }

    #[inline]
    pub fn turned(&self, turn: usize) -> &'a Turned {
        self.resolution.turned(self.shape, &self.turns, turn)
    }

    /// Whether it has turns close enough together to slide from one to the next.
    pub fn turns_smoothly(&self) -> bool {
        self.turns.count() > 4
    }

    #[inline]
    pub fn prefetch(&self, turn: usize) {
        self.turned(turn).footprint.prefetch();
    }

    /// A turn that is less than a full round out of range.
    #[inline]
    pub fn wrapped(&self, turn: i32) -> usize {
        let count = self.turns.count() as i32;
        (if turn < 0 {
            turn + count
        } else if turn >= count {
            turn - count
        } else {
            turn
        })
        .clamp(0, count - 1) as usize
    }

    /// The place nearest the piece's that is within the window and on the repeat.
    pub fn nearest(&self, piece: StripPiece) -> Option<Trial<'a>> {
        self.settle(piece.turn, self.turned(piece.turn), piece.at)
    }

    #[inline]
    pub fn around(&self, turn: usize, centre: Spot) -> Option<Trial<'a>> {
        let turned = self.turned(turn);
        self.settle(turn, turned, Spot { x: centre.x - turned.centre.x, y: centre.y - turned.centre.y })
    }

    #[inline]
    pub fn settle(&self, turn: usize, turned: &'a Turned, at: Spot) -> Option<Trial<'a>> {
        let (first, last) = (self.window.min, self.last_corner(turned)?);
        let mut at = Spot { x: at.x.max(first.x).min(last.x), y: at.y.max(first.y).min(last.y) };
        if let Some(point) = turned.match_point {
            at = self.onto_repeat(point, at, last)?;
        }
        Some(Trial { turn, turned, at, loss: f32::INFINITY }).filter(|trial| self.suits_stretch(trial))
    }

    #[inline]
    pub fn suits_stretch(&self, trial: &Trial) -> bool {
        !self.follows_stretch || {
            let problem = self.resolution.problem;
            let middle = problem[self.hide].frame.min + self.resolution.point(trial.at) + trial.turned.middle;
            problem.suits_stretch(&problem[self.shape], self.hide, self.turns.angle(trial.turn), middle)
        }
    }

    #[inline]
    pub fn last_corner(&self, turned: &Turned) -> Option<Spot> {
        let Window { min, max } = self.window;
        let last = Spot { x: max.x - turned.footprint.width, y: max.y - turned.footprint.height };
        (min.x <= last.x && min.y <= last.y).then_some(last)
    }

    #[inline(never)]
    fn onto_repeat(&self, match_point: Point, at: Spot, last: Spot) -> Option<Spot> {
        let (hide, scale) = (&self.resolution.problem[self.hide], self.resolution.scale);
        let origin = hide.frame.min + match_point;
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
            x: along(at.x, self.window.min.x, last.x, origin.x, scale.strip, hide.source.repeat[0])?,
            y: along(at.y, self.window.min.y, last.y, origin.y, scale.unit, hide.source.repeat[1])?,
        })
    }
}

//! How much of something, area or room, lies on each side of a straight cut.

use crate::geometry::{Bounds, Point, Ring};
use crate::model::CutSide;

const SLICES: usize = 512;

/// A profile tells how much lies before any x, and before any y.
#[derive(Debug, Clone)]
pub struct Profile {
    bounds: Bounds,
    /// Running totals from 0, in even slices along x and along y.
    totals: [Vec<f64>; 2],
}

impl Profile {
    /// From the amount in each slice along x and along y.
    pub fn new(bounds: Bounds, slices: [Vec<f64>; 2]) -> Self {
        let running = |slices: Vec<f64>| {
            let mut sum = 0.0;
            let add = |slice| {
                sum += slice;
                sum
            };
            [0.0].into_iter().chain(slices).map(add).collect()
        };
        Self { bounds, totals: slices.map(running) }
    }

    pub fn of_outline(outline: &Ring) -> Self {
        let swapped = outline.mapped(|point| Point::new(point.y, point.x));
        Self::new(outline.bounds(), [areas_along_x(outline), areas_along_x(&swapped)])
    }

    pub fn total(&self) -> f64 {
        self.totals[0][self.totals[0].len() - 1]
    }

    /// What is left when all beyond `cut`, on that side, is cut off.
    pub fn kept(&self, side: CutSide, cut: f64) -> f64 {
        let (totals, start, step) = self.along(side);
        let place = ((cut - start) / step).clamp(0.0, (totals.len() - 1) as f64);
        let slice = (place as usize).min(totals.len() - 2);
        let before = totals[slice] + (totals[slice + 1] - totals[slice]) * (place - slice as f64);
        if side.outward() > 0.0 { before } else { self.total() - before }
    }

    /// The cut that keeps this much.
    pub fn cut_keeping(&self, side: CutSide, kept: f64) -> f64 {
        let (totals, start, step) = self.along(side);
        let before = if side.outward() > 0.0 { kept } else { self.total() - kept };
        let slice = totals.partition_point(|&total| total < before).clamp(1, totals.len() - 1) - 1;
        let share = (before - totals[slice]) / (totals[slice + 1] - totals[slice]).max(f64::MIN_POSITIVE);
        start + step * (slice as f64 + share.clamp(0.0, 1.0))
    }

    fn along(&self, side: CutSide) -> (&[f64], f64, f64) {
        let (totals, start, length) = match side {
            CutSide::Right | CutSide::Left => (&self.totals[0], self.bounds.min.x, self.bounds.width()),
            CutSide::Top | CutSide::Bottom => (&self.totals[1], self.bounds.min.y, self.bounds.height()),
        };
        (totals, start, length / (totals.len() - 1) as f64)
    }
}

fn areas_along_x(ring: &Ring) -> Vec<f64> {
    let bounds = ring.bounds();
    let step = bounds.width() / SLICES as f64;
    let mut areas = vec![0.0; SLICES];
    for (from, to) in ring.mapped(|point| point - bounds.min).edges().filter(|(from, to)| from.x != to.x) {
        let height = |x: f64| from.y + (to.y - from.y) * (x - from.x) / (to.x - from.x);
        let slice_of = |x: f64| ((x / step) as usize).min(SLICES - 1);
        for (slice, area) in
            areas.iter_mut().enumerate().take(slice_of(from.x.max(to.x)) + 1).skip(slice_of(from.x.min(to.x)))
        {
            let [enters, leaves] =
                [from.x, to.x].map(|x| x.clamp(slice as f64 * step, (slice + 1) as f64 * step));
            *area += (leaves - enters) * height((enters + leaves) / 2.0);
        }
    }
    areas.into_iter().map(f64::abs).collect()
}

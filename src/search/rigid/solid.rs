//! A region as the relaxation sees it: points on its boundary, and the distance to it.

use super::narrowed;
use crate::geometry::{Bounds, Point, Ring};
use crate::grid::{DistanceField, MOST_PROBES, Probes};

/// The thicknesses that are told apart, as shares of the usual spacing of samples.
const THIN_SHARES: [f64; 4] = [0.04, 0.1, 0.25, 0.5];

/// A solid is what a piece must keep off. Two that only just overlap always have a corner of one inside the other.
pub struct Solid {
    pub field: DistanceField,
    pub corners: Probes,
    /// Points along the edges, which show where a thin solid lies right across another.
    pub samples: Probes,
    /// How far the true boundary may lie outside this one.
    pub slack: f32,
}

/// How finely a solid is described, in millimetres.
#[derive(Clone, Copy)]
pub struct Detail {
    pub tolerance: f64,
    pub spacing: f64,
    pub cell: f64,
}

impl Solid {
    /// The solid lies left of every ring. Distances are good within `bounds`.
    pub fn new(rings: &[Ring], bounds: Bounds, detail: Detail) -> Self {
        let thinned: Vec<Ring> = rings.iter().map(|ring| ring.thinned(detail.tolerance)).collect();
        let slack =
            rings.iter().zip(&thinned).map(|(ring, thinned)| cut_off(ring, thinned)).fold(0.0, f64::max);
        let spacing = detail.spacing.max(
            thinned.iter().flat_map(Ring::edges).map(|(from, to)| from.distance(to)).sum::<f64>()
                / MOST_PROBES as f64,
        );
        let field = DistanceField::new(&thinned, bounds, detail.cell);
        // A corner could pass right through a thin part between two samples, so they lie as close as it is thick.
        let spacing_at = |point: Point, inward: Point| {
            let is_through = |depth: &f64| field.nearest(narrowed(point + inward * *depth)).distance > 0.0;
            THIN_SHARES.map(|share| share * spacing).into_iter().find(is_through).unwrap_or(spacing)
        };
        let (mut corners, mut samples) = (Vec::new(), Vec::new());
        for ring in &thinned {
            let mut walked = 0.0;
            for ((from, corner), (_, to)) in
                ring.edges().zip(ring.edges().skip(1).chain(ring.edges().take(1)))
            {
                if (corner - from).cross(to - corner) > 0.0 {
                    corners.push(corner);
                }
                let length = from.distance(corner);
                while walked < length {
                    let along = (corner - from) * (1.0 / length);
                    samples.push(from + along * walked);
                    walked += spacing_at(from + along * walked, Point::new(-along.y, along.x));
                }
                walked -= length;
            }
        }
        Self { field, corners: Probes::new(corners), samples: Probes::new(samples), slack: slack as f32 }
    }
}

/// How far `ring` reaches to the right of `thinned`, which has some of its points.
fn cut_off(ring: &Ring, thinned: &Ring) -> f64 {
    let (mut chords, mut furthest) = (thinned.edges(), 0.0_f64);
    let mut chord: Option<(Point, Point)> = None;
    for &point in ring.points() {
        match chord {
            Some((from, to)) if point != to => {
                if (to - from).cross(point - from) < 0.0 {
                    furthest = furthest.max(point.distance_to_segment(from, to));
                }
            }
            _ => chord = chords.next(),
        }
    }
    furthest
}

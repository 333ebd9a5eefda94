//! A hide's edge as a line to measure along, and how far a bend takes it.

use crate::geometry::{Bend, Point, Ring, Warp};
use crate::model::Hide;

/// A straight edge of up to this length stays as good as straight when leather bends, in millimetres.
const LONGEST_EDGE: f64 = 60.0;

/// The edge, counter-clockwise, without the holes that a remnant may have.
pub fn outer_edge(hide: &Hide) -> Ring {
    let region = hide.region();
    region
        .rings()
        .iter()
        .max_by(|a, b| a.signed_area().total_cmp(&b.signed_area()))
        .cloned()
        .unwrap_or_default()
}

/// So many points at even steps along a ring.
pub fn samples(ring: &Ring, count: usize) -> Vec<Point> {
    let step = ring.edges().map(|(start, end)| start.distance(end)).sum::<f64>() / count as f64;
    let (mut points, mut walked) = (Vec::with_capacity(count), 0.0);
    for (start, end) in ring.edges() {
        let length = start.distance(end);
        while points.len() < count && (points.len() as f64) * step < walked + length {
            points.push(start + (end - start) * ((points.len() as f64 * step - walked) / length));
        }
        walked += length;
    }
    points
}

/// The ring with its long edges split, so that it can follow a bend.
pub fn divided(ring: &Ring) -> Ring {
    let parts = |(start, end): (Point, Point)| {
        let count = (start.distance(end) / LONGEST_EDGE).ceil().clamp(1.0, 100.0);
        (0..count as usize).map(move |index| start + (end - start) * (index as f64 / count))
    };
    Ring::new(ring.edges().flat_map(parts).collect())
}

/// How far the warp takes any point of the edge from where its rigid move alone would.
pub fn furthest_bend(hide: &Hide, warp: &Warp) -> f64 {
    samples(&outer_edge(hide), 200)
        .into_iter()
        .map(|point| warp.bend.apply(point).distance(point))
        .fold(0.0, f64::max)
}

/// The greatest share by which a bend stretches or shrinks the hide across its middle.
pub fn strain(bend: &Bend) -> f64 {
    let along = |degrees: u32| {
        let reach = Point::heading(f64::from(degrees)) * bend.scale;
        (bend.apply(bend.centre + reach).distance(bend.apply(bend.centre - reach)) / (2.0 * bend.scale) - 1.0)
            .abs()
    };
    (0..180).step_by(15).map(along).fold(0.0, f64::max)
}

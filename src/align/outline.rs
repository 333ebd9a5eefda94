//! A hide's edge as a line to measure along.

use crate::geometry::{Point, Ring};
use crate::model::Hide;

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

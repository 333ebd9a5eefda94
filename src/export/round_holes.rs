//! Small round holes in as few chords as a cut file's tolerance allows. Stitch holes can be most of a file.

use std::f64::consts::PI;

use crate::geometry::{Point, Ring};

/// With the rounding of coordinates, this stays within the 0.01 mm that a DXF may differ from its pattern.
const TOLERANCE: f64 = 0.009;
/// Larger holes are few, and keep the vertices that they were read with.
const LARGEST_RADIUS: f64 = 5.0;

/// A regular polygon that follows the ring and runs the same way, if there is one with fewer corners.
///
/// A drawing's circle is read as chords that lie inside it. These lie across it, so they can be longer.
pub fn with_fewer_chords(ring: &Ring) -> Option<Ring> {
    let centre = ring.centroid();
    let furthest = ring.points().iter().map(|point| point.distance(centre)).fold(0.0, f64::max);
    let nearest =
        ring.edges().map(|(from, to)| centre.distance_to_segment(from, to)).fold(f64::MAX, f64::min);
    // Along any ray from the centre, all between these radii is within the tolerance of the ring.
    let (inner, outer) = (furthest - TOLERANCE, nearest + TOLERANCE);
    if furthest > LARGEST_RADIUS || inner <= 0.0 || inner >= outer || !ring.contains(centre) {
        return None;
    }
    let count = (PI / (inner / outer).acos()).ceil() as usize;
    let step = 360.0_f64.copysign(ring.signed_area()) / count as f64;
    let corner = |index: usize| centre + Point::heading(step * index as f64) * outer;
    (count < ring.points().len()).then(|| Ring::new((0..count).map(corner).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::verify::same_line;

    fn clockwise(sides: usize, [x, y]: [f64; 2]) -> Ring {
        let heading = |index: usize| Point::heading(-360.0 * index as f64 / sides as f64);
        Ring::new((0..sides).map(heading).map(|at| Point::new(40.0 + at.x * x, at.y * y)).collect())
    }

    #[test]
    fn a_stitch_hole_loses_a_third_of_its_chords_and_stays_true() {
        let drawn = clockwise(32, [1.0, 1.0]);
        let lighter = with_fewer_chords(&drawn).unwrap();
        assert_eq!(lighter.points().len(), 20);
        assert!(same_line(&lighter, &drawn, 0.0091) && lighter.signed_area() < 0.0);
    }

    #[test]
    fn other_shapes_stay_as_they_are() {
        for (sides, radii) in [(8, [1.0, 1.0]), (32, [1.0, 0.9]), (100, [10.0, 10.0])] {
            assert_eq!(with_fewer_chords(&clockwise(sides, radii)), None);
        }
    }
}

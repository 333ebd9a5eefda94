//! Finds the arcs that a drawing had before it was flattened to chords.

use std::f64::consts::PI;

use super::polyline::{Leg, Polyline, Vertex};
use crate::geometry::Point;

/// How far an arc may be from the chords that it replaces, in millimetres.
const TOLERANCE: f64 = 0.0065;
const FEWEST_CHORDS: usize = 3;
/// A flatter arc has its centre so far away that controllers lose digits.
const LARGEST_RADIUS: f64 = 2500.0;
/// A controller may take a shorter arc for a whole circle.
const SHORTEST_ARC: f64 = 0.1;

/// The polyline with an arc for each run of chords that follows one. The polyline has no arcs yet.
pub fn restored(polyline: &Polyline) -> Polyline {
    let mut points: Vec<Point> = polyline.vertices.iter().map(|vertex| vertex.at).collect();
    if points.len() <= FEWEST_CHORDS {
        return polyline.clone();
    }
    if polyline.is_closed {
        if let Some(circle) = as_circle(&points) {
            return circle;
        }
        // No arc passes through the start of the longest leg, unless all are parts of arcs.
        let lengths = polyline.legs().map(|leg| leg.from.distance(leg.to)).enumerate();
        points.rotate_left(lengths.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index));
        points.push(points[0]);
    }
    let (mut vertices, mut rest) = (Vec::new(), &points[..]);
    while rest.len() > 1 {
        let (chords, bulge) = longest_arc(rest).unwrap_or((1, 0.0));
        vertices.push(Vertex { at: rest[0], bulge });
        rest = &rest[chords..];
    }
    vertices.extend((!polyline.is_closed).then_some(Vertex { at: rest[0], bulge: 0.0 }));
    Polyline { vertices, is_closed: polyline.is_closed }
}

fn as_circle(points: &[Point]) -> Option<Polyline> {
    let ring = crate::geometry::Ring::new(points.to_vec());
    let centre = ring.centroid();
    let radius = points.iter().map(|point| point.distance(centre)).sum::<f64>() / points.len() as f64;
    let is_whole = (ring.area() / (PI * radius * radius) - 1.0).abs() < 0.1;
    (is_whole && radius <= LARGEST_RADIUS && ring.edges().all(|chord| follows(chord, centre, radius))).then(
        || {
            let mut circle = Polyline::circle(centre, radius);
            circle.vertices.iter_mut().for_each(|vertex| vertex.bulge = ring.signed_area().signum());
            circle
        },
    )
}

/// How many chords from the first point one arc can replace, and its bulge.
fn longest_arc(points: &[Point]) -> Option<(usize, f64)> {
    let fit = |chords: usize| Some((chords, bulge(points.get(..=chords)?)?));
    let (mut best, mut step) = (fit(FEWEST_CHORDS)?, 1);
    while step > 0 {
        (best, step) = fit(best.0 + step).map_or((best, step / 2), |longer| (longer, 2 * step));
    }
    Some(best)
}

/// The bulge of the arc through the first, middle and last points, if it follows them all for up to half a turn.
fn bulge(points: &[Point]) -> Option<f64> {
    let (from, middle, to) = (points[0], points[points.len() / 2], points[points.len() - 1]);
    let half_sweep = (middle - from).cross(to - middle).atan2((middle - from).dot(to - middle));
    let leg = Leg { from, to, bulge: (half_sweep / 2.0).tan() };
    let (centre, radius) = (leg.centre(), leg.radius());
    let goes_on = |two: &[Point]| (two[0] - centre).cross(two[1] - centre) * leg.bulge > 0.0;
    let fits = leg.bulge.abs() <= 1.0 + 1e-9
        && radius <= LARGEST_RADIUS
        && from.distance(to) >= SHORTEST_ARC
        && points.windows(2).all(|two| goes_on(two) && follows((two[0], two[1]), centre, radius));
    fits.then_some(leg.bulge)
}

fn follows((start, end): (Point, Point), centre: Point, radius: f64) -> bool {
    let distances = [start.distance(centre), end.distance(centre), centre.distance_to_segment(start, end)];
    distances.iter().all(|distance| (distance - radius).abs() <= TOLERANCE)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Pose, Ring};
    use crate::verify::same_line;

    fn flat(polyline: &Polyline) -> Ring {
        Ring::new(polyline.points())
    }

    #[test]
    fn a_hole_is_two_arcs_and_an_octagon_is_none() {
        let polygon = |sides: usize| {
            let corner = |index| Point::heading(-360.0 * index as f64 / sides as f64) * 1.5;
            Polyline::through(&(0..sides).map(corner).collect::<Vec<_>>(), true)
        };
        let hole = restored(&polygon(40));
        assert_eq!(hole.vertices.iter().map(|vertex| vertex.bulge).collect::<Vec<_>>(), [-1.0, -1.0]);
        assert!(restored(&polygon(8)).legs().all(|leg| !leg.is_arc()));
    }

    #[test]
    fn a_tab_gets_its_arcs_back_on_either_side_of_a_pair() {
        let corners = [(0.0, 0.0, 0.0), (80.0, 0.0, 0.8), (80.0, 40.0, -0.2), (0.0, 40.0, 0.0)];
        let vertices = corners.map(|(x, y, bulge)| Vertex { at: Point::new(x, y), bulge }).into();
        let drawn = flat(&Polyline { vertices, is_closed: true });
        let tab = restored(&Polyline::around(&drawn));
        assert_eq!((tab.vertices.len(), tab.legs().filter(|leg| leg.is_arc()).count()), (4, 2));
        let pose = Pose { angle: 33.0, mirrored: true, offset: Point::new(5.0, 9.0) };
        let placed = flat(&tab.placed(pose));
        assert!(same_line(&placed, &drawn.mapped(pose.transform()), 0.01) && placed.signed_area() > 0.0);
    }

    #[test]
    fn a_free_curve_stays_true() {
        let at = |index: usize| {
            let degrees = index as f64 * 0.3;
            Point::heading(degrees) * (100.0 + 20.0 * (3.0 * degrees).to_radians().sin())
        };
        let drawn = Ring::new((0..1200).map(at).collect());
        let fitted = restored(&Polyline::around(&drawn));
        assert!(fitted.vertices.len() < 300 && same_line(&flat(&fitted), &drawn, 0.01));
    }
}

//! Strokes that are no loops to what they stand for: directions, notches, drills and thin flaws.

use super::contour::{Contour, length};
use crate::geometry::{Bounds, Point, Ring};
use crate::import::drawing::Stroke;
use crate::model::Mark;

/// The width that a flaw gets when it is drawn as a line or a point.
pub const THIN_FLAW_WIDTH: f64 = 1.0;

/// The step that a grain or backbone line makes: from end to end, or along the shaft of an arrow.
pub fn direction(line: &[Point]) -> Point {
    let chord = line[line.len() - 1] - line[0];
    let steps = line.windows(2).map(|pair| pair[1] - pair[0]);
    let shaft = steps.rev().max_by(|a, b| a.length().total_cmp(&b.length())).unwrap_or_default();
    if shaft.length() > 0.8 * chord.length() && line.len() > 3 { shaft } else { chord }
}

/// From a point or a circle.
pub fn drill(stroke: &Stroke) -> Option<Mark> {
    let bounds = Bounds::around(stroke.points.iter().copied());
    match stroke.points[..] {
        [at] => Some(Mark::Drill { at, diameter: stroke.size }),
        [first, .., last] if first == last => {
            Some(Mark::Drill { at: bounds.centre(), diameter: bounds.width().max(bounds.height()) })
        }
        _ => None,
    }
}

/// A notch always runs into its own piece, since outside it the knife would meet a neighbour.
pub fn notch(stroke: &Stroke, outline: &Contour) -> Mark {
    let nearest_edge = |point: Point| {
        let edges = outline.ring.edges().map(|(from, to)| (point.distance_to_segment(from, to), to - from));
        edges.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
    };
    let (first, last) = (stroke.points[0], stroke.points[stroke.points.len() - 1]);
    let (at, step) = match stroke.points[..] {
        [at] => {
            (at, Point::heading(stroke.heading.unwrap_or(nearest_edge(at).1.angle() + 90.0)) * stroke.size)
        }
        [_, _] if nearest_edge(last).0 + 1e-3 < nearest_edge(first).0 => (last, first - last),
        [_, _] => (first, last - first),
        // A V or a U, from between its ends to its tip.
        _ => {
            let at = (first + last) * 0.5;
            let steps = stroke.points.iter().map(|&point| point - at);
            let across = |step: &Point| step.cross(last - first).abs() + 1e-6 * step.length();
            (at, steps.max_by(|a, b| across(a).total_cmp(&across(b))).unwrap_or_default())
        }
    };
    let to = [at + step, at - step].into_iter().find(|&to| outline.ring.contains(to));
    Mark::Notch { at, to: to.unwrap_or(at) }
}

/// A loop around a flaw that is drawn open. A line that nearly closes is closed, and any other is widened.
pub fn flaw_around(line: &[Point]) -> Ring {
    let (first, last) = (line[0], line[line.len() - 1]);
    let half = THIN_FLAW_WIDTH / 2.0;
    let closed = Ring::new(line.to_vec());
    if first.distance(last) < 0.7 * length(line) && closed.area() > length(line) * half {
        return closed;
    }
    if length(line) < THIN_FLAW_WIDTH {
        return Bounds::around(line.iter().copied()).grown(half).ring();
    }
    let mut there_and_back = line.to_vec();
    there_and_back.extend(line.iter().rev());
    there_and_back.dedup();
    let side = |pair: &[Point]| {
        let aside = Point::heading((pair[1] - pair[0]).angle() - 90.0) * half;
        [pair[0] + aside, pair[1] + aside]
    };
    Ring::new(there_and_back.windows(2).flat_map(side).collect())
}

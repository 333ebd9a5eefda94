//! A point or a line on a notch layer to the cut that it stands for.

use super::contour::length;
use super::cut_marks::{NOTCH_REACH, PieceEdges};
use crate::error::InputError;
use crate::geometry::{Point, Region, Ring};
use crate::import::budget::Budget;
use crate::import::drawing::{NotchShape, Punch, Stroke};
use crate::model::Mark;

/// A file that rounds to a tenth moves both the notch and the outline by up to 0.071 mm, which is not worth a word.
const ROUNDING: f64 = 0.15;

/// The notch as a straight slit, and as its own shape if it has one. Both run into the piece where they can.
pub fn notch(
    stroke: &Stroke,
    edges: &PieceEdges,
    budget: &mut Budget,
) -> Result<(Mark, Option<Mark>), InputError> {
    let distance = |point: Point| point.distance(edges.foot(point).0);
    let mut line = stroke.points.clone();
    if distance(line[line.len() - 1]) + 1e-3 < distance(line[0]) {
        line.reverse();
    }
    // Both ends of a V lie on the outline, and only the first of a slit.
    for end in [0, if line.len() > 2 { line.len() - 1 } else { 0 }] {
        if (1e-6..=ROUNDING).contains(&distance(line[end])) {
            line[end] = edges.foot(line[end]).0;
        }
    }
    let (first, last) = (line[0], line[line.len() - 1]);
    let (at, step) = match line[..] {
        [at] => (at, heading(at, stroke.punch, edges) * stroke.punch.size.abs()),
        [_, _] => (first, last - first),
        // A V or a U, from between its ends to its tip.
        _ => {
            let at = (first + last) * 0.5;
            let steps = line.iter().map(|&point| point - at);
            let across = |step: &Point| step.cross(last - first).abs() + 1e-6 * step.length();
            (at, steps.max_by(|a, b| across(a).total_cmp(&across(b))).unwrap_or_default())
        }
    };
    let at =
        if line.len() > 2 && distance(first).max(distance(last)) <= ROUNDING { edges.foot(at).0 } else { at };
    let is_near = distance(at) <= NOTCH_REACH;
    let turns = is_near && depth(edges, at, step * -1.0, budget)? > depth(edges, at, step, budget)? + 0.1;
    let step = if turns { step * -1.0 } else { step };
    let shape = match line.len() {
        1 if is_near => shape(at, step, stroke.punch, edges),
        1 | 2 => None,
        _ if turns => Some(line.iter().map(|&point| mirrored(point, at, step)).collect()),
        _ => Some(line),
    };
    Ok((Mark::Notch { at, to: at + step }, shape.map(Mark::ShapedNotch)))
}

/// The outline with a notch that stands out from it, or None where that makes no single outline.
pub fn with_tab(
    outline: &Ring,
    stroke: &Stroke,
    edges: &PieceEdges,
    budget: &mut Budget,
) -> Result<Option<Ring>, InputError> {
    budget.spend(200 * outline.points().len())?;
    let (at, height) = (edges.foot(stroke.points[0]).0, stroke.punch.size.abs());
    let step = heading(at, stroke.punch, edges) * height;
    let inward = if depth(edges, at, step, budget)? > depth(edges, at, step * -1.0, budget)? {
        step
    } else {
        step * -1.0
    };
    // A slit cannot stand out, so a notch with no width is as wide as it is high.
    let width = if stroke.punch.width != 0.0 { stroke.punch.width } else { height };
    let kind = if stroke.punch.shape == NotchShape::T { NotchShape::Castle } else { stroke.punch.shape };
    let Some(mut tab) = shape(at, inward * -1.0, Punch { width, shape: kind, ..stroke.punch }, edges) else {
        return Ok(None);
    };
    tab.push(at + inward * 0.25);
    let joined = Region::inside(outline).union(&Region::inside(&Ring::new(tab)));
    Ok(match joined.rings() {
        [ring] => Some(ring.clone()),
        _ => None,
    })
}

/// Where the file gives no angle, a notch is square to the edge, and halves a corner.
fn heading(at: Point, punch: Punch, edges: &PieceEdges) -> Point {
    let (foot, along) = edges.foot(at);
    let unit = |step: Point| Point::heading(step.angle());
    let beside = |side: f64| unit(edges.foot(foot + unit(along).turned(Point::heading(side)) * 0.05).1);
    let sides = [0.0, 60.0, 120.0, 180.0, 240.0, 300.0].map(beside);
    let other = sides.into_iter().min_by(|a, b| a.dot(along).total_cmp(&b.dot(along))).unwrap_or_default();
    Point::heading(punch.heading.unwrap_or((unit(along) + other).angle() + 90.0))
}

/// How much of a step from the outline lies on the piece.
fn depth(edges: &PieceEdges, at: Point, step: Point, budget: &mut Budget) -> Result<f64, InputError> {
    let parts = edges.on_piece(&[at, at + step], budget)?;
    Ok(parts.map_or(step.length(), |parts| parts.iter().map(|part| length(part)).sum()))
}

fn mirrored(point: Point, at: Point, normal: Point) -> Point {
    point - normal * (2.0 * (point - at).dot(normal) / normal.dot(normal))
}

fn shape(
    at: Point,
    step: Point,
    Punch { width, shape, .. }: Punch,
    edges: &PieceEdges,
) -> Option<Vec<Point>> {
    if width == 0.0 || step.length() == 0.0 {
        return None;
    }
    let at = edges.foot(at).0;
    let (tip, half) = (at + step, Point::heading(step.angle() - 90.0) * (width / 2.0));
    // On a curved edge, the corners of the opening lie on the curve.
    let corner = |side: f64| edges.foot(at + half * side).0;
    Some(match shape {
        NotchShape::V => vec![corner(-1.0), tip, corner(1.0)],
        NotchShape::T => vec![at, tip, tip - half, tip + half],
        NotchShape::Castle => vec![corner(-1.0), tip - half, tip + half, corner(1.0)],
        NotchShape::Check => vec![at, tip, corner(2.0)],
        NotchShape::U => {
            let rise = step * (width.abs() / 2.0 / step.length()).min(1.0);
            let arc = (0..=12).map(|part| Point::heading(f64::from(part) * 15.0));
            let arc = arc.map(|turn| tip - rise - half * turn.x + rise * turn.y);
            [corner(-1.0)].into_iter().chain(arc).chain([corner(1.0)]).collect()
        }
    })
}

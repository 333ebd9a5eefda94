//! Arcs and splines to points.

use std::f64::consts::TAU;

use kurbo::Affine;

use super::budget::Budget;
use super::spline::Spline;
use crate::error::InputError;
use crate::geometry::Point;
use crate::limits;

/// A curve is a line as its file gives it.
#[derive(Debug, Clone)]
pub enum Curve {
    /// Each vertex with the bulge of the edge after it: the tangent of a quarter of the arc's sweep.
    Polyline(Vec<(Point, f64)>),
    Arc(Arc),
    Spline(Spline),
}

/// The points `centre + major cos t + minor sin t`, with t in radians.
#[derive(Debug, Clone, Copy)]
pub struct Arc {
    pub centre: Point,
    pub major: Point,
    pub minor: Point,
    pub start: f64,
    pub sweep: f64,
}

/// How far a chord may stray from a curve of this size: 0.005 mm up to 5 m, and in proportion beyond.
pub fn tolerance(size: f64) -> f64 {
    (size * 1e-6).max(0.005)
}

pub fn mapped(map: Affine, point: Point) -> Point {
    let kurbo::Point { x, y } = map * kurbo::Point::new(point.x, point.y);
    Point::new(x, y)
}

/// One line through all the curves, after `map` has taken them to millimetres.
pub fn flatten(curves: &[Curve], map: Affine, budget: &mut Budget) -> Result<Vec<Point>, InputError> {
    let mut points = Vec::new();
    for curve in curves {
        match curve {
            Curve::Polyline(vertices) => {
                budget.spend(vertices.len())?;
                points.reserve_exact(if points.is_empty() { vertices.len() } else { 0 });
                for (index, &(from, bulge)) in vertices.iter().enumerate() {
                    points.push(mapped(map, from));
                    if let Some(&(to, _)) = vertices.get(index + 1).filter(|_| bulge.abs() > 1e-9) {
                        let arc = Arc::bulging(from, to, bulge).flatten(map, budget)?;
                        points.extend(&arc[1..arc.len() - 1]);
                    }
                }
            }
            Curve::Arc(arc) => points.extend(arc.flatten(map, budget)?),
            Curve::Spline(spline) => points.extend(spline.flatten(map, budget)?),
        }
    }
    check_range(&points)?;
    Ok(points)
}

pub fn check_range(points: &[Point]) -> Result<(), InputError> {
    let limit = limits::COORDINATE_MM;
    if points.iter().all(|point| point.x.abs() <= limit && point.y.abs() <= limit) {
        return Ok(());
    }
    Err(InputError::new(
        format!("a coordinate is not a number within the limit of {} km from the origin", limit / 1e6),
        "move the drawing to the origin, or set import.units if its unit is wrong",
    ))
}

/// The counter-clockwise turn between two angles; a whole turn if they are the same.
pub fn sweep_between(start: f64, end: f64) -> f64 {
    let sweep = (end - start).rem_euclid(TAU);
    // A whole turn that was rounded up when it was written must not become a speck.
    let is_whole = sweep < 1e-12 || (sweep < 1e-3 && (end - start).abs() > 6.0 && end > start);
    if is_whole { TAU } else { sweep }
}

impl Arc {
    pub fn circular(centre: Point, radius: f64, start: f64, sweep: f64) -> Self {
        Self { centre, major: Point::new(radius, 0.0), minor: Point::new(0.0, radius), start, sweep }
    }

    fn bulging(from: Point, to: Point, bulge: f64) -> Self {
        let chord = to - from;
        let centre = (from + to) * 0.5 + Point::new(-chord.y, chord.x) * ((1.0 / bulge - bulge) / 4.0);
        let major = from - centre;
        Self { centre, major, minor: Point::new(-major.y, major.x), start: 0.0, sweep: 4.0 * bulge.atan() }
    }

    fn flatten(self, map: Affine, budget: &mut Budget) -> Result<Vec<Point>, InputError> {
        let turn = map.with_translation(kurbo::Vec2::ZERO);
        let (centre, major, minor) =
            (mapped(map, self.centre), mapped(turn, self.major), mapped(turn, self.minor));
        let radius = (major.dot(major).max(minor.dot(minor)) + major.dot(minor).abs()).sqrt();
        let step = (8.0 * tolerance(radius * self.sweep.abs().min(1.0)) / radius).sqrt().min(TAU / 24.0);
        let steps = ((self.sweep.abs() / step).ceil() as usize).clamp(1, limits::VERTICES);
        // A circle keeps its true width and height.
        let steps = if self.sweep == TAU { steps.next_multiple_of(4) } else { steps };
        budget.spend(steps + 1)?;
        let at = |index: usize| {
            let index = if self.sweep == TAU { index % steps } else { index };
            let (sin, cos) = (self.start + self.sweep * index as f64 / steps as f64).sin_cos();
            centre + major * cos + minor * sin
        };
        Ok((0..=steps).map(at).collect())
    }
}

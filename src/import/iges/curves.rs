//! The curve entities of IGES, seen along one axis.

use super::file::{Entry, Parameters, damaged};
use crate::error::InputError;
use crate::geometry::Point;
use crate::import::curve::{Arc, Curve, sweep_between};
use crate::import::spline::Spline;

/// Three rows of a turn, each followed by a shift.
#[derive(Clone, Copy)]
pub struct Transform(pub [f64; 12]);

impl Transform {
    pub fn scale_and_shift(scale: f64, [x, y, z]: [f64; 3]) -> Self {
        Self([scale, 0.0, 0.0, x, 0.0, scale, 0.0, y, 0.0, 0.0, scale, z])
    }

    /// `inner` first, then this.
    pub fn after(self, inner: Self) -> Self {
        Self(std::array::from_fn(|index| {
            let (row, column) = (&self.0[index / 4 * 4..], index % 4);
            let turned: f64 = (0..3).map(|step| row[step] * inner.0[step * 4 + column]).sum();
            turned + if column == 3 { row[3] } else { 0.0 }
        }))
    }
}

/// Takes points to the plane of the drawing, and keeps how far they spread in depth.
pub struct Projection {
    transform: Transform,
    depths: [f64; 2],
}

impl Projection {
    pub fn new(transform: Transform) -> Self {
        Self { transform, depths: [f64::MAX, f64::MIN] }
    }

    pub fn depth(&self) -> f64 {
        self.depths[1] - self.depths[0]
    }

    fn point(&mut self, [x, y, z]: [f64; 3]) -> Point {
        let row = |first: usize| {
            let row = &self.transform.0[first..];
            row[0] * x + row[1] * y + row[2] * z + row[3]
        };
        self.depths = [self.depths[0].min(row(8)), self.depths[1].max(row(8))];
        Point::new(row(0), row(4))
    }

    fn level(&mut self, point: Point, z: f64) -> Point {
        self.point([point.x, point.y, z])
    }

    /// The arc of an ellipse from `start` counter-clockwise to `end`.
    fn arc(&mut self, centre: Point, [major, minor]: [Point; 2], [start, end]: [Point; 2], z: f64) -> Curve {
        let parameter = |point: Point| {
            ((point - centre).dot(minor) / minor.dot(minor))
                .atan2((point - centre).dot(major) / major.dot(major))
        };
        let (start, end) = (parameter(start), parameter(end));
        let sweep = sweep_between(
            0.0,
            if (end - start).abs() < 1e-7 { 0.0 } else { (end - start).rem_euclid(std::f64::consts::TAU) },
        );
        let [major, minor] = [major, minor].map(|axis| self.level(centre + axis, z));
        let centre = self.level(centre, z);
        Curve::Arc(Arc { centre, major: major - centre, minor: minor - centre, start, sweep })
    }
}

/// The other forms of a line have no end.
pub fn is_curve(entry: &Entry) -> bool {
    matches!((entry.kind, entry.form), (100 | 104 | 112 | 126, _) | (110, 0) | (106, 0..=13 | 63))
}

pub fn curve(entry: &Entry, parameters: &Parameters, view: &mut Projection) -> Result<Curve, InputError> {
    let straight =
        |points: Vec<Point>| Curve::Polyline(points.into_iter().map(|point| (point, 0.0)).collect());
    Ok(match entry.kind {
        100 => {
            let [z, x, y, start_x, start_y, end_x, end_y] = parameters.array(0)?;
            let (centre, start) = (Point::new(x, y), Point::new(start_x, start_y));
            let radius = centre.distance(start).max(1e-100);
            let axes = [Point::new(radius, 0.0), Point::new(0.0, radius)];
            view.arc(centre, axes, [start, Point::new(end_x, end_y)], z)
        }
        104 => conic(parameters, view)?,
        106 => {
            let ([layout, _, z], count) = (parameters.array(0)?, parameters.count(1)?);
            let (first, step) = [(3, 2), (2, 3), (2, 6)][(layout as usize).clamp(1, 3) - 1];
            let tuples = parameters.slice(first, count * step)?.chunks(step);
            let mut points: Vec<_> =
                tuples.map(|at| view.point([at[0], at[1], *at.get(2).unwrap_or(&z)])).collect();
            points.extend(points.first().copied().filter(|_| entry.form == 63));
            straight(points)
        }
        110 => straight(vec![view.point(parameters.array(0)?), view.point(parameters.array(3)?)]),
        112 => Curve::Spline(cubics(parameters, view)?),
        _ => {
            let (count, degree) = (parameters.count(0)? + 1, parameters.count(1)?);
            let first_weight = 6 + count + degree + 1;
            let (knots, weights) =
                (parameters.slice(6, count + degree + 1)?, parameters.slice(first_weight, count)?);
            let controls = parameters.slice(first_weight + count, 3 * count)?.chunks(3);
            let controls = controls.map(|at| view.point([at[0], at[1], at[2]])).collect();
            let [from, to] = parameters.array(first_weight + 4 * count).unwrap_or_default();
            Curve::Spline(Spline::new(degree, knots.into(), controls, weights.into())?.trimmed(from, to))
        }
    })
}

/// Entity 112: a cubic polynomial for each stretch, which becomes a Bézier curve.
fn cubics(parameters: &Parameters, view: &mut Projection) -> Result<Spline, InputError> {
    let count = parameters.count(3)?;
    let (breaks, polynomials) = (parameters.slice(4, count + 1)?, parameters.slice(5 + count, 12 * count)?);
    let (mut controls, mut knots) = (Vec::new(), vec![0.0; 4]);
    for (index, terms) in polynomials.chunks(12).enumerate() {
        let span = breaks[index + 1] - breaks[index];
        let control = |[b, c, d]: [f64; 3]| {
            [0, 4, 8].map(|axis| {
                terms[axis]
                    + span * (b * terms[axis + 1] + span * (c * terms[axis + 2] + span * d * terms[axis + 3]))
            })
        };
        let shares = [[0.0; 3], [1.0 / 3.0, 0.0, 0.0], [2.0 / 3.0, 1.0 / 3.0, 0.0], [1.0; 3]];
        controls.extend(
            shares.into_iter().skip(usize::from(index > 0)).map(|shares| view.point(control(shares))),
        );
        knots.extend([index as f64 + 1.0; 3]);
    }
    knots.push(count as f64);
    Spline::new(3, knots, controls, Vec::new())
}

/// Entity 104: where `a x² + b x y + c y² + d x + e y + f` is 0.
fn conic(parameters: &Parameters, view: &mut Projection) -> Result<Curve, InputError> {
    let [a, b, c, d, e, f, z, start_x, start_y, end_x, end_y] = parameters.array(0)?;
    let (start, end) = (Point::new(start_x, start_y), Point::new(end_x, end_y));
    let value = |Point { x, y }| a * x * x + b * x * y + c * y * y + d * x + e * y + f;
    let no_curve = || damaged("a conic arc has coefficients that give no curve between its ends");
    let determinant = 4.0 * a * c - b * b;
    if determinant > 1e-12 * (a * a + c * c) {
        let centre = Point::new(b * e - 2.0 * c * d, b * d - 2.0 * a * e) * (1.0 / determinant);
        let turn = b.atan2(a - c).to_degrees() / 2.0;
        let axes = [turn, turn + 90.0].map(Point::heading).map(|axis| {
            axis * (-value(centre) / (a * axis.x * axis.x + b * axis.x * axis.y + c * axis.y * axis.y)).sqrt()
        });
        return if axes[0].length() > 0.0 {
            Ok(view.arc(centre, axes, [start, end], z))
        } else {
            Err(no_curve())
        };
    }
    // Part of a parabola or a hyperbola is a rational Bézier curve, whose middle is where the tangents meet.
    let normal = |Point { x, y }| Point::new(2.0 * a * x + b * y + d, b * x + 2.0 * c * y + e);
    let along = normal(start).turned(Point::new(0.0, 1.0));
    let apex = start + along * ((end - start).dot(normal(end)) / along.dot(normal(end)));
    let weight = (-value((start + end) * 0.5) / value(apex)).sqrt();
    if !weight.is_finite() {
        return Err(no_curve());
    }
    let controls = [start, apex, end].map(|point| view.level(point, z));
    Spline::new(2, Vec::new(), controls.into(), vec![1.0, weight, 1.0]).map(Curve::Spline)
}

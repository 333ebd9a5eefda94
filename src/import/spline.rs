//! Rational B-splines, as DXF and IGES give them.

use kurbo::Affine;

use super::budget::Budget;
use super::curve::{check_range, mapped, tolerance};
use crate::error::InputError;
use crate::geometry::{Bounds, Point};
use crate::limits;

/// A spline is a curve that its control points pull on.
#[derive(Debug, Clone)]
pub struct Spline {
    degree: usize,
    knots: Vec<f64>,
    controls: Vec<Point>,
    weights: Vec<f64>,
    span: [f64; 2],
}

impl Spline {
    /// With no knots they are evenly spaced, and with no weights all are 1.
    pub fn new(
        degree: usize,
        mut knots: Vec<f64>,
        controls: Vec<Point>,
        mut weights: Vec<f64>,
    ) -> Result<Self, InputError> {
        let refuse = |fault: &str| {
            Err(InputError::new(
                format!("a spline has {fault}"),
                "save the drawing with splines as polylines",
            ))
        };
        let count = controls.len();
        if !(1..=limits::SPLINE_DEGREE).contains(&degree) || count <= degree {
            return refuse(&format!("degree {degree} and {count} control points"));
        }
        if knots.is_empty() {
            knots = (0..=count + degree).map(|index| index.clamp(degree, count) as f64).collect();
        }
        if knots.len() + 1 == count + degree {
            // Rhino's own count leaves out the two end knots, which have no effect.
            knots = [&knots[..1], &knots, &knots[knots.len() - 1..]].concat();
        }
        if knots.len() != count + degree + 1 || !knots.is_sorted() || knots[degree] == knots[count] {
            return refuse("knots that are out of order or do not match its control points");
        }
        if weights.is_empty() {
            weights = vec![1.0; count];
        }
        if weights.len() != count || weights.iter().any(|&weight| weight <= 0.0) {
            return refuse("weights that are missing or not positive");
        }
        Ok(Self { degree, span: [knots[degree], knots[count]], knots, controls, weights })
    }

    /// The smooth cubic through the points, by chord length, as AutoCAD fits it.
    pub fn through(
        mut points: Vec<Point>,
        end_tangents: [Option<Point>; 2],
        closed: bool,
    ) -> Result<Self, InputError> {
        if closed && !points.is_empty() {
            points.push(points[0]);
        }
        points.dedup();
        let has_tangent = end_tangents.iter().flatten().any(|tangent| tangent.length() > 0.0);
        if points.len() < if has_tangent { 2 } else { 3 } {
            return Self::new(1, Vec::new(), points, Vec::new());
        }
        let tangents = fitted_tangents(&points, end_tangents, closed);
        let (mut controls, mut knots) = (vec![points[0]], vec![0.0; 4]);
        for index in 1..points.len() {
            let (from, to) = (points[index - 1], points[index]);
            let third = from.distance(to) / 3.0;
            controls.extend([from + tangents[index - 1] * third, to - tangents[index] * third, to]);
            knots.extend([index as f64; 3]);
        }
        knots.push((points.len() - 1) as f64);
        Self::new(3, knots, controls, Vec::new())
    }

    /// Only the part between two values of the parameter.
    pub fn trimmed(mut self, from: f64, to: f64) -> Self {
        let span = [from.max(self.span[0]), to.min(self.span[1])];
        if span[0] < span[1] {
            self.span = span;
        }
        self
    }

    pub fn flatten(&self, map: Affine, budget: &mut Budget) -> Result<Vec<Point>, InputError> {
        budget.spend(self.controls.len())?;
        let controls: Vec<_> = self.controls.iter().map(|&point| mapped(map, point)).collect();
        check_range(&controls)?;
        let bounds = Bounds::around(controls.iter().copied());
        // Chords are tried at three places only, so keep a margin.
        let tolerance = 0.9 * tolerance(bounds.width().max(bounds.height()));
        let mut points = Vec::new();
        for knot in self.degree..controls.len() {
            let (first, last) = (self.knots[knot].max(self.span[0]), self.knots[knot + 1].min(self.span[1]));
            if first >= last {
                continue;
            }
            let at = |share: f64| self.evaluate(&controls, knot, first + (last - first) * share);
            if points.is_empty() {
                points.push(at(0.0));
            }
            let mut parts = vec![(0.0, 1.0)];
            while let Some((from, to)) = parts.pop() {
                budget.spend(1 + self.degree * self.degree / 16)?;
                let (start, end) = (at(from), at(to));
                let strays =
                    |share: f64| at(from + (to - from) * share).distance_to_segment(start, end) > tolerance;
                if to - from > 1e-6 && [0.5, 0.22, 0.78].into_iter().any(strays) {
                    let middle = f64::midpoint(from, to);
                    parts.extend([(middle, to), (from, middle)]);
                } else {
                    points.push(end);
                }
            }
        }
        Ok(points)
    }

    /// De Boor's algorithm, in the span that starts at `knot`.
    fn evaluate(&self, controls: &[Point], knot: usize, parameter: f64) -> Point {
        let first = knot - self.degree;
        let mut work = [(Point::default(), 0.0); limits::SPLINE_DEGREE + 1];
        for (slot, index) in work.iter_mut().zip(first..=knot) {
            *slot = (controls[index] * self.weights[index], self.weights[index]);
        }
        for round in 1..=self.degree {
            for index in (round..=self.degree).rev() {
                let (low, high) = (self.knots[first + index], self.knots[knot + 1 + index - round]);
                let share = (parameter - low) / (high - low);
                let (before, after) = (work[index - 1], work[index]);
                work[index] =
                    (before.0 * (1.0 - share) + after.0 * share, before.1 * (1.0 - share) + after.1 * share);
            }
        }
        let (point, weight) = work[self.degree];
        point * (1.0 / weight)
    }
}

/// The tangents that make the curvature continuous. Each sweep at least halves the error.
fn fitted_tangents(points: &[Point], ends: [Option<Point>; 2], closed: bool) -> Vec<Point> {
    let last = points.len() - 1;
    let chord = |index: usize| {
        let step = points[index + 1] - points[index];
        (step * (1.0 / step.length()), step.length())
    };
    let [start, end] =
        ends.map(|end| end.filter(|end| end.length() > 0.0).map(|end| end * (1.0 / end.length())));
    let mut tangents = vec![Point::default(); points.len()];
    for _ in 0..30 {
        for index in 0..=last {
            tangents[index] = if index == 0 && !closed {
                start.unwrap_or((chord(0).0 * 3.0 - tangents[1]) * 0.5)
            } else if index == last && !closed {
                end.unwrap_or((chord(last - 1).0 * 3.0 - tangents[last - 1]) * 0.5)
            } else {
                let (before, here) = ((index + last - 1) % last, index % last);
                let ((incoming, behind), (outgoing, ahead)) = (chord(before), chord(here));
                ((incoming * 3.0 - tangents[before]) * ahead + (outgoing * 3.0 - tangents[here + 1]) * behind)
                    * (0.5 / (behind + ahead))
            };
        }
    }
    tangents
}

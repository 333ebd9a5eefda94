//! How leather that is laid down again has moved.

use serde::{Deserialize, Serialize};

use super::{Point, Pose};

/// A smooth map of the plane: a slight bend, and then a rigid move.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Warp {
    pub bend: Bend,
    /// The rigid move, which never mirrors.
    pub pose: Pose,
}

/// A small, smooth displacement: a weighted sum of a quadratic's terms and of bell curves around some knots.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Bend {
    pub centre: Point,
    /// The length that the terms count as 1.
    pub scale: f64,
    /// The middles of the bell curves, each with its width.
    pub knots: Vec<(Point, f64)>,
    /// The displacement that each term stands for. Terms past the last weight count for nothing.
    pub weights: Vec<Point>,
}

impl Bend {
    /// The value of each term at a point: 1, x, y, x², xy, y², and then the bell curves.
    pub fn terms(&self, point: Point) -> impl Iterator<Item = f64> + '_ {
        let Point { x, y } = (point - self.centre) * self.scale.recip();
        let bell = move |&(knot, width): &(Point, f64)| (-0.5 * (point.distance(knot) / width).powi(2)).exp();
        [1.0, x, y, x * x, x * y, y * y].into_iter().chain(self.knots.iter().map(bell))
    }

    pub fn apply(&self, point: Point) -> Point {
        self.weights.iter().zip(self.terms(point)).fold(point, |sum, (&weight, term)| sum + weight * term)
    }
}

impl Warp {
    pub fn apply(&self, point: Point) -> Point {
        self.pose.transform()(self.bend.apply(point))
    }

    /// The point that goes to this one.
    pub fn undo(&self, point: Point) -> Point {
        let bent = self.unmoved(point);
        // A bend stretches by a few percent at most, so each round gains more than a digit.
        (0..8).fold(bent, |guess, _| guess + bent - self.bend.apply(guess))
    }

    /// Undoes the rigid move alone.
    pub fn unmoved(&self, point: Point) -> Point {
        (point - self.pose.offset).turned(Point::heading(-self.pose.angle))
    }
}

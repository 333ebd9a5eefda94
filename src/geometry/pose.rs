use serde::{Deserialize, Serialize};

use super::Point;

/// Where a pattern lies: mirrored (x to -x) if asked, turned about its origin, then moved.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Pose {
    pub angle: f64,
    pub mirrored: bool,
    pub offset: Point,
}

impl Pose {
    /// The map from pattern to hide coordinates.
    pub fn transform(self) -> impl Fn(Point) -> Point + Copy {
        let heading = Point::heading(self.angle);
        let flip = if self.mirrored { -1.0 } else { 1.0 };
        move |point| Point::new(point.x * flip, point.y).turned(heading) + self.offset
    }

    /// Where a direction in the pattern, such as its grain, points on the hide.
    pub fn direction(self, degrees: f64) -> f64 {
        self.angle + if self.mirrored { 180.0 - degrees } else { degrees }
    }
}

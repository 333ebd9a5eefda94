//! How near one shape can slide to another along an axis, in exact geometry.

use crate::geometry::{Point, Ring};

/// Shapes that share less than this across the slide, in millimetres, pass each other.
const GRAZE: f64 = 1e-4;

/// A shape as it is seen from above and from below: straight stretches, from left to right.
pub struct Silhouette {
    top: Vec<[Point; 2]>,
    bottom: Vec<[Point; 2]>,
}

impl Silhouette {
    pub fn of(ring: &Ring) -> Self {
        let mut xs: Vec<f64> = ring.points().iter().map(|point| point.x).collect();
        xs.sort_by(f64::total_cmp);
        xs.dedup_by(|a, b| *a - *b < GRAZE / 10.0);
        let level = |y: f64| {
            xs.windows(2).map(|two| [Point::new(two[0], y), Point::new(two[1], y)]).collect::<Vec<_>>()
        };
        let (mut top, mut bottom) = (level(f64::NEG_INFINITY), level(f64::INFINITY));
        // Edges never cross, so between two corners one edge is the highest and one the lowest.
        for edge in ring.edges().map(|(from, to)| if from.x < to.x { [from, to] } else { [to, from] }) {
            let place = |x: f64| xs.partition_point(|&other| other <= x) - 1;
            for stretch in place(edge[0].x)..place(edge[1].x) {
                let ends = top[stretch].map(|end| Point::new(end.x, height(edge, end.x)));
                if ends[0].y + ends[1].y > top[stretch][0].y + top[stretch][1].y {
                    top[stretch] = ends;
                }
                if ends[0].y + ends[1].y < bottom[stretch][0].y + bottom[stretch][1].y {
                    bottom[stretch] = ends;
                }
            }
        }
        Self { top, bottom }
    }

    /// How far up `upper` comes to rest on this shape, when it is moved `right`; minus infinity if it falls past.
    pub fn rest(&self, upper: &Self, right: f64) -> f64 {
        let (mut below, mut above, mut most) =
            (self.top.iter().peekable(), upper.bottom.iter().peekable(), f64::NEG_INFINITY);
        while let (Some(&&low), Some(&&high)) = (below.peek(), above.peek()) {
            let (start, end) = (low[0].x.max(high[0].x + right), low[1].x.min(high[1].x + right));
            if end - start > GRAZE {
                most = [start, end]
                    .into_iter()
                    .map(|x| height(low, x) - height(high, x - right))
                    .fold(most, f64::max);
            }
            if low[1].x < high[1].x + right {
                below.next()
            } else {
                above.next()
            };
        }
        most
    }
}

fn height([from, to]: [Point; 2], x: f64) -> f64 {
    from.y + (to.y - from.y) * ((x - from.x) / (to.x - from.x)).clamp(0.0, 1.0)
}

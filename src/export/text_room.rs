//! Where on a pattern there is room to write.

use crate::geometry::{Point, Region, Ring};

const ROWS: usize = 15;
const SPANS_IN_A_ROW: usize = 4;

/// A circle that lies wholly on the piece.
#[derive(Debug, Clone, Copy, Default)]
pub struct TextRoom {
    pub centre: Point,
    pub radius: f64,
}

impl TextRoom {
    /// The roomiest of the middles of the body's spans along some rows; of equals, the most central.
    pub fn on(body: &Region) -> Self {
        let bounds = body.bounds();
        let edges: Vec<_> = body.rings().iter().flat_map(Ring::edges).collect();
        let mut spots = Vec::new();
        for row in 0..ROWS {
            let y = bounds.min.y + bounds.height() * (row as f64 + 0.5) / ROWS as f64;
            let crossing = edges.iter().filter(|(a, b)| (a.y <= y) != (b.y <= y));
            let mut crossings: Vec<f64> =
                crossing.map(|(a, b)| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y)).collect();
            crossings.sort_by(f64::total_cmp);
            let mut spans: Vec<_> = crossings.chunks_exact(2).collect();
            spans.sort_by(|a, b| (b[1] - b[0]).total_cmp(&(a[1] - a[0])));
            for span in spans.iter().take(SPANS_IN_A_ROW) {
                let centre = Point::new(span[0].midpoint(span[1]), y);
                let distances = edges.iter().map(|&(start, end)| centre.distance_to_segment(start, end));
                spots.push(Self { centre, radius: distances.fold(f64::INFINITY, f64::min) });
            }
        }
        let merit = |spot: &Self| spot.radius - 0.02 * spot.centre.distance(bounds.centre());
        spots.into_iter().max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or_default()
    }

    /// The tallest that a centred line of text can be and stay inside, with letters as wide as they are tall.
    pub fn text_height(self, text: &str) -> f64 {
        2.0 * self.radius / (unicode_width::UnicodeWidthStr::width(text) as f64).hypot(2.0)
    }
}

//! Lines that would be a loop, but for gaps too wide to join.

use super::contour::length;
use crate::error::InputError;
use crate::geometry::{Point, Ring};
use crate::import::notes::{figure, place};

/// Only this many of the longest lines are tried.
const MOST_LINES: usize = 200;
/// Of the way round. A rectangle that lacks one side is within it, and the two sides of a corner are not.
const MOST_MISSING: f64 = 0.4;
/// The same for several lines, which may be rulers or dimensions that only happen to lie in a ring.
const MOST_MISSING_OF_SEVERAL: f64 = 0.15;

pub struct OpenLoop {
    pub ring: Ring,
    /// The ends of its widest gap.
    pub gap: [Point; 2],
}

impl OpenLoop {
    pub fn width(&self) -> f64 {
        self.gap[0].distance(self.gap[1])
    }

    pub fn describe(&self) -> String {
        let [from, to] = self.gap.map(place);
        format!("is open by {} mm, between {from} and {to}", figure(self.width()))
    }

    pub fn refusal(&self) -> InputError {
        InputError::new(
            format!("the outline {}", self.describe()),
            "close it in the drawing, or raise import.join_gap; if it is no outline, set its layer to \"ignore\"",
        )
    }
}

/// Pairs the ends of the lines, the closest first. The largest loop comes first.
pub fn open_loops(mut lines: Vec<&[Point]>) -> Vec<OpenLoop> {
    lines.retain(|line| line.len() > 1);
    lines.sort_by_cached_key(|line| std::cmp::Reverse(length(line).to_bits()));
    lines.truncate(MOST_LINES);
    let ends: Vec<_> = lines.iter().flat_map(|line| [line[0], line[line.len() - 1]]).collect();
    let mut pairs = Vec::new();
    for second in 0..ends.len() {
        pairs.extend((0..second).map(|first| (ends[first].distance(ends[second]), first, second)));
    }
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut partners = vec![None; ends.len()];
    for (_, first, second) in pairs {
        if partners[first].is_none() && partners[second].is_none() {
            (partners[first], partners[second]) = (Some(second), Some(first));
        }
    }
    let mut loops = Vec::new();
    for mut entry in 0..ends.len() {
        let (mut points, mut gaps) = (Vec::new(), Vec::new());
        // A line is entered at one end and left at the other, whose index differs in the last bit.
        while let Some(next) = partners[entry ^ 1].take() {
            partners[next] = None;
            let from = points.len();
            points.extend(lines[entry / 2]);
            if entry % 2 == 1 {
                points[from..].reverse();
            }
            gaps.push([ends[entry ^ 1], ends[next]]);
            entry = next;
        }
        let width = |gap: &[Point; 2]| gap[0].distance(gap[1]);
        let Some(&(mut gap)) = gaps.iter().max_by(|a, b| width(a).total_cmp(&width(b))) else { continue };
        gap.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
        let ring = Ring::new(points);
        let round: f64 = ring.edges().map(|(from, to)| from.distance(to)).sum();
        let most_missing = if gaps.len() == 1 { MOST_MISSING } else { MOST_MISSING_OF_SEVERAL };
        if gaps.iter().map(width).sum::<f64>() < most_missing * round && ring.area() > round * round / 1000.0
        {
            loops.push(OpenLoop { ring, gap });
        }
    }
    loops.sort_by(|a, b| b.ring.area().total_cmp(&a.ring.area()));
    loops
}

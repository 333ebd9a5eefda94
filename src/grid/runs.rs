//! The one rasteriser: a shape as the runs that it touches in each of a row of upright strips.

use crate::geometry::{Point, Ring};

/// A shape that reaches no further than this into a strip or a unit does not claim it, so that exact
/// fits stay exact. It is far below what the exact check tolerates.
const GRAZE_MM: f64 = 2e-4;

/// The size of a grid's steps, in millimetres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Scale {
    /// The width of a strip, along x.
    pub strip: f64,
    /// The step along a strip, which is along y.
    pub unit: f64,
}

impl Scale {
    pub fn square(pitch: f64) -> Self {
        Self { strip: pitch, unit: pitch }
    }

    /// The strips and units that a box of this size touches.
    pub fn covering(self, size: Point) -> (i32, i32) {
        (((size.x - GRAZE_MM) / self.strip).ceil() as i32, ((size.y - GRAZE_MM) / self.unit).ceil() as i32)
    }

    /// The whole strips and units within a box of this size.
    pub fn within(self, size: Point) -> (i32, i32) {
        (((size.x + GRAZE_MM) / self.strip).floor() as i32, ((size.y + GRAZE_MM) / self.unit).floor() as i32)
    }
}

/// From `low` up to but not including `high`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Run {
    pub low: i32,
    pub high: i32,
}

/// Runs are the stretches that a shape touches, strip by strip.
#[derive(Debug, Clone, Default)]
pub struct Runs {
    /// Where each strip's runs end in `runs`.
    ends: Vec<usize>,
    runs: Vec<Run>,
}

/// The stretch of a strip that one edge passes through.
#[derive(Clone, Copy, Default)]
struct Passage {
    low: i32,
    high: i32,
    /// Which way the edge crosses the middle of the strip, if it does.
    winding: i32,
}

impl Runs {
    /// All that the rings enclose once mapped, in strips `0..strips`.
    pub fn of(rings: &[Ring], map: impl Fn(Point) -> Point, scale: Scale, strips: usize) -> Self {
        let mut found = Vec::with_capacity(strips * 3);
        for ring in rings {
            for (from, to) in ring.mapped(&map).edges() {
                trace_edge(from, to, scale, strips, &mut found);
            }
        }
        let (mut passages, ends) = by_strip(&found, strips);
        let mut runs = Self { ends: Vec::with_capacity(strips), runs: Vec::with_capacity(strips * 2) };
        let mut start = 0;
        for end in ends {
            runs.push_strip(&mut passages[start..end]);
            start = end;
        }
        runs
    }

    fn push_strip(&mut self, passages: &mut [Passage]) {
        passages.sort_unstable_by_key(|passage| passage.low);
        let mut open: Option<Run> = None;
        let mut winding = 0;
        for passage in passages.iter() {
            match &mut open {
                Some(run) if winding != 0 || passage.low <= run.high => run.high = run.high.max(passage.high),
                _ => {
                    let done = open.replace(Run { low: passage.low, high: passage.high });
                    self.runs.extend(done.filter(|run| run.low < run.high));
                }
            }
            winding += passage.winding;
        }
        self.runs.extend(open.filter(|run| run.low < run.high));
        self.ends.push(self.runs.len());
    }

    /// Also covers the shape moved by anything up to one strip and one unit.
    pub fn smeared(&self) -> Self {
        let mut smeared = Self::default();
        let mut before: &[Run] = &[];
        for strip in self.strips().chain([&[][..]]) {
            let longer = |run: &Run| Passage { low: run.low, high: run.high + 1, winding: 0 };
            smeared.push_strip(&mut before.iter().chain(strip).map(longer).collect::<Vec<_>>());
            before = strip;
        }
        smeared
    }

    /// The runs of each strip, lowest first.
    pub fn strips(&self) -> impl Iterator<Item = &[Run]> {
        let starts = [0].into_iter().chain(self.ends.iter().copied());
        starts.zip(&self.ends).map(|(start, &end)| &self.runs[start..end])
    }
}

fn trace_edge(from: Point, to: Point, scale: Scale, strips: usize, found: &mut Vec<(usize, Passage)>) {
    let (left, right, direction) = if from.x <= to.x { (from, to, 1) } else { (to, from, -1) };
    let first = scale.within(left).0.max(0) as usize;
    let end = (scale.covering(right).0.max(0) as usize).min(strips);
    let slope = (right.y - left.y) / (right.x - left.x);
    let per_unit = 1.0 / scale.unit;
    for strip in first..end {
        let (near, far) = (strip as f64 * scale.strip, (strip + 1) as f64 * scale.strip);
        let enters = if near <= left.x { left.y } else { left.y + (near - left.x) * slope };
        let leaves = if far >= right.x { right.y } else { left.y + (far - left.x) * slope };
        let middle = (near + far) / 2.0;
        let passage = Passage {
            low: floor((enters.min(leaves) + GRAZE_MM) * per_unit),
            high: -floor((GRAZE_MM - enters.max(leaves)) * per_unit),
            winding: if left.x <= middle && middle < right.x { direction } else { 0 },
        };
        found.push((strip, passage));
    }
}

/// `f64::floor` is a library call on baseline x86-64, and this is the rasteriser's inner loop.
fn floor(value: f64) -> i32 {
    let truncated = value as i32;
    truncated.saturating_sub(i32::from(f64::from(truncated) > value))
}

/// A counting sort: the passages in order of strip, and where each strip's end.
fn by_strip(found: &[(usize, Passage)], strips: usize) -> (Vec<Passage>, Vec<usize>) {
    let mut next = vec![0; strips];
    for &(strip, _) in found {
        next[strip] += 1;
    }
    let mut start = 0;
    for slot in &mut next {
        start += std::mem::replace(slot, start);
    }
    let mut sorted = vec![Passage::default(); found.len()];
    for &(strip, passage) in found {
        sorted[next[strip]] = passage;
        next[strip] += 1;
    }
    (sorted, next)
}

//! SABGA's view of a piece and of a hide: square cells, in lines.

use std::ops::Range;

use super::Runs;

/// A longer run is split into several [`Bar`]s.
pub(super) const LONGEST_BAR: i32 = 256;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Cell {
    pub line: usize,
    pub along: usize,
}

/// Cells in one line that a piece needs.
#[derive(Debug, Clone, Copy)]
pub(super) struct Bar {
    pub line: u32,
    pub start: u32,
    pub length: u16,
    /// Which of the boards in [`Cells::first_fit`] must have them free.
    pub board: u16,
}

/// The cells that a piece touches at one angle.
#[derive(Debug, Clone)]
pub struct Stamp {
    pub lines: usize,
    pub width: usize,
    /// Bars that lie far apart come first, since together they rule out the most places.
    pub(super) bars: Vec<Bar>,
}

impl Stamp {
    /// Each layer names its board. Those on board 0 are the cells that the piece claims.
    pub fn new(layers: &[(usize, Runs)]) -> Self {
        let mut bars = Vec::new();
        for (board, runs) in layers {
            for (line, strip) in runs.strips().enumerate() {
                for run in strip {
                    bars.extend((run.low.max(0)..run.high).step_by(LONGEST_BAR as usize).map(|start| Bar {
                        line: line as u32,
                        start: start as u32,
                        length: (run.high - start).min(LONGEST_BAR) as u16,
                        board: *board as u16,
                    }));
                }
            }
        }
        let lines = bars.iter().map(|bar| bar.line as usize + 1).max().unwrap_or(1);
        let width = bars.iter().map(|bar| bar.start as usize + usize::from(bar.length)).max().unwrap_or(1);
        let spread = |bar: &Bar| if bar.line as usize + 1 == lines { 0 } else { bar.line.reverse_bits() };
        bars.sort_by_key(|bar| (spread(bar), bar.board));
        Self { lines, width, bars }
    }

    /// Each line and stretch of cells that the piece claims when it lies `at`.
    pub(super) fn claims(&self, at: Cell) -> impl Iterator<Item = (usize, Range<usize>)> {
        self.bars.iter().filter(|bar| bar.board == 0).map(move |bar| {
            let start = at.along + bar.start as usize;
            (at.line + bar.line as usize, start..start + usize::from(bar.length))
        })
    }
}

/// The free cells of a hide.
pub trait Cells: Clone + Send + Sync {
    fn new(blocked: &Runs, lines: usize, width: usize) -> Self;

    /// Undoes every claim made since `self` was cloned from `fresh`.
    fn restore(&mut self, fresh: &Self);

    fn claim(&mut self, stamp: &Stamp, at: Cell);

    /// The first place, line by line, where the stamp is clear on all its boards and is `wanted`.
    /// The boards are all of one size.
    fn first_fit(
        boards: &[&Self],
        stamp: &Stamp,
        lines: Range<usize>,
        wanted: impl Fn(Cell) -> bool,
    ) -> Option<Cell>;
}

//! A hide as bits, with tables that say "the next 1, 2, 4 … cells are free".

use std::ops::Range;

use super::cells::{Cell, Cells, LONGEST_BAR, Stamp};
use super::{Instructions, Runs, line_scan};

/// Rows for each line. Two overlapping spans of the last row cover the longest bar.
pub(super) const ROWS: usize = LONGEST_BAR.ilog2() as usize;
/// The scan reads whole vectors, so it may look this many words past the last row.
pub(super) const OVERREAD: usize = 8;

#[derive(Debug, Clone)]
pub struct Board {
    pub(super) lines: usize,
    pub(super) width: usize,
    /// In one row.
    pub(super) words: usize,
    /// In row `r` of a line, a set bit says that `2^r` cells are free from there on.
    pub(super) bits: Vec<u64>,
    pub(super) instructions: Instructions,
    claimed_lines: usize,
}

impl Board {
    fn block(&mut self, line: usize, cells: Range<usize>) {
        let rows = &mut self.bits[line * ROWS * self.words..][..ROWS * self.words];
        let last = cells.end - 1;
        for (power, row) in rows.chunks_exact_mut(self.words).enumerate() {
            let first = cells.start.saturating_sub((1 << power) - 1);
            let (before, after) = (!(u64::MAX << (first % 64)), !(u64::MAX >> (63 - last % 64)));
            match &mut row[first / 64..=last / 64] {
                [] => {}
                [only] => *only &= before | after,
                [head, between @ .., tail] => {
                    *head &= before;
                    between.iter_mut().for_each(|word| *word = 0);
                    *tail &= after;
                }
            }
        }
    }
}

impl Cells for Board {
    fn new(blocked: &Runs, lines: usize, width: usize) -> Self {
        let words = width.div_ceil(64).max(1);
        let bits = vec![u64::MAX; lines * ROWS * words + OVERREAD];
        let mut board =
            Self { lines, width, words, bits, instructions: Instructions::chosen(), claimed_lines: 0 };
        for (line, runs) in blocked.strips().take(lines).enumerate() {
            for run in runs {
                let cells = run.low.max(0) as usize..(run.high.max(0) as usize).min(width);
                if !cells.is_empty() {
                    board.block(line, cells);
                }
            }
        }
        board
    }

    fn restore(&mut self, fresh: &Self) {
        let changed = std::mem::take(&mut self.claimed_lines) * ROWS * self.words;
        self.bits[..changed].copy_from_slice(&fresh.bits[..changed]);
    }

    fn claim(&mut self, stamp: &Stamp, at: Cell) {
        self.claimed_lines = self.claimed_lines.max(at.line + stamp.lines);
        for (line, cells) in stamp.claims(at) {
            self.block(line, cells);
        }
    }

    fn first_fit(
        boards: &[&Self],
        stamp: &Stamp,
        lines: Range<usize>,
        wanted: impl Fn(Cell) -> bool,
    ) -> Option<Cell> {
        line_scan::first_fit(boards, stamp, lines, wanted)
    }
}

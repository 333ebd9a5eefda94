//! The paper's placement, as plain as it was published. Tests and benchmarks hold the kernel against it.

use std::ops::Range;

use super::Runs;
use super::cells::{Cell, Cells, Stamp};

/// A blocked cell stores how far along its line the blockage lasts; a free one stores 0.
#[derive(Debug, Clone)]
pub struct SkipBoard {
    lines: usize,
    width: usize,
    skips: Vec<u32>,
}

impl SkipBoard {
    fn block(&mut self, line: usize, cells: Range<usize>) {
        let skips = &mut self.skips[line * self.width..][..self.width];
        let mut lasts = skips.get(cells.end).copied().unwrap_or(0);
        for cell in (0..cells.end).rev() {
            if cell < cells.start && skips[cell] == 0 {
                break;
            }
            lasts += 1;
            skips[cell] = lasts;
        }
    }
}

impl Cells for SkipBoard {
    fn new(blocked: &Runs, lines: usize, width: usize) -> Self {
        let mut board = Self { lines, width, skips: vec![0; lines * width] };
        for (line, runs) in blocked.strips().take(lines).enumerate() {
            for run in runs.iter().filter(|run| run.high > 0 && run.low < width as i32) {
                board.block(line, run.low.max(0) as usize..(run.high as usize).min(width));
            }
        }
        board
    }

    fn restore(&mut self, fresh: &Self) {
        self.skips.copy_from_slice(&fresh.skips);
    }

    fn claim(&mut self, stamp: &Stamp, at: Cell) {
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
        let Self { lines: height, width, .. } = *boards[0];
        let clash = |at: Cell| {
            stamp.bars.iter().find_map(|bar| {
                let first = (at.line + bar.line as usize) * width + at.along + bar.start as usize;
                let skips = &boards[usize::from(bar.board)].skips[first..][..usize::from(bar.length)];
                skips.iter().copied().find(|&skip| skip > 0)
            })
        };
        for line in lines.take_while(|line| line + stamp.lines <= height) {
            let mut at = Cell { line, along: 0 };
            while at.along + stamp.width <= width {
                match clash(at) {
                    Some(skip) => at.along += skip as usize,
                    None if wanted(at) => return Some(at),
                    None => at.along += 1,
                }
            }
        }
        None
    }
}

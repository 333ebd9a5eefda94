//! Sums a map's cells under a shape, at every place of a small window at once.
//!
//! The map holds running totals up each column, so a run of any length costs two loads.

use super::Instructions;
use super::instructions::Set;
use super::lanes::{Lanes, Portable};

/// The places of a window along each side.
pub const WINDOW: usize = 16;
const ROWS_AT_ONCE: usize = 8;

/// Cells in one column: the places in a map of the total below them and of the total above.
pub type ColumnRun = [u32; 2];

/// The runs of a shape that count on one map.
pub struct MapRuns<'a> {
    /// It starts at the window's first place.
    pub totals: &'a [i16],
    pub runs: &'a [ColumnRun],
}

/// Which sums are of interest.
#[derive(Clone, Copy)]
pub struct SumBounds {
    pub whole: i16,
    /// For the first third of the first layer's runs, which stand for the rest. It rules most windows out early.
    pub third: i16,
}

/// The least sum within the bounds in a window, with its column and row. Sums saturate.
#[inline]
pub fn least_sum(
    instructions: Instructions,
    layers: &[MapRuns],
    stride: usize,
    bounds: SumBounds,
) -> Option<(i16, usize, usize)> {
    // SAFETY: an `Instructions` is only ever made for a set that this processor has.
    unsafe {
        match instructions.set() {
            Set::Portable => least_sum_with::<Portable>(layers, stride, bounds),
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => least_sum_avx2(layers, stride, bounds),
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
unsafe fn least_sum_avx2(
    layers: &[MapRuns],
    stride: usize,
    bounds: SumBounds,
) -> Option<(i16, usize, usize)> {
    // SAFETY: the caller has AVX2.
    unsafe { least_sum_with::<std::arch::x86_64::__m256i>(layers, stride, bounds) }
}

#[inline(always)]
unsafe fn least_sum_with<L: Lanes>(
    layers: &[MapRuns],
    stride: usize,
    bounds: SumBounds,
) -> Option<(i16, usize, usize)> {
    let (first, others) = layers.split_first()?;
    let (sample, rest) = first.runs.split_at(first.runs.len().div_ceil(3));
    let mut best: Option<(i16, usize, usize)> = None;
    for first_row in (0..WINDOW).step_by(ROWS_AT_ONCE) {
        // SAFETY: the caller has the instructions.
        unsafe {
            let mut sums = [[L::splat(0); ROWS_AT_ONCE]; 2];
            let (sums, start) = (&mut sums[..WINDOW / L::STRIPS], first_row * stride);
            if add_runs(sums, &first.totals[start..], sample, stride) >= bounds.third {
                continue;
            }
            let bound = best.map_or(bounds.whole, |(least, ..)| least);
            let mut least = add_runs(sums, &first.totals[start..], rest, stride);
            // The other layers only add.
            for layer in others {
                if least < bound {
                    least = add_runs(sums, &layer.totals[start..], layer.runs, stride);
                }
            }
            for place in (0..ROWS_AT_ONCE * sums.len()).take_while(|_| least < bound) {
                let (row, part) = (place / sums.len(), place % sums.len());
                if let Some(column) = sums[part][row].position(least) {
                    best = Some((least, part * L::STRIPS + column, first_row + row));
                    break;
                }
            }
        }
    }
    best
}

/// Returns the least of the sums.
#[inline(always)]
unsafe fn add_runs<L: Lanes>(
    sums: &mut [[L; ROWS_AT_ONCE]],
    totals: &[i16],
    runs: &[ColumnRun],
    stride: usize,
) -> i16 {
    let last_start =
        totals.len().checked_sub((ROWS_AT_ONCE - 1) * stride + WINDOW).expect("a window lies on its map");
    // SAFETY: the caller has the instructions, and no start is past the last one whose rows are in `totals`.
    unsafe {
        let mut lowest = L::splat(i16::MAX);
        for (part, sums) in sums.iter_mut().enumerate() {
            let mut rows = *sums;
            for &[below, above] in runs {
                let start =
                    |place: u32| totals.as_ptr().add((place as usize).min(last_start) + part * L::STRIPS);
                let (below, above) = (start(below), start(above));
                for (row, sum) in rows.iter_mut().enumerate() {
                    *sum = sum.plus(
                        L::load(above.add(row * stride)).wrapping_minus(L::load(below.add(row * stride))),
                    );
                }
            }
            for row in rows {
                lowest = lowest.min(row);
            }
            *sums = rows;
        }
        lowest.least()
    }
}

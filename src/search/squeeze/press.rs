//! Pulls the wall in on one hide, and upsets a layout that will not give.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::exchange::moving;
use super::floor::Bin;
use super::level::{Level, Piece, Window};
use super::table::{Effort, Table};
use crate::grid::Spot;
use crate::search::problem::LeatherIndex;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Manner {
    Brief,
    Stubborn,
    /// Two large pieces are swapped first.
    Upsetting,
}

pub enum Pressed {
    Clear(Vec<Piece>),
    /// As near to clear as they came, and their loss.
    Overlapping(Vec<Piece>, f32),
    /// Some piece is larger than the window.
    Impossible,
}

/// Fits a bin's pieces into its window, which has been narrowed.
pub fn press(level: &Level, bin: &Bin, manner: Manner, effort: &mut Effort) -> Pressed {
    let mut table = Table::empty(level, bin.leather, bin.window);
    let misfits = table.lay(&shifted(level, bin.leather, bin.window, &bin.pieces, effort));
    if !misfits.into_iter().all(|shape| table.add(shape, super::exchange::entering(), effort)) {
        return Pressed::Impossible;
    }
    if manner == Manner::Upsetting {
        upset(&mut table, effort);
    }
    let (patience, strikes) = if manner == Manner::Brief { (knob!(PATB, 30), 1) } else { (knob!(PATP, 100), knob!(STRIKES, 2) as usize) };
    match table.separate_stubbornly(patience as usize, strikes, moving(), effort) {
        true => Pressed::Clear(table.pieces().to_vec()),
        false => Pressed::Overlapping(table.pieces().to_vec(), table.loss()),
    }
}

/// Shifts the pieces on the wall's side of a random line by as much as they stick out of the window, so
/// that the overlap starts as one thin seam.
fn shifted(
    level: &Level,
    leather: LeatherIndex,
    window: Window,
    pieces: &[Piece],
    effort: &mut Effort,
) -> Vec<Piece> {
    let mut shifted = pieces.to_vec();
    let sizes: Vec<Spot> = pieces.iter().map(|&piece| level.size(leather, piece)).collect();
    let axes: [fn(&mut Spot) -> &mut i32; 2] = [|spot| &mut spot.x, |spot| &mut spot.y];
    for axis in axes {
        let along = |mut spot: Spot| *axis(&mut spot);
        let spans = || {
            pieces.iter().zip(&sizes).map(|(piece, &size)| (along(piece.at), along(piece.at) + along(size)))
        };
        let (low, high) = (along(window.min), along(window.max));
        let under = spans().map(|(start, _)| low - start).fold(0, i32::max);
        let over = spans().map(|(_, end)| end - high).fold(0, i32::max);
        let seam = effort.random.random_range(low..=high.max(low));
        for (piece, (start, end)) in shifted.iter_mut().zip(spans()) {
            *axis(&mut piece.at) += if (start + end) / 2 < seam { under } else { -over };
        }
    }
    shifted
}

/// Swaps two large pieces of different shapes.
fn upset(table: &mut Table, effort: &mut Effort) {
    let (level, leather, pieces) = (table.level, table.leather, table.pieces().to_vec());
    let area = |index: usize| level.problem[pieces[index].shape].area;
    let mut large: Vec<usize> = (0..pieces.len()).collect();
    large.sort_by(|&a, &b| area(b).total_cmp(&area(a)));
    let mut left = large.iter().map(|&index| area(index)).sum::<f64>() * knob!(LARGE, 0.75);
    large.retain(|&index| {
        left -= area(index);
        left + area(index) > 0.0
    });
    let Some(&first) = large.choose(&mut effort.random) else { return };
    let unlike: Vec<usize> =
        large.iter().copied().filter(|&other| pieces[other].shape != pieces[first].shape).collect();
    let second = unlike
        .choose(&mut effort.random)
        .copied()
        .unwrap_or_else(|| effort.random.random_range(0..pieces.len()));
    for (moving, target) in [(first, second), (second, first)] {
        let (from, to) = (level.size(leather, pieces[moving]), level.size(leather, pieces[target]));
        let at = Spot {
            x: pieces[target].at.x + (to.x - from.x) / 2,
            y: pieces[target].at.y + (to.y - from.y) / 2,
        };
        table.set(moving, Piece { at, ..pieces[moving] });
    }
}


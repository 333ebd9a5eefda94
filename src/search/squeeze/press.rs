//! Pulls the wall in on one hide.

use rand::RngExt;

use super::floor::Bin;
use super::level::{Level, Piece, Window};
use super::table::{Effort, Patience, Table};
use crate::grid::Spot;
use crate::search::problem::LeatherIndex;

const PASSES: usize = 30;

/// The bin's pieces, clear of each other within its narrowed window, if they can be made so.
pub fn press(level: &Level, bin: &Bin, effort: &mut Effort) -> Option<Vec<Piece>> {
    let mut table = Table::empty(level, bin.leather, bin.window);
    let misfits = table.lay(&shifted(level, bin.leather, bin.window, &bin.pieces, effort));
    let is_clear = misfits.into_iter().all(|shape| table.add(shape, effort))
        && table.separate(Patience::Passes(PASSES), effort);
    is_clear.then(|| table.pieces().to_vec())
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

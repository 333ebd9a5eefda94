//! Pulls the wall in on one hide, and upsets a layout that will not give.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::level::{Level, Piece, Window};
use super::table::{Effort, Table};
use crate::grid::Spot;
use crate::search::problem::LeatherIndex;

/// Shifts the pieces on the wall's side of a random line by as much as they stick out of the window, so
/// that the overlap starts as one thin seam.
pub fn shifted(
    level: &Level,
    leather: LeatherIndex,
    window: Window,
    pieces: &[Piece],
    effort: &mut Effort,
) -> Vec<Piece> {
    let mut shifted = pieces.to_vec();
    let sizes: Vec<Spot> = pieces.iter().map(|&piece| size(level, leather, piece)).collect();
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

/// The pieces that are wholly within the window, and the others.
pub fn split(
    level: &Level,
    leather: LeatherIndex,
    window: Window,
    pieces: &[Piece],
) -> (Vec<Piece>, Vec<Piece>) {
    pieces.iter().partition(|&&piece| {
        let (at, size) = (piece.at, size(level, leather, piece));
        window.min.x <= at.x
            && window.min.y <= at.y
            && at.x + size.x <= window.max.x
            && at.y + size.y <= window.max.y
    })
}

/// Swaps two large pieces of different shapes.
pub fn upset(table: &mut Table, effort: &mut Effort) {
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
        let (from, to) = (size(level, leather, pieces[moving]), size(level, leather, pieces[target]));
        let at = Spot {
            x: pieces[target].at.x + (to.x - from.x) / 2,
            y: pieces[target].at.y + (to.y - from.y) / 2,
        };
        table.set(moving, Piece { at, ..pieces[moving] });
    }
}

fn size(level: &Level, leather: LeatherIndex, piece: Piece) -> Spot {
    let footprint = &level.turned(piece.shape, &level.turns(piece.shape, leather), piece.turn).footprint;
    Spot { x: footprint.width, y: footprint.height }
}

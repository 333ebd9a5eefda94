//! One open hide with its pieces, and the ways to bring them within a narrower window.

use rand::RngExt;

use super::exchange::Exchange;
use super::level::{Level, Piece, Window};
use super::table::{Effort, Patience, Table};
use crate::grid::Spot;
use crate::search::problem::{LeatherIndex, ShapeIndex};

/// Before any piece is put out, and after each.
const FIRST_PATIENCE: Patience = Patience::Passes(30);
const LATER_PATIENCE: Patience = Patience::Passes(3);

#[derive(Debug, Clone)]
pub struct Bin {
    pub leather: LeatherIndex,
    pub window: Window,
    pub pieces: Vec<Piece>,
}

/// A bin with no overlap.
pub struct Cleared {
    pub bin: Bin,
    /// How many of each bundle had to go.
    pub put_out: Vec<usize>,
}

impl Bin {
    /// Puts out `off`, and as many more as it takes.
    pub fn cleared(self, level: &Level, mut off: Vec<ShapeIndex>, effort: &mut Effort) -> Cleared {
        let prices: Vec<f64> = level.problem.bundles.iter().map(|bundle| bundle.worth).collect();
        let table = Table::empty(level, self.leather, self.window);
        let mut exchange = Exchange { table, pool: vec![0; prices.len()], prices: &prices };
        off.extend(exchange.table.lay(&self.pieces));
        exchange.put_out(off);
        if !exchange.table.separate(FIRST_PATIENCE, effort) {
            exchange.eject_until_clear(None, f64::INFINITY, LATER_PATIENCE, effort);
        }
        Cleared { bin: Self { pieces: exchange.table.pieces().to_vec(), ..self }, put_out: exchange.pool }
    }

    /// Less the pieces that stick out of the window.
    pub fn trimmed(self, level: &Level, effort: &mut Effort) -> Cleared {
        let (pieces, outside): (Vec<Piece>, Vec<Piece>) = self.pieces.iter().partition(|&&piece| {
            let (Window { min, max }, at, size) = (self.window, piece.at, level.size(self.leather, piece));
            min.x <= at.x && min.y <= at.y && at.x + size.x <= max.x && at.y + size.y <= max.y
        });
        Self { pieces, ..self }.cleared(level, outside.iter().map(|piece| piece.shape).collect(), effort)
    }

    /// Pushed into the window, less the pieces that then find no room.
    pub fn pressed(self, level: &Level, effort: &mut Effort) -> Cleared {
        Self { pieces: self.shifted(level, effort), ..self }.cleared(level, Vec::new(), effort)
    }

    /// Every piece, pushed into the window and clear of the others, if they can be made so.
    pub fn pressed_whole(&self, level: &Level, effort: &mut Effort) -> Option<Vec<Piece>> {
        let mut table = Table::empty(level, self.leather, self.window);
        let misfits = table.lay(&self.shifted(level, effort));
        let is_clear = misfits.into_iter().all(|shape| table.add(shape, effort))
            && table.separate(FIRST_PATIENCE, effort);
        is_clear.then(|| table.pieces().to_vec())
    }

    /// Shifts the pieces on the wall's side of a random line by as much as they stick out of the window, so
    /// that the overlap starts as one thin seam.
    fn shifted(&self, level: &Level, effort: &mut Effort) -> Vec<Piece> {
        let Self { leather, window, ref pieces } = *self;
        let mut shifted = pieces.to_vec();
        let sizes: Vec<Spot> = pieces.iter().map(|&piece| level.size(leather, piece)).collect();
        let axes: [fn(&mut Spot) -> &mut i32; 2] = [|spot| &mut spot.x, |spot| &mut spot.y];
        for axis in axes {
            let along = |mut spot: Spot| *axis(&mut spot);
            let spans = || {
                pieces
                    .iter()
                    .zip(&sizes)
                    .map(|(piece, &size)| (along(piece.at), along(piece.at) + along(size)))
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
}

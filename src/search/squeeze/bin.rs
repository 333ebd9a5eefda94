//! One open hide with its pieces, and the ways to bring them within a narrower window.

use rand::RngExt;

use super::exchange::Exchange;
use super::resolution::{Resolution, StripPiece, Window};
use super::separator::{Patience, Separator};
use crate::grid::Spot;
use crate::search::problem::{OfferIndex, ShapeIndex};
use crate::search::runner::TaskContext;

/// Before any piece is put out, and after each.
const FIRST_PATIENCE: Patience = Patience::Passes(30);
const LATER_PATIENCE: Patience = Patience::Passes(3);

/// A bin is the part of a hide that may be used, with the pieces on it.
#[derive(Debug, Clone)]
pub struct Bin {
    pub hide: OfferIndex,
    pub window: Window,
    pub pieces: Vec<StripPiece>,
}

/// A bin with no overlap.
pub struct Cleared {
    pub bin: Bin,
    /// How many of each bundle had to go.
    pub put_out: Vec<usize>,
}

impl Bin {
    /// Puts out `off`, and as many more as it takes.
    pub fn cleared(
        self,
        resolution: &Resolution,
        mut off: Vec<ShapeIndex>,
        context: &mut TaskContext,
    ) -> Cleared {
        let prices: Vec<f64> = resolution.problem.bundles.iter().map(|bundle| bundle.worth).collect();
        let separator = Separator::empty(resolution, self.hide, self.window);
        let mut exchange = Exchange { separator, pool: vec![0; prices.len()], prices: &prices };
        off.extend(exchange.separator.lay(&self.pieces));
        exchange.put_out(off);
        if !exchange.separator.separate(FIRST_PATIENCE, context) {
            exchange.eject_until_clear(None, f64::INFINITY, LATER_PATIENCE, context);
        }
        Cleared { bin: Self { pieces: exchange.separator.pieces().to_vec(), ..self }, put_out: exchange.pool }
    }

    /// Less the pieces that stick out of the window.
    pub fn trimmed(self, resolution: &Resolution, context: &mut TaskContext) -> Cleared {
        let (pieces, outside): (Vec<StripPiece>, Vec<StripPiece>) = self.pieces.iter().partition(|&&piece| {
            let (Window { min, max }, at, size) = (self.window, piece.at, resolution.size(self.hide, piece));
            min.x <= at.x && min.y <= at.y && at.x + size.x <= max.x && at.y + size.y <= max.y
        });
        Self { pieces, ..self }.cleared(
            resolution,
            outside.iter().map(|piece| piece.shape).collect(),
            context,
        )
    }

    /// Pushed into the window, less the pieces that then find no room.
    pub fn pressed(self, resolution: &Resolution, context: &mut TaskContext) -> Cleared {
        Self { pieces: self.shifted(resolution, context), ..self }.cleared(resolution, Vec::new(), context)
    }

    /// Every piece, pushed into the window and clear of the others, if they can be made so.
    pub fn pressed_whole(
        &self,
        resolution: &Resolution,
        context: &mut TaskContext,
    ) -> Option<Vec<StripPiece>> {
        let mut separator = Separator::empty(resolution, self.hide, self.window);
        let misfits = separator.lay(&self.shifted(resolution, context));
        let is_clear = misfits.into_iter().all(|shape| separator.add(shape, context))
            && separator.separate(FIRST_PATIENCE, context);
        is_clear.then(|| separator.pieces().to_vec())
    }

    /// Shifts the pieces on the wall's side of a random line by as much as they stick out of the window, so
    /// that the overlap starts as one thin seam.
    fn shifted(&self, resolution: &Resolution, context: &mut TaskContext) -> Vec<StripPiece> {
        let Self { hide, window, ref pieces } = *self;
        let mut shifted = pieces.to_vec();
        let sizes: Vec<Spot> = pieces.iter().map(|&piece| resolution.size(hide, piece)).collect();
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
            let seam = context.random.random_range(low..=high.max(low));
            for (piece, (start, end)) in shifted.iter_mut().zip(spans()) {
                *axis(&mut piece.at) += if (start + end) / 2 < seam { under } else { -over };
            }
        }
        shifted
    }
}

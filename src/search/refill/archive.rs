//! The good fillings that a hide has had, since annealing wanders off from each and the prices change which is best.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::load::Load;
use super::prices::Prices;
use crate::search::problem::ShapeIndex;
use crate::search::rigid::RigidPiece;

/// An archive holds about so many pieces, in no fewer than so many fillings.
const MOST_PIECES: usize = 8000;
const LEAST_FILLINGS: usize = 32;

/// How many of each shape a filling holds, without the shapes that it lacks.
pub type Tally = Arc<[(ShapeIndex, u16)]>;

/// The pieces that a hide once held.
#[derive(Clone)]
pub struct PastFilling {
    pub tally: Tally,
    pub pieces: Arc<[RigidPiece]>,
}

impl PastFilling {
    pub fn of(load: &Load) -> Self {
        let counts = (0..).map(ShapeIndex).zip(load.counts.iter().map(|&count| count as u16));
        Self {
            tally: counts.filter(|&(_, count)| count > 0).collect(),
            pieces: load.pieces.as_slice().into(),
        }
    }
}

/// One hide's past fillings, with only the latest of those that hold the same.
#[derive(Default, Clone)]
pub struct Archive {
    pub fillings: Vec<PastFilling>,
    places: BTreeMap<Tally, usize>,
}

impl Archive {
    /// A full archive drops the quarter that is worth least.
    pub fn add(&mut self, load: &Load, prices: &Prices) {
        let filling = PastFilling::of(load);
        let place = *self.places.entry(filling.tally.clone()).or_insert(self.fillings.len());
        match self.fillings.get_mut(place) {
            Some(twin) => *twin = filling,
            None => self.fillings.push(filling),
        }
        if self.fillings.len() > LEAST_FILLINGS && self.fillings.len() * load.pieces.len() > MOST_PIECES {
            let value = |filling: &PastFilling| -> f64 {
                filling.pieces.iter().map(|piece| prices.prices[piece.shape.0]).sum()
            };
            self.fillings.sort_by_cached_key(|filling| Reverse(value(filling) as u64));
            self.fillings.truncate(self.fillings.len() * 3 / 4);
            self.places = self.fillings.iter().map(|filling| filling.tally.clone()).zip(0..).collect();
        }
    }
}

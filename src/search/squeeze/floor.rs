//! The hides that are open, each with clear pieces on it, and the pieces that wait for a place.

use rand::RngExt;
use rayon::prelude::*;

use super::exchange::Exchange;
use super::level::{Level, Piece, Window};
use super::table::{Effort, Table};
use crate::search::problem::LeatherIndex;
use crate::search::random;
use crate::search::solution::{Placed, Solution};

#[derive(Debug, Clone)]
pub struct Bin {
    pub leather: LeatherIndex,
    pub window: Window,
    pub pieces: Vec<Piece>,
}

impl Bin {
    pub fn table<'a>(&self, level: &'a Level) -> Table<'a> {
        let mut table = Table::empty(level, self.leather, self.window);
        table.lay(&self.pieces);
        table
    }
}

#[derive(Clone)]
pub struct Floor<'a> {
    pub level: &'a Level<'a>,
    /// In order of hide.
    pub bins: Vec<Bin>,
    /// How many of each bundle wait.
    pub pool: Vec<usize>,
    /// For each bundle, how much its price has risen by waiting.
    premiums: Vec<f64>,
    /// The hides that tasks are now working on.
    busy: Vec<LeatherIndex>,
}

/// An attempt to work waiting pieces into one bin.
pub struct Visit {
    bin: Bin,
    pool: Vec<usize>,
    prices: Vec<f64>,
}

pub struct Visited {
    visit: Visit,
    /// The bin's pieces and the pool, if the attempt succeeded.
    result: Option<(Vec<Piece>, Vec<usize>)>,
}

impl Visit {
    pub fn run(self, level: &Level, effort: &mut Effort) -> Visited {
        let mut exchange =
            Exchange { table: self.bin.table(level), pool: self.pool.clone(), prices: &self.prices };
        let result = exchange.attempt(effort).then(|| (exchange.table.pieces().to_vec(), exchange.pool));
        Visited { visit: self, result }
    }
}

impl<'a> Floor<'a> {
    /// The solution on this level, with whole hides. Pieces that the coarser rounding leaves no room for wait.
    pub fn new(level: &'a Level, solution: &Solution, is_cancelled: &(dyn Fn() -> bool + Sync)) -> Self {
        let problem = level.problem;
        let prices: Vec<f64> = problem.bundles.iter().map(|bundle| bundle.worth).collect();
        let load = |leather: LeatherIndex| {
            let pieces: Vec<Piece> = solution
                .pieces
                .iter()
                .filter(|placed| placed.leather == leather)
                .map(|&placed| level.piece(placed))
                .collect();
            let window = level.window(leather, None);
            let mut exchange = Exchange {
                table: Table::empty(level, leather, window),
                pool: vec![0; prices.len()],
                prices: &prices,
            };
            let misfits = exchange.table.lay(&pieces);
            exchange.put_out(misfits);
            exchange.eject_until_clear(
                None,
                f64::INFINITY,
                &mut Effort { random: random(0, 0), positions: 0, is_cancelled },
            );
            (Bin { leather, window, pieces: exchange.table.pieces().to_vec() }, exchange.pool)
        };
        let is_open = |&leather: &LeatherIndex| {
            problem[leather].pinned.is_some()
                || solution.pieces.iter().any(|placed| placed.leather == leather)
        };
        let open: Vec<LeatherIndex> = problem.leather_indices().filter(is_open).collect();
        let (bins, pools): (Vec<_>, Vec<_>) = open.into_par_iter().map(load).unzip();
        let pool = (0..prices.len()).map(|bundle| pools.iter().map(|pool| pool[bundle]).sum()).collect();
        Self { level, bins, pool, premiums: vec![1.0; prices.len()], busy: Vec::new() }
    }

    pub fn is_pool_empty(&self) -> bool {
        self.pool.iter().all(|&count| count == 0)
    }

    pub fn placed(&self) -> Vec<Placed> {
        self.bins
            .iter()
            .flat_map(|bin| bin.pieces.iter().map(|&piece| self.level.placed(bin.leather, piece)))
            .collect()
    }

    pub fn bin(&mut self, leather: LeatherIndex) -> &mut Bin {
        let place = self.bins.binary_search_by_key(&leather, |bin| bin.leather).unwrap_or_else(|place| {
            self.bins
                .insert(place, Bin { leather, window: self.level.window(leather, None), pieces: Vec::new() });
            place
        });
        &mut self.bins[place]
    }

    /// Closes every bin but these. Their pieces wait.
    pub fn keep_only(&mut self, hides: &[LeatherIndex]) {
        let problem = self.level.problem;
        for bin in self.bins.extract_if(.., |bin| !hides.contains(&bin.leather)) {
            let mut counts = vec![0; problem.bundles.len()];
            bin.pieces.iter().for_each(|piece| counts[problem[piece.shape].bundle] += 1);
            for ((waiting, count), bundle) in self.pool.iter_mut().zip(counts).zip(&problem.bundles) {
                *waiting += count / bundle.members.len();
            }
        }
    }

    /// Goes back to an earlier floor, but keeps what has been learnt of prices.
    pub fn revert(&mut self, earlier: &Self) {
        self.bins.clone_from(&earlier.bins);
        self.pool.clone_from(&earlier.pool);
    }

    /// A visit to a bin that no task is working on, if there is one. `values` are the prices before waiting.
    pub fn visit(&mut self, values: &[f64], effort: &mut Effort) -> Visit {
        let mut draw = || &self.bins[effort.random.random_range(0..self.bins.len())];
        let first = draw();
        let bin = [first]
            .into_iter()
            .chain((0..8).map(|_| draw()))
            .find(|bin| !self.busy.contains(&bin.leather))
            .unwrap_or(first);
        self.busy.push(bin.leather);
        let prices = values.iter().zip(&self.premiums).map(|(value, premium)| value * premium).collect();
        Visit { bin: bin.clone(), pool: self.pool.clone(), prices }
    }

    /// Takes the result unless the bin has changed since, or its pieces have gone elsewhere. True if it did.
    pub fn take(&mut self, Visited { visit, result }: Visited) -> bool {
        if let Some(place) = self.busy.iter().position(|&leather| leather == visit.bin.leather) {
            self.busy.swap_remove(place);
        }
        let (rise, fade) =
            (knob!(RISE, 0.1) / self.bins.len() as f64, knob!(FADE, 0.002) / self.bins.len() as f64);
        for (premium, &waiting) in self.premiums.iter_mut().zip(&self.pool) {
            *premium = if waiting > 0 {
                (*premium + rise).min(knob!(CAP, 50))
            } else {
                *premium - (*premium - 1.0) * fade
            };
        }
        let Some((pieces, left)) = result else { return false };
        let is_same = |bin: &&mut Bin| {
            (bin.leather, bin.window) == (visit.bin.leather, visit.bin.window)
                && bin.pieces == visit.bin.pieces
        };
        let pool = self
            .pool
            .iter()
            .zip(left)
            .zip(visit.pool)
            .map(|((now, left), was)| (now + left).checked_sub(was))
            .collect();
        let (Some(bin), Some(pool)) = (self.bins.iter_mut().find(is_same), pool) else { return false };
        (bin.pieces, self.pool) = (pieces, pool);
        true
    }
}

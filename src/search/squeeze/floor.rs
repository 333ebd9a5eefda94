//! The hides that are open, each with clear pieces on it, and the pieces that wait for a place.

use rand::RngExt;
use rayon::prelude::*;

use super::exchange::{Exchange, value_of};
use super::level::{Level, Piece, Window};
use super::table::{Effort, Patience, Table};
use crate::search::problem::{LeatherIndex, Problem, ShapeIndex};
use crate::search::random;
use crate::search::solution::{Placed, Solution};

/// With each round of visits to all the bins, a waiting bundle's premium rises by this much,
const PREMIUM_RISE: f64 = 0.06;
/// and that of any other loses this share of what it has risen.
const PREMIUM_FADE: f64 = 0.004;
const MOST_PREMIUM: f64 = 50.0;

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

    /// The bin with no overlap, and how many of each bundle that puts out; `off` are out already.
    fn cleared(self, level: &Level, mut off: Vec<ShapeIndex>, effort: &mut Effort) -> (Self, Vec<usize>) {
        let prices: Vec<f64> = level.problem.bundles.iter().map(|bundle| bundle.worth).collect();
        let table = Table::empty(level, self.leather, self.window);
        let mut exchange = Exchange { table, pool: vec![0; prices.len()], prices: &prices };
        off.extend(exchange.table.lay(&self.pieces));
        exchange.put_out(off);
        exchange.eject_until_clear(None, f64::INFINITY, Patience::Passes(20), effort);
        (Self { pieces: exchange.table.pieces().to_vec(), ..self }, exchange.pool)
    }

    /// The bin less the pieces that stick out of its window, and how many of each bundle that puts out.
    pub fn trimmed(self, level: &Level, effort: &mut Effort) -> (Self, Vec<usize>) {
        let (pieces, outside): (Vec<Piece>, Vec<Piece>) = self.pieces.iter().partition(|&&piece| {
            let (Window { min, max }, at, size) = (self.window, piece.at, level.size(self.leather, piece));
            min.x <= at.x && min.y <= at.y && at.x + size.x <= max.x && at.y + size.y <= max.y
        });
        Self { pieces, ..self }.cleared(level, outside.iter().map(|piece| piece.shape).collect(), effort)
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
    /// The bin's pieces, if the attempt succeeded.
    result: Option<Vec<Piece>>,
}

impl Visit {
    pub fn run(self, level: &Level, effort: &mut Effort) -> Visited {
        let mut exchange =
            Exchange { table: self.bin.table(level), pool: self.pool.clone(), prices: &self.prices };
        let result = exchange.attempt(effort).then(|| exchange.table.pieces().to_vec());
        Visited { visit: self, result }
    }
}

impl<'a> Floor<'a> {
    /// The solution on this level, with whole hides. Pieces that the coarser rounding leaves no room for wait.
    pub fn new(level: &'a Level, solution: &Solution, is_cancelled: &(dyn Fn() -> bool + Sync)) -> Self {
        let problem = level.problem;
        let load = |leather: LeatherIndex| {
            let here = solution.pieces.iter().filter(|placed| placed.leather == leather);
            let bin = Bin {
                leather,
                window: level.window(leather, None),
                pieces: here.map(|&placed| level.piece(placed)).collect(),
            };
            bin.cleared(level, Vec::new(), &mut Effort { random: random(0, 0), positions: 0, is_cancelled })
        };
        let is_open = |&leather: &LeatherIndex| {
            problem[leather].pinned.is_some()
                || solution.pieces.iter().any(|placed| placed.leather == leather)
        };
        let open: Vec<LeatherIndex> = problem.leather_indices().filter(is_open).collect();
        let (bins, pools): (Vec<_>, Vec<_>) = open.into_par_iter().map(load).unzip();
        let pool =
            (0..problem.bundles.len()).map(|bundle| pools.iter().map(|pool| pool[bundle]).sum()).collect();
        Self { level, bins, pool, premiums: vec![1.0; problem.bundles.len()], busy: Vec::new() }
    }

    /// A copy for one task to work on alone.
    pub fn fork(&self) -> Self {
        Self { busy: Vec::new(), ..self.clone() }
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

    pub fn replace(&mut self, (bin, put_out): (Bin, Vec<usize>)) {
        self.pool.iter_mut().zip(put_out).for_each(|(waiting, more)| *waiting += more);
        let leather = bin.leather;
        *self.bin(leather) = bin;
    }

    /// Opens these hides in full, and closes all others, whose pieces then wait. A roll keeps its length.
    pub fn open_only(&mut self, hides: &[LeatherIndex]) {
        for &hide in hides.iter().filter(|&&hide| !self.level.problem[hide].is_roll()) {
            self.bin(hide).window = self.level.window(hide, None);
        }
        for bin in self.bins.extract_if(.., |bin| !hides.contains(&bin.leather)) {
            let closed = bundles_among(self.level.problem, &bin.pieces);
            self.pool.iter_mut().zip(closed).for_each(|(waiting, more)| *waiting += more);
        }
    }

    /// Takes over the bins and the pool of another floor, but keeps what has been learnt of prices.
    pub fn adopt(&mut self, other: &Self) {
        self.bins.clone_from(&other.bins);
        self.pool.clone_from(&other.pool);
    }

    /// What the waiting pieces are worth. `values` are their prices before waiting.
    pub fn waiting_value(&self, values: &[f64]) -> f64 {
        value_of(&self.pool, values)
    }

    /// A visit to one of `among`, or of all bins if that is empty; if it can, to one that no task is working on.
    pub fn visit(&mut self, among: &[LeatherIndex], values: &[f64], effort: &mut Effort) -> Visit {
        let open: Vec<&Bin> =
            self.bins.iter().filter(|bin| among.is_empty() || among.contains(&bin.leather)).collect();
        let idle: Vec<&Bin> = open.iter().copied().filter(|bin| !self.busy.contains(&bin.leather)).collect();
        let choice = if idle.is_empty() { open } else { idle };
        let bin = choice[effort.random.random_range(0..choice.len())];
        self.busy.push(bin.leather);
        let prices = values.iter().zip(&self.premiums).map(|(value, premium)| value * premium).collect();
        Visit { bin: bin.clone(), pool: self.pool.clone(), prices }
    }

    /// Takes the result, unless its pieces have gone elsewhere or another task has filled the bin better.
    /// True if it did.
    pub fn take(&mut self, Visited { visit, result }: Visited, is_wanted: bool) -> bool {
        if let Some(place) = self.busy.iter().position(|&leather| leather == visit.bin.leather) {
            self.busy.swap_remove(place);
        }
        let (rise, fade) = (PREMIUM_RISE / self.bins.len() as f64, PREMIUM_FADE / self.bins.len() as f64);
        for (premium, &waiting) in self.premiums.iter_mut().zip(&self.pool) {
            *premium = if waiting > 0 {
                (*premium + rise).min(MOST_PREMIUM)
            } else {
                *premium - (*premium - 1.0) * fade
            };
        }
        let is_same = |bin: &&mut Bin| (bin.leather, bin.window) == (visit.bin.leather, visit.bin.window);
        let (Some(pieces), Some(bin)) = (result.filter(|_| is_wanted), self.bins.iter_mut().find(is_same))
        else {
            return false;
        };
        let [old, new] = [&bin.pieces, &pieces].map(|pieces| bundles_among(self.level.problem, pieces));
        let pool = self
            .pool
            .iter()
            .zip(&old)
            .zip(&new)
            .map(|((waiting, old), new)| (waiting + old).checked_sub(*new))
            .collect();
        let is_better =
            bin.pieces == visit.bin.pieces || value_of(&new, &visit.prices) > value_of(&old, &visit.prices);
        let (Some(pool), true) = (pool, is_better) else { return false };
        (bin.pieces, self.pool) = (pieces, pool);
        true
    }
}

/// How many of each bundle these pieces make.
fn bundles_among(problem: &Problem, pieces: &[Piece]) -> Vec<usize> {
    let mut counts = vec![0; problem.bundles.len()];
    pieces.iter().for_each(|piece| counts[problem[piece.shape].bundle] += 1);
    counts.iter().zip(&problem.bundles).map(|(count, bundle)| count / bundle.members.len()).collect()
}

//! An order of hides, an order of bundles, and an angle for each piece.

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::search::Random;
use crate::search::problem::{OfferIndex, Problem};

/// One bundle to place: a gene.
pub struct Unit {
    pub bundle: usize,
    /// Its members' places in [`Chromosome::angles`].
    pub angles: Range<usize>,
}

pub fn units(problem: &Problem) -> Vec<Unit> {
    let mut units: Vec<Unit> = Vec::new();
    for (index, bundle) in problem.bundles.iter().enumerate() {
        for _ in 0..bundle.count {
            let first = units.last().map_or(0, |unit| unit.angles.end);
            units.push(Unit { bundle: index, angles: first..first + bundle.members.len() });
        }
    }
    units
}

/// A chromosome says in which order hides and bundles are taken, and at which angles.
#[derive(Debug, Clone, PartialEq)]
pub struct Chromosome {
    pub hides: Vec<usize>,
    pub order: Vec<usize>,
    /// A share of the way through the angles that the piece may take on whichever hide it lands.
    pub angles: Vec<u16>,
}

impl Chromosome {
    pub fn random(problem: &Problem, units: &[Unit], random: &mut Random) -> Self {
        let mut shuffled = |count: usize| {
            let mut places: Vec<usize> = (0..count).collect();
            places.shuffle(random);
            places
        };
        let (hides, order) = (shuffled(problem.hides.len()), shuffled(units.len()));
        Self { hides, order, angles: (0..problem.piece_count()).map(|_| random.random()).collect() }
    }

    /// Large pieces first and cheap hides first, each out of turn by up to `noise`.
    pub fn large_first(problem: &Problem, units: &[Unit], noise: f64, random: &mut Random) -> Self {
        let mut chromosome = Self::random(problem, units, random);
        let mut sort = |places: &mut [usize], key: &dyn Fn(usize) -> f64, noise: f64| {
            places
                .sort_by_cached_key(|&place| (key(place) * (1.0 + noise * random.random::<f64>())).to_bits());
        };
        sort(&mut chromosome.order, &|unit| 1.0 / problem.bundles[units[unit].bundle].worth, noise);
        let price = |hide: usize| {
            let hide = &problem[OfferIndex(hide)];
            if hide.pinned.is_some() { 0.0 } else { hide.rate }
        };
        sort(&mut chromosome.hides, &price, noise / 10.0);
        chromosome
    }

    /// Keeps what lies right of one cut among the hides and one among the pieces; the rest comes in
    /// `other`'s order, with its angles.
    pub fn crossed(&self, other: &Self, units: &[Unit], random: &mut Random) -> Self {
        let (hide_cut, piece_cut) =
            (random.random_range(0..=self.hides.len()), random.random_range(0..=self.order.len()));
        let mut angles = self.angles.clone();
        for &unit in &self.order[..piece_cut] {
            angles[units[unit].angles.clone()].copy_from_slice(&other.angles[units[unit].angles.clone()]);
        }
        Self {
            hides: cross(&self.hides, &other.hides, hide_cut),
            order: cross(&self.order, &other.order, piece_cut),
            angles,
        }
    }

    /// Swaps two hides and two pieces, and draws each angle anew with probability `rate`.
    pub fn mutated(&self, rate: f64, random: &mut Random) -> Self {
        let mut clone = self.clone();
        for places in [&mut clone.hides, &mut clone.order] {
            let count = places.len();
            places.swap(random.random_range(0..count), random.random_range(0..count));
        }
        for angle in &mut clone.angles {
            if random.random_bool(rate) {
                *angle = random.random();
            }
        }
        clone
    }
}

fn cross(first: &[usize], second: &[usize], cut: usize) -> Vec<usize> {
    let mut kept = vec![false; first.len()];
    first[cut..].iter().for_each(|&gene| kept[gene] = true);
    second.iter().filter(|&&gene| !kept[gene]).chain(&first[cut..]).copied().collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_child_keeps_the_right_of_the_cut_and_takes_the_rest_in_the_second_parents_order() {
        assert_eq!(super::cross(&[0, 1, 2, 3, 4], &[4, 2, 3, 0, 1], 3), [2, 0, 1, 3, 4]);
    }
}

//! Turns loads, which may hold too many of one shape and too few of another, into parts of a valid nest.
//!
//! The distance fields miss a tiny feature now and then, so each hide is put to the exact check.

use rayon::prelude::*;

use super::anneal::Annealer;
use super::load::Load;
use super::maps::Maps;
use super::prices::{Prices, Stiffness};
use crate::search::rigid::{RigidPiece, World, legal};
use crate::search::runner::TaskContext;
use crate::search::solution::{Placed, Solution};

/// A load is left out once less than this share of its value is still wanted.
const LEAST_WANTED: f64 = 0.7;
/// Each check prepares the patterns anew, so it takes several hides.
const HIDES_A_CHECK: usize = 8;

/// The loads in this order, for as long as most of their pieces are wanted, and with only those.
pub fn trimmed(world: &World, loads: &[Load], prices: &Prices) -> Vec<Load> {
    let (mut left, mut taken) = (prices.wanted.clone(), Vec::new());
    for load in loads {
        let is_wanted = |piece: &&RigidPiece| {
            left[piece.shape.0] -= 1.0;
            left[piece.shape.0] >= 0.0
        };
        let kept = Load::new(world, load.hide, load.pieces.iter().filter(is_wanted).copied().collect());
        if prices.value(&kept.counts) < LEAST_WANTED * prices.value(&load.counts) {
            break;
        }
        taken.push(kept);
    }
    taken
}

pub fn checked(world: &World, loads: &[Load]) -> Vec<Placed> {
    let check =
        |loads: &[Load]| legal(world.problem, loads.iter().flat_map(|load| load.placed(world)).collect());
    loads.par_chunks(HIDES_A_CHECK).flat_map_iter(check).collect()
}

/// A whole nest at once: the best loads, and the pieces that they lack swept onto the next hides.
pub fn completed(maps: &Maps, loads: &[Load], prices: &Prices, context: &mut TaskContext) -> Solution {
    let (world, taken) = (maps.world, trimmed(maps.world, loads, prices));
    let mut pieces = checked(world, &taken);
    for &Load { hide, .. } in &loads[taken.len()..] {
        let mut held = vec![0.0; prices.wanted.len()];
        pieces.iter().for_each(|piece| held[piece.shape.0] += 1.0);
        if held == prices.wanted || (context.is_cancelled)() {
            break;
        }
        let mut annealer = Annealer::new(maps, hide, Vec::new(), prices.quote(&held, Stiffness::HARD));
        annealer.fill(context);
        pieces.extend(checked(world, &[Load::new(world, hide, annealer.into_pieces())]));
    }
    Solution::new(world.problem, pieces)
}

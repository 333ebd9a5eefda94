//! Turns loads, which may hold too many of one shape and too few of another, into parts of a valid nest.

use super::anneal::Annealer;
use super::load::{Load, held};
use super::maps::Maps;
use super::prices::{Prices, Stiffness};
use crate::search::rigid::{RigidPiece, World, faulty};
use crate::search::runner::TaskContext;
use crate::search::solution::{Placed, Solution};

/// A load is left out once less than this share of its value is still wanted.
const LEAST_WANTED: f64 = 0.7;

/// The loads in this order, for as long as most of their pieces are wanted, and with only those.
pub fn trimmed<'a>(world: &World, loads: impl IntoIterator<Item = &'a Load>, prices: &Prices) -> Vec<Load> {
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
    check(world, &mut taken);
    taken
}

/// A whole nest at once: the best loads, and the pieces that they lack swept onto the next hides.
pub fn completed(maps: &Maps, loads: &[Load], prices: &Prices, context: &mut TaskContext) -> Solution {
    let world = maps.world;
    let mut taken = trimmed(world, loads, prices);
    for load in &loads[taken.len()..] {
        let (hide, held) = (load.hide, held(world, &taken));
        if held == prices.wanted || (context.is_cancelled)() {
            break;
        }
        let mut annealer = Annealer::new(maps, hide, Vec::new(), prices.quote(&held, Stiffness::HARD));
        annealer.fill(context);
        let mut filled = [Load::new(world, hide, annealer.into_pieces())];
        check(world, &mut filled);
        taken.extend(filled);
    }
    Solution::new(world.problem, taken.iter().flat_map(|load| load.placed(world)).collect())
}

/// Takes off each piece that the exact check faults, since the distance fields miss a tiny feature now and then.
fn check(world: &World, loads: &mut [Load]) {
    let placed: Vec<Placed> = loads.iter().flat_map(|load| load.placed(world)).collect();
    let (faulty, mut places) = (faulty(world.problem, &placed), 0..);
    for load in loads {
        load.set(
            load.pieces
                .iter()
                .zip(&mut places)
                .filter(|(_, place)| !faulty.contains(place))
                .map(|(piece, _)| *piece)
                .collect(),
        );
    }
}

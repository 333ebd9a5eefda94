//! The refill: fills each hide of a large order as a knapsack, under prices. docs/method.md describes it.

mod anneal;
mod archive;
mod candidates;
mod completion;
mod cover;
mod full_hides;
mod holes;
mod load;
mod maps;
mod placer;
mod potential;
mod prices;
mod pricing;
mod task;

use rayon::prelude::*;

use self::load::Load;
use self::maps::Maps;
use self::prices::Prices;
use self::pricing::Pricing;
use super::clock::Budget;
use super::incumbent::Incumbent;
use super::problem::{OfferIndex, Problem, Shape};
use super::rigid::{Precision, World};
use super::runner::{self, TaskContext};
use super::solution::{Placed, Solution};

/// Prices balance an order of so many pieces if it has the area of one hide, or of so many plain sheets.
const LEAST_PIECES: usize = 30;
const LEAST_SHEETS: f64 = 4.0;
/// An attempt looks at every piece of its hide, so it is slow among more than so many.
const MOST_PIECES_A_HIDE: f64 = 700.0;
/// The hides' maps may have this many cells in all, over all grades.
const MOST_MAP_CELLS: usize = 80_000_000;
/// What is left over is nested on at least so many of the best hides that are not full.
const SPARE_HIDES: usize = 6;
/// Leftovers differ in how well they nest, so up to so many covers are finished. Each is taken to need so many
/// positions for each hide, and so many times the square of the number of pieces that are left over.
const MOST_COVERS: usize = 10;
const COVER_POSITIONS_A_HIDE: f64 = 4e5;
const LEFTOVER_POSITIONS: f64 = 5e4;

/// Hides that are full, and others on which the few pieces left over are still to be nested.
pub struct Refilled {
    pub pieces: Vec<Placed>,
    pub spare_hides: Vec<OfferIndex>,
}

/// Whether the refill does better than the squeeze. It knows nothing of sets, repeats, rolls or priorities.
pub fn suits(problem: &Problem) -> bool {
    let (hides, pieces) = (problem.area_in_hides(), problem.piece_count());
    let are_sheets = problem.hides.iter().all(|hide| hide.is_plain);
    let priority = |shape: &Shape| problem.job[shape.item].priority;
    let may_be_short = 2.0 * hides > problem.hides.len() as f64;
    pieces >= LEAST_PIECES
        && hides >= if are_sheets { LEAST_SHEETS } else { 1.0 }
        && pieces as f64 / hides <= MOST_PIECES_A_HIDE
        && !(are_sheets && problem.shapes.iter().all(Shape::is_square_cornered))
        && problem.bundles.iter().all(|bundle| bundle.members.len() == 1 && bundle.home.is_none())
        && !problem.hides.iter().any(|hide| hide.is_roll())
        && !problem.has_matches()
        && !(may_be_short && problem.shapes.windows(2).any(|two| priority(&two[0]) != priority(&two[1])))
        && maps::cells(problem).saturating_mul(problem.hides.len() * problem.grades.len()) <= MOST_MAP_CELLS
}

/// As many results as `finishing` positions can nest the leftovers of, and at least one. The most promising is first.
/// It goes on from `resumed`, which may be empty.
pub fn run(
    problem: &Problem,
    resumed: &Solution,
    budget: Budget,
    finishing: f64,
    incumbent: &Incumbent,
) -> Vec<Refilled> {
    let world = &World::new(problem, Precision::Quick);
    let maps = &Maps::new(world);
    let best = incumbent.best();
    let first = best.as_deref().unwrap_or(resumed);
    let load = |hide: &OfferIndex| {
        let mut known_places = world.pieces_on(&first.pieces, *hide);
        known_places.retain(|piece| candidates::is_large(world, piece.shape));
        Load { known_places, ..Load::new(world, *hide, world.pieces_on(&resumed.pieces, *hide)) }
    };
    let loads = problem.hide_indices().collect::<Vec<_>>().par_iter().map(load).collect();
    let prices = Prices::new(problem, placeable(problem, first));
    let mut pricing = Pricing::new(world, loads, prices, incumbent);
    runner::run(&mut pricing, problem, budget, incumbent, |task, context| task.run(maps, context));
    pricing.settle();
    let covers = pricing.covers(MOST_COVERS, &mut TaskContext::alone(&|| incumbent.clock.is_stopped()));
    let left = problem.piece_count().saturating_sub(covers[0].iter().map(|load| load.pieces.len()).sum());
    let each = COVER_POSITIONS_A_HIDE * covers[0].len() as f64 + LEFTOVER_POSITIONS * (left as f64).powi(2);
    let covers = covers.par_iter().take(((finishing / each) as usize).max(1));
    covers.map(|cover| refilled(world, cover, &pricing)).collect()
}

fn refilled(world: &World, cover: &[Load], Pricing { prices, ranked, .. }: &Pricing) -> Refilled {
    let (problem, full) = (world.problem, completion::trimmed(world, cover, prices));
    let pieces = completion::checked(world, &full);
    let mut wanted =
        3.0 * (problem.area() - pieces.iter().map(|placed| problem[placed.shape].area).sum::<f64>());
    let is_empty = |hide: &OfferIndex| pieces.iter().all(|placed| placed.hide != *hide);
    let spare = ranked.iter().map(|&place| OfferIndex(place)).filter(is_empty).enumerate().take_while(
        |&(count, hide)| {
            let is_wanted = count < SPARE_HIDES || wanted > 0.0;
            wanted -= problem[hide].profile.total();
            is_wanted
        },
    );
    Refilled { spare_hides: spare.map(|(_, hide)| hide).collect(), pieces }
}

/// How many of each shape to aim for. A piece that fits nowhere would take the order's whole value in the end.
fn placeable(problem: &Problem, first: &Solution) -> Vec<f64> {
    let has_empty_hides =
        problem.hide_indices().any(|hide| first.pieces.iter().all(|piece| piece.hide != hide));
    let count = |shape: &Shape| {
        let (count, missing) = (problem.bundles[shape.bundle].count, first.missing[shape.bundle]);
        // The first layout takes large pieces first, so these did not just run out of room.
        let are_misfits =
            shape.area > problem.typical_size().powi(2) && (missing == count || has_empty_hides);
        (if are_misfits { count - missing } else { count }) as f64
    };
    problem.shapes.iter().map(count).collect()
}

/// From `first` to `last` by equal ratios, as `share` goes from 0 to 1.
fn between((first, last): (f32, f32), share: f64) -> f32 {
    first * (last / first).powf(share as f32)
}

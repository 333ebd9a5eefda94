//! Nests the pieces that a part of a nest leaves over, while that part stays as it is.

use super::incumbent::Incumbent;
use super::problem::{OfferIndex, Problem, Wanted};
use super::sabga;
use super::solution::{Placed, Solution, layouts};
use crate::model::{HideIndex, Nest};

/// `pieces`, and the rest of the order wherever one greedy pass finds room.
pub fn swept(problem: &Problem, pieces: Vec<Placed>) -> Solution {
    let hides: Vec<OfferIndex> = problem.hide_indices().collect();
    nested(problem, pieces, &hides, |_, first| first)
}

/// `pieces`, and the rest of the order on some of `hides`, as well as `search` can lay it from a first layout.
pub fn searched(
    problem: &Problem,
    pieces: Vec<Placed>,
    hides: &[OfferIndex],
    incumbent: &Incumbent,
    search: impl FnOnce(&Problem, &Incumbent),
) -> Solution {
    nested(problem, pieces, hides, |rest, first| incumbent.improved_apart(first, |inner| search(rest, inner)))
}

fn nested(
    problem: &Problem,
    pieces: Vec<Placed>,
    hides: &[OfferIndex],
    improve: impl FnOnce(&Problem, Solution) -> Solution,
) -> Solution {
    let part = Solution::new(problem, pieces);
    let fixed = Nest { layouts: layouts(problem, &part.pieces), ..Nest::default() };
    let hides: Vec<HideIndex> = hides.iter().map(|&hide| problem[hide].index).collect();
    let whole = || {
        let rest = Problem::new(problem.job, &fixed, &hides, Wanted::Order).ok()?;
        let best = improve(&rest, sabga::first_layout(&rest).ok()?);
        Some(Solution::from_nest(problem, &Nest { layouts: layouts(&rest, &best.pieces), ..Nest::default() }))
    };
    if part.is_complete() || hides.is_empty() { part } else { whole().unwrap_or(part) }
}

//! Chooses the searches that suit a problem, and shares the budget among them.

use super::clock::Budget;
use super::incumbent::Incumbent;
use super::problem::{OfferIndex, Problem};
use super::refill::Refilled;
use super::runner::TaskContext;
use super::solution::Solution;
use super::{Phase, plain, refill, rest, rigid, squeeze};

/// Each is a share of what is left of the budget when its turn comes.
const PLAIN_SHARE: f64 = 0.25;
const STOCK_TRIALS_SHARE: f64 = 0.25;
const SQUEEZE_SHARE: f64 = 0.99;
/// What follows the refill gets as much as so many hides do, within these shares,
const FINISHING_HIDES: f64 = 1.5;
const FINISHING_SHARE: (f64, f64) = (0.05, 0.45);
/// and at least the time that checking the refill's hides takes. If that leaves too little, there is no refill.
const CHECKING_SECONDS_A_HIDE: f64 = 0.02;
const LEAST_REFILL_SHARE: f64 = 0.4;
/// An order of fewer hides gives this share of that to its leftovers, and is then squeezed as a whole.
const REFINED_HIDES: f64 = 7.0;
const LEFTOVER_SHARE: f64 = 0.3;
/// With so few pieces, one that is hard to place can spoil a refill. So the squeeze has this share first.
const FEW_PIECES: usize = 70;
const FIRST_SQUEEZE_SHARE: f64 = 0.25;
/// So many rolls are tried by themselves, the most promising first.
const ROLLS_TO_TRY: usize = 4;

/// Offers the layouts that need no search.
pub fn plainly(problem: &Problem, budget: Budget, incumbent: &Incumbent) {
    let end = budget.share(incumbent.clock, PLAIN_SHARE).end;
    plain::offer_layouts(problem, incumbent, &mut TaskContext::alone(&|| incumbent.clock.is_past(end)));
}

/// Improves on the incumbent's best. `resumed` is the nest that the user asked to go on from.
pub fn run(problem: &Problem, resumed: &Solution, mut budget: Budget, incumbent: &Incumbent) {
    incumbent.status().phase = Phase::Squeeze;
    let hides = problem.area_in_hides();
    let seconds_left =
        if budget.count.is_some() { f64::INFINITY } else { budget.end - incumbent.clock.seconds() };
    let finishing = (FINISHING_HIDES / hides).clamp(FINISHING_SHARE.0, FINISHING_SHARE.1);
    let share = 1.0 - finishing.max(CHECKING_SECONDS_A_HIDE * hides / seconds_left.max(1e-9));
    if !refill::suits(problem) || share < LEAST_REFILL_SHARE {
        try_stock_apart(problem, &mut budget, incumbent);
        return squeeze_and_compact(problem, budget, incumbent);
    }
    if problem.piece_count() <= FEW_PIECES {
        incumbent
            .spend(&mut budget, FIRST_SQUEEZE_SHARE, |part| squeeze::run(problem, part, false, incumbent));
    }
    let Refilled { pieces, spare_hides } =
        incumbent.spend(&mut budget, share, |part| refill::run(problem, resumed, part, incumbent));
    let is_small = hides < REFINED_HIDES;
    let whole = incumbent.spend(&mut budget, if is_small { LEFTOVER_SHARE } else { 1.0 }, |part| {
        rest::searched(problem, pieces, &spare_hides, incumbent, |rest, inner| alone(rest, part, inner))
    });
    // Putting all the hides of a large order on strips takes a second, and is only worth it to place more.
    let is_worth_it = is_small || !whole.is_complete();
    incumbent.offer(whole);
    if is_worth_it && !budget.is_over(incumbent.clock, 0) {
        squeeze::refine(problem, budget, incumbent);
    }
}

/// For a part of the problem, which has a first layout.
fn alone(problem: &Problem, budget: Budget, incumbent: &Incumbent) {
    plainly(problem, budget, incumbent);
    squeeze_and_compact(problem, budget, incumbent);
}

fn squeeze_and_compact(problem: &Problem, budget: Budget, incumbent: &Incumbent) {
    squeeze::run(problem, budget.share(incumbent.clock, SQUEEZE_SHARE), false, incumbent);
    let is_late = || incumbent.clock.is_past(budget.end);
    let best = incumbent.best().filter(|_| !is_late());
    if let Some(compacted) =
        best.and_then(|best| rigid::compacted(problem, &best, &mut TaskContext::alone(&is_late)))
    {
        incumbent.offer(compacted);
    }
}

/// The squeeze never trades a roll for other stock, so each roll, and then all else, gets a short search alone.
fn try_stock_apart(problem: &Problem, budget: &mut Budget, incumbent: &Incumbent) {
    let (rolls, others): (Vec<OfferIndex>, Vec<OfferIndex>) =
        problem.hide_indices().partition(|&hide| problem[hide].is_roll());
    if rolls.is_empty() || problem.hides.len() == 1 || !problem.pinned.layouts.is_empty() {
        return;
    }
    let first = |roll: OfferIndex| {
        (
            rest::searched(problem, Vec::new(), &[roll], incumbent, |rest, inner| {
                plainly(rest, *budget, inner)
            }),
            roll,
        )
    };
    let mut rolls: Vec<(Solution, OfferIndex)> =
        rolls.into_iter().take_while(|_| !incumbent.clock.is_past(budget.end)).map(first).collect();
    rolls.sort_by(|a, b| a.0.score.order(b.0.score));
    let mut stocks: Vec<Vec<OfferIndex>> =
        rolls.iter().take(ROLLS_TO_TRY).map(|&(_, roll)| vec![roll]).collect();
    stocks.extend((!others.is_empty()).then_some(others));
    for stock in &stocks {
        let search = |part| {
            rest::searched(problem, Vec::new(), stock, incumbent, |rest, inner| alone(rest, part, inner))
        };
        incumbent.offer(incumbent.spend(budget, STOCK_TRIALS_SHARE / stocks.len() as f64, search));
    }
}

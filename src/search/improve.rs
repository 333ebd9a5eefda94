//! Chooses the searches that suit a problem, and shares the budget among them.

use super::clock::{Budget, Clock};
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
/// What a refill leaves over gets as much as so many hides do, within these shares,
const FINISHING_HIDES: f64 = 0.7;
const FINISHING_SHARE: (f64, f64) = (0.04, 0.45);
/// and at least the time that checking the refill's hides takes. If that leaves too little, there is no refill.
const CHECKING_SECONDS_A_HIDE: f64 = 0.02;
const LEAST_REFILL_SHARE: f64 = 0.4;
/// A refill of a small order settles within so many positions for each piece, and ends well or badly by chance.
/// So it is run afresh, in up to so many heats.
const HEAT_POSITIONS_A_PIECE: f64 = 3e6;
const MOST_HEATS: usize = 8;
/// An order of fewer hides is then squeezed as a whole, for this share.
const REFINED_HIDES: f64 = 7.0;
const REFINING_SHARE: f64 = 0.08;
/// So many rolls are tried by themselves, the most promising first.
const ROLLS_TO_TRY: usize = 4;

/// Offers the layouts that need no search.
pub fn plainly(problem: &Problem, budget: Budget, incumbent: &Incumbent) {
    let end = budget.share(incumbent.clock, PLAIN_SHARE).end;
    plain::offer_layouts(problem, incumbent, &mut TaskContext::alone(&|| incumbent.clock.is_past(end)));
}

/// The share of the budget that the refill would get, if it suits the problem and there is time for it.
pub fn refill_share(problem: &Problem, budget: Budget, clock: &Clock) -> Option<f64> {
    let hides = problem.area_in_hides();
    let seconds = if budget.count.is_some() { f64::INFINITY } else { budget.end - clock.seconds() };
    let finishing = (FINISHING_HIDES / hides).clamp(FINISHING_SHARE.0, FINISHING_SHARE.1);
    let share = 1.0 - finishing.max(CHECKING_SECONDS_A_HIDE * hides / seconds.max(1e-9));
    (refill::suits(problem) && share >= LEAST_REFILL_SHARE).then_some(share)
}

/// Improves on the incumbent's best by the squeeze.
pub fn by_squeeze(problem: &Problem, mut budget: Budget, incumbent: &Incumbent) {
    incumbent.status().phase = Phase::Squeeze;
    try_stock_apart(problem, &mut budget, incumbent);
    squeeze_and_compact(problem, budget, incumbent);
}

/// Improves on the incumbent's best by refills. `resumed` is the nest that the user asked to go on from.
pub fn by_refill(
    problem: &Problem,
    resumed: &Solution,
    share: f64,
    mut budget: Budget,
    incumbent: &Incumbent,
) {
    incumbent.status().phase = Phase::Squeeze;
    let is_small = problem.area_in_hides() < REFINED_HIDES;
    let heats = budget.positions(incumbent.clock) / (HEAT_POSITIONS_A_PIECE * problem.piece_count() as f64);
    let heats = 0..(heats as usize).clamp(1, MOST_HEATS);
    incumbent.spend_on_each(
        &mut budget,
        if is_small { 1.0 - REFINING_SHARE } else { 1.0 },
        heats,
        |_, mut heat| {
            let finishing = (1.0 - share) * heat.positions(incumbent.clock);
            let refill = |part| refill::run(problem, resumed, part, finishing, incumbent);
            let refills = incumbent.spend(&mut heat, share, refill);
            incumbent.spend_on_each(&mut heat, 1.0, refills, |refilled, part| {
                finish(problem, refilled, part, incumbent)
            });
        },
    );
    if !budget.is_over(incumbent.clock, 0)
        && (is_small || incumbent.best().is_some_and(|best| !best.is_complete()))
    {
        squeeze::refine(problem, budget, incumbent);
    }
}

/// Offers the full hides, with what they leave over nested on the spare ones.
fn finish(
    problem: &Problem,
    Refilled { pieces, spare_hides }: Refilled,
    budget: Budget,
    incumbent: &Incumbent,
) {
    let is_complete = |incumbent: &Incumbent| incumbent.best().is_some_and(|best| best.is_complete());
    let mut is_stuck = false;
    let whole = rest::searched(problem, pieces, &spare_hides, incumbent, |rest, inner| {
        plainly(rest, budget, inner);
        is_stuck = !is_complete(inner) && is_complete(incumbent);
        if !is_stuck {
            squeeze_and_compact(rest, budget, inner);
        }
    });
    // A piece that is left over may fit only on a hide that is full, and must then put others out.
    let refine = |inner: &Incumbent| squeeze::refine(problem, budget, inner);
    incumbent.offer(if is_stuck { incumbent.improved_apart(whole, refine) } else { whole });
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
    incumbent.spend_on_each(budget, STOCK_TRIALS_SHARE, stocks, |stock, part| {
        let search = |rest: &Problem, inner: &Incumbent| alone(rest, part, inner);
        incumbent.offer(rest::searched(problem, Vec::new(), &stock, incumbent, search));
    });
}

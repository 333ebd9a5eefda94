//! Fillers go in last, around the ordered pieces, on leather that the order has already spent.

use std::cell::LazyCell;

use super::problem::{Problem, Wanted};
use super::stage::Stage;
use crate::error::InputError;
use crate::geometry::{Bounds, Region};
use crate::model::{HideIndex, HideKind, Job, Nest, Placement, StraightCut, Usage, remnant_regions};

/// Adds fillers to `nest`. If its ordered pieces are still those of `start`, so are the first fillers.
pub fn add(job: &Job, nest: Nest, start: &Nest, stage: Stage) -> Result<Nest, InputError> {
    let is_ordered = |placement: &Placement| !job[placement.item].filler;
    let order = nest.keeping(is_ordered);
    let remnant = Usage::of(job, &order).remnant;
    let fixed = in_waste(job, nest, &order, remnant.as_ref());

    let earlier = start.keeping(is_ordered);
    let was_there = |hide: HideIndex, placement| {
        earlier.layouts.iter().any(|layout| layout.hide == hide && layout.placements.contains(placement))
    };
    let unmoved = order
        .layouts
        .iter()
        .all(|layout| layout.placements.iter().all(|placement| was_there(layout.hide, placement)));
    let resumed =
        if unmoved { in_waste(job, start.clone(), &order, remnant.as_ref()) } else { Nest::default() };

    let hides: Vec<HideIndex> = order.layouts.iter().map(|layout| layout.hide).collect();
    let problem = stage
        .threads
        .install(|| Problem::new(job, &fixed, &hides, Wanted::Fillers(remnant.as_ref(), &order)))?;
    let stage = Stage { span: (stage.span.1, 1.0), settled: Some(&order.unplaced), ..stage };
    Ok(stage.run(&problem, &Nest { stats: order.stats, ..resumed })?.0)
}

/// `nest` less the fillers that would cost leather which `order` leaves.
fn in_waste(job: &Job, mut nest: Nest, order: &Nest, remnant: Option<&StraightCut>) -> Nest {
    for layout in &mut nest.layouts {
        let ordered = order.layouts.iter().find(|ordered| ordered.hide == layout.hide);
        let roll_end = ordered
            .filter(|_| job[layout.hide].form == HideKind::Roll)
            .map(|ordered| StraightCut::of(job, ordered));
        let spared = roll_end.as_ref().or(remnant.filter(|remnant| remnant.hide == layout.hide));
        let kept = LazyCell::new(|| {
            Region::union_of(&ordered.map_or(Vec::new(), |ordered| remnant_regions(job, ordered)))
        });
        let is_in_waste = |placement: &Placement| {
            let body = job[placement.item].pattern.body().placed(placement.pose);
            !spared.is_some_and(|spared| reaches(body.bounds(), spared))
                && body.intersection(&kept).area() < 1.0
        };
        layout
            .placements
            .retain(|placement| !job[placement.item].filler || ordered.is_some() && is_in_waste(placement));
    }
    nest.without_bare_hides()
}

fn reaches(piece: Bounds, remnant: &StraightCut) -> bool {
    (remnant.side.edge(piece) - remnant.cut) * remnant.side.outward() > 1e-3
}

//! Taking pieces out of a nest, and making it whole again.

use std::collections::{HashMap, HashSet};

use crate::model::{HideKind, ItemIndex, Job, Nest, Placement, Unplaced, Usage, common_divisor};
use crate::verify::{self, Rule};

/// Takes out the pieces that lie where they may not, if `may_go` by whether they are pinned. Gives their count.
pub fn drop_at_fault(job: &Job, nest: &mut Nest, may_go: fn(bool) -> bool) -> usize {
    let faults = verify::faults(job, nest);
    let at_fault: HashSet<_> =
        faults.iter().flat_map(|fault| fault.placements.iter().map(|&index| (fault.hide, index))).collect();
    let before = nest.placements().count();
    for layout in &mut nest.layouts {
        let mut places = (0..).map(|index| (Some(layout.hide), index));
        let mut is_at_fault = || places.next().is_some_and(|place| at_fault.contains(&place));
        layout.placements.retain(|placement| !(is_at_fault() && may_go(placement.pinned)));
    }
    before - nest.placements().count()
}

/// Lists as unplaced exactly the ordered pieces that the nest lacks. `reason` is for those with none yet.
pub fn recounted(job: &Job, nest: &Nest, reason: &str) -> Nest {
    let mut nest = nest.without_bare_hides();
    let mut placed = HashMap::new();
    nest.placements().for_each(|placement| *placed.entry(placement.item).or_insert(0) += 1);
    let short = |item: ItemIndex| {
        let quantity = job[item].piece_count().saturating_sub(placed.get(&item).copied().unwrap_or(0));
        let known = nest.unplaced.iter().find(|unplaced| unplaced.item == item);
        let reason = known.map_or(reason, |unplaced| &unplaced.reason).to_owned();
        (quantity > 0 && !job[item].filler).then_some(Unplaced { item, quantity, reason })
    };
    nest.unplaced = (0..job.items.len()).map(ItemIndex).filter_map(short).collect();
    nest
}

/// The nest without the pieces whose set is not whole on their hide.
pub fn whole_sets(job: &Job, nest: &Nest) -> Nest {
    let mut set_counts: HashMap<&str, usize> = HashMap::new();
    for (item, label) in job.items.iter().filter_map(|item| Some((item, item.together.as_deref()?))) {
        let sets = set_counts.entry(label).or_insert(0);
        *sets = common_divisor(*sets, item.quantity);
    }
    let mut nest = nest.clone();
    for layout in &mut nest.layouts {
        for (&label, &sets) in &set_counts {
            let members =
                job.items.iter().enumerate().filter(|(_, item)| item.together.as_deref() == Some(label));
            let sides = members
                .flat_map(|(index, item)| item.sides().iter().map(move |&side| (ItemIndex(index), side)));
            let in_a_set: HashMap<_, _> = sides.map(|kind| (kind, job[kind.0].quantity / sets)).collect();
            let kind_of = |placement: &Placement| (placement.item, placement.pose.mirrored);
            let here = |kind| layout.placements.iter().filter(|placement| kind_of(placement) == kind).count();
            let whole = in_a_set.iter().map(|(&kind, each)| here(kind) / each).min().unwrap_or(0);
            let mut kept = HashMap::new();
            layout.placements.retain(|placement| {
                let count = kept.entry(kind_of(placement)).or_insert(0);
                *count += 1;
                in_a_set.get(&kind_of(placement)).is_none_or(|each| *count <= whole * each)
            });
        }
    }
    nest.without_bare_hides()
}

/// A search's nest without the fillers that were left in leather which the order no longer opens.
pub fn without_stray_fillers(job: &Job, mut nest: Nest) -> Nest {
    let is_ordered = |placement: &Placement| !job[placement.item].filler;
    let is_at_fault = |nest: &Nest| {
        !nest.placements().all(is_ordered)
            && verify::faults(job, nest).iter().any(|fault| fault.rule == Rule::Filler)
    };
    if is_at_fault(&nest) {
        let with_remnant = Usage::of(job, &nest.keeping(is_ordered)).remnant.map(|remnant| remnant.hide);
        for layout in &mut nest.layouts {
            let is_open_ended = Some(layout.hide) == with_remnant || job[layout.hide].form == HideKind::Roll;
            if is_open_ended || !layout.placements.iter().any(is_ordered) {
                layout.placements.retain(is_ordered);
            }
        }
    }
    nest.without_bare_hides()
}

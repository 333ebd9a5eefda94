//! The rules that a nest keeps as a whole: counts, sets, one lot and fillers.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::{Fault, Rule};
use crate::model::{HideIndex, ItemIndex, Job, Layout, Nest, Placement, Usage};

/// The share by which fillers may add to the leather used: rounding, no more.
const FILLER_SLACK: f64 = 2e-4;
/// Further out, a position has too few digits left to hold the tolerance.
const FURTHEST_MM: f64 = 1e10;

fn fault(rule: Rule, hide: Option<HideIndex>, message: String) -> Fault {
    Fault { rule, hide, placements: Vec::new(), message }
}

/// With any of these, the nest cannot even be laid out.
pub fn reference_faults(job: &Job, nest: &Nest) -> Vec<Fault> {
    let mut faults: Vec<Fault> =
        nest.layouts.iter().filter_map(|layout| layout_reference_fault(job, layout)).collect();
    if nest.unplaced.iter().any(|unplaced| unplaced.item.0 >= job.items.len()) {
        faults.push(fault(Rule::Reference, None, "an unplaced piece is not in the job".into()));
    }
    let mut used = HashSet::new();
    for layout in nest.layouts.iter().filter(|layout| !used.insert(layout.hide)) {
        let twice = job.hides.get(layout.hide.0).map(|hide| format!("{} is used twice", hide.id));
        faults.extend(twice.map(|message| fault(Rule::Reference, Some(layout.hide), message)));
    }
    faults
}

pub fn layout_reference_fault(job: &Job, layout: &Layout) -> Option<Fault> {
    let Some(hide) = job.hides.get(layout.hide.0) else {
        return Some(fault(Rule::Reference, None, "a hide is not in the job".into()));
    };
    let is_sound = |Placement { item, pose, .. }: &Placement| {
        item.0 < job.items.len() && pose.angle.abs() <= 1e6 && pose.offset.length() <= FURTHEST_MM
    };
    let index = layout.placements.iter().position(|placement| !is_sound(placement))?;
    let message = format!("{}: piece {} is not in the job, or has no usable position", hide.id, index + 1);
    Some(Fault { placements: vec![index], ..fault(Rule::Reference, Some(layout.hide), message) })
}

pub fn faults(job: &Job, nest: &Nest) -> Vec<Fault> {
    let mut faults = count_faults(job, nest);
    faults.extend(set_faults(job, nest));
    faults.extend(lot_fault(job, nest));
    faults.extend(filler_fault(job, nest));
    faults
}

/// By item, and by whether mirrored.
fn tally<'a>(placements: impl Iterator<Item = &'a Placement>) -> impl Fn(usize, bool) -> usize {
    let mut counts = HashMap::new();
    for placement in placements {
        *counts.entry((placement.item, placement.pose.mirrored)).or_insert(0) += 1;
    }
    move |item, mirrored| counts.get(&(ItemIndex(item), mirrored)).copied().unwrap_or(0)
}

fn count_faults(job: &Job, nest: &Nest) -> Vec<Fault> {
    let placed = tally(nest.placements());
    let mut listed = vec![0usize; job.items.len()];
    for unplaced in &nest.unplaced {
        listed[unplaced.item.0] = listed[unplaced.item.0].saturating_add(unplaced.quantity);
    }
    let mut faults = Vec::new();
    for (index, item) in job.items.iter().enumerate() {
        let (name, ordered, listed) = (&item.name, item.piece_count(), listed[index]);
        let sides = [placed(index, false), placed(index, true)];
        let both = sides[0] + sides[1];
        let message = if item.pair && sides.iter().any(|&side| side > item.quantity) {
            format!("{name}: {} as drawn and {} mirrored, of {} each", sides[0], sides[1], item.quantity)
        } else if both > ordered || listed != if item.filler { 0 } else { ordered - both } {
            format!("{name}: {both} placed and {listed} listed as unplaced, of {ordered}")
        } else {
            continue;
        };
        faults.push(fault(Rule::Count, None, message));
    }
    faults
}

fn set_faults(job: &Job, nest: &Nest) -> Vec<Fault> {
    let mut members: BTreeMap<&str, Vec<(usize, bool)>> = BTreeMap::new();
    for (index, item) in job.items.iter().enumerate() {
        if let Some(label) = &item.together {
            members.entry(label).or_default().extend(item.sides().iter().map(|&side| (index, side)));
        }
    }
    let mut faults = Vec::new();
    for layout in &nest.layouts {
        let here = tally(layout.placements.iter());
        let same_share = |two: &[(usize, bool)]| {
            let [(first, first_side), (second, second_side)] = [two[0], two[1]];
            here(first, first_side) * job.items[second].quantity
                == here(second, second_side) * job.items[first].quantity
        };
        for (label, _) in members.iter().filter(|(_, members)| !members.windows(2).all(same_share)) {
            let message = format!("{}: a set of \"{label}\" is not whole on this hide", job[layout.hide].id);
            faults.push(fault(Rule::Set, Some(layout.hide), message));
        }
    }
    faults
}

fn lot_fault(job: &Job, nest: &Nest) -> Option<Fault> {
    let mut used =
        nest.layouts.iter().filter(|layout| !layout.placements.is_empty()).map(|layout| layout.hide);
    let first = &job[used.next().filter(|_| job.settings.stock.one_lot)?];
    let other = used.find(|&hide| job[hide].stock.lot != first.stock.lot)?;
    Some(fault(Rule::Lot, Some(other), format!("{} is not of the same lot as {}", job[other].id, first.id)))
}

fn filler_fault(job: &Job, nest: &Nest) -> Option<Fault> {
    nest.placements().find(|placement| job[placement.item].filler)?;
    // The straight cut that fillers were kept behind no longer runs along an axis once a hide is aligned.
    if nest.layouts.iter().any(|layout| job[layout.hide].is_aligned()) {
        return None;
    }
    let ordered = nest.keeping(|placement| !job[placement.item].filler);
    let (with, without) = (Usage::of(job, nest).leather_area, Usage::of(job, &ordered).leather_area);
    let message = "fillers use leather that the order would have left";
    (with > without * (1.0 + FILLER_SLACK)).then(|| fault(Rule::Filler, None, message.into()))
}

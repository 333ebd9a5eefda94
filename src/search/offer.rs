//! Which hides a search looks at, and what their leather costs it.

use std::collections::BTreeMap;

use crate::model::{Hide, HideIndex, Job, Nest, Objective};

/// A preferred remnant counts as this much of its area.
const REMNANT_RATE: f64 = 0.5;
/// The oldest stock counts as this much less than new stock, when old stock is preferred.
const AGE_DISCOUNT: f64 = 0.25;
/// Hides are offered until they hold this many times the order, and there are at least this many.
const AMPLE_AREA: f64 = 6.0;
const AMPLE_COUNT: usize = 64;
/// So many of the largest hides are always offered, for pieces that fit no others.
const LARGEST: usize = 8;

/// What a square millimetre of this hide costs, in the terms that the job minimises.
pub fn rate(job: &Job, hide: &Hide) -> f64 {
    let wishes = &job.settings.stock;
    let mut rate = match (wishes.minimise, hide.stock.price) {
        // Never quite free, or nothing would tell a tight nest on it from a loose one.
        (Objective::Cost, Some(price)) => price.max(0.01) / hide.outline.area(),
        _ => 1.0,
    };
    if wishes.prefer_remnants && hide.stock.is_remnant {
        rate *= REMNANT_RATE;
    }
    if wishes.prefer_old {
        let oldest = job.hides.iter().map(|hide| hide.stock.age_days).fold(1.0, f64::max);
        rate *= 1.0 - AGE_DISCOUNT * hide.stock.age_days / oldest;
    }
    rate
}

/// The lists of hides that a nest could come from: one list, or one for each lot under `one_lot`.
pub fn offers(job: &Job, start: &Nest) -> Vec<Vec<HideIndex>> {
    let mut lots: BTreeMap<Option<&str>, Vec<HideIndex>> = BTreeMap::new();
    let lot = |hide: HideIndex| job[hide].stock.lot.as_deref().filter(|_| job.settings.stock.one_lot);
    for hide in (0..job.hides.len()).map(HideIndex) {
        if start.layouts.first().is_none_or(|layout| lot(layout.hide) == lot(hide)) {
            lots.entry(lot(hide)).or_default().push(hide);
        }
    }
    lots.into_values().map(|hides| shortlist(job, start, hides)).collect()
}

fn shortlist(job: &Job, start: &Nest, mut hides: Vec<HideIndex>) -> Vec<HideIndex> {
    if hides.len() <= AMPLE_COUNT {
        return hides;
    }
    let areas: Vec<f64> = job.hides.iter().map(|hide| hide.outline.area()).collect();
    let rates: Vec<f64> = job.hides.iter().map(|hide| rate(job, hide)).collect();
    hides.sort_by(|a, b| areas[b.0].total_cmp(&areas[a.0]));
    hides[LARGEST..].sort_by(|a, b| rates[a.0].total_cmp(&rates[b.0]));
    let order: f64 =
        job.items.iter().map(|item| item.pattern.outline.area() * item.piece_count() as f64).sum();
    let (mut area, mut count) = (0.0, 0);
    hides.retain(|&hide| {
        let wanted = area < AMPLE_AREA * order || count < AMPLE_COUNT;
        (area, count) = (area + areas[hide.0], count + 1);
        wanted || start.layouts.iter().any(|layout| layout.hide == hide)
    });
    hides.sort();
    hides
}

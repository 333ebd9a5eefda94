//! Pieces that are placed on one hide, all or none: a single piece, or a `together` set.

use std::collections::BTreeMap;

use super::{OfferIndex, Shape, ShapeIndex};
use crate::error::InputError;
use crate::model::{HideIndex, ItemIndex, Job, Nest, Placement, common_divisor};

/// A bundle is one piece, or one set, with the number of it that is wanted.
#[derive(Debug, Clone)]
pub struct Bundle {
    /// Largest first; a shape comes once for each piece.
    pub members: Vec<ShapeIndex>,
    /// How many of this bundle are wanted.
    pub count: usize,
    /// Set when it completes sets that are partly pinned there.
    pub home: Option<OfferIndex>,
    pub area: f64,
    /// What leaving one out loses: its area, scaled so that no lower priority can make up for it.
    pub worth: f64,
}

impl Bundle {
    pub fn may_lie_on(&self, hide: OfferIndex) -> bool {
        self.home.is_none_or(|home| home == hide)
    }
}

/// An item, and whether it is mirrored.
type MirroredItem = (ItemIndex, bool);

/// The bundles of an order, while they are being collected.
#[derive(Default)]
pub struct Bundles {
    pub bundles: Vec<Bundle>,
    /// The item, side and bundle of each shape.
    pub sides: Vec<(ItemIndex, bool, usize)>,
}

pub fn of(job: &Job, pinned: &Nest, hides: &[HideIndex], fillers: bool) -> Result<Bundles, InputError> {
    let mut bundles = Bundles::default();
    let mut sets: BTreeMap<&str, Vec<MirroredItem>> = BTreeMap::new();
    for (index, item) in
        job.items.iter().enumerate().filter(|(_, item)| item.filler == fillers && item.quantity > 0)
    {
        for &mirrored in item.sides() {
            let side = (ItemIndex(index), mirrored);
            match &item.together {
                Some(label) => sets.entry(label).or_default().push(side),
                None => bundles.add(
                    &[(side, 1)],
                    item.quantity.saturating_sub(count(pinned.placements(), side)),
                    None,
                ),
            }
        }
    }
    for (label, sides) in sets {
        let mut sets_left = sides.iter().map(|&(item, _)| job[item].quantity).fold(0, common_divisor);
        let one_set: Vec<_> = sides.iter().map(|&side| (side, job[side.0].quantity / sets_left)).collect();
        for layout in &pinned.layouts {
            let here = |side| count(&layout.placements, side);
            let begun = one_set.iter().map(|&(side, each)| here(side).div_ceil(each)).max().unwrap_or(0);
            sets_left = sets_left.checked_sub(begun).ok_or_else(|| {
                let problem =
                    format!("the pinned pieces split a set of together = \"{label}\" between hides");
                InputError::new(problem, "unpin the pieces of that set on all hides but one")
            })?;
            let rest: Vec<_> =
                one_set.iter().map(|&(side, each)| (side, begun * each - here(side))).collect();
            bundles.add(&rest, 1, hides.iter().position(|&hide| hide == layout.hide).map(OfferIndex));
        }
        bundles.add(&one_set, sets_left, None);
    }
    Ok(bundles)
}

impl Bundles {
    fn add(&mut self, pieces: &[(MirroredItem, usize)], count: usize, home: Option<OfferIndex>) {
        let mut members = Vec::new();
        for &((item, mirrored), each) in pieces.iter().filter(|&&(_, each)| each * count > 0) {
            members.extend([ShapeIndex(self.sides.len())].repeat(each));
            self.sides.push((item, mirrored, self.bundles.len()));
        }
        if !members.is_empty() {
            self.bundles.push(Bundle { members, count, home, area: 0.0, worth: 0.0 });
        }
    }

    pub fn weigh(&mut self, job: &Job, shapes: &[Shape]) {
        let rank = |bundle: &Bundle| {
            let priority = bundle.members.iter().map(|member| job[shapes[member.0].item].priority).max();
            (bundle.home.is_some(), priority)
        };
        let mut ranks: Vec<_> = self.bundles.iter().map(rank).collect();
        ranks.sort();
        ranks.dedup();
        // As steep as leaves the lowest priority within the digits of a sum.
        let step = 1e10_f64.powf(1.0 / (ranks.len().max(2) - 1) as f64).min(1e5);
        for bundle in &mut self.bundles {
            bundle.members.sort_by(|a, b| shapes[b.0].area.total_cmp(&shapes[a.0].area));
            bundle.area = bundle.members.iter().map(|member| shapes[member.0].area).sum();
            bundle.worth =
                bundle.area * step.powi(ranks.partition_point(|lower| *lower < rank(bundle)) as i32);
        }
    }
}

fn count<'a>(placements: impl IntoIterator<Item = &'a Placement>, side: MirroredItem) -> usize {
    placements.into_iter().filter(|placement| (placement.item, placement.pose.mirrored) == side).count()
}

//! Counting pieces by item and side, and making an order of such counts.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use super::merge::unique;
use crate::geometry::{Point, Ring};
use crate::model::{Item, ItemIndex, Job, Layout, Mark, Placement};

/// One side of one item. Pieces of one kind can take each other's place.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct PieceKind {
    pub item: ItemIndex,
    pub mirrored: bool,
}

impl From<&Placement> for PieceKind {
    fn from(placement: &Placement) -> Self {
        Self { item: placement.item, mirrored: placement.pose.mirrored }
    }
}

/// How many pieces there are of each kind. No count is 0.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Vec<(PieceKind, usize)>", into = "Vec<(PieceKind, usize)>")]
pub struct PieceCounts(BTreeMap<PieceKind, usize>);

impl From<Vec<(PieceKind, usize)>> for PieceCounts {
    fn from(counts: Vec<(PieceKind, usize)>) -> Self {
        counts.into_iter().collect()
    }
}

impl From<PieceCounts> for Vec<(PieceKind, usize)> {
    fn from(counts: PieceCounts) -> Self {
        counts.iter().collect()
    }
}

impl FromIterator<(PieceKind, usize)> for PieceCounts {
    fn from_iter<I: IntoIterator<Item = (PieceKind, usize)>>(counts: I) -> Self {
        let mut sums = BTreeMap::new();
        for (kind, count) in counts.into_iter().filter(|&(_, count)| count > 0) {
            *sums.entry(kind).or_default() += count;
        }
        Self(sums)
    }
}

impl PieceCounts {
    /// Every piece of the job, fillers included.
    pub fn of_job(job: &Job) -> Self {
        let sides = job.items.iter().enumerate().flat_map(|(index, item)| {
            item.sides()
                .iter()
                .map(move |&mirrored| (PieceKind { item: ItemIndex(index), mirrored }, item.quantity))
        });
        sides.collect()
    }

    pub fn on<'a>(layouts: impl IntoIterator<Item = &'a Layout>) -> Self {
        layouts
            .into_iter()
            .flat_map(|layout| &layout.placements)
            .map(|placement| (placement.into(), 1))
            .collect()
    }

    pub fn iter(&self) -> impl Iterator<Item = (PieceKind, usize)> {
        self.0.iter().map(|(&kind, &count)| (kind, count))
    }

    pub fn of(&self, kind: PieceKind) -> usize {
        self.0.get(&kind).copied().unwrap_or(0)
    }

    /// Both sides are counted.
    pub fn of_item(&self, item: ItemIndex) -> usize {
        [false, true].map(|mirrored| self.of(PieceKind { item, mirrored })).iter().sum()
    }

    pub fn total(&self) -> usize {
        self.0.values().sum()
    }

    pub fn plus(&self, other: &Self) -> Self {
        self.iter().chain(other.iter()).collect()
    }

    /// No count goes below 0.
    pub fn minus(&self, other: &Self) -> Self {
        self.iter().map(|(kind, count)| (kind, count.saturating_sub(other.of(kind)))).collect()
    }

    pub fn without_fillers(&self, job: &Job) -> Self {
        self.iter().filter(|(kind, _)| !job[kind.item].filler).collect()
    }

    /// The items that order just these pieces of the job, each with the kind that it stands for as drawn.
    /// Where one side of a pair outnumbers the other, the odd pieces are an item of their own.
    pub fn as_items(&self, job: &Job) -> Vec<(Item, PieceKind)> {
        let mut names: HashSet<String> = job.items.iter().map(|item| item.name.to_lowercase()).collect();
        let mut items = Vec::new();
        for (index, source) in job.items.iter().enumerate() {
            let [plain, flipped] =
                [false, true].map(|mirrored| PieceKind { item: ItemIndex(index), mirrored });
            let pairs = self.of(plain).min(self.of(flipped));
            if pairs > 0 {
                items.push((Item { quantity: pairs, ..source.clone() }, plain));
            }
            for kind in [plain, flipped].into_iter().filter(|&kind| self.of(kind) > pairs) {
                let mut item = Item { quantity: self.of(kind) - pairs, pair: false, ..source.clone() };
                if kind.mirrored {
                    mirror(&mut item);
                    item.name = unique(&format!("{} mirrored", item.name), &mut names);
                } else if pairs > 0 {
                    item.name = unique(&format!("{} as drawn", item.name), &mut names);
                }
                items.push((item, kind));
            }
        }
        items
    }
}

/// A job mirrors only pairs, so the mirrored side alone becomes a pattern of its own.
fn mirror(item: &mut Item) {
    let flip = |point: &mut Point| point.x = -point.x;
    let flip_ring = |ring: &mut Ring| *ring = ring.mapped(|point| Point::new(-point.x, point.y));
    let pattern = &mut item.pattern;
    flip_ring(&mut pattern.outline);
    pattern.cut_outs.iter_mut().for_each(flip_ring);
    pattern.zones.iter_mut().for_each(|zone| flip_ring(&mut zone.ring));
    pattern.grain = 180.0 - pattern.grain;
    for mark in &mut pattern.marks {
        match mark {
            Mark::Notch { at, to } => [at, to].into_iter().for_each(flip),
            Mark::Drill { at, .. } => flip(at),
            Mark::ShapedNotch(points)
            | Mark::Slit(points)
            | Mark::InternalLine(points)
            | Mark::SewLine(points) => points.iter_mut().for_each(flip),
            Mark::Text { at, angle, .. } => {
                flip(at);
                *angle = 180.0 - *angle;
            }
        }
    }
    item.match_point.iter_mut().for_each(flip);
}

//! How yield is counted.

use super::{CutSide, HideIndex, HideKind, Job, Layout, Nest};
use crate::geometry::{Bounds, Region};

/// The leather that a nest takes, and what it makes of it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Usage {
    pub piece_area: f64,
    /// This is every hide with a piece on it, less what the best straight cut frees; a roll up to its last piece.
    pub leather_area: f64,
    pub remnant: Option<StraightCut>,
}

/// The one cut along x or y that yield gives credit for, with the leather that it frees.
#[derive(Debug, Clone, PartialEq)]
pub struct StraightCut {
    pub hide: HideIndex,
    pub side: CutSide,
    /// The x or y of the cut.
    pub cut: f64,
    pub region: Region,
}

impl Usage {
    pub fn of(job: &Job, nest: &Nest) -> Self {
        let used = || nest.layouts.iter().filter(|layout| !layout.placements.is_empty());
        let (rolls, others): (Vec<_>, Vec<_>) = used()
            .map(|layout| StraightCut::of(job, layout))
            .partition(|rest| job[rest.hide].form == HideKind::Roll);
        let remnant = others.into_iter().max_by(|a, b| a.region.area().total_cmp(&b.region.area()));
        let whole: f64 = used().map(|layout| job[layout.hide].area()).sum();
        let freed: f64 = rolls.iter().chain(&remnant).map(|rest| rest.region.area()).sum();
        Self { piece_area: nest.piece_area(job), leather_area: whole - freed, remnant }
    }

    /// The area of the pieces over the leather used, from 0 to 1.
    pub fn yield_share(&self) -> f64 {
        if self.leather_area > 0.0 { self.piece_area / self.leather_area } else { 0.0 }
    }
}

impl StraightCut {
    /// The cut that frees the most of the hide of a layout that has pieces.
    pub fn of(job: &Job, layout: &Layout) -> Self {
        let hide = &job[layout.hide];
        let pieces = Bounds::around(layout.placements.iter().flat_map(|placement| {
            job[placement.item].pattern.outline.points().iter().copied().map(placement.pose.transform())
        }));
        let leather = hide.region();
        let beyond = |side: CutSide| {
            let mut window = leather.bounds().joined(pieces).grown(1.0);
            let cut = side.edge(pieces);
            *side.opposite().edge_mut(&mut window) = cut;
            Self {
                hide: layout.hide,
                side,
                cut,
                region: leather.intersection(&Region::inside(&window.ring())),
            }
        };
        let larger = |a: Self, b: Self| if b.region.area() > a.region.area() { b } else { a };
        CutSide::open_on(hide.form)[1..].iter().copied().map(beyond).fold(beyond(CutSide::Right), larger)
    }
}

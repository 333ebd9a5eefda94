//! What a nest takes from each hide, and what it leaves that is worth keeping.

use super::StoredJob;
use crate::geometry::{Region, Ring};
use crate::model::{Hide, Job, Layout, Nest, Stock, StraightCut, Usage, Zone};

pub struct HideUsage<'a> {
    pub hide: &'a Hide,
    pub pieces: usize,
    pub piece_area: f64,
    /// As yield counts it.
    pub leather_area: f64,
    /// The hide's price less that of its remnants.
    pub cost: Option<f64>,
    /// They still have their parent's id. A job's own hides leave none.
    pub remnants: Vec<Hide>,
}

pub fn takings<'a>(stored: &'a StoredJob, nest: &Nest) -> Vec<HideUsage<'a>> {
    let job = &stored.job;
    let usage = Usage::of(job, nest);
    let taking = |layout: &Layout| {
        let (hide, leather_area) = (&job[layout.hide], usage.leather_on(job, layout));
        let (remnants, spent) = if stored.is_own(&hide.id) {
            (Vec::new(), leather_area)
        } else {
            let remnants = usable_parts(job, hide, &StraightCut::of(job, layout).region);
            let kept: f64 = remnants.iter().map(Hide::area).sum();
            (remnants, hide.area() - kept)
        };
        HideUsage {
            hide,
            pieces: layout.placements.len(),
            piece_area: Nest { layouts: vec![layout.clone()], ..Nest::default() }.piece_area(job),
            leather_area,
            cost: hide.price_of(spent),
            remnants,
        }
    };
    nest.layouts.iter().map(taking).collect()
}

/// One cut can free several parts, such as two legs. Each keeps its parent's coordinates.
fn usable_parts(job: &Job, parent: &Hide, rest: &Region) -> Vec<Hide> {
    let (outlines, gaps): (Vec<_>, Vec<_>) = rest.rings().iter().partition(|ring| ring.signed_area() > 0.0);
    let part = |outline: &Ring| {
        let leather = Region::inside(outline);
        let flaws = parent.flaws.iter().chain(gaps.iter().copied()).flat_map(|flaw| clipped(flaw, &leather));
        let zones = parent.zones.iter().flat_map(|zone| {
            clipped(&zone.ring, &leather).into_iter().map(|ring| Zone { grade: zone.grade, ring })
        });
        let price = parent.price_of(leather.area());
        Hide {
            outline: outline.clone(),
            flaws: flaws.collect(),
            zones: zones.collect(),
            stock: Stock { price, is_remnant: true, ..parent.stock.clone() },
            ..parent.clone()
        }
    };
    let is_usable = |outline: &&Ring| outline.area() >= job.settings.stock.least_remnant_area.max(1.0);
    outlines.into_iter().filter(is_usable).map(part).collect()
}

fn clipped(ring: &Ring, leather: &Region) -> Vec<Ring> {
    let inside = Region::inside(ring).intersection(leather);
    // Separate rings cannot tell of an island within a flaw or zone, so such a one is kept as it was drawn.
    let has_island = inside.rings().iter().any(|ring| ring.signed_area() < 0.0);
    if has_island { vec![ring.clone()] } else { inside.rings().to_vec() }
}

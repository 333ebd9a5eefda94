//! Cutting one rejected piece again.

use super::records::SupplyRules;
use super::{JobNumber, JobState, QueuePlace, StoredJob};
use crate::geometry::{Point, Ring};
use crate::model::{HideKind, Item, ItemIndex, Job, Mark};
use crate::shop::error::refuse;
use crate::shop::{Result, Shop};

/// One piece needs no longer.
const SECONDS: f64 = 3.0;

impl Shop {
    /// Puts one piece of a cut job first in the queue, on a remnant if any has room. Gives the new job.
    pub fn recut(&self, number: JobNumber, item: ItemIndex, mirrored: bool) -> Result<JobNumber> {
        self.write(|| {
            let seconds = self.job_in(number, &[JobState::Cut], "recut")?.seconds.min(SECONDS);
            let StoredJob { job, terms, .. } = self.stored(number)?;
            let Some(item) = job.items.get(item.0).filter(|item| item.sides().contains(&mirrored)) else {
                return refuse(format!("job {number} has no such piece"), "only a pair has a mirrored side");
            };
            let mut piece = Item { quantity: 1, pair: false, together: None, filler: false, ..item.clone() };
            if mirrored {
                mirror(&mut piece);
            }
            let lot = job.hides.first().and_then(|hide| hide.stock.lot.clone());
            let own: Vec<_> = terms.own.into_iter().filter(|hide| hide.form != HideKind::Drawn).collect();
            let terms = SupplyRules {
                any_stock: own.is_empty(),
                remnants_first: own.is_empty(),
                lot: lot.filter(|_| job.settings.stock.one_lot),
                own,
                files: terms.files,
                ..SupplyRules::default()
            };
            let name = format!("recut of {} from job {number}", piece.name);
            let mut job = Job { name, hides: Vec::new(), items: vec![piece], ..job };
            job.settings.stock.prefer_remnants = true;
            let recut = self.enqueue(StoredJob { job, terms, nest: None }, seconds)?;
            self.requeue(recut, self.stored(recut)?, seconds, QueuePlace::First)?;
            Ok(recut)
        })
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
    item.name += " mirrored";
}

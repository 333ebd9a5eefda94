//! Takes a hide's flaws, zones, directions and pieces along to where it lies.

use super::Location;
use super::outline::{divided, outer_edge};
use crate::geometry::{Bounds, Point, Pose, Region, Ring, Warp};
use crate::model::{Hide, HideKind, Item, Job, Layout, Placement, Zone};

/// Less doubt than this does not change a shape, in millimetres.
const LEAST_DOUBT: f64 = 0.05;

/// The hide of a layout. Of a roll, that is the length which is used.
pub fn as_stored(job: &Job, layout: &Layout) -> Hide {
    let mut hide = job[layout.hide].clone();
    if hide.form == HideKind::Roll {
        let corners = |placement: &Placement| {
            job[placement.item].pattern.outline.mapped(placement.pose.transform()).bounds()
        };
        let taken = layout.placements.iter().map(corners).fold(Bounds::EMPTY, Bounds::joined);
        let used = Ring::rectangle(taken.max.x + job.settings.spacing.edge, hide.outline.bounds().height());
        hide.stock.price = hide.price_of(used.area());
        hide.outline = used;
    }
    hide
}

/// The hide in table coordinates. Its flaws and zones grow by the doubt about where they are.
pub fn hide(stored: &Hide, Location { warp, doubt, .. }: &Location, seen: Option<&Hide>) -> Hide {
    let map = |point| warp.apply(point);
    let mapped =
        |ring: &Ring| if warp.bend.weights.len() > 3 { divided(ring).mapped(map) } else { ring.mapped(map) };
    let grown = |ring: &Ring, sign: f64| {
        let some_points = ring.points().iter().step_by(ring.points().len() / 8 + 1);
        match some_points.map(|&point| doubt(point)).fold(0.0, f64::max) {
            ..LEAST_DOUBT => mapped(ring),
            doubt => Region::inside(&mapped(ring)).offset_square(sign * doubt).as_one_ring(),
        }
    };
    let mut laid = Hide {
        form: HideKind::Drawn,
        outline: grown(&stored.outline, -1.0),
        flaws: stored.flaws.iter().map(|flaw| grown(flaw, 1.0)).collect(),
        zones: stored.zones.iter().map(|zone| Zone { ring: grown(&zone.ring, 1.0), ..*zone }).collect(),
        ..stored.mapped(map)
    };
    laid.aligned.push(warp.clone());
    if let Some(seen) = seen {
        let region = stored.region();
        let holes: Vec<Ring> = region
            .rings()
            .iter()
            .filter(|ring| ring.signed_area() < 0.0)
            .map(|hole| grown(hole, 1.0))
            .collect();
        laid.outline =
            Region::inside(&outer_edge(seen)).difference(&Region::inside_any(&holes)).as_one_ring();
        laid.flaws.extend(seen.flaws.iter().cloned());
        laid.zones.extend(seen.zones.iter().cloned());
    }
    laid
}

/// A piece where the leather under it has gone. It keeps its size, and its angle to the hide where that is ruled.
pub fn placement(item: &Item, planned: Placement, [stored, laid]: [&Hide; 2], warp: &Warp) -> Placement {
    let is_matched = stored.repeat != [0.0; 2];
    let anchor = item.match_point.filter(|_| is_matched).unwrap_or_else(|| item.pattern.outline.centroid());
    let was = planned.pose.transform();
    let at = |angle: f64| {
        let turned = Pose { angle: angle.rem_euclid(360.0), offset: Point::default(), ..planned.pose };
        Pose { offset: warp.apply(was(anchor)) - turned.transform()(anchor), ..turned }
    };
    let corners = item.pattern.outline.bounds().ring();
    let pairs: Vec<_> =
        corners.points().iter().map(|&corner| (was(corner), warp.apply(was(corner)))).collect();
    let free = at(planned.pose.angle + super::registration::best_rigid_move(&pairs).angle);
    let angle_now = item.grain_angle(laid, free);
    let pose = match item.rotation.permits(angle_now) {
        true => free,
        false => at(free.angle + item.grain_angle(stored, planned.pose) - angle_now),
    };
    Placement { pose, ..planned }
}

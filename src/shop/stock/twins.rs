//! Two drawings of one hide, made into one that loses nothing of either.

use super::HideRecord;
use super::intake::PLAIN_CORNERS;
use super::measure::grade_shares;
use crate::geometry::{Point, Pose, Ring};
use crate::model::{Hide, StretchLine, Zone};
use crate::shop::{Result, Shop};
use crate::text::counted;

/// Two points within this many millimetres are one point that was saved twice.
const SAME_POINT: f64 = 0.05;

/// A drawing that was saved in whole millimetres has its points within this many of the true ones.
const ROUNDED_POINT: f64 = 2.0;

/// A stock hide as a job draws it.
pub struct Combined {
    pub hide: Hide,
    /// Each says one way in which the job's drawing differs from the stock's.
    pub differences: Vec<String>,
}

/// The stock's hide, lying where `drawn` lies, with the flaws of both and the worse of their grades.
/// None if no turn and shift lays the one outline on the other.
pub fn combine(stocked: &Hide, drawn: &Hide) -> Option<Combined> {
    let candidates = moves(&stocked.outline, &drawn.outline, SAME_POINT)
        .into_iter()
        .map(|pose| (moved(stocked, pose), pose));
    // An outline such as a rectangle fits in several ways. Flaws and zones decide, and then the least turn.
    let misfit = |(hide, pose): &(Hide, Pose)| {
        let flaws = hide.flaws.iter().filter(|flaw| !has_ring(&drawn.flaws, flaw)).count();
        let zones = hide.zones.iter().filter(|zone| !has_zone(&drawn.zones, zone)).count();
        (flaws + zones, pose.angle.abs().round() as u32)
    };
    let (mut hide, pose) = candidates.min_by_key(misfit)?;
    let mut differences = Vec::new();
    if stocked.outline.points().iter().all(|&point| pose.transform()(point).distance(point) <= SAME_POINT) {
        hide = stocked.clone();
    } else {
        differences.push("lies elsewhere".into());
        hide.outline = drawn.outline.clone();
    }

    let unknown: Vec<Ring> =
        drawn.flaws.iter().filter(|flaw| !has_ring(&hide.flaws, flaw)).cloned().collect();
    let missing = hide.flaws.iter().filter(|flaw| !has_ring(&drawn.flaws, flaw)).count();
    differences.extend((!unknown.is_empty()).then(|| format!("has {} more", counted(unknown.len(), "flaw"))));
    differences.extend((missing > 0).then(|| format!("lacks {}", counted(missing, "flaw"))));
    hide.flaws.extend(unknown);

    let unknown: Vec<Zone> =
        drawn.zones.iter().filter(|zone| !has_zone(&hide.zones, zone)).cloned().collect();
    let grades = |hide: &Hide| grade_shares(&Hide { flaws: Vec::new(), ..hide.clone() });
    if !unknown.is_empty() || grades(&hide) != grades(drawn) {
        differences.push("is graded otherwise".into());
    }
    hide.zones.extend(unknown);

    let is_same_way = |a: f64, b: f64| Point::heading(a).distance(Point::heading(b)) < 1e-3;
    match (hide.backbone, drawn.backbone) {
        (None, Some(_)) => differences.push("has a backbone".into()),
        // The stock's may have been corrected by hand.
        (Some(old), Some(new)) if !is_same_way(old, new) => {
            differences.push("has another backbone, which is not taken".into())
        }
        _ => {}
    }
    hide.backbone = hide.backbone.or(drawn.backbone);
    let is_known = |new: &StretchLine| {
        hide.stretch
            .iter()
            .any(|old| old.middle.distance(new.middle) <= SAME_POINT && is_same_way(old.angle, new.angle))
    };
    if !drawn.stretch.is_empty()
        && (drawn.stretch.len() != hide.stretch.len() || !drawn.stretch.iter().all(is_known))
    {
        differences.push("has other stretch lines".into());
        hide.stretch = drawn.stretch.clone();
    }
    Some(Combined { hide, differences })
}

impl Shop {
    /// The hide on record whose outline this one has, but for rounding. Plain outlines are too often alike to tell.
    pub(in crate::shop) fn rounded_twin_of(&self, drawn: &Hide) -> Result<Option<HideRecord>> {
        if drawn.outline.points().len() <= PLAIN_CORNERS {
            return Ok(None);
        }
        for record in self.hides_where("area BETWEEN ?1 * 0.999 AND ?1 * 1.001", [drawn.area()])? {
            if !moves(&self.hide(&record.id)?.outline, &drawn.outline, ROUNDED_POINT).is_empty() {
                return Ok(Some(record));
            }
        }
        Ok(None)
    }
}

/// Every turn and shift that lays the corners of one ring on those of the other.
fn moves(from: &Ring, to: &Ring, tolerance: f64) -> Vec<Pose> {
    let anticlockwise =
        |ring: &Ring| if ring.signed_area() < 0.0 { ring.clone().reversed() } else { ring.clone() };
    let (from, to) = (anticlockwise(from), anticlockwise(to));
    let (old_centre, new_centre, old, new) = (from.centroid(), to.centroid(), from.points(), to.points());
    let reach = |index: &usize| old[*index].distance(old_centre);
    let Some(furthest) = (0..old.len()).max_by(|a, b| reach(a).total_cmp(&reach(b))) else {
        return Vec::new();
    };
    let fitted = |shift: usize| {
        let turn =
            (new[(furthest + shift) % new.len()] - new_centre).angle() - (old[furthest] - old_centre).angle();
        let angle = (turn + 540.0).rem_euclid(360.0) - 180.0;
        let pose =
            Pose { angle, mirrored: false, offset: new_centre - old_centre.turned(Point::heading(angle)) };
        let mut pairs = old.iter().zip(new.iter().cycle().skip(shift));
        pairs.all(|(&old, &new)| pose.transform()(old).distance(new) <= tolerance).then_some(pose)
    };
    // A circle fits at every corner, and a few ways are enough.
    let mut poses: Vec<Pose> =
        (0..new.len()).filter(|_| old.len() == new.len()).filter_map(fitted).take(8).collect();
    if poses.is_empty() {
        // The same line may have been saved with other corners.
        let shift = Pose { offset: new_centre - old_centre, ..Pose::default() };
        poses.extend(
            crate::verify::same_line(&from.mapped(shift.transform()), &to, tolerance).then_some(shift),
        );
    }
    poses
}

fn moved(hide: &Hide, pose: Pose) -> Hide {
    let (map, turn) = (pose.transform(), |angle: f64| (angle + pose.angle).rem_euclid(360.0));
    let line = |line: &StretchLine| StretchLine { middle: map(line.middle), angle: turn(line.angle) };
    Hide {
        outline: hide.outline.mapped(map),
        flaws: hide.flaws.iter().map(|flaw| flaw.mapped(map)).collect(),
        zones: hide
            .zones
            .iter()
            .map(|zone| Zone { grade: zone.grade, ring: zone.ring.mapped(map) })
            .collect(),
        backbone: hide.backbone.map(turn),
        stretch: hide.stretch.iter().map(line).collect(),
        ..hide.clone()
    }
}

fn is_same_ring(first: &Ring, second: &Ring) -> bool {
    first.bounds().centre().distance(second.bounds().centre()) <= 2.0 * SAME_POINT
        && crate::verify::same_line(first, second, 2.0 * SAME_POINT)
}

fn has_ring(rings: &[Ring], wanted: &Ring) -> bool {
    rings.iter().any(|ring| is_same_ring(ring, wanted))
}

fn has_zone(zones: &[Zone], wanted: &Zone) -> bool {
    zones.iter().any(|zone| zone.grade == wanted.grade && is_same_ring(&zone.ring, &wanted.ring))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Grade;

    fn spot(x: f64, y: f64) -> Ring {
        Ring::rectangle(20.0, 10.0).mapped(|point| point + Point::new(x, y))
    }

    fn stocked() -> Hide {
        Hide {
            outline: Ring::rectangle(1000.0, 600.0),
            flaws: vec![spot(100.0, 100.0), spot(700.0, 50.0)],
            backbone: Some(0.0),
            stretch: vec![StretchLine { middle: Point::new(200.0, 300.0), angle: 20.0 }],
            ..Hide::default()
        }
    }

    #[test]
    fn the_same_drawing_changes_nothing() {
        let combined = combine(&stocked(), &stocked()).unwrap();
        assert_eq!((combined.hide, combined.differences.len()), (stocked(), 0));
    }

    #[test]
    fn a_turned_and_regraded_drawing_gets_the_marked_flaws_and_stretch_lines() {
        let pose = Pose { angle: 170.0, mirrored: false, offset: Point::new(3000.0, 900.0) };
        let zone = Zone { grade: Grade::from_letter('D').unwrap(), ring: spot(400.0, 400.0) };
        let flaws = vec![spot(100.0, 100.0), spot(300.0, 200.0)];
        let drawn = moved(&Hide { flaws, zones: vec![zone], stretch: Vec::new(), ..stocked() }, pose);
        let Combined { hide, differences } = combine(&stocked(), &drawn).unwrap();
        assert_eq!(differences, ["lies elsewhere", "has 1 flaw more", "lacks 1 flaw", "is graded otherwise"]);
        assert!(has_ring(&hide.flaws, &spot(700.0, 50.0).mapped(pose.transform())));
        assert_eq!((hide.flaws.len(), hide.zones, hide.stretch[0].angle.round()), (3, drawn.zones, 190.0));
    }

    #[test]
    fn another_outline_is_no_twin() {
        assert!(
            combine(&stocked(), &Hide { outline: Ring::rectangle(1000.0, 601.0), ..stocked() }).is_none()
        );
    }
}

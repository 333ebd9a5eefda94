//! Figures that are worked out from a hide's geometry.

use std::collections::BTreeSet;

use crate::geometry::{Point, Region, Ring};
use crate::model::{Grade, Hide};

/// The SQL test for a row with the area ?1 and the perimeter ?2. The margins are for the digits that a drawing
/// loses when it is saved again.
pub const SAME_OUTLINE: &str =
    "area BETWEEN ?1 * 0.99999 AND ?1 * 1.00001 AND abs(perimeter - ?2) <= ?2 * 1e-5";

/// The figures that tell a hide from every other, however its drawing is moved, turned or saved.
#[derive(Debug, Clone, Copy)]
pub struct Fingerprint {
    pub area: f64,
    pub perimeter: f64,
    pub flaw_area: f64,
}

impl Fingerprint {
    pub fn of(hide: &Hide) -> Self {
        Self {
            area: hide.area(),
            perimeter: hide.outline.edges().map(|(start, end)| start.distance(end)).sum(),
            flaw_area: hide.flaws.iter().map(Ring::area).sum(),
        }
    }
}

/// The share of the outline in each grade that it has, best first. Flaws count in none.
pub fn grade_shares(hide: &Hide) -> Vec<(Grade, f64)> {
    let whole = hide.region();
    let mut rest = whole.difference(&Region::inside_any(&hide.flaws));
    let grades: BTreeSet<Grade> = hide.zones.iter().map(|zone| zone.grade).chain([Grade::A]).collect();
    let share = |grade| {
        let before = rest.area();
        rest = rest.intersection(&hide.worse_than(grade));
        (grade, ((before - rest.area()) / whole.area() * 1e4).round() / 1e4)
    };
    grades.into_iter().map(share).filter(|&(_, share)| share > 0.0).collect()
}

/// The direction along which the hide's area spreads most, from 0 up to 180: a guess at its backbone.
pub fn long_axis(hide: &Hide) -> f64 {
    let origin = hide.outline.bounds().centre();
    let (mut area, mut moment, mut spread, mut skew) = (0.0, Point::default(), 0.0, 0.0);
    for (start, end) in hide.outline.edges().map(|(start, end)| (start - origin, end - origin)) {
        let (triangle, sum) = (start.cross(end) / 2.0, start + end);
        area += triangle;
        moment = moment + sum * (triangle / 3.0);
        for corner in [start, end, sum] {
            spread += triangle / 12.0 * (corner.x * corner.x - corner.y * corner.y);
            skew += triangle / 12.0 * corner.x * corner.y;
        }
    }
    if area == 0.0 {
        return 0.0;
    }
    let centre = moment * area.recip();
    let spread = spread / area - (centre.x * centre.x - centre.y * centre.y);
    let skew = skew / area - centre.x * centre.y;
    ((Point::new(spread, 2.0 * skew).angle() / 2.0).round() + 180.0) % 180.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Pose;
    use crate::model::Zone;

    #[test]
    fn the_long_axis_turns_with_the_hide() {
        for (angle, mirrored) in [(0.0, false), (30.0, true), (90.0, false), (165.0, true)] {
            let pose = Pose { angle, mirrored, offset: Point::new(900.0, -40.0) };
            let outline = Ring::rectangle(2000.0, 1500.0).mapped(pose.transform());
            assert_eq!(long_axis(&Hide { outline, ..Hide::default() }), angle);
        }
    }

    #[test]
    fn overlapping_zones_count_as_the_worst_and_flaws_as_none() {
        let [b, c] = ['B', 'C'].map(|letter| Grade::from_letter(letter).unwrap());
        let zone = |grade, width| Zone { grade, ring: Ring::rectangle(width, 200.0) };
        let hide = Hide {
            outline: Ring::rectangle(100.0, 100.0),
            flaws: vec![Ring::rectangle(10.0, 100.0)],
            zones: vec![zone(c, 30.0), zone(b, 60.0)],
            ..Hide::default()
        };
        assert_eq!(grade_shares(&hide), [(Grade::A, 0.4), (b, 0.3), (c, 0.2)]);
    }
}

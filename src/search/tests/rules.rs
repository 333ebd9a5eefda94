//! Rules that depend on where a piece lies, and nests that are mended.

use super::large_orders::day_of_work;
use super::*;
use crate::geometry::Region;

fn following_stretch(mut job: Job) -> Job {
    let line = |x, y, angle| StretchLine { middle: Point::new(x, y), angle };
    for hide in &mut job.hides {
        hide.stretch = vec![line(-150.0, -100.0, 40.0), line(150.0, -100.0, -40.0), line(0.0, 170.0, 90.0)];
    }
    for item in &mut job.items {
        (item.follow, item.rotation) =
            (Follow::Stretch, Rotation { allow: Allow::Angles(vec![0.0, 180.0]), tolerance: 8.0 });
    }
    job
}

#[test]
fn every_search_follows_the_nearest_stretch_line() {
    let (mut by_sabga, mut exactly, mut large) = (
        following_stretch(mixed_order()),
        following_stretch(mixed_order()),
        following_stretch(day_of_work()),
    );
    by_sabga.settings.search.method = Method::Sabga;
    exactly.items.iter_mut().for_each(|item| item.rotation.tolerance = 0.0);
    large.settings.search.work = Some(0.7);
    for job in [by_sabga, following_stretch(mixed_order()), exactly, large] {
        let found = nest(&job);
        assert_eq!(found.unplaced, []);
        assert!(found.placements().all(|placement| (placement.pose.angle + 20.0).rem_euclid(180.0) > 40.0));
    }
}

#[test]
fn fillers_keep_off_every_remnant() {
    let fixed = Rotation { allow: Allow::Angles(vec![0.0]), tolerance: 0.0 };
    let items = vec![
        Item { rotation: fixed, ..item("panel", Ring::rectangle(900.0, 910.0), 2) },
        Item { filler: true, ..item("tag", Ring::rectangle(60.0, 60.0), 90) },
    ];
    let job = job(vec![sheet("a", 1700.0, 1000.0), sheet("b", 1710.0, 1000.0)], items);
    let found = nest(&job);
    let kept = |nest: &Nest| {
        nest.layouts
            .iter()
            .flat_map(|layout| remnant_regions(&job, layout))
            .map(|kept: Region| kept.area())
            .sum::<f64>()
    };
    assert!(found.placements().count() > 10);
    assert!(kept(&found) > 0.99 * kept(&found.keeping(|placement| !job[placement.item].filler)));
}

#[test]
fn a_nest_on_a_hide_that_has_shifted_is_mended_by_small_moves() {
    let mut job = mixed_order();
    job.settings.search.method = Method::Sabga;
    let planned = nest(&job);
    job.settings.spacing = Spacing { piece: 2.0, edge: 2.0, flaw: 2.0 };
    job.hides
        .iter_mut()
        .for_each(|hide| hide.outline = hide.outline.mapped(|point| point + Point::new(3.0, -2.0)));
    assert!(!verify::faults(&job, &planned).is_empty());
    let mended = mend(&job, &planned, Duration::from_secs(3600)).unwrap();
    assert!(verify::faults(&job, &mended).is_empty() && mended.unplaced.is_empty());
    let centre =
        |placement: &Placement| placement.pose.transform()(job[placement.item].pattern.outline.centroid());
    let is_near = |new: &Placement| planned.placements().any(|old| centre(old).distance(centre(new)) < 15.0);
    assert!(mended.placements().all(is_near));
}

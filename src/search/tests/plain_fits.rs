//! Fits that anyone can see. Each search is bounded by work.

use rand::RngExt;

use super::*;

fn rounded(width: f64, height: f64, radius: f64) -> Ring {
    let corner = |(index, centre): (usize, [f64; 2])| {
        (0..9).map(move |step| {
            Point::from(centre) + Point::heading(90.0 * index as f64 + 11.25 * f64::from(step)) * radius
        })
    };
    let centres = [
        [width - radius, height - radius],
        [radius, height - radius],
        [radius, radius],
        [width - radius, radius],
    ];
    Ring::new(centres.into_iter().enumerate().flat_map(corner).collect())
}

fn disc(radius: f64) -> Ring {
    Ring::new((0..48).map(|step| Point::heading(7.5 * f64::from(step)) * radius).collect())
}

fn spaced(hides: Vec<Hide>, items: Vec<Item>, piece: f64, edge: f64) -> Job {
    let mut job = job(hides, items);
    job.settings.spacing = Spacing { piece, edge, flaw: 0.0 };
    job.settings.search.work = Some(0.02);
    job
}

fn placed(job: &Job) -> usize {
    nest(job).placements().count()
}

fn turned(ring: &Ring, angle: f64) -> Ring {
    ring.mapped(Pose { angle, mirrored: false, offset: Point::new(130.0, -70.0) }.transform())
}

#[test]
fn a_piece_with_no_room_to_spare_is_placed() {
    let fits = [
        ([600.0, 400.0], Ring::rectangle(590.0, 390.0), 3.0, 5.0),
        ([604.0, 404.0], Ring::rectangle(600.0, 400.0), 3.0, 0.0),
        ([606.0, 406.0], rounded(600.0, 400.0, 20.0), 0.0, 0.0),
        ([400.0, 600.0], turned(&rounded(600.0, 400.0, 20.0), 31.0), 2.0, 0.0),
        ([1000.0, 1000.0], Ring::rectangle(1320.0, 30.0), 0.0, 0.0),
        ([1000.0, 600.0], Ring::rectangle(1125.0, 30.0), 2.0, 1.0),
    ];
    for ([width, height], outline, piece, edge) in fits {
        let job = spaced(vec![sheet("offcut", width, height)], vec![item("panel", outline, 1)], piece, edge);
        assert_eq!(placed(&job), 1, "on {width} by {height}");
    }
}

#[test]
fn a_piece_fits_an_offcut_of_its_own_shape_however_that_lies() {
    for outline in [Ring::rectangle(600.0, 400.0), blob(200.0, [0.0, 0.0])] {
        let offcut = Hide { id: "offcut".into(), outline: turned(&outline, 17.0), ..Hide::default() };
        assert_eq!(placed(&spaced(vec![offcut], vec![item("panel", outline, 1)], 3.0, 0.0)), 1);
    }
}

#[test]
fn a_piece_may_take_the_whole_width() {
    let items = vec![item("band", Ring::rectangle(600.0, 200.0), 1), item("disc", disc(40.0), 1)];
    assert_eq!(placed(&spaced(vec![sheet("sheet", 600.0, 400.0)], items, 0.0, 0.0)), 2);
    let roll = Hide { form: HideKind::Roll, ..sheet("roll", 9000.0, 1500.0) };
    let job = spaced(vec![roll], vec![item("panel", rounded(1600.0, 1490.0, 30.0), 3)], 4.0, 5.0);
    let length = Usage::of(&job, &nest(&job)).leather_area / 1500.0;
    assert!((length - (5.0 + 3.0 * 1600.0 + 2.0 * 4.0)).abs() < 0.05, "{length}");
}

#[test]
fn copies_do_as_well_as_a_grid_or_a_honeycomb() {
    let card = rounded(85.6, 54.0, 3.0);
    assert_eq!(
        placed(&spaced(vec![sheet("sheet", 610.0, 457.0)], vec![item("card", card.clone(), 56)], 1.0, 2.0)),
        56
    );
    assert_eq!(placed(&spaced(vec![sheet("strip", 610.0, 58.5)], vec![item("card", card, 7)], 1.0, 2.0)), 7);
    assert_eq!(
        placed(&spaced(vec![sheet("sheet", 1000.0, 1000.0)], vec![item("disc", disc(20.0), 621)], 2.0, 0.0)),
        621
    );
}

#[test]
fn a_few_small_pieces_on_a_vast_sheet_take_no_search_of_all_of_it() {
    let job = spaced(vec![sheet("sheet", 40_000.0, 30_000.0)], vec![item("dot", disc(1.0), 12)], 0.5, 0.0);
    assert_eq!(placed(&job), 12);
}

#[test]
fn triangles_alternate_to_fill_a_roll() {
    let roll = Hide { form: HideKind::Roll, ..sheet("roll", 9000.0, 400.0) };
    let job = spaced(
        vec![roll],
        vec![item("gusset", ring(&[[0.0, 0.0], [90.0, 0.0], [0.0, 100.0]]), 80)],
        0.0,
        0.0,
    );
    assert!(yield_of(&job, &nest(&job)) > 0.999);
}

#[test]
fn discs_on_a_hide_do_as_well_as_any_level_honeycomb() {
    let job = spaced(vec![hide("a", 420.0)], vec![item("disc", disc(20.0), 400)], 2.0, 0.0);
    let (hide, random) = (&job.hides[0], &mut random(1, 0));
    let mut honeycomb = || {
        let origin = Point::new(random.random_range(0.0..42.0), random.random_range(0.0..42.0));
        let at = |place: i32| {
            origin
                + Point::new(
                    f64::from(place % 40 - 20) + f64::from(place / 40 % 2) / 2.0,
                    f64::from(place / 40 - 20) * 0.75_f64.sqrt(),
                ) * 42.0
        };
        let is_clear =
            |ring: &Ring, at: Point| ring.edges().all(|(from, to)| at.distance_to_segment(from, to) >= 20.0);
        let fits = |&at: &Point| {
            hide.outline.contains(at) && is_clear(&hide.outline, at) && is_clear(&hide.flaws[0], at)
        };
        (0..1600).map(at).filter(fits).count()
    };
    let best = (0..30).map(|_| honeycomb()).max().unwrap();
    assert!(placed(&job) >= best, "{best}");
}

#[test]
fn the_roll_that_suits_is_taken_whatever_else_is_offered() {
    let roll = |id, width| Hide { form: HideKind::Roll, ..sheet(id, 9000.0, width) };
    for hides in [
        vec![roll("narrow", 1500.0), roll("wide", 1800.0)],
        vec![hide("a", 900.0), roll("wide", 1800.0), roll("narrow", 1500.0)],
    ] {
        let job = spaced(hides, vec![item("cushion", rounded(490.0, 490.0, 30.0), 12)], 4.0, 0.0);
        let nest = nest(&job);
        assert_eq!(hides_used(&job, &nest), ["narrow"]);
        assert!(yield_of(&job, &nest) > 0.96);
    }
}

#[test]
fn two_pieces_find_their_best_arrangement_on_every_seed() {
    let mut job = spaced(
        vec![sheet("sheet", 600.0, 400.0)],
        vec![item("flap", rounded(280.0, 180.0, 25.0), 2)],
        3.0,
        0.0,
    );
    for seed in 1..=5 {
        job.settings.search.seed = seed;
        assert!(yield_of(&job, &nest(&job)) > 0.92);
    }
}

#[test]
fn a_reason_is_proved_or_says_only_that_no_place_was_found() {
    let reason = |outline| {
        nest(&spaced(vec![sheet("sheet", 600.0, 400.0)], vec![item("panel", outline, 1)], 0.0, 0.0)).unplaced
            [0]
        .reason
        .clone()
    };
    assert_eq!(reason(Ring::rectangle(500.0, 500.0)), "no sound area is large enough for it");
    assert_eq!(reason(Ring::rectangle(800.0, 10.0)), "no sound area is long enough for it");
    assert_eq!(reason(Ring::rectangle(450.0, 450.0)), "no place was found for it");
}

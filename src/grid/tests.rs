use std::array::from_fn;
use std::ops::ControlFlow;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::*;
use crate::geometry::{Point, Pose, Region, Ring};

/// A spiky loop with its bounds' corner at the origin.
fn star(size: f64, random: &mut Random) -> Ring {
    let corners = random.random_range(3..14);
    let corner = |index| {
        Point::heading(360.0 * f64::from(index) / f64::from(corners)) * random.random_range(0.15..0.5) * size
    };
    let ring = Ring::new((0..corners).map(corner).collect());
    let corner = ring.bounds().min;
    ring.mapped(|point| point - corner)
}

fn runs(ring: &Ring, scale: Scale) -> Runs {
    Runs::of(std::slice::from_ref(ring), |point| point, scale, scale.covering(ring.bounds().max).0 as usize)
}

fn flaws(size: Point, random: &mut Random) -> Region {
    let flaw = |_| {
        let at = Point::new(random.random_range(0.0..size.x), random.random_range(0.0..size.y));
        star(random.random_range(3.0..60.0), random).mapped(|point| point + at)
    };
    Region::inside_any(&(0..12).map(flaw).collect::<Vec<_>>())
}

#[test]
fn runs_hold_every_point_of_the_shape_and_little_else() {
    let random = &mut Random::seed_from_u64(1);
    for _ in 0..100 {
        let (ring, scale) = (star(200.0, random), Scale { strip: random.random_range(0.5..3.0), unit: 0.25 });
        let runs = runs(&ring, scale);
        let strips: Vec<_> = runs.strips().collect();
        let points =
            (0..300).map(|_| Point::new(random.random_range(0.0..200.0), random.random_range(0.0..200.0)));
        for point in points.filter(|&point| ring.contains(point)) {
            let (strip, unit) = scale.within(point);
            assert!(
                strips[strip as usize].iter().any(|run| (run.low..run.high).contains(&unit)),
                "{point:?}"
            );
        }
        let units: i32 = strips.iter().flat_map(|runs| runs.iter()).map(|run| run.high - run.low).sum();
        let perimeter: f64 = ring.edges().map(|(from, to)| from.distance(to)).sum();
        assert!(
            f64::from(units) * scale.strip * scale.unit
                < ring.area() + perimeter * (scale.strip + scale.unit)
        );
    }
}

#[test]
fn a_shape_on_the_grid_lines_claims_no_cell_beyond_them() {
    let runs = runs(&Ring::rectangle(30.0, 20.0), Scale::square(10.0));
    assert_eq!(runs.strips().collect::<Vec<_>>(), [[runs::Run { low: 0, high: 2 }]; 3]);
}

#[test]
fn every_scan_places_where_the_papers_does() {
    let random = &mut Random::seed_from_u64(2);
    let (scale, mut placed) = (Scale::square(1.0), 0);
    for width in [1, 40, 64, 255, 256, 257, 700] {
        let size = Point::new(90.0, width as f64);
        let blocked = [0, 1].map(|_| Runs::of(flaws(size, random).rings(), |point| point, scale, 90));
        let mut reference = blocked.each_ref().map(|blocked| SkipBoard::new(blocked, 90, width));
        let mut boards = blocked.each_ref().map(|blocked| Board::new(blocked, 90, width));
        for _ in 0..40 {
            let stretch = if random.random_bool(0.2) { 14.0 } else { 1.0 };
            let ring = star(random.random_range(2.0..40.0), random)
                .mapped(|point| Point::new(point.x, point.y * stretch));
            let stamp =
                Stamp::new(&[(0, runs(&ring, scale)), (1, runs(&ring.mapped(|point| point * 0.7), scale))]);
            let (lines, step) =
                (random.random_range(0..5)..random.random_range(40..200), random.random_range(1..4));
            let wanted = |cell: Cell| cell.along.is_multiple_of(step);
            let expected = SkipBoard::first_fit(&reference.each_ref(), &stamp, lines.clone(), wanted);
            for instructions in Instructions::available() {
                boards[0].instructions = instructions;
                assert_eq!(Board::first_fit(&boards.each_ref(), &stamp, lines.clone(), wanted), expected);
            }
            if let Some(cell) = expected {
                reference[0].claim(&stamp, cell);
                boards[0].claim(&stamp, cell);
                placed += 1;
            }
        }
    }
    assert!(placed > 100, "only {placed} stamps found a place");
}

fn plain_depth(moving: &Runs, at: Spot, fixed: &Runs, fixed_at: Spot) -> u32 {
    let fixed: Vec<_> = fixed.strips().collect();
    let mut sum = 0;
    for (strip, runs) in (at.x - fixed_at.x..).zip(moving.strips()) {
        let others =
            usize::try_from(strip).ok().and_then(|strip| fixed.get(strip).copied()).unwrap_or_default();
        for (run, other) in runs.iter().flat_map(|run| others.iter().map(move |other| (run, other))) {
            let rise = at.y - fixed_at.y;
            sum += (run.high + rise - other.low.max(0)).min(other.high - run.low - rise).max(0) as u32;
        }
    }
    sum
}

fn overlaps<const N: usize, const PLACES: usize>(
    neighbours: &Neighbours,
    footprint: &Footprint,
    at: Spots<N>,
) -> Vec<(Other, [u32; PLACES])> {
    let mut found = Vec::new();
    let _ = neighbours.depths(footprint, at, |other, depths| {
        found.extend((depths != [0; PLACES]).then_some((other, depths)));
        ControlFlow::Continue(())
    });
    found
}

#[test]
fn every_kernel_gives_the_plain_depth_and_none_misses_an_overlap() {
    const MIDDLE: usize = 4;
    let random = &mut Random::seed_from_u64(3);
    let scale = Scale { strip: 1.5, unit: 0.125 };
    let (mut clear, mut overlapping) = (0, 0);
    for _ in 0..6 {
        let blocked = Runs::of(flaws(Point::new(1500.0, 900.0), random).rings(), |point| point, scale, 1100);
        let obstacles = [Obstacles::new(&blocked)];
        let piece = |_| {
            let ring = star(random.random_range(10.0..400.0), random);
            let (runs, at) = (
                runs(&ring, scale),
                Spot { x: random.random_range(0..800), y: random.random_range(0..5000) },
            );
            let offset = Point::new(f64::from(at.x) * scale.strip, f64::from(at.y) * scale.unit);
            let footprint = Footprint::new(&runs, &[(0, None)], scale.covering(ring.bounds().max));
            (footprint, at, runs, Region::inside(&ring).placed(Pose { offset, ..Pose::default() }))
        };
        let pieces: Vec<_> = (0..40).map(piece).collect();
        for (index, (footprint, at, runs, region)) in pieces.iter().enumerate() {
            let mut around = |middle: i32, reach: i32| {
                [
                    random.random_range((middle - reach).max(0)..=middle),
                    middle,
                    middle + random.random_range(0..reach),
                ]
            };
            let spots = Spots { xs: around(at.x, 90), ys: around(at.y, 700) };
            let mut expected = Vec::new();
            for (other, (_, other_at, other_runs, other_region)) in pieces[..index].iter().enumerate() {
                let depths: [u32; 9] =
                    from_fn(|place| plain_depth(runs, spots.get(place), other_runs, *other_at));
                assert!(depths[MIDDLE] > 0 || region.intersection(other_region).area() < 0.01);
                expected.push((Other::Piece(other), depths));
            }
            expected.push((
                Other::Hide,
                from_fn(|place| plain_depth(runs, spots.get(place), &blocked, Spot::default())),
            ));
            expected.retain(|(_, depths)| *depths != [0; 9]);
            let in_middle = expected.iter().map(|&(other, depths)| (other, [depths[MIDDLE]]));
            let in_middle: Vec<_> = in_middle.filter(|&(_, depth)| depth != [0]).collect();
            *if in_middle.is_empty() { &mut clear } else { &mut overlapping } += 1;

            for instructions in Instructions::available() {
                let mut neighbours = Neighbours::new(&obstacles, instructions);
                pieces[..index]
                    .iter()
                    .enumerate()
                    .for_each(|(other, (footprint, at, ..))| neighbours.set(other, footprint, *at));
                assert_eq!(overlaps(&neighbours, footprint, spots), expected, "{instructions:?}");
                assert_eq!(overlaps(&neighbours, footprint, (*at).into()), in_middle, "{instructions:?}");
            }
        }
    }
    assert!(clear > 20 && overlapping > 20, "{clear} clear, {overlapping} overlapping");
}

#[test]
fn clearance_is_the_distance_to_a_flaw_or_the_border() {
    let flaw = Ring::rectangle(1.0, 1.0).mapped(|point| point + Point::new(6.0, 10.0));
    let lines = clearances(&Runs::of(&[flaw], |point| point, Scale::square(1.0), 21), 21);
    assert_eq!([lines[6][10], lines[9][10], lines[19][10], lines[10][0]], [0.0, 3.0, 2.0, 1.0]);
}

#[test]
fn a_field_gives_the_distance_to_the_boundary_and_probes_miss_no_near_point() {
    let (random, mut errors) = (&mut Random::seed_from_u64(5), Vec::new());
    for _ in 0..20 {
        let region = Region::inside(&star(200.0, random));
        let field = DistanceField::new(region.rings(), region.bounds().grown(20.0), 2.0);
        let points: Vec<Point> = (0..300)
            .map(|_| Point::new(random.random_range(-60.0..260.0), random.random_range(-60.0..260.0)))
            .collect();
        let distance = |point: Point| {
            let edges = region.rings().iter().flat_map(Ring::edges);
            let nearest =
                edges.map(|(from, to)| point.distance_to_segment(from, to)).fold(f64::INFINITY, f64::min);
            if region.contains(point) { -nearest } else { nearest }
        };
        let near: Vec<Point> = points.iter().copied().filter(|&point| distance(point) < 3.0).collect();
        for &point in near.iter().filter(|&&point| distance(point) > -2.0) {
            let found = field.nearest([point.x as f32, point.y as f32]).distance;
            errors.push((f64::from(found) - distance(point)).abs());
        }
        let probes = Probes::new(points);
        let found = |instructions| {
            let mut found = Vec::new();
            probes.near(instructions, Motion::NONE, &field, 3.0, &mut found);
            found
        };
        for instructions in Instructions::available() {
            assert_eq!(found(instructions), found(Instructions::available()[0]));
            assert!(near.iter().all(|point| found(instructions).contains(&[point.x as f32, point.y as f32])));
            assert!(found(instructions).len() < near.len() + 40);
        }
    }
    // Only the tip of a spike that is thinner than a cell may be missed.
    assert!(errors.len() > 100 && errors.iter().all(|&error| error < 2.0));
    assert!(errors.iter().filter(|&&error| error > 0.01).count() * 50 <= errors.len());
}

#[test]
fn a_window_scan_finds_the_least_sum_on_every_instruction_set() {
    let (random, stride) = (&mut Random::seed_from_u64(6), 48);
    for _ in 0..50 {
        let cells: Vec<i16> = (0..stride * 48).map(|_| random.random_range(-20..60)).collect();
        let mut totals = vec![i16::MAX - 300; stride * 49];
        (0..cells.len()).for_each(|cell| totals[cell + stride] = totals[cell].wrapping_add(cells[cell]));
        let run = |column| {
            [random.random_range(0..15), random.random_range(15..30)]
                .map(|row| (row * stride + column) as u32)
        };
        let runs: Vec<ColumnRun> = (0..25).map(run).collect();
        let sum = |column: usize, row: usize| -> i16 {
            let covered = runs.iter().flat_map(|&[low, high]| (low as usize..high as usize).step_by(stride));
            covered.map(|cell| cells[cell + row * stride + column]).sum()
        };
        let least = (0..WINDOW * WINDOW)
            .map(|place| (sum(place % WINDOW, place / WINDOW), place / WINDOW, place % WINDOW))
            .min()
            .unwrap();
        for instructions in Instructions::available() {
            let scan = |whole| {
                least_sum(
                    instructions,
                    &[MapRuns { totals: &totals, runs: &runs }],
                    stride,
                    SumBounds { whole, third: i16::MAX },
                )
            };
            assert_eq!((scan(i16::MAX), scan(least.0)), (Some((least.0, least.2, least.1)), None));
        }
    }
}

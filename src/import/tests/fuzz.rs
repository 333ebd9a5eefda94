//! Seeded mutations of the fixtures.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;
use crate::fuzz::{attempt, mutations, rounds};

/// Whatever is not refused must be fit to nest.
fn survive(bytes: &[u8], settings: &ImportSettings, seed: u64) {
    let is_sound = |ring: &crate::geometry::Ring| ring.points().len() > 2 && ring.area().is_finite();
    if seed.is_multiple_of(4) {
        for hide in try_hides(bytes, settings).map_or(Vec::new(), |read| read.found) {
            assert!(hide.flaws.iter().chain([&hide.outline]).all(is_sound) && hide.area().is_finite());
        }
        return;
    }
    for DrawnPattern { pattern, .. } in try_patterns(bytes, settings).map_or(Vec::new(), |read| read.found) {
        assert!(pattern.cut_outs.iter().chain([&pattern.outline]).all(is_sound));
        assert_eq!(crate::verify::stray_mark(&pattern), None);
        // JSON has null for a number that is not finite.
        assert!(
            pattern.body().area().is_finite() && !serde_json::to_string(&pattern).unwrap().contains("null")
        );
    }
}

fn fuzz(original: impl AsRef<[u8]>) {
    let settings = settings();
    mutations(original.as_ref(), |bytes, seed| survive(bytes, &settings, seed));
}

#[test]
fn plain_dxf() {
    fuzz(fixture("curves.dxf"));
}

#[test]
fn binary_dxf() {
    fuzz(super::dxf::binary(&fixture("curves.dxf"), true));
}

#[test]
fn astm_dxf() {
    fuzz(fixture("vamp-astm.dxf"));
}

#[test]
fn svg() {
    fuzz(fixture("strap.svg"));
}

#[test]
fn pdf() {
    fuzz(super::pdf::sample());
}

/// Most damage to a whole file only breaks its structure, so this reaches what is drawn.
#[test]
fn pdf_contents() {
    let settings = settings();
    mutations(super::pdf::SAMPLE_PAGE.as_bytes(), |contents, seed| {
        let moved = format!("1 0 0 1 -190 0 cm {}", String::from_utf8_lossy(contents));
        survive(&super::pdf::pdf(&[super::pdf::SAMPLE_PAGE, &moved]), &settings, seed);
    });
}

#[test]
fn hpgl() {
    fuzz(super::hpgl::SAMPLE);
}

#[test]
fn svg_with_css() {
    fuzz(super::svg::SAMPLE);
}

#[test]
fn iges_arrays() {
    fuzz(super::formats::iges_array("412,5,1.,20.,20.,0.,3,2,40.,30.,0.,1,1,2;"));
}

#[test]
fn iges() {
    fuzz(fixture("strap-end.igs"));
}

#[test]
fn point_list() {
    fuzz(fixture("hide.csv"));
}

/// Lines between the points of a small grid meet, overlap and double back in every way.
#[test]
fn tangles() {
    let settings = settings();
    for seed in 0..rounds() {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut lines = Vec::new();
        for _ in 0..random.random_range(1..14) {
            let layer = [
                "0", "0", "0", "a", "OUTLINE", "FLAW", "GRADE_B", "NOTCH", "DRILL", "SEW", "GRAIN", "SLIT",
                "STRETCH",
            ]
            .choose(&mut random);
            let (count, closed) = (random.random_range(1..6), random.random_bool(0.3));
            let mut coordinate =
                || f64::from(random.random_range(0..4)) * 20.0 + [0.0, 0.0, 0.04][random.random_range(0..3)];
            let points: Vec<_> = (0..count).map(|_| [coordinate(), coordinate()]).collect();
            lines.push(polyline(layer.unwrap(), closed, &points));
        }
        attempt(dxf(&[&lines.join(" ")]).as_bytes(), seed, |bytes, seed| survive(bytes, &settings, seed));
    }
}

//! Seeded mutations of the fixtures. `HIDENEST_FUZZ_ROUNDS` sets how many each reader gets.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::*;

const WORDS: &str = "0 -1 1 2 0.0001 -0 1e9 1e300 1e-300 NaN inf 32767 4294967296 10 20 42 70 92 é \u{1b} \" , ; \
                     INSERT VERTEX SEQEND ENDSEC BLOCK HATCH SPLINE OUTLINE FLAW NOTCH DRILL GRAIN GRADE_B Z";

fn mutate(bytes: &mut Vec<u8>, random: &mut Xoshiro256PlusPlus) {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b".-".contains(byte);
    let word_at = |bytes: &[u8], at: usize| {
        let before = bytes[..at].iter().rev().take_while(|byte| is_in_word(byte)).count();
        at - before..at + bytes[at..].iter().take_while(|byte| is_in_word(byte)).count()
    };
    let [at, other] = [(); 2].map(|()| random.random_range(0..=bytes.len()));
    let span = at..bytes.len().min(at + random.random_range(1..200));
    let (place, new) = match random.random_range(0..10) {
        0 => (at..bytes.len().min(at + 1), vec![random.random()]),
        1 => (span, Vec::new()),
        2 => (other..other, bytes[span].to_vec()),
        3..6 => (word_at(bytes, at), bytes[word_at(bytes, other)].to_vec()),
        // A digit for a digit keeps the file well-formed, and so reaches the geometry.
        6..8 => match bytes[at..].iter().position(u8::is_ascii_digit) {
            Some(offset) => (at + offset..at + offset + 1, vec![random.random_range(b'0'..=b'9')]),
            None => return,
        },
        _ => (
            word_at(bytes, at),
            WORDS.split(' ').collect::<Vec<_>>().choose(random).unwrap().as_bytes().into(),
        ),
    };
    bytes.splice(place, new);
}

fn rounds() -> u64 {
    std::env::var("HIDENEST_FUZZ_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap())
}

/// Whatever is not refused must be fit to nest.
fn survive(bytes: &[u8], settings: &ImportSettings, seed: u64) {
    let is_sound = |ring: &crate::geometry::Ring| ring.points().len() > 2 && ring.area().is_finite();
    let check = || {
        if seed.is_multiple_of(4) {
            for hide in
                crate::import::hides_from(bytes, "hide", settings).map_or(Vec::new(), |read| read.found)
            {
                assert!(hide.flaws.iter().chain([&hide.outline]).all(is_sound) && hide.area().is_finite());
            }
            return;
        }
        for DrawnPattern { pattern, .. } in
            try_patterns(bytes, settings).map_or(Vec::new(), |read| read.found)
        {
            assert!(pattern.cut_outs.iter().chain([&pattern.outline]).all(is_sound));
            // JSON has null for a number that is not finite.
            assert!(
                pattern.body().area().is_finite()
                    && !serde_json::to_string(&pattern).unwrap().contains("null")
            );
        }
    };
    assert!(std::panic::catch_unwind(check).is_ok(), "seed {seed}: {}", bytes.escape_ascii());
}

fn fuzz(original: impl AsRef<[u8]>) {
    let settings = settings();
    for seed in 0..rounds() {
        let (mut random, mut bytes) = (Xoshiro256PlusPlus::seed_from_u64(seed), original.as_ref().to_vec());
        (0..random.random_range(1..5)).for_each(|_| mutate(&mut bytes, &mut random));
        survive(&bytes, &settings, seed);
    }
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
            let layer = ["0", "0", "0", "a", "OUTLINE", "FLAW", "GRADE_B", "NOTCH", "DRILL", "SEW", "GRAIN"]
                .choose(&mut random);
            let (count, closed) = (random.random_range(1..6), random.random_bool(0.3));
            let mut coordinate =
                || f64::from(random.random_range(0..4)) * 20.0 + [0.0, 0.0, 0.04][random.random_range(0..3)];
            let points: Vec<_> = (0..count).map(|_| [coordinate(), coordinate()]).collect();
            lines.push(polyline(layer.unwrap(), closed, &points));
        }
        survive(dxf(&[&lines.join(" ")]).as_bytes(), &settings, seed);
    }
}

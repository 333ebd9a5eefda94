//! Seeded mutations for the tests of parsers. `HIDENEST_FUZZ_ROUNDS` sets how many each one gets.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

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

pub fn rounds() -> u64 {
    std::env::var("HIDENEST_FUZZ_ROUNDS").map_or(300, |rounds| rounds.parse().unwrap())
}

/// Gives `check` each damaged copy of `original`, with its seed.
pub fn mutations(original: &[u8], check: impl Fn(&[u8], u64)) {
    for seed in 0..rounds() {
        let (mut random, mut bytes) = (Xoshiro256PlusPlus::seed_from_u64(seed), original.to_vec());
        (0..random.random_range(1..5)).for_each(|_| mutate(&mut bytes, &mut random));
        attempt(&bytes, seed, &check);
    }
}

/// If `check` panics, says on what.
pub fn attempt(bytes: &[u8], seed: u64, check: impl Fn(&[u8], u64)) {
    let outcome = catch_unwind(AssertUnwindSafe(|| check(bytes, seed)));
    assert!(outcome.is_ok(), "seed {seed}: {}", bytes.escape_ascii());
}

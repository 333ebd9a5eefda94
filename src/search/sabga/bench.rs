//! What benches/sabga.rs measures.

use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::Decoder;
use super::chromosome::Chromosome;
use super::decode::Decoded;
use crate::config;
use crate::error::InputError;
use crate::grid::{Board, Cells, SkipBoard};
use crate::model::{HideIndex, Job, Nest};
use crate::search::problem::{Problem, Wanted};
use crate::search::{self, Control, random};

fn load(job: &Path, settings: &Path) -> Result<Job, InputError> {
    Ok(config::load_job(job, &config::load_settings(Some(settings))?)?.job)
}

/// Layouts a second on one thread, by the paper's skip scan and by the kernel, on the same chromosomes.
pub fn placement_rates(job: &Path, settings: &Path, layouts: usize) -> Result<[f64; 2], InputError> {
    let (job, no_pins) = (load(job, settings)?, Nest::default());
    let hides: Vec<_> = (0..job.hides.len()).map(HideIndex).collect();
    let problem = Problem::new(&job, &no_pins, &hides, Wanted::Order)?;
    let (expected, reference) = timed::<SkipBoard>(&problem, layouts)?;
    let (decoded, kernel) = timed::<Board>(&problem, layouts)?;
    assert!(decoded == expected, "the kernel and the skip scan disagree");
    Ok([reference, kernel])
}

fn timed<C: Cells>(problem: &Problem, layouts: usize) -> Result<(Vec<Decoded>, f64), InputError> {
    let (decoder, mut random) = (Decoder::<C>::new(problem)?, random(1, 0));
    let chromosomes: Vec<_> =
        (0..layouts).map(|_| Chromosome::random(problem, &decoder.units, &mut random)).collect();
    let decode_all = || chromosomes.iter().map(|chromosome| decoder.decode(chromosome)).collect();
    // The first round makes the stamps and the boards.
    decode_all();
    let started = Instant::now();
    Ok((decode_all(), layouts as f64 / started.elapsed().as_secs_f64()))
}

/// The best yield by generation, in one run that only the count of generations ends.
pub fn yield_curve(
    job: &Path,
    settings: &Path,
    population: usize,
    generations: u64,
) -> Result<Vec<(u64, f64)>, InputError> {
    let mut job = load(job, settings)?;
    (job.settings.ga.population, job.settings.ga.stall) = (population, generations);
    job.settings.search.generations = Some(generations);
    let curve = Mutex::new(Vec::new());
    let note = |progress: &search::Progress| {
        curve.lock().expect("no panics").push((progress.generation, progress.yield_share))
    };
    search::run(&job, None, Duration::from_secs(86_400), &Control::default(), &note)?;
    Ok(curve.into_inner().expect("no panics"))
}

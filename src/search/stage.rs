//! One search on one problem: SABGA, then the searches that improve on it, watched from the calling thread.

use std::sync::Arc;

use crossbeam_channel::RecvTimeoutError;
use rayon::ThreadPool;
use rayon::prelude::*;

use super::clock::{Budget, Clock};
use super::incumbent::{Incumbent, REPORT_INTERVAL, Status};
use super::problem::{OfferedHide, Problem};
use super::sabga::{self, Decoder};
use super::solution::{Solution, layouts};
use super::{Phase, Progress, improve, reasons, squeeze};
use crate::error::InputError;
use crate::model::{Method, Nest, SearchSettings, Stats, Unplaced};

/// SABGA's share of the time before the squeeze,
const OPENING_SHARE: f64 = 0.02;
/// unless its grid holds every piece exactly. Then it finds perfect fits that sliding never does.
const EXACT_SHARE: f64 = 0.7;

/// No nest can beat this yield by enough to look for it.
const PERFECT_YIELD: f64 = 0.999_99;

/// With only `generations` set, the squeeze measures this many positions for each.
const POSITIONS_PER_GENERATION: u64 = 100_000;
/// With only `work` set, SABGA runs this many generations first.
const OPENING_GENERATIONS: u64 = 2;

/// The search for the order, or the one for its fillers.
pub struct Stage<'a> {
    pub clock: &'a Clock<'a>,
    pub threads: &'a ThreadPool,
    pub listener: &'a (dyn Fn(&Progress) + Sync),
    /// When the whole search ends, on the clock.
    pub deadline: f64,
    /// The stretch of the whole search, from 0 to 1, that is this stage's.
    pub span: (f64, f64),
    /// While fillers are placed: what the order left unplaced.
    pub settled: Option<&'a [Unplaced]>,
}

impl Stage<'_> {
    /// `start` has the statistics so far, and pieces to begin from.
    pub fn run(&self, problem: &Problem, start: &Nest) -> Result<(Nest, Arc<Solution>), InputError> {
        let rules = &problem.job.settings.search;
        let decoder = self.threads.install(|| Decoder::new(problem))?;
        let (first_found, found) = crossbeam_channel::bounded(1);
        let target = self
            .settled
            .is_none()
            .then(|| rules.target_yield.map_or(1.0, |percent| percent / 100.0).min(PERFECT_YIELD));
        let incumbent = Incumbent::new(self.clock, target, start.stats, first_found);
        let nest = |best: &Solution, stats: Stats| Nest {
            layouts: layouts(problem, &best.pieces),
            unplaced: self.settled.map_or_else(|| reasons::unplaced(problem, best), <[_]>::to_vec),
            stats: Stats { seconds: self.clock.seconds(), ..stats },
        };
        self.clock.set_halted(false);

        let (finished, finish) = crossbeam_channel::bounded::<()>(0);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                let _finished = finished;
                self.threads.install(|| self.search(problem, start, &decoder, &incumbent));
            });
            crossbeam_channel::select! { recv(found) -> _ => {}, recv(finish) -> _ => {} }
            let mut shown: Option<(Arc<Solution>, Arc<Nest>)> = None;
            let mut last_report = false;
            loop {
                let status = incumbent.status().clone();
                if let Some(best) = &status.best {
                    shown.take_if(|(old, _)| !Arc::ptr_eq(old, best));
                    let (_, best_nest) =
                        shown.get_or_insert_with(|| (best.clone(), Arc::new(nest(best, status.stats))));
                    (self.listener)(&self.progress(problem, &status, best, best_nest.clone(), start.stats));
                    if rules
                        .patience
                        .is_some_and(|patience| self.clock.seconds() - status.found_at > patience)
                    {
                        self.clock.set_halted(true);
                    }
                }
                if last_report {
                    break;
                }
                last_report = finish.recv_timeout(REPORT_INTERVAL) != Err(RecvTimeoutError::Timeout);
            }
        });
        let best = incumbent.best().unwrap_or_else(|| Arc::new(Solution::new(problem, Vec::new())));
        let stats = incumbent.status().stats;
        Ok((nest(&best, stats), best))
    }

    fn search(&self, problem: &Problem, start: &Nest, decoder: &Decoder, incumbent: &Incumbent) {
        let rules = &problem.job.settings.search;
        let resumed = Solution::from_nest(problem, start);
        if !resumed.pieces.is_empty() || problem.bundles.is_empty() {
            incumbent.offer(resumed.clone());
        }
        if problem.bundles.is_empty() || problem.hides.is_empty() {
            return;
        }
        let [generations, positions] = self.counts(rules);
        let whole = |count| Budget { start: self.clock.seconds(), end: self.deadline * self.span.1, count };
        if rules.method == Method::Sabga {
            return sabga::evolve(problem, decoder, whole(generations), incumbent);
        }
        // One layout comes first, so that there is a nest at once.
        // It takes one thread, so the others find the hides' sound leather meanwhile.
        let prepare = |hide: &OfferedHide| _ = hide.sound(&problem.grades);
        let is_wanted = |_: &&OfferedHide| incumbent.best().is_none();
        rayon::join(
            || sabga::evolve(problem, decoder, whole(Some(0)), incumbent),
            || problem.hides.par_iter().filter(is_wanted).for_each(prepare),
        );
        if self.settled.is_none() {
            improve::plainly(problem, whole(positions), incumbent);
        }
        let refill_share = improve::refill_share(problem, whole(positions), self.clock);
        if let Some(share) = refill_share.filter(|_| self.settled.is_none()) {
            return improve::by_refill(problem, &resumed, share, whole(positions), incumbent);
        }
        let share = if decoder.is_exact() { EXACT_SHARE } else { OPENING_SHARE };
        let opening =
            if generations.is_some() { whole(generations) } else { whole(None).share(self.clock, share) };
        sabga::evolve(problem, decoder, opening, incumbent);
        match self.settled {
            Some(_) => squeeze::run(problem, whole(positions), true, incumbent),
            None => improve::by_squeeze(problem, whole(positions), incumbent),
        }
    }

    /// This stage's generations and positions, if the search is bounded by count.
    fn counts(&self, rules: &SearchSettings) -> [Option<u64>; 2] {
        let work = rules.work.map(|millions| (millions * 1e6) as u64);
        let generations = rules.generations.or(work.map(|_| OPENING_GENERATIONS));
        let positions = work.or(generations.map(|count| count.saturating_mul(POSITIONS_PER_GENERATION)));
        let share = if self.settled.is_some() { self.span.1 - self.span.0 } else { 1.0 };
        let share_of = |count: u64| (count as f64 * share) as u64;
        [generations.map(share_of), positions.map(share_of)]
    }

    fn progress(
        &self,
        problem: &Problem,
        status: &Status,
        best: &Solution,
        nest: Arc<Nest>,
        before: Stats,
    ) -> Progress {
        let rules = &problem.job.settings.search;
        let share = |done: u64, count: Option<u64>| {
            count.map_or(0.0, |count| (done as f64 / count.max(1) as f64).min(1.0))
        };
        let [generations, positions] = self.counts(rules);
        let evolved = share(status.stats.generations - before.generations, generations);
        let squeezed = share(status.stats.positions - before.positions, positions);
        let counted = if rules.method == Method::Sabga { evolved } else { (evolved + squeezed) / 2.0 };
        let seconds = self.clock.seconds();
        Progress {
            phase: if self.settled.is_some() { Phase::Fillers } else { status.phase },
            best: nest,
            yield_share: best.yield_share,
            trial: status
                .trial
                .as_ref()
                .map(|pieces| Arc::new(Nest { layouts: layouts(problem, pieces), ..Nest::default() })),
            generation: status.stats.generations,
            temperature: status.temperature,
            seconds,
            done: (self.span.0 + (self.span.1 - self.span.0) * counted).max(seconds / self.deadline).min(1.0),
        }
    }
}

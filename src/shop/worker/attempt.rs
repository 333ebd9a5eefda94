//! One run of one job: claiming it, watching its search, and recording how that ended.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError};
use rusqlite::params;

use super::{Live, WorkerControl};
use crate::error::InputError;
use crate::export;
use crate::model::{Job, Nest};
use crate::search::{Control, Progress};
use crate::shop::queue::{QueuePlace, StoredJob, finished, whole_sets};
use crate::shop::{JobRecord, JobState, Result, Shop, ShopError};

const POLL: Duration = Duration::from_millis(50);
/// The most work that a power cut can lose.
const SAVE_EVERY: Duration = Duration::from_secs(1);
/// A job that comes back with no time left still needs a moment to end properly.
const LEAST_SECONDS: f64 = 0.2;

/// `search::run`, unless a test says otherwise.
pub type Search =
    fn(&Job, Option<&Nest>, Duration, &Control, &(dyn Fn(&Progress) + Sync)) -> Result<Nest, InputError>;

struct Attempt<'a> {
    shop: &'a Shop,
    orders: &'a WorkerControl,
    /// As it was claimed.
    record: JobRecord,
    stored: StoredJob,
}

impl Shop {
    /// Only for the holder of the lock. A fault of the job fails the job; an error is trouble with the shop.
    pub(in crate::shop) fn run_next(
        &self,
        orders: &WorkerControl,
        search: Search,
        report: &dyn Fn(&JobRecord),
    ) -> Result<()> {
        self.mend_cut_files();
        let Some(mut record) = self.next_job()? else { return Ok(()) };
        let number = record.number;
        let outcome = catch_unwind(AssertUnwindSafe(|| {
            let Some((started, stored)) = self.write_if_unchanged(&record, || self.start(&record))? else {
                return Ok(());
            };
            record = started.clone();
            report(&record);
            Attempt { shop: self, orders, record: started, stored }.run(search)
        }));
        let problem = match outcome {
            Ok(Ok(())) => None,
            Ok(Err(ShopError::Refused(error))) => Some(format!("{}; {}", error.problem, error.fix)),
            Ok(Err(trouble)) => return Err(trouble),
            Err(_) => Some("the search broke down; retry the job, which gives it another seed".into()),
        };
        if let Some(problem) = problem {
            self.write_if_unchanged(&record, || self.close(number, JobState::Failed, Some(&problem)))?;
        }
        report(&self.job_record(number)?);
        Ok(())
    }

    /// Gives the job its hides, and marks it as running.
    pub(in crate::shop) fn start(&self, waiting: &JobRecord) -> Result<(JobRecord, StoredJob)> {
        let number = waiting.number;
        let mut stored = self.stored(number)?;
        self.supply_running(Some(number), &mut stored)?;
        self.store(number, JobState::Running, &stored)?;
        let sql = "UPDATE jobs SET runs = runs + 1, stopping = ? WHERE number = ?";
        self.execute(sql, params![waiting.stopping, number])?;
        Ok((self.job_record(number)?, stored))
    }

    /// Does nothing if someone has cancelled or changed the job since `record` was read.
    fn write_if_unchanged<T>(
        &self,
        record: &JobRecord,
        change: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        self.write(|| (self.job_record(record.number)?.edition == record.edition).then(change).transpose())
    }
}

impl Attempt<'_> {
    fn run(self, search: Search) -> Result<()> {
        let control = Control::default();
        let (sender, reports) = crossbeam_channel::bounded(4);
        let (found, watched) = thread::scope(|scope| {
            let (record, stored, control) = (&self.record, &self.stored, &control);
            let searching = scope.spawn(move || {
                // When the watcher falls behind, it misses a report and the search goes on.
                let listener = |progress: &Progress| drop(sender.try_send(progress.clone()));
                find_nest(search, record, stored, control, &listener)
            });
            let watched = self.watch(&reports, control);
            control.stop();
            (searching.join(), watched)
        });
        let (live, is_cut_short) = watched?;
        let nest = found.unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
        let outcome = self.shop.write_if_unchanged(&self.record, || match is_cut_short {
            true => self.hand_back(nest, live.as_ref()),
            false => self.conclude(nest),
        });
        outcome.map(drop)
    }

    /// Until the search ends. Gives its last report, and whether it was stopped because the worker is ending.
    fn watch(&self, reports: &Receiver<Progress>, control: &Control) -> Result<(Option<Live>, bool)> {
        let JobRecord { number, edition, seconds_left, .. } = self.record;
        let (mut live, mut is_cut_short) = (None::<Live>, false);
        let mut saved: Option<(Instant, Arc<Nest>)> = None;
        loop {
            match reports.recv_timeout(POLL) {
                Err(RecvTimeoutError::Disconnected) => return Ok((live, is_cut_short)),
                Err(RecvTimeoutError::Timeout) => {}
                Ok(progress) => {
                    let progress = reports.try_iter().last().unwrap_or(progress);
                    let first = || Live {
                        number,
                        edition,
                        progress: progress.clone(),
                        seconds_left,
                        history: Vec::new(),
                    };
                    let live = live.get_or_insert_with(first);
                    live.seconds_left = (seconds_left - progress.seconds).max(0.0);
                    live.advance(progress);
                    self.shop.publish(live);
                    if saved.as_ref().is_none_or(|(when, _)| when.elapsed() >= SAVE_EVERY) {
                        let best = &live.progress.best;
                        let is_new = saved.is_none_or(|(_, old)| !Arc::ptr_eq(&old, best));
                        self.shop.write_if_unchanged(&self.record, || self.save(live, is_new))?;
                        saved = Some((Instant::now(), best.clone()));
                    }
                }
            }
            let now = self.shop.job_record(number)?;
            is_cut_short |= self.orders.stop.load(Relaxed) && !control.is_stopped() && !now.stopping;
            if is_cut_short || now.stopping || now.edition != edition {
                control.stop();
            }
            // A worker that is told to finish may have nobody left to end a pause.
            control.set_paused(now.paused && !control.is_stopped() && !self.orders.finish.load(Relaxed));
        }
    }

    fn save(&self, live: &Live, with_nest: bool) -> Result<()> {
        if with_nest {
            self.shop.store_nest(live.number, &self.stored.job, Some(&live.progress.best))?;
        }
        let done = self.record.done + (1.0 - self.record.done) * live.progress.done;
        let sql = "UPDATE jobs SET seconds_left = ?, done = ? WHERE number = ?";
        self.shop.execute(sql, params![live.seconds_left, done, live.number])
    }

    fn hand_back(&self, nest: Nest, live: Option<&Live>) -> Result<()> {
        let mut stored = StoredJob { nest: Some(nest), ..self.stored.clone() };
        self.shop.supply_waiting(Some(self.record.number), &mut stored)?;
        self.shop.store(self.record.number, JobState::Queued, &stored)?;
        live.map_or(Ok(()), |live| self.save(live, false))
    }

    fn conclude(&self, nest: Nest) -> Result<()> {
        let (number, mut stored) = (self.record.number, self.stored.clone());
        let nest = finished(&stored.job, nest, &std::mem::take(&mut stored.terms.held_still));
        if std::mem::take(&mut stored.terms.remnants_first) && !nest.unplaced.is_empty() {
            return self.shop.requeue(
                number,
                StoredJob { nest: None, ..stored },
                self.record.seconds,
                QueuePlace::Same,
            );
        }
        if let (true, Some(first)) = (nest.layouts.is_empty(), nest.unplaced.first()) {
            let problem =
                format!("no piece found a place ({}: {})", stored.job[first.item].name, first.reason);
            return Err(InputError::new(problem, "add hides that suit it, and retry").into());
        }
        // A folder that cannot be written must not hold up the jobs behind this one. A full disk must.
        self.shop.mark_nested(number, StoredJob { nest: Some(nest), ..stored }).map_err(|error| match error {
            ShopError::Storage { problem, .. } => InputError::new(problem, "mend that, and retry").into(),
            other => other,
        })
    }
}

fn find_nest(
    search: Search,
    record: &JobRecord,
    stored: &StoredJob,
    control: &Control,
    listener: &(dyn Fn(&Progress) + Sync),
) -> Result<Nest, InputError> {
    let mut job = stored.job.clone();
    // With the same seed, a second run would only repeat the first.
    job.settings.search.seed = job.settings.search.seed.wrapping_add(u64::from(record.runs - 1));
    let time = export::time_to_search(&job, Duration::from_secs_f64(record.seconds_left.max(LEAST_SECONDS)));
    let start = stored.nest.as_ref();
    search(&job, start, time, control, listener).or_else(|error| match start {
        // A piece that has no room left beside its set takes the rest of that set along.
        Some(start) if whole_sets(&job, start) != *start => {
            search(&job, Some(&whole_sets(&job, start)), time, control, listener)
        }
        _ => Err(error),
    })
}

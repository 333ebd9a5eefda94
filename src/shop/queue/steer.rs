//! Moving jobs about the queue, and steering the one that runs from any process.

use rusqlite::params;

use super::JobState::{self, Cancelled, Failed, Nested, Queued, Running};
use super::submit::check_seconds;
use super::{JobNumber, StoredJob};
use crate::limits;
use crate::shop::{Result, Shop};

#[derive(Clone, Copy)]
pub enum QueuePlace {
    First,
    Last,
    /// Where it is in the queue now.
    Same,
}

impl Shop {
    /// Moves a waiting job to this place among the waiting, counted from 1.
    pub fn reorder(&self, number: JobNumber, place: usize) -> Result<()> {
        self.write(|| {
            self.job_in(number, &[Queued], "moved")?;
            let sql = "SELECT number FROM jobs WHERE state = 'queued' AND number <> ? ORDER BY position";
            let mut queue: Vec<JobNumber> = self.rows(sql, [number], |row| row.get(0))?;
            queue.insert(place.saturating_sub(1).min(queue.len()), number);
            // The running job stays first, for when its runner hands it back.
            self.execute("UPDATE jobs SET position = 0 WHERE state = 'running'", [])?;
            let sql = "UPDATE jobs SET position = ? WHERE number = ?";
            (1..).zip(queue).try_for_each(|(position, number)| self.execute(sql, params![position, number]))
        })
    }

    /// Frees the job's hides, discards any nest and withdraws its cut files. It can be retried.
    pub fn cancel(&self, number: JobNumber) -> Result<()> {
        self.write(|| {
            self.job_in(number, &[Queued, Running, Nested, Failed], "cancelled")?;
            self.close(number, Cancelled, None)
        })
    }

    /// Queues a failed or cancelled job again, from no nest and with all its time.
    pub fn retry(&self, number: JobNumber) -> Result<()> {
        self.write(|| {
            let record = self.job_in(number, &[Failed, Cancelled], "retried")?;
            self.expect_unmerged(number)?;
            self.requeue(number, self.stored(number)?, record.seconds, QueuePlace::Last)
        })
    }

    /// Searches on from the job's best nest, around any pinned pieces. An unfinished job adds this to its time.
    pub fn more_time(&self, number: JobNumber, seconds: f64) -> Result<()> {
        check_seconds(seconds)?;
        self.write(|| {
            let record = self.job_in(number, &[Queued, Running, Nested], "given more time")?;
            let turn = if record.state == Nested { QueuePlace::Last } else { QueuePlace::Same };
            self.requeue(
                number,
                self.stored(number)?,
                (record.seconds_left + seconds).min(limits::SECONDS),
                turn,
            )
        })
    }

    /// The job's clock stands still while it is paused.
    pub fn set_paused(&self, number: JobNumber, paused: bool) -> Result<()> {
        self.write(|| {
            self.job_in(number, &[Running], if paused { "paused" } else { "resumed" })?;
            self.execute("UPDATE jobs SET paused = ? WHERE number = ?", params![paused, number])
        })
    }

    /// Ends the running search within moments. The job is then nested, with its best nest.
    pub fn stop_and_keep(&self, number: JobNumber) -> Result<()> {
        self.write(|| {
            self.job_in(number, &[Running], "stopped")?;
            self.execute("UPDATE jobs SET stopping = 1, paused = 0 WHERE number = ?", [number])
        })
    }

    pub(in crate::shop) fn requeue(
        &self,
        number: JobNumber,
        mut stored: StoredJob,
        seconds: f64,
        turn: QueuePlace,
    ) -> Result<()> {
        self.supply_waiting(Some(number), &mut stored)?;
        self.store(number, Queued, &stored)?;
        let position = match turn {
            QueuePlace::First => "(SELECT min(position) - 1 FROM jobs)",
            QueuePlace::Last => "(SELECT max(position) + 1 FROM jobs)",
            QueuePlace::Same => "position",
        };
        let sql = format!(
            "UPDATE jobs SET position = {position}, seconds = max(seconds, ?1), seconds_left = ?1, done = 0
             WHERE number = ?2"
        );
        self.execute(&sql, params![seconds, number])
    }

    /// Ends a job with no nest and no hides.
    pub(in crate::shop) fn close(
        &self,
        number: JobNumber,
        state: JobState,
        note: Option<&str>,
    ) -> Result<()> {
        let mut stored = StoredJob { nest: None, ..self.stored(number)? };
        stored.job.hides.clear();
        stored.terms.held_still.clear();
        self.store(number, state, &stored)?;
        self.execute(
            "UPDATE jobs SET note = ?, seconds_left = 0, done = 0 WHERE number = ?",
            params![note, number],
        )
    }

    /// Makes the job nested. Its nest must pass the exact check.
    pub(in crate::shop) fn mark_nested(&self, number: JobNumber, mut stored: StoredJob) -> Result<()> {
        stored.keep_used_hides();
        self.store(number, Nested, &stored)?;
        self.execute("UPDATE jobs SET seconds_left = 0, done = 1 WHERE number = ?", [number])
    }
}

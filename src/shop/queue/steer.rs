//! Moving jobs about the queue, and steering the one that runs from any process.

use rusqlite::params;

use super::JobState::{self, Cancelled, Failed, Nested, Queued, Running};
use super::submit::check_seconds;
use super::{Contents, JobNumber};
use crate::limits;
use crate::shop::{Result, Shop};

#[derive(Clone, Copy)]
pub enum Turn {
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
            self.requeue(number, self.contents(number)?, record.seconds, Turn::Last)
        })
    }

    /// Searches on from the job's best nest, around any pinned pieces. An unfinished job adds this to its time.
    pub fn more_time(&self, number: JobNumber, seconds: f64) -> Result<()> {
        check_seconds(seconds)?;
        self.write(|| {
            let record = self.job_in(number, &[Queued, Running, Nested], "given more time")?;
            let turn = if record.state == Nested { Turn::Last } else { Turn::Same };
            self.requeue(
                number,
                self.contents(number)?,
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
        mut contents: Contents,
        seconds: f64,
        turn: Turn,
    ) -> Result<()> {
        self.supply_waiting(Some(number), &mut contents)?;
        self.store(number, Queued, &contents)?;
        let position = match turn {
            Turn::First => "(SELECT min(position) - 1 FROM jobs)",
            Turn::Last => "(SELECT max(position) + 1 FROM jobs)",
            Turn::Same => "position",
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
        let mut contents = Contents { nest: None, ..self.contents(number)? };
        contents.job.hides.clear();
        contents.terms.held_still.clear();
        self.store(number, state, &contents)?;
        self.execute(
            "UPDATE jobs SET note = ?, seconds_left = 0, done = 0 WHERE number = ?",
            params![note, number],
        )
    }

    /// Makes the job nested. Its nest must pass the exact check.
    pub(in crate::shop) fn settle(&self, number: JobNumber, mut contents: Contents) -> Result<()> {
        contents.keep_used_hides();
        self.store(number, Nested, &contents)?;
        self.execute("UPDATE jobs SET seconds_left = 0, done = 1 WHERE number = ?", [number])
    }
}

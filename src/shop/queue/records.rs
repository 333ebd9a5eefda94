//! The rows of the queue, and the job and nest behind each.

use std::fmt;
use std::path::PathBuf;

use rusqlite::types::{Assign, FromSql, FromSqlResult, ValueRef};
use rusqlite::{Params, ToSql, params};
use serde::{Deserialize, Serialize};

use crate::config;
use crate::model::{Hide, Job, Nest, Placement, Usage};
use crate::shop::database::{from_json, from_word, to_json};
use crate::shop::error::refuse;
use crate::shop::{Result, Shop, ShopError};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct JobNumber(pub u32);

impl fmt::Display for JobNumber {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl std::str::FromStr for JobNumber {
    type Err = std::num::ParseIntError;
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().map(Self)
    }
}

impl ToSql for JobNumber {
    fn to_sql(&self, target: Assign) -> rusqlite::Result<()> {
        self.0.to_sql(target)
    }
}

impl FromSql for JobNumber {
    fn column_result(value: ValueRef<'_>) -> FromSqlResult<Self> {
        u32::column_result(value).map(Self)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum JobState {
    Queued,
    Running,
    Nested,
    Cut,
    Failed,
    Cancelled,
}

impl fmt::Display for JobState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A job without its geometry. While it runs, the figures are renewed every second.
#[derive(Debug, Clone, PartialEq)]
pub struct JobRecord {
    pub number: JobNumber,
    pub name: String,
    pub leather: Option<String>,
    pub state: JobState,
    /// Among the waiting jobs, from 1. Only [`Shop::jobs`] fills it in.
    pub place: Option<usize>,
    /// Changes with the job's state, its hides, or a nest that is not the running search's: read its [`JobSnapshot`] again.
    pub edition: u32,
    /// How often it has been started.
    pub runs: u32,
    /// The longest that it was given. A short run, as after a flaw, must not shorten a retry.
    pub seconds: f64,
    pub seconds_left: f64,
    /// From 0 to 1.
    pub done: f64,
    pub paused: bool,
    /// It was told to stop and keep its best nest.
    pub stopping: bool,
    /// Of its best nest, from 0 to 1.
    pub yield_share: Option<f64>,
    /// Those that its best nest uses.
    pub hides: Vec<String>,
    /// Ordered, so without fillers.
    pub pieces: u32,
    pub unplaced: u32,
    /// Why it failed, or which job it was merged into.
    pub note: Option<String>,
    /// In seconds since 1970.
    pub queued_at: i64,
    /// The folder of its cut files, which are there while it is nested or cut.
    pub out: PathBuf,
}

/// A job with its geometry. It has stock hides only while it holds them, or once it has cut them.
#[derive(Debug, Clone, PartialEq)]
pub struct JobSnapshot {
    pub edition: u32,
    pub job: Job,
    /// The best so far.
    pub nest: Option<Nest>,
}

/// Where a job's leather comes from, and what else the shop must remember of it. Stored as JSON.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SupplyRules {
    pub any_stock: bool,
    /// The ids of the stock hides that it was queued on.
    pub chosen: Vec<String>,
    /// Hides of the job file that are not in the stock.
    pub own: Vec<Hide>,
    /// Whole hides are offered only after remnants have been tried.
    pub remnants_first: bool,
    pub lot: Option<String>,
    /// Pinned only until the pieces that a new flaw touched have moved.
    pub held_still: Vec<Placement>,
    /// The job files and drawings that it was read from.
    pub files: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct StoredJob {
    pub job: Job,
    pub terms: SupplyRules,
    pub nest: Option<Nest>,
}

impl Shop {
    /// In order of number. A job whose runner has died shows as queued.
    pub fn jobs(&self) -> Result<Vec<JobRecord>> {
        let mut jobs = self.jobs_where("true ORDER BY state = 'running' DESC, position", [])?;
        if let Some(first) =
            jobs.first_mut().filter(|job| job.state == JobState::Running && !self.has_runner())
        {
            first.state = JobState::Queued;
        }
        for (job, place) in jobs.iter_mut().filter(|job| job.state == JobState::Queued).zip(1..) {
            job.place = Some(place);
        }
        jobs.sort_by_key(|job| job.number);
        Ok(jobs)
    }

    pub fn job_record(&self, number: JobNumber) -> Result<JobRecord> {
        match self.jobs_where("number = ?", [number])?.pop() {
            Some(record) => Ok(record),
            None => refuse(format!("there is no job {number}"), "see `hidenest jobs list` for the numbers"),
        }
    }

    pub fn work(&self, number: JobNumber) -> Result<JobSnapshot> {
        self.read(|| {
            let edition = self.job_record(number)?.edition;
            let StoredJob { job, nest, .. } = self.stored(number)?;
            Ok(JobSnapshot { edition, job, nest })
        })
    }

    /// The record of a job that must be in one of these states to be `treated`.
    pub(super) fn job_in(&self, number: JobNumber, states: &[JobState], treated: &str) -> Result<JobRecord> {
        let record = self.job_record(number)?;
        if states.contains(&record.state) {
            return Ok(record);
        }
        let states: Vec<String> = states.iter().map(JobState::to_string).collect();
        let problem = format!("job {number} is {}, so it cannot be {treated}", record.state);
        refuse(problem, format!("name a job that is {}", states.join(" or ")))
    }

    pub(in crate::shop) fn jobs_where(&self, test: &str, values: impl Params) -> Result<Vec<JobRecord>> {
        let sql = format!(
            "SELECT number, name, leather, state, edition, runs, seconds, seconds_left, done, paused, stopping,
                    yield, hides, pieces, unplaced, note, queued_at
             FROM jobs WHERE {test}"
        );
        self.rows(&sql, values, |row| {
            Ok(JobRecord {
                number: row.get(0)?,
                name: row.get(1)?,
                leather: row.get(2)?,
                state: from_word(row, 3)?,
                place: None,
                edition: row.get(4)?,
                runs: row.get(5)?,
                seconds: row.get(6)?,
                seconds_left: row.get(7)?,
                done: row.get(8)?,
                paused: row.get(9)?,
                stopping: row.get(10)?,
                yield_share: row.get(11)?,
                hides: from_json(row, 12)?,
                pieces: row.get(13)?,
                unplaced: row.get(14)?,
                note: row.get(15)?,
                queued_at: row.get(16)?,
                out: self.out_folder(row.get(0)?),
            })
        })
    }

    pub(in crate::shop) fn stored(&self, number: JobNumber) -> Result<StoredJob> {
        let sql = "SELECT job, terms, coalesce(nest, 'null') FROM job_contents LEFT JOIN nests USING (number)
                   WHERE number = ?";
        let read =
            |row: &rusqlite::Row| Ok((row.get::<_, String>(0)?, from_json(row, 1)?, from_json(row, 2)?));
        let stored = self.rows(sql, [number], read)?.pop();
        let (job, terms, nest) =
            stored.ok_or_else(|| ShopError::Damaged(format!("job {number} is empty")))?;
        Ok(StoredJob { job: config::stored_job(&job)?, terms, nest })
    }

    /// Stores a new edition of the job, and makes its cut files and the stock agree with it.
    pub(in crate::shop) fn store(
        &self,
        number: JobNumber,
        state: JobState,
        stored: &StoredJob,
    ) -> Result<()> {
        let StoredJob { job, terms, nest } = stored;
        let sql = "UPDATE jobs SET state = ?, edition = edition + 1, paused = 0, stopping = 0, note = NULL
                   WHERE number = ?";
        self.execute(sql, params![state.to_string(), number])?;
        self.execute(
            "REPLACE INTO job_contents VALUES (?, ?, ?)",
            params![number, to_json(job), to_json(terms)],
        )?;
        self.store_nest(number, job, nest.as_ref())?;
        self.hold_only(number, stored)?;
        self.replace_cut_files(number, state, stored)
    }

    pub(in crate::shop) fn store_nest(
        &self,
        number: JobNumber,
        job: &Job,
        nest: Option<&Nest>,
    ) -> Result<()> {
        self.execute("REPLACE INTO nests VALUES (?, ?)", params![number, to_json(&nest)])?;
        let layouts = nest.iter().flat_map(|nest| &nest.layouts);
        let hides: Vec<&str> = layouts.map(|layout| &*job[layout.hide].id).collect();
        let unplaced = nest.map_or(0, Nest::unplaced_count);
        let yield_share = nest.map(|nest| Usage::of(job, nest).yield_share());
        let sql = "UPDATE jobs SET yield = ?, hides = ?, unplaced = ? WHERE number = ?";
        self.execute(sql, params![yield_share, to_json(&hides), unplaced as u32, number])
    }
}

impl JobRecord {
    pub(super) fn expect_edition(&self, seen: Option<u32>) -> Result<()> {
        if seen.is_some_and(|seen| seen != self.edition) {
            return refuse(
                format!("job {} was changed by someone else meanwhile", self.number),
                "open its nest again",
            );
        }
        Ok(())
    }
}

//! A job as the shop stores it, and storing a new edition of it.

use std::collections::BTreeMap;

use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::repair::recounted;
use super::{JobNumber, JobState, PieceCounts};
use crate::config;
use crate::model::{Hide, HideIndex, Item, Job, Layout, Nest, Placement, Usage};
use crate::shop::database::{from_json, to_json};
use crate::shop::{Changes, Result, Shop, ShopError};

/// Where a job's leather comes from, and what else was asked of it. It is stored as JSON.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct JobTerms {
    pub any_stock: bool,
    /// The ids of the stock hides that it was queued on, or given later.
    pub chosen: Vec<String>,
    /// The hides of the job file that are not in the stock.
    pub own: Vec<Hide>,
    /// The ids of the hides that were dropped, and that it must not take again.
    pub dropped: Vec<String>,
    /// Whether whole hides are offered only after remnants have been tried.
    pub remnants_first: bool,
    /// The lot that it must come from.
    pub lot: Option<String>,
    /// The leather that a recut of a set should match.
    pub shade: Option<Shade>,
    /// How many of its narrower choices of hides have proved too small.
    pub choices_tried: usize,
    /// These are pinned only until the pieces that lost their place have found another.
    pub held_still: Vec<Placement>,
    /// The pieces that were pinned by hand when the nest was discarded, by hide. A retry starts from them.
    pub kept_pins: BTreeMap<String, Vec<Placement>>,
    /// The pieces that were taken out by hand. A repair leaves them out, and more time does not.
    pub removed: PieceCounts,
    /// The pieces that later jobs took over.
    pub passed_on: Vec<(JobNumber, PieceCounts)>,
    /// The due date of each order that has one, as 2031-03-01.
    pub due: BTreeMap<String, String>,
    /// The job files and drawings that it was read from.
    pub files: Vec<String>,
}

/// The hide and lot that the other pieces of a set were cut from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shade {
    pub hide: String,
    pub lot: Option<String>,
}

/// A job with its terms and its best nest. The nest has the layouts of sent and cut hides too.
#[derive(Debug, Clone)]
pub struct StoredJob {
    pub job: Job,
    pub terms: JobTerms,
    pub nest: Option<Nest>,
}

impl StoredJob {
    pub fn layouts(&self) -> &[Layout] {
        self.nest.as_ref().map_or(&[], |nest| &nest.layouts)
    }

    pub fn layout_on(&self, id: &str) -> Option<&Layout> {
        self.layouts().iter().find(|layout| self.job[layout.hide].id == id && !layout.placements.is_empty())
    }

    /// Keeps the nest true to the new list. The pieces on a hide that is not in it are dropped.
    pub fn set_hides(&mut self, hides: Vec<Hide>) {
        if let Some(nest) = &mut self.nest {
            nest.layouts.retain_mut(|layout| {
                let place = hides.iter().position(|hide| hide.id == self.job[layout.hide].id);
                place.map(|place| layout.hide = HideIndex(place)).is_some() && !layout.placements.is_empty()
            });
        }
        self.job.hides = hides;
    }

    pub fn keep_used_hides(&mut self) {
        let used = self.layouts().iter().filter(|layout| !layout.placements.is_empty());
        self.set_hides(used.map(|layout| self.job[layout.hide].clone()).collect());
    }

    /// Takes the other hides out of the job, and lists their pieces as unplaced for this reason.
    pub fn keep_hides(&mut self, keep: impl Fn(&str) -> bool, reason: &str) {
        self.set_hides(self.job.hides.iter().filter(|hide| keep(&hide.id)).cloned().collect());
        self.nest = self.nest.take().map(|nest| recounted(&self.job, &nest, reason));
    }

    /// Pins every piece until the next search has ended, so that it only works in the pieces that are missing.
    pub fn hold_still(&mut self) {
        let layouts = self.nest.iter_mut().flat_map(|nest| &mut nest.layouts);
        for placement in layouts.flat_map(|layout| &mut layout.placements).filter(|piece| !piece.pinned) {
            placement.pinned = true;
            self.terms.held_still.push(*placement);
        }
    }

    /// Takes out the pins of [`Self::hold_still`].
    pub fn let_go(&mut self) {
        let held = std::mem::take(&mut self.terms.held_still);
        let layouts = self.nest.iter_mut().flat_map(|nest| &mut nest.layouts);
        for placement in layouts.flat_map(|layout| &mut layout.placements) {
            placement.pinned &= !held.contains(placement);
        }
    }

    pub fn is_own(&self, id: &str) -> bool {
        self.terms.own.iter().any(|own| own.id == id)
    }

    pub fn passed_on(&self) -> PieceCounts {
        self.terms.passed_on.iter().flat_map(|(_, pieces)| pieces.iter()).collect()
    }

    /// The ordered pieces that lie on no hide, and that no other job has taken over.
    pub fn waiting(&self) -> PieceCounts {
        let ordered = PieceCounts::of_job(&self.job).without_fillers(&self.job);
        ordered.minus(&PieceCounts::on(self.layouts())).minus(&self.passed_on())
    }

    /// The name of the order that an item belongs to.
    pub fn order_of<'a>(&'a self, item: &'a Item) -> &'a str {
        item.order.as_deref().unwrap_or(&self.job.name)
    }
}

impl Shop {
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

    /// Stores a new edition of the job, and makes its layouts, its files and the stock agree with it.
    /// Every change to a layout comes through here, so none goes without its revision.
    pub(in crate::shop) fn store(
        &self,
        number: JobNumber,
        state: JobState,
        stored: &mut StoredJob,
    ) -> Result<Changes> {
        let sql = "UPDATE jobs SET state = ?, edition = edition + 1, paused = 0, stopping = 0, note = NULL
                   WHERE number = ?";
        self.execute(sql, params![state, number])?;
        let changes = self.revise_layouts(number, state, stored)?;
        self.store_contents(number, stored)?;
        self.store_nest(number, stored, stored.nest.as_ref())?;
        self.hold_only(number, stored)?;
        // A job that starts to run has the files that it waited with.
        if state != JobState::Running {
            self.replace_cut_files(number, state, stored)?;
        }
        Ok(changes)
    }

    pub(in crate::shop) fn store_contents(&self, number: JobNumber, stored: &StoredJob) -> Result<()> {
        let values = params![number, to_json(&stored.job), to_json(&stored.terms)];
        self.execute("REPLACE INTO job_contents VALUES (?, ?, ?)", values)
    }

    pub(in crate::shop) fn store_nest(
        &self,
        number: JobNumber,
        stored: &StoredJob,
        nest: Option<&Nest>,
    ) -> Result<()> {
        self.execute("REPLACE INTO nests VALUES (?, ?)", params![number, to_json(&nest)])?;
        let (job, passed_on) = (&stored.job, stored.passed_on().total());
        let layouts = nest.iter().flat_map(|nest| &nest.layouts);
        let hides: Vec<&str> = layouts.map(|layout| &*job[layout.hide].id).collect();
        let unplaced = nest.map_or(0, Nest::unplaced_count).saturating_sub(passed_on);
        let yield_share = nest.map(|nest| Usage::of(job, nest).yield_share());
        let sql = "UPDATE jobs SET yield = ?, hides = ?, unplaced = ?, passed_on = ? WHERE number = ?";
        self.execute(sql, params![yield_share, to_json(&hides), unplaced as u32, passed_on as u32, number])
    }
}

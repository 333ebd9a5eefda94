//! Comparing a job's nest with the layouts that were last written, and giving each change its revision.

use rusqlite::params;
use sha2::{Digest, Sha256};

use super::changes::{ChangeKind, HideChange};
use super::layouts::{NumberedPiece, Revision};
use super::{Changes, LayoutRecord, LayoutState, codes};
use crate::export::{self, HideStamp};
use crate::model::{self, Hide, Job, Layout, Placement};
use crate::shop::database::to_json;
use crate::shop::error::refuse;
use crate::shop::queue::StoredJob;
use crate::shop::spreadsheet::date_cell;
use crate::shop::stock::key;
use crate::shop::{JobNumber, JobState, Result, Shop};

impl Revision {
    /// The layout's placements in the order that they were written, if it has the same ones on the same outline.
    fn order_for(&self, job: &Job, layout: &Layout) -> Option<Vec<Placement>> {
        if layout.placements.len() != self.pieces.len() || outline_digest(&job[layout.hide]) != self.outline {
            return None;
        }
        let mut left = layout.placements.clone();
        left.reverse();
        let take = |piece: &NumberedPiece| {
            let place = left.iter().rposition(|own| (own.item, own.pose) == (piece.item, piece.pose))?;
            Some(left.remove(place))
        };
        self.pieces.iter().map(take).collect()
    }
}

fn outline_digest(hide: &Hide) -> String {
    Sha256::digest(to_json(&hide.outline))[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Shop {
    /// Makes the job's layouts agree with its nest, as it goes into `state`. A sent layout that differs is taken
    /// back, and a cut one is refused. Revisions are given only to a nest whose files are about to be written.
    pub(in crate::shop) fn revise_layouts(
        &self,
        number: JobNumber,
        state: JobState,
        stored: &mut StoredJob,
    ) -> Result<Changes> {
        let is_first = self.value::<u32>("SELECT 1 FROM layouts WHERE job = ?", [number])?.is_none();
        let is_written = matches!(state, JobState::Nested | JobState::Cut);
        let is_waiting = matches!(state, JobState::Queued | JobState::Running);
        let (rows, mut changes) = (self.layout_rows(number)?, Vec::new());
        for row in &rows {
            if self.restore_order(row, stored)? {
                continue;
            }
            if row.state == LayoutState::Cut {
                let problem = format!("hide {} is cut, so its layout cannot change", row.hide);
                return refuse(problem, "leave its pieces as they are; nothing was saved");
            }
            let recall = self.take_back(row)?;
            let kind = match stored.layout_on(&row.hide) {
                Some(layout) if is_written => {
                    ChangeKind::Revised(self.write_revision(number, &stored.job, layout, None)?)
                }
                _ if is_waiting && !stored.terms.dropped.contains(&row.hide) => ChangeKind::Waiting,
                _ => self.drop_layout(number, &row.hide).map(|()| ChangeKind::Removed)?,
            };
            changes.push(HideChange { hide: row.hide.clone(), kind, recall });
        }
        for layout in stored.layouts().iter().filter(|layout| is_written && !layout.placements.is_empty()) {
            let hide = &stored.job[layout.hide].id;
            if rows.iter().all(|row| row.hide != *hide) {
                self.write_revision(number, &stored.job, layout, None)?;
                changes.extend((!is_first).then(|| HideChange {
                    hide: hide.clone(),
                    kind: ChangeKind::Added,
                    recall: None,
                }));
            }
        }
        if is_first {
            self.execute("UPDATE layouts SET known_revision = 1 WHERE job = ?", [number])?;
        }
        let changes = Changes { hides: changes, requeued: false };
        if !changes.is_empty() && state != JobState::Running {
            self.log(format!("job {number}: {changes}"));
        }
        Ok(changes)
    }

    /// Gives one hide's new layout its revision now, whatever the job's state.
    pub(super) fn revise_at_once(&self, row: &LayoutRecord, stored: &StoredJob) -> Result<Changes> {
        let recall = self.take_back(row)?;
        let revision =
            stored.layout_on(&row.hide).map(|layout| self.write_revision(row.job, &stored.job, layout, None));
        let kind = revision.transpose()?.map_or(ChangeKind::Waiting, ChangeKind::Revised);
        let changes =
            Changes { hides: vec![HideChange { hide: row.hide.clone(), kind, recall }], requeued: false };
        self.log(format!("job {}: {changes}", row.job));
        Ok(changes)
    }

    /// Whether the hide's layout is the one that was last written.
    pub(super) fn is_as_written(&self, row: &LayoutRecord, stored: &StoredJob) -> Result<bool> {
        let revision = self.revision_of(row)?;
        Ok(stored
            .layout_on(&row.hide)
            .is_some_and(|layout| revision.order_for(&stored.job, layout).is_some()))
    }

    /// The same, and if so puts its pieces back in their order, which a search may have shuffled.
    pub(super) fn restore_order(&self, row: &LayoutRecord, stored: &mut StoredJob) -> Result<bool> {
        let mut layouts = stored.nest.iter_mut().flat_map(|nest| &mut nest.layouts);
        let Some(layout) = layouts.find(|layout| stored.job[layout.hide].id == row.hide) else {
            return Ok(false);
        };
        Ok(self
            .revision_of(row)?
            .order_for(&stored.job, layout)
            .map(|ordered| layout.placements = ordered)
            .is_some())
    }

    /// The hides that no search may touch: those that are sent or cut, and those that lie aligned on the table.
    pub(in crate::shop) fn frozen_hides(&self, number: JobNumber, stored: &StoredJob) -> Result<Vec<String>> {
        let mut frozen = Vec::new();
        for row in self.layout_rows(number)? {
            if row.state != LayoutState::Planned || row.aligned && self.is_as_written(&row, stored)? {
                frozen.push(row.hide);
            }
        }
        Ok(frozen)
    }

    /// The cut hides of schema 1 get codes. Their remnants were made another way, so they get no ids on a sheet.
    pub(in crate::shop) fn record_cut_of_schema_1(
        &self,
        number: JobNumber,
        stored: &StoredJob,
    ) -> Result<()> {
        let cut_at: Option<i64> = self.value("SELECT cut_at FROM cuts WHERE job = ?", [number])?;
        for layout in stored.layouts() {
            self.write_revision(number, &stored.job, layout, Some(cut_at.unwrap_or_default()))?;
        }
        self.execute("UPDATE layouts SET state = 'cut', known_revision = 1 WHERE job = ?", [number])
    }

    /// Makes the layout its hide's next revision, with codes and remnant ids, and gives that revision's number.
    fn write_revision(
        &self,
        number: JobNumber,
        job: &Job,
        layout: &Layout,
        cut_at: Option<i64>,
    ) -> Result<u32> {
        let hide = &job[layout.hide];
        let sql = "SELECT coalesce(max(revision), 0) + 1 FROM revisions WHERE job = ? AND hide = ?";
        let revision: u32 = self.value(sql, params![number, hide.id])?.unwrap_or(1);
        let mut prefix = String::new();
        for candidate in codes::prefixes(number, to_json(&(&hide.id, revision, &layout.placements))) {
            if self.find_revision(&candidate)?.is_none() {
                prefix = candidate;
                break;
            }
        }
        let numbers =
            export::piece_numbers(job, layout, &HideStamp::default()).into_iter().zip(&layout.placements);
        let pieces: Vec<_> = numbers
            .map(|(number, piece)| NumberedPiece { number, item: piece.item, pose: piece.pose })
            .collect();
        let remnant_count = if cut_at.is_some() { 0 } else { model::remnant_regions(job, layout).len() };
        let remnants = self.name_remnants(number, job, hide, remnant_count)?;
        let written_at = cut_at.unwrap_or_else(|| jiff::Timestamp::now().as_second());
        self.execute(
            "INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)",
            params![
                prefix,
                number,
                hide.id,
                revision,
                written_at,
                date_cell(written_at),
                to_json(&remnants),
                outline_digest(hide),
                to_json(&pieces)
            ],
        )?;
        self.execute(
            "INSERT INTO layouts (job, hide, state, prefix) VALUES (?1, ?2, 'planned', ?3)
             ON CONFLICT DO UPDATE SET state = 'planned', prefix = ?3",
            params![number, hide.id, prefix],
        )?;
        Ok(revision)
    }

    /// H-12 leaves H-12-R1, which leaves H-12-R2: ids stay short enough to chalk on the leather.
    fn name_remnants(
        &self,
        number: JobNumber,
        job: &Job,
        parent: &Hide,
        count: usize,
    ) -> Result<Vec<String>> {
        self.free_remnant_ids(number, &parent.id)?;
        let family = self.find_hide(&parent.id)?.map_or(parent.id.clone(), |record| record.family().into());
        let (mut ids, mut serial) = (Vec::new(), 0);
        while ids.len() < count {
            serial += 1;
            let id = format!("{family}-R{serial}");
            let sql = "SELECT 1 FROM hides WHERE key = ?1 UNION SELECT 1 FROM remnant_ids WHERE key = ?1";
            if self.value::<u32>(sql, [key(&id)])?.is_none()
                && job.hides.iter().all(|hide| key(&hide.id) != key(&id))
            {
                self.execute(
                    "INSERT INTO remnant_ids VALUES (?, ?, ?)",
                    params![key(&id), number, parent.id],
                )?;
                ids.push(id);
            }
        }
        Ok(ids)
    }

    pub(super) fn free_remnant_ids(&self, number: JobNumber, hide: &str) -> Result<()> {
        self.execute("DELETE FROM remnant_ids WHERE job = ? AND hide = ?", params![number, hide])
    }

    fn drop_layout(&self, number: JobNumber, hide: &str) -> Result<()> {
        self.free_remnant_ids(number, hide)?;
        self.execute(
            "UPDATE layouts SET state = 'dropped', aligned = 0 WHERE job = ? AND hide = ?",
            params![number, hide],
        )
    }
}

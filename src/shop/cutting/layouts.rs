//! Where each hide of a job stands, and the revisions of its layout.

use rusqlite::{Params, params};
use serde::{Deserialize, Serialize};

use crate::export::{HideStamp, Stamps};
use crate::geometry::Pose;
use crate::model::ItemIndex;
use crate::shop::database::{from_json, stored_as_words};
use crate::shop::error::refuse;
use crate::shop::stock::key;
use crate::shop::{JobNumber, Result, Shop, ShopError};

/// How far one hide of a job has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LayoutState {
    Planned,
    Sent,
    Cut,
}

stored_as_words!(LayoutState { Planned = "planned", Sent = "sent", Cut = "cut" });

/// One hide of a job, without its geometry.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct LayoutRecord {
    pub job: JobNumber,
    pub hide: String,
    pub state: LayoutState,
    pub revision: u32,
    pub pieces: u32,
    /// Whether it is in the coordinates of the cutting table.
    pub aligned: bool,
    pub cutter: Option<String>,
    /// The file that was put in the cutter's folder.
    pub sent_file: Option<String>,
    pub location: Option<String>,
    pub lot: Option<String>,
    /// The ids of the remnants that it leaves.
    pub remnants: Vec<String>,
    /// When this revision was written, in seconds since 1970.
    pub written_at: i64,
    pub cut_at: Option<i64>,
    /// This is false for a planned hide while its job is nested again.
    pub is_ready: bool,
    /// The revision that was sent last, or else 1 if the job's first files had this hide.
    #[serde(skip)]
    pub(super) known_revision: Option<u32>,
    #[serde(skip)]
    pub(super) prefix: String,
}

/// One layout as it was written out.
pub struct Revision {
    pub job: JobNumber,
    pub hide: String,
    pub stamp: HideStamp,
    /// A digest of the hide's outline.
    pub outline: String,
    pub pieces: Vec<NumberedPiece>,
}

/// A placed piece with the number that the sheet and its label give it.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct NumberedPiece {
    pub number: usize,
    pub item: ItemIndex,
    pub pose: Pose,
}

impl LayoutRecord {
    pub(super) fn expect_revision(&self, seen: Option<u32>) -> Result<()> {
        if seen.is_some_and(|seen| seen != self.revision) {
            let problem = format!(
                "hide {} was changed to revision {} by someone else meanwhile",
                self.hide, self.revision
            );
            return refuse(problem, "look at its layout again");
        }
        Ok(())
    }

    pub(super) fn expect_uncut(&self) -> Result<()> {
        if self.state == LayoutState::Cut {
            return refuse(
                format!("hide {} of job {} is cut already", self.hide, self.job),
                "name a hide that is not cut",
            );
        }
        Ok(())
    }
}

impl Shop {
    /// The codes of a hide's pieces, in the order of its placements.
    pub fn piece_codes(&self, number: JobNumber, hide: &str) -> Result<Vec<String>> {
        let Revision { stamp, pieces, .. } = self.revision_of(&self.layout_row(number, hide)?)?;
        Ok(pieces.iter().map(|piece| stamp.code(piece.number)).collect())
    }

    /// The hides that the job's files last had, in the order of their coming.
    pub(in crate::shop) fn layout_rows(&self, number: JobNumber) -> Result<Vec<LayoutRecord>> {
        self.layouts_where("layouts.job = ?", [number])
    }

    pub(super) fn layout_row(&self, number: JobNumber, hide: &str) -> Result<LayoutRecord> {
        let rows = self.layout_rows(number)?;
        if let Some(row) = rows.iter().find(|row| key(&row.hide) == key(hide)) {
            return Ok(row.clone());
        }
        let (state, ids) =
            (self.job_record(number)?.state, rows.iter().take(12).map(|row| &*row.hide).collect::<Vec<_>>());
        let fix = if ids.is_empty() {
            "name a job that is nested".into()
        } else {
            format!("name one of: {}", ids.join(", "))
        };
        refuse(format!("job {number} is {state}, and has no layout on hide {hide}"), fix)
    }

    /// The ids of the job's hides that are in one of these states.
    pub(in crate::shop) fn hides_in(&self, number: JobNumber, states: &[LayoutState]) -> Result<Vec<String>> {
        Ok(self
            .layout_rows(number)?
            .into_iter()
            .filter(|row| states.contains(&row.state))
            .map(|row| row.hide)
            .collect())
    }

    pub(super) fn layouts_where(&self, test: &str, values: impl Params) -> Result<Vec<LayoutRecord>> {
        let sql = format!(
            "SELECT layouts.job, layouts.hide, layouts.state, revision, json_array_length(revisions.pieces), aligned,
                    cutter, sent_file, remnants, written_at, cut_at, jobs.state = 'nested' OR layouts.state <> 'planned',
                    known_revision, prefix
             FROM layouts JOIN revisions USING (prefix) JOIN jobs ON number = layouts.job
             LEFT JOIN cuts ON (cuts.job, cuts.hide) = (layouts.job, layouts.hide)
             WHERE layouts.state <> 'dropped' AND {test} ORDER BY layouts.rowid"
        );
        let mut rows = self.rows(&sql, values, |row| {
            Ok(LayoutRecord {
                job: row.get(0)?,
                hide: row.get(1)?,
                state: row.get(2)?,
                revision: row.get(3)?,
                pieces: row.get(4)?,
                aligned: row.get(5)?,
                cutter: row.get(6)?,
                sent_file: row
                    .get::<_, Option<String>>(7)?
                    .map(|file| self.folder.join(file).to_string_lossy().into()),
                location: None,
                lot: None,
                remnants: from_json(row, 8)?,
                written_at: row.get(9)?,
                cut_at: row.get(10)?,
                is_ready: row.get(11)?,
                known_revision: row.get(12)?,
                prefix: row.get(13)?,
            })
        })?;
        for row in &mut rows {
            if let Some(hide) = self.find_hide(&row.hide)?.filter(|hide| hide.job == Some(row.job)) {
                (row.location, row.lot) = (hide.location, hide.lot);
            }
        }
        Ok(rows)
    }

    pub(super) fn find_revision(&self, prefix: &str) -> Result<Option<Revision>> {
        let sql =
            "SELECT job, hide, revision, date, remnants, outline, pieces FROM revisions WHERE prefix = ?";
        let read = |row: &rusqlite::Row| {
            let pieces: Vec<NumberedPiece> = from_json(row, 6)?;
            let stamp = HideStamp {
                revision: row.get(2)?,
                date: row.get(3)?,
                code_prefix: prefix.into(),
                remnant_ids: from_json(row, 4)?,
                numbers: Some(pieces.iter().map(|piece| piece.number).collect()),
            };
            Ok(Revision { job: row.get(0)?, hide: row.get(1)?, stamp, outline: row.get(5)?, pieces })
        };
        Ok(self.rows(sql, params![prefix], read)?.pop())
    }

    pub(super) fn revision_of(&self, row: &LayoutRecord) -> Result<Revision> {
        self.find_revision(&row.prefix)?
            .ok_or_else(|| ShopError::Damaged(format!("hide {} has no revision", row.hide)))
    }

    pub(super) fn stamps(&self, number: JobNumber) -> Result<Stamps> {
        let stamp = |row: LayoutRecord| Ok((row.hide.clone(), self.revision_of(&row)?.stamp));
        let hides = self.layout_rows(number)?.into_iter().map(stamp).collect::<Result<_>>()?;
        Ok(Stamps { job_number: Some(number.0.into()), hides })
    }
}

//! The rows of the stock, and the geometry behind them.

use std::fmt;

use rusqlite::{Params, params};
use serde::{Deserialize, Serialize};

use super::measure::{Fingerprint, grade_shares};
use crate::model::{Grade, Hide, Stock};
use crate::shop::database::{from_json, from_word, to_json};
use crate::shop::error::refuse;
use crate::shop::{JobNumber, Result, Shop, ShopError};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum HideState {
    Available,
    Reserved,
    Cut,
    #[serde(rename = "written off")]
    WrittenOff,
}

impl fmt::Display for HideState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Available => "available",
            Self::Reserved => "reserved",
            Self::Cut => "cut",
            Self::WrittenOff => "written off",
        })
    }
}

/// A hide without its geometry.
#[derive(Debug, Clone, PartialEq)]
pub struct HideRecord {
    pub id: String,
    pub leather: Option<String>,
    pub lot: Option<String>,
    pub price: Option<f64>,
    pub backbone: Option<f64>,
    pub state: HideState,
    /// The job that holds it, or cut it.
    pub job: Option<JobNumber>,
    /// The hide that a remnant was cut from.
    pub parent: Option<String>,
    /// The drawing that it was read from.
    pub file: Option<String>,
    /// In seconds since 1970. A remnant is as old as its parent.
    pub added_at: i64,
    pub area: f64,
    pub flaws: u32,
    /// The share of the area, from 0 to 1, in each grade that it has, best first. Flaws count in none.
    pub grades: Vec<(Grade, f64)>,
}

impl HideRecord {
    pub fn age_days(&self) -> f64 {
        (jiff::Timestamp::now().as_second() - self.added_at).max(0) as f64 / 86_400.0
    }

    pub fn share_of(&self, grade: Grade) -> f64 {
        self.grades.iter().find(|(own, _)| *own == grade).map_or(0.0, |&(_, share)| share)
    }

    pub(in crate::shop) fn expect_available(&self) -> Result<()> {
        let (id, state) = (&self.id, self.state);
        match (state, self.job) {
            (HideState::Available, _) => Ok(()),
            (HideState::Reserved, Some(job)) => {
                refuse(format!("hide {id} is reserved for job {job}"), "choose another, or cancel that job")
            }
            _ => refuse(format!("hide {id} is {state}"), "choose one that is available"),
        }
    }
}

/// A hide on its way into the stock. It is measured beforehand, so that no other writer waits for that.
pub struct Entry {
    pub hide: Hide,
    pub leather: Option<String>,
    pub file: Option<String>,
    fingerprint: Fingerprint,
    grades: Vec<(Grade, f64)>,
}

impl Entry {
    pub fn new(hide: Hide, leather: Option<String>, file: Option<String>) -> Self {
        Self { fingerprint: Fingerprint::of(&hide), grades: grade_shares(&hide), hide, leather, file }
    }
}

impl Shop {
    /// Every hide, cut and written off ones too, in the order of their coming.
    pub fn hides(&self) -> Result<Vec<HideRecord>> {
        self.hides_where("true", [])
    }

    pub fn hide_record(&self, id: &str) -> Result<HideRecord> {
        match self.find_hide(id)? {
            Some(record) => Ok(record),
            None => refuse(format!("there is no hide {id}"), "see `hidenest hides list` for the ids"),
        }
    }

    /// With its geometry, and with `stock` filled in.
    pub fn hide(&self, id: &str) -> Result<Hide> {
        self.read(|| {
            let record = self.hide_record(id)?;
            let sql = "SELECT hide FROM shapes WHERE key = ?";
            let shape = self.rows(sql, [key(id)], |row| from_json::<Hide>(row, 0))?.pop();
            let shape = shape.ok_or_else(|| ShopError::Damaged("a hide has no shape".into()))?;
            let (age_days, is_remnant) = (record.age_days(), record.parent.is_some());
            let stock = Stock { lot: record.lot, price: record.price, is_remnant, age_days };
            Ok(Hide { id: record.id, backbone: record.backbone, stock, ..shape })
        })
    }

    pub(in crate::shop) fn find_hide(&self, id: &str) -> Result<Option<HideRecord>> {
        Ok(self.hides_where("key = ?", [key(id)])?.pop())
    }

    pub(in crate::shop) fn hides_where(&self, test: &str, values: impl Params) -> Result<Vec<HideRecord>> {
        let sql = format!(
            "SELECT id, leather, lot, price, backbone, state, job, parent, file, added_at, area, flaws, grades
             FROM hides WHERE {test} ORDER BY rowid"
        );
        self.rows(&sql, values, |row| {
            Ok(HideRecord {
                id: row.get(0)?,
                leather: row.get(1)?,
                lot: row.get(2)?,
                price: row.get(3)?,
                backbone: row.get(4)?,
                state: from_word(row, 5)?,
                job: row.get(6)?,
                parent: row.get(7)?,
                file: row.get(8)?,
                added_at: row.get(9)?,
                area: row.get(10)?,
                flaws: row.get(11)?,
                grades: from_json(row, 12)?,
            })
        })
    }

    /// The hides that were added with this shape.
    pub(in crate::shop) fn twins_of(&self, hide: &Hide) -> Result<Vec<HideRecord>> {
        // The margins are for the digits that a drawing loses when it is saved again.
        let test = "area BETWEEN ?1 * 0.99999 AND ?1 * 1.00001 AND abs(perimeter - ?2) <= ?2 * 1e-5
                    AND abs(drawn_flaw_area - ?3) <= ?3 * 1e-3 AND parent IS NULL";
        let Fingerprint { area, perimeter, flaw_area } = Fingerprint::of(hide);
        self.hides_where(test, [area, perimeter, flaw_area])
    }

    pub(in crate::shop) fn insert_hide(&self, entry: &Entry, parent: Option<&HideRecord>) -> Result<()> {
        let Entry { hide, leather, file, fingerprint, grades } = entry;
        self.execute(
            "INSERT INTO hides (key, id, leather, lot, price, backbone, state, parent, file, added_at,
                                area, perimeter, drawn_flaw_area, flaws, grades)
             VALUES (?, ?, ?, ?, ?, ?, 'available', ?, ?, coalesce(?, unixepoch()), ?, ?, ?, ?, ?)",
            params![
                key(&hide.id),
                hide.id,
                leather,
                hide.stock.lot,
                hide.stock.price,
                hide.backbone,
                parent.map(|parent| &parent.id),
                file,
                parent.map(|parent| parent.added_at),
                fingerprint.area,
                fingerprint.perimeter,
                fingerprint.flaw_area,
                hide.flaws.len() as u32,
                to_json(grades),
            ],
        )?;
        self.execute("INSERT INTO shapes VALUES (?, ?)", [key(&hide.id), to_json(hide)])
    }

    /// Stores a hide whose flaws have changed.
    pub(in crate::shop) fn store_flaws(&self, hide: &Hide) -> Result<()> {
        self.execute("UPDATE shapes SET hide = ? WHERE key = ?", [to_json(hide), key(&hide.id)])?;
        let summary = params![hide.flaws.len() as u32, to_json(&grade_shares(hide)), key(&hide.id)];
        self.execute("UPDATE hides SET flaws = ?, grades = ? WHERE key = ?", summary)
    }

    /// Reserves the hide for a job or, with None, frees it.
    pub(in crate::shop) fn reserve(&self, id: &str, job: Option<JobNumber>) -> Result<()> {
        let sql =
            "UPDATE hides SET job = ?1, state = iif(?1 IS NULL, 'available', 'reserved') WHERE key = ?2";
        self.execute(sql, params![job, key(id)])
    }

    pub(in crate::shop) fn held_by(&self, job: JobNumber) -> Result<Vec<HideRecord>> {
        self.hides_where("job = ? AND state = 'reserved'", [job])
    }
}

pub fn key(id: &str) -> String {
    id.trim().to_lowercase()
}

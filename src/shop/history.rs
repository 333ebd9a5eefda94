//! What was cut: yield, leather and cost.

use super::spreadsheet::{self, date_cell, number_cell, text_cell};
use super::{JobNumber, Result, Shop};
use crate::model::AreaUnit;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Grouping {
    Job,
    Leather,
    Lot,
}

/// The sums over one job, leather or lot.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub struct HistoryRow {
    /// Only by job, as is `name`.
    pub job: Option<JobNumber>,
    pub name: Option<String>,
    pub leather: Option<String>,
    /// Only by lot.
    pub lot: Option<String>,
    /// Of the last cut, in seconds since 1970.
    pub cut_at: i64,
    pub jobs: u32,
    pub hides: u32,
    pub pieces: u32,
    pub piece_area: f64,
    pub leather_area: f64,
    /// From 0 to 1.
    #[serde(rename = "yield")]
    pub yield_share: f64,
    /// The hides' prices less those of their remnants. None unless every hide had a price.
    pub cost: Option<f64>,
}

impl Shop {
    /// Jobs come newest first; leathers and lots in order of name.
    pub fn history(&self, grouping: Grouping) -> Result<Vec<HistoryRow>> {
        let (columns, groups) = match grouping {
            Grouping::Job => ("job, name, leather, NULL", "job ORDER BY max(cuts.rowid) DESC"),
            Grouping::Leather => ("NULL, NULL, leather, NULL", "leather ORDER BY leather"),
            Grouping::Lot => ("NULL, NULL, leather, lot", "leather, lot ORDER BY leather, lot"),
        };
        let sql = format!(
            "SELECT {columns}, max(cut_at), count(DISTINCT job), count(*), sum(cuts.pieces), sum(piece_area),
                    sum(leather_area), iif(count(cost) = count(*), sum(cost), NULL)
             FROM cuts JOIN jobs ON number = job GROUP BY {groups}"
        );
        self.rows(&sql, [], |row| {
            let (piece_area, leather_area) = (row.get(8)?, row.get(9)?);
            Ok(HistoryRow {
                job: row.get(0)?,
                name: row.get(1)?,
                leather: row.get(2)?,
                lot: row.get(3)?,
                cut_at: row.get(4)?,
                jobs: row.get(5)?,
                hides: row.get(6)?,
                pieces: row.get(7)?,
                piece_area,
                leather_area,
                yield_share: piece_area / leather_area,
                cost: row.get(10)?,
            })
        })
    }
}

impl HistoryRow {
    /// The day of the last cut, in local time.
    pub fn date(&self) -> String {
        date_cell(self.cut_at)
    }
}

pub fn history_csv(rows: &[HistoryRow], unit: AreaUnit) -> String {
    let [pieces, leather] =
        &["piece", "leather"].map(|of| format!("{of}_{}", unit.symbol().replace('²', "2")));
    let header = [
        "job",
        "name",
        "leather",
        "lot",
        "date",
        "jobs",
        "hides",
        "pieces",
        pieces,
        leather,
        "yield_percent",
        "cost",
    ];
    let cells = |row: &HistoryRow| {
        [
            row.job.map(|job| job.to_string()).unwrap_or_default(),
            text_cell(row.name.as_deref()),
            text_cell(row.leather.as_deref()),
            text_cell(row.lot.as_deref()),
            row.date(),
            row.jobs.to_string(),
            row.hides.to_string(),
            row.pieces.to_string(),
            number_cell(Some(unit.convert(row.piece_area)), 4),
            number_cell(Some(unit.convert(row.leather_area)), 4),
            number_cell(Some(row.yield_share * 100.0), 2),
            number_cell(row.cost, 2),
        ]
    };
    spreadsheet::write(header, rows.iter().map(cells))
}

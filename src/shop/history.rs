//! What was cut: yield, leather and cost.

use super::spreadsheet::{self, date_cell, number_cell, text_cell};
use super::{JobNumber, Result, Shop};
use crate::model::AreaUnit;

/// What one row of the history sums up.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum Grouping {
    Job,
    Leather,
    Lot,
    Supplier,
}

/// The sums over one job, leather, lot or supplier.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub struct HistoryRow {
    /// This is given only by job, as is `name`.
    pub job: Option<JobNumber>,
    pub name: Option<String>,
    pub leather: Option<String>,
    /// This is given only by lot.
    pub lot: Option<String>,
    /// This is given by supplier, and by lot where all of the lot came from one.
    pub supplier: Option<String>,
    /// The time of the last cut, in seconds since 1970.
    pub cut_at: i64,
    pub jobs: u32,
    pub hides: u32,
    pub pieces: u32,
    pub piece_area: f64,
    /// The hides less their remnants, which count when they are cut in turn.
    pub leather_area: f64,
    /// The yield runs from 0 to 1.
    #[serde(rename = "yield")]
    pub yield_share: f64,
    /// The hides' prices less those of their remnants. None unless every hide had a price.
    pub cost: Option<f64>,
    /// How many of the pieces were rejected.
    pub rejected: u32,
    pub rejected_area: f64,
    /// The area of the hides and remnants that were written off. It is 0 by job.
    pub written_off_area: f64,
    /// What a mm² of the pieces that were not rejected cost, with the leather that was written off.
    pub good_cost: Option<f64>,
}

impl Shop {
    /// Jobs come newest first, and the others in order of name.
    pub fn history(&self, grouping: Grouping) -> Result<Vec<HistoryRow>> {
        let one_supplier = "iif(count(DISTINCT supplier) = 1, max(supplier), NULL)";
        let (columns, groups, order) = match grouping {
            Grouping::Job => ("job, name, leather, NULL, NULL".into(), "job", "max(entry) DESC"),
            Grouping::Leather => ("NULL, NULL, leather, NULL, NULL".into(), "leather", "leather"),
            Grouping::Lot => {
                (format!("NULL, NULL, leather, lot, {one_supplier}"), "leather, lot", "leather, lot")
            }
            Grouping::Supplier => {
                ("NULL, NULL, leather, NULL, supplier".into(), "supplier, leather", "supplier, leather")
            }
        };
        let sql = format!(
            "WITH entries AS (
                 SELECT cuts.rowid AS entry, job, name, leather, lot, supplier, cut_at, cuts.pieces, piece_area,
                        leather_area, cost, count(area) AS rejected, total(area) AS rejected_area,
                        0.0 AS lost_area, 0.0 AS lost_cost
                 FROM cuts JOIN jobs ON number = job LEFT JOIN rejects USING (job, hide) GROUP BY entry
                 UNION ALL
                 SELECT NULL, NULL, NULL, leather, lot, supplier, NULL, 0, 0.0, 0.0, 0.0, 0, 0.0, area, price
                 FROM hides WHERE state = 'written off'
             )
             SELECT {columns}, max(cut_at), count(DISTINCT job), count(entry), sum(pieces), sum(piece_area),
                    sum(leather_area), iif(count(cost) = count(*), sum(cost), NULL), sum(rejected),
                    sum(rejected_area), sum(lost_area), total(lost_cost)
             FROM entries GROUP BY {groups} HAVING count(entry) > 0 ORDER BY {order}"
        );
        self.rows(&sql, [], |row| {
            let (piece_area, leather_area, cost): (f64, f64, Option<f64>) =
                (row.get(9)?, row.get(10)?, row.get(11)?);
            let (rejected_area, lost_cost): (f64, f64) = (row.get(13)?, row.get(15)?);
            let good_area = piece_area - rejected_area;
            Ok(HistoryRow {
                job: row.get(0)?,
                name: row.get(1)?,
                leather: row.get(2)?,
                lot: row.get(3)?,
                supplier: row.get(4)?,
                cut_at: row.get(5)?,
                jobs: row.get(6)?,
                hides: row.get(7)?,
                pieces: row.get(8)?,
                piece_area,
                leather_area,
                yield_share: piece_area / leather_area,
                cost,
                rejected: row.get(12)?,
                rejected_area,
                written_off_area: row.get(14)?,
                good_cost: cost.filter(|_| good_area > 1.0).map(|cost| (cost + lost_cost) / good_area),
            })
        })
    }
}

impl HistoryRow {
    /// What a m² or ft² of good pieces cost.
    pub fn good_cost_in(&self, unit: AreaUnit) -> Option<f64> {
        self.good_cost.map(|cost| cost / unit.convert(1.0))
    }

    /// The day of the last cut, in local time.
    pub fn date(&self) -> String {
        date_cell(self.cut_at)
    }
}

pub fn history_csv(rows: &[HistoryRow], unit: AreaUnit) -> String {
    let [pieces, leather, written_off, good_cost] = &["piece", "leather", "written_off", "cost_per_good"]
        .map(|of| format!("{of}_{}", unit.symbol().replace('²', "2")));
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
        "supplier",
        "rejected",
        written_off,
        good_cost,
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
            text_cell(row.supplier.as_deref()),
            row.rejected.to_string(),
            number_cell(Some(unit.convert(row.written_off_area)), 4),
            number_cell(row.good_cost_in(unit), 2),
        ]
    };
    spreadsheet::write(header, rows.iter().map(cells))
}

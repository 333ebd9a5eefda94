//! `hidenest history`: yield, leather and cost of what was cut.

use std::path::Path;

use super::table::{percent, print_json, print_table, two_places};
use super::{Failure, print};
use crate::shop::{Grouping, HistoryRow, Shop, history_csv};

/// The arguments of `history`.
#[derive(clap::Args)]
pub struct Arguments {
    /// What one row sums up
    #[arg(long, value_enum, default_value = "job", ignore_case = true)]
    by: Grouping,
    /// Print CSV, for a spreadsheet
    #[arg(long)]
    csv: bool,
    /// Print JSON, for a script
    #[arg(long, conflicts_with = "csv")]
    json: bool,
}

pub fn run(shop: &Path, arguments: Arguments) -> Result<(), Failure> {
    let shop = Shop::open(shop)?;
    let (rows, unit) = (shop.history(arguments.by)?, shop.settings().output.area_unit);
    if arguments.json {
        return Ok(print_json(&rows)?);
    } else if arguments.csv {
        return Ok(print(history_csv(&rows, unit).trim_end_matches('\n'))?);
    }
    let cells = |row: HistoryRow| {
        let (date, good_cost) = (row.date(), row.good_cost_in(unit));
        let job = row.job.zip(row.name).map(|(number, name)| format!("{number} {name}"));
        [
            match arguments.by {
                Grouping::Supplier => row.supplier,
                _ => job.or(row.lot),
            }
            .unwrap_or_default(),
            row.leather.unwrap_or_default(),
            date,
            row.hides.to_string(),
            row.pieces.to_string(),
            row.rejected.to_string(),
            two_places(Some(unit.convert(row.leather_area))),
            percent(Some(row.yield_share)),
            two_places(row.cost),
            two_places(good_cost),
        ]
    };
    let first = match arguments.by {
        Grouping::Job => "job",
        Grouping::Leather => "",
        Grouping::Lot => "lot",
        Grouping::Supplier => "supplier",
    };
    let titles = [
        first,
        "leather",
        "last cut",
        ">hides",
        ">pieces",
        ">rejected",
        &format!(">{}", unit.symbol()),
        ">yield",
        ">net cost",
        &format!(">a good {}", unit.symbol()),
    ];
    Ok(print_table(titles, rows.into_iter().map(cells))?)
}

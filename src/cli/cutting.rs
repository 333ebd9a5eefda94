//! The `hidenest jobs` commands that work at the cutting table, one hide at a time.

use serde_json::json;

use super::console::tell;
use super::jobs::{Job, announce};
use super::table::{print_json, print_table};
use super::{Failure, print, warn};
use crate::error::InputError;
use crate::model::ItemIndex;
use crate::shop::{Changes, JobNumber, LayoutRecord, Shop};
use crate::text::printable;

/// The subcommands of `jobs` for hides and pieces.
#[derive(clap::Subcommand)]
pub enum Action {
    /// List a job's hides in cutting order, or with no job all that are still to be cut
    Hides {
        /// The job
        number: Option<JobNumber>,
        /// Print JSON, for a script
        #[arg(long)]
        json: bool,
    },
    /// Freeze a hide's layout for the table, and print the cutter's file if one is named
    Send {
        #[command(flatten)]
        hide: JobHide,
        /// Write its file into this cutter's folder
        #[arg(long, value_name = "NAME")]
        cutter: Option<String>,
    },
    /// Book hides as cut, and print the ids of their remnants
    Cut {
        #[command(flatten)]
        job: Job,
        /// Only this hide, instead of all that are not yet cut
        #[arg(long = "hide", value_name = "ID", value_delimiter = ',')]
        hides: Vec<String>,
    },
    /// Free a torn or missing hide, and nest its pieces elsewhere
    Drop(JobHide),
    /// Give a short job more hides of the stock
    Add {
        #[command(flatten)]
        job: Job,
        /// The hides
        #[arg(value_name = "HIDE", required = true, value_delimiter = ',')]
        hides: Vec<String>,
    },
    /// Queue the pieces that found no place, and print the new job's number
    Rest(Job),
    /// Book a cut piece as waste, queue it again, and print the new job's number
    Reject {
        /// The code on its label
        code: String,
    },
    /// Reject a piece that has lost its label, and print the new job's number
    Recut {
        #[command(flatten)]
        job: Job,
        /// Its name, as on the cut sheet
        piece: String,
        /// The mirrored side of a pair
        #[arg(long)]
        mirrored: bool,
    },
}

/// The arguments that name one hide of a job.
#[derive(clap::Args)]
pub struct JobHide {
    /// The job
    number: JobNumber,
    /// The hide's id
    hide: String,
}

pub fn run(shop: &Shop, action: Action) -> Result<(), Failure> {
    match action {
        Action::Hides { number, json } => list(shop, number, json)?,
        Action::Send { hide: JobHide { number, hide }, cutter } => {
            let sent = shop.send(number, &hide, cutter.as_deref(), None)?;
            sent.warnings.iter().for_each(warn);
            sent.file.iter().try_for_each(|file| print(printable(&file.to_string_lossy())))?;
        }
        Action::Cut { job, hides } => {
            let booking = shop.cut_hides(job.number, &hides, None)?;
            booking.warnings.iter().for_each(warn);
            booking.remnants.iter().try_for_each(print)?;
        }
        Action::Drop(JobHide { number, hide }) => report(number, &shop.drop_hide(number, &hide)?),
        Action::Add { job, hides } => report(job.number, &shop.add_hides_to_job(job.number, &hides)?),
        Action::Rest(job) => announce(shop.rest(job.number)?)?,
        Action::Reject { code } => announce(shop.reject(&code)?)?,
        Action::Recut { job, piece, mirrored } => {
            announce(shop.reject_by_name(job.number, item_named(shop, job.number, &piece)?, mirrored)?)?;
        }
    }
    Ok(())
}

/// Says on stderr which hides an action changed.
pub fn report(number: JobNumber, changes: &Changes) {
    changes.hides.iter().for_each(|change| tell(format_args!("job {number}: {change}")));
    if changes.requeued {
        tell(format_args!(
            "job {number} is in the queue; its planned hides may change, and the worker will say which"
        ));
    }
}

fn item_named(shop: &Shop, number: JobNumber, name: &str) -> Result<ItemIndex, Failure> {
    let names: Vec<String> = shop.work(number)?.job.items.into_iter().map(|item| item.name).collect();
    let place = names.iter().position(|known| known.to_lowercase() == name.to_lowercase());
    let problem = format!("job {number} has no piece \"{name}\"");
    Ok(ItemIndex(
        place.ok_or_else(|| InputError::new(problem, format!("name one of: {}", names.join(", "))))?,
    ))
}

fn list(shop: &Shop, number: Option<JobNumber>, json: bool) -> Result<(), Failure> {
    let hides = number.map_or_else(|| shop.cutting_list(), |number| shop.layouts(number))?;
    let orders = number.map(|number| shop.order_progress(number)).transpose()?.unwrap_or_default();
    if json {
        return Ok(print_json(&json!({ "hides": hides, "orders": orders }))?);
    }
    let cells = |row: LayoutRecord| {
        let remarks = [
            row.aligned.then(|| "aligned".to_owned()),
            row.cutter.map(|cutter| format!("at {cutter}")),
            (!row.is_ready).then(|| "being nested again".to_owned()),
            (!row.remnants.is_empty()).then(|| format!("leaves {}", row.remnants.join(", "))),
        ];
        [
            row.job.to_string(),
            row.hide,
            row.state.to_string(),
            row.revision.to_string(),
            row.pieces.to_string(),
            row.location.unwrap_or_default(),
            remarks.into_iter().flatten().collect::<Vec<_>>().join("; "),
        ]
    };
    print_table(
        [">job", "hide", "state", ">revision", ">pieces", "location", ""],
        hides.into_iter().map(cells),
    )?;
    if !orders.is_empty() {
        print("")?;
        let cells = orders.into_iter().map(|order| {
            let [ordered, cut, laid, waiting, passed_on] =
                [order.ordered, order.cut, order.laid, order.waiting, order.passed_on]
                    .map(|count| count.to_string());
            [
                order.order,
                order.due.map(|due| due.to_string()).unwrap_or_default(),
                ordered,
                cut,
                laid,
                waiting,
                passed_on,
            ]
        });
        print_table(["order", "due", ">pieces", ">cut", ">laid", ">waiting", ">in other jobs"], cells)?;
    }
    Ok(())
}

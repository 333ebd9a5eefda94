//! `hidenest quote`: the hides and cost that an order would take.

use std::path::Path;

use serde_json::json;

use super::jobs::Order;
use super::table::print_json;
use super::{Failure, print, report, warn};
use crate::shop::{Quote, Shop};
use crate::text::printable;

/// The arguments of `quote`.
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    order: Order,
    /// Print JSON, for a script
    #[arg(long)]
    json: bool,
}

pub fn run(shop: &Path, arguments: Arguments) -> Result<(), Failure> {
    let Quote { job, nest, usage, cost, warnings } = Shop::open(shop)?.quote(&arguments.order.into())?;
    warnings.iter().for_each(warn);
    let hides: Vec<&str> = job.hides.iter().map(|hide| &*hide.id).collect();
    let unplaced = nest.unplaced_count();
    if arguments.json {
        print_json(&json!({
            "name": job.name, "leather": job.leather, "hides": hides, "yield": usage.yield_share(),
            "leather_area": usage.leather_area, "cost": cost, "unplaced": unplaced,
        }))?;
    } else {
        let currency = &job.settings.output.currency;
        let net = |cost: f64| format!("{cost:.2} {currency}").trim_end().to_owned() + ", net of remnants";
        let cost = cost.map_or("unknown, since a hide has no price".into(), net);
        print(report::summary(&job, &nest, &usage))?;
        print(printable(&format!("hides: {}", hides.join(", "))))?;
        print(printable(&format!("cost: {cost}")))?;
    }
    if unplaced > 0 { Err(Failure::Unplaced(unplaced)) } else { Ok(()) }
}

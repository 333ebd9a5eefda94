//! `hidenest worker`: the queue, with no screen.

use std::path::Path;

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

use super::console::tell;
use super::{Failure, jobs};
use crate::shop::{Shop, WorkerControl};

/// The arguments of `worker`.
#[derive(clap::Args)]
pub struct Arguments {
    /// End once no job waits or runs
    #[arg(long)]
    until_idle: bool,
}

pub fn run(shop: &Path, arguments: Arguments) -> Result<(), Failure> {
    let orders = WorkerControl::until_idle(arguments.until_idle);
    for (signal, order) in [(SIGINT, &orders.stop), (SIGTERM, &orders.stop), (SIGHUP, &orders.finish)] {
        signal_hook::flag::register(signal, order.clone())?;
    }
    let shop = Shop::open(shop)?;
    if shop.has_runner() {
        tell("Another process runs the queue. This one takes over if it ends.");
    }
    Ok(shop.run_queue(&orders, &|job| tell(jobs::headline(job)))?)
}

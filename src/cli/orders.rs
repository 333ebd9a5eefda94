//! `hidenest orders`: orders from an ERP or a spreadsheet.

use std::path::{Path, PathBuf};

use super::console::tell;
use super::{Failure, print, warn};
use crate::shop::Shop;
use crate::text::counted;

/// The subcommands of `orders`.
#[derive(clap::Subcommand)]
pub enum Action {
    /// Queue the orders of a CSV list that the shop has not taken yet, and print the jobs' numbers; all or none
    Import {
        /// With a header of order, model and count, and if wanted leather, size and due
        #[arg(value_name = "LIST.csv")]
        list: PathBuf,
    },
}

pub fn run(shop: &Path, Action::Import { list }: Action) -> Result<(), Failure> {
    let imported = Shop::open(shop)?.import_orders(&list)?;
    imported.warnings.iter().for_each(warn);
    imported.queued.iter().try_for_each(print)?;
    tell(format_args!("{} queued, {} taken before", counted(imported.queued.len(), "order"), imported.known));
    Ok(())
}

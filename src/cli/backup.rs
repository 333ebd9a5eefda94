//! `hidenest backup`: a copy of the shop, made while it is in use.

use std::path::{Path, PathBuf};

use super::{Failure, print, warn};
use crate::shop::Shop;
use crate::text::printable;

/// The arguments of `backup`.
#[derive(clap::Args)]
pub struct Arguments {
    /// A new folder for the copy; one in the shop's backups/ unless given
    #[arg(value_name = "DIR")]
    target: Option<PathBuf>,
}

pub fn run(shop: &Path, arguments: Arguments) -> Result<(), Failure> {
    let copy = Shop::open_without_settings(shop)?.backup(arguments.target.as_deref())?;
    copy.warnings.iter().for_each(warn);
    Ok(print(printable(&copy.folder.to_string_lossy()))?)
}

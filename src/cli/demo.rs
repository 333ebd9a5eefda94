//! `hidenest demo`: the app on a shop stocked with the samples.

use std::path::PathBuf;

use clap::Args;

use super::Failure;
use crate::error::InputError;
use crate::shop::Shop;
use crate::tui::{self, Lifetime};

/// The arguments of `demo`.
#[derive(Args)]
pub struct Arguments {
    /// A new or empty folder to keep the shop in. Left out, the shop is deleted when you quit
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub fn run(Arguments { folder }: Arguments) -> Result<(), Failure> {
    super::app::require_terminal()?;
    let Some(folder) = folder else {
        let folder = tempfile::Builder::new().prefix("hidenest-demo-").tempdir()?;
        return Ok(tui::run(Shop::demo(folder.path())?, Lifetime::Temporary)?);
    };
    // Sample hides must never get into a real shop's stock, so a shop that is there is only opened.
    let shop = if Shop::exists(&folder) {
        Shop::open(&folder)?
    } else if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(InputError::new("is not empty", "name a new folder, or none").in_file(&folder).into());
    } else {
        Shop::demo(&folder)?
    };
    Ok(tui::run(shop, Lifetime::Lasting)?)
}

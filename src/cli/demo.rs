//! `hidenest demo`: the app on a shop stocked with the samples.

use std::path::{Path, PathBuf};

use clap::Args;

use super::Failure;
use crate::error::InputError;
use crate::samples;
use crate::shop::{Intake, Shop, ShopError, Submission};
use crate::tui::{self, Lifetime};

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
        return Ok(tui::run(stocked(folder.path())?, Lifetime::Temporary)?);
    };
    // Sample hides must never get into a real shop's stock, so a shop that is there is only opened.
    let shop = if Shop::exists(&folder) {
        Shop::open(&folder)?
    } else if folder.read_dir().is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(InputError::new("is not empty", "name a new folder, or none").in_file(&folder).into());
    } else {
        stocked(&folder)?
    };
    Ok(tui::run(shop, Lifetime::Lasting)?)
}

fn stocked(folder: &Path) -> Result<Shop, ShopError> {
    let shop = Shop::init(folder)?;
    // The samples take the example's place.
    shop.job_files()?.iter().try_for_each(std::fs::remove_file)?;
    samples::write_to(folder)?;
    for hide in samples::stock() {
        let intake = Intake {
            leather: Some(hide.leather),
            lot: Some(hide.lot),
            price: Some(hide.price),
            ..Intake::default()
        };
        shop.add_hides(&[folder.join(hide.file)], &intake)?;
    }
    for order in samples::ORDERS {
        shop.submit(&Submission { files: vec![folder.join(order)], ..Submission::default() })?;
    }
    Ok(shop)
}

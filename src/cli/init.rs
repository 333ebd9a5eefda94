//! `hidenest init`: a new shop.

use std::path::{Path, PathBuf};

use super::console::tell;
use super::{Failure, print};
use crate::shop::Shop;
use crate::text::printable;

/// The arguments of `init`.
#[derive(clap::Args)]
pub struct Arguments {
    /// The new shop's folder; that of --shop unless given
    #[arg(value_name = "DIR")]
    folder: Option<PathBuf>,
}

pub fn run(shop: &Path, arguments: Arguments) -> Result<(), Failure> {
    let shop = Shop::init(arguments.folder.as_deref().unwrap_or(shop))?;
    print(printable(&shop.folder().to_string_lossy()))?;
    tell(
        "The shop is ready. Run `hidenest` in its folder, and add hides. jobs/example.toml is a job to copy.",
    );
    Ok(())
}

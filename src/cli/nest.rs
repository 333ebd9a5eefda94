//! `hidenest nest`: one job, with no shop and no screen.

use std::path::PathBuf;

use super::{Failure, print, warn};
use crate::config;

#[derive(clap::Args)]
pub struct Arguments {
    job: PathBuf,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let loaded = config::load_job(&arguments.job, &config::load_settings(None)?)?;
    loaded.warnings.iter().for_each(warn);
    Ok(print(loaded.job.name)?)
}

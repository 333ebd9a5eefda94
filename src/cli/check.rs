//! `hidenest check`: a written nest against its job, in exact geometry.

use std::path::PathBuf;

use super::{Failure, print, report, warn};
use crate::model::Usage;
use crate::{config, export};

#[derive(clap::Args)]
pub struct Arguments {
    /// The job file
    #[arg(value_name = "JOB.toml")]
    job: PathBuf,
    /// The folder that holds nest.json and the cut files
    #[arg(value_name = "OUT_DIR")]
    out: PathBuf,
    /// The settings that the job was nested with
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let settings = config::load_settings(arguments.config.as_deref())?;
    let loaded = config::load_job(&arguments.job, &settings)?.with_own_hides(&arguments.job)?;
    loaded.warnings.iter().for_each(warn);
    let job = &loaded.job;
    match export::audit(job, &arguments.out)? {
        Ok(export::Written { job, nest, .. }) => {
            Ok(print(format_args!("{}\n0 faults", report::summary(&job, &nest, &Usage::of(&job, &nest))))?)
        }
        Err(faults) => {
            faults.iter().try_for_each(print)?;
            Err(Failure::Other(format!("do not cut this nest; faults found: {}", faults.len())))
        }
    }
}

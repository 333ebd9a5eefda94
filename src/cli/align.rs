//! `hidenest align`: one hide of a written nest, moved to where it lies on the cutting table.

use std::path::PathBuf;

use super::nest::named_cutter;
use super::{Failure, print, warn};
use crate::align::{self, PointPair, Sighting};
use crate::config;
use crate::error::InputError;
use crate::export::{self, Output, Written};
use crate::model::HideIndex;
use crate::verify::{Fault, Verified};

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("sighting").required(true))]
pub struct Arguments {
    /// The job file
    #[arg(value_name = "JOB.toml")]
    job: PathBuf,
    /// The folder that holds the planned nest
    #[arg(value_name = "OUT_DIR")]
    plan: PathBuf,
    /// The id of the hide that lies on the table
    hide: String,
    /// The hide as it lies, in table coordinates: a drawing, a list of points or a photo
    #[arg(long, value_name = "FILE", group = "sighting")]
    scan: Option<PathBuf>,
    /// A reference point on the cut sheet, and where it is on the table; give two or more
    #[arg(long, value_name = "X,Y=X,Y", group = "sighting", allow_hyphen_values = true)]
    point: Vec<PointPair>,
    /// The folder for this hide's nest.json, cut files and pages
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Write the hide for this cutter of the settings too
    #[arg(long, value_name = "NAME")]
    cutter: Option<String>,
    /// The settings that the job was nested with
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// The size of a pixel of a photo that has no table marks
    #[arg(long, value_name = "MM", conflicts_with = "point")]
    pixel_size: Option<String>,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let settings = config::load_settings(arguments.config.as_deref())?;
    let loaded = config::load_job(&arguments.job, &settings)?.with_own_hides(&arguments.job)?;
    let cutter = named_cutter(&loaded.job, arguments.cutter.as_deref())?;
    let stale = |fault: &str| {
        InputError::new(
            format!("is no nest of this job: {fault}"),
            "give the job and settings that made it, or nest again",
        )
        .in_file(&arguments.plan)
    };
    let written = export::read_nest(&loaded.job, &arguments.plan)?.map_err(|fault| stale(&fault))?;
    let (planned, hide) = (written.whole_nest(), find_hide(&written, &arguments)?);
    Verified::new(&written.job, &planned).map_err(|faults| stale(&faults[0].message))?;
    if arguments.out.canonicalize().ok() == Some(arguments.plan.canonicalize()?) {
        let problem = "holds the planned nest, which one aligned hide would replace";
        return Err(InputError::new(problem, "give --out another folder").in_file(&arguments.out).into());
    }

    let aligned = align::align(&written.job, &planned, hide, &sighting(&arguments, &loaded)?)?;
    aligned
        .warnings
        .iter()
        .for_each(|warning| warn(format_args!("hide {}: {warning}", aligned.job[hide].id)));
    let verified = Verified::new(&aligned.job, &aligned.nest).map_err(failed_check)?;
    let inputs = [&loaded.files[..], arguments.scan.as_slice()].concat();
    export::prepare(&aligned.job, &inputs, cutter.map(|(_, cutter)| cutter), &arguments.out)?;
    let output = Output {
        verified: &verified,
        stamps: &written.stamps.revised(&aligned),
        cutter,
        only: Some((hide, aligned.unplaced())),
        pictures: vec![export::alignment_picture(&aligned)],
    };
    output.write(&arguments.out)?.iter().for_each(warn);
    print(aligned.report().join("\n"))?;
    match aligned.lost.len() {
        0 => Ok(()),
        count => Err(Failure::Unplaced(count)),
    }
}

fn find_hide(written: &Written, arguments: &Arguments) -> Result<HideIndex, InputError> {
    let (job, used) = (&written.job, written.nest.layouts.iter().map(|layout| layout.hide));
    let wanted = arguments.hide.trim().to_lowercase();
    used.clone().find(|&hide| job[hide].id.to_lowercase() == wanted).ok_or_else(|| {
        let ids: Vec<&str> = used.map(|hide| job[hide].id.as_str()).collect();
        InputError::new(
            format!("has no pieces on a hide \"{}\"", arguments.hide),
            format!("name one of: {}", ids.join(", ")),
        )
        .in_file(&arguments.plan)
    })
}

fn sighting(arguments: &Arguments, loaded: &config::LoadedJob) -> Result<Sighting, InputError> {
    let Some(scan) = &arguments.scan else { return Ok(Sighting::Points(arguments.point.clone())) };
    let mut settings = loaded.job.settings.clone();
    if let Some(size) = &arguments.pixel_size {
        config::apply_flag(&mut settings, "import.pixel_size", "--pixel-size", size)?;
    }
    let (sighting, warnings) = Sighting::read_scan(scan, &settings.import)?;
    warnings.iter().for_each(|warning| warn(format_args!("{}: {warning}", scan.display())));
    Ok(sighting)
}

fn failed_check(faults: Vec<Fault>) -> Failure {
    faults.iter().for_each(super::console::tell);
    Failure::Other("the aligned hide failed the exact check, so nothing is written".into())
}

//! A verified nest as files: one module a format.

mod atomic;
mod audit;
mod choices;
mod cut_sheet;
mod decimal;
mod dxf;
mod file_names;
mod folder;
mod hpgl;
mod json;
mod label;
mod markup;
mod plan;
mod reserve;
mod stroke;
mod svg;
mod travel;

pub use atomic::write_atomically;
pub use audit::audit;
pub use choices::{SaveFor, save_choices};
pub use folder::{prepare, withdraw};
pub use reserve::time_to_search;

use std::io;
use std::path::Path;

use crate::verify::Verified;

const NEST_JSON: &str = "nest.json";
const CUT_SHEET: &str = "cut-sheet.html";
/// Near the start of a file, it says that a later nest may replace it. It must never change.
const SIGNATURE: &str = "Written by hidenest for one nest";

/// Writes nest.json, the cut sheet, and the cut files and picture of each hide, in place of an earlier nest's.
pub fn write_all(verified: &Verified, folder: &Path) -> io::Result<()> {
    write_files(verified, folder).map_err(|error| {
        io::Error::new(error.kind(), format!("{} cannot be written: {error}", folder.display()))
    })
}

fn write_files(verified: &Verified, folder: &Path) -> io::Result<()> {
    std::fs::create_dir_all(folder)?;
    let mut files = folder::Replacement::begin(folder)?;
    let plans = plan::plans(verified);
    let pictures: Vec<String> = plans.iter().map(svg::render).collect();
    for (plan, picture) in plans.iter().zip(&pictures) {
        files.add(&format!("{}.dxf", plan.stem), &dxf::render(plan))?;
        if plan.job.settings.output.hpgl {
            files.add(&format!("{}.plt", plan.stem), &hpgl::render(plan))?;
        }
        files.add(&format!("{}.svg", plan.stem), &format!("<!-- {SIGNATURE} -->\n{picture}"))?;
    }
    files.add(CUT_SHEET, &cut_sheet::render(verified, &plans, &pictures))?;
    // Last, so that a script which sees it finds all the rest.
    files.add(NEST_JSON, &json::render(verified, &plans))?;
    files.finish()
}

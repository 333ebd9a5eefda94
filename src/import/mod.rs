//! Drawings, point lists and pictures to hides and patterns.

mod assemble;
mod budget;
mod caption;
mod colour;
mod curve;
mod drawing;
mod dxf;
mod format;
mod iges;
mod meaning;
mod notes;
mod picture;
mod points;
mod shapes;
mod spline;
mod svg;
mod units;

use std::path::Path;

use drawing::Drawing;
use notes::Notes;

use crate::error::InputError;
use crate::model::{Hide, ImportSettings, Pattern};
use crate::text;

/// How the names of the files that can be read end, in lower case.
pub const EXTENSIONS: &[&str] =
    &["dxf", "aam", "svg", "igs", "iges", "csv", "tsv", "txt", "xy", "png", "jpg", "jpeg", "tif", "tiff"];

#[derive(Debug, Clone, PartialEq)]
pub struct Imported<T> {
    /// Never empty.
    pub found: Vec<T>,
    /// What was assumed, joined or ignored. They do not name the file.
    pub warnings: Vec<String>,
}

/// A pattern with what its file says of it.
#[derive(Debug, Clone, PartialEq)]
pub struct DrawnPattern {
    pub name: Option<String>,
    pub size: Option<String>,
    pub material: Option<String>,
    /// As in a job: a pair is this many as drawn and as many again mirrored. A file may say 0.
    pub quantity: Option<usize>,
    pub pair: bool,
    pub pattern: Pattern,
}

pub fn read_patterns(path: &Path, settings: &ImportSettings) -> Result<Imported<DrawnPattern>, InputError> {
    read(&text::read_bytes(path)?, path, settings, |drawing, notes| {
        assemble::patterns(drawing, settings, notes)
    })
}

/// A hide's id is the file's stem, with `-1`, `-2` and so on where the file holds several.
pub fn read_hides(path: &Path, settings: &ImportSettings) -> Result<Imported<Hide>, InputError> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    read(&text::read_bytes(path)?, path, settings, |drawing, notes| {
        assemble::hides(drawing, &stem, settings, notes)
    })
}

/// Refuses a layer or colour whose meaning is unknown.
pub fn check_settings(settings: &ImportSettings) -> Result<(), InputError> {
    meaning::Meanings::new(settings).map(drop)
}

fn read<T>(
    bytes: &[u8],
    path: &Path,
    settings: &ImportSettings,
    assemble: impl FnOnce(Drawing, &mut Notes) -> Result<Vec<T>, InputError>,
) -> Result<Imported<T>, InputError> {
    let mut notes = Notes::default();
    let drawing = format::read(bytes, settings, &mut notes).map_err(|error| error.in_file(path))?;
    drawing.warnings.iter().for_each(|warning| notes.add(warning));
    let found = assemble(drawing, &mut notes).map_err(|error| error.in_file(path))?;
    Ok(Imported { found, warnings: notes.into_lines() })
}

//! Drawings, point lists and pictures to hides and patterns.

mod colour;
mod drawing;
mod meaning;

use std::path::Path;

use crate::error::InputError;
use crate::model::{Hide, ImportSettings, Pattern};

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

pub fn read_patterns(path: &Path, _: &ImportSettings) -> Result<Imported<DrawnPattern>, InputError> {
    Err(InputError::new("is in no known format", "save it as DXF").in_file(path))
}

/// A hide's id is the file's stem, with `-1`, `-2` and so on where the file holds several.
pub fn read_hides(path: &Path, _: &ImportSettings) -> Result<Imported<Hide>, InputError> {
    Err(InputError::new("is in no known format", "save it as DXF").in_file(path))
}

/// Refuses a layer or colour whose meaning is unknown.
pub fn check_settings(settings: &ImportSettings) -> Result<(), InputError> {
    meaning::Meanings::new(settings).map(drop)
}

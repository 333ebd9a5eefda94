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

use notes::Notes;

use crate::error::InputError;
use crate::model::{Hide, ImportSettings, Pattern};

/// How the names of the files that can be read end, in lower case.
pub const EXTENSIONS: &[&str] =
    &["dxf", "aam", "svg", "igs", "iges", "csv", "tsv", "txt", "xy", "png", "jpg", "jpeg", "tif", "tiff"];

/// What a file is read as. The same loop or chalk mark means one thing in a hide and another in a pattern.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Hide,
    Patterns,
}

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
    patterns_from(&format::load(path)?, settings).map_err(|error| error.in_file(path))
}

/// A hide's id is the file's stem, with `-1`, `-2` and so on where the file holds several.
pub fn read_hides(path: &Path, settings: &ImportSettings) -> Result<Imported<Hide>, InputError> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    hides_from(&format::load(path)?, &stem, settings).map_err(|error| error.in_file(path))
}

/// A PNG of a photo or scan with its trace drawn over it.
pub fn overlay(path: &Path, subject: Subject, settings: &ImportSettings) -> Result<Vec<u8>, InputError> {
    let bytes = format::load(path)?;
    if !format::is_picture(&bytes) {
        return Err(
            InputError::new("is no photo or scan, so it has no overlay", "leave out --overlay").in_file(path)
        );
    }
    picture::overlay(&bytes, settings, subject).map_err(|error| error.in_file(path))
}

/// Refuses a layer or colour whose meaning is unknown.
pub fn check_settings(settings: &ImportSettings) -> Result<(), InputError> {
    meaning::Meanings::new(settings).map(drop)
}

fn patterns_from(bytes: &[u8], settings: &ImportSettings) -> Result<Imported<DrawnPattern>, InputError> {
    let mut notes = Notes::default();
    let drawing = format::read(bytes, Subject::Patterns, settings, &mut notes)?;
    Ok(Imported { found: assemble::patterns(drawing, settings, &mut notes)?, warnings: notes.into_lines() })
}

fn hides_from(bytes: &[u8], stem: &str, settings: &ImportSettings) -> Result<Imported<Hide>, InputError> {
    let mut notes = Notes::default();
    let drawing = format::read(bytes, Subject::Hide, settings, &mut notes)?;
    Ok(Imported {
        found: assemble::hides(drawing, stem, settings, &mut notes)?,
        warnings: notes.into_lines(),
    })
}

#[cfg(test)]
mod tests;

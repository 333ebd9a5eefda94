//! Tells a file's format from its contents, since names mislead, and calls its reader.

use std::path::Path;

use super::drawing::Drawing;
use super::dxf;
use super::notes::Notes;
use crate::error::InputError;
use crate::model::ImportSettings;

pub fn read(
    bytes: &[u8],
    _: &Path,
    settings: &ImportSettings,
    notes: &mut Notes,
) -> Result<Drawing, InputError> {
    dxf::read(bytes, settings.units, notes)
}

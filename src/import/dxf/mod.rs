//! DXF, as text or binary, plain or AAMA and ASTM.

mod apparel;
mod binary;
mod document;
mod entity;
mod expand;
mod geometry;
mod hatch;
mod records;

use kurbo::Affine;

pub use binary::SENTINEL as BINARY_SENTINEL;
use document::Document;
use expand::Expander;

use super::drawing::Drawing;
use super::notes::Notes;
use super::units;
use crate::error::InputError;
use crate::model::Unit;
use crate::text;

pub fn read(bytes: &[u8], unit: Option<Unit>, notes: &mut Notes) -> Result<Drawing, InputError> {
    let converted = bytes.strip_prefix(BINARY_SENTINEL).map(binary::to_text);
    let bytes = converted.as_deref().unwrap_or(bytes);
    let drawing = read_text(&text::decode(bytes, records::declared_code_page(bytes)), unit, notes);
    // A binary file has no lines to point at.
    drawing.map_err(|error| InputError { line: error.line.filter(|_| converted.is_none()), ..error })
}

fn read_text(text: &str, unit: Option<Unit>, notes: &mut Notes) -> Result<Drawing, InputError> {
    let document = Document::read(text, notes)?;
    if apparel::is_apparel(&document) {
        let scale = units::scale(unit, apparel::stated_unit(&document).or(document.unit), notes);
        return apparel::read(&document, scale, notes);
    }
    let scale = units::scale(unit, document.unit, notes);
    let sketch = Expander::new(&document).sketch(&document.model, Affine::scale(scale))?;
    Ok(Drawing { sketch, ..Drawing::default() })
}

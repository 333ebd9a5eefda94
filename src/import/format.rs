//! Tells a file's format from its contents, since names mislead, and calls its reader.

use std::path::Path;

use image::ImageFormat;

use super::drawing::Drawing;
use super::notes::Notes;
use super::{Subject, dxf, iges, picture, points, svg};
use crate::error::InputError;
use crate::model::ImportSettings;
use crate::{limits, text};

/// How a file starts, what it then is, and what to do about it.
const UNREAD: [(&[u8], &str, &str); 9] = [
    (b"AC10", "a DWG file", "save it as DXF in the CAD program"),
    (b"%PDF", "a PDF or Illustrator file", "save it as SVG or DXF"),
    (b"%!PS", "a PostScript file", "save it as SVG or DXF"),
    (
        b"PK\x03\x04",
        "a zip archive, a spreadsheet or a CorelDRAW file",
        "unpack it, or save it as DXF, SVG or CSV",
    ),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet or a CAD part", "save it as CSV or DXF"),
    (b"\x1f\x8b", "compressed with gzip", "unpack it, or save it as plain SVG"),
    (b"ISO-10303", "a STEP model", "export the flat outline as DXF or IGES"),
    (b"IN;", "an HPGL plot", "export the patterns as DXF"),
    (b"RIFF", "a WebP picture or a CorelDRAW file", "save it as PNG, SVG or DXF"),
];

/// A scan may be larger than any drawing.
pub fn load(path: &Path) -> Result<Vec<u8>, InputError> {
    let is_scan = ImageFormat::from_path(path).is_ok();
    let bytes = text::read_at_most(path, if is_scan { limits::PICTURE_BYTES } else { limits::FILE_BYTES })?;
    // A drawing under a picture's name gets a drawing's limit.
    if is_scan && !is_picture(&bytes) { text::read_bytes(path) } else { Ok(bytes) }
}

pub fn is_picture(bytes: &[u8]) -> bool {
    matches!(image::guess_format(bytes), Ok(ImageFormat::Png | ImageFormat::Jpeg | ImageFormat::Tiff))
}

pub fn read(
    bytes: &[u8],
    subject: Subject,
    settings: &ImportSettings,
    notes: &mut Notes,
) -> Result<Drawing, InputError> {
    if is_picture(bytes) {
        return picture::read(bytes, settings, subject);
    }
    if let Some((_, what, fix)) = UNREAD.iter().find(|(start, ..)| bytes.starts_with(start)) {
        return Err(InputError::new(format!("is {what}, which cannot be read"), *fix));
    }
    let head = text::decode(&bytes[..bytes.len().min(4096)], Some(encoding_rs::UTF_8));
    if bytes.starts_with(dxf::BINARY_SENTINEL) || is_dxf(&head) {
        return dxf::read(bytes, settings.units, notes);
    }
    if bytes.len() <= 4096 && head.trim().is_empty() {
        return Err(InputError::new("is empty", "save or copy it again"));
    }
    if head.contains('\0') {
        return Err(InputError::new(
            "is in no format that can be read",
            "give DXF, SVG, IGES, CSV, PNG, JPEG or TIFF",
        ));
    }
    if head.trim_start().starts_with('<') {
        svg::read(&text::decode(bytes, svg::declared_encoding(&head)), settings, notes)
    } else if iges::is_iges(&head) {
        // One byte to a letter, as its columns count them, unless it is UTF-8.
        iges::read(&text::decode(bytes, Some(encoding_rs::WINDOWS_1252)), settings.units, notes)
    } else {
        points::read(&text::decode(bytes, None), settings, notes)
    }
}

/// Group code 0 and a section, or 999 and a comment.
fn is_dxf(head: &str) -> bool {
    let mut lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
    match lines.next() {
        Some("999") => {
            head.contains("SECTION") || lines.next().is_some_and(|line| line.contains(char::is_alphabetic))
        }
        Some("0") => lines.next().is_none_or(|line| line.starts_with(char::is_alphabetic)),
        _ => false,
    }
}

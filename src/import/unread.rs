//! Names the formats that are not read, and says what to save instead.

use std::path::Path;

use crate::error::InputError;

const FROM_CAD: &str = "save it as DXF in the CAD program";
const FROM_ARTWORK: &str = "save it as PDF, SVG or DXF in the program that made it";
const FROM_APPAREL: &str = "export the pieces as AAMA or ASTM DXF";
const FROM_PICTURE: &str = "save it as PNG, JPEG or TIFF";
const FROM_SHEET: &str = "save the points as CSV";
const FROM_SOLID: &str = "export the flat outline as DXF or IGES";
const FROM_MACHINE: &str = "export the drawing that it was made from as DXF";

/// How a file starts, words that its start must also hold, what it then is, and the fix. The first that fits counts.
const SIGNATURES: [(&[u8], &str, &str, &str); 34] = [
    (b"AC1", "\0", "a DWG file", FROM_CAD),
    (b"AC2.", "\0", "a DWG file", FROM_CAD),
    (b"(DWF V", "", "a DWF file", FROM_CAD),
    (b"%!PS", "EPSF", "an EPS file", FROM_ARTWORK),
    (b"\xc5\xd0\xd3\xc6", "", "an EPS file", FROM_ARTWORK),
    (b"%!PS", "Adobe Illustrator", "an Illustrator file of version 8 or older", FROM_ARTWORK),
    (b"%!", "", "a PostScript file", FROM_ARTWORK),
    (b"\x1b%-12345X", "%!PS", "a PostScript print job", FROM_ARTWORK),
    (b"RIFF", "WEBP", "a WebP picture", FROM_PICTURE),
    (b"RIFF", "CDR", "a CorelDRAW file", FROM_ARTWORK),
    (b"RIFF", "CMX", "a Corel CMX file", FROM_ARTWORK),
    (b"PK\x03\x04", "corel", "a CorelDRAW file", FROM_ARTWORK),
    (b"PK\x03\x04", "riffData.cdr", "a CorelDRAW file", FROM_ARTWORK),
    (b"PK\x03\x04", "xl/", "an Excel workbook", FROM_SHEET),
    (b"PK\x03\x04", "opendocument.spreadsheet", "an OpenDocument spreadsheet", FROM_SHEET),
    (b"\0\xffKA", "", "an Affinity file", FROM_ARTWORK),
    (b"\x01\0\0\0", " EMF", "a Windows metafile", FROM_ARTWORK),
    (b"\xd7\xcd\xc6\x9a", "", "a Windows metafile", FROM_ARTWORK),
    (b"ISO-10303", "", "a STEP model", FROM_SOLID),
    (b"3D Geometry File Format", "", "a Rhino model", FROM_SOLID),
    (b"solid", "facet normal", "an STL model", FROM_SOLID),
    (b"\0\0\0", "ftyphei", "a HEIC photo", FROM_PICTURE),
    (b"\0\0\0", "ftypavif", "an AVIF picture", FROM_PICTURE),
    (b"GIF8", "", "a GIF picture", FROM_PICTURE),
    (b"BM", "\0\0\0", "a BMP picture", FROM_PICTURE),
    (b"8BPS", "", "a Photoshop file", FROM_PICTURE),
    (b"<", "<LightBurnProject", "a LightBurn project", "export it as SVG or DXF"),
    (b"<", "<pattern>\n", "a Seamly2D or Valentina pattern", "export its layout as DXF, SVG or PDF"),
    (b"<!", "<html", "a web page", "download the file itself, and not the page that offers it"),
    (b"", "%FSLA", "a Gerber file for circuit boards", FROM_MACHINE),
    (b"", "*M14*", "a Gerber cut file", FROM_APPAREL),
    (b"", "*M15*", "a Gerber cut file", FROM_APPAREL),
    (b";:", " U", "a DMPL plot", "plot it as HPGL, or export it as DXF"),
    (b"", "\nG1 X", "G-code", FROM_MACHINE),
];

/// Containers that many programs use, so the ending of the name says more.
const CONTAINERS: [(&[u8], &str, &str); 4] = [
    (b"PK\x03\x04", "a zip archive", "unpack it, or save it as DXF, PDF, SVG or CSV"),
    (b"Rar!", "a RAR archive", "unpack it"),
    (b"7z\xbc\xaf", "a 7-Zip archive", "unpack it"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet or a CAD part", "save it as CSV or DXF"),
];

/// For formats whose contents are not published.
const ENDINGS: [(&str, &str, &str); 13] = [
    ("cdr cdt", "a CorelDRAW file", FROM_ARTWORK),
    ("mdl iba vet plx pla", "a Lectra file", FROM_APPAREL),
    ("tmp gemx", "a Gerber AccuMark or Gemini file", FROM_APPAREL),
    ("gbr cut", "a Gerber cut file", FROM_APPAREL),
    ("pds dsn mrk", "an Optitex file", FROM_APPAREL),
    ("zprj zpac", "a CLO file", FROM_APPAREL),
    ("val sm2d", "a Seamly2D or Valentina pattern", "export its layout as DXF, SVG or PDF"),
    ("studio studio3", "a Silhouette Studio file", FROM_ARTWORK),
    ("xlsx xls ods numbers", "a spreadsheet", FROM_SHEET),
    ("sldprt slddrw ipt f3d fcstd skp stl", "a CAD model", FROM_SOLID),
    ("gcode nc ngc", "a program for a cutter", FROM_MACHINE),
    ("rd", "a Ruida laser job", FROM_MACHINE),
    ("dwg", "a DWG file", FROM_CAD),
];

fn refusal(what: &str, fix: &str) -> InputError {
    InputError::new(format!("is {what}, which cannot be read"), fix)
}

pub fn by_contents(bytes: &[u8]) -> Option<InputError> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(4096)]).replace('\r', "");
    let is_svg = head.contains("<svg") && !head.contains("<html");
    let fits = |(start, words, ..): &&(&[u8], &str, &str, &str)| {
        bytes.starts_with(start) && head.contains(words) && !is_svg
    };
    let signed = SIGNATURES.iter().find(fits).map(|(_, _, what, fix)| refusal(what, fix));
    signed.or_else(|| {
        CONTAINERS
            .iter()
            .find(|(start, ..)| bytes.starts_with(start))
            .map(|(_, what, fix)| refusal(what, fix))
    })
}

/// For a file whose contents are of no format that is read. A signature says more than a name.
pub fn by_name(path: &Path, bytes: &[u8]) -> Option<InputError> {
    let ending = path.extension()?.to_string_lossy().to_lowercase();
    let (_, what, fix) =
        ENDINGS.iter().find(|(endings, ..)| endings.split(' ').any(|known| known == ending))?;
    let is_in_container = CONTAINERS.iter().any(|(start, ..)| bytes.starts_with(start));
    (is_in_container || by_contents(bytes).is_none()).then(|| refusal(what, fix))
}

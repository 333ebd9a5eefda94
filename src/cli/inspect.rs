//! `hidenest inspect`: what is understood of a drawing, a point list or a picture.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde_json::{Value, json};

use super::{Failure, print, warn};
use crate::error::InputError;
use crate::geometry::Ring;
use crate::import::{self, DrawnPattern};
use crate::model::{AreaUnit, Hide, ImportSettings, Unit};
use crate::text::printable;
use crate::tui::picture;
use crate::{config, export, limits};

#[derive(clap::Args)]
pub struct Arguments {
    /// DXF, SVG, IGES, a list of points, or a photo or scan
    file: PathBuf,
    /// What the file shows
    #[arg(long = "as", value_enum, value_name = "WHAT", default_value = "pieces", ignore_case = true)]
    subject: Subject,
    /// The unit of the drawing, whatever it says itself
    #[arg(long, value_enum, value_name = "UNIT", ignore_case = true)]
    units: Option<Units>,
    /// The width of one pixel of a picture
    #[arg(long, value_name = "MM", allow_negative_numbers = true)]
    pixel_size: Option<f64>,
    /// Write a photo or scan with its trace drawn over it
    #[arg(long, value_name = "FILE.png")]
    overlay: Option<PathBuf>,
    /// Settings, such as what layers and colours mean
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Print JSON, and no picture
    #[arg(long)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Subject {
    #[value(alias = "piece", alias = "patterns")]
    Pieces,
    #[value(alias = "hides")]
    Hide,
}

#[derive(Clone, Copy, ValueEnum)]
enum Units {
    Mm,
    Cm,
    M,
    #[value(alias = "inch")]
    In,
    Pt,
}

pub fn run(arguments: Arguments) -> Result<(), Failure> {
    let mut settings = config::load_settings(arguments.config.as_deref())?;
    if let Some(size) = arguments.pixel_size.filter(|size| !limits::PIXEL_MM.contains(size)) {
        let (least, most) = limits::PIXEL_MM.into_inner();
        let fix = format!("give the width of a pixel in mm, from {least} to {most}");
        return Err(InputError::new(format!("--pixel-size cannot be {size:?}"), fix).into());
    }
    let units = arguments.units.map(|units| match units {
        Units::Mm => Unit::Mm,
        Units::Cm => Unit::Cm,
        Units::M => Unit::M,
        Units::In => Unit::In,
        Units::Pt => Unit::Pt,
    });
    settings.import.units = units.or(settings.import.units);
    settings.import.pixel_size = arguments.pixel_size.or(settings.import.pixel_size);
    if let Some(overlay) = &arguments.overlay {
        write_overlay(overlay, &arguments, &settings.import)?;
    }
    let (report, warnings) = match arguments.subject {
        Subject::Pieces => {
            let read = import::read_patterns(&arguments.file, &settings.import)?;
            let list = || json!({ "pieces": Value::from_iter(read.found.iter().map(pattern_json)), "warnings": read.warnings });
            (if arguments.json { list().to_string() } else { patterns_report(&read.found) }, read.warnings)
        }
        Subject::Hide => {
            let read = import::read_hides(&arguments.file, &settings.import)?;
            let list = || json!({ "hides": Value::from_iter(read.found.iter().map(hide_json)), "warnings": read.warnings });
            let text = || {
                read.found.iter().map(|hide| hide_report(hide, settings.output.area_unit)).collect::<Vec<_>>()
            };
            (if arguments.json { list().to_string() } else { text().join("\n\n") }, read.warnings)
        }
    };
    print(report)?;
    warnings.iter().for_each(warn);
    Ok(())
}

fn write_overlay(path: &Path, arguments: &Arguments, settings: &ImportSettings) -> Result<(), Failure> {
    if path.canonicalize().is_ok_and(|path| Some(path) == arguments.file.canonicalize().ok()) {
        return Err(InputError::new("--overlay would replace the picture itself", "name another file").into());
    }
    let subject = match arguments.subject {
        Subject::Pieces => import::Subject::Patterns,
        Subject::Hide => import::Subject::Hide,
    };
    let png = import::overlay(&arguments.file, subject, settings)?;
    export::write_atomically(path, &png)
        .map_err(|error| Failure::Other(format!("{} cannot be written: {error}", path.display())))
}

fn pattern_json(drawn: &DrawnPattern) -> Value {
    let (pattern, [width, height]) = (&drawn.pattern, sides(&drawn.pattern.outline));
    json!({
        "name": drawn.name,
        "size": drawn.size,
        "material": drawn.material,
        "quantity": total(drawn),
        "pair": drawn.pair,
        "area": rounded(pattern.body().area()),
        "width": width,
        "height": height,
        "holes": pattern.cut_outs.len(),
        "zones": pattern.zones.len(),
        "marks": pattern.marks.len(),
        "grain": rounded(pattern.grain),
    })
}

fn hide_json(hide: &Hide) -> Value {
    let [width, height] = sides(&hide.outline);
    json!({
        "id": hide.id,
        "area": rounded(hide.area()),
        "width": width,
        "height": height,
        "flaws": hide.flaws.len(),
        "zones": hide.zones.len(),
        "backbone": hide.backbone.map(rounded),
    })
}

/// One size of each piece is drawn, and every size is listed.
fn patterns_report(patterns: &[DrawnPattern]) -> String {
    let numbered = || (1..).zip(patterns);
    let mut seen = std::collections::HashSet::new();
    let drawn = numbered().filter(|(_, drawn)| drawn.name.as_ref().is_none_or(|name| seen.insert(name)));
    let caption = |number: usize, drawn: &DrawnPattern| {
        printable(format!("{number} {}", drawn.name.as_deref().unwrap_or_default()).trim())
    };
    let gallery: Vec<_> = drawn.map(|(number, drawn)| (caption(number, drawn), &drawn.pattern)).collect();
    let lines = numbered().map(|(number, drawn)| {
        let (pattern, [width, height]) = (&drawn.pattern, sides(&drawn.pattern.outline));
        let facts = [
            drawn.size.as_ref().map(|size| format!("size {size}")),
            drawn.material.as_ref().map(|material| format!("material {material}")),
            drawn.quantity.map(|count| {
                if drawn.pair { format!("cut {count} + {count} mirrored") } else { format!("cut {count}") }
            }),
            Some(format!("{width:.1} x {height:.1} mm, {:.1} cm²", pattern.body().area() / 100.0)),
            counted(pattern.cut_outs.len(), "hole"),
            counted(pattern.zones.len(), "zone"),
            counted(pattern.marks.len(), "mark"),
            (rounded(pattern.grain) != 0.0).then(|| format!("grain {:.0}°", pattern.grain)),
        ];
        format!("{}: {}", caption(number, drawn), joined(facts))
    });
    picture::patterns_text(&gallery) + &lines.collect::<Vec<_>>().join("\n")
}

fn hide_report(hide: &Hide, unit: AreaUnit) -> String {
    let [width, height] = sides(&hide.outline);
    let facts = [
        Some(format!("{width:.0} x {height:.0} mm, {:.2} {}", unit.convert(hide.area()), unit.symbol())),
        counted(hide.flaws.len(), "flaw"),
        counted(hide.zones.len(), "zone"),
        hide.backbone.map(|angle| format!("backbone {angle:.0}°")),
    ];
    format!("{}{}: {}", picture::hide_text(hide), printable(&hide.id), joined(facts))
}

/// Left and right together.
fn total(drawn: &DrawnPattern) -> Option<usize> {
    drawn.quantity.map(|count| if drawn.pair { 2 * count } else { count })
}

fn sides(outline: &Ring) -> [f64; 2] {
    let bounds = outline.bounds();
    [bounds.width(), bounds.height()].map(rounded)
}

fn rounded(value: f64) -> f64 {
    (value * 1000.0).round() / 1000.0
}

fn counted(count: usize, noun: &str) -> Option<String> {
    (count > 0).then(|| crate::text::counted(count, noun))
}

fn joined(facts: impl IntoIterator<Item = Option<String>>) -> String {
    printable(&facts.into_iter().flatten().collect::<Vec<_>>().join(", "))
}

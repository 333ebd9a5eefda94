//! A photo or scan of a hide, or of paper patterns, on a table.

mod background;
mod blob;
mod chalk;
mod edge;
mod field;
mod foreground;
mod header;
mod marks;
mod overlay;
mod pen;
mod photo;
mod plane;
mod scale;
mod shapes;
mod tone;

#[cfg(test)]
mod test_photos;
#[cfg(test)]
mod tests;

use super::Subject;
use super::curve::check_range;
use super::drawing::{Drawing, Stroke};
use super::meaning::Meaning;
use crate::error::InputError;
use crate::geometry::{Point, Ring};
use crate::model::ImportSettings;
use foreground::Foreground;
use pen::Pens;
use photo::Photo;
use scale::Scale;

/// What was found, in pixels.
#[derive(Default)]
struct Trace {
    loops: Vec<(Meaning, Ring)>,
    backbone: Option<[Point; 2]>,
    marks: Vec<Point>,
    warnings: Vec<String>,
}

pub fn read(bytes: &[u8], settings: &ImportSettings, subject: Subject) -> Result<Drawing, InputError> {
    let (trace, scale) = trace(&Photo::decode(bytes)?, settings, subject)?;
    let stroke = |points: &[Point], meaning| {
        Stroke::meant(points.iter().map(|&at| scale.on_table(at)).collect(), meaning)
    };
    let mut drawing = Drawing { warnings: trace.warnings, ..Drawing::default() };
    let strokes = &mut drawing.sketch.strokes;
    strokes.extend(trace.loops.iter().map(|(meaning, ring)| stroke(ring.points(), *meaning)));
    strokes.extend(trace.backbone.map(|ends| Stroke { closed: false, ..stroke(&ends, Meaning::Direction) }));
    strokes.iter().try_for_each(|stroke| check_range(&stroke.points))?;
    Ok(drawing)
}

/// A PNG of the picture with the trace drawn over it.
pub fn overlay(bytes: &[u8], settings: &ImportSettings, subject: Subject) -> Result<Vec<u8>, InputError> {
    let photo = Photo::decode(bytes)?;
    let (trace, _) = trace(&photo, settings, subject)?;
    Ok(overlay::png(photo.pixels, &trace))
}

fn trace(photo: &Photo, settings: &ImportSettings, subject: Subject) -> Result<(Trace, Scale), InputError> {
    let foreground = Foreground::of(&photo.pixels).ok_or_else(nothing_stands_out)?;
    let mut trace = Trace::default();
    let scale = Scale::find(photo, &foreground, settings, &mut trace.warnings)?;
    trace.marks.clone_from(&scale.marks);
    let shapes = shapes::trace(&foreground, &scale, subject, &mut trace)?;
    if subject == Subject::Hide {
        chalk::trace(&foreground, &shapes, &scale, &Pens::new(settings)?, &mut trace);
    }
    Ok((trace, scale))
}

fn nothing_stands_out() -> InputError {
    InputError::new(
        "nothing of a hide's or a pattern's size stands out from the table",
        "lay it on a plain table that is lighter, darker or of another colour, and check the scale",
    )
}

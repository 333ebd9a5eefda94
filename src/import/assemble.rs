//! A drawing to patterns or hides.

use super::budget::Budget;
use super::caption::{self, Caption};
use super::drawing::{Drawing, NamedSketch, Text};
use super::legend::Legend;
use super::meaning::Meanings;
use super::notes::{Notes, brief, figure};
use super::shapes::{Figure, Reader};
use super::{DrawnPattern, Subject};
use crate::error::InputError;
use crate::geometry::{Point, Ring};
use crate::limits;
use crate::model::{Hide, ImportSettings, Mark, Pattern};

/// Beside a hide, a loop with less than this share of its area is a tag or a mark, and no second hide.
const LEAST_HIDE_SHARE: f64 = 0.01;
const UNIT_ADVICE: &str = "if the unit is wrong, --units or import.units sets it";

pub fn patterns(
    drawing: Drawing,
    settings: &ImportSettings,
    notes: &mut Notes,
    legend: &mut Legend,
) -> Result<Vec<DrawnPattern>, InputError> {
    let is_garment = drawing.pieces.len() > 2;
    let mut patterns = Vec::new();
    for (caption, shape) in figures(drawing, Subject::Patterns, settings, notes, legend)? {
        let fields = shape.texts.iter().flat_map(|text| caption::fields(&text.text));
        let written = Caption::read(fields, notes)?;
        // In a plain drawing, words such as "Size: A4" are a caption only beside a piece's name.
        let Caption { name, size, material, quantity, pair } =
            caption.or(Some(written).filter(|written| written.name.is_some())).unwrap_or_default();
        let texts = shape.texts.into_iter().filter(|text| !text.text.trim().is_empty());
        let texts = texts.filter(|text| name.is_none() || !caption::is_heading(&text.text));
        let mut marks = shape.marks;
        marks.extend(texts.flat_map(written_lines));
        let grain = shape.direction.map_or(0.0, degrees);
        let pattern =
            Pattern { outline: shape.outline.ring, cut_outs: shape.holes, zones: shape.zones, grain, marks };
        patterns.push(DrawnPattern { name, size, material, quantity, pair, pattern });
    }
    let outlines: Vec<_> = patterns.iter().map(|drawn| &drawn.pattern.outline).collect();
    doubt_size(&outlines, "piece", if is_garment { 6000.0 } else { 400.0 }, notes);
    Ok(patterns)
}

pub fn hides(
    drawing: Drawing,
    stem: &str,
    settings: &ImportSettings,
    notes: &mut Notes,
    legend: &mut Legend,
) -> Result<Vec<Hide>, InputError> {
    let figures = figures(drawing, Subject::Hide, settings, notes, legend)?;
    let largest = figures.iter().map(|(_, shape)| shape.outline.area).fold(0.0, f64::max);
    let mut hides = Vec::new();
    for (_, Figure { outline, holes, zones, direction, stretch, .. }) in figures {
        if outline.area < LEAST_HIDE_SHARE * largest {
            notes.at(outline.start(), "ignored a small loop beside the hide");
            continue;
        }
        let backbone = direction.map(degrees);
        hides.push(Hide {
            id: stem.into(),
            outline: outline.ring,
            flaws: holes,
            zones,
            backbone,
            stretch,
            ..Hide::default()
        });
    }
    if hides.len() > 1 {
        notes.add(format!("holds {} outlines, and each is read as a hide", hides.len()));
        hides.iter_mut().zip(1..).for_each(|(hide, number)| hide.id = format!("{stem}-{number}"));
    }
    doubt_size(&hides.iter().map(|hide| &hide.outline).collect::<Vec<_>>(), "hide", 80_000.0, notes);
    Ok(hides)
}

/// The named pieces in the file's order, then the other outlines from the largest down.
fn figures(
    drawing: Drawing,
    subject: Subject,
    settings: &ImportSettings,
    notes: &mut Notes,
    legend: &mut Legend,
) -> Result<Vec<(Option<Caption>, Figure)>, InputError> {
    drawing.warnings.iter().for_each(|warning| notes.add(warning));
    let meanings = Meanings::new(settings)?;
    let gap = settings.join_gap.max(drawing.resolution);
    let sketches = drawing.pieces.iter().map(|piece| &piece.sketch).chain([&drawing.sketch]);
    for run in sketches.flat_map(|sketch| sketch.strokes.chunk_by(|a, b| a.style == b.style)) {
        legend.add(&run[0].style, meanings.with_basis(&run[0].style), subject);
    }
    let budget = Budget::of_comparisons();
    let mut reader = Reader { subject, meanings: &meanings, gap, notes, legend, budget };
    let mut found = Vec::new();
    for NamedSketch { caption, sketch, fold } in drawing.pieces {
        let name = [&caption.name, &caption.size].into_iter().flatten().map(|word| brief(word));
        let name = name.collect::<Vec<_>>().join(" size ");
        let in_piece =
            |error: InputError| InputError { problem: format!("piece {name}: {}", error.problem), ..error };
        reader.notes.piece = Some(format!("piece {name}"));
        let mut figures = reader.figures(sketch, fold).map_err(in_piece)?.into_iter();
        match figures.next() {
            Some(shape) => found.push((Some(caption), shape)),
            None => reader.notes.add(format!("left out piece {name}, which has no outline")),
        }
        if figures.next().is_some() {
            reader.notes.add(format!("piece {name} has several outlines, and only the largest is read"));
        }
    }
    reader.notes.piece = None;
    let mut unnamed = reader.figures(drawing.sketch, None)?;
    let net_area = |shape: &Figure| shape.outline.area - shape.holes.iter().map(Ring::area).sum::<f64>();
    unnamed.sort_by_cached_key(|shape| std::cmp::Reverse((net_area(shape) * 100.0).round() as i64));
    found.extend(unnamed.into_iter().map(|shape| (None, shape)));
    if found.len() > limits::PIECES {
        let problem = format!("holds more than the limit of {} outlines", limits::PIECES);
        return Err(InputError::new(problem, "split it into several files"));
    }
    if found.is_empty() {
        let excerpt = Some(std::mem::take(notes).into_lines().join("\n")).filter(|lines| !lines.is_empty());
        let fix = "draw each shape as a closed line, and see that its layer is on and not ignored";
        return Err(InputError { excerpt, ..InputError::new("the drawing holds no outlines", fix) });
    }
    Ok(found)
}

/// A cut file has no texts of several lines.
fn written_lines(Text { at, height, angle, text, .. }: Text) -> Vec<Mark> {
    let step = Point::heading(angle - 90.0) * (height * Text::LINE_SPACING);
    let lines = text.lines().zip(0..).filter(|(line, _)| !line.trim().is_empty());
    lines
        .map(|(line, row)| Mark::Text { at: at + step * f64::from(row), height, angle, text: line.into() })
        .collect()
}

fn degrees(step: Point) -> f64 {
    step.angle().rem_euclid(360.0)
}

/// A wrong unit makes everything in a file too small or too large.
fn doubt_size(outlines: &[&Ring], noun: &str, least_area: f64, notes: &mut Notes) {
    const LONGEST_SIDE: f64 = 4500.0;
    let areas = || outlines.iter().map(|outline| outline.area());
    let (smallest, largest) = (areas().fold(f64::MAX, f64::min), areas().fold(0.0, f64::max));
    let sides =
        outlines.iter().map(|outline| outline.bounds()).map(|bounds| bounds.width().max(bounds.height()));
    let longest = sides.fold(0.0, f64::max);
    if longest > LONGEST_SIDE {
        notes.add(format!("a {noun} is very large, {} m long; {UNIT_ADVICE}", figure(longest / 1000.0)));
    } else if largest < least_area && outlines.len() == 1 {
        notes.add(format!("the {noun} is very small, {largest:.0} mm²; {UNIT_ADVICE}"));
    } else if largest < least_area {
        let count = outlines.len();
        notes.add(format!(
            "the {count} {noun}s are very small, {smallest:.0} to {largest:.0} mm²; {UNIT_ADVICE}"
        ));
    }
}

//! The outlines of what lies on the table, and the holes that the table shows through.

use super::blob::{Blob, Mask, perimeter, roundness, thickness};
use super::edge::sharpened;
use super::foreground::Foreground;
use super::scale::Scale;
use super::tone::Tone;
use super::{Subject, Trace};
use crate::error::InputError;
use crate::geometry::Point;
use crate::import::meaning::Meaning;

/// In mm². Less is a crumb.
const LEAST_AREA: f64 = 100.0;
/// In millimetres. A thinner streak with the table's colour is a pen line, not a hole.
const WIDEST_PEN: f64 = 7.0;
const WIDEST_CHALK: f64 = 20.0;

pub struct Shapes {
    /// All within the outlines.
    pub bodies: Mask,
    /// Those too wide to be part of a chalk line that has the table's colour.
    pub holes: Vec<Blob>,
}

pub fn trace(
    foreground: &Foreground,
    scale: &Scale,
    subject: Subject,
    trace: &mut Trace,
) -> Result<Shapes, InputError> {
    let standing_out = foreground.pixels_where(Tone::stands_out_like);
    // Drop specks and the lines of a cutting mat, then bridge pen lines that run to the edge.
    let (speck, pen) = match subject {
        Subject::Hide => (scale.pixels(2.0, foreground.blur + 1..=5), scale.pixels(4.0, 1..=5)),
        Subject::Patterns => (scale.pixels(0.5, 1..=3), scale.pixels(0.7, 1..=4)),
    };
    let bodies = standing_out.clone().shrunk(speck).grown(speck + pen).shrunk(pen).solid();
    let mut blobs = bodies.blobs();
    blobs.retain(|blob| blob.area >= 64 && scale.area(blob.area) >= LEAST_AREA);
    blobs.retain(|blob| !scale.marks.iter().any(|&mark| is_mark(blob, mark)));
    keep_subjects(&mut blobs, &bodies, subject, &mut trace.warnings)?;
    blobs.sort_by_key(Blob::first);
    let bodies = bodies.only(&blobs, 0);
    trace
        .loops
        .extend(blobs.iter().map(|blob| (Meaning::Outline, sharpened(&bodies.contour(blob), foreground))));

    let gaps = standing_out.inverted().and(&bodies.clone().shrunk(1));
    let (mut holes, mut streaks) = (Vec::new(), 0);
    for gap in gaps.blobs().into_iter().filter(|gap| gap.area >= 9 * foreground.blur * foreground.blur) {
        let contour = gaps.contour(&gap);
        let width = thickness(&contour) * scale.pixel_size;
        let is_broad = width > WIDEST_PEN || (width > 1.0 && roundness(&contour) > 0.25);
        let difference = Tone::median(gap.spots().map(|spot| foreground.difference(spot)));
        let shows_table =
            difference.contrast() < 0.6 * foreground.subject(gap.first()).contrast() || difference.is_shade();
        if is_broad && shows_table && gap.area as f64 > 0.85 * contour.area() {
            trace.loops.push((Meaning::Hole, sharpened(&contour, foreground)));
            holes.extend((width > WIDEST_CHALK).then_some(gap));
        } else {
            streaks += usize::from(perimeter(&contour) * scale.pixel_size > 20.0);
        }
    }
    if subject == Subject::Patterns && streaks > 0 {
        trace.warnings.push(format!("lines taken for ink, not for cut-outs: {streaks}"));
    }
    Ok(Shapes { bodies, holes })
}

fn is_mark(blob: &Blob, mark: Point) -> bool {
    blob.centre().distance(mark) < 0.3 * (blob.area as f64).sqrt()
}

/// Leaves out the floor, tools and scraps, and reports what is not wholly in the picture.
fn keep_subjects(
    blobs: &mut Vec<Blob>,
    picture: &Mask,
    subject: Subject,
    warnings: &mut Vec<String>,
) -> Result<(), InputError> {
    let runs_off = |blob: &Blob| blob.border_contact(picture) > 0;
    let largest = blobs.first().ok_or_else(super::nothing_stands_out)?.area;
    let count = blobs.len();
    let stand_back = "take it again with some table showing on every side";
    if subject == Subject::Patterns || blobs.iter().any(|blob| !runs_off(blob) && 4 * blob.area > largest) {
        blobs.retain(|blob| !runs_off(blob));
    }
    let largest =
        blobs.first().ok_or_else(|| InputError::new("the pattern runs off the picture", stand_back))?.area;
    if blobs.len() < count {
        warnings.push(format!("shapes left out because they run off the picture: {}", count - blobs.len()));
    }
    if subject == Subject::Hide {
        let count = blobs.len();
        blobs.retain(|blob| 10 * blob.area > largest);
        if blobs.len() < count {
            warnings.push(format!("small things beside the hide that were ignored: {}", count - blobs.len()));
        }
    }
    if blobs.iter().any(runs_off) {
        warnings
            .push(format!("the hide runs off the picture, and only the part in view was read: {stand_back}"));
    }
    Ok(())
}

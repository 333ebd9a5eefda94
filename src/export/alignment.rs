//! The picture of an aligned hide: its old outline over the new, and the pieces that moved or were lost.

use super::canvas::{INK, LEATHER, SvgCanvas};
use super::file_names;
use super::svg::FLAW;
use crate::align::Aligned;
use crate::geometry::Point;
use crate::model::Placement;

const OLD_OUTLINE: &str = "#1565c0";
const MOVED: &str = "#f7c04a";
const KEY: &str =
    "Blue dashes: the old outline. Yellow: moved on the leather, in mm. Red outline: no longer fits.";

/// The name of the picture's file, and an `<svg>` element at full size.
pub fn alignment_picture(aligned: &Aligned) -> (String, String) {
    let (job, hide) = (&aligned.job, &aligned.job[aligned.hide]);
    let bounds = hide.outline.bounds().joined(aligned.old_outline.bounds());
    let mut canvas = SvgCanvas::new(bounds, &aligned.report()[..2].join("; "));
    let line = canvas.line;
    let outline = |at: &Placement| job[at.item].pattern.outline.mapped(at.pose.transform());
    canvas.area(hide.region().rings(), &format!("fill=\"{LEATHER}\" stroke=\"{INK}\""));
    for flaw in &hide.flaws {
        canvas.area(std::slice::from_ref(flaw), &format!("fill=\"{FLAW}\""));
    }
    for (at, &far) in aligned.layout().placements.iter().zip(&aligned.moves) {
        let (outline, has_moved) = (outline(at), far >= Aligned::SLIGHT_MOVE);
        let middle = outline.centroid();
        canvas.area(
            &[outline],
            &format!(
                "fill=\"{}\" fill-opacity=\".6\" stroke=\"{INK}\"",
                if has_moved { MOVED } else { "#fff" }
            ),
        );
        if has_moved {
            canvas.text(middle, 14.0 * line, &format!("{far:.0}"), "");
        }
    }
    let bold = format!("fill=\"none\" stroke-width=\"{:.3}\"", 2.0 * line);
    for at in &aligned.lost {
        canvas.area(&[outline(at)], &format!("class=\"lost\" {bold} stroke=\"{FLAW}\""));
    }
    let old = format!("class=\"old\" {bold} stroke=\"{OLD_OUTLINE}\" {}", canvas.dashes(8.0));
    canvas.area(std::slice::from_ref(&aligned.old_outline), &old);
    let size = (18.0 * line).min(1.8 * bounds.width() / KEY.len() as f64);
    canvas.text(Point::new(bounds.centre().x, bounds.min.y - 26.0 * line), size, KEY, "");
    (format!("{}-alignment.svg", file_names::stems(job)[aligned.hide.0]), canvas.finish())
}

//! One hide's file for a cutter, and what that cutter cannot do.

use super::Stamps;
use super::plan::{self, HidePlan};
use super::stroke::{ToolStroke, Toolpath};
use crate::error::InputError;
use crate::geometry::{Bounds, Point};
use crate::model::{CutFormat, Cutter, HideIndex, Job};
use crate::verify::Verified;

/// A line may cross the bed's edge by this much, which no format can write, in millimetres.
const ROUNDING: f64 = 1e-4;

/// A cut file that is not yet on the disk.
#[derive(Debug, Clone, PartialEq)]
pub struct CutterFile {
    pub name: String,
    pub text: String,
    pub warnings: Vec<String>,
}

/// The file of one hide of a nest, unless the cutter cannot cut it as it lies.
pub fn for_cutter(
    verified: &Verified,
    hide: HideIndex,
    stamps: &Stamps,
    cutter: &Cutter,
) -> Result<CutterFile, InputError> {
    let bare = || {
        InputError::new(format!("hide {} has no pieces", verified.job()[hide].id), "name a hide of the nest")
    };
    render(&plan::plans(verified, stamps, Some(hide)).pop().ok_or_else(bare)?, cutter)
}

/// Refuses a kerf that would cut into the next piece.
pub fn check_kerf(job: &Job, cutter: &Cutter) -> Result<(), InputError> {
    let (kerf, gap) = (cutter.kerf, job.settings.spacing.piece);
    if kerf > gap {
        let problem =
            format!("the cutter's `kerf` of {kerf} mm is wider than the gap of {gap} mm between pieces");
        return Err(InputError::new(
            problem,
            format!("set `spacing.piece` to at least {kerf}, and nest again"),
        ));
    }
    Ok(())
}

/// Whether all within these bounds is on the cutter's bed. A cutter with no `bed` takes anything.
pub fn is_on_bed(bounds: Bounds, cutter: &Cutter) -> bool {
    cutter.bed.is_none_or(|corner| {
        let bed = Bounds { min: Point::default(), max: corner.into() }.grown(ROUNDING);
        bed.joined(bounds) == bed
    })
}

pub fn render(plan: &HidePlan, cutter: &Cutter) -> Result<CutterFile, InputError> {
    check_kerf(plan.job, cutter)?;
    let (mut toolpath, name) = (Toolpath::new(plan, cutter), cutter.format.file_name(&plan.stem));
    let mut warnings = Vec::new();
    let extent = |(_, stroke): &(_, ToolStroke)| Bounds::around(stroke.points());
    if let Some([length, width]) = cutter.bed {
        for piece in &plan.pieces {
            let reach = toolpath.of_piece(piece).iter().map(extent).fold(Bounds::EMPTY, Bounds::joined);
            if !is_on_bed(reach, cutter) {
                let Bounds { min, max } = reach;
                let problem = format!(
                    "hide {}: {} is cut from ({:.1}, {:.1}) to ({:.1}, {:.1}), off the cutter's `bed` of {length} × {width} mm",
                    plan.hide.id, piece.item.name, min.x, min.y, max.x, max.y
                );
                let fix = "lay the hide on the bed and align it; at the bed's edge, raise `spacing.edge` to half the kerf";
                return Err(InputError::new(problem, fix));
            }
        }
        if toolpath.remnant_edges.extract_if(.., |stroke| !is_on_bed(extent(stroke), cutter)).count() > 0 {
            warnings.push(format!("{name}: a remnant reaches off the bed, so cut its edge by hand"));
        }
    }
    let starts_at_origin = matches!(cutter.format, CutFormat::Hpgl | CutFormat::Gerber);
    let is_negative = |stroke: (_, ToolStroke)| extent(&stroke).min.x.min(extent(&stroke).min.y) < -0.0125;
    if starts_at_origin && toolpath.strokes().any(is_negative) {
        warnings.push(format!(
            "{name} has negative coordinates, which many cutters cannot reach; align the hide on the table"
        ));
    }
    Ok(CutterFile { text: (cutter.format.codec().write)(&toolpath), name, warnings })
}

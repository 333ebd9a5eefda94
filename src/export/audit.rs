//! A written folder against its job: the nest, the yield that it claims, and what the cutter would cut.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::json::NestFile;
use super::stroke::Tool;
use super::{NEST_JSON, dxf, file_names, folder, hpgl};
use crate::error::InputError;
use crate::geometry::{Bounds, Point, Ring};
use crate::model::{Job, Layout, Nest, Usage};
use crate::text::printable;
use crate::verify::{self, Rule};

const YIELD_TOLERANCE: f64 = 0.001;
/// How far a cut line may be from its pattern, in millimetres.
const CUT_TOLERANCE: f64 = 0.01;

/// The nest in the folder, or each of its faults. An error means that there is no nest to judge.
pub fn audit(job: &Job, folder: &Path) -> Result<Result<Nest, Vec<String>>, InputError> {
    let file = NestFile::read(&folder.join(NEST_JSON))?;
    let nest = match file.nest_of(job) {
        Ok(nest) => nest,
        Err(fault) => return Ok(Err(vec![printable(&fault)])),
    };
    let broken = verify::faults(job, &nest);
    let mut faults: Vec<String> = broken.iter().map(ToString::to_string).collect();
    if broken.iter().all(|fault| fault.rule != Rule::Reference) {
        let real = Usage::of(job, &nest).yield_share();
        if let Some(claimed) = file.yield_share.filter(|claimed| (claimed - real).abs() > YIELD_TOLERANCE) {
            faults.push(format!("{NEST_JSON} claims a yield of {claimed:.4}, but it is {real:.4}"));
        }
        faults.extend(cut_file_faults(job, &nest, folder).iter().map(|fault| printable(fault)));
    }
    Ok(if faults.is_empty() { Ok(nest) } else { Err(faults) })
}

fn cut_file_faults(job: &Job, nest: &Nest, folder: &Path) -> Vec<String> {
    let stems = file_names::stems(job);
    let mut faults = Vec::new();
    let mut expected = HashSet::new();
    for layout in nest.layouts.iter().filter(|layout| !layout.placements.is_empty()) {
        let [drawing, plot] =
            ["dxf", "plt"].map(|ending| folder.join(format!("{}.{ending}", stems[layout.hide.0])));
        let mut compare = |path: &Path, cuts: Result<Cuts, String>, tolerance| {
            let found =
                cuts.map_or_else(|error| vec![error], |cuts| differences(job, layout, &cuts, tolerance));
            faults.extend(found.iter().map(|fault| format!("{}: {fault}", name_of(path))));
        };
        compare(&drawing, read_dxf(job, &drawing), CUT_TOLERANCE);
        if job.settings.output.hpgl || plot.exists() {
            compare(&plot, read_hpgl(&plot), hpgl::STEPS_PER_MM.recip());
        }
        expected.extend([drawing, plot]);
    }
    let is_cut_file =
        |path: &PathBuf| path.extension().is_some_and(|ending| ending == "dxf" || ending == "plt");
    let present = folder::nest_files(folder).unwrap_or_default();
    let stray = present.into_iter().filter(|path| is_cut_file(path) && !expected.contains(path));
    faults.extend(stray.map(|path| format!("{}: is a cut file of some other nest", name_of(&path))));
    faults
}

fn name_of(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into()
}

/// What a file has the knife follow.
type Cuts = Vec<(Tool, Vec<Point>)>;

const KNIVES: [Tool; 2] = [Tool::Cut, Tool::CutOut];

/// Not held to the limit on input: a long roll's cut file may well be larger.
fn read(path: &Path) -> Result<String, String> {
    if !path.is_file() {
        return Err("is missing".into());
    }
    Ok(crate::text::decode(&std::fs::read(path).map_err(|error| format!("cannot be read: {error}"))?, None))
}

fn read_dxf(job: &Job, path: &Path) -> Result<Cuts, String> {
    let loops = dxf::loops(&read(path)?).map_err(|error| format!("is no DXF: {error}"))?;
    let knife = |layer: &str| {
        KNIVES.into_iter().find(|tool| tool.layer(&job.settings.output.layers).eq_ignore_ascii_case(layer))
    };
    Ok(loops.into_iter().filter_map(|(layer, points)| Some((knife(&layer)?, points))).collect())
}

fn read_hpgl(path: &Path) -> Result<Cuts, String> {
    let knife = |pen| KNIVES.into_iter().find(|tool| tool.number() == pen);
    Ok(hpgl::loops(&read(path)?)?
        .into_iter()
        .filter_map(|(pen, points)| Some((knife(pen)?, points)))
        .collect())
}

fn differences(job: &Job, layout: &Layout, cuts: &Cuts, tolerance: f64) -> Vec<String> {
    let rings = cuts.iter().map(|(tool, points)| (*tool, Ring::new(points.clone())));
    // From the last, so that a file in the order of nest.json matches at once.
    let mut unmatched: Vec<(Tool, Bounds, Ring)> =
        rings.rev().map(|(tool, ring)| (tool, ring.bounds(), ring)).collect();
    let mut faults = Vec::new();
    for (placement, number) in layout.placements.iter().zip(1..) {
        let item = &job[placement.item];
        let cut_outs = item.pattern.cut_outs.iter().map(|ring| (Tool::CutOut, ring, "a cut-out"));
        for (knife, ring, what) in cut_outs.chain([(Tool::Cut, &item.pattern.outline, "the outline")]) {
            let wanted = ring.mapped(placement.pose.transform());
            let centre = wanted.bounds().centre();
            let matches = |(tool, bounds, cut): &(Tool, Bounds, Ring)| {
                *tool == knife
                    && bounds.centre().distance(centre) < 1.0
                    && verify::same_line(cut, &wanted, tolerance)
            };
            match unmatched.iter().rposition(matches) {
                Some(index) => drop(unmatched.remove(index)),
                None => faults.push(format!(
                    "{what} of piece {number}, {}, is missing or differs from its pattern",
                    item.name
                )),
            }
        }
    }
    if faults.is_empty() && !unmatched.is_empty() {
        faults.push(format!("has cuts that belong to no piece: {}", unmatched.len()));
    }
    faults
}

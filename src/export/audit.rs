//! A written folder against its job: the nest, the yield that it claims, and what the cutter would cut.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::cutter_file::{check_kerf, is_on_bed};
use super::format::ToolMove;
use super::json::{Written, read_nest};
use super::{NEST_JSON, file_names, folder, output, remnant_edges, stroke};
use crate::error::InputError;
use crate::geometry::{Bounds, Point, Ring};
use crate::model::{self, CutFormat, Cutter, Job, Layout, LineAction, LineKind, Usage};
use crate::text::printable;
use crate::verify::{self, Rule};

const YIELD_TOLERANCE: f64 = 0.001;
/// Lines whose boxes have their middles further apart than this are not compared, in millimetres.
const NEARBY: f64 = 1.0;

/// The nest in the folder, or each of its faults. An error means that there is no nest to judge.
pub fn audit<'a>(job: &'a Job, folder: &Path) -> Result<Result<Written<'a>, Vec<String>>, InputError> {
    let written = match read_nest(job, folder)? {
        Ok(written) => written,
        Err(fault) => return Ok(Err(vec![printable(&fault)])),
    };
    let broken = verify::faults(&written.job, &written.whole_nest());
    let mut faults: Vec<String> = broken.iter().map(ToString::to_string).collect();
    if broken.iter().all(|fault| fault.rule != Rule::Reference) {
        let real = Usage::of(&written.job, &written.nest).yield_share();
        if let Some(claimed) =
            written.claimed_yield.filter(|claimed| (claimed - real).abs() > YIELD_TOLERANCE)
        {
            faults.push(format!("{NEST_JSON} claims a yield of {claimed:.4}, but it is {real:.4}"));
        }
        faults.extend(cut_file_faults(&written, folder).iter().map(|fault| printable(fault)));
    }
    Ok(if faults.is_empty() { Ok(written) } else { Err(faults) })
}

fn cut_file_faults(written: &Written, folder: &Path) -> Vec<String> {
    let (job, named) = (&*written.job, written.cutter.as_ref());
    let stems = file_names::stems(job);
    let mut faults =
        Vec::from_iter(named.and_then(|cutter| check_kerf(job, cutter).err()).map(|error| error.problem));
    let mut expected = HashSet::new();
    for layout in written.nest.layouts.iter().filter(|layout| !layout.placements.is_empty()) {
        let (stem, mut cutters) = (&stems[layout.hide.0], output::cutters(job, named));
        // The flag that asks for HPGL is not in the job.
        let plot = CutFormat::Hpgl;
        if cutters.iter().all(|cutter| cutter.format != plot) && folder.join(plot.file_name(stem)).exists() {
            cutters.push(Cutter::plain(plot));
        }
        let is_stamped = written.stamps.hides.contains_key(&job[layout.hide].id);
        for cutter in &cutters {
            let name = cutter.format.file_name(stem);
            let found = match read(&folder.join(&name)).and_then(|text| (cutter.format.codec().read)(&text)) {
                Ok(moves) => differences(job, layout, cutter, is_stamped, moves),
                Err(fault) => vec![fault],
            };
            faults.extend(found.iter().map(|fault| format!("{name}: {fault}")));
            expected.insert(name);
        }
    }
    let present = folder::nest_files(folder).unwrap_or_default();
    let names =
        present.iter().filter(|path| folder::format_of(path).is_some()).filter_map(|path| path.file_name());
    let stray = names.map(|name| name.to_string_lossy()).filter(|name| !expected.contains(&**name));
    faults.extend(stray.map(|name| format!("{name}: is a cut file of some other nest")));
    faults
}

/// The limit on input does not hold here, since a long roll's cut file may well be larger.
fn read(path: &Path) -> Result<String, String> {
    if !path.is_file() {
        return Err("is missing".into());
    }
    Ok(crate::text::decode(&std::fs::read(path).map_err(|error| format!("cannot be read: {error}"))?, None))
}

/// A file of release 0.1.0 is not stamped. Only its outlines and cut-outs are judged, and they may run either way.
fn differences(
    job: &Job,
    layout: &Layout,
    cutter: &Cutter,
    is_stamped: bool,
    mut moves: Vec<ToolMove>,
) -> Vec<String> {
    let codec = cutter.format.codec();
    let tools = HashMap::from(
        LineKind::ALL.map(|kind| (kind.key(), (codec.tool)(kind, cutter, &job.settings.output.layers))),
    );
    let is_judged = |kind: &LineKind| match kind {
        LineKind::Outline | LineKind::CutOut => true,
        _ => is_stamped && cutter.action(*kind) == LineAction::Cut,
    };
    let mut knives: HashSet<&String> =
        LineKind::ALL.into_iter().filter(is_judged).map(|kind| &tools[kind.key()]).collect();
    // The settings may put marks on the layer of the hide's edge, which is never cut.
    knives.remove(&job.settings.output.layers.hide.to_uppercase());
    let mut faults = Vec::new();
    if !is_on_bed(
        Bounds::around(moves.iter().flat_map(|found| found.points.iter().copied()))
            .grown(-(codec.tolerance)(cutter)),
        cutter,
    ) {
        faults.push("reaches off the cutter's bed".into());
    }
    moves.retain(|found| knives.contains(&found.tool));
    let mut cuts = UnmatchedCuts::new(moves, (codec.tolerance)(cutter), is_stamped);

    // The chords are compared, so that a fault in finding arcs would show.
    let (with_chords, mut patterns) = (Cutter { arcs: false, ..cutter.clone() }, HashMap::new());
    for (placement, number) in layout.placements.iter().zip(1..) {
        let item = &job[placement.item];
        let strokes =
            patterns.entry(placement.item).or_insert_with(|| stroke::of_pattern(&item.pattern, &with_chords));
        for (kind, stroke) in strokes.iter().filter(|(kind, _)| *kind != LineKind::Label) {
            let tool = &tools[kind.key()];
            if knives.contains(tool) && !cuts.take(tool, &stroke.placed(placement.pose).points()) {
                let what = match kind {
                    LineKind::Outline => "the outline".into(),
                    LineKind::CutOut => "a cut-out".into(),
                    _ => format!("a {} mark", kind.key()),
                };
                faults.push(format!(
                    "{what} of piece {number}, {}, is missing or differs from its pattern",
                    item.name
                ));
            }
        }
    }
    // A remnant's edge may be left uncut, so its absence is no fault.
    if cuts.count() > 0 {
        let leather = job[layout.hide].region();
        for remnant in model::remnant_regions(job, layout) {
            for edge in remnant_edges::to_cut(&remnant, &leather) {
                cuts.take(&tools[LineKind::Remnant.key()], &edge.points());
            }
        }
    }
    if faults.is_empty() && cuts.count() > 0 {
        faults.push(format!("has cuts that belong to no piece: {}", cuts.count()));
    }
    faults
}

/// The cuts of a file that no line of the nest has accounted for yet, filed by where they lie.
struct UnmatchedCuts {
    by_cell: HashMap<[i64; 2], Vec<ToolMove>>,
    tolerance: f64,
    minds_direction: bool,
}

fn cell_of(points: &[Point]) -> [i64; 2] {
    <[f64; 2]>::from(Bounds::around(points.iter().copied()).centre()).map(|mm| (mm / NEARBY).floor() as i64)
}

impl UnmatchedCuts {
    fn new(moves: Vec<ToolMove>, tolerance: f64, minds_direction: bool) -> Self {
        let mut by_cell: HashMap<_, Vec<_>> = HashMap::new();
        for found in moves {
            by_cell.entry(cell_of(&found.points)).or_default().push(found);
        }
        Self { by_cell, tolerance, minds_direction }
    }

    fn count(&self) -> usize {
        self.by_cell.values().map(Vec::len).sum()
    }

    /// Strikes off one cut that follows the line with this tool, and says whether there was one.
    fn take(&mut self, tool: &str, line: &[Point]) -> bool {
        let (wanted, tolerance) = (Ring::new(line.to_vec()), self.tolerance);
        let ends = |points: &[Point]| Some([*points.first()?, *points.last()?]);
        let matches = |found: &ToolMove| {
            let (Some([start, end]), Some([first, last])) = (ends(&found.points), ends(line)) else {
                return false;
            };
            let cut = Ring::new(found.points.clone());
            let is_turned_round = cut.signed_area() * wanted.signed_area() < 0.0 && wanted.area() > 1.0;
            let ends_agree = if first.distance(last) < 1e-9 {
                start.distance(end) <= tolerance && !(self.minds_direction && is_turned_round)
            } else {
                start.distance(first).max(end.distance(last)) <= tolerance
            };
            found.tool == tool && ends_agree && verify::same_line(&cut, &wanted, tolerance)
        };
        let [x, y] = cell_of(line);
        let mut cells = [0, -1, 1].into_iter().flat_map(|right| [0, -1, 1].map(|up| [x + right, y + up]));
        let found = cells.find_map(|cell| Some((cell, self.by_cell.get(&cell)?.iter().position(matches)?)));
        found.and_then(|(cell, index)| Some(self.by_cell.get_mut(&cell)?.swap_remove(index))).is_some()
    }
}

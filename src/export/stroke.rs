//! What a cutter does on one hide, in order: for each piece its marks, cut-outs and outline, then the remnants.

use std::collections::HashMap;

use super::plan::{HidePlan, PlannedPiece};
use super::polyline::Polyline;
use super::text_room::TextRoom;
use super::{arcs, remnant_edges, round_holes};
use crate::geometry::{Point, Pose, Region, Ring};
use crate::model::{CutFormat, Cutter, ItemIndex, LineAction, LineKind, Mark, Pattern};

const TALLEST_LABEL: f64 = 12.0;

/// One thing that a tool does between being lowered and lifted.
#[derive(Debug, Clone)]
pub enum ToolStroke {
    Line(Polyline),
    Dot(Point),
    Circle { centre: Point, radius: f64 },
    Text(Lettering),
}

/// A line of text on the leather.
#[derive(Debug, Clone)]
pub struct Lettering {
    /// The start of the baseline, or the middle of the text if it is centred.
    pub at: Point,
    pub is_centred: bool,
    /// The height is 0 where the pattern gives none.
    pub height: f64,
    pub angle: f64,
    pub text: String,
}

impl ToolStroke {
    pub fn placed(&self, pose: Pose) -> Self {
        let moved = pose.transform();
        match *self {
            Self::Line(ref polyline) => Self::Line(polyline.placed(pose)),
            Self::Dot(at) => Self::Dot(moved(at)),
            Self::Circle { centre, radius } => Self::Circle { centre: moved(centre), radius },
            Self::Text(ref text) => Self::Text(Lettering {
                at: moved(text.at),
                angle: pose.direction(text.angle).rem_euclid(360.0),
                ..text.clone()
            }),
        }
    }

    /// The points that the tool passes, with chords for arcs. Text has only its anchor.
    pub fn points(&self) -> Vec<Point> {
        match *self {
            Self::Line(ref polyline) => polyline.points(),
            Self::Dot(at) | Self::Text(Lettering { at, .. }) => vec![at],
            Self::Circle { centre, radius } => Polyline::circle(centre, radius).points(),
        }
    }

    fn label(spot: TextRoom, text: String) -> Self {
        let height = spot.text_height(&text).clamp(0.01, TALLEST_LABEL);
        Self::Text(Lettering { at: spot.centre, is_centred: true, height, angle: 0.0, text })
    }
}

/// The strokes of one hide for one cutter.
pub struct Toolpath<'a> {
    pub plan: &'a HidePlan<'a>,
    pub cutter: &'a Cutter,
    patterns: HashMap<ItemIndex, Vec<(LineKind, ToolStroke)>>,
    /// The remnants' edges, which come after all the pieces.
    pub remnant_edges: Vec<(LineKind, ToolStroke)>,
}

impl<'a> Toolpath<'a> {
    pub fn new(plan: &'a HidePlan<'a>, cutter: &'a Cutter) -> Self {
        let mut patterns = HashMap::new();
        for piece in &plan.pieces {
            patterns.entry(piece.placement.item).or_insert_with(|| {
                let mut strokes = of_pattern(&piece.item.pattern, cutter);
                if cutter.format == CutFormat::Dxf && !cutter.arcs {
                    strokes.iter_mut().for_each(lighten_cut_out);
                }
                strokes
            });
        }
        let remnants = plan.remnants.iter().filter(|_| cutter.action(LineKind::Remnant) != LineAction::Omit);
        let edges = remnants.flat_map(|remnant| remnant_edges::to_cut(&remnant.region, &plan.leather));
        let remnant_edges = edges.map(|edge| (LineKind::Remnant, ToolStroke::Line(edge))).collect();
        Self { plan, cutter, patterns, remnant_edges }
    }

    pub fn of_piece(&self, piece: &PlannedPiece) -> Vec<(LineKind, ToolStroke)> {
        let mut strokes = Vec::new();
        if self.cutter.action(LineKind::Label) != LineAction::Omit {
            strokes.push((
                LineKind::Label,
                ToolStroke::label(piece.spot, format!("{} {}", piece.number, piece.title())),
            ));
        }
        for (kind, stroke) in &self.patterns[&piece.placement.item] {
            let mut stroke = stroke.placed(piece.placement.pose);
            match &mut stroke {
                ToolStroke::Line(outline) if *kind == LineKind::Outline => outline.start_near(piece.start),
                ToolStroke::Text(text) if text.height <= 0.0 => {
                    text.height = piece.spot.text_height(&text.text).min(TALLEST_LABEL);
                }
                _ => {}
            }
            strokes.push((*kind, stroke));
        }
        strokes
    }

    pub fn strokes(&self) -> impl Iterator<Item = (LineKind, ToolStroke)> {
        self.plan
            .pieces
            .iter()
            .flat_map(|piece| self.of_piece(piece))
            .chain(self.remnant_edges.iter().cloned())
    }
}

/// The strokes of a pattern in its own coordinates, in the order of cutting.
pub fn of_pattern(pattern: &Pattern, cutter: &Cutter) -> Vec<(LineKind, ToolStroke)> {
    let mut strokes: Vec<_> = pattern.marks.iter().map(of_mark).collect();
    for ring in &pattern.cut_outs {
        strokes.extend(loops(ring, -cutter.kerf / 2.0, !cutter.clockwise).map(|cut| (LineKind::CutOut, cut)));
    }
    strokes.extend(
        loops(&pattern.outline, cutter.kerf / 2.0, cutter.clockwise).map(|cut| (LineKind::Outline, cut)),
    );
    strokes.retain(|(kind, _)| cutter.action(*kind) != LineAction::Omit);
    strokes.sort_by_key(|(kind, _)| *kind);
    for (kind, stroke) in &mut strokes {
        match stroke {
            ToolStroke::Line(polyline) if cutter.arcs && cutter.format != CutFormat::Gerber => {
                *polyline = arcs::restored(polyline)
            }
            // A drill bit has its own size, but a beam goes round the hole and is as wide as the kerf.
            ToolStroke::Circle { centre, radius } if cutter.action(*kind) == LineAction::Cut => {
                *radius -= cutter.kerf / 2.0;
                if *radius <= 0.0 || cutter.format == CutFormat::Gerber {
                    *stroke = ToolStroke::Dot(*centre);
                }
            }
            _ => {}
        }
    }
    strokes
}

fn lighten_cut_out(stroke: &mut (LineKind, ToolStroke)) {
    if let (LineKind::CutOut, ToolStroke::Line(polyline)) = stroke
        && let Some(ring) = round_holes::with_fewer_chords(&Ring::new(polyline.points()))
    {
        *polyline = Polyline::around(&ring);
    }
}

fn of_mark(mark: &Mark) -> (LineKind, ToolStroke) {
    let line = |points: &[Point]| ToolStroke::Line(Polyline::through(points, false));
    match *mark {
        Mark::Notch { at, to } if at == to => (LineKind::Notch, ToolStroke::Dot(at)),
        Mark::Notch { at, to } => (LineKind::Notch, line(&[at, to])),
        Mark::Drill { at, diameter: 0.0 } => (LineKind::Drill, ToolStroke::Dot(at)),
        Mark::Drill { at, diameter } => {
            (LineKind::Drill, ToolStroke::Circle { centre: at, radius: diameter / 2.0 })
        }
        Mark::ShapedNotch(ref points) => (LineKind::Notch, line(points)),
        Mark::Slit(ref points) => (LineKind::Slit, line(points)),
        Mark::InternalLine(ref points) => (LineKind::Internal, line(points)),
        Mark::SewLine(ref points) => (LineKind::Sew, line(points)),
        Mark::Text { at, height, angle, ref text } => (
            LineKind::Label,
            ToolStroke::Text(Lettering { at, is_centred: false, height, angle, text: text.clone() }),
        ),
    }
}

/// The path that lies `outward` of a ring. A cut-out that is narrower than the kerf is only pierced.
fn loops(ring: &Ring, outward: f64, clockwise: bool) -> impl Iterator<Item = ToolStroke> {
    let mut rings = match outward {
        0.0 if ring.signed_area() < 0.0 => vec![ring.clone().reversed()],
        0.0 => vec![ring.clone()],
        _ => Region::inside(ring).offset(outward).rings().to_vec(),
    };
    // Where the kerf closes the mouth of a bay, the bay is cut while the piece is still held.
    rings.sort_by_key(|ring| ring.signed_area() > 0.0);
    let pierced = rings.is_empty().then(|| ToolStroke::Dot(ring.centroid()));
    let directed = rings.into_iter().map(move |ring| if clockwise { ring.reversed() } else { ring });
    directed.map(|ring| ToolStroke::Line(Polyline::around(&ring))).chain(pierced)
}

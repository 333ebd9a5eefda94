//! What a cutter does for one piece, in order: marks first, then cut-outs, and the outline last.

use super::plan::PlannedPiece;
use crate::geometry::Point;
use crate::model::{CutLayers, Mark};

const TALLEST_LABEL: f64 = 12.0;

/// In the order of use.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tool {
    Label,
    Sew,
    Internal,
    Drill,
    Notch,
    Slit,
    CutOut,
    Cut,
}

impl Tool {
    pub const ALL: [Self; 8] = [
        Self::Cut,
        Self::CutOut,
        Self::Notch,
        Self::Drill,
        Self::Internal,
        Self::Sew,
        Self::Label,
        Self::Slit,
    ];

    /// The pen in HPGL and the colour in DXF.
    pub fn number(self) -> usize {
        Self::ALL.iter().take_while(|&&tool| tool != self).count() + 1
    }

    pub fn layer(self, layers: &CutLayers) -> &str {
        match self {
            Self::Label => &layers.label,
            Self::Sew => &layers.sew,
            Self::Internal => &layers.internal,
            Self::Drill => &layers.drill,
            Self::Notch => &layers.notch,
            Self::Slit => &layers.slit,
            Self::CutOut => &layers.cut_out,
            Self::Cut => &layers.cut,
        }
    }
}

pub enum Stroke {
    Loop(Vec<Point>),
    Line(Vec<Point>),
    Dot(Point),
    Circle {
        centre: Point,
        radius: f64,
    },
    /// `at` is the start of the baseline, or the middle of the text if it is centred.
    Text {
        at: Point,
        is_centred: bool,
        height: f64,
        angle: f64,
        text: String,
    },
}

pub fn strokes(piece: &PlannedPiece) -> Vec<(Tool, Stroke)> {
    let (pattern, pose) = (&piece.item.pattern, piece.placement.pose);
    let moved = pose.transform();
    let all_moved = |points: &[Point]| points.iter().copied().map(moved).collect();
    let text = format!("{} {}", piece.number, piece.title());
    let height = piece.spot.text_height(&text).clamp(0.01, TALLEST_LABEL);
    let mut strokes = vec![(
        Tool::Label,
        Stroke::Text { at: piece.spot.centre, is_centred: true, height, angle: 0.0, text },
    )];
    strokes.extend(pattern.marks.iter().map(|mark| match *mark {
        Mark::Notch { at, to } if at == to => (Tool::Notch, Stroke::Dot(moved(at))),
        Mark::Notch { at, to } => (Tool::Notch, Stroke::Line(vec![moved(at), moved(to)])),
        Mark::Drill { at, diameter: 0.0 } => (Tool::Drill, Stroke::Dot(moved(at))),
        Mark::Drill { at, diameter } => {
            (Tool::Drill, Stroke::Circle { centre: moved(at), radius: diameter / 2.0 })
        }
        Mark::ShapedNotch(ref points) => (Tool::Notch, Stroke::Line(all_moved(points))),
        Mark::Slit(ref points) => (Tool::Slit, Stroke::Line(all_moved(points))),
        Mark::InternalLine(ref points) => (Tool::Internal, Stroke::Line(all_moved(points))),
        Mark::SewLine(ref points) => (Tool::Sew, Stroke::Line(all_moved(points))),
        Mark::Text { at, height, angle, ref text } => {
            let height = if height > 0.0 { height } else { piece.spot.text_height(text).min(TALLEST_LABEL) };
            let angle = pose.direction(angle).rem_euclid(360.0);
            (
                Tool::Label,
                Stroke::Text { at: moved(at), is_centred: false, height, angle, text: text.clone() },
            )
        }
    }));
    strokes
        .extend(pattern.cut_outs.iter().map(|ring| (Tool::CutOut, Stroke::Loop(all_moved(ring.points())))));
    strokes.push((Tool::Cut, Stroke::Loop(piece.outline.points().to_vec())));
    strokes.sort_by_key(|(tool, _)| *tool);
    strokes
}

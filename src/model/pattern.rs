//! A pattern and its marks.

use serde::{Deserialize, Serialize};

use super::Zone;
use crate::geometry::{Point, Region, Ring};

/// A shape to cut, in its own coordinates.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Pattern {
    pub outline: Ring,
    pub cut_outs: Vec<Ring>,
    pub zones: Vec<Zone>,
    pub grain: f64,
    pub marks: Vec<Mark>,
}

/// What the cutter draws or punches on a piece, besides its cut lines.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Mark {
    /// A notch runs from `at` on the outline to `to`, which is the same point where the file gives no depth.
    Notch {
        at: Point,
        to: Point,
    },
    /// A notch with a shape, such as a V or a castle. Its first point is on the outline.
    ShapedNotch(Vec<Point>),
    /// An open line that is cut.
    Slit(Vec<Point>),
    /// The diameter is 0 where the file gives none.
    Drill {
        at: Point,
        diameter: f64,
    },
    /// A closed line ends on its first point.
    InternalLine(Vec<Point>),
    SewLine(Vec<Point>),
    Text {
        at: Point,
        height: f64,
        angle: f64,
        text: String,
    },
}

impl Mark {
    /// Whether the knife or the punch makes it, and not the pen.
    pub fn is_cut(&self) -> bool {
        match self {
            Self::Notch { .. } | Self::ShapedNotch(_) | Self::Slit(_) | Self::Drill { .. } => true,
            Self::InternalLine(_) | Self::SewLine(_) | Self::Text { .. } => false,
        }
    }
}

impl Pattern {
    /// The leather that one piece takes: the outline less the cut-outs.
    pub fn body(&self) -> Region {
        Region::inside(&self.outline).difference(&Region::inside_any(&self.cut_outs))
    }
}

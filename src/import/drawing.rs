//! The neutral drawing that every format gives: flattened lines and texts, in millimetres with y up.

use std::rc::Rc;

use super::caption::Caption;
use super::colour::Colour;
use super::meaning::Meaning;
use crate::geometry::Point;

#[derive(Debug, Clone, Default)]
pub struct Drawing {
    /// All that belongs to no named piece.
    pub sketch: Sketch,
    /// Where the format keeps pieces apart, as AAMA and ASTM files do.
    pub pieces: Vec<NamedSketch>,
    /// Points this close count as one, by the file's own word.
    pub resolution: f64,
    /// What the reader assumed or ignored.
    pub warnings: Vec<String>,
}

#[derive(Debug, Clone, Default)]
pub struct Sketch {
    pub strokes: Vec<Stroke>,
    pub texts: Vec<Text>,
}

#[derive(Debug, Clone, Default)]
pub struct NamedSketch {
    pub caption: Caption,
    pub sketch: Sketch,
    /// Two points of the line that half a piece unfolds about.
    pub fold: Option<[Point; 2]>,
}

/// A line through some points, or a lone point.
#[derive(Debug, Clone, Default)]
pub struct Stroke {
    pub points: Vec<Point>,
    pub closed: bool,
    /// Of a lone point: a notch's depth or a drill's diameter, or 0.
    pub size: f64,
    /// Of a lone point: the way that a notch runs.
    pub heading: Option<f64>,
    pub style: Style,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Style {
    pub layer: Rc<str>,
    pub colour: Option<Colour>,
    /// What the format itself says the line is. The settings' layers override it.
    pub meaning: Option<Meaning>,
    /// Drawn as a dashed or centre line.
    pub dashed: bool,
    /// The edge of a hatch or a shading, which often repeats a line that is drawn as well.
    pub fill: bool,
    /// On a layer that is switched off.
    pub hidden: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Text {
    pub at: Point,
    pub height: f64,
    pub angle: f64,
    pub text: String,
    pub style: Style,
}

impl Stroke {
    /// A loop whose meaning the reader knows.
    pub fn meant(points: Vec<Point>, meaning: Meaning) -> Self {
        let style = Style { meaning: Some(meaning), ..Style::default() };
        Self { points, closed: true, style, ..Self::default() }
    }
}

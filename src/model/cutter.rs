//! A cutting machine, as the settings describe it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::CutLayers;

/// A machine and the files that it takes.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Cutter {
    pub format: CutFormat,
    /// Nothing is cut outside the box from the origin to this corner.
    pub bed: Option<[f64; 2]>,
    /// The width of the cut. Outlines move out, and cut-outs in, by half of it.
    pub kerf: f64,
    /// Whether runs of chords are written as arcs, where the format has them.
    pub arcs: bool,
    /// Whether outlines run clockwise. Cut-outs run the other way.
    pub clockwise: bool,
    /// The folder that the machine watches for files.
    pub folder: Option<PathBuf>,
    /// How G-code drives the knife.
    pub knife: GcodeTool,
    /// The kinds of line that are not treated as the format usually does.
    pub marks: BTreeMap<LineKind, Treatment>,
}

/// A format of cut file.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum CutFormat {
    #[default]
    Dxf,
    Hpgl,
    Gerber,
    Gcode,
}

/// What a line of a cut file is for. The kinds are in the order in which a cutter works through them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LineKind {
    Label,
    Sew,
    Internal,
    Drill,
    Notch,
    Slit,
    CutOut,
    Outline,
    Remnant,
}

/// What a cutter does with one kind of line. What is left unsaid is as usual for the format.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Treatment {
    pub action: Option<LineAction>,
    /// The pen in HPGL, the colour in DXF, the drill in Gerber cut data, and the T word in G-code.
    pub tool: Option<u8>,
    pub gcode: GcodeTool,
}

/// Whether a line is cut, drawn or left out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum LineAction {
    Cut,
    Draw,
    Omit,
}

/// How G-code drives one tool.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct GcodeTool {
    /// The speed, in millimetres a minute.
    pub feed: Option<f64>,
    /// The lines that lower the tool or switch it on.
    pub start: Option<String>,
    /// The lines that lift the tool or switch it off.
    pub stop: Option<String>,
}

impl Cutter {
    /// The machine that files are written for when none is named.
    pub fn plain(format: CutFormat) -> Self {
        Self { format, ..Self::default() }
    }

    pub fn action(&self, kind: LineKind) -> LineAction {
        let usual = match kind {
            _ if kind.is_usually_cut() => LineAction::Cut,
            // A laser would cut what it is told to draw, unless the settings say how it draws.
            _ if self.format == CutFormat::Gcode => LineAction::Omit,
            _ => LineAction::Draw,
        };
        self.marks.get(&kind).and_then(|treatment| treatment.action).unwrap_or(usual)
    }

    /// The tool that the settings name for this kind of line.
    pub fn named_tool(&self, kind: LineKind) -> Option<u8> {
        self.marks.get(&kind).and_then(|treatment| treatment.tool)
    }

    /// The pen in HPGL and the colour in DXF. A line that is cut against custom goes to the outlines' tool.
    pub fn pen(&self, kind: LineKind) -> u8 {
        self.named_tool(kind).unwrap_or_else(|| match (kind, self.action(kind)) {
            (LineKind::Sew | LineKind::Internal, LineAction::Cut) => self.pen(LineKind::Outline),
            (_, LineAction::Draw) if kind.is_usually_cut() => self.pen(LineKind::Internal),
            _ => kind.usual_pen(),
        })
    }
}

impl LineKind {
    /// Every kind, in the order of their usual pens.
    pub const ALL: [Self; 9] = [
        Self::Outline,
        Self::CutOut,
        Self::Notch,
        Self::Drill,
        Self::Internal,
        Self::Sew,
        Self::Label,
        Self::Slit,
        Self::Remnant,
    ];

    fn is_usually_cut(self) -> bool {
        self >= Self::Drill
    }

    fn usual_pen(self) -> u8 {
        Self::ALL.iter().take_while(|&&kind| kind != self).count() as u8 + 1
    }

    /// Its key under a cutter's `marks`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Label => "label",
            Self::Sew => "sew",
            Self::Internal => "internal",
            Self::Drill => "drill",
            Self::Notch => "notch",
            Self::Slit => "slit",
            Self::CutOut => "cut_out",
            Self::Outline => "outline",
            Self::Remnant => "remnant",
        }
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
            Self::Outline => &layers.cut,
            Self::Remnant => &layers.remnant,
        }
    }
}

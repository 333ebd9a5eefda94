//! The colour and the glyph of each ink. Either alone is enough to read the picture.

use ratatui::buffer::Cell;
use ratatui::style::{Color, Style};
use ratatui::text::{Line, Span};

use super::raster::{Ink, Raster};
use super::scene::{Emphasis, Scene};
use crate::model::Grade;
use crate::tui::terminal::{Colours, TerminalCaps};

/// Three shades of each hue, so that copies of one pattern look alike and still differ where they touch.
const INDEXED: [u8; 24] = [
    75, 117, 32, 114, 157, 71, 141, 183, 98, 222, 229, 220, 80, 123, 37, 218, 225, 175, 149, 192, 106, 111,
    153, 68,
];
const SIXTEEN: [Color; 8] = {
    use Color::*;
    [Cyan, LightCyan, Magenta, Green, LightGreen, Blue, LightBlue, LightMagenta]
};
const PIECE_GLYPHS: [char; 7] = ['#', '@', '%', 'O', '&', '$', '8'];

pub struct Palette {
    caps: TerminalCaps,
    /// For each piece.
    tints: Vec<(usize, Emphasis)>,
}

impl Palette {
    /// Each piece takes its pattern's tint, or the next one that no neighbour has.
    pub fn new(scene: &Scene, raster: &Raster, caps: TerminalCaps) -> Self {
        let count = match caps {
            TerminalCaps { unicode: false, .. } | TerminalCaps { colours: Colours::None, .. } => {
                PIECE_GLYPHS.len()
            }
            TerminalCaps { colours: Colours::Sixteen, .. } => SIXTEEN.len(),
            TerminalCaps { colours: Colours::Indexed, .. } => INDEXED.len(),
        };
        let mut tints: Vec<(usize, Emphasis)> = Vec::new();
        for (piece, neighbours) in scene.pieces.iter().zip(raster.neighbours(scene.pieces.len())) {
            let free = |tint: &usize| neighbours.range(..tints.len()).all(|&other| tints[other].0 != *tint);
            let own = piece.family * 3;
            let tint = (own..own + count).map(|tint| tint % count).find(free);
            tints.push((tint.unwrap_or(own % count), piece.emphasis));
        }
        Self { caps, tints }
    }

    fn colour(&self, ink: Ink) -> Color {
        let (indexed, named) = match ink {
            Ink::Table => return Color::Reset,
            Ink::Leather(grade) => match grade.letter() {
                'A' => (137, Color::Yellow),
                'B' => (94, Color::DarkGray),
                'C' => (58, Color::DarkGray),
                _ => (239, Color::DarkGray),
            },
            Ink::Line => (187, Color::Gray),
            Ink::Flaw => (160, Color::Red),
            Ink::Piece(piece) => match self.tints[piece] {
                (_, Emphasis::Picked) => (231, Color::White),
                (_, Emphasis::Clashing) => (203, Color::LightRed),
                (tint, Emphasis::Plain) => {
                    (INDEXED[if self.caps.unicode { tint } else { tint * 3 }], SIXTEEN[tint % SIXTEEN.len()])
                }
            },
        };
        match self.caps.colours {
            Colours::Indexed => Color::Indexed(indexed),
            Colours::Sixteen => named,
            Colours::None => Color::Reset,
        }
    }

    fn glyph(&self, ink: Ink) -> char {
        match ink {
            Ink::Table => ' ',
            Ink::Leather(Grade::A) => '·',
            Ink::Leather(grade) => grade.letter().to_ascii_lowercase(),
            Ink::Line => '~',
            Ink::Flaw => 'X',
            Ink::Piece(piece) => match self.tints[piece] {
                (_, Emphasis::Picked) => '=',
                (_, Emphasis::Clashing) => '!',
                (tint, Emphasis::Plain) => PIECE_GLYPHS[tint % PIECE_GLYPHS.len()],
            },
        }
    }

    fn has_half_blocks(&self) -> bool {
        self.caps.unicode && self.caps.colours != Colours::None
    }

    /// How to write on top of an ink.
    pub fn lettering(&self, ink: Ink) -> Style {
        let pen = match (ink, self.caps.colours) {
            _ if !self.has_half_blocks() => return Style::new().fg(self.colour(ink)),
            (Ink::Table, _) => Color::Reset,
            (Ink::Flaw, _) => Color::White,
            (Ink::Leather(_), Colours::Indexed) => Color::Indexed(180),
            (_, Colours::Indexed) => Color::Indexed(16),
            _ => Color::Black,
        };
        Style::new().fg(pen).bg(self.colour(ink))
    }

    /// One cell from its two pixels. Where colour shows an ink, only a `lettered` cell has its glyph too.
    pub fn fill(&self, cell: &mut Cell, upper: Ink, lower: Ink, lettered: bool) {
        cell.reset();
        // Half a cell has no room for the glyph that tells a flaw from a red piece.
        let (upper, lower) =
            if upper == Ink::Flaw || lower == Ink::Flaw { (Ink::Flaw, Ink::Flaw) } else { (upper, lower) };
        if !self.has_half_blocks() {
            let rank = |ink: &Ink| match *ink {
                Ink::Table => 0,
                Ink::Leather(_) => 1,
                Ink::Line => 2,
                Ink::Piece(piece) if self.tints[piece].1 == Emphasis::Plain => 3,
                Ink::Piece(_) | Ink::Flaw => 4,
            };
            let ink = std::cmp::max_by_key(lower, upper, rank);
            cell.set_char(self.glyph(ink)).set_fg(self.colour(ink));
        } else if upper == lower {
            let speaks = match upper {
                Ink::Flaw => true,
                Ink::Leather(grade) => lettered && grade != Grade::A,
                Ink::Piece(piece) => lettered && self.tints[piece].1 != Emphasis::Plain,
                Ink::Table | Ink::Line => false,
            };
            cell.set_bg(self.colour(upper));
            if speaks {
                cell.set_char(self.glyph(upper)).set_style(self.lettering(upper));
            }
        } else if upper == Ink::Table {
            cell.set_char('▄').set_fg(self.colour(lower));
        } else {
            cell.set_char('▀').set_fg(self.colour(upper)).set_bg(self.colour(lower));
        }
    }
}

/// What the inks of a scene's hide mean.
pub fn legend(scene: &Scene, caps: TerminalCaps) -> Line<'static> {
    let Some(hide) = scene.hide else { return Line::default() };
    let palette = Palette { caps, tints: Vec::new() };
    let mut grades: Vec<Grade> = hide.zones.iter().map(|zone| zone.grade).chain([Grade::A]).collect();
    grades.sort();
    grades.dedup();
    let mut entries: Vec<_> = grades.iter().map(|&grade| (Ink::Leather(grade), grade.to_string())).collect();
    entries.extend((!hide.flaws.is_empty()).then(|| (Ink::Flaw, "flaw".into())));
    let lines = [
        (scene.backbone.is_some(), "backbone"),
        (scene.remnant.is_some(), "remnant cut"),
        (hide.repeat != [0.0; 2], "repeat"),
    ];
    let lines: Vec<_> = lines.iter().filter(|line| line.0).map(|line| line.1).collect();
    entries.extend((!lines.is_empty()).then(|| (Ink::Line, lines.join(", "))));
    let spans = entries.into_iter().flat_map(|(ink, name)| {
        [Span::styled(palette.glyph(ink).to_string(), palette.lettering(ink)), format!(" {name}  ").into()]
    });
    spans.collect()
}

//! What a line stands for, from its layer or colour.

use std::collections::BTreeMap;
use std::fmt;

use super::Subject;
use super::colour::{self, Colour, ColourKey};
use super::drawing::Style;
use crate::error::InputError;
use crate::model::{Grade, ImportSettings};

/// The word that takes a layer's or a colour's meaning away again.
pub const NO_MEANING: &str = "guess";

/// A meaning says what becomes of a line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    Outline,
    /// A flaw in a hide, a cut-out in a pattern.
    Hole,
    Grade(Grade),
    /// A hide's backbone or a pattern's grain.
    Direction,
    /// The way that the leather around the line stretches.
    Stretch,
    Notch,
    /// An open line that is cut.
    Slit,
    Drill,
    Internal,
    Sew,
    /// What a cut file writes on a piece, and the edges of its remnants.
    Label,
    /// In a cut file, the edge of the hide that the pieces lie on.
    HideEdge,
    /// The outermost loops are outlines, and all that lies in them is cut too.
    CutAll,
    /// The outermost loops are outlines, and all that lies in them is only drawn.
    OutlineOnly,
    Ignore,
}

/// A basis says where a line's meaning comes from. The less certain ones sort last.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// The user chose it for this file.
    Chosen,
    Settings,
    /// The layer has a standard name or number, or the format itself tells.
    Standard,
    #[default]
    Guess,
}

impl fmt::Display for Basis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Chosen => "chosen",
            Self::Settings => "settings",
            Self::Standard => "standard",
            Self::Guess => "guess",
        })
    }
}

/// The words that a user is offered for a layer or a colour, the likeliest first.
pub fn meaning_words(subject: Subject) -> Vec<&'static str> {
    const GRADES: &str = "grade_a grade_b grade_c grade_d grade_e grade_f grade_g";
    let words = match subject {
        Subject::Patterns => "hole internal ignore sew slit drill notch grain outline cut_all outline_only",
        Subject::Hide => "flaw ignore outline backbone stretch",
    };
    [NO_MEANING, words, GRADES].into_iter().flat_map(str::split_whitespace).collect()
}

impl Meaning {
    /// From a layer's name or a word in the settings.
    pub fn parse(word: &str) -> Option<Self> {
        let word = word.trim().to_lowercase().replace([' ', '-'], "_");
        Some(match word.as_str() {
            "outline" | "cut" => Self::Outline,
            "flaw" | "flaws" | "hole" | "holes" | "cutout" | "cut_out" => Self::Hole,
            "backbone" | "grain" => Self::Direction,
            "stretch" => Self::Stretch,
            "notch" => Self::Notch,
            "slit" | "slits" => Self::Slit,
            "drill" => Self::Drill,
            "internal" => Self::Internal,
            "sew" => Self::Sew,
            "label" | "remnant" => Self::Label,
            "hide" => Self::HideEdge,
            "cut_all" => Self::CutAll,
            "outline_only" => Self::OutlineOnly,
            "ignore" => Self::Ignore,
            other => Self::Grade(Grade::from_letter(other.strip_prefix("grade_")?.parse().ok()?)?),
        })
    }

    /// The word that `parse` takes for it.
    pub fn word(self, subject: Subject) -> String {
        let is_hide = subject == Subject::Hide;
        match self {
            Self::Outline => "outline",
            Self::Hole if is_hide => "flaw",
            Self::Hole => "hole",
            Self::Grade(grade) => return format!("grade_{grade}").to_lowercase(),
            Self::Direction if is_hide => "backbone",
            Self::Direction => "grain",
            Self::Stretch => "stretch",
            Self::Notch => "notch",
            Self::Slit => "slit",
            Self::Drill => "drill",
            Self::Internal => "internal",
            Self::Sew => "sew",
            Self::Label => "label",
            Self::HideEdge => "hide",
            Self::CutAll => "cut_all",
            Self::OutlineOnly => "outline_only",
            Self::Ignore => "ignore",
        }
        .into()
    }

    pub fn is_cut(self) -> bool {
        matches!(self, Self::Outline | Self::Hole | Self::Notch | Self::Slit | Self::Drill | Self::CutAll)
    }
}

/// Meanings hold the layers and colours of the settings, understood. None stands for `NO_MEANING`.
#[derive(Debug)]
pub struct Meanings {
    layers: BTreeMap<String, Option<Meaning>>,
    colours: BTreeMap<ColourKey, Option<Meaning>>,
}

impl Meanings {
    pub fn new(settings: &ImportSettings) -> Result<Self, InputError> {
        let mut meanings = Self { layers: BTreeMap::new(), colours: BTreeMap::new() };
        for (layer, word) in &settings.layers {
            meanings.layers.insert(layer.trim().to_lowercase(), meaning_of("layers", layer, word)?);
        }
        for (name, word) in &settings.colours {
            let key = ColourKey::parse(name).ok_or_else(|| {
                let names = colour::NAMES.join(", ");
                let fix = format!("write one of {names}, or \"#rrggbb\", or an AutoCAD number from 1 to 255");
                InputError::new(format!("import.colours.{name} names no colour"), fix)
            })?;
            meanings.colours.insert(key, meaning_of("colours", name, word)?);
        }
        Ok(meanings)
    }

    /// What the settings say of this colour.
    pub fn of_colour(&self, colour: Colour) -> Option<Meaning> {
        self.colours.iter().find(|(key, _)| key.matches(colour)).and_then(|(_, &meaning)| meaning)
    }

    pub fn of(&self, style: &Style) -> Option<Meaning> {
        self.with_basis(style).0
    }

    /// The settings' layers come first, then the standard layers and the format's word, then colours.
    /// Failing those, a layer that is switched off or named for annotations is ignored.
    pub fn with_basis(&self, style: &Style) -> (Option<Meaning>, Basis) {
        let layer = style.layer.trim().to_lowercase();
        let in_colour = style.colour.and_then(|colour| self.layers.get(&layer_in_colour(&layer, colour)));
        let of_colour = style.colour.and_then(|colour| self.of_colour(colour));
        let is_unwanted = style.hidden || is_for_annotations(&layer);
        let candidates = [
            (in_colour.or(self.layers.get(&layer)).copied().flatten(), Basis::Settings),
            // With no layer, the colour is the user's only hold on the line.
            (of_colour.filter(|_| layer.is_empty()), Basis::Settings),
            (style.meaning.or_else(|| Meaning::parse(&layer)), Basis::Standard),
            (of_colour, Basis::Settings),
            (is_unwanted.then_some(Meaning::Ignore), Basis::Guess),
        ];
        candidates.into_iter().find(|(meaning, _)| meaning.is_some()).unwrap_or_default()
    }
}

/// The key of `[import.layers]` that stands for one colour on a layer.
pub fn layer_in_colour(layer: &str, colour: Colour) -> String {
    format!("{layer} {}", colour.hex())
}

fn is_for_annotations(layer: &str) -> bool {
    const WORDS: &str = "dim dims dimension dimensions defpoints annotation annotations title titleblock \
                         construction centerline centerlines centreline centrelines viewport";
    let is_word = |part: &str| WORDS.split_whitespace().any(|word| word == part);
    layer.split(|letter: char| !letter.is_alphabetic()).any(is_word)
}

fn meaning_of(table: &str, key: &str, word: &str) -> Result<Option<Meaning>, InputError> {
    let meaning = Meaning::parse(word);
    if meaning.is_some() || word.trim().eq_ignore_ascii_case(NO_MEANING) {
        return Ok(meaning);
    }
    Err(InputError::new(
        format!("import.{table}.{key} = \"{word}\" is not a meaning"),
        "write outline, flaw, hole, grade_a to grade_p, backbone, grain, stretch, notch, slit, drill, \
         internal, sew, label, hide, cut_all, outline_only, ignore or guess",
    ))
}

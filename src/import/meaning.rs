//! What a line stands for, from its layer or colour.

use std::collections::BTreeMap;

use super::colour::{self, Colour, ColourKey};
use super::drawing::Style;
use crate::error::InputError;
use crate::model::{Grade, ImportSettings};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Meaning {
    Outline,
    /// A flaw in a hide, a cut-out in a pattern.
    Hole,
    Grade(Grade),
    /// A hide's backbone or a pattern's grain.
    Direction,
    Notch,
    Drill,
    Internal,
    Sew,
    /// What a cut file writes on a piece.
    Label,
    /// In a cut file, the edge of the hide that the pieces lie on.
    HideEdge,
    Ignore,
}

impl Meaning {
    /// From a layer's name or a word in the settings.
    pub fn parse(word: &str) -> Option<Self> {
        let word = word.trim().to_lowercase().replace([' ', '-'], "_");
        Some(match word.as_str() {
            "outline" | "cut" => Self::Outline,
            "flaw" | "flaws" | "hole" | "holes" | "cutout" | "cut_out" => Self::Hole,
            "backbone" | "grain" => Self::Direction,
            "notch" => Self::Notch,
            "drill" => Self::Drill,
            "internal" => Self::Internal,
            "sew" => Self::Sew,
            "label" => Self::Label,
            "hide" => Self::HideEdge,
            "ignore" => Self::Ignore,
            other => Self::Grade(Grade::from_letter(other.strip_prefix("grade_")?.parse().ok()?)?),
        })
    }
}

/// The layers and colours of the settings, understood.
#[derive(Debug)]
pub struct Meanings {
    layers: BTreeMap<String, Meaning>,
    colours: BTreeMap<ColourKey, Meaning>,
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
        self.colours.iter().find(|(key, _)| key.matches(colour)).map(|(_, &meaning)| meaning)
    }

    /// The settings' layers come first, then the standard layers and the format's word, then colours.
    /// Failing those, a layer that is switched off or named for annotations is ignored.
    pub fn of(&self, style: &Style) -> Option<Meaning> {
        let mapped = self.layers.get(&style.layer.trim().to_lowercase()).copied();
        mapped
            .or(style.meaning)
            .or_else(|| Meaning::parse(&style.layer))
            .or_else(|| self.of_colour(style.colour?))
            .or_else(|| (style.hidden || is_for_annotations(&style.layer)).then_some(Meaning::Ignore))
    }
}

fn is_for_annotations(layer: &str) -> bool {
    const WORDS: &str = "dim dims dimension dimensions defpoints annotation annotations title titleblock \
                         construction centerline centerlines centreline centrelines viewport";
    let is_word = |part: &str| WORDS.split_whitespace().any(|word| word.eq_ignore_ascii_case(part));
    layer.split(|letter: char| !letter.is_alphabetic()).any(is_word)
}

fn meaning_of(table: &str, key: &str, word: &str) -> Result<Meaning, InputError> {
    Meaning::parse(word).ok_or_else(|| {
        InputError::new(
            format!("import.{table}.{key} = \"{word}\" is not a meaning"),
            "write outline, flaw, hole, grade_a to grade_p, backbone, grain, notch, drill, internal, sew, \
             label, hide or ignore",
        )
    })
}

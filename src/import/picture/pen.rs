//! The colour of a grader's chalk or marker, and what it means.

use std::collections::BTreeMap;

use super::tone::Rgb;
use crate::error::InputError;
use crate::import::colour::{Colour, ColourKey};
use crate::import::meaning::{Meaning, Meanings};
use crate::model::{Grade, ImportSettings};

/// A camera easily shows one of these as the other.
const LOOK_ALIKES: [[&str; 2]; 2] = [["blue", "cyan"], ["yellow", "orange"]];

/// What the settings say of each colour, by its name: a photo never has exactly a given shade.
pub struct Pens(BTreeMap<&'static str, Meaning>);

impl Pens {
    pub fn new(settings: &ImportSettings) -> Result<Self, InputError> {
        Meanings::new(settings)?;
        let named = |(key, word): (&String, &String)| {
            let name = match ColourKey::parse(key)? {
                ColourKey::Name(name) => name,
                ColourKey::Rgb(rgb) => Colour::from_rgb(rgb).name(),
                ColourKey::Index(index) => Colour::from_index(index).name(),
            };
            Some((name, Meaning::parse(word)?))
        };
        // An exact shade sorts before the names, and counts over them.
        let mut pens: BTreeMap<_, _> = settings.colours.iter().rev().filter_map(named).collect();
        for [a, b] in LOOK_ALIKES.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            if let Some(&meaning) = pens.get(a) {
                pens.entry(b).or_insert(meaning);
            }
        }
        Ok(Self(pens))
    }

    pub fn meaning(&self, colour: &str) -> Meaning {
        self.0
            .get(colour)
            .copied()
            .unwrap_or_else(|| usual_grade(colour).map_or(Meaning::Hole, Meaning::Grade))
    }

    /// What to tell the user of a colour that the settings do not name.
    pub fn assumption(&self, colour: &str) -> Option<String> {
        let meaning = usual_grade(colour).map_or("flaws".into(), |grade| format!("grade {grade}"));
        (!self.0.contains_key(colour))
            .then(|| format!("{colour} marks were taken as {meaning}; import.colours.{colour} changes that"))
    }
}

/// A shade that has this name, by which the user can give the pen another meaning.
pub fn shade(name: &str) -> Option<Colour> {
    let shades =
        [1, 30, 2, 3, 4, 5, 6, 7, 8, 255].map(|index| Colour::from_rgb(Colour::from_index(index).rgb));
    shades.into_iter().find(|shade| shade.name() == name)
}

fn usual_grade(colour: &str) -> Option<Grade> {
    match colour {
        "green" => Grade::from_letter('B'),
        "blue" | "cyan" => Grade::from_letter('C'),
        _ => None,
    }
}

/// The name of the pen that turned `leather` into `line`. Some leather always shows through.
pub fn colour(line: Rgb, leather: Rgb) -> &'static str {
    let change = [0, 1, 2].map(|channel| f32::from(line[channel]) - f32::from(leather[channel]));
    let thickened = |by: f32| [0, 1, 2].map(|channel| f32::from(line[channel]) + by * change[channel]);
    let spread = |[a, b, c]: [f32; 3]| (a.max(b).max(c) - a.min(b).min(c)) / (a.max(b).max(c) + 60.0);
    let lightening: f32 = change.iter().sum();
    let is_one_way = change.iter().all(|part| part * lightening.signum() > 0.05 * lightening.abs());
    if is_one_way
        && [0.0, 0.25, 0.5, 1.0]
            .into_iter()
            .any(|by| spread(thickened(by).map(|level| level.max(0.0))) < 0.12)
    {
        return if lightening > 0.0 { "white" } else { "black" };
    }
    // Brightened, since dim light takes nothing from a pen's hue.
    let pen = thickened(0.3);
    let gain = 255.0 / pen.into_iter().fold(1.0, f32::max);
    Colour::from_rgb(pen.map(|level| (level * gain) as u8)).name()
}

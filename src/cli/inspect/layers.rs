//! The layers and colours of a drawing, as `inspect` shows them.

use serde_json::{Map, Value, json};
use unicode_width::UnicodeWidthStr;

use crate::import::{self, Basis, Choices, GroupKey, LineGroup, Subject};
use crate::text::printable;

/// A drawing in a thousand shades would bury the pieces.
const MOST_ROWS: usize = 60;

/// For a file that was refused, and so has taken its lines for nothing.
pub fn names(groups: &[LineGroup]) -> String {
    let keys = groups.iter().take(MOST_ROWS).filter_map(|group| group.key.as_ref());
    let keys: Vec<_> =
        keys.map(|(GroupKey::Layer(key) | GroupKey::Colour(key))| format!("'{key}'")).collect();
    format!("  layers and colours, for --layer and --colour: {}", keys.join(", "))
}

pub fn table(groups: &[LineGroup], subject: Subject) -> String {
    let row = |group: &LineGroup| {
        let tool = match (group.is_cut(), group.is_drawn()) {
            (true, true) => "cut, drawn",
            (true, false) => "cut",
            (false, true) => "drawn",
            (false, false) => "",
        };
        [group.name(), group.summary(subject), tool.into(), group.basis.to_string()]
    };
    let heading = ["Layer, colour", "Taken for", "", "By"].map(String::from);
    let rows: Vec<_> = [heading].into_iter().chain(groups.iter().take(MOST_ROWS).map(row)).collect();
    let widths: [usize; 4] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0));
    let line = |row: &[String; 4]| {
        let cells = row.iter().zip(widths).filter(|(_, width)| *width > 0);
        cells
            .map(|(cell, width)| cell.clone() + &" ".repeat(width + 2 - cell.width()))
            .collect::<String>()
            .trim_end()
            .to_owned()
    };
    let mut lines: Vec<_> = rows.iter().map(line).collect();
    if groups.len() > MOST_ROWS {
        lines.push(format!("and {} more, which --json lists", groups.len() - MOST_ROWS));
    }
    if let Some(key) =
        groups.iter().rfind(|group| group.basis == Basis::Guess).and_then(|group| group.key.as_ref())
    {
        let words = import::meaning_words(subject).into_iter().filter(|word| !word.starts_with("grade"));
        lines.push(format!("To change one: {}, and --save to keep it.", printable(&key.flag("MEANING"))));
        lines.push(format!("Meanings: {}, grade_a to grade_p.", words.collect::<Vec<_>>().join(", ")));
    }
    lines.join("\n")
}

pub fn json(group: &LineGroup, subject: Subject) -> Value {
    let taken_for = group.taken_for.iter().map(|(meaning, count)| (meaning.word(subject), json!(count)));
    json!({
        "layer": Some(&group.layer).filter(|layer| !layer.is_empty()),
        "colour": group.colour.map(|colour| colour.hex()),
        "taken_for": Map::from_iter(taken_for),
        "cut": group.is_cut(),
        "by": group.basis.to_string(),
        "key": group.key.as_ref().map(|(GroupKey::Layer(key) | GroupKey::Colour(key))| key),
    })
}

/// A misspelt layer would otherwise change nothing, in silence.
pub fn unknown(choices: &Choices, groups: &[LineGroup]) -> Vec<String> {
    let names = |group: &LineGroup| format!("{} {}", group.layer, group.colour.unwrap_or_default().hex());
    let keys =
        choices.layers.keys().filter(|key| !groups.iter().any(|group| Choices::covers(key, &names(group))));
    keys.map(|key| format!("the drawing has no lines on layer \"{}\"", printable(key))).collect()
}

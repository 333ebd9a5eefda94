//! TEXT, MTEXT and ATTRIB: their letters, and where they start.

use super::entity::Body;
use super::records::Record;
use crate::error::InputError;
use crate::geometry::Point;
use crate::import::drawing::Text;

/// The font is not known, so a letter is taken to be this wide for its height.
const LETTER_WIDTH: f64 = 0.9;

pub fn read(record: &Record) -> Result<Body, InputError> {
    let (mut at, mut angle) = (record.point(10)?, record.number(50)?.unwrap_or(0.0));
    let mut text = unescaped(record.text(1).unwrap_or_default());
    let second = record.text(11).map(|_| record.point(11)).transpose()?;
    let integer = |code| record.integer(code).map(Option::unwrap_or_default);
    // How much of the text lies before `at`, and how much of it above.
    let (before, above) = if record.kind == "MTEXT" {
        let start: String =
            record.pairs.iter().filter(|pair| pair.code == 3).map(|pair| pair.value).collect();
        text = without_formatting(&(unescaped(&start) + &text));
        angle = second.map_or(angle, Point::angle);
        let corner = integer(71)?.clamp(1, 9) - 1;
        (f64::from(corner % 3) / 2.0, f64::from(corner / 3) / 2.0)
    } else {
        let (along, across) = (integer(72)?, integer(if record.kind == "ATTRIB" { 74 } else { 73 })?);
        // AutoCAD works out the start itself. Other writers repeat the alignment point there, or leave it at 0.
        let is_worked_out = second.is_some_and(|second| second != at && at != Point::default());
        if matches!(along, 3 | 5) {
            angle = second.filter(|&second| second != at).map_or(angle, |second| (second - at).angle());
            (0.0, 1.0)
        } else if is_worked_out || (along, across) == (0, 0) {
            (0.0, 1.0)
        } else {
            at = second.unwrap_or(at);
            let before = match along {
                1 | 4 => 0.5,
                2 => 1.0,
                _ => 0.0,
            };
            let above = match (along, across) {
                (4, _) | (_, 2) => 0.5,
                (_, 3) => 0.0,
                _ => 1.0,
            };
            (before, above)
        }
    };
    for (code, sign) in [("%%d", "°"), ("%%c", "Ø"), ("%%p", "±"), ("%%u", "")] {
        if text.contains("%%") {
            text = text.replace(code, sign).replace(&code.to_uppercase(), sign);
        }
    }
    let width = text.lines().map(|line| line.chars().count()).max().unwrap_or(0) as f64 * LETTER_WIDTH;
    let depth = 1.0 + (text.lines().count().max(1) - 1) as f64 * Text::LINE_SPACING;
    let start = Point::new(-before * width, above * depth - 1.0);
    Ok(Body::Text { at, start, height: record.number(40)?.unwrap_or(0.0), angle, text })
}

/// With `\U+00E9` and its like as the letters that they stand for.
pub fn unescaped(text: &str) -> String {
    let mut parts = text.split("\\U+");
    let mut units: Vec<u16> = parts.next().unwrap_or_default().encode_utf16().collect();
    for part in parts {
        match part.get(..4).and_then(|digits| u16::from_str_radix(digits, 16).ok()) {
            Some(unit) => units.extend(std::iter::once(unit).chain(part[4..].encode_utf16())),
            None => units.extend("\\U+".encode_utf16().chain(part.encode_utf16())),
        }
    }
    String::from_utf16_lossy(&units)
}

fn without_formatting(text: &str) -> String {
    let mut plain = String::new();
    let mut letters = text.chars();
    while let Some(letter) = letters.next() {
        match letter {
            '{' | '}' => {}
            '\\' => match letters.next() {
                Some('P') => plain.push('\n'),
                Some('~') => plain.push(' '),
                Some(escaped @ ('\\' | '{' | '}')) => plain.push(escaped),
                Some('L' | 'l' | 'O' | 'o' | 'K' | 'k') | None => {}
                Some('S') => plain.extend(letters.by_ref().take_while(|&letter| letter != ';')),
                Some(_) => letters.by_ref().take_while(|&letter| letter != ';').for_each(drop),
            },
            _ => plain.push(letter),
        }
    }
    plain
}

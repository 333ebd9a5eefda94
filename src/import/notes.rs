//! What was assumed, joined or ignored, with repeats counted instead of listed.

use crate::geometry::Point;
use crate::text::printable;

const MOST_NOTES: usize = 40;

#[derive(Debug, Default)]
pub struct Notes(Vec<Note>);

#[derive(Debug)]
struct Note {
    text: String,
    count: usize,
    first_at: Option<Point>,
}

impl Notes {
    /// Of the file as a whole: said once, however often it is added.
    pub fn add(&mut self, text: impl AsRef<str>) {
        self.find(text.as_ref(), None).count = 1;
    }

    /// Of one thing among several.
    pub fn count(&mut self, text: impl AsRef<str>) {
        self.find(text.as_ref(), None).count += 1;
    }

    pub fn at(&mut self, point: Point, text: impl AsRef<str>) {
        self.find(text.as_ref(), Some(point)).count += 1;
    }

    pub fn into_lines(self) -> Vec<String> {
        let line = |Note { text, count, first_at }| match (count, first_at.map(place)) {
            (1, None) => text,
            (1, Some(place)) => format!("{text}, at {place}"),
            (_, None) => format!("{text} ({count} times)"),
            (_, Some(place)) => format!("{text} ({count} times, first at {place})"),
        };
        self.0.into_iter().map(|note| printable(&line(note))).collect()
    }

    fn find(&mut self, text: &str, first_at: Option<Point>) -> &mut Note {
        let position = |text| self.0.iter().position(|note| note.text == text);
        let is_full = self.0.len() >= MOST_NOTES && position(text).is_none();
        let text = if is_full { "more was ignored or mended than is listed here" } else { text };
        let index = position(text).unwrap_or(self.0.len());
        if index == self.0.len() {
            self.0.push(Note { text: text.into(), count: 0, first_at });
        }
        &mut self.0[index]
    }
}

pub fn place(point: Point) -> String {
    format!("({}, {})", figure(point.x), figure(point.y))
}

/// To a hundredth, with no trailing zeros.
pub fn figure(value: f64) -> f64 {
    (value * 100.0).round() / 100.0 + 0.0
}

/// As much of a user's text as a message has room for.
pub fn brief(text: &str) -> String {
    text.trim().chars().take(60).collect()
}

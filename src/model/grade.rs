//! Leather grades, and the zones that have them.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::geometry::Ring;

/// Leather quality, from A to P. A greater grade is a worse one.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Grade(u8);

impl Grade {
    pub const A: Self = Self(0);

    pub fn from_letter(letter: char) -> Option<Self> {
        let letter = letter.to_ascii_uppercase();
        ('A'..='P').contains(&letter).then(|| Self(letter as u8 - b'A'))
    }

    pub fn letter(self) -> char {
        char::from(b'A' + self.0)
    }
}

impl fmt::Display for Grade {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.letter().fmt(f)
    }
}

impl TryFrom<String> for Grade {
    type Error = String;
    fn try_from(text: String) -> Result<Self, String> {
        let grade = text.trim().parse().ok().and_then(Self::from_letter);
        grade.ok_or_else(|| format!("\"{text}\" is not a grade: write one letter from A to P"))
    }
}

impl From<Grade> for String {
    fn from(grade: Grade) -> Self {
        grade.to_string()
    }
}

/// An area with a grade: in a hide, leather of that grade; in a pattern, a part that may lie on it or better.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Zone {
    pub grade: Grade,
    pub ring: Ring,
}

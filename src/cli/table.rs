//! Lists in columns, and the figures in them.

use std::io;

use unicode_width::UnicodeWidthStr;

use super::print;
use crate::text::printable;

/// A column whose title starts with `>` is set to the right.
pub fn print_table<const N: usize>(
    titles: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let header = titles.map(|title| title.trim_start_matches('>').to_owned());
    let rows: Vec<_> =
        std::iter::once(header).chain(rows).map(|row| row.map(|cell| printable(&cell))).collect();
    let widths: [usize; N] =
        std::array::from_fn(|at| rows.iter().map(|row| row[at].width()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        let cells = row.iter().zip(widths).zip(titles).map(|((cell, width), title)| {
            let gap = " ".repeat(width - cell.width());
            if title.starts_with('>') { gap + cell } else { format!("{cell}{gap}") }
        });
        cells.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    print(rows.iter().map(line).collect::<Vec<_>>().join("\n"))
}

pub fn print_json(value: &impl serde::Serialize) -> io::Result<()> {
    print(serde_json::to_string_pretty(value)?)
}

pub fn two_places(number: Option<f64>) -> String {
    number.map(|number| format!("{number:.2}")).unwrap_or_default()
}

pub fn percent(share: Option<f64>) -> String {
    share.map(|share| format!("{:.2}%", share * 100.0)).unwrap_or_default()
}

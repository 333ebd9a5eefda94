//! Cells as the fewest bytes that draw them.
//!
//! The stock backend sends both colours whenever one changes, and names even the first 16 colours by a code
//! that only 256-colour terminals know.

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};
use unicode_width::UnicodeWidthStr;

/// The rows of a buffer as lines to print, without trailing blanks.
pub fn lines(buffer: &Buffer) -> String {
    let mut pen = AnsiWriter::default();
    for row in buffer.content.chunks(usize::from(buffer.area.width).max(1)) {
        let shows = |cell: &Cell| cell.symbol() != " " || cell.bg != Color::Reset;
        let end = row.iter().rposition(shows).map_or(0, |last| last + 1);
        let mut column = 0;
        while column < end {
            pen.write(&row[column]);
            column += row[column].symbol().width().max(1);
        }
        pen.lift();
        pen.text.push('\n');
    }
    pen.text
}

/// What turns a terminal that shows `old` into one that shows `new`. Empty if they are the same.
pub fn changes(old: &Buffer, new: &Buffer) -> String {
    let mut pen = AnsiWriter::default();
    let mut cursor = None;
    for (x, y, cell) in old.diff(new) {
        match cursor {
            Some(at) if at == (x, y) => {}
            Some((left, row)) if row == y && left < x => pen.text += &format!("\x1b[{}C", x - left),
            _ => pen.text += &format!("\x1b[{};{}H", y + 1, x + 1),
        }
        pen.write(cell);
        // Terminals disagree on the width of some names' letters, so the cursor is placed anew after one.
        let narrow = cell.symbol().width() == 1 && cell.symbol().chars().count() == 1;
        cursor = narrow.then_some((x + 1, y));
    }
    pen.lift();
    pen.text
}

/// An ANSI writer holds the bytes so far, and the style that they leave the terminal in.
#[derive(Default)]
struct AnsiWriter {
    text: String,
    ink: Color,
    paper: Color,
    modifier: Modifier,
}

impl AnsiWriter {
    fn write(&mut self, cell: &Cell) {
        let mut codes = Vec::new();
        if cell.modifier != self.modifier {
            codes.push("0".to_owned());
            (self.ink, self.paper, self.modifier) = (Color::Reset, Color::Reset, cell.modifier);
            let known =
                [(Modifier::BOLD, 1), (Modifier::DIM, 2), (Modifier::UNDERLINED, 4), (Modifier::REVERSED, 7)];
            let wanted = known.iter().filter(|(modifier, _)| cell.modifier.contains(*modifier));
            codes.extend(wanted.map(|(_, code)| code.to_string()));
        }
        let needs_ink = cell.symbol() != " " || !cell.modifier.is_empty();
        if needs_ink && cell.fg != self.ink {
            self.ink = cell.fg;
            codes.push(colour_code(cell.fg, 30));
        }
        if cell.bg != self.paper {
            self.paper = cell.bg;
            codes.push(colour_code(cell.bg, 40));
        }
        if !codes.is_empty() {
            self.text += &format!("\x1b[{}m", codes.join(";"));
        }
        self.text += cell.symbol();
    }

    fn lift(&mut self) {
        if (self.ink, self.paper, self.modifier) != Default::default() {
            self.text += "\x1b[m";
            (self.ink, self.paper, self.modifier) = Default::default();
        }
    }
}

/// `base` is 30 for the ink and 40 for the paper.
fn colour_code(colour: Color, base: usize) -> String {
    use Color::*;
    const DARK: [Color; 8] = [Black, Red, Green, Yellow, Blue, Magenta, Cyan, Gray];
    const LIGHT: [Color; 8] =
        [DarkGray, LightRed, LightGreen, LightYellow, LightBlue, LightMagenta, LightCyan, White];
    let place = |set: [Color; 8]| set.iter().position(|&named| named == colour);
    match colour {
        Indexed(index) => format!("{};5;{index}", base + 8),
        _ => (base + place(DARK).or(place(LIGHT).map(|place| place + 60)).unwrap_or(9)).to_string(),
    }
}

#[cfg(test)]
mod tests {
    use ratatui::style::Stylize;
    use ratatui::text::Line;

    use super::*;

    #[test]
    fn only_what_changed_is_sent() {
        let old = Buffer::with_lines(["one two"]);
        assert_eq!(changes(&old, &old), "");
        let new = Buffer::with_lines([Line::from(vec!["O".red(), "ne tw".into(), "O".on_light_blue()])]);
        assert_eq!(changes(&old, &new), "\x1b[1;1H\x1b[31mO\x1b[5C\x1b[39;104mO\x1b[m");
    }

    #[test]
    fn a_wide_letter_is_printed_once() {
        assert_eq!(lines(&Buffer::with_lines(["鞋 a  "])), "鞋 a\n");
    }
}

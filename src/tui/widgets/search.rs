//! Narrowing a list by typing.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;

use super::TextField;
use crate::tui::terminal::Input;
use crate::tui::{format, theme};

/// A search holds the words that each line of a list must have, and the prompt while they are typed.
#[derive(Clone, Default)]
pub struct ListSearch {
    text: String,
    prompt: Option<TextField>,
}

impl ListSearch {
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn is_open(&self) -> bool {
        self.prompt.is_some()
    }

    pub fn open(&mut self) {
        self.prompt = Some(TextField::new(&self.text));
    }

    /// The words stay in force.
    pub fn close(&mut self) {
        self.prompt = None;
    }

    pub fn type_in(&mut self, input: Input) {
        if let Some(field) = &mut self.prompt {
            field.type_in(input);
            self.text = field.text().into();
        }
    }

    pub fn finds(&self, line: &str) -> bool {
        self.text.is_empty() || has_words(line, &self.text)
    }

    pub fn finds_in(&self, cells: &[Span]) -> bool {
        self.finds(&cells.iter().map(|cell| &*cell.content).collect::<Vec<_>>().join(" "))
    }

    /// The prompt goes on the last row of `area`, which is the foot of a frame.
    pub fn draw(&mut self, area: Rect, buffer: &mut Buffer) {
        let (x, y, style) = (area.x + 1, area.bottom() - 1, theme::PLAIN.patch(theme::KEY));
        if let Some(field) = &mut self.prompt {
            buffer.set_string(x, y, format!("{:36}", " Search:"), style);
            field.draw(true, Rect::new(x + 9, y, 26, 1), buffer);
        } else if !self.text.is_empty() {
            buffer.set_string(x, y, format!(" Search: {} ", format::clipped(&self.text, 26)), style);
        }
    }
}

/// Whether each of the words is somewhere in the line, in any letter case.
pub fn has_words(line: &str, words: &str) -> bool {
    let line = line.to_lowercase();
    words.to_lowercase().split_whitespace().all(|word| line.contains(word))
}

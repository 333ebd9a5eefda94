//! Typing, into one line or many.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::widgets::Widget;
use ratatui_textarea::{CursorMove, TextArea};

use crate::text::printable;
use crate::tui::terminal::{Input, Key};
use crate::tui::theme;

/// Whether the text changed.
pub fn type_into(text: &mut TextArea, input: Input) -> bool {
    use ratatui_textarea::Key as Edit;
    let key = match input {
        Input::Paste(pasted) => return text.insert_str(pasted),
        Input::Key(key) => key,
    };
    let edit = match key {
        Key::Char(letter) | Key::Ctrl(letter) => Edit::Char(letter),
        Key::Enter => Edit::Enter,
        Key::Tab => Edit::Tab,
        Key::Backspace => Edit::Backspace,
        Key::Delete => Edit::Delete,
        Key::Up => Edit::Up,
        Key::Down => Edit::Down,
        Key::Left => Edit::Left,
        Key::Right => Edit::Right,
        Key::Home => Edit::Home,
        Key::End => Edit::End,
        Key::PageUp => Edit::PageUp,
        Key::PageDown => Edit::PageDown,
        Key::Esc | Key::BackTab => return false,
    };
    text.input(ratatui_textarea::Input { key: edit, ctrl: matches!(key, Key::Ctrl(_)), ..Default::default() })
}

/// A field is one line of text that is being typed.
#[derive(Clone)]
pub struct TextField(TextArea<'static>);

impl TextField {
    pub fn new(text: &str) -> Self {
        let mut area = TextArea::new(vec![printable(text)]);
        area.set_cursor_line_style(Style::new());
        area.set_placeholder_style(theme::QUIET);
        area.move_cursor(CursorMove::End);
        Self(area)
    }

    /// The hint shows while the field is empty.
    pub fn with_hint(mut self, hint: &str) -> Self {
        self.0.set_placeholder_text(hint);
        self
    }

    pub fn text(&self) -> &str {
        self.0.lines()[0].trim()
    }

    pub fn type_in(&mut self, input: Input) {
        match input {
            Input::Key(Key::Enter | Key::Tab) => false,
            Input::Key(Key::Ctrl('u')) => self.0.clear(),
            Input::Paste(pasted) => self.0.insert_str(pasted.trim().replace('\n', " ")),
            other => type_into(&mut self.0, other),
        };
    }

    pub fn draw(&mut self, focused: bool, area: Rect, buffer: &mut Buffer) {
        self.0.set_cursor_style(if focused { theme::CURSOR } else { Style::new() });
        if !area.is_empty() {
            self.0.render(area, buffer);
        }
    }
}

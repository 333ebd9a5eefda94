use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::tui::context::AppContext;
use crate::tui::screen::{Binding, Hint, Screen, bind};
use crate::tui::terminal::{Key, TerminalCaps};
use crate::tui::{theme, widgets};

/// Text to read: an error, warnings, a quote or the help.
pub struct Report {
    title: String,
    /// Each paragraph after its heading in the margin, if it has one.
    paragraphs: Vec<(String, String)>,
    top: usize,
}

impl Report {
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), paragraphs: vec![(String::new(), text.into())], top: 0 }
    }

    pub fn of_keys(hints: &[Hint], caps: TerminalCaps) -> Self {
        let paragraphs = hints.iter().map(|hint| (caps.spell_arrows(hint.keys), hint.help.into())).collect();
        Self { title: "Keys".into(), paragraphs, top: 0 }
    }

    fn scroll(&mut self, _: &mut AppContext, key: Key) {
        self.top = self.top.saturating_add_signed(match key {
            Key::Up => -1,
            Key::Down => 1,
            Key::PageUp => -10,
            _ => 10,
        });
    }
}

impl Screen for Report {
    const IS_DIALOG: bool = true;

    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        vec![
            bind("Esc Enter q ?", "close", "Close", |_, context, _| context.close()),
            bind("↑ ↓ PgUp PgDn Space", "scroll", "Scroll", Self::scroll),
        ]
    }

    fn draw(&mut self, _: &AppContext, area: Rect, buffer: &mut Buffer) {
        let columns = area.width.saturating_sub(4).min(96);
        let headings = self.paragraphs.iter().map(|(heading, _)| heading.width());
        let margin = headings.filter(|&width| width > 0).max().map_or(0, |widest| widest + 2);
        let mut text = Vec::new();
        for (heading, paragraph) in &self.paragraphs {
            let rows = widgets::wrapped(paragraph, columns.saturating_sub(margin as u16), Style::new());
            for (index, mut row) in rows.into_iter().enumerate() {
                let heading = if index == 0 { heading.as_str() } else { "" };
                row.spans.insert(0, Span::styled(format!("{heading:<margin$}"), theme::KEY));
                text.push(row);
            }
        }
        let widest = text.iter().map(Line::width).max().unwrap_or(0).max(self.title.width()).max(30);
        let inside = widgets::dialog(&self.title, columns.min(widest as u16), text.len(), area, buffer);
        let last_top = text.len().saturating_sub(inside.height.into());
        self.top = self.top.min(last_top);
        widgets::lines(text.split_off(self.top), inside, buffer);
        if self.top < last_top && inside.width >= 8 {
            buffer.set_string(inside.right() - 8, inside.bottom(), " ↓ more ", theme::KEY);
        }
    }
}

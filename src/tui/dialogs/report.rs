//! Text to read.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::tui::context::AppContext;
use crate::tui::screen::{Binding, Hint, Screen, bind};
use crate::tui::terminal::Key::{self, *};
use crate::tui::terminal::TerminalCaps;
use crate::tui::{theme, widgets};

/// A heading that is wider than this has a row of its own.
const WIDEST_MARGIN: usize = 14;

/// A report is text to read: an error, warnings, a quote or the help.
pub struct ReportDialog {
    title: String,
    /// Each paragraph follows its heading in the margin, if it has one.
    paragraphs: Vec<(String, String)>,
    top: usize,
}

impl ReportDialog {
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), paragraphs: vec![(String::new(), text.into())], top: 0 }
    }

    pub fn of_keys(hints: &[Hint], caps: TerminalCaps) -> Self {
        let named = |hint: &Hint| hint.keys.iter().map(Key::to_string).collect::<Vec<_>>().join(" ");
        let paragraphs =
            hints.iter().map(|hint| (caps.spell_arrows(&named(hint)), hint.help.into())).collect();
        Self { title: "Keys".into(), paragraphs, top: 0 }
    }

    fn scroll(&mut self, _: &mut AppContext, key: Key) {
        self.top = self.top.saturating_add_signed(match key {
            Up => -1,
            Down => 1,
            PageUp => -10,
            _ => 10,
        });
    }
}

impl Screen for ReportDialog {
    const IS_DIALOG: bool = true;

    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        vec![
            bind([Esc, Enter, Char('q'), Char('?')], "close", "Close", |_, context, _| context.close()),
            bind([Up, Down, PageUp, PageDown], "scroll", "Scroll", Self::scroll),
        ]
    }

    fn draw(&mut self, _: &AppContext, area: Rect, buffer: &mut Buffer) {
        let columns = area.width.saturating_sub(4).min(96);
        let headings = self.paragraphs.iter().map(|(heading, _)| heading.width());
        let margin =
            headings.filter(|&width| width > 0).max().map_or(0, |widest| widest.min(WIDEST_MARGIN) + 2);
        let mut text = Vec::new();
        for (heading, paragraph) in &self.paragraphs {
            let is_wide = heading.width() > WIDEST_MARGIN;
            text.extend(is_wide.then(|| Line::styled(heading.clone(), theme::KEY)));
            let rows = widgets::wrapped(paragraph, columns.saturating_sub(margin as u16), Style::new());
            for (index, mut row) in rows.into_iter().enumerate() {
                let heading = if index == 0 && !is_wide { heading.as_str() } else { "" };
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

//! Choosing one line of a list.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;

use crate::tui::context::AppContext;
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::Key::*;
use crate::tui::widgets::{self, Column, Cursor, ListSearch};

type OnLineChosen = Box<dyn FnOnce(usize, &mut AppContext)>;

/// A menu asks for one line of a table.
pub struct Menu {
    title: String,
    columns: Vec<Column>,
    lines: Vec<Vec<Span<'static>>>,
    cursor: Cursor,
    search: ListSearch,
    chosen: Option<OnLineChosen>,
}

impl Menu {
    pub fn new(
        title: impl Into<String>,
        columns: impl Into<Vec<Column>>,
        lines: impl IntoIterator<Item = Vec<String>>,
        chosen: impl FnOnce(usize, &mut AppContext) + 'static,
    ) -> Self {
        Self {
            title: title.into(),
            columns: columns.into(),
            lines: lines.into_iter().map(|line| line.into_iter().map(Span::from).collect()).collect(),
            cursor: Cursor::default(),
            search: ListSearch::default(),
            chosen: Some(Box::new(chosen)),
        }
    }

    pub fn starting_at(mut self, line: usize) -> Self {
        self.cursor.row = line;
        self
    }

    fn listed(&self) -> Vec<usize> {
        (0..self.lines.len()).filter(|&line| self.search.finds_in(&self.lines[line])).collect()
    }
}

impl Screen for Menu {
    const IS_DIALOG: bool = true;

    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        vec![
            bind(Cursor::KEYS, "move", "Move in the list", |menu, _, key| {
                menu.cursor.step(key, menu.listed().len())
            }),
            bind([Enter], "choose", "Choose this line", |menu, context, _| {
                if let Some(&line) = menu.listed().get(menu.cursor.row)
                    && let Some(chosen) = menu.chosen.take()
                {
                    context.close();
                    chosen(line, context);
                }
            }),
            bind([Esc, Char('q')], "go back", "Choose nothing", |_, context, _| context.close()),
        ]
    }

    fn search(&mut self) -> Option<&mut ListSearch> {
        Some(&mut self.search)
    }

    fn update(&mut self, _: &mut AppContext) {
        self.cursor.row = self.cursor.row.min(self.listed().len().saturating_sub(1));
    }

    fn draw(&mut self, _: &AppContext, area: Rect, buffer: &mut Buffer) {
        let columns = area.width.saturating_sub(4).min(62);
        let inside = widgets::dialog(&self.title, columns, self.lines.len() + 1, area, buffer);
        let listed = self.listed();
        let row = |index: usize| (' ', self.lines[listed[index]].clone());
        widgets::table(&self.columns, listed.len(), row, &mut self.cursor, inside, buffer);
    }
}

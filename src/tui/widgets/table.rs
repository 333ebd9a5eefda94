//! A table that builds only the rows in view, so that its length costs nothing.

use std::collections::BTreeSet;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use crate::tui::format::distinct;
use crate::tui::terminal::Key::{self, *};
use crate::tui::theme;

/// A cursor is the row of a table that the keys act on, and how far the table is scrolled.
#[derive(Debug, Clone, Default)]
pub struct Cursor {
    pub row: usize,
    /// Another list has the keys.
    pub hidden: bool,
    top: usize,
    page: usize,
}

impl Cursor {
    pub const KEYS: [Key; 6] = [Up, Down, PageUp, PageDown, Home, End];

    pub fn step(&mut self, key: Key, rows: usize) {
        let row = match key {
            Up => self.row.saturating_sub(1),
            PageUp => self.row.saturating_sub(self.page),
            PageDown => self.row + self.page,
            Home => 0,
            End => rows,
            _ => self.row + 1,
        };
        self.row = row.min(rows.saturating_sub(1));
    }

    /// Space does this in every list: it selects the row or unselects it, and moves down.
    pub fn select<T: Ord>(&mut self, row: T, selected: &mut BTreeSet<T>, rows: usize) {
        if !selected.remove(&row) {
            selected.insert(row);
        }
        self.step(Down, rows);
    }
}

/// A column says how one cell of each row is headed, aligned and sized.
#[derive(Debug, Clone, Copy)]
pub struct Column {
    title: &'static str,
    width: u16,
    figures: bool,
    /// Where there is no room for all, the highest go first.
    dispensable: u8,
}

impl Column {
    /// The column is at least this wide. Columns of words share the room that is left over.
    pub const fn words(title: &'static str, width: u16) -> Self {
        Self { title, width, figures: false, dispensable: 0 }
    }

    pub const fn figures(title: &'static str, width: u16) -> Self {
        Self { title, width, figures: true, dispensable: 0 }
    }

    pub const fn dispensable(self, rank: u8) -> Self {
        Self { dispensable: rank, ..self }
    }
}

/// The first cell of each line is left for a mark, which `row` gives with the row's cells.
pub fn table(
    columns: &[Column],
    rows: usize,
    row: impl Fn(usize) -> (char, Vec<Span<'static>>),
    cursor: &mut Cursor,
    area: Rect,
    buffer: &mut Buffer,
) {
    if area.is_empty() {
        return;
    }
    let widths = fit(columns, area.width - 1);
    cursor.page = usize::from(area.height - 1).max(1);
    cursor.row = cursor.row.min(rows.saturating_sub(1));
    cursor.top = cursor.top.min(rows.saturating_sub(cursor.page));
    cursor.top = cursor.top.clamp((cursor.row + 1).saturating_sub(cursor.page), cursor.row);
    let heading = (' ', columns.iter().map(|column| Span::styled(column.title, theme::QUIET)).collect());
    let lines: Vec<_> =
        [heading].into_iter().chain((cursor.top..rows).map(row)).take(area.height.into()).collect();
    for (y, (mark, cells)) in (area.y..).zip(&lines) {
        buffer[(area.x, y)].set_char(*mark).set_style(theme::KEY);
        let mut x = area.x + 1;
        for (index, cell) in cells.iter().enumerate().filter(|&(index, _)| widths[index] > 0) {
            let width = widths[index].min(area.right().saturating_sub(x));
            let others: Vec<&str> =
                lines.iter().filter_map(|line| Some(&*line.1.get(index)?.content)).collect();
            let text = distinct(&cell.content, &others, width.into());
            let indent = if columns[index].figures { width - text.width() as u16 } else { 0 };
            if !text.is_empty() {
                buffer.set_stringn(x + indent, y, text, width.into(), cell.style);
            }
            x += width + 1;
        }
    }
    if rows > 0 && !cursor.hidden {
        let y = area.y + 1 + (cursor.row - cursor.top) as u16;
        let line = Rect { y, height: 1, ..area }.intersection(area);
        buffer.set_style(line, Style::new().not_dim().patch(theme::CURSOR));
    }
}

/// The width of each column, 0 for one that is left out.
fn fit(columns: &[Column], room: u16) -> Vec<u16> {
    let mut widths: Vec<u16> = columns.iter().map(|column| column.width).collect();
    let needed =
        |widths: &[u16]| widths.iter().filter(|&&width| width > 0).map(|width| width + 1).sum::<u16>();
    let mut optional: Vec<_> = (0..columns.len()).filter(|&index| columns[index].dispensable > 0).collect();
    optional.sort_by_key(|&index| columns[index].dispensable);
    while needed(&widths) > room + 1
        && let Some(index) = optional.pop()
    {
        widths[index] = 0;
    }
    let growing: Vec<_> =
        (0..columns.len()).filter(|&index| !columns[index].figures && widths[index] > 0).collect();
    let whole: u16 = growing.iter().map(|&index| widths[index]).sum();
    let spare = room.saturating_sub(needed(&widths)).min(2 * whole);
    for index in growing {
        widths[index] += spare * widths[index] / whole;
    }
    widths
}

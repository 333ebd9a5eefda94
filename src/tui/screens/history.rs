//! What has been cut: yield, leather and cost.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Span;

use super::export;
use crate::shop::{Grouping, HistoryRow, history_csv};
use crate::tui::context::AppContext;
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::Key;
use crate::tui::widgets::{self, Column, Cursor};
use crate::tui::{format, theme};

const GROUPINGS: [(Grouping, &str); 3] =
    [(Grouping::Job, "Job"), (Grouping::Leather, "Leather"), (Grouping::Lot, "Lot")];
const NET_COST: &str = "Net cost credits each remnant put in stock; a cut sheet, only the largest.";

#[derive(Default)]
pub struct History {
    grouping: usize,
    rows: Vec<HistoryRow>,
    /// The grouping and the context's reading that `rows` are of.
    read: Option<(usize, u64)>,
    cursor: Cursor,
}

impl Screen for History {
    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        vec![
            bind(
                "← →",
                "by job, leather or lot",
                "Add up by job, by leather or by lot",
                |history, _, key| {
                    history.grouping = (history.grouping + if key == Key::Left { 2 } else { 1 }) % 3;
                },
            ),
            bind("o", "save as CSV", "Save this table as a CSV file", |history, context, _| {
                let name = GROUPINGS[history.grouping].1;
                let csv = history_csv(&history.rows, context.settings().output.area_unit);
                export::ask(context, &format!("history-by-{}.csv", name.to_lowercase()), move |_| {
                    csv.clone()
                });
            }),
            bind(Cursor::KEYS, "move", "Move in the list", |history, _, key| {
                history.cursor.step(key, history.rows.len())
            }),
        ]
    }

    fn update(&mut self, context: &mut AppContext) {
        if self.read.replace((self.grouping, context.hides_reading)) != self.read {
            match context.shop.history(GROUPINGS[self.grouping].0) {
                Ok(rows) => self.rows = rows,
                Err(error) => context.refuse(error.to_string()),
            }
        }
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        let (output, name) = (&context.settings().output, GROUPINGS[self.grouping].1);
        if self.rows.is_empty() {
            let advice = "Nothing has been cut yet.\n\nA job shows here once it is confirmed as cut.";
            return widgets::advice(advice, widgets::panel("History", area, buffer), buffer);
        }
        let pieces: f64 = self.rows.iter().map(|row| row.piece_area).sum();
        let leather: f64 = self.rows.iter().map(|row| row.leather_area).sum();
        let (overall, used) = (format::percent(pieces / leather), format::area(leather, output));
        let inside =
            widgets::panel(&format!("By {}: {overall} of {used} in all", name.to_lowercase()), area, buffer);
        let has_cost = self.rows.iter().any(|row| row.cost.is_some());
        let note = widgets::wrapped(if has_cost { NET_COST } else { "" }, inside.width, theme::QUIET);
        let [list, foot] =
            inside.layout(&Layout::vertical([Constraint::Fill(1), Constraint::Length(note.len() as u16)]));
        widgets::lines(note, foot, buffer);
        let columns = [
            Column::words(name, 17),
            Column::figures("Last cut", 10).dispensable(2),
            Column::figures("Hides", 5).dispensable(2),
            Column::figures("Pieces", 6).dispensable(3),
            Column::figures("Leather", 11),
            Column::figures("Net cost", 11).dispensable(1),
            Column::figures("Yield", 6),
            Column::figures("", 10).dispensable(4),
        ];
        let row = |index: usize| {
            let row = &self.rows[index];
            let names = match row.job {
                Some(number) => vec![format!("#{number}"), row.name.clone().unwrap_or_default()],
                None => [&row.leather, &row.lot].into_iter().flatten().cloned().collect(),
            };
            let cells = vec![
                names.join(" ").into(),
                row.date().into(),
                row.hides.to_string().into(),
                row.pieces.to_string().into(),
                format::area(row.leather_area, output).into(),
                row.cost.map(|cost| format::money(cost, output)).unwrap_or_default().into(),
                format::percent(row.yield_share).into(),
                Span::styled(format::bar(row.yield_share, 10), theme::GOOD),
            ];
            (' ', cells)
        };
        widgets::table(&columns, self.rows.len(), row, &mut self.cursor, list, buffer);
    }
}

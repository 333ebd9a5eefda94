//! What has been cut: yield, leather and cost.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Span;

use super::export;
use super::nest::board;
use crate::model::AreaUnit;
use crate::shop::{Grouping, HistoryRow, history_csv};
use crate::tui::context::AppContext;
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::Key::*;
use crate::tui::widgets::{self, Column, Cursor, ListSearch};
use crate::tui::{format, theme};

const GROUPINGS: [(Grouping, &str); 4] = [
    (Grouping::Job, "Job"),
    (Grouping::Leather, "Leather"),
    (Grouping::Supplier, "Supplier"),
    (Grouping::Lot, "Lot"),
];

/// `History` is the History tab.
#[derive(Default)]
pub struct History {
    grouping: usize,
    rows: Vec<HistoryRow>,
    /// The rows are of this grouping, and of this reading by the context.
    read: Option<(usize, u64)>,
    cursor: Cursor,
    search: ListSearch,
}

fn name(row: &HistoryRow) -> String {
    match row.job {
        Some(number) => format!("#{number} {}", row.name.as_deref().unwrap_or_default()),
        None => {
            let names: Vec<_> =
                [&row.lot, &row.supplier, &row.leather].into_iter().flatten().map(String::as_str).collect();
            if names.is_empty() { "(not given)".into() } else { names.join(" · ") }
        }
    }
}

impl History {
    fn listed(&self) -> Vec<usize> {
        (0..self.rows.len())
            .filter(|&row| self.search.finds(&format!("{} {}", name(&self.rows[row]), self.rows[row].date())))
            .collect()
    }
}

impl Screen for History {
    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        vec![
            bind(
                [Left, Right],
                "by job, leather, supplier or lot",
                "Add up by job, leather, supplier or lot",
                |history, _, key| {
                    history.grouping =
                        board::cycled(history.grouping, board::hide_step(key), GROUPINGS.len());
                },
            ),
            bind([Char('o')], "save as CSV", "Save this table as a CSV file", |history, context, _| {
                let name = GROUPINGS[history.grouping].1;
                let csv = history_csv(&history.rows, context.settings().output.area_unit);
                export::ask(context, &format!("history-by-{}.csv", name.to_lowercase()), move |_| {
                    csv.clone()
                });
            }),
            bind(Cursor::KEYS, "move", "Move in the list", |history, _, key| {
                history.cursor.step(key, history.listed().len())
            }),
        ]
    }

    fn search(&mut self) -> Option<&mut ListSearch> {
        Some(&mut self.search)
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
        let (output, heading) = (&context.settings().output, GROUPINGS[self.grouping].1);
        if self.rows.is_empty() {
            let advice = "Nothing has been cut yet.\n\nA hide shows here once it is booked as cut.";
            return widgets::advice(advice, widgets::panel("History", area, buffer), buffer);
        }
        let pieces: f64 = self.rows.iter().map(|row| row.piece_area).sum();
        let leather: f64 = self.rows.iter().map(|row| row.leather_area).sum();
        let (overall, used) = (format::percent(pieces / leather), format::area(leather, output));
        let inside = widgets::panel(
            &format!("By {}: {overall} of {used} in all", heading.to_lowercase()),
            area,
            buffer,
        );
        let has_cost = self.rows.iter().any(|row| row.cost.is_some());
        let unit = output.area_unit;
        let note = format!(
            "Net cost is the hides' price less their remnants'. The last column is what a {} of good pieces cost, rejects and waste included.",
            unit.symbol()
        );
        let note = widgets::wrapped(if has_cost { &note } else { "" }, inside.width, theme::QUIET);
        let [list, foot] =
            inside.layout(&Layout::vertical([Constraint::Fill(1), Constraint::Length(note.len() as u16)]));
        widgets::lines(note, foot, buffer);
        let columns = [
            Column::words(heading, 21),
            Column::figures("Last cut", 10).dispensable(if self.grouping == 0 { 2 } else { 5 }),
            Column::figures("Hides", 5).dispensable(3),
            Column::figures("Pieces", 6).dispensable(6),
            Column::figures("Rejects", 7).dispensable(4),
            Column::figures("Leather", 10),
            Column::figures("Yield", 6),
            Column::figures("Net cost", 10).dispensable(2),
            Column::figures(if unit == AreaUnit::M2 { "Good m²" } else { "Good ft²" }, 9).dispensable(1),
        ];
        let listed = self.listed();
        let row = |index: usize| {
            let row = &self.rows[listed[index]];
            let money =
                |amount: Option<f64>| amount.map(|amount| format::money(amount, output)).unwrap_or_default();
            let cells = [
                name(row),
                row.date(),
                row.hides.to_string(),
                row.pieces.to_string(),
                row.rejected.to_string(),
                format::area(row.leather_area, output),
                format::percent(row.yield_share),
                money(row.cost),
                money(row.good_cost.map(|cost| cost / unit.convert(1.0))),
            ];
            (' ', cells.map(Span::from).into())
        };
        widgets::table(&columns, listed.len(), row, &mut self.cursor, list, buffer);
    }
}

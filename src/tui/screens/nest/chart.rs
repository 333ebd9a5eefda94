//! Yield against time.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};

use crate::tui::theme;

/// The scale spans at least this many points of yield.
const LEAST_SPAN: f64 = 0.3;

/// `history` is (seconds, yield), in order of time. The chart is `seconds` wide, and its line ends at `now`.
///
/// The first nests are far worse than the rest and would flatten the line, so the scale is that of the last
/// three quarters of the run, and the line comes in from below it.
pub fn chart(history: &[(f64, f64)], now: f64, seconds: f64, area: Rect, buffer: &mut Buffer) {
    if history.is_empty() || area.height < 2 || area.width < 8 {
        return;
    }
    let place_at = |time: f64| history.partition_point(|&(then, _)| then <= time).saturating_sub(1);
    let late = || history[place_at(now / 4.0)..].iter().map(|&(_, share)| share * 100.0);
    let high = late().fold(0.0, f64::max);
    let low = late().fold(high - LEAST_SPAN, f64::min);
    let [axis, plot] = area.layout(&Layout::horizontal([Constraint::Length(6), Constraint::Fill(1)]));
    buffer.set_string(axis.x, axis.top(), format!("{high:.1}%"), theme::QUIET);
    buffer.set_string(axis.x, axis.bottom() - 1, format!("{low:.1}%"), theme::QUIET);
    let row_at = |time: f64| {
        let rows_down =
            (high - history[place_at(time)].1 * 100.0) / (high - low) * f64::from(plot.height - 1);
        plot.y + (rows_down.round() as u16).min(plot.height)
    };
    let step = seconds / f64::from(plot.width);
    let starts = (plot.left()..plot.right()).map(|x| (x, f64::from(x - plot.x) * step));
    for (x, start) in starts.take_while(|&(_, start)| start <= now) {
        let (from, to) = (row_at(start), row_at(start + step));
        for y in from.min(to)..=from.max(to).min(plot.bottom() - 1) {
            let glyph = match (y == from, y == to, to < from) {
                (true, true, _) => '─',
                (true, _, true) => '╯',
                (true, _, false) => '╮',
                (_, true, true) => '╭',
                (_, true, false) => '╰',
                _ => '│',
            };
            buffer[(x, y)].set_char(glyph).set_style(theme::GOOD);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_tenths_of_a_point_show_beside_a_first_gain_of_thirty() {
        let mut buffer = Buffer::empty(Rect::new(0, 0, 16, 3));
        chart(&[(0.0, 0.4), (1.5, 0.7), (5.5, 0.702), (7.5, 0.704)], 9.0, 10.0, buffer.area, &mut buffer);
        let rows: Vec<String> =
            buffer.content.chunks(16).map(|row| row.iter().map(|cell| cell.symbol()).collect()).collect();
        assert_eq!(rows, ["70.4%        ╭──", "           ╭─╯  ", "70.0%  ╭───╯    "]);
    }
}

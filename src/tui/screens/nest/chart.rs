//! Yield against time.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::symbols::bar;
use ratatui::text::Line;
use ratatui::widgets::{Sparkline, Widget};

use crate::tui::{theme, widgets};

/// `history` is (seconds, yield), in order of time. The chart is `seconds` wide, and filled up to `now`.
pub fn chart(history: &[(f64, f64)], now: f64, seconds: f64, area: Rect, buffer: &mut Buffer) {
    if history.is_empty() || area.height < 2 {
        return;
    }
    let shares = || history.iter().map(|&(_, share)| share * 100.0);
    let low = (shares().fold(f64::MAX, f64::min) - 0.5).floor().max(0.0);
    let high = shares().fold(low + 1.0, f64::max).ceil();
    let [axis, plot] = area.layout(&Layout::horizontal([Constraint::Length(5), Constraint::Fill(1)]));
    let mut labels = vec![Line::default(); area.height.into()];
    labels[0] = Line::styled(format!("{high:>3}%"), theme::QUIET);
    labels[usize::from(area.height) - 1] = Line::styled(format!("{low:>3}%"), theme::QUIET);
    widgets::lines(labels, axis, buffer);
    let step = seconds / f64::from(plot.width);
    let columns = (0..plot.width).map(|column| f64::from(column) * step).take_while(|&start| start <= now);
    let levels = 2 * u64::from(area.height);
    let heights = columns.map(|start| {
        let (_, share) =
            history[history.partition_point(|&(time, _)| time <= start + step).saturating_sub(1)];
        ((share * 100.0 - low) / (high - low) * levels as f64).round().max(1.0) as u64
    });
    let bars = Sparkline::default().data(heights.collect::<Vec<_>>()).max(levels);
    bars.bar_set(bar::THREE_LEVELS).style(theme::GOOD).render(plot, buffer);
}

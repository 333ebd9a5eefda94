//! Patterns side by side.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::Widget;

use super::{Scene, View};
use crate::geometry::{Bounds, Point};
use crate::model::Pattern;
use crate::tui::format::clipped;
use crate::tui::terminal::TerminalCaps;

const LEAST_COLUMNS: u16 = 12;
const LEAST_ROWS: u16 = 4;
/// A pattern is drawn at the scale of the largest, unless it would fill less of its slot than this.
const LEAST_SHARE: f64 = 0.4;

/// As many patterns as there is room for, each over its caption.
pub fn gallery(patterns: &[(String, &Pattern)], area: Rect, buffer: &mut Buffer, caps: TerminalCaps) {
    let (most_across, most_down) = (area.width / LEAST_COLUMNS, area.height / LEAST_ROWS);
    let slots = patterns.len().min(usize::from(most_across) * usize::from(most_down)) as u16;
    let slot_size = |across: u16| (area.width / across, area.height / slots.div_ceil(across).max(1));
    let roomiest = (1..=most_across.min(slots)).max_by_key(|&across| {
        let (width, height) = slot_size(across);
        (height >= LEAST_ROWS, (width - 1).min(3 * height.saturating_sub(1)))
    });
    let Some(across) = roomiest else { return };
    let (width, height) = slot_size(across);
    let shown = usize::from(slots) - usize::from(patterns.len() > slots.into());
    let frame = Point::new(f64::from(width - 1), 2.0 * f64::from(height - 1));
    let mm_per_pixel = |bounds: Bounds| (bounds.width() / frame.x).max(bounds.height() / frame.y);
    let coarsest = patterns[..shown]
        .iter()
        .map(|(_, pattern)| mm_per_pixel(pattern.outline.bounds()))
        .fold(0.0, f64::max);
    for (place, (caption, pattern)) in (0..slots).zip(patterns) {
        let slot =
            Rect::new(area.x + place % across * width, area.y + place / across * height, width - 1, height);
        let caption = if usize::from(place) < shown {
            let mut scene = Scene::of_pattern(pattern, place.into());
            let size = frame * coarsest.min(mm_per_pixel(scene.bounds) / LEAST_SHARE);
            // It stands on its caption.
            let min = Point::new(scene.bounds.centre().x - size.x / 2.0, scene.bounds.min.y);
            scene.bounds = Bounds { min, max: min + size };
            scene.draw(Rect { height: height - 1, ..slot }, buffer, caps, View::default());
            clipped(caption, slot.width.into())
        } else {
            format!("{} more", patterns.len() - shown)
        };
        Line::from(caption).centered().render(Rect { y: slot.bottom() - 1, height: 1, ..slot }, buffer);
    }
}

//! Patterns side by side.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{Scene, View};
use crate::geometry::{Bounds, Point};
use crate::model::Pattern;
use crate::tui::format::distinct;
use crate::tui::terminal::TerminalCaps;
use crate::tui::theme;

const LEAST_COLUMNS: u16 = 12;
const LEAST_ROWS: u16 = 4;
/// A pattern is drawn at the scale of the largest, unless it would fill less of its slot than this.
const LEAST_SHARE: f64 = 0.4;

/// A tile is one pattern of a gallery, and its caption.
pub struct GalleryTile<'a> {
    pub name: String,
    pub count: Option<usize>,
    pub pattern: &'a Pattern,
}

/// As many patterns as there is room for, each over its caption. With a cursor, it is the page that has it.
pub fn gallery(
    all: &[GalleryTile],
    cursor: Option<usize>,
    area: Rect,
    buffer: &mut Buffer,
    caps: TerminalCaps,
) {
    let (most_across, most_down) = (area.width / LEAST_COLUMNS, area.height / LEAST_ROWS);
    let slots = all.len().min(usize::from(most_across) * usize::from(most_down)) as u16;
    let slot_size = |across: u16| (area.width / across, area.height / slots.div_ceil(across).max(1));
    let roomiest = (1..=most_across.min(slots)).max_by_key(|&across| {
        let (width, height) = slot_size(across);
        (height >= LEAST_ROWS, (width - 1).min(3 * height.saturating_sub(1)))
    });
    let Some(across) = roomiest else { return };
    let (width, height) = slot_size(across);
    let first =
        cursor.map_or(0, |cursor| cursor.min(all.len() - 1) / usize::from(slots) * usize::from(slots));
    let tiles = &all[first..];
    let shown = tiles.len().min(slots.into()) - usize::from(cursor.is_none() && all.len() > slots.into());
    let names: Vec<&str> = tiles[..shown].iter().map(|tile| &*tile.name).collect();
    let frame = Point::new(f64::from(width - 1), 2.0 * f64::from(height - 1));
    let mm_per_pixel = |bounds: Bounds| (bounds.width() / frame.x).max(bounds.height() / frame.y);
    let coarsest =
        tiles[..shown].iter().map(|tile| mm_per_pixel(tile.pattern.outline.bounds())).fold(0.0, f64::max);
    for (place, GalleryTile { name, count, pattern }) in (0..slots).zip(tiles) {
        let slot =
            Rect::new(area.x + place % across * width, area.y + place / across * height, width - 1, height);
        let caption = if usize::from(place) < shown {
            let mut scene = Scene::of_pattern(pattern, first + usize::from(place));
            let size = frame * coarsest.min(mm_per_pixel(scene.bounds) / LEAST_SHARE);
            // It stands on its caption.
            let min = Point::new(scene.bounds.centre().x - size.x / 2.0, scene.bounds.min.y);
            scene.bounds = Bounds { min, max: min + size };
            scene.draw(Rect { height: height - 1, ..slot }, buffer, caps, View::default());
            let count = count.map(|count| format!("{count}×")).unwrap_or_default();
            format!(
                "{count}{}",
                distinct(name, &names, usize::from(slot.width).saturating_sub(count.chars().count()))
            )
        } else {
            format!("{} more", all.len() - shown)
        };
        let style = if cursor == Some(first + usize::from(place)) { theme::CURSOR } else { theme::PLAIN };
        Line::from(Span::styled(caption, style))
            .centered()
            .render(Rect { y: slot.bottom() - 1, height: 1, ..slot }, buffer);
    }
}

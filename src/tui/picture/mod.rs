//! Hides, patterns and layouts at true proportions, two square pixels to a cell.

mod gallery;
mod palette;
mod raster;
mod scene;
mod view;

pub use gallery::gallery;
pub use palette::legend;
pub use scene::{Emphasis, Scene};
pub use view::View;

use std::io::IsTerminal;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::ansi;
use super::looks::{Colours, Looks};
use crate::model::{Hide, Pattern};

/// A hide and its legend, as lines to print on standard output.
pub fn hide_text(hide: &Hide) -> String {
    printed(22, |area, buffer, looks| {
        let scene = Scene::of_hide(hide);
        scene.draw(Rect { height: area.height - 1, ..area }, buffer, looks, View::default());
        buffer.set_line(0, area.height - 1, &legend(&scene, looks), area.width);
    })
}

/// Patterns side by side at one scale, each over its caption, as lines to print on standard output.
pub fn patterns_text(patterns: &[(String, &Pattern)]) -> String {
    let rows = if patterns.len() == 1 { 18 } else { 11 * patterns.len().div_ceil(4).min(12) as u16 };
    printed(rows, |area, buffer, looks| gallery(patterns, area, buffer, looks))
}

fn printed(rows: u16, draw: impl FnOnce(Rect, &mut Buffer, Looks)) -> String {
    let mut looks = Looks::of_terminal();
    let mut columns = 80;
    if std::io::stdout().is_terminal() {
        columns = crossterm::terminal::size().map_or(0, |size| size.0).clamp(40, 100);
    } else {
        looks.colours = Colours::None;
    }
    let mut buffer = Buffer::empty(Rect::new(0, 0, columns, rows));
    draw(buffer.area, &mut buffer, looks);
    looks.simplify(&mut buffer);
    format!("{}\n", ansi::lines(&buffer).trim_matches('\n'))
}

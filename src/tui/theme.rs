//! The styles of text. They use the terminal's own 16 colours, so they suit a light background as well.

use ratatui::style::{Color, Style};

pub const ACCENT: Style = Style::new().fg(Color::Cyan);
pub const KEY: Style = ACCENT.bold();
pub const QUIET: Style = Style::new().dim();
pub const STRONG: Style = Style::new().bold();
pub const CURSOR: Style = ACCENT.reversed();
pub const GOOD: Style = Style::new().fg(Color::Green);
pub const CAUTION: Style = Style::new().fg(Color::Yellow);
pub const BAD: Style = Style::new().fg(Color::Red).bold();
pub const PLAIN: Style = Style::reset();

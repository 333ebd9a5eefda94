//! The keys at the foot of the screen.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::tui::screen::Hint;
use crate::tui::terminal::{Key, TerminalCaps};
use crate::tui::theme;

/// As many of `hints` as there is room for, and all of `always` at the end of the last row.
pub fn key_bar(hints: &[Hint], always: &[Hint], caps: TerminalCaps, area: Rect, buffer: &mut Buffer) {
    let entry = |hint| entry(hint, caps);
    let ending: Line = always.iter().flat_map(entry).collect();
    let mut entries = hints.iter().filter(|hint| !hint.label.is_empty()).map(entry).peekable();
    for y in area.top()..area.bottom() {
        let mut room = area.width;
        if y + 1 == area.bottom() {
            room = room.saturating_sub(ending.width() as u16);
            buffer.set_line(area.x + room, y, &ending, area.width - room);
        }
        let mut line = Line::default();
        while let Some(next) = entries.next_if(|next| line.width() + next.width() <= room.into()) {
            line.extend(next);
        }
        buffer.set_line(area.x, y, &line, room);
    }
}

/// Of several ways to do one thing, the bar shows the first.
fn entry(hint: &Hint, caps: TerminalCaps) -> Line<'static> {
    let keys = match hint.keys[..] {
        [first, ..] if first.is_arrow() => {
            let arrows: Vec<_> = hint.keys.iter().filter(|key| key.is_arrow()).map(Key::to_string).collect();
            match arrows.len() {
                _ if caps.unicode => arrows.concat(),
                4 => "Arrows".into(),
                _ => caps.spell_arrows(&arrows.join("/")),
            }
        }
        [first @ Key::Char(_), second @ Key::Char(_), ..] => format!("{first} {second}"),
        [first, ..] => first.to_string(),
        [] => String::new(),
    };
    Line::from(vec![Span::styled(format!(" {keys}"), theme::KEY), format!(" {} ", hint.label).into()])
}

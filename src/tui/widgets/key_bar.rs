use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::tui::screen::Hint;
use crate::tui::terminal::TerminalCaps;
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

fn entry(hint: &Hint, caps: TerminalCaps) -> Line<'static> {
    let names: Vec<_> = hint.keys.split(' ').collect();
    // Of several ways to do one thing, the bar shows the first.
    let keys: String = match names[..] {
        [first, ..] if first.len() > 1 && first.is_ascii() => first.into(),
        [first, ..] if !first.is_ascii() => {
            let arrows: String = names.into_iter().filter(|name| !name.is_ascii()).collect();
            match arrows.chars().count() {
                _ if caps.unicode => arrows,
                4 => "Arrows".into(),
                _ => caps.spell_arrows(&arrows.replace("←→", "←/→").replace("↑↓", "↑/↓")),
            }
        }
        [first, second, ..] if second.len() == 1 => format!("{first} {second}"),
        _ => names[0].into(),
    };
    Line::from(vec![Span::styled(format!(" {keys}"), theme::KEY), format!(" {} ", hint.label).into()])
}

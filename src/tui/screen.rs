//! What every screen and dialog is. Each declares its keys once, for itself, the key bar and the help.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::desk::Desk;
use super::terminal::{Input, Key};

pub trait Screen: Sized + 'static {
    /// A dialog is drawn over the screen beneath it.
    const IS_DIALOG: bool = false;

    /// The keys that work just now, most useful first.
    fn bindings(&self, desk: &Desk) -> Vec<Binding<Self>>;

    fn draw(&mut self, desk: &Desk, area: Rect, buffer: &mut Buffer);

    /// Catches up with the desk and with work in the background, before each key and each frame.
    fn update(&mut self, _desk: &mut Desk) {}

    /// Whether all that has no binding goes to [`Self::type_in`].
    fn is_typing(&self) -> bool {
        false
    }

    fn type_in(&mut self, _desk: &mut Desk, _input: Input) {}

    fn has_unsaved_work(&self) -> bool {
        false
    }
}

pub struct Binding<S> {
    pub hint: Hint,
    action: fn(&mut S, &mut Desk, Key),
}

#[derive(Debug, Clone, Copy)]
pub struct Hint {
    /// The names of the keys, with spaces between.
    pub keys: &'static str,
    /// For the key bar. Empty for a key that only the help lists.
    pub label: &'static str,
    pub help: &'static str,
}

pub fn bind<S>(
    keys: &'static str,
    label: &'static str,
    help: &'static str,
    action: fn(&mut S, &mut Desk, Key),
) -> Binding<S> {
    Binding { hint: Hint { keys, label, help }, action }
}

impl Hint {
    pub fn covers(&self, key: Key) -> bool {
        let name = match key {
            Key::Char(' ') => "Space".into(),
            Key::Char(letter) => letter.into(),
            Key::Ctrl(letter) => format!("Ctrl-{}", letter.to_ascii_uppercase()),
            Key::BackTab => "Shift-Tab".into(),
            Key::PageUp => "PgUp".into(),
            Key::PageDown => "PgDn".into(),
            Key::Up => "↑".into(),
            Key::Down => "↓".into(),
            Key::Left => "←".into(),
            Key::Right => "→".into(),
            named => format!("{named:?}"),
        };
        // An arrow typed as a letter is no arrow key.
        !matches!(key, Key::Char('←'..='↓')) && self.keys.split(' ').any(|listed| listed == name)
    }
}

/// A [`Screen`] of any type.
pub trait AnyScreen {
    fn hints(&self, desk: &Desk) -> Vec<Hint>;
    fn handle(&mut self, desk: &mut Desk, input: Input);
    fn paint(&mut self, desk: &Desk, area: Rect, buffer: &mut Buffer);
    fn catch_up(&mut self, desk: &mut Desk);
    fn takes_text(&self) -> bool;
    fn is_dialog(&self) -> bool;
    fn is_unsaved(&self) -> bool;
}

impl<S: Screen> AnyScreen for S {
    fn hints(&self, desk: &Desk) -> Vec<Hint> {
        self.bindings(desk).into_iter().map(|binding| binding.hint).collect()
    }

    fn handle(&mut self, desk: &mut Desk, input: Input) {
        if let Input::Key(key) = input
            && let Some(binding) = self.bindings(desk).into_iter().find(|binding| binding.hint.covers(key))
        {
            (binding.action)(self, desk, key);
        } else if self.is_typing() {
            self.type_in(desk, input);
        }
    }

    fn paint(&mut self, desk: &Desk, area: Rect, buffer: &mut Buffer) {
        self.draw(desk, area, buffer);
    }

    fn catch_up(&mut self, desk: &mut Desk) {
        self.update(desk);
    }

    fn takes_text(&self) -> bool {
        self.is_typing()
    }

    fn is_dialog(&self) -> bool {
        S::IS_DIALOG
    }

    fn is_unsaved(&self) -> bool {
        self.has_unsaved_work()
    }
}

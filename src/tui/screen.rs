//! What every screen and dialog is. Each declares its keys once, for itself, the key bar and the help.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::context::AppContext;
use super::terminal::{Input, Key};

pub trait Screen: Sized + 'static {
    /// A dialog is drawn over the screen beneath it.
    const IS_DIALOG: bool = false;

    /// The keys that work just now, most useful first.
    fn bindings(&self, context: &AppContext) -> Vec<Binding<Self>>;

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer);

    /// Catches up with the context and with work in the background, before each key and each frame.
    fn update(&mut self, _desk: &mut AppContext) {}

    /// Whether all that has no binding goes to [`Self::type_in`].
    fn is_typing(&self) -> bool {
        false
    }

    fn type_in(&mut self, _desk: &mut AppContext, _input: Input) {}

    fn has_unsaved_work(&self) -> bool {
        false
    }
}

pub struct Binding<S> {
    pub hint: Hint,
    action: fn(&mut S, &mut AppContext, Key),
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
    action: fn(&mut S, &mut AppContext, Key),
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
    fn hints(&self, context: &AppContext) -> Vec<Hint>;
    fn handle(&mut self, context: &mut AppContext, input: Input);
    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer);
    fn update(&mut self, context: &mut AppContext);
    fn is_typing(&self) -> bool;
    fn is_dialog(&self) -> bool;
    fn has_unsaved_work(&self) -> bool;
}

impl<S: Screen> AnyScreen for S {
    fn hints(&self, context: &AppContext) -> Vec<Hint> {
        self.bindings(context).into_iter().map(|binding| binding.hint).collect()
    }

    fn handle(&mut self, context: &mut AppContext, input: Input) {
        if let Input::Key(key) = input
            && let Some(binding) = self.bindings(context).into_iter().find(|binding| binding.hint.covers(key))
        {
            (binding.action)(self, context, key);
        } else if Screen::is_typing(self) {
            self.type_in(context, input);
        }
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        Screen::draw(self, context, area, buffer);
    }

    fn update(&mut self, context: &mut AppContext) {
        Screen::update(self, context);
    }

    fn is_typing(&self) -> bool {
        Screen::is_typing(self)
    }

    fn is_dialog(&self) -> bool {
        S::IS_DIALOG
    }

    fn has_unsaved_work(&self) -> bool {
        Screen::has_unsaved_work(self)
    }
}

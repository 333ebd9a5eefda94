//! What every screen and dialog is. Each declares its keys once, for itself, the key bar and the help.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::context::AppContext;
use super::terminal::{Input, Key};
use super::unsaved::UnsavedWork;
use super::widgets::ListSearch;

/// A screen is a tab, or something that opens over one.
pub trait Screen: Sized + 'static {
    /// A dialog is drawn over the screen beneath it.
    const IS_DIALOG: bool = false;

    /// The keys that work just now, most useful first.
    fn bindings(&self, context: &AppContext) -> Vec<Binding<Self>>;

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer);

    /// Catches up with the context and with work in the background, before each key and each frame.
    fn update(&mut self, _context: &mut AppContext) {}

    /// Whether all that has no binding goes to [`Self::type_in`].
    fn is_typing(&self) -> bool {
        false
    }

    fn type_in(&mut self, _context: &mut AppContext, _input: Input) {}

    /// A screen with a list gives its search here, and gets the keys and the prompt for it.
    fn search(&mut self) -> Option<&mut ListSearch> {
        None
    }

    /// What would be lost if the screen closed now.
    fn unsaved_work(&self) -> Option<UnsavedWork> {
        None
    }
}

type KeyAction<S> = fn(&mut S, &mut AppContext, Key);

/// A binding ties some keys to what they do on a screen.
pub struct Binding<S> {
    pub hint: Hint,
    action: KeyAction<S>,
}

/// A hint tells the operator what some keys do.
#[derive(Debug, Clone)]
pub struct Hint {
    pub keys: Vec<Key>,
    /// The key bar shows this. It is empty for a key that only the help lists.
    pub label: &'static str,
    pub help: &'static str,
}

pub fn hint(keys: impl Into<Vec<Key>>, label: &'static str, help: &'static str) -> Hint {
    Hint { keys: keys.into(), label, help }
}

pub fn bind<S>(
    keys: impl Into<Vec<Key>>,
    label: &'static str,
    help: &'static str,
    action: KeyAction<S>,
) -> Binding<S> {
    Binding { hint: hint(keys, label, help), action }
}

/// A [`Screen`] of any type, with the keys that all screens share.
pub trait AnyScreen {
    fn hints(&mut self, context: &AppContext) -> Vec<Hint>;
    fn handle(&mut self, context: &mut AppContext, input: Input);
    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer);
    fn update(&mut self, context: &mut AppContext);
    fn is_typing(&mut self) -> bool;
    fn is_dialog(&self) -> bool;
    fn unsaved_work(&self) -> Option<UnsavedWork>;
}

impl<S: Screen> AnyScreen for S {
    fn hints(&mut self, context: &AppContext) -> Vec<Hint> {
        all_bindings(self, context).into_iter().map(|binding| binding.hint).collect()
    }

    fn handle(&mut self, context: &mut AppContext, input: Input) {
        let is_typing = AnyScreen::is_typing(self);
        if let Input::Key(key) = input {
            let key = match key {
                Key::Char('j') if !is_typing => Key::Down,
                Key::Char('k') if !is_typing => Key::Up,
                other => other,
            };
            let mut bindings = all_bindings(self, context).into_iter();
            if let Some(binding) = bindings.find(|binding| binding.hint.keys.contains(&key)) {
                return (binding.action)(self, context, key);
            }
        }
        match self.search().filter(|search| search.is_open()) {
            Some(search) => search.type_in(input),
            None if is_typing => self.type_in(context, input),
            None => {}
        }
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        Screen::draw(self, context, area, buffer);
        if let Some(search) = self.search() {
            search.draw(area, buffer);
        }
    }

    fn update(&mut self, context: &mut AppContext) {
        Screen::update(self, context);
    }

    fn is_typing(&mut self) -> bool {
        Screen::is_typing(self) || self.search().is_some_and(|search| search.is_open())
    }

    fn is_dialog(&self) -> bool {
        S::IS_DIALOG
    }

    fn unsaved_work(&self) -> Option<UnsavedWork> {
        Screen::unsaved_work(self)
    }
}

/// The screen's own bindings, with those of its search.
fn all_bindings<S: Screen>(screen: &mut S, context: &AppContext) -> Vec<Binding<S>> {
    fn steer<S: Screen>(screen: &mut S, _: &mut AppContext, key: Key) {
        match (screen.search(), key) {
            (Some(search), Key::Char('/')) => search.open(),
            (Some(search), Key::Esc) => *search = ListSearch::default(),
            (Some(search), _) => search.close(),
            (None, _) => {}
        }
    }
    let mut bindings = screen.bindings(context);
    let Some(search) = screen.search() else { return bindings };
    let end = bind([Key::Esc], "end search", "List everything again", steer);
    if search.is_open() {
        return vec![bind([Key::Enter, Key::Down, Key::Up], "done", "Keep this search", steer), end];
    }
    if !search.text().is_empty() {
        bindings.retain(|binding| !binding.hint.keys.contains(&Key::Esc));
        bindings.insert(0, end);
    }
    bindings.push(bind(
        [Key::Char('/')],
        "search",
        "List only the lines with the words that you type",
        steer,
    ));
    bindings
}

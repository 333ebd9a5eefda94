use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::tui::context::AppContext;
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::Key;
use crate::tui::{theme, widgets};

/// Asks before something that cannot be undone. Enter never answers it, so a double press does no harm.
pub struct Question {
    title: String,
    text: String,
    choices: Vec<Choice>,
}

struct Choice {
    key: &'static str,
    label: &'static str,
    action: Box<dyn FnOnce(&mut AppContext)>,
}

impl Question {
    pub fn new(title: impl Into<String>, text: impl Into<String>) -> Self {
        Self { title: title.into(), text: text.into(), choices: Vec::new() }
    }

    pub fn choice(
        mut self,
        key: &'static str,
        label: &'static str,
        action: impl FnOnce(&mut AppContext) + 'static,
    ) -> Self {
        self.choices.push(Choice { key, label, action: Box::new(action) });
        self
    }

    fn choose(&mut self, context: &mut AppContext, key: Key) {
        context.close();
        let chosen = |choice: &Choice| choice.key.parse().is_ok_and(|letter| key == Key::Char(letter));
        if let Some(choice) = self.choices.drain(..).find(chosen) {
            (choice.action)(context);
        }
    }
}

impl Screen for Question {
    const IS_DIALOG: bool = true;

    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        let choices =
            self.choices.iter().map(|choice| bind(choice.key, choice.label, choice.label, Self::choose));
        choices.chain([bind("Esc n", "go back", "Do nothing", Self::choose)]).collect()
    }

    fn draw(&mut self, _: &AppContext, area: Rect, buffer: &mut Buffer) {
        let columns = area.width.saturating_sub(4).min(58);
        let mut text = widgets::wrapped(&self.text, columns, Style::new());
        text.push(Line::default());
        let choices =
            self.choices.iter().map(|choice| (choice.key, choice.label)).chain([("Esc", "go back")]);
        text.extend(
            choices.map(|(key, label)| Span::styled(format!("{key:>4}  "), theme::KEY) + label.into()),
        );
        let inside = widgets::dialog(&self.title, columns, text.len(), area, buffer);
        widgets::lines(text, inside, buffer);
    }
}

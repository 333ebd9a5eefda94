use std::ops::RangeInclusive;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use crate::shop::read_number;
use crate::tui::context::AppContext;
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::{Input, Key};
use crate::tui::widgets::Field;
use crate::tui::{theme, widgets};

type Submit = Box<dyn Fn(&Answers, &mut AppContext) -> Result<(), String>>;

/// Named lines to fill in. It stays open, and says why, until they are taken.
pub struct Form {
    title: String,
    note: String,
    answers: Answers,
    focus: usize,
    refusal: String,
    submit: Submit,
}

pub struct Answers(Vec<(&'static str, Field)>);

impl Answers {
    /// None where it was left empty.
    pub fn text(&self, name: &str) -> Option<String> {
        let (_, field) = self.0.iter().find(|(label, _)| *label == name)?;
        Some(field.text().to_owned()).filter(|text| !text.is_empty())
    }

    /// Read as in a hide list, so that 1,200 is never taken for 1.2.
    pub fn number(&self, name: &str, range: RangeInclusive<f64>) -> Result<Option<f64>, String> {
        let parse = |text: String| {
            let number = read_number(name, &text).ok().filter(|number| range.contains(number));
            let (least, most) = (range.start(), range.end());
            number.ok_or_else(|| {
                format!("{name}: write a number from {least} to {most}, with no thousands mark and at most two decimals")
            })
        };
        self.text(name).map(parse).transpose()
    }
}

impl Form {
    pub fn new(
        title: impl Into<String>,
        submit: impl Fn(&Answers, &mut AppContext) -> Result<(), String> + 'static,
    ) -> Self {
        let (note, refusal, answers) = (String::new(), String::new(), Answers(Vec::new()));
        Self { title: title.into(), note, answers, focus: 0, refusal, submit: Box::new(submit) }
    }

    pub fn note(self, note: impl Into<String>) -> Self {
        Self { note: note.into(), ..self }
    }

    pub fn field(mut self, name: &'static str, text: &str, hint: &str) -> Self {
        self.answers.0.push((name, Field::new(text).with_hint(hint)));
        self
    }

    fn step(&mut self, _: &mut AppContext, key: Key) {
        let count = self.answers.0.len();
        self.focus = (self.focus + if matches!(key, Key::Tab | Key::Down) { 1 } else { count - 1 }) % count;
    }

    fn enter(&mut self, context: &mut AppContext, _: Key) {
        match (self.submit)(&self.answers, context) {
            Ok(()) => context.close(),
            Err(refusal) => self.refusal = refusal,
        }
    }
}

impl Screen for Form {
    const IS_DIALOG: bool = true;

    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        let step = bind("Tab Shift-Tab ↑ ↓", "next line", "Go to another line", Self::step);
        let mut keys = vec![bind("Enter", "done", "Take these answers", Self::enter)];
        keys.extend((self.answers.0.len() > 1).then_some(step));
        keys.push(bind("Ctrl-U", "clear line", "Clear the line", |form, context, key| {
            form.type_in(context, Input::Key(key))
        }));
        keys.push(bind("Esc", "go back", "Do nothing", |_, context, _| context.close()));
        keys
    }

    fn is_typing(&self) -> bool {
        true
    }

    fn type_in(&mut self, _: &mut AppContext, input: Input) {
        self.answers.0[self.focus].1.type_in(input);
    }

    fn draw(&mut self, _: &AppContext, area: Rect, buffer: &mut Buffer) {
        let columns = area.width.saturating_sub(4).min(62);
        let mut note = widgets::wrapped(&self.note, columns, Style::new());
        note.push(Line::default());
        let mut refusal = widgets::wrapped(&self.refusal, columns, theme::BAD);
        refusal.insert(0, Line::default());
        let heights = [note.len(), self.answers.0.len(), refusal.len()];
        let inside = widgets::dialog(&self.title, columns, heights.iter().sum(), area, buffer);
        let [top, middle, bottom] = inside.layout(&Layout::vertical(heights.map(|rows| rows as u16)));
        widgets::lines(note, top, buffer);
        widgets::lines(refusal, bottom, buffer);
        let margin = self.answers.0.iter().map(|(name, _)| name.len() as u16 + 2).max().unwrap_or(0);
        for (index, ((name, field), row)) in self.answers.0.iter_mut().zip(middle.rows()).enumerate() {
            let [left, right] =
                row.layout(&Layout::horizontal([Constraint::Length(margin), Constraint::Fill(1)]));
            let style = if index == self.focus { theme::KEY } else { Style::new() };
            widgets::lines(vec![Line::styled(*name, style)], left, buffer);
            field.draw(index == self.focus, right, buffer);
        }
    }
}

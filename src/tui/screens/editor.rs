//! A job file's text, checked as it is typed.

use std::path::{Path, PathBuf};

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::Widget;
use ratatui_textarea::{CursorMove, TextArea};

use super::file_names::{name, unused};
use crate::config;
use crate::error::InputError;
use crate::shop::ShopError;
use crate::tui::background::Latest;
use crate::tui::context::{AppContext, Request};
use crate::tui::dialogs::Question;
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::{Input, Key};
use crate::tui::{format, theme, widgets};

pub struct Editor {
    file: PathBuf,
    /// As the shop gave it, and as the editor holds that.
    original: String,
    opened_as: String,
    text: TextArea<'static>,
    check: Latest<String, Result<Vec<String>, InputError>>,
}

impl Editor {
    /// None, once the operator is told why, if the file cannot be read.
    pub fn open(file: &Path, context: &mut AppContext) -> Option<Self> {
        let original = context.act(|shop| shop.job_text(file))?;
        let mut text = TextArea::from(original.lines());
        text.set_cursor_line_style(Style::new());
        text.set_line_number_style(theme::QUIET);
        text.set_max_histories(5000);
        let opened_as = text.lines().join("\n") + "\n";
        Some(Self { file: file.into(), original, opened_as, text, check: Latest::default() })
    }

    fn contents(&self) -> String {
        self.text.lines().join("\n") + "\n"
    }

    /// Hands a copy to the user's own editor, so that the file is still only ever saved by [`Self::save`].
    pub fn edit_outside(&mut self, context: &mut AppContext, _: Key) {
        context.request(Request::EditOutside(self.contents()));
    }

    fn save(&mut self, context: &mut AppContext, _: Key) {
        write(&self.file, Some(&self.original), self.contents(), context);
    }

    fn leave(&mut self, context: &mut AppContext, _: Key) {
        if !self.has_unsaved_work() {
            return context.close();
        }
        let text = format!("Your changes to {} are not saved. Ctrl-S saves them.", name(&self.file));
        context.open(Question::new("Leave without saving?", text).choice(
            "y",
            "throw them away",
            AppContext::close,
        ));
    }

    fn error(&self) -> Option<&InputError> {
        self.check.previous()?.as_ref().ok()?.as_ref().err()
    }

    /// Counted from 0. An error in a drawing has a line too, but not of this text.
    fn faulty_line(&self) -> Option<usize> {
        let error = self.error().filter(|error| error.file.as_ref().is_none_or(|file| *file == self.file))?;
        error.line?.checked_sub(1)
    }

    fn verdict(&self, columns: u16) -> (String, Vec<Line<'static>>) {
        let (title, text, style) = match self.check.previous() {
            None => ("Checking…".into(), String::new(), theme::QUIET),
            Some(Err(panic)) => ("Not checked".into(), panic.clone(), theme::BAD),
            Some(Ok(Ok(findings))) => ("The job is good".into(), findings.join("\n"), theme::GOOD),
            Some(Ok(Err(error))) => match self.faulty_line() {
                Some(line) => (
                    format!("Error in line {}", line + 1),
                    format!("{}\nfix: {}", error.problem, error.fix),
                    theme::BAD,
                ),
                None => {
                    let file = error.file.as_deref().map(|file| name(file).into());
                    (
                        "Error".into(),
                        InputError { file, excerpt: None, ..error.clone() }.to_string(),
                        theme::BAD,
                    )
                }
            },
        };
        (title, widgets::wrapped(&text, columns, style))
    }
}

/// The editor closes only once the text is on the disk.
fn write(file: &Path, opened: Option<&str>, contents: String, context: &mut AppContext) {
    match context.shop.save_job_text(file, opened, &contents) {
        Ok(()) => {
            context.close();
            context.chosen_job = Some(file.into());

            context.say(format!("Saved {}.", name(file)));
        }
        Err(ShopError::ChangedMeanwhile(_)) => {
            let text = format!("Someone changed {} while you were editing. Their version stays.", name(file));
            let copy = unused(file);
            let question = Question::new("Changed meanwhile", text);
            context.open(
                question.choice("c", "save yours as a copy", move |context| {
                    write(&copy, None, contents, context)
                }),
            );
        }
        Err(error) => context.report("Not saved", error),
    }
}

impl Screen for Editor {
    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        let typed =
            |editor: &mut Self, context: &mut AppContext, key| editor.type_in(context, Input::Key(key));
        let mut keys = vec![
            bind("Ctrl-S", "save", "Save the file and close it", Self::save),
            bind("Esc", "close", "Close it, asking first if it has changes", Self::leave),
            bind("Ctrl-U", "undo", "Undo", typed),
            bind("Ctrl-R", "redo", "Redo", typed),
            bind("Ctrl-K", "cut line", "Cut to the end of the line", typed),
            bind("Ctrl-Y", "paste", "Paste what was cut", typed),
            bind("Ctrl-O", "use $EDITOR", "Go on in your own editor", Self::edit_outside),
        ];
        if self.faulty_line().is_some() {
            keys.push(bind("Ctrl-G", "go to error", "Go to the line at fault", |editor, _, _| {
                let line = editor.faulty_line().and_then(|line| line.try_into().ok());
                editor.text.move_cursor(CursorMove::Jump(line.unwrap_or_default(), 0));
            }));
        }
        keys
    }

    fn is_typing(&self) -> bool {
        true
    }

    fn type_in(&mut self, _: &mut AppContext, input: Input) {
        widgets::type_into(&mut self.text, input);
    }

    fn has_unsaved_work(&self) -> bool {
        self.contents() != self.opened_as
    }

    fn update(&mut self, context: &mut AppContext) {
        if let Some(edited) = context.edited_outside.take() {
            self.text.select_all();
            self.text.insert_str(edited.strip_suffix('\n').unwrap_or(&edited));
            self.text.move_cursor(CursorMove::Top);
        }
        let (file, settings) = (self.file.clone(), context.settings().clone());
        self.check.ask(self.contents(), &context.waker, move |text| {
            Ok(config::parse_job(text, &file, &settings).map(|loaded| {
                let warnings = loaded.warnings.iter().map(|warning| format!("warning: {warning}"));
                [format::order(&loaded.job)].into_iter().chain(warnings).collect()
            }))
        });
    }

    fn draw(&mut self, _: &AppContext, area: Rect, buffer: &mut Buffer) {
        let (title, verdict) = self.verdict(area.width.saturating_sub(2));
        let rows = verdict.len().clamp(2, 5) as u16 + 2;
        let [above, below] = area.layout(&Layout::vertical([Constraint::Fill(1), Constraint::Length(rows)]));
        let changed = if self.has_unsaved_work() { " · not saved" } else { "" };
        let inside = widgets::panel(&format!("{}{changed}", name(&self.file)), above, buffer);
        self.text.render(inside, buffer);
        let row = self.faulty_line().and_then(|line| line.checked_sub(self.text.scroll_offset().0.into()));
        if let Some(row) = row.and_then(|row| inside.rows().nth(row)) {
            buffer.set_style(row, theme::BAD.not_dim());
            buffer[(above.x, row.y)].set_char('▸').set_style(theme::BAD.not_dim());
        }
        widgets::lines(verdict, widgets::panel(&title, below, buffer), buffer);
    }
}

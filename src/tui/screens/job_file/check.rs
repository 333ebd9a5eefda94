//! Whether a job file's text is good, worked out in the background as it changes.

use ratatui::text::Line;

use super::JobText;
use crate::config::{self, LoadedJob};
use crate::error::InputError;
use crate::tui::background::Latest;
use crate::tui::context::AppContext;
use crate::tui::screens::file_names;
use crate::tui::{format, theme, widgets};

/// A job check is the last verdict on a text, and on its drawings as they were then read.
#[derive(Default)]
pub struct JobCheck(Latest<(JobText, u64), Result<LoadedJob, InputError>>);

impl JobCheck {
    pub fn update(&mut self, source: &JobText, context: &AppContext) {
        let settings = context.settings().clone();
        self.0.ask((source.clone(), context.meanings_saved), &context.waker, move |(source, _)| {
            Ok(config::parse_job(&source.text, &source.file, &settings))
        });
    }

    pub fn loaded(&self) -> Option<&LoadedJob> {
        self.0.previous()?.as_ref().ok()?.as_ref().ok()
    }

    /// Lines are counted from 0. An error in a drawing has a line too, but not of this text.
    pub fn faulty_line(&self, source: &JobText) -> Option<usize> {
        let error = self.0.previous()?.as_ref().ok()?.as_ref().err()?;
        error.line.filter(|_| error.file.as_ref().is_none_or(|file| *file == source.file))?.checked_sub(1)
    }

    /// A title and the lines under it. `remarks` come before the job's own warnings.
    pub fn verdict(
        &self,
        source: &JobText,
        remarks: &[String],
        context: &AppContext,
        columns: u16,
    ) -> (String, Vec<Line<'static>>) {
        let wrapped = |text: &str, style| widgets::wrapped(&context.without_folder(text), columns, style);
        match (self.0.previous(), self.faulty_line(source)) {
            (None, _) => ("Checking…".into(), Vec::new()),
            (Some(Err(panic)), _) => ("Not checked".into(), wrapped(panic, theme::BAD)),
            (Some(Ok(Ok(loaded))), _) => {
                let warnings =
                    remarks.iter().chain(&loaded.warnings).flat_map(|text| wrapped(text, theme::CAUTION));
                (
                    "The job is good".into(),
                    wrapped(&format::order(&loaded.job), theme::GOOD).into_iter().chain(warnings).collect(),
                )
            }
            (Some(Ok(Err(error))), Some(line)) => (
                format!("Error in line {}", line + 1),
                wrapped(&format!("{}\nfix: {}", error.problem, error.fix), theme::BAD),
            ),
            (Some(Ok(Err(error))), None) => {
                let file = error.file.as_deref().map(|file| file_names::name(file).into());
                (
                    "Error".into(),
                    wrapped(&InputError { file, excerpt: None, ..error.clone() }.to_string(), theme::BAD),
                )
            }
        }
    }
}

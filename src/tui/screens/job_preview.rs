//! The chosen job file, loaded in the background.

use std::path::PathBuf;
use std::time::SystemTime;

use crate::config::{self, LoadedJob};
use crate::error::InputError;
use crate::tui::background::Latest;
use crate::tui::context::AppContext;

/// A job preview is the chosen job file as it was when it was last changed.
#[derive(Default)]
pub struct JobPreview(Latest<(PathBuf, Option<SystemTime>, u64), LoadedJob>);

impl JobPreview {
    pub fn update(&mut self, context: &AppContext) {
        let Some(file) = context.chosen_job.clone() else { return };
        let modified = file.metadata().and_then(|metadata| metadata.modified()).ok();
        let settings = context.settings().clone();
        self.0.ask((file, modified, context.meanings_saved), &context.waker, move |(file, ..)| {
            config::load_job(file, &settings).map_err(|error| {
                let file = error.file.as_ref().and_then(|file| file.file_name()).map(PathBuf::from);
                InputError { file, excerpt: None, ..error }.to_string()
            })
        });
    }

    /// This is None while it is read.
    pub fn loaded(&self) -> Option<&Result<LoadedJob, String>> {
        self.0.current()
    }
}

//! TOML to settings and jobs, with errors that point at the line.

use std::path::{Path, PathBuf};

use crate::error::InputError;
use crate::model::{Job, Settings};

#[derive(Debug, Clone)]
pub struct LoadedJob {
    pub job: Job,
    pub warnings: Vec<String>,
    /// Every drawing that was read, once each.
    pub files: Vec<PathBuf>,
}

fn unbuilt<T>() -> Result<T, InputError> {
    Err(InputError::new("this build reads no job files", "use a later build"))
}

/// The built-in settings, with those of a file laid over them.
pub fn load_settings(file: Option<&Path>) -> Result<Settings, InputError> {
    file.map_or_else(|| Ok(Settings::default()), |_| unbuilt())
}

pub fn load_job(_file: &Path, _settings: &Settings) -> Result<LoadedJob, InputError> {
    unbuilt()
}

/// A job as if `file` held this text.
pub fn parse_job(_text: &str, _file: &Path, _settings: &Settings) -> Result<LoadedJob, InputError> {
    unbuilt()
}

/// Refuses a job whose rules cannot be met on its hides, or that is past a limit.
pub fn check_job(_job: &Job) -> Result<(), InputError> {
    unbuilt()
}

/// A job that any release stored as JSON. Settings that it lacks take their defaults.
pub fn stored_job(json: &str) -> serde_json::Result<Job> {
    serde_json::from_str(json)
}

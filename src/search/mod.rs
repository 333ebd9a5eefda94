//! A job and a budget in; progress and a nest out. It knows no terminal, file or database.

mod progress;

pub use progress::{Control, Phase, Progress};

use std::time::Duration;

use crate::error::InputError;
use crate::model::{Job, Nest};

/// Searches for at most `time`, or until a stop rule of the job's settings or `control` ends it.
///
/// With a `start`, the result is no worse than it, its pinned pieces stay where they are, and the pieces
/// that it lacks are worked in.
pub fn run(
    _job: &Job,
    _start: Option<&Nest>,
    _time: Duration,
    _control: &Control,
    _listener: &(dyn Fn(&Progress) + Sync),
) -> Result<Nest, InputError> {
    Err(InputError::new("this build has no search", "use a later build"))
}

//! One module a screen.

mod editor;
mod export;
mod file_names;
mod hides;
mod history;
mod job_preview;
mod jobs;
mod nest;
mod new_job;
mod picker;

use super::screen::AnyScreen;

/// In the order of `Tab::ALL`.
pub fn tabs() -> [Box<dyn AnyScreen>; 4] {
    [
        Box::<hides::Hides>::default(),
        Box::<jobs::Jobs>::default(),
        Box::<nest::NestView>::default(),
        Box::<history::History>::default(),
    ]
}

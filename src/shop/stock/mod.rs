//! The hides that a shop has, and had.

mod changes;
mod intake;
mod list;
mod measure;
mod records;

pub use changes::{HideEdit, tidy_name};
pub use intake::{Added, Intake, files_in};
pub use list::hides_csv;
pub use measure::long_axis;
pub use records::{Entry, HideRecord, HideState};

//! The hides that a shop has, and had.

mod changes;
mod intake;
mod list;
mod measure;
mod own_hides;
mod records;
mod twins;
mod undo;

pub use changes::{HideEdit, tidy_name};
pub use intake::{Added, Intake, files_in};
pub use list::hides_csv;
pub use measure::long_axis;
pub use records::{Entry, HideRecord, HideState, key};
pub use twins::combine;
pub use undo::Step;

//! Boxes that open over a screen.

mod form;
mod menu;
mod question;
mod report;

pub use form::{FieldId, Form};
pub use menu::Menu;
pub use question::Question;
pub use report::ReportDialog;

//! Small parts that screens share.

mod key_bar;
mod panel;
mod table;
mod text_entry;

pub use key_bar::key_bar;
pub use panel::{advice, dialog, fact, lines, panel, wrapped};
pub use table::{Column, Cursor, table};
pub use text_entry::{Field, type_into};

//! A planned layout, moved to where its hide lies on the cutting table.

mod outline;
mod reference;

pub use reference::reference_points;

//! Pieces as rigid bodies that lie anywhere and at any angle, with no grid, and push each other apart.

mod check;
mod contacts;
mod model;
mod piece;
mod press;
mod relax;
mod solid;
mod world;

pub use check::{are_legal, legal};
pub use contacts::{Site, Touches};
pub use piece::{RigidPiece, lead};
pub use press::{compacted, nudged};
pub use relax::Relaxer;
pub use world::{BORDER, Precision, World, narrowed, widened};

//! The terminal app: it draws the shop's state, and turns keys into shop calls.

mod ansi;
mod looks;
pub mod picture;
mod words;

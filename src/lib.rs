//! Lays cutting patterns on leather hides.

// Each module uses only those above it.
mod error;
mod limits;
mod text;

mod geometry;

mod model;

mod import;

mod config;

mod grid;

mod search;

mod verify;

mod export;

mod samples;

mod shop;

mod tui;

mod cli;

#[doc(hidden)]
pub use cli::main as run_command_line;

//! The shop, through the binary.

mod amending;
mod hides;
mod jobs;
mod room;
mod storage;
mod workers;

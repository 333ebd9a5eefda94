//! `nest` and `check` through the binary, and the public API.

mod check;
mod cut_files;
mod nest;
mod random_jobs;
mod released;
mod room;

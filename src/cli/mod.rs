//! The command line: one file a verb.

use std::process::ExitCode;

pub fn main() -> ExitCode {
    ExitCode::FAILURE
}

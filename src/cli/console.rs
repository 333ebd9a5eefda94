//! Results go to stdout, and all else to stderr. Unlike `println!`, nothing here panics on a closed pipe.

use std::fmt::Display;
use std::io::{self, Write};

use crate::text::printable;

/// Prints a result as it is, then a line end. A reader that has left, as `head` does, is no error.
pub fn print(result: impl Display) -> io::Result<()> {
    match writeln!(io::stdout().lock(), "{result}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

pub fn warn(warning: impl Display) {
    tell(format_args!("warning: {warning}"));
}

/// Says something on stderr, made safe for a terminal.
pub fn tell(message: impl Display) {
    for line in message.to_string().lines() {
        // With stderr gone there is nowhere left to complain.
        let _ = writeln!(io::stderr().lock(), "{}", printable(line));
    }
}

//! A verified nest as files: one module a format.

mod atomic;

pub use atomic::write_atomically;

use std::io;
use std::path::Path;

use crate::verify::Verified;

/// Writes nest.json, the cut sheet, and the cut files and picture of each hide, in place of an earlier nest's.
pub fn write_all(_verified: &Verified, _folder: &Path) -> io::Result<()> {
    Err(io::Error::other("this build writes no cut files"))
}

/// Removes the files of a nest from a folder, and no others, so that they cannot be cut by mistake.
pub fn withdraw(_folder: &Path) -> io::Result<()> {
    Err(io::Error::other("this build writes no cut files"))
}

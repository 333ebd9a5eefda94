//! What the app keeps for one Unix user from one login to the next.

use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::Serialize;
use serde::de::DeserializeOwned;

pub fn folder(shop: &Path) -> PathBuf {
    shop.join("run").join(format!("user-{}", rustix::process::getuid().as_raw()))
}

pub fn read<T: DeserializeOwned>(file: &Path) -> Option<T> {
    serde_json::from_slice(&crate::text::read_bytes(file).ok()?).ok()
}

/// The file is replaced whole, but it is not synced: it may be written at every key.
pub fn write(file: &Path, contents: &impl Serialize) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)?;
    let staged = file.with_extension(format!("{}.new", std::process::id()));
    fs::write(&staged, serde_json::to_vec(contents)?)?;
    fs::rename(staged, file)
}

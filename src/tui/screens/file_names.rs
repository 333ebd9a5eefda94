//! The names of files, to show and to save under.

use std::path::{Path, PathBuf};

pub fn name(file: &Path) -> String {
    file.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

pub fn stem(file: &Path) -> String {
    file.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

/// The first of "sofa.toml", "sofa-2.toml" and so on that no file has.
pub fn unused(file: &Path) -> PathBuf {
    let extension = file.extension().unwrap_or_default().display();
    let numbered = (2..).map(|number| file.with_file_name(format!("{}-{number}.{extension}", stem(file))));
    [file.to_owned()].into_iter().chain(numbered).find(|free| !free.exists()).unwrap_or_default()
}

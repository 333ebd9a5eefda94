//! The folders and files that the picker offers.

use std::path::{Path, PathBuf};
use std::{fs, io};

/// A folder entry is one line of the picker. The name of a folder ends in a slash.
pub struct FolderEntry {
    pub is_file: bool,
    pub name: String,
    pub path: PathBuf,
}

/// The folders first, then the files that have one of these endings.
pub fn list(folder: &Path, extensions: &[&str]) -> io::Result<Vec<FolderEntry>> {
    let listed = |entry: fs::DirEntry| {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        let is_file = !path.is_dir();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let shown = !name.starts_with('.') && (!is_file || extensions.contains(&extension.as_str()));
        shown.then(|| FolderEntry { is_file, name: if is_file { name } else { name + "/" }, path })
    };
    let mut entries: Vec<_> = fs::read_dir(folder)?.flatten().filter_map(listed).collect();
    entries.sort_by_cached_key(|entry| (entry.is_file, entry.name.to_lowercase()));
    Ok(entries)
}

/// Where a typed path leads from `folder`. `~` is the user's home.
pub fn resolve(folder: &Path, typed: &str) -> PathBuf {
    match (Path::new(typed).strip_prefix("~"), std::env::home_dir()) {
        (Ok(rest), Some(home)) => home.join(rest),
        _ => folder.join(typed),
    }
}

/// A typed path as its folders, and the start of a name in the last of them.
pub fn split(typed: &str) -> (&str, &str) {
    typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1))
}

/// The typed path, made as long as all the names that start so agree.
pub fn completed(typed: &str, entries: &[FolderEntry]) -> String {
    let (folders, start) = split(typed);
    let mut names = entries
        .iter()
        .map(|entry| &entry.name)
        .filter(|name| name.to_lowercase().starts_with(&start.to_lowercase()));
    let Some(first) = names.next() else { return typed.into() };
    let shared_with = |name: &String| {
        first.chars().zip(name.chars()).take_while(|(a, b)| a.to_lowercase().eq(b.to_lowercase())).count()
    };
    let shared = names.map(shared_with).min().unwrap_or(usize::MAX);
    folders.chars().chain(first.chars().take(shared)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn completion_goes_as_far_as_the_names_agree() {
        let entries = ["Scans/", "seat-back.dxf", "seat-base.dxf"].map(|name| FolderEntry {
            is_file: true,
            name: name.into(),
            path: name.into(),
        });
        let completed = ["/media/sc", "se", "s", "seat-bac", "x"].map(|typed| completed(typed, &entries));
        assert_eq!(completed, ["/media/Scans/", "seat-ba", "S", "seat-back.dxf", "x"]);
    }
}

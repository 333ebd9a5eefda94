//! Names of pieces and ids of hides: each is told from the others at a glance.

use std::collections::{HashMap, HashSet};

use crate::{limits, text};

/// A name from a drawing or a file's name, safe to show.
pub fn from_text(name: &str) -> String {
    text::printable(name.trim()).chars().take(limits::NAME_CHARACTERS).collect()
}

pub fn same(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

/// Gives each repeat of a name the first free ending of `-2`, `-3` and so on. Names that the job states
/// come first and never change.
pub fn number_repeats<'a>(names: impl IntoIterator<Item = (&'a mut String, bool)>) {
    let (stated, derived): (Vec<_>, Vec<_>) = names.into_iter().partition(|(_, is_stated)| *is_stated);
    let mut taken: HashSet<String> = stated.iter().map(|(name, _)| name.to_lowercase()).collect();
    let repeats: Vec<_> =
        derived.into_iter().filter(|(name, _)| !taken.insert(name.to_lowercase())).collect();
    let mut last_numbers: HashMap<String, usize> = HashMap::new();
    for (name, _) in repeats {
        let number = last_numbers.entry(name.clone()).or_insert(2);
        while !taken.insert(format!("{name}-{number}").to_lowercase()) {
            *number += 1;
        }
        *name = format!("{name}-{number}");
    }
}

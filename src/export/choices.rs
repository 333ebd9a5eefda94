//! Saves what a user chose for a drawing's layers and colours, and keeps the rest of the file as it was typed.

use std::path::{Path, PathBuf};

use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use super::write_atomically;
use crate::error::InputError;
use crate::import::{Choices, NO_MEANING};
use crate::{limits, text};

/// Choices are saved for one drawing, or for every drawing that is read with a settings file.
#[derive(Debug, Clone, Copy)]
pub enum SaveFor<'a> {
    File,
    Shop(&'a Path),
}

/// Gives the file that now holds them.
pub fn save_choices(drawing: &Path, choices: &Choices, scope: SaveFor) -> Result<PathBuf, InputError> {
    choices.check()?;
    let own = Choices::file_of(drawing);
    let SaveFor::Shop(settings) = scope else {
        edit(&own, |top| put(top, choices, true))?;
        return Ok(own);
    };
    edit(settings, |top| put(table_in(top, "import")?, choices, false))?;
    if own.exists() {
        // The drawing's own choices would hide the shop's.
        edit(&own, |top| withdraw(top, choices))?;
    }
    Ok(settings.into())
}

/// `change` gives None where a key that must be a table is none.
fn edit(file: &Path, change: impl FnOnce(&mut dyn TableLike) -> Option<()>) -> Result<(), InputError> {
    let refuse = |problem: String, fix: &str| InputError::new(problem, fix).in_file(file);
    let bytes = if file.exists() { text::read_at_most(file, limits::TOML_BYTES as u64)? } else { Vec::new() };
    let by_hand = "mend it, or write the choice into it with an editor";
    let mut document: DocumentMut =
        text::decode(&bytes, None).parse().map_err(|error: toml_edit::TomlError| {
            refuse(format!("cannot be changed, since it is not plain TOML: {}", error.message()), by_hand)
        })?;
    change(document.as_table_mut())
        .ok_or_else(|| refuse("has a value where a table belongs".into(), by_hand))?;
    // Through a link, so that settings which several shops share stay shared.
    write_atomically(&file.canonicalize().unwrap_or_else(|_| file.into()), document.to_string().as_bytes())
        .map_err(|error| refuse(format!("cannot be written: {error}"), "check the folder's permissions"))
}

/// A drawing's own file keeps `NO_MEANING`, since it may have to undo what the shop's settings say.
fn put(import: &mut dyn TableLike, choices: &Choices, keeps_no_meaning: bool) -> Option<()> {
    if let Some(units) = choices.units {
        set(import, "units", serde_json::to_value(units).ok()?.as_str()?);
    }
    for (name, chosen) in [("layers", &choices.layers), ("colours", &choices.colours)] {
        for (key, word) in chosen {
            let table = table_in(import, name)?;
            let is_kept = keeps_no_meaning || word != NO_MEANING;
            remove(table, |other| Choices::covers(key, other) && !(is_kept && Choices::covers(other, key)));
            if is_kept {
                set(table, key, word);
            }
        }
    }
    Some(())
}

fn withdraw(import: &mut dyn TableLike, choices: &Choices) -> Option<()> {
    remove(import, |key| key == "units" && choices.units.is_some());
    for (name, chosen) in [("layers", &choices.layers), ("colours", &choices.colours)] {
        if let Some(table) = import.get_mut(name) {
            remove(table.as_table_like_mut()?, |other| chosen.keys().any(|key| Choices::covers(key, other)));
        }
    }
    Some(())
}

/// Settings may spell a key in any letter case.
fn spelling(table: &dyn TableLike, key: &str) -> String {
    let mut keys = table.iter().map(|(known, _)| known);
    keys.find(|known| known.trim().to_lowercase() == key.to_lowercase()).unwrap_or(key).into()
}

fn table_in<'a>(parent: &'a mut dyn TableLike, key: &str) -> Option<&'a mut dyn TableLike> {
    let key = spelling(parent, key);
    if !parent.contains_key(&key) {
        let mut table = Table::new();
        table.set_implicit(true);
        parent.insert(&key, Item::Table(table));
    }
    parent.get_mut(&key)?.as_table_like_mut()
}

/// The remark after an old value stays.
fn set(table: &mut dyn TableLike, key: &str, word: &str) {
    let (key, mut new) = (spelling(table, key), Value::from(word));
    match table.get_mut(&key).and_then(Item::as_value_mut) {
        Some(old) => {
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        None => drop(table.insert(&key, Item::Value(new))),
    }
}

/// A key with a comment stays, with no meaning, since the comment would go with it.
fn remove(table: &mut dyn TableLike, is_unwanted: impl Fn(&str) -> bool) {
    let keys: Vec<String> =
        table.iter().map(|(key, _)| key.into()).filter(|key: &String| is_unwanted(key)).collect();
    for key in keys {
        let has_comment = table.get_key_value(&key).is_some_and(|(key, item)| {
            let remarks =
                [key.leaf_decor().prefix(), item.as_value().and_then(|value| value.decor().suffix())];
            remarks
                .into_iter()
                .flatten()
                .any(|remark| remark.as_str().is_some_and(|remark| remark.contains('#')))
        });
        if has_comment && key != "units" && !key.contains(" #") {
            set(table, &key, NO_MEANING);
        } else {
            table.remove(&key);
        }
    }
}

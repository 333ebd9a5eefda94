//! A table whose keys are all known, in any letter case.

use super::keys;
use super::value::Value;
use crate::error::InputError;

/// A TOML table whose keys have been checked against the known ones.
pub struct Table<'a> {
    pub whole: Value<'a>,
    entries: Vec<(&'static str, Value<'a>)>,
}

impl<'a> Table<'a> {
    pub fn new(whole: &Value<'a>, known: &[&'static str]) -> Result<Self, InputError> {
        let mut entries: Vec<(&str, Value)> = Vec::new();
        for value in whole.entries()? {
            let key = known.iter().find(|key| key.eq_ignore_ascii_case(value.key));
            let key = *key.ok_or_else(|| unknown_key(&value, known))?;
            // `[[pieces]]` and `[[Pieces]]` add up; any other key is given once.
            if !matches!(key, "pieces" | "hides") && entries.iter().any(|(earlier, _)| *earlier == key) {
                let problem = format!("`{}` is given twice, in different letter case", value.path);
                return Err(value.locate_key(InputError::new(problem, "keep one of the two")));
            }
            entries.push((key, value));
        }
        Ok(Self { whole: whole.clone(), entries })
    }

    pub fn entries(&self) -> &[(&'static str, Value<'a>)] {
        &self.entries
    }

    pub fn get(&self, key: &str) -> Option<&Value<'a>> {
        self.entries.iter().find(|(known, _)| *known == key).map(|(_, value)| value)
    }

    pub fn read<T>(
        &self,
        key: &str,
        reader: impl FnOnce(&Value<'a>) -> Result<T, InputError>,
    ) -> Result<Option<T>, InputError> {
        self.get(key).map(reader).transpose()
    }

    /// Each `[[key]]`, in the order of the file.
    pub fn tables(&self, key: &str, known: &[&'static str]) -> Result<Vec<Self>, InputError> {
        let mut tables = Vec::new();
        for (_, value) in self.entries.iter().filter(|(found, _)| *found == key) {
            for entry in value.one_or_many()? {
                tables.push(Self::new(&entry, known)?);
            }
        }
        tables.sort_by_key(|table| table.whole.start());
        Ok(tables)
    }

    /// Refuses a table that gives more than one of these.
    pub fn at_most_one_of(&self, keys: &[&str]) -> Result<(), InputError> {
        let mut given = self.entries.iter().filter(|(key, _)| keys.contains(key));
        match (given.next(), given.next()) {
            (Some((first, _)), Some((_, second))) => {
                Err(second.refuse(format!("cannot go with `{first}`"), "keep one of the two"))
            }
            _ => Ok(()),
        }
    }
}

fn unknown_key(value: &Value, known: &[&str]) -> InputError {
    let key = value.key.to_lowercase();
    let fix = match (keys::home_of(&key), nearest(&key, known.iter().copied())) {
        (Some(home), _) => format!("`{key}` belongs {home}"),
        (None, Some(near)) => format!("did you mean `{near}`?"),
        (None, None) => format!("remove it; the keys here are {}", known.join(", ")),
    };
    value.locate_key(InputError::new(format!("unknown key `{}`", value.path), fix))
}

/// The known word that was most likely meant, if any is close.
pub fn nearest<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let word: String = word.to_lowercase().chars().take(crate::limits::NAME_CHARACTERS).collect();
    let scored = known.map(|known| (strsim::jaro_winkler(&word, &known.to_lowercase()), known));
    scored.filter(|(score, _)| *score > 0.7).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, known)| known)
}

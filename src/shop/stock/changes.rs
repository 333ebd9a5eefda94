//! Editing and writing off hides, and undoing that.

use rusqlite::params;
use serde::{Deserialize, Serialize};

use super::records::key;
use super::{HideRecord, HideState};
use crate::error::InputError;
use crate::shop::database::{from_json, to_json};
use crate::shop::error::refuse;
use crate::shop::{Result, Shop, same_name};
use crate::{limits, text};

/// So many of each user's changes can be undone.
const UNDO_DEPTH: u32 = 100;

/// None leaves a field as it is, and `Some(None)` clears it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct HideEdit {
    pub leather: Option<Option<String>>,
    pub lot: Option<Option<String>>,
    pub price: Option<Option<f64>>,
    pub backbone: Option<Option<f64>>,
}

/// All of a hide's record that a change can touch.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Facts {
    leather: Option<String>,
    lot: Option<String>,
    price: Option<f64>,
    backbone: Option<f64>,
    state: HideState,
    flaws: u32,
}

impl From<HideRecord> for Facts {
    fn from(HideRecord { leather, lot, price, backbone, state, flaws, .. }: HideRecord) -> Self {
        Self { leather, lot, price, backbone, state, flaws }
    }
}

/// What one change did to one hide.
#[derive(Serialize, Deserialize)]
pub struct Step {
    id: String,
    /// None if the change added it.
    before: Option<Facts>,
    after: Facts,
}

impl Shop {
    /// Only available hides can be edited.
    pub fn edit_hides(&self, ids: &[String], edit: &HideEdit) -> Result<()> {
        self.write(|| {
            let edit = self.checked(edit)?;
            let steps = ids.iter().map(|id| self.apply(self.hide_record(id)?, &edit));
            self.remember("editing", steps.filter_map(Result::transpose).collect::<Result<_>>()?)
        })
    }

    /// Takes available hides out of the stock. Their records stay.
    pub fn write_off(&self, ids: &[String]) -> Result<()> {
        self.move_hides(ids, "writing off", HideState::WrittenOff, HideRecord::expect_available)
    }

    /// Puts hides that were written off back in stock, however long ago and by whom.
    pub fn restore_hides(&self, ids: &[String]) -> Result<()> {
        self.move_hides(ids, "restoring", HideState::Available, |record| match record.state {
            HideState::WrittenOff => Ok(()),
            state => refuse(format!("hide {} is {state}", record.id), "name one that is written off"),
        })
    }

    /// Undoes this user's last change to the stock, and says what that was: "writing off H-12".
    pub fn undo(&self) -> Result<String> {
        self.write(|| {
            let sql = "SELECT number, description, steps FROM changes WHERE user = ? ORDER BY 1 DESC LIMIT 1";
            let last =
                self.rows(sql, [user()], |row| Ok((row.get(0)?, row.get(1)?, from_json(row, 2)?)))?.pop();
            let Some((number, description, steps)): Option<(i64, String, Vec<Step>)> = last else {
                return refuse("you have no change to the stock to undo", "edit the hides instead");
            };
            self.execute("DELETE FROM changes WHERE number = ?", [number])?;
            for step in &steps {
                let now = self.find_hide(&step.id)?;
                if let Some(reserved) = now.as_ref().filter(|now| now.state == HideState::Reserved) {
                    reserved.expect_available()?;
                }
                if now.map(Facts::from).as_ref() != Some(&step.after) {
                    // The transaction goes through, so that this change no longer hides the earlier ones.
                    let problem = format!("{description} cannot be undone: {} has changed since", step.id);
                    return Ok(refuse(problem, "edit the hide; to undo again undoes the change before"));
                }
            }
            steps.iter().try_for_each(|step| self.revert(step))?;
            Ok(Ok(description))
        })?
    }

    fn move_hides(
        &self,
        ids: &[String],
        verb: &str,
        state: HideState,
        check: impl Fn(&HideRecord) -> Result<()>,
    ) -> Result<()> {
        self.write(|| {
            let mut steps = Vec::new();
            for record in self.named_hides(ids)? {
                check(&record)?;
                self.set_facts(&record.id, &Facts { state, ..record.clone().into() })?;
                steps.push(self.step(&record.id.clone(), Some(record))?);
            }
            self.remember(verb, steps)
        })
    }

    /// Each once, however often it is named.
    pub(in crate::shop) fn named_hides(&self, ids: &[String]) -> Result<Vec<HideRecord>> {
        let mut seen = std::collections::HashSet::new();
        ids.iter().filter(|id| seen.insert(key(id))).map(|id| self.hide_record(id)).collect()
    }

    /// With values in range, and names spelt as the stock spells them.
    pub(super) fn checked(&self, edit: &HideEdit) -> Result<HideEdit> {
        let spelt = |column, name: &Option<Option<String>>| -> Result<_> {
            let Some(Some(name)) = name else { return Ok(name.clone()) };
            let Some(name) = tidy_name(column, name)? else { return Ok(Some(None)) };
            let sql = format!("SELECT DISTINCT {column} FROM hides WHERE {column} IS NOT NULL");
            let known: Vec<String> = self.rows(&sql, [], |row| row.get(0))?;
            Ok(Some(known.into_iter().find(|known| same_name(Some(known), Some(&name))).or(Some(name))))
        };
        check_numbers(edit)?;
        Ok(HideEdit { leather: spelt("leather", &edit.leather)?, lot: spelt("lot", &edit.lot)?, ..*edit })
    }

    /// None if the edit changes nothing.
    pub(super) fn apply(&self, record: HideRecord, edit: &HideEdit) -> Result<Option<Step>> {
        let (old, edit) = (Facts::from(record.clone()), edit.clone());
        let new = Facts {
            leather: edit.leather.unwrap_or(old.leather.clone()),
            lot: edit.lot.unwrap_or(old.lot.clone()),
            price: edit.price.unwrap_or(old.price),
            backbone: edit.backbone.unwrap_or(old.backbone),
            ..old
        };
        if new == old {
            return Ok(None);
        }
        record.expect_available()?;
        self.set_facts(&record.id, &new)?;
        Ok(Some(Step { id: record.id, before: Some(old), after: new }))
    }

    /// From `before` to what the hide is now.
    pub(in crate::shop) fn step(&self, id: &str, before: Option<HideRecord>) -> Result<Step> {
        Ok(Step { id: id.into(), before: before.map(Facts::from), after: self.hide_record(id)?.into() })
    }

    pub(in crate::shop) fn remember(&self, verb: &str, steps: Vec<Step>) -> Result<()> {
        let description = match &steps[..] {
            [] => return Ok(()),
            [only] => format!("{verb} {}", only.id),
            _ => format!("{verb} {} hides", steps.len()),
        };
        let sql = "INSERT INTO changes (user, description, steps) VALUES (?, ?, ?)";
        self.execute(sql, params![user(), description, to_json(&steps)])?;
        let sql = "DELETE FROM changes WHERE number IN
                   (SELECT number FROM changes WHERE user = ? ORDER BY 1 DESC LIMIT -1 OFFSET ?)";
        self.execute(sql, [user(), UNDO_DEPTH])
    }

    fn revert(&self, Step { id, before, after }: &Step) -> Result<()> {
        let Some(before) = before else { return self.execute("DELETE FROM hides WHERE key = ?", [key(id)]) };
        if before.flaws != after.flaws {
            let mut hide = self.hide(id)?;
            hide.flaws.truncate(before.flaws as usize);
            self.store_flaws(&hide)?;
        }
        self.set_facts(id, before)
    }

    fn set_facts(&self, id: &str, facts: &Facts) -> Result<()> {
        self.execute(
            "UPDATE hides SET leather = ?, lot = ?, price = ?, backbone = ?, state = ? WHERE key = ?",
            params![facts.leather, facts.lot, facts.price, facts.backbone, facts.state.to_string(), key(id)],
        )
    }
}

fn user() -> u32 {
    rustix::process::getuid().as_raw()
}

pub fn check_numbers(edit: &HideEdit) -> Result<(), InputError> {
    for (name, value, range) in
        [("price", edit.price, 0.0..=1e9), ("backbone", edit.backbone, -360.0..=360.0)]
    {
        if let Some(value) = value.flatten().filter(|value| !range.contains(value)) {
            let fix = format!("give a number from {} to {}", range.start(), range.end());
            return Err(InputError::new(format!("`{name}` cannot be {value}"), fix));
        }
    }
    Ok(())
}

/// One printable line with single spaces, or None if that is empty.
pub fn tidy_name(field: &str, name: &str) -> Result<Option<String>, InputError> {
    let name = text::printable(&name.split_whitespace().collect::<Vec<_>>().join(" "));
    if name.chars().count() > limits::NAME_CHARACTERS {
        let problem = format!("`{field}` is past the limit of {} characters", limits::NAME_CHARACTERS);
        return Err(InputError::new(problem, "shorten it"));
    }
    Ok(Some(name).filter(|name| !name.is_empty()))
}

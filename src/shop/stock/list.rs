//! Hide lists, in and out as CSV.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::changes::check_numbers;
use super::records::key;
use super::{Added, Entry, HideEdit, HideRecord, intake, tidy_name};
use crate::error::InputError;
use crate::model::ImportSettings;
use crate::shop::spreadsheet::{self, date_cell, number_cell, text_cell};
use crate::shop::{Result, Shop, ShopError, folder};
use crate::text;

const COLUMNS: [&str; 12] = [
    "id", "leather", "lot", "price", "backbone", "state", "area_mm2", "flaws", "parent", "job", "added",
    "file",
];

#[derive(Debug, Clone, Default, PartialEq)]
pub struct ListOutcome {
    pub added: Added,
    /// How many hides of the stock the list changed.
    pub edited: usize,
}

pub fn hides_csv(hides: &[HideRecord]) -> String {
    let cells = |hide: &HideRecord| {
        [
            text_cell(Some(&hide.id)),
            text_cell(hide.leather.as_deref()),
            text_cell(hide.lot.as_deref()),
            number_cell(hide.price, 2),
            number_cell(hide.backbone, 2),
            hide.state.to_string(),
            number_cell(Some(hide.area), 0),
            hide.flaws.to_string(),
            text_cell(hide.parent.as_deref()),
            hide.job.map(|job| job.to_string()).unwrap_or_default(),
            date_cell(hide.added_at),
            text_cell(hide.file.as_deref()),
        ]
    };
    spreadsheet::write(COLUMNS, hides.iter().map(cells))
}

struct Line {
    number: usize,
    edit: HideEdit,
    subject: Subject,
}

enum Subject {
    Known(String),
    New(Vec<Entry>),
}

impl Shop {
    /// A row whose `id` is in the shop edits that hide; any other adds the hide in its `file`. All or nothing.
    pub fn import_hides(&self, list: &Path, same_shape: bool) -> Result<ListOutcome> {
        let mut outcome = ListOutcome::default();
        let lines = self.read_list(list, &mut outcome.added.warnings)?;
        self.write(|| {
            let mut steps = Vec::new();
            // Looking a name up reads the whole stock, and most rows share theirs.
            let mut spellings = HashMap::new();
            for Line { number, mut edit, subject } in lines {
                let names = (edit.leather.clone(), edit.lot.clone());
                if !spellings.contains_key(&names) {
                    spellings.insert(names.clone(), self.checked(&edit)?);
                }
                (edit.leather, edit.lot) = (spellings[&names].leather.clone(), spellings[&names].lot.clone());
                match subject {
                    Subject::Known(id) => {
                        let record = self.hide_record(&id)?;
                        keep_if_only_rounded(&mut edit.price, record.price);
                        keep_if_only_rounded(&mut edit.backbone, record.backbone);
                        let step = self.apply(record, &edit).map_err(placed(list, number))?;
                        outcome.edited += usize::from(step.is_some());
                        steps.extend(step);
                    }
                    Subject::New(entries) => {
                        for entry in entries {
                            let step = self.take_in(entry, &edit, same_shape, &mut outcome.added)?;
                            steps.push(step.map_err(|error| error.in_file(list).at_line(number))?);
                        }
                    }
                }
            }
            self.remember("importing", steps)?;
            Ok(outcome)
        })
    }

    fn read_list(&self, list: &Path, warnings: &mut Vec<String>) -> Result<Vec<Line>> {
        let text = text::decode(&text::read_bytes(list)?, None);
        let sheet = spreadsheet::read(&text, &["id", "file"]).map_err(|error| error.in_file(list))?;
        if sheet.rows.is_empty() {
            return Err(InputError::new("lists no hides", "add a row for each").in_file(list).into());
        }
        let unknown =
            sheet.header.iter().filter(|name| !name.is_empty() && !COLUMNS.contains(&name.as_str()));
        warnings.extend(unknown.map(|name| format!("{}: the column \"{name}\" is ignored", list.display())));
        let settings = folder::settings(&self.folder)?.import;
        let (mut lines, mut seen) = (Vec::new(), HashSet::new());
        for (number, cells) in &sheet.rows {
            let cell = |name: &str| Some(&*cells[sheet.header.iter().position(|column| column == name)?]);
            let mut read_line = || -> Result<Option<Line>> {
                let edit = read_edit(cell)?;
                let id = tidy_name("id", &cell("id").unwrap_or_default().replace(',', " "))?;
                if let Some(id) = id.as_ref().filter(|id| !seen.insert(key(id))) {
                    return Err(
                        InputError::new(format!("hide {id} is listed twice"), "remove one row").into()
                    );
                }
                let known = id.as_deref().map(|id| self.find_hide(id)).transpose()?.flatten();
                let is_gone = ["cut", "written off"].contains(&&*key(cell("state").unwrap_or_default()));
                let subject = match known {
                    Some(record) => Subject::Known(record.id),
                    None if is_gone => return Ok(None),
                    None => Subject::New(read_drawing(list, id, cell("file"), &settings, warnings)?),
                };
                Ok(Some(Line { number: *number, edit, subject }))
            };
            lines.extend(read_line().map_err(placed(list, *number))?);
        }
        Ok(lines)
    }
}

fn read_edit<'a>(cell: impl Fn(&str) -> Option<&'a str>) -> Result<HideEdit, InputError> {
    let name = |column| cell(column).map(|text| tidy_name(column, text)).transpose();
    let number = |column| {
        let filled = |text: &str| (!text.is_empty()).then(|| spreadsheet::number(column, text)).transpose();
        cell(column).map(filled).transpose()
    };
    let edit = HideEdit {
        leather: name("leather")?,
        lot: name("lot")?,
        price: number("price")?,
        backbone: number("backbone")?,
    };
    check_numbers(&edit).map(|()| edit)
}

fn read_drawing(
    list: &Path,
    id: Option<String>,
    file: Option<&str>,
    settings: &ImportSettings,
    warnings: &mut Vec<String>,
) -> Result<Vec<Entry>, InputError> {
    let Some(file) = file.filter(|file| !file.is_empty()) else {
        let hide = id.map_or("a row with no id".into(), |id| format!("hide {id}"));
        let problem = format!("{hide} is not in the shop, and has no `file`");
        return Err(InputError::new(problem, "correct the id, or name its drawing in a column `file`"));
    };
    let file = list.with_file_name("").join(file.replace('\\', "/"));
    let (mut entries, notes) = intake::read(&file, settings)?;
    warnings.extend(notes);
    match (id, &mut entries[..]) {
        (None, _) => {}
        (Some(id), [only]) => only.hide.id = id,
        (Some(id), _) => entries.retain(|entry| key(&entry.hide.id) == key(&id)),
    }
    if entries.is_empty() {
        let problem = format!("{} holds several hides, and none has this id", file.display());
        return Err(InputError::new(problem, "leave the id empty to add them all"));
    }
    Ok(entries)
}

/// A list that went out with two decimals and comes back untouched changes nothing.
fn keep_if_only_rounded(listed: &mut Option<Option<f64>>, stored: Option<f64>) {
    listed.take_if(|listed| number_cell(*listed, 2) == number_cell(stored, 2));
}

fn placed(list: &Path, line: usize) -> impl Fn(ShopError) -> ShopError {
    move |error| match error {
        ShopError::Refused(error) if error.file.is_none() => error.in_file(list).at_line(line).into(),
        other => other,
    }
}

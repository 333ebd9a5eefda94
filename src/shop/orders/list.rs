//! Lists of orders, as an ERP or a spreadsheet saves them.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::dates::{DayPlace, day_place, read_date_as};
use super::{ModelCache, OrderKey, TakenOrder, read_size_run};
use crate::error::InputError;
use crate::limits;
use crate::shop::error::refuse;
use crate::shop::queue::ReadOrder;
use crate::shop::spreadsheet::{self, Sheet, placed};
use crate::shop::stock::{key, tidy_name};
use crate::shop::{JobNumber, Result, Shop, ShopError, Submission, folded};

const COLUMNS: [&str; 6] = ["order", "model", "count", "leather", "size", "due"];
const OTHER_NAMES: [(&str, &str); 16] = [
    ("order no", "order"),
    ("order number", "order"),
    ("order id", "order"),
    ("order #", "order"),
    ("product", "model"),
    ("article", "model"),
    ("style", "model"),
    ("quantity", "count"),
    ("qty", "count"),
    ("pairs", "count"),
    ("material", "leather"),
    ("sizes", "size"),
    ("due date", "due"),
    ("duedate", "due"),
    ("delivery date", "due"),
    ("deadline", "due"),
];

/// What a list of orders added to the queue.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct ImportedOrders {
    pub queued: Vec<JobNumber>,
    /// How many of its orders the shop had taken before.
    pub known: usize,
    pub warnings: Vec<String>,
}

impl Shop {
    /// Queues a job for each model of each order that the shop has not taken before. All or nothing.
    pub fn import_orders(&self, list: &Path) -> Result<ImportedOrders> {
        let mut sheet = spreadsheet::load(list, &["order", "model"], &OTHER_NAMES)?;
        let mut imported =
            ImportedOrders { warnings: sheet.ignored_columns(list, &COLUMNS), ..ImportedOrders::default() };
        if let Some(&(line, _)) = sheet.rows.last().filter(|(_, row)| is_total(&sheet, row)) {
            sheet.rows.pop();
            imported.warnings.push(format!("{}:{line}: the row of totals is passed over", list.display()));
        }
        let orders = self.orders_in(list, &sheet)?;
        let in_list = |line: usize| {
            move |error| match error {
                ShopError::Refused(InputError { file: Some(file), problem, fix, .. }) => {
                    InputError::new(format!("{}: {problem}", file.display()), fix)
                        .in_file(list)
                        .at_line(line)
                        .into()
                }
                other => placed(list, line)(other),
            }
        };
        let mut models = ModelCache::default();
        let read =
            orders.iter().map(|(line, order)| self.read_order(order, &mut models).map_err(in_list(*line)));
        let read: Vec<ReadOrder> = read.collect::<Result<_>>()?;
        let mut listed = HashSet::new();
        for ((line, order), key) in
            orders.iter().zip(&read).filter_map(|(order, read)| Some((order, read.key.clone()?)))
        {
            if !listed.insert(key) {
                let problem = format!(
                    "order {} has this model in this leather twice",
                    order.order.as_deref().unwrap_or_default()
                );
                return Err(InputError::new(problem, "write the leather alike in all its rows")
                    .in_file(list)
                    .at_line(*line)
                    .into());
            }
        }
        self.write(|| {
            for ((line, order), read) in orders.iter().zip(read) {
                for warning in
                    self.import_order(order, read, &listed, &mut imported).map_err(in_list(*line))?
                {
                    if !imported.warnings.iter().any(|known| known.ends_with(&warning)) {
                        imported.warnings.push(format!("{}:{line}: {warning}", list.display()));
                    }
                }
            }
            Ok(imported)
        })
    }

    /// Gives the order's warnings. `listed` is all the orders of its list.
    fn import_order(
        &self,
        order: &Submission,
        mut read: ReadOrder,
        listed: &HashSet<OrderKey>,
        imported: &mut ImportedOrders,
    ) -> Result<Vec<String>> {
        // An order that was taken in a leather which the list no longer has it in is this one, changed.
        let is_this =
            |taken: &TakenOrder| Some(&taken.key) == read.key.as_ref() || !listed.contains(&taken.key);
        let alike = read.key.as_ref().map(|key| self.orders_like(key)).transpose()?.unwrap_or_default();
        if let Some(TakenOrder { key, job, amount }) = alike.into_iter().find(is_this) {
            imported.known += 1;
            let changed = match order.due {
                _ if read.key.as_ref() != Some(&key) => format!("in leather \"{}\"", key.leather),
                _ if amount != order.amount() => format!("with a count of {amount}, not {}", order.amount()),
                Some(due) if Some(due) != self.job_record(job)?.due => {
                    "with another due date, which `hidenest jobs due` changes".into()
                }
                _ => return Ok(Vec::new()),
            };
            let name = order.order.as_deref().unwrap_or_default();
            return Ok(vec![format!("order {name} is left as it is: it was taken as job {job}, {changed}")]);
        }
        let mut stored = self.bind(&mut read, &[])?;
        match (self.expect_leather(&stored), stored.job.leather.take()) {
            // The leather of a new order may well be still to buy.
            (Err(ShopError::Refused(unknown)), Some(leather)) => {
                read.warnings.push(format!("{}; {}", unknown.problem, unknown.fix));
                stored.job.leather = Some(leather);
            }
            (outcome, leather) => outcome.map(|()| stored.job.leather = leather)?,
        }
        imported.queued.push(self.take_order(order, &read, stored)?);
        Ok(read.warnings)
    }

    /// The orders of a list, each with its first line. Rows that differ only in size make one size run.
    fn orders_in(&self, list: &Path, sheet: &Sheet) -> Result<Vec<(usize, Submission)>> {
        if let Some(missing) =
            COLUMNS[..3].iter().find(|column| !sheet.header.iter().any(|name| name == *column))
        {
            let fix = "name the columns order, model and count, and if wanted leather, size and due";
            return Err(InputError::new(format!("has no column `{missing}`"), fix).in_file(list).into());
        }
        if sheet.rows.is_empty() {
            return Err(InputError::new("lists no orders", "add a row for each").in_file(list).into());
        }
        let (models, days) =
            (self.job_files()?, day_place(sheet.rows.iter().filter_map(|(_, row)| sheet.cell(row, "due"))));
        let (mut orders, mut places) = (Vec::<(usize, Submission)>::new(), HashMap::new());
        for (line, row) in &sheet.rows {
            let mut add_row = || -> Result<()> {
                let order = read_row(|column| sheet.cell(row, column).unwrap_or_default(), &models, days)?;
                let names = [&order.order, &order.leather].map(|name| name.as_deref().map(folded));
                let place = *places.entry((names, order.files.clone())).or_insert(orders.len());
                let Some((first, known)) = orders.get_mut(place) else {
                    if orders.len() == limits::LIST_ORDERS {
                        return refuse(
                            format!("the list is past the limit of {} orders", limits::LIST_ORDERS),
                            "split it",
                        );
                    }
                    orders.push((*line, order));
                    return Ok(());
                };
                let is_new =
                    |(size, _): &(String, usize)| known.sizes.iter().all(|(own, _)| key(own) != key(size));
                if known.sizes.is_empty() || order.sizes.is_empty() || !order.sizes.iter().all(is_new) {
                    let problem = format!(
                        "order {} has this model on line {first} too",
                        order.order.unwrap_or_default()
                    );
                    return refuse(problem, "remove one row, or add their counts up in one");
                }
                known.sizes.extend(order.sizes);
                known.due = known.due.into_iter().chain(order.due).min();
                Ok(())
            };
            add_row().map_err(placed(list, *line))?;
        }
        Ok(orders)
    }
}

/// Whether a row sums up the others: it names no model, and its first word says so.
fn is_total(sheet: &Sheet, row: &[String]) -> bool {
    let first = row.iter().find(|cell| !cell.is_empty()).map(|cell| key(cell)).unwrap_or_default();
    sheet.cell(row, "model") == Some("")
        && ["total", "totals", "grand total", "sum"].contains(&first.trim_end_matches(':'))
}

fn read_row<'a>(
    cell: impl Fn(&str) -> &'a str,
    models: &[PathBuf],
    days: Option<DayPlace>,
) -> Result<Submission> {
    let Some(order) = tidy_name("order", cell("order"))? else {
        return refuse(
            "the row has no `order`",
            "give it the order's name or number, by which it is known again",
        );
    };
    let count = || -> Result<usize> {
        match spreadsheet::number("count", cell("count")) {
            Ok(count) if count.fract() == 0.0 && (1.0..=limits::PIECES as f64).contains(&count) => {
                Ok(count as usize)
            }
            _ => refuse(
                format!("count \"{}\" cannot be ordered", cell("count")),
                format!("write a whole number from 1 to {}, with no thousands mark", limits::PIECES),
            ),
        }
    };
    let (count, sizes) = match cell("size") {
        "" => (Some(count()?), Vec::new()),
        run if run.contains(['=', ':']) => {
            let sizes = read_size_run(run)?;
            let total = sizes.iter().fold(0usize, |total, (_, each)| total.saturating_add(*each));
            if !cell("count").is_empty() && count()? != total {
                return refuse(
                    format!("the sizes add up to {total}, not to the count"),
                    "correct one of them, or leave the count empty",
                );
            }
            (None, sizes)
        }
        // A spreadsheet may write the half size 8.5 with a decimal comma.
        size => (
            None,
            vec![(
                if size.replace(',', ".").parse::<f64>().is_ok() {
                    size.replace(',', ".")
                } else {
                    size.into()
                },
                count()?,
            )],
        ),
    };
    Ok(Submission {
        files: vec![model_named(cell("model"), models)?],
        count,
        sizes,
        leather: tidy_name("leather", cell("leather"))?,
        due: Some(cell("due"))
            .filter(|due| !due.is_empty())
            .map(|due| read_date_as(due, days))
            .transpose()?,
        order: Some(order),
        ..Submission::default()
    })
}

/// The job file of this name in any letter case. Failing that, spaces, dashes and underscores count alike.
fn model_named(name: &str, models: &[PathBuf]) -> Result<PathBuf> {
    let stem = |file: &PathBuf| file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let (wanted, loose) = (folded(name), |name: &str| folded(name).replace([' ', '_'], "-"));
    let wanted = wanted.strip_suffix(".toml").unwrap_or(&wanted);
    let exact = models
        .iter()
        .find(|file| stem(file) == name)
        .or_else(|| models.iter().find(|file| folded(&stem(file)) == wanted));
    if let Some(file) = exact.or_else(|| models.iter().find(|file| loose(&stem(file)) == loose(wanted))) {
        return Ok(file.clone());
    }
    let mut known: Vec<String> = models.iter().map(stem).collect();
    known.sort_by_key(|model| {
        strsim::levenshtein(&key(model), &wanted.chars().take(limits::NAME_CHARACTERS).collect::<String>())
    });
    known.truncate(8);
    let fix = if known.is_empty() {
        "make its job file with `hidenest jobs new`".into()
    } else {
        format!("name one of: {}", known.join(", "))
    };
    refuse(format!("the shop's jobs/ folder has no model \"{name}\""), fix)
}

//! A job file as a model: the pieces of one product, multiplied by a count or a size run.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use toml_edit::{DocumentMut, Item as Toml, TableLike, Value, value};

use crate::config::{self, LoadedJob};
use crate::error::InputError;
use crate::geometry::Ring;
use crate::model::{HideKind, ImportSettings, Item};
use crate::shop::error::refuse;
use crate::shop::stock::key;
use crate::shop::{Result, Shop, folder};
use crate::{import, limits};

/// The models that were read for one list of orders, by file and size.
#[derive(Default)]
pub struct ModelCache(HashMap<(PathBuf, Option<String>), LoadedJob>);

/// Reads "38=4, 40=8", or the same with colons, semicolons or spaces.
pub fn read_size_run(text: &str) -> Result<Vec<(String, usize)>, InputError> {
    let refuse = || {
        InputError::new(
            format!("\"{text}\" is not a size run"),
            "write how many of each size, as in 38=4,40=8",
        )
    };
    let tight = text.split(['=', ':']).map(str::trim).collect::<Vec<_>>().join("=");
    let entries = tight.split([',', ';', ' ']).filter(|entry| !entry.is_empty());
    let entry = |entry: &str| {
        let (size, count) = entry.split_once('=').filter(|(size, _)| !size.is_empty()).ok_or_else(refuse)?;
        Ok((size.to_owned(), count.parse().map_err(|_| refuse())?))
    };
    let run: Vec<_> = entries.map(entry).collect::<Result<_, InputError>>()?;
    if run.is_empty() { Err(refuse()) } else { Ok(run) }
}

/// The sizes of a drawing in which a piece comes in several, numbers in their order. Any other drawing gives none.
pub fn sizes_in(drawing: &Path, settings: &ImportSettings) -> Vec<String> {
    let found = import::read_patterns(drawing, settings).map(|imported| imported.found).unwrap_or_default();
    let (mut sizes, mut size_by_name, mut is_graded) = (Vec::<String>::new(), HashMap::new(), false);
    for (name, size) in found.iter().filter_map(|drawn| Some((&drawn.name, drawn.size.as_ref()?))) {
        is_graded |= *size_by_name.entry(name).or_insert(size) != size;
        sizes.extend(sizes.iter().all(|known| key(known) != key(size)).then(|| size.clone()));
    }
    if sizes.iter().all(|size| size.parse::<f64>().is_ok()) {
        sizes.sort_by(|a, b| a.parse().unwrap_or(0.0f64).total_cmp(&b.parse().unwrap_or(0.0)));
    }
    if is_graded { sizes } else { Vec::new() }
}

/// The `[[pieces]]` of a job file, each with the sizes of its drawing.
fn entries<'a>(
    job: &'a mut DocumentMut,
    file: &Path,
    settings: &ImportSettings,
) -> Vec<(&'a mut dyn TableLike, Vec<String>)> {
    let tables: Vec<&mut dyn TableLike> = match job.get_mut("pieces") {
        Some(Toml::ArrayOfTables(tables)) => tables.iter_mut().map(|table| table as _).collect(),
        Some(Toml::Value(Value::Array(tables))) => {
            tables.iter_mut().filter_map(|table| Some(table.as_inline_table_mut()? as _)).collect()
        }
        _ => Vec::new(),
    };
    let mut read: HashMap<PathBuf, Vec<String>> = HashMap::new();
    let with_sizes = |table: &'a mut dyn TableLike| {
        let drawing = file
            .with_file_name("")
            .join(table.get("file").and_then(Toml::as_str).unwrap_or_default().replace('\\', "/"));
        let sizes = read.entry(drawing).or_insert_with_key(|drawing| sizes_in(drawing, settings)).clone();
        (table, sizes)
    };
    tables.into_iter().map(with_sizes).collect()
}

impl Shop {
    /// The sizes that a model can be ordered in. A model with none gives an empty list.
    pub fn model_sizes(&self, file: &Path) -> Result<Vec<String>> {
        let Ok(mut job) = self.job_text(file)?.parse::<DocumentMut>() else { return Ok(Vec::new()) };
        let mut graded = entries(&mut job, file, &self.settings.import)
            .into_iter()
            .map(|(_, sizes)| sizes)
            .filter(|sizes| !sizes.is_empty());
        let mut sizes = graded.next().unwrap_or_default();
        graded.for_each(|own| sizes.retain(|size| own.iter().any(|own| key(own) == key(size))));
        Ok(sizes)
    }

    /// The model's job for `count` products, or for `count` times a size run. Fillers are not multiplied.
    pub(in crate::shop) fn load_products(
        &self,
        file: &Path,
        count: Option<usize>,
        sizes: &[(String, usize)],
        models: &mut ModelCache,
    ) -> Result<LoadedJob> {
        let count = count.unwrap_or(1);
        let mut counts = sizes.iter().map(|&(_, each)| each).chain([count]);
        if let Some(wrong) = counts.find(|count| !(1..=limits::PIECES).contains(count)) {
            return refuse(
                format!("a count cannot be {wrong}"),
                format!("order from 1 to {}", limits::PIECES),
            );
        }
        if let Some((_, (twice, _))) = sizes
            .iter()
            .enumerate()
            .find(|(index, (size, _))| sizes[..*index].iter().any(|(earlier, _)| key(earlier) == key(size)))
        {
            return refuse(format!("size {twice} is named twice"), "give each size one count");
        }
        let mut loaded = self.load_model(file, sizes.first().map(|(size, _)| &**size), models)?;
        let (mut ordered, fillers): (Vec<Item>, Vec<Item>) =
            loaded.job.items.iter().cloned().partition(|item| !item.filler);
        if sizes.is_empty() {
            loaded.job.items.iter_mut().filter(|item| !item.filler).for_each(|item| item.quantity *= count);
        } else {
            ordered.clear();
            for (size, each) in sizes {
                for item in self
                    .load_model(file, Some(size), models)?
                    .job
                    .items
                    .into_iter()
                    .filter(|item| !item.filler)
                {
                    let in_size = |name: &str| format!("{name} {size}");
                    let (name, together) = (in_size(&item.name), item.together.as_deref().map(in_size));
                    ordered.push(Item { name, together, quantity: item.quantity * each * count, ..item });
                }
            }
            loaded.job.items = [ordered, fillers].concat();
        }
        // A roll was made long enough for one product. Larger sizes than the first may take twice as much.
        let products = (count * sizes.iter().map(|(_, each)| 2 * each).sum::<usize>().max(1)) as f64;
        for roll in loaded.job.hides.iter_mut().filter(|hide| hide.form == HideKind::Roll) {
            let bounds = roll.outline.bounds();
            roll.outline = Ring::rectangle(bounds.width() * products, bounds.height());
            roll.stock.price = roll.stock.price.map(|price| price * products);
        }
        config::check_job(&loaded.job).map_err(|error| error.in_file(file))?;
        Ok(loaded)
    }

    /// The job as its file has it, or one product in one size.
    fn load_model(&self, file: &Path, size: Option<&str>, models: &mut ModelCache) -> Result<LoadedJob> {
        let name = (file.to_owned(), size.map(key));
        if let Some(known) = models.0.get(&name) {
            return Ok(known.clone());
        }
        let loaded = match size
            .map(|size| Ok::<_, crate::shop::ShopError>((size, self.job_text(file)?.parse::<DocumentMut>())))
            .transpose()?
        {
            Some((size, Ok(mut job))) => {
                let settings = folder::settings(&self.folder)?;
                let mut graded = entries(&mut job, file, &settings.import);
                graded.retain(|(_, sizes)| !sizes.is_empty());
                if graded.is_empty() {
                    let problem =
                        format!("size {size} is ordered, but none of its patterns comes in several sizes");
                    return Err(InputError::new(problem, "order it by a count alone").in_file(file).into());
                }
                for (entry, _) in graded {
                    entry.remove("sizes");
                    entry.insert("size", value(size));
                }
                config::parse_job(&job.to_string(), file, &settings)?
            }
            // A file that is no TOML gets its error here.
            _ => self.load_job_file(file)?,
        };
        models.0.insert(name, loaded.clone());
        Ok(loaded)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_run_is_read_as_people_write_it() {
        for text in ["38=4,8.5=12", "38 = 4, 8.5 = 12", "38:4; 8.5:12", " 38=4 8.5=12,"] {
            assert_eq!(read_size_run(text).unwrap(), [("38".into(), 4), ("8.5".into(), 12)], "{text}");
        }
        for text in ["", "38", "38=", "=4", "38=-1", "38=4=5", "38=1.5"] {
            assert!(read_size_run(text).is_err(), "{text}");
        }
    }
}

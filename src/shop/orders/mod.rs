//! Orders as a shop gets them: a model, a count or a size run, a leather and a due date.

mod dates;
mod due;
mod list;
mod models;
mod rush;

pub use dates::{read_date, today};
pub use models::{ModelCache, read_size_run, sizes_in};

use std::path::Path;

use rusqlite::params;

use super::queue::{ReadOrder, StoredJob};
use super::stock::key;
use super::{JobNumber, Result, Shop, Submission};

impl Submission {
    /// The model's name: its file's name without the ending.
    fn model(&self) -> String {
        let stem = |file: &Path| file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        self.files.iter().map(|file| stem(file)).collect::<Vec<_>>().join(" + ")
    }

    /// How much is ordered, in words that are the same whenever the amount is.
    fn amount(&self) -> String {
        let count = self.count.unwrap_or(1);
        let mut sizes: Vec<String> =
            self.sizes.iter().map(|(size, each)| format!("{}={}", key(size), each * count)).collect();
        sizes.sort();
        if sizes.is_empty() { count.to_string() } else { sizes.join(", ") }
    }

    /// The name, model and leather by which a named order is known again.
    fn identity(&self, stored: &StoredJob) -> Option<[String; 3]> {
        let name =
            self.order.as_ref().filter(|name| !name.trim().is_empty()).map(|_| key(&stored.job.name))?;
        Some([name, key(&self.model()), key(stored.job.leather.as_deref().unwrap_or_default())])
    }
}

impl Shop {
    /// The job that took this order already, and the amount that it was taken with.
    pub(super) fn known_order(
        &self,
        submission: &Submission,
        stored: &StoredJob,
    ) -> Result<Option<(JobNumber, String)>> {
        let Some(identity) = submission.identity(stored) else { return Ok(None) };
        let sql = "SELECT job, amount FROM orders WHERE (name, model, leather) = (?, ?, ?)";
        Ok(self.rows(sql, identity, |row| Ok((row.get(0)?, row.get(1)?)))?.pop())
    }

    /// Queues the order's job, and notes the order as taken.
    pub(super) fn take_order(
        &self,
        submission: &Submission,
        read: &ReadOrder,
        stored: StoredJob,
    ) -> Result<JobNumber> {
        for hide in &read.redrawn {
            self.store_shape(hide)?;
            self.log(format!("hide {} is stocked as a job draws it", hide.id));
        }
        let identity = submission.identity(&stored);
        let number = self.enqueue(stored, read.seconds)?;
        self.execute("UPDATE jobs SET model = ? WHERE number = ?", params![submission.model(), number])?;
        if let Some([name, model, leather]) = identity {
            self.execute(
                "INSERT INTO orders VALUES (?, ?, ?, ?, ?)",
                params![name, model, leather, submission.amount(), number],
            )?;
        }
        Ok(number)
    }
}

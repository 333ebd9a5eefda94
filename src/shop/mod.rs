//! The stock of hides and the queue of jobs. Each action of the app or of a script is one call on [`Shop`],
//! and one transaction: it happens whole or not at all.

mod backup;
mod database;
mod error;
mod folder;
mod history;
mod job_files;
mod queue;
mod spreadsheet;
mod stock;
mod worker;

pub use error::ShopError;
pub use history::{Grouping, HistoryRow, history_csv};
pub use queue::{
    FlawOutcome, JobNumber, JobRecord, JobSnapshot, JobState, Quote, Submission, Submitted, round_flaw,
};
pub use spreadsheet::number as read_number;
pub use stock::{Added, HideEdit, HideRecord, HideState, Intake, hides_csv, long_axis};
pub use worker::{Live, Worker, WorkerControl};

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use crate::model::Settings;

type Result<T, E = ShopError> = std::result::Result<T, E>;

/// One connection to a shop. Any number of threads and processes may each open their own.
pub struct Shop {
    folder: PathBuf,
    settings: Settings,
    database: rusqlite::Connection,
    /// Of the transaction in hand.
    markers: RefCell<Vec<queue::Marker>>,
    last_live: RefCell<Option<worker::SeenLive>>,
}

impl Shop {
    pub fn open(folder: &Path) -> Result<Self> {
        let folder = folder::enter(folder)?;
        let shop = Self {
            database: database::open(&folder.join(folder::DATABASE))?,
            settings: folder::settings(&folder)?,
            folder,
            markers: RefCell::default(),
            last_live: RefCell::default(),
        };
        shop.migrate()?;
        shop.make_folders()?;
        shop.mend_cut_files();
        Ok(shop)
    }

    /// Absolute.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// As they were when the shop was opened.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }
}

/// Ids, leathers and lots are one whatever their letter case.
pub fn same_name(first: Option<&str>, second: Option<&str>) -> bool {
    first.map(str::to_lowercase) == second.map(str::to_lowercase)
}

#[cfg(test)]
mod tests;

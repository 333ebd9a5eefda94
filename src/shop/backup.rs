//! A copy of the shop that is itself a shop.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rusqlite::Connection;
use rusqlite::backup::{Backup, StepResult};

use super::error::at;
use super::folder::{self, DATABASE, JOBS, PATTERNS, RUN, SETTINGS};
use super::queue::Marker;
use super::{JobState, Result, Shop, ShopError};
use crate::error::InputError;

impl Shop {
    /// Copies the database, settings, job files and patterns to a new folder, by default in backups/, while
    /// others work on. Gives that folder.
    pub fn backup(&self, target: Option<&Path>) -> Result<PathBuf> {
        self.check_once()?;
        let target = match target {
            Some(target) => std::path::absolute(target).map_err(at(target))?,
            None => self.next_backup(),
        };
        let refuse = |problem| Err(InputError::new(problem, "name a new folder").in_file(&target).into());
        if target.exists() && !target.read_dir().is_ok_and(|mut entries| entries.next().is_none()) {
            return refuse("is there already, and is not overwritten");
        }
        // Through a link or `..` too, or the copy would go on copying itself.
        let real = target.ancestors().find_map(|folder| folder.canonicalize().ok()).unwrap_or_default();
        let is_inside = |copied: PathBuf| target.starts_with(&copied) || real.starts_with(&copied);
        if [JOBS, PATTERNS].iter().any(|name| is_inside(self.folder.join(name))) {
            return refuse("is inside a folder that the backup copies");
        }
        let parent = target.parent().unwrap_or(&target);
        fs::create_dir_all(parent).map_err(at(parent))?;
        let staging = tempfile::Builder::new().prefix(".backup-").tempdir_in(parent).map_err(at(parent))?;
        let staged = staging.path().join("shop");
        folder::make_shared(&staged)?;
        folder::make_shared(&staged.join(RUN))?;
        self.read(|| {
            // So that the copy writes the cut files of these jobs when it is first opened.
            for job in self.jobs()?.iter().filter(|job| job.state == JobState::Nested) {
                Marker::set(&staged, job.number)?;
            }
            self.copy_database(&staged.join(DATABASE))
        })?;
        for name in [SETTINGS, JOBS, PATTERNS] {
            copy(&self.folder.join(name), &staged.join(name))?;
        }
        folder::sync(&staged)?;
        fs::rename(&staged, &target).map_err(at(&target))?;
        folder::sync(parent)?;
        Ok(target)
    }

    fn next_backup(&self) -> PathBuf {
        let time = jiff::ZonedDateTime::now().strftime("%Y-%m-%d-%H%M%S").to_string();
        let mut target = self.folder.join("backups").join(&time);
        for copy in 2.. {
            if !target.exists() {
                break;
            }
            target.set_file_name(format!("{time}-{copy}"));
        }
        target
    }

    fn copy_database(&self, file: &Path) -> Result<()> {
        // Made here, since SQLite would not let the group write it.
        File::create_new(file).map_err(at(file))?;
        let mut copy = Connection::open(file)?;
        if Backup::new(&self.database, &mut copy)?.step(-1)? != StepResult::Done {
            return Err(ShopError::Storage { problem: "the database is busy".into(), fix: "try again" });
        }
        copy.close().map_err(|(_, error)| error)?;
        folder::sync(file)
    }
}

/// A link to a file is copied as that file. A link to a folder is left out, since it may lead back here.
fn copy(from: &Path, to: &Path) -> Result<()> {
    if from.is_file() {
        fs::copy(from, to).map_err(at(from))?;
    } else if from.is_dir() && !from.is_symlink() {
        folder::make_shared(to)?;
        for entry in from.read_dir().map_err(at(from))? {
            let name = entry.map_err(at(from))?.file_name();
            copy(&from.join(&name), &to.join(&name))?;
        }
    } else {
        return Ok(());
    }
    folder::sync(to)
}

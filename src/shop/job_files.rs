//! The job files in a shop's jobs/ folder.

use std::path::{Path, PathBuf};

use toml_edit::{ArrayOfTables, DocumentMut, Table, value};

use super::error::{at, refuse};
use super::folder::{self, JOBS};
use super::stock::{files_in, tidy_name};
use super::{Result, Shop, ShopError};
use crate::config::{self, LoadedJob};
use crate::export::write_atomically;
use crate::text;

impl Shop {
    /// In order of name.
    pub fn job_files(&self) -> Result<Vec<PathBuf>> {
        let folder = self.folder.join(JOBS);
        if folder.is_dir() { files_in(&folder, &["toml"]) } else { Ok(Vec::new()) }
    }

    /// With the shop's settings as they are now.
    pub fn load_job_file(&self, file: &Path) -> Result<LoadedJob> {
        Ok(config::load_job(file, &folder::settings(&self.folder)?)?)
    }

    pub fn job_text(&self, file: &Path) -> Result<String> {
        Ok(text::decode(&text::read_bytes(file)?, None))
    }

    /// `opened` is what [`Self::job_text`] gave, or None for a new file. If the file now holds anything else,
    /// the error is [`ShopError::ChangedMeanwhile`].
    pub fn save_job_text(&self, file: &Path, opened: Option<&str>, text: &str) -> Result<()> {
        // The transaction makes two operators who save at once take turns.
        self.write(|| {
            if file.exists() && Some(&*self.job_text(file)?) != opened {
                return Err(ShopError::ChangedMeanwhile(file.into()));
            }
            let linked = file.canonicalize().unwrap_or_else(|_| file.into());
            write_atomically(&linked, text.as_bytes()).map_err(at(file))
        })
    }

    /// Writes a new job file that orders these patterns, in the quantities that they state, and gives its path.
    pub fn create_job(&self, name: &str, leather: Option<&str>, patterns: &[PathBuf]) -> Result<PathBuf> {
        let Some(name) = tidy_name("name", name)? else {
            return refuse("the job's name is empty", "give it a name");
        };
        let stem = name.chars().take(60).map(|c| if c.is_alphanumeric() { c } else { '-' });
        let file = self.folder.join(JOBS).join(stem.collect::<String>()).with_extension("toml");
        if file.exists() {
            return refuse(format!("{} is there already", file.display()), "choose another name");
        }
        let mut job = DocumentMut::new();
        job["name"] = value(name);
        if let Some(leather) = leather {
            job["leather"] = value(leather);
        }
        let mut pieces = ArrayOfTables::new();
        for pattern in patterns {
            let real = pattern.canonicalize().or_else(|_| std::path::absolute(pattern))?;
            let inside = real.strip_prefix(&self.folder).map(|inside| Path::new("..").join(inside));
            let mut piece = Table::new();
            piece["file"] = value(&*inside.as_ref().unwrap_or(&real).to_string_lossy());
            pieces.push(piece);
        }
        job["pieces"] = pieces.into();
        folder::make_shared(&self.folder.join(JOBS))?;
        config::parse_job(&job.to_string(), &file, &self.settings)?;
        self.save_job_text(&file, None, &job.to_string())?;
        Ok(file)
    }
}

//! Why the shop did not do what it was asked.

use std::io;
use std::path::{Path, PathBuf};

use rusqlite::ErrorCode;

use crate::error::InputError;
use crate::text::printable;

/// A refusal, or trouble with the disk or the database.
#[derive(Debug, thiserror::Error)]
pub enum ShopError {
    /// Bad input, or an action that the state of a hide or job forbids.
    #[error(transparent)]
    Refused(#[from] InputError),
    #[error(
        "{} was changed by someone else meanwhile, so it is not overwritten\n  \
         fix: open it again, or save under another name",
        printable(&.0.to_string_lossy())
    )]
    ChangedMeanwhile(PathBuf),
    #[error("the disk is full; all that was confirmed before is safe\n  fix: free some space, and try again")]
    DiskFull,
    #[error(
        "the shop's database, shop.db, is damaged ({0}), and is left as it is\n  \
         fix: keep a copy of the shop's folder, and go on from the newest one in backups/"
    )]
    Damaged(String),
    #[error(
        "the shop's database is from a newer hidenest (version {found}; this one reads up to {known}), \
         and is left as it is\n  fix: upgrade hidenest"
    )]
    Newer { found: u32, known: u32 },
    #[error("{}\n  fix: {fix}", printable(.problem))]
    Storage { problem: String, fix: &'static str },
}

const CHECK_ACCESS: &str = "check that the disk has room, and that you are in the group that owns the shop";

pub fn refuse<T>(problem: impl Into<String>, fix: impl Into<String>) -> Result<T, ShopError> {
    Err(InputError::new(problem, fix).into())
}

/// For `map_err`: names the file that an I/O error is about.
pub fn at(path: &Path) -> impl Fn(io::Error) -> ShopError {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
}

impl From<io::Error> for ShopError {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => Self::DiskFull,
            _ => Self::Storage { problem: error.to_string(), fix: CHECK_ACCESS },
        }
    }
}

impl From<rusqlite::Error> for ShopError {
    fn from(error: rusqlite::Error) -> Self {
        use rusqlite::Error::{FromSqlConversionFailure, InvalidColumnType};
        let storage = |fix| Self::Storage { problem: format!("the shop's database: {error}"), fix };
        // How SQLite reports a disk with no room even for the index of its log.
        let is_unsized = |failure: &rusqlite::ffi::Error| {
            failure.extended_code.get() == rusqlite::ffi::SQLITE_IOERR_SHMSIZE
        };
        match error.sqlite_error_code() {
            _ if error.sqlite_error().is_some_and(is_unsized) => Self::DiskFull,
            Some(ErrorCode::DiskFull) => Self::DiskFull,
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase) => Self::Damaged(error.to_string()),
            Some(ErrorCode::DatabaseBusy) => storage("try again; a suspended hidenest may be holding it"),
            _ if matches!(error, FromSqlConversionFailure(..) | InvalidColumnType(..)) => {
                Self::Damaged(error.to_string())
            }
            _ => storage(CHECK_ACCESS),
        }
    }
}

impl From<serde_json::Error> for ShopError {
    fn from(error: serde_json::Error) -> Self {
        Self::Damaged(error.to_string())
    }
}

//! The SQLite file: opening it, its versions, and transactions.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rusqlite::types::Type;
use rusqlite::{Connection, OpenFlags, Params, Row, Transaction, TransactionBehavior};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Result, Shop, ShopError};

/// Each takes the schema one version on. A released one is never edited.
const MIGRATIONS: &[&str] = &[include_str!("schema/1.sql")];
const VERSION: u32 = MIGRATIONS.len() as u32;
/// "HIDE" in ASCII.
const APPLICATION_ID: u32 = 0x4849_4445;
const WAIT_FOR_WRITER: Duration = Duration::from_secs(30);

/// Fills an empty file.
pub fn create(file: &Path) -> Result<()> {
    let database = Connection::open(file)?;
    let schema = MIGRATIONS.concat();
    database.execute_batch(&format!(
        "BEGIN; {schema} PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {VERSION}; COMMIT;
         PRAGMA journal_mode = WAL;"
    ))?;
    Ok(database.close().map_err(|(_, error)| error)?)
}

pub fn open(file: &Path) -> Result<Connection> {
    let flags = OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_NO_MUTEX;
    let database = Connection::open_with_flags(file, flags)?;
    database.busy_timeout(WAIT_FOR_WRITER)?;
    if pragma(&database, "application_id")? != i64::from(APPLICATION_ID) {
        return Err(ShopError::Damaged("it is empty, or is not a shop's".into()));
    }
    version(&database)?;
    database.execute_batch("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;")?;
    Ok(database)
}

fn pragma(database: &Connection, name: &str) -> Result<i64> {
    Ok(database.pragma_query_value(None, name, |row| row.get(0))?)
}

fn version(database: &Connection) -> Result<u32> {
    match pragma(database, "user_version")? as u32 {
        found if found > VERSION => Err(ShopError::Newer { found, known: VERSION }),
        found => Ok(found),
    }
}

impl Shop {
    /// Differs whenever anyone has changed a hide or a job. It costs microseconds.
    pub fn revision(&self) -> Result<u64> {
        Ok(pragma(&self.database, "data_version")? as u64 + self.database.total_changes())
    }

    pub(super) fn migrate(&self) -> Result<()> {
        if version(&self.database)? == VERSION {
            return Ok(());
        }
        self.write(|| {
            self.database.execute_batch(&MIGRATIONS[version(&self.database)? as usize..].concat())?;
            Ok(self.database.pragma_update(None, "user_version", VERSION)?)
        })
    }

    /// One transaction, with every other writer kept waiting.
    pub(super) fn write<T>(&self, change: impl FnOnce() -> Result<T>) -> Result<T> {
        self.check_once()?;
        let transaction = Transaction::new_unchecked(&self.database, TransactionBehavior::Immediate)?;
        // A newer release may have migrated the shop since it was opened.
        let outcome = version(&self.database).and_then(|_| change()).and_then(move |value| {
            transaction.commit()?;
            Ok(value)
        });
        let markers = self.markers.take();
        if outcome.is_ok() {
            markers.into_iter().for_each(|marker| marker.remove());
        }
        outcome
    }

    /// Several queries that see the shop at one moment.
    pub(super) fn read<T>(&self, queries: impl FnOnce() -> Result<T>) -> Result<T> {
        let _snapshot =
            self.database.is_autocommit().then(|| self.database.unchecked_transaction()).transpose()?;
        queries()
    }

    /// Writing to a damaged file spreads the damage, so a process reads it all before its first write.
    pub(super) fn check_once(&self) -> Result<()> {
        static SOUND: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
        let mut sound = SOUND.lock().unwrap_or_else(PoisonError::into_inner);
        if !sound.contains(&self.folder) {
            let verdict: String = self.database.query_row("PRAGMA quick_check(1)", [], |row| row.get(0))?;
            if verdict != "ok" {
                return Err(ShopError::Damaged(verdict.lines().last().unwrap_or_default().into()));
            }
            sound.insert(self.folder.clone());
        }
        Ok(())
    }

    pub(super) fn execute(&self, sql: &str, values: impl Params) -> Result<()> {
        self.database.prepare_cached(sql)?.execute(values)?;
        Ok(())
    }

    pub(super) fn rows<T>(
        &self,
        sql: &str,
        values: impl Params,
        read: impl FnMut(&Row) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>> {
        Ok(self.database.prepare_cached(sql)?.query_map(values, read)?.collect::<Result<_, _>>()?)
    }
}

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("stored types are plain data")
}

pub fn from_json<T: DeserializeOwned>(row: &Row, column: usize) -> rusqlite::Result<T> {
    serde_json::from_str(row.get_ref(column)?.as_str()?).map_err(|error| unreadable(column, error))
}

/// An enum from a column that holds its serde name.
pub fn from_word<T: DeserializeOwned>(row: &Row, column: usize) -> rusqlite::Result<T> {
    serde_json::from_value(row.get::<_, String>(column)?.into()).map_err(|error| unreadable(column, error))
}

fn unreadable(column: usize, error: serde_json::Error) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(column, Type::Text, error.into())
}

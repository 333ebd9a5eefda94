//! The shop's log: one line for each change and each fault, for an administrator to read.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use tracing::Dispatch;
use tracing_subscriber::fmt::format::Writer;

use super::Shop;
use crate::text::printable;

const FILE: &str = "shop.log";
/// A log past this size becomes shop.log.1, in place of the one before.
const ROTATE_BYTES: u64 = 8 << 20;

/// A subscriber for one shop. It opens the file for each line, so that any number of processes can share it.
pub fn subscriber(folder: &Path) -> Dispatch {
    let path = folder.join(FILE);
    let open = move || -> Box<dyn Write> {
        if path.metadata().is_ok_and(|metadata| metadata.len() > ROTATE_BYTES) {
            let _ = fs::rename(&path, path.with_extension("log.1"));
        }
        // A log that cannot be written must not stop the cutting room.
        match File::options().append(true).create(true).open(&path) {
            Ok(file) => Box::new(file),
            Err(_) => Box::new(io::sink()),
        }
    };
    let local_time: fn(&mut Writer<'_>) -> std::fmt::Result =
        |writer| write!(writer, "{}", jiff::ZonedDateTime::now().strftime("%Y-%m-%d %H:%M:%S%:z"));
    let builder = tracing_subscriber::fmt().with_writer(open).with_timer(local_time).with_target(false);
    Dispatch::new(builder.log_internal_errors(false).finish())
}

impl Shop {
    /// Logs the event once the transaction in hand has committed, and not at all if it does not.
    pub(super) fn log(&self, event: impl Into<String>) {
        self.pending.borrow_mut().events.push(event.into());
    }

    pub(super) fn log_now(&self, event: &str) {
        let user = super::user();
        tracing::dispatcher::with_default(&self.log, || tracing::info!(user, "{}", one_line(event)));
    }

    pub(super) fn log_fault(&self, fault: &str) {
        let user = super::user();
        tracing::dispatcher::with_default(&self.log, || tracing::error!(user, "{}", one_line(fault)));
    }
}

fn one_line(text: &str) -> String {
    printable(&text.lines().map(str::trim).collect::<Vec<_>>().join("; "))
}

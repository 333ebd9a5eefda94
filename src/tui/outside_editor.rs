//! The user's own editor.

use std::io::{self, Write};
use std::process::Command;

use crate::text;

/// The text as the editor left it. The terminal must have been given back.
pub fn edit(contents: &str) -> io::Result<String> {
    let mut copy = tempfile::Builder::new().prefix("job-").suffix(".toml").tempfile()?;
    copy.write_all(contents.as_bytes())?;
    let named =
        ["VISUAL", "EDITOR"].iter().find_map(|name| std::env::var(name).ok().filter(|set| !set.is_empty()));
    let editor = named.unwrap_or_else(|| "vi".into());
    // Through the shell, as git does, since the variable may hold arguments.
    let status =
        Command::new("sh").args(["-c", &format!("{editor} \"$1\""), "sh"]).arg(copy.path()).status()?;
    let edited = text::decode(&text::read_bytes(copy.path()).map_err(io::Error::other)?, None);
    // An editor that a dropped line ends has failed, but what it had written is the operator's work.
    if !status.success() && edited == contents {
        return Err(io::Error::other(format!(
            "{editor} failed ({status}). Set EDITOR to an editor that you have."
        )));
    }
    Ok(edited)
}

//! `hidenest`: the terminal app.

use std::io::{self, IsTerminal, Write};
use std::path::Path;

use super::Failure;
use crate::error::InputError;
use crate::shop::Shop;
use crate::text::printable;
use crate::tui::{self, Lifetime};

pub fn run(folder: &Path) -> Result<(), Failure> {
    require_terminal()?;
    let shop = if Shop::exists(folder) {
        Shop::open(folder)?
    } else if agrees_to_a_shop_in(folder)? {
        Shop::init(folder)?
    } else {
        return Ok(());
    };
    Ok(tui::run(shop, Lifetime::Lasting)?)
}

pub fn require_terminal() -> Result<(), InputError> {
    let is_dumb = std::env::var_os("TERM").is_some_and(|name| name == "dumb");
    if io::stdin().is_terminal() && io::stdout().is_terminal() && !is_dumb {
        return Ok(());
    }
    Err(InputError::new(
        "the app needs a terminal",
        "run it in one (over SSH, with `ssh -t`), or see `hidenest --help` for the commands that scripts use",
    ))
}

fn agrees_to_a_shop_in(folder: &Path) -> io::Result<bool> {
    let folder = printable(&std::path::absolute(folder)?.to_string_lossy());
    write!(
        io::stderr(),
        "{folder} is not a shop yet.\n\
         To open another, use `hidenest --shop DIR`. To look around first, use `hidenest demo`.\n\
         Make this folder a shop? [y/N] "
    )?;
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}

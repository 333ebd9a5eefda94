//! `hidenest manual`: one man page for every verb.

use std::io::{self, Write};

use clap::{Command, CommandFactory};
use clap_mangen::Man;

use super::{CommandLine, Failure, print};

pub fn run() -> Result<(), Failure> {
    let mut command = CommandLine::command().disable_help_subcommand(true);
    command.build();
    let (front, mut page) = (Man::new(command.clone()), Vec::new());
    front.render_title(&mut page)?;
    front.render_name_section(&mut page)?;
    front.render_synopsis_section(&mut page)?;
    front.render_description_section(&mut page)?;
    front.render_options_section(&mut page)?;
    writeln!(page, ".SH COMMANDS")?;
    command.get_subcommands().try_for_each(|verb| describe(verb, &mut page))?;
    writeln!(page, ".SH \"EXIT STATUS\"\n{}", command.get_after_help().cloned().unwrap_or_default())?;
    Ok(print(String::from_utf8_lossy(&page).trim_end())?)
}

fn describe(verb: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    if verb.is_hide_set() {
        return Ok(());
    }
    if verb.has_subcommands() {
        return verb.get_subcommands().try_for_each(|verb| describe(verb, page));
    }
    let own = verb.clone().mut_args(|argument| {
        let is_told_above = argument.is_global_set() || argument.get_id() == "help";
        if is_told_above { argument.hide(true) } else { argument }
    });
    let (manual, mut sections) = (Man::new(own), Vec::new());
    manual.render_synopsis_section(&mut sections)?;
    manual.render_description_section(&mut sections)?;
    manual.render_options_section(&mut sections)?;
    writeln!(page, ".SS \"{}\"", verb.get_bin_name().unwrap_or(verb.get_name()))?;
    // What would be the sections of a page of its own are paragraphs here.
    for line in String::from_utf8_lossy(&sections).lines() {
        writeln!(page, "{}", if line.starts_with(".SH") { ".PP" } else { line })?;
    }
    Ok(())
}

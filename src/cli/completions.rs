//! `hidenest completions`: a script that completes commands and flags in a shell.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{CommandLine, Failure, print};

#[derive(clap::Args)]
pub struct Arguments {
    /// The shell that will load it
    #[arg(ignore_case = true)]
    shell: Shell,
}

pub fn run(Arguments { shell }: Arguments) -> Result<(), Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut CommandLine::command(), "hidenest", &mut script);
    Ok(print(String::from_utf8_lossy(&script).trim_end())?)
}

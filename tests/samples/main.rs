//! What ships with the binary: the sample jobs, the tutorial, the man page and the completions.

mod jobs;
mod manual;
mod tutorial;

/// The standard output of a command that must succeed.
fn hidenest(arguments: &[&str]) -> String {
    let run = assert_cmd::Command::new(env!("CARGO_BIN_EXE_hidenest")).args(arguments).assert().success();
    String::from_utf8_lossy(&run.get_output().stdout).into_owned()
}

use super::{clock::Budget, problem::Problem, record::Record};
pub fn run(_: &Problem, _: Budget, _: bool, _: &Record) {}

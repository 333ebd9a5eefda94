//! What a thread may be asked to do while the cost shrinks, and what comes of it.

use super::bin::{Bin, Cleared};
use super::floor::{Visit, Visited};
use super::fork::Fork;
use super::level::Level;
use super::table::Effort;

pub enum Task<'a> {
    Visit(Visit),
    Press(Bin),
    Fork(Fork<'a>),
}

pub enum Outcome<'a> {
    Visited(Visited),
    Pressed(Cleared),
    Forked(Fork<'a>),
}

impl<'a> Task<'a> {
    pub fn run(self, level: &Level, values: &[f64], effort: &mut Effort) -> Outcome<'a> {
        match self {
            Self::Visit(visit) => Outcome::Visited(visit.run(level, effort)),
            Self::Press(bin) => Outcome::Pressed(bin.pressed(level, effort)),
            Self::Fork(fork) => Outcome::Forked(fork.run(values, effort)),
        }
    }
}

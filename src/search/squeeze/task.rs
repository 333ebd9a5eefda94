//! What a thread may be asked to do while the cost shrinks, and what comes of it.

use super::floor::{Bin, Visit, Visited};
use super::fork::Fork;
use super::level::Level;
use super::press::press;
use super::table::Effort;

pub enum Task<'a> {
    Visit(Visit),
    Press(Bin),
    Fork(Fork<'a>),
}

pub enum Outcome<'a> {
    Visited(Visited),
    /// The bin within its wall, and how many of each bundle that put out.
    Walled((Bin, Vec<usize>)),

    Forked(Fork<'a>),
}

impl<'a> Task<'a> {
    pub fn run(self, level: &Level, values: &[f64], effort: &mut Effort) -> Outcome<'a> {
        match self {
            Self::Visit(visit) => Outcome::Visited(visit.run(level, effort)),
            Self::Fork(fork) => Outcome::Forked(fork.run(values, effort)),
            Self::Press(bin) => Outcome::Walled(match press(level, &bin, effort) {
                Some(pieces) => (Bin { pieces, ..bin }, Vec::new()),
                None => bin.trimmed(level, effort),
            }),
        }
    }
}

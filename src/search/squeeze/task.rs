//! What a thread may be asked to do while the cost shrinks, and what comes of it.

use super::bin::{Bin, Cleared};
use super::fork::Fork;
use super::resolution::Resolution;
use super::working_nest::{Visit, Visited};
use crate::search::runner::TaskContext;

/// A task is one thread's next piece of work.
pub enum Task<'a> {
    Visit(Visit),
    Press(Bin),
    Fork(Fork<'a>),
}

/// An outcome is what a task has made.
pub enum Outcome<'a> {
    Visited(Visited),
    Pressed(Cleared),
    Forked(Fork<'a>),
}

impl<'a> Task<'a> {
    pub fn run(self, resolution: &Resolution, values: &[f64], context: &mut TaskContext) -> Outcome<'a> {
        match self {
            Self::Visit(visit) => Outcome::Visited(visit.run(resolution, context)),
            Self::Press(bin) => Outcome::Pressed(bin.pressed(resolution, context)),
            Self::Fork(fork) => Outcome::Forked(fork.run(values, context)),
        }
    }
}

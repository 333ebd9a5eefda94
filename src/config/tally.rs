//! Counts a job against the limits as it grows, so that one too large is refused before it fills the memory.

use crate::error::InputError;
use crate::limits;
use crate::model::{Hide, Item, Mark};

/// The running totals of a job that is being read.
#[derive(Default)]
pub struct Tally {
    pieces: usize,
    hides: usize,
    vertices: usize,
}

impl Tally {
    pub fn add_item(&mut self, item: &Item) -> Result<(), InputError> {
        let pattern = &item.pattern;
        let rings = pattern.cut_outs.iter().chain(pattern.zones.iter().map(|zone| &zone.ring));
        let lines = pattern.marks.iter().map(|mark| match mark {
            Mark::ShapedNotch(points)
            | Mark::Slit(points)
            | Mark::InternalLine(points)
            | Mark::SewLine(points) => points.len(),
            _ => 1,
        });
        let vertices: usize =
            rings.chain([&pattern.outline]).map(|ring| ring.points().len()).chain(lines).sum();
        self.pieces += item.piece_count();
        self.vertices += vertices * item.piece_count();
        self.check()
    }

    pub fn add_hides(&mut self, hide: &Hide, copies: usize) -> Result<(), InputError> {
        self.hides += copies;
        self.vertices += copies * hide.vertex_count();
        self.check()
    }

    fn check(&self) -> Result<(), InputError> {
        let split = "lower a `quantity`, or split the job";
        let counts = [
            (self.pieces, limits::PIECES, "`pieces`", split),
            (self.hides, limits::HIDES, "`hides`", split),
            (
                self.vertices,
                limits::JOB_VERTICES,
                "vertices in its `pieces` and `hides`",
                "split the job, or draw with less detail",
            ),
        ];
        match counts.into_iter().find(|(count, limit, ..)| count > limit) {
            Some((_, limit, what, fix)) => {
                Err(InputError::new(format!("the job has more than the limit of {limit} {what}"), fix))
            }
            None => Ok(()),
        }
    }
}

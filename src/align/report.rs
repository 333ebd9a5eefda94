//! What aligning did, in a few lines for the operator.

use super::Aligned;
use crate::text::{counted, printable};

const MOST_NAMED: usize = 5;

impl Aligned {
    /// A piece that has moved less than this on the leather counts as where it was, in millimetres.
    pub const SLIGHT_MOVE: f64 = 1.0;

    /// How the hide lies, what moved and what is lost. The warnings are apart from it.
    pub fn report(&self) -> Vec<String> {
        let (job, layout) = (&self.job, self.layout());
        let mut lines = vec![format!(
            "{}: turned {:.1}°, up to {:.1} mm out of shape, found to {:.1} mm",
            job[self.hide].id, self.turn, self.out_of_shape, self.misfit
        )];
        let mut moved: Vec<_> =
            self.moves.iter().zip(&layout.placements).filter(|(far, _)| **far >= Self::SLIGHT_MOVE).collect();
        moved.sort_by(|a, b| b.0.total_cmp(a.0));
        lines.push(format!(
            "{} of {} kept, {} moved by {} mm or more",
            layout.placements.len(),
            counted(layout.placements.len() + self.lost.len(), "piece"),
            moved.len(),
            Self::SLIGHT_MOVE
        ));
        for (rank, (far, at)) in moved.into_iter().enumerate() {
            if rank < MOST_NAMED || at.pinned {
                lines.push(format!(
                    "moved: {}, {far:.1} mm{}",
                    job[at.item].name,
                    if at.pinned { ", though pinned" } else { "" }
                ));
            }
        }
        for lost in self.lost.chunk_by(|a, b| a.item == b.item) {
            let (item, count) = (&job[lost[0].item], lost.len());
            let fate = if item.filler { "a filler, left out" } else { "back to the order" };
            lines.push(format!("no longer fits: {count} of {}, {fate}", item.name));
        }
        lines.iter().map(|line| printable(line)).collect()
    }
}

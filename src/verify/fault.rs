use std::fmt;

use crate::model::HideIndex;

/// One way in which a nest breaks a rule of its job.
#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub rule: Rule,
    /// None for a fault of the whole nest, such as a wrong count.
    pub hide: Option<HideIndex>,
    /// Places in that hide's layout: none, the piece at fault, or both pieces of a clash.
    pub placements: Vec<usize>,
    pub message: String,
}

/// A rule is what a fault breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rule {
    /// The nest names a hide or item that the job lacks, uses a hide twice, or has a pose that is no number.
    Reference,
    Edge,
    Flaw,
    Grade,
    Gap,
    Rotation,
    Mirror,
    Repeat,
    Count,
    Set,
    Lot,
    Filler,
    /// A notch, slit or drill leaves its piece, or a notch does not start on the outline.
    CutMark,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&crate::text::printable(&self.message))
    }
}

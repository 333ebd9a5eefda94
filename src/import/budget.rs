//! Stops a small file from asking for endless memory or time.

use crate::error::InputError;
use crate::limits;

/// A budget counts the work that one file may still ask for.
#[derive(Debug)]
pub struct Budget {
    left: usize,
    refusal: fn() -> InputError,
}

impl Budget {
    pub fn new(left: usize, refusal: fn() -> InputError) -> Self {
        Self { left, refusal }
    }

    /// For the points that a reader makes.
    pub fn of_vertices() -> Self {
        let refusal = || {
            let limit = limits::VERTICES;
            InputError::new(
                format!("has more than the limit of {limit} vertices, once curves and blocks are expanded"),
                "split it, save it with less detail, or set import.units if its unit is wrong",
            )
        };
        Self { left: limits::VERTICES, refusal }
    }

    /// For the comparisons that find loops and what lies in them.
    pub fn of_comparisons() -> Self {
        let refusal = || {
            InputError::new(
                "has too many lines that meet or lie on each other to tell its shapes apart",
                "delete hatching and copies, or set their layers to \"ignore\" in [import.layers]",
            )
        };
        Self { left: limits::LINE_COMPARISONS, refusal }
    }

    pub fn spend(&mut self, amount: usize) -> Result<(), InputError> {
        self.left = self.left.checked_sub(amount).ok_or_else(self.refusal)?;
        Ok(())
    }
}

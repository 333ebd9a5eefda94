//! What a layout takes from its hide, and what it leaves that is worth keeping.

use crate::model::{self, Hide, HideKind, Job, Layout, Nest, Usage};

/// The leather and money that one layout uses up.
pub struct HideUsage {
    pub piece_area: f64,
    /// The hide less its remnants, or a roll up to its last piece.
    pub leather_area: f64,
    /// The hide's price less that of its remnants.
    pub cost: Option<f64>,
    /// They still have their parent's id.
    pub remnants: Vec<Hide>,
}

impl HideUsage {
    pub fn of(job: &Job, layout: &Layout) -> Self {
        let (hide, alone) = (&job[layout.hide], Nest { layouts: vec![layout.clone()], ..Nest::default() });
        let remnants = model::remnants(job, layout);
        let leather_area = match hide.form {
            HideKind::Roll => Usage::of(job, &alone).leather_area,
            _ => hide.area() - remnants.iter().map(Hide::area).sum::<f64>(),
        };
        Self { piece_area: alone.piece_area(job), leather_area, cost: hide.price_of(leather_area), remnants }
    }
}

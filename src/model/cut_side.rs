//! The side of a hide that a straight cut frees.

use super::HideKind;
use crate::geometry::Bounds;

/// The side of a straight cut on which the freed leather lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum CutSide {
    Right,
    Top,
    Left,
    Bottom,
}

impl CutSide {
    pub const ALL: [Self; 4] = [Self::Right, Self::Top, Self::Left, Self::Bottom];

    /// The sides on which this form of hide can keep a remnant.
    pub fn open_on(form: HideKind) -> &'static [Self] {
        if form == HideKind::Roll { &[Self::Right] } else { &Self::ALL }
    }

    /// 1 if x or y rises toward this side, and -1 if it falls.
    pub fn outward(self) -> f64 {
        if matches!(self, Self::Right | Self::Top) { 1.0 } else { -1.0 }
    }

    pub fn opposite(self) -> Self {
        Self::ALL[(self as usize + 2) % 4]
    }

    /// The x or y of a box's edge on this side.
    pub fn edge(self, mut bounds: Bounds) -> f64 {
        *self.edge_mut(&mut bounds)
    }

    pub fn edge_mut(self, bounds: &mut Bounds) -> &mut f64 {
        match self {
            Self::Right => &mut bounds.max.x,
            Self::Top => &mut bounds.max.y,
            Self::Left => &mut bounds.min.x,
            Self::Bottom => &mut bounds.min.y,
        }
    }
}

//! The directions that a piece's rotation rule may count from.

use serde::{Deserialize, Serialize};

use crate::geometry::Point;

/// A direction line that holds for the leather around it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct StretchLine {
    pub middle: Point,
    pub angle: f64,
}

/// What a piece's rotation rule counts from.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Follow {
    #[default]
    Backbone,
    /// The stretch line nearest to the centroid of the placed outline, or the backbone on a hide with none.
    Stretch,
}

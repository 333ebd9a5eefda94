//! The rule on how a piece may turn.

use serde::{Deserialize, Serialize};

/// A rule that limits the angle from a hide's direction to a placed piece's grain.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Rotation {
    pub allow: Allow,
    /// A piece may turn this many degrees either way from each allowed angle.
    pub tolerance: f64,
}

/// The angles that a rotation rule allows: all, or those listed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Allow {
    #[default]
    Free,
    #[serde(untagged)]
    Angles(Vec<f64>),
}

impl Rotation {
    pub fn permits(&self, degrees: f64) -> bool {
        let within = |allowed: &f64| {
            ((degrees - allowed + 180.0).rem_euclid(360.0) - 180.0).abs() <= self.tolerance + 1e-7
        };
        match &self.allow {
            Allow::Free => true,
            Allow::Angles(angles) => angles.iter().any(within),
        }
    }
}

use serde::{Deserialize, Serialize};

/// Limits the angle from a hide's backbone to a placed piece's grain.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Rotation {
    pub allow: Allow,
    /// Either way from each allowed angle.
    pub tolerance: f64,
}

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

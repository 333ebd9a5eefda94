use serde::{Deserialize, Serialize};

use super::{Follow, Grade, StretchLine, Zone};
use crate::geometry::{Point, Region, Ring};

/// Anything that pieces are cut from: a hide, a remnant, a sheet or a roll.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Hide {
    pub id: String,
    pub form: HideKind,
    /// For a roll, a rectangle from the origin that is long enough for the whole job.
    pub outline: Ring,
    pub flaws: Vec<Ring>,
    pub zones: Vec<Zone>,
    /// None where nothing states it; rotation rules then count from 0.
    pub backbone: Option<f64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub stretch: Vec<StretchLine>,
    /// The step of stripes or checks along x and y, from the origin; 0 for none.
    pub repeat: [f64; 2],
    pub stock: Stock,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum HideKind {
    #[default]
    Drawn,
    Sheet,
    Roll,
}

/// What the stock record says of a hide.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Stock {
    pub lot: Option<String>,
    /// Of the whole outline.
    pub price: Option<f64>,
    pub is_remnant: bool,
    pub age_days: f64,
}

impl Hide {
    pub fn region(&self) -> Region {
        Region::inside(&self.outline)
    }

    /// Of the outline, flaws included.
    pub fn area(&self) -> f64 {
        self.region().area()
    }

    /// Over its outline, flaws and zones.
    pub fn vertex_count(&self) -> usize {
        let rings = self.flaws.iter().chain(self.zones.iter().map(|zone| &zone.ring)).chain([&self.outline]);
        rings.map(|ring| ring.points().len()).sum()
    }

    /// The direction that a rotation rule counts from, for a piece whose outline has its centroid `at`.
    pub fn direction(&self, follow: Follow, at: Point) -> f64 {
        let lines = self.stretch.iter().filter(|_| follow == Follow::Stretch);
        let nearest = lines.min_by(|a, b| a.middle.distance(at).total_cmp(&b.middle.distance(at)));
        nearest.map_or(self.backbone.unwrap_or(0.0), |line| line.angle)
    }

    /// The share of its price that falls on this much of it.
    pub fn price_of(&self, area: f64) -> Option<f64> {
        self.stock.price.map(|price| price * area / self.area())
    }

    /// The leather that a part which needs `grade` must keep off.
    pub fn worse_than(&self, grade: Grade) -> Region {
        Region::inside_any(self.zones.iter().filter(|zone| zone.grade > grade).map(|zone| &zone.ring))
    }
}

//! An estimate of how much of a hide these pieces can really use, to choose hides by.
//!
//! Leather near an edge, a flaw or too poor a zone is mostly lost, and the larger the pieces the further
//! that reaches. So each cell counts by its clearance.

use crate::geometry::{Bounds, Point};
use crate::grid::{Runs, Scale, clearances};
use crate::model::CutSide;
use crate::search::problem::{OfferIndex, Problem};
use crate::search::profile::Profile;

const CELLS_ACROSS_A_HIDE: f64 = 160.0;
/// As a share of the size of the pieces.
const MARGIN: f64 = 0.3;
/// What a straight cut wastes beside it, as a share of the margin.
const WALL_WASTE: f64 = 0.25;

/// The room of a hide is its area, with each cell counted by its clearance.
pub struct Room {
    profile: Profile,
    /// Leather further than this from everything counts in full.
    margin: f64,
}

impl Room {
    pub fn of(problem: &Problem, index: OfferIndex) -> Self {
        let hide = &problem[index];
        let pitch = hide.size().x.max(hide.size().y).max(1.0) / CELLS_ACROSS_A_HIDE;
        let scale = Scale::square(pitch);
        let (lines, width) = scale.covering(hide.size());
        let (lines, width) = (lines.max(1) as usize, width.max(1) as usize);

        let mut shares = vec![0.0; problem.grades.len()];
        let mut margin = 0.0;
        for bundle in &problem.bundles {
            for shape in bundle.members.iter().map(|&member| &problem[member]) {
                let share = shape.area * bundle.count as f64 / problem.area();
                margin += share * shape.area.sqrt() * MARGIN;
                shape.parts.iter().for_each(|&(grade, _)| shares[grade] += share / shape.parts.len() as f64);
            }
        }
        let mut slices = [vec![0.0; lines], vec![0.0; width]];
        for (sound, share) in hide.sound(&problem.grades).iter().zip(shares) {
            let blocked = Runs::of(&hide.outside(sound), |point| point - hide.frame.min, scale, lines);
            for (line, cells) in clearances(&blocked, width).into_iter().enumerate() {
                for (cell, clearance) in cells.into_iter().enumerate() {
                    let room = share * pitch * pitch * (f64::from(clearance) * pitch / margin).min(1.0);
                    slices[0][line] += room;
                    slices[1][cell] += room;
                }
            }
        }
        let size = Point::new(lines as f64, width as f64) * pitch;
        Self {
            profile: Profile::new(Bounds { min: hide.frame.min, max: hide.frame.min + size }, slices),
            margin,
        }
    }

    pub fn whole(&self) -> f64 {
        self.profile.total()
    }

    /// What a cut leaves. Being straight, it wastes less beside it than a natural edge.
    pub fn cut(&self, side: CutSide, cut: f64) -> f64 {
        self.profile.kept(side, cut - side.outward() * self.margin * WALL_WASTE)
    }
}

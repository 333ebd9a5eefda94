//! nest.json, format 1. A key that is released keeps its name and meaning.

use std::collections::HashMap;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::plan::HidePlan;
use crate::error::InputError;
use crate::geometry::{Point, Pose};
use crate::model::{HideIndex, ItemIndex, Job, Layout, Nest, Placement, Stats, Unplaced};
use crate::text;
use crate::verify::Verified;

const FORMAT: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct NestFile {
    format: u64,
    #[serde(default)]
    job: String,
    #[serde(rename = "yield")]
    pub yield_share: Option<f64>,
    hides: Vec<HideEntry>,
    #[serde(default)]
    unplaced: Vec<UnplacedEntry>,
    #[serde(default)]
    stats: Stats,
}

#[derive(Serialize, Deserialize)]
struct HideEntry {
    id: String,
    /// Differs from the id where that is no safe name for a file.
    #[serde(default)]
    cut_file: String,
    placements: Vec<PlacementEntry>,
}

#[derive(Serialize, Deserialize)]
struct PlacementEntry {
    piece: String,
    angle: f64,
    #[serde(default)]
    mirrored: bool,
    x: f64,
    y: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    order: Option<String>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pinned: bool,
}

#[derive(Serialize, Deserialize)]
struct UnplacedEntry {
    piece: String,
    quantity: usize,
    #[serde(default)]
    reason: String,
}

pub fn render(verified: &Verified, plans: &[HidePlan]) -> String {
    let (job, nest) = (verified.job(), verified.nest());
    let placement = |Placement { item, pose, pinned }| PlacementEntry {
        piece: job[item].name.clone(),
        angle: pose.angle,
        mirrored: pose.mirrored,
        x: pose.offset.x,
        y: pose.offset.y,
        order: job[item].order.clone(),
        pinned,
    };
    let hide = |plan: &HidePlan| HideEntry {
        id: plan.hide.id.clone(),
        cut_file: format!("{}.dxf", plan.stem),
        placements: plan.pieces.iter().map(|piece| placement(piece.placement)).collect(),
    };
    let unplaced = |left: &Unplaced| UnplacedEntry {
        piece: job[left.item].name.clone(),
        quantity: left.quantity,
        reason: left.reason.clone(),
    };
    let file = NestFile {
        format: FORMAT,
        job: job.name.clone(),
        yield_share: Some((verified.usage().yield_share() * 1e6).round() / 1e6),
        hides: plans.iter().map(hide).collect(),
        unplaced: nest.unplaced.iter().map(unplaced).collect(),
        stats: nest.stats,
    };
    serde_json::to_string_pretty(&file).expect("plain data always makes JSON") + "\n"
}

impl NestFile {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        #[derive(Deserialize)]
        struct Version {
            format: u64,
        }
        let text = text::decode(&text::read_bytes(path)?, None);
        let damaged = |error: serde_json::Error| {
            InputError::new(format!("is no nest: {error}"), "remove it, and nest the job again").in_file(path)
        };
        let Version { format } = serde_json::from_str(&text).map_err(damaged)?;
        if format != FORMAT {
            let problem = format!("has `format` {format}, and this release reads {FORMAT}");
            return Err(InputError::new(problem, "use the release that wrote it").in_file(path));
        }
        serde_json::from_str(&text).map_err(damaged)
    }

    /// Fails with the first name that the job lacks.
    pub fn nest_of(&self, job: &Job) -> Result<Nest, String> {
        let hides: HashMap<&str, usize> = job.hides.iter().map(|hide| hide.id.as_str()).zip(0..).collect();
        let items: HashMap<&str, usize> = job.items.iter().map(|item| item.name.as_str()).zip(0..).collect();
        let item = |name: &str| {
            items
                .get(name)
                .map(|&index| ItemIndex(index))
                .ok_or_else(|| format!("the job has no piece \"{name}\""))
        };
        let mut nest = Nest { stats: self.stats, ..Nest::default() };
        for entry in &self.hides {
            let hide = hides
                .get(entry.id.as_str())
                .ok_or_else(|| format!("the job has no hide \"{}\"", entry.id))?;
            let mut placements = Vec::new();
            for at in &entry.placements {
                let pose = Pose { angle: at.angle, mirrored: at.mirrored, offset: Point::new(at.x, at.y) };
                placements.push(Placement { item: item(&at.piece)?, pose, pinned: at.pinned });
            }
            nest.layouts.push(Layout { hide: HideIndex(*hide), placements });
        }
        for left in &self.unplaced {
            nest.unplaced.push(Unplaced {
                item: item(&left.piece)?,
                quantity: left.quantity,
                reason: left.reason.clone(),
            });
        }
        // More pieces than were ordered is a fault in any case, and laying them all out could fill the memory.
        let (placed, ordered) =
            (nest.placements().count(), job.items.iter().map(|item| item.piece_count()).sum::<usize>());
        if placed > 2 * ordered + 100 {
            return Err(format!("{placed} pieces are placed, of {ordered}"));
        }
        Ok(nest)
    }
}

//! What every format shows: each hide's pieces, numbered in the order in which they are cut.

use std::cmp::Reverse;

use super::label::Spot;
use super::{file_names, travel};
use crate::geometry::{Bounds, Point, Ring};
use crate::model::{Hide, HideKind, Item, Job, Layout, Placement, Remnant};
use crate::verify::Verified;

pub struct HidePlan<'a> {
    pub job: &'a Job,
    pub hide: &'a Hide,
    /// Of its files' names.
    pub stem: String,
    /// The outline; of a roll, only the length that is used.
    pub edge: Ring,
    pub remnant: Option<&'a Remnant>,
    pub pieces: Vec<PlannedPiece<'a>>,
    pub piece_area: f64,
    pub leather_area: f64,
}

pub struct PlannedPiece<'a> {
    /// From 1 on each hide.
    pub number: usize,
    pub item: &'a Item,
    pub placement: Placement,
    /// In the hide's coordinates.
    pub spot: Spot,
    /// In the hide's coordinates, from the corner where the cut starts.
    pub outline: Ring,
}

/// What is worked out once for each item.
struct Measures {
    area: f64,
    spot: Spot,
}

pub fn plans<'a>(verified: &'a Verified) -> Vec<HidePlan<'a>> {
    let job = verified.job();
    let bodies = job.items.iter().map(|item| item.pattern.body());
    let measures: Vec<_> = bodies.map(|body| Measures { area: body.area(), spot: Spot::on(&body) }).collect();
    let stems = file_names::stems(job);
    let plan = |layout: &Layout| {
        let hide = &job[layout.hide];
        let pieces = in_cutting_order(job, layout, &measures);
        let edge = match hide.form {
            HideKind::Roll => {
                let taken =
                    pieces.iter().map(|piece| piece.outline.bounds()).fold(Bounds::EMPTY, Bounds::joined);
                Ring::rectangle(taken.max.x, hide.outline.bounds().height())
            }
            _ => hide.outline.clone(),
        };
        let remnant = verified.usage().remnant.as_ref().filter(|remnant| remnant.hide == layout.hide);
        HidePlan {
            job,
            hide,
            stem: stems[layout.hide.0].clone(),
            piece_area: layout.placements.iter().map(|placement| measures[placement.item.0].area).sum(),
            leather_area: verified.usage().leather_on(job, layout),
            edge,
            remnant: remnant.filter(|remnant| !remnant.region.is_empty()),
            pieces,
        }
    };
    verified.nest().layouts.iter().filter(|layout| !layout.placements.is_empty()).map(plan).collect()
}

/// A piece in another's cut-out comes first, since the cut-out is loose once it is cut.
fn in_cutting_order<'a>(job: &'a Job, layout: &Layout, measures: &[Measures]) -> Vec<PlannedPiece<'a>> {
    let place = |&placement: &Placement| {
        let (item, spot, moved) =
            (&job[placement.item], measures[placement.item.0].spot, placement.pose.transform());
        let spot = Spot { centre: moved(spot.centre), ..spot };
        PlannedPiece { number: 0, item, placement, spot, outline: item.pattern.outline.mapped(moved) }
    };
    let pieces: Vec<PlannedPiece> = layout.placements.iter().map(place).collect();
    let hosts = pieces.iter().enumerate().filter(|(_, piece)| !piece.item.pattern.cut_outs.is_empty());
    let hosts: Vec<_> = hosts.map(|(index, host)| (index, host.outline.bounds(), &host.outline)).collect();
    let depth = |(index, piece): (usize, &PlannedPiece)| {
        let (centre, dot) = (piece.spot.centre, Bounds::around([piece.spot.centre]));
        hosts
            .iter()
            .filter(|(host, bounds, ring)| *host != index && bounds.touches(dot) && ring.contains(centre))
            .count()
    };
    let depths: Vec<usize> = pieces.iter().enumerate().map(depth).collect();
    let stops = pieces.into_iter().zip(depths).map(|(piece, depth)| (piece.spot.centre, (depth, piece)));
    let mut stops: Vec<_> = stops.collect();
    stops.sort_by_key(|(_, (depth, _))| Reverse(*depth));

    let corner = job[layout.hide].outline.bounds().min;
    let mut knife = corner;
    for level in stops.chunk_by_mut(|(_, a), (_, b)| a.0 == b.0) {
        travel::shorten(knife, level);
        knife = level[level.len() - 1].0;
    }
    knife = corner;
    let number = |((_, (_, piece)), number): ((Point, (usize, PlannedPiece<'a>)), usize)| {
        let outline = starting_nearest(&piece.outline, knife);
        knife = outline.points().first().copied().unwrap_or(knife);
        PlannedPiece { number, outline, ..piece }
    };
    stops.into_iter().zip(1..).map(number).collect()
}

fn starting_nearest(ring: &Ring, knife: Point) -> Ring {
    let mut points = ring.points().to_vec();
    let distances = points.iter().map(|point| point.distance(knife)).enumerate();
    let nearest = distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
    points.rotate_left(nearest);
    Ring::new(points)
}

impl HidePlan<'_> {
    /// The hide's price, for the share of it that is used.
    pub fn cost(&self) -> Option<f64> {
        self.hide.price_of(self.leather_area)
    }
}

impl PlannedPiece<'_> {
    /// Its name, with its side and its order where it has them.
    pub fn title(&self) -> String {
        let side = if self.placement.pose.mirrored { " (m)" } else { "" };
        let order = self.item.order.as_ref().map(|order| format!(" [{order}]")).unwrap_or_default();
        format!("{}{side}{order}", self.item.name)
    }
}

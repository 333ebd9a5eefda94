//! `hidenest jobs piece`: one change to a nest.

use super::hides::point;
use super::jobs::Job;
use super::{Failure, cutting};
use crate::error::InputError;
use crate::geometry::Point;
use crate::shop::{JobSnapshot, PieceMove, Shop, move_piece, same_name};

/// The arguments of `jobs piece`.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("change").required(true).multiple(true))]
pub struct Arguments {
    #[command(flatten)]
    job: Job,
    /// The hide that the piece is on
    hide: String,
    /// Any point of the piece, in the hide's millimetres
    #[arg(long, value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    at: Point,
    /// Move it this far
    #[arg(long = "move", group = "change", value_name = "X,Y", value_parser = point, allow_hyphen_values = true)]
    step: Option<Point>,
    /// Turn it counter-clockwise about that point
    #[arg(long, group = "change", value_name = "DEGREES", allow_negative_numbers = true)]
    turn: Option<f64>,
    /// Keep it where it is when the job gets more time
    #[arg(long, group = "change")]
    pin: bool,
    /// Let it move again
    #[arg(long, group = "change", conflicts_with = "pin")]
    unpin: bool,
    /// Take it out of the nest
    #[arg(long, group = "change", conflicts_with_all = ["step", "turn", "pin", "unpin"])]
    remove: bool,
}

pub fn run(shop: &Shop, arguments: Arguments) -> Result<(), Failure> {
    let Arguments { job: Job { number }, hide, at, step, turn, pin, unpin, remove } = arguments;
    let JobSnapshot { edition, job, nest } = shop.work(number)?;
    let mut nest = nest.unwrap_or_default();
    let layout = nest.layouts.iter_mut().find(|layout| same_name(Some(&job[layout.hide].id), Some(&hide)));
    let found = layout.and_then(|layout| {
        let mut bodies =
            layout.placements.iter().map(|piece| job[piece.item].pattern.body().placed(piece.pose));
        Some((bodies.position(|body| body.contains(at))?, layout))
    });
    let Some((index, layout)) = found else {
        let problem = format!("job {number} has no piece at {},{} on {hide}", at.x, at.y);
        return Err(InputError::new(problem, "take a point inside a piece from the hide's DXF").into());
    };
    let change = PieceMove { step: step.unwrap_or_default(), turn: turn.unwrap_or(0.0), pivot: Some(at) };
    let mut piece = move_piece(&job, layout, layout.placements[index], &change);
    piece.pinned = pin || (piece.pinned && !unpin);
    layout.placements[index] = piece;
    if remove {
        layout.placements.remove(index);
    }
    cutting::report(number, &shop.save_nest(number, edition, &nest)?);
    Ok(())
}

//! The entities of IGES that place copies of another: instances, and rectangular and circular arrays.

use std::collections::HashSet;

use super::curves::Transform;
use super::file::Parameters;
use crate::error::InputError;
use crate::geometry::Point;
use crate::import::budget::Budget;

const INSTANCE: i64 = 408;
const RECTANGULAR_ARRAY: i64 = 412;
const CIRCULAR_ARRAY: i64 = 414;

pub fn places_copies(kind: i64) -> bool {
    matches!(kind, INSTANCE | RECTANGULAR_ARRAY | CIRCULAR_ARRAY)
}

/// Where each copy goes. An array turns the places of its copies, but not the copies themselves.
pub fn placements(
    kind: i64,
    parameters: &Parameters,
    budget: &mut Budget,
) -> Result<Vec<Transform>, InputError> {
    let or_zero = |index: usize| parameters.array(index).map_or(0.0, |[number]| number);
    let scale_at = |index: usize| Some(or_zero(index)).filter(|&scale| scale != 0.0).unwrap_or(1.0);
    if kind == INSTANCE {
        return Ok(vec![Transform::scale_and_shift(scale_at(4), parameters.array(1)?)]);
    }
    let [x, y, z] = parameters.array(2)?;
    let (scale, list_at, steps): (_, _, Vec<Point>) = if kind == RECTANGULAR_ARRAY {
        let [columns, rows, across, up] = parameters.array(5)?;
        let (rows, heading) = (rows as usize, Point::heading(or_zero(9).to_degrees()));
        let count = rows.saturating_mul(columns as usize);
        budget.spend(count)?;
        // Places are counted up each column in turn.
        let step =
            |index| Point::new((index / rows) as f64 * across, (index % rows) as f64 * up).turned(heading);
        (scale_at(1), 10, (0..count).map(step).collect())
    } else {
        let ([count], [radius, start, between]) = (parameters.array(1)?, parameters.array(5)?);
        budget.spend(count as usize)?;
        let step = |index| Point::heading((start + between * index as f64).to_degrees()) * radius;
        (1.0, 8, (0..count as usize).map(step).collect())
    };
    // A list names the only places to fill or, if the flag after its length is 1, those to leave empty.
    let listed =
        if or_zero(list_at) > 0.0 { parameters.slice(list_at + 2, parameters.count(list_at)?)? } else { &[] };
    let listed: HashSet<_> = listed.iter().map(|&number| number as usize).collect();
    let is_filled = |number| listed.is_empty() || listed.contains(&number) != (or_zero(list_at + 1) == 1.0);
    let filled = (1..).zip(steps).filter(|&(number, _)| is_filled(number));
    Ok(filled.map(|(_, step)| Transform::scale_and_shift(scale, [x + step.x, y + step.y, z])).collect())
}

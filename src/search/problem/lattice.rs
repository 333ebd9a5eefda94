//! Finds the step that a job was drawn on, so that a grid can hold its exact fits.

use super::Shape;
use crate::model::Job;
use crate::model::common_divisor;

const FINEST_MM: f64 = 0.01;

pub fn step(job: &Job, shapes: &[Shape]) -> Option<f64> {
    let mut common = 0;
    for shape in shapes {
        let rings = shape.bare.rings();
        let origin = *rings.first()?.points().first()?;
        let corners =
            rings.iter().flat_map(|ring| ring.points()).flat_map(|&point| <[f64; 2]>::from(point - origin));
        for length in corners.chain([job.settings.spacing.piece]) {
            let steps = length.abs() / FINEST_MM;
            if (steps - steps.round()).abs() > 0.01 {
                return None;
            }
            common = common_divisor(common, steps.round() as usize);
        }
    }
    (common > 0).then_some(common as f64 * FINEST_MM)
}

//! Flaws that are found at the table.

use super::JobState::{Nested, Queued, Running};
use super::repair::{drop_at_fault, recounted};
use super::{JobNumber, QueuePlace};
use crate::geometry::{Point, Region, Ring};
use crate::limits;
use crate::model::{Hide, HideIndex};
use crate::shop::error::refuse;
use crate::shop::{HideState, Result, Shop, same_name};

/// At most this long is spent on moving the pieces that a flaw touches: the operator is waiting.
const SECONDS_TO_MOVE: f64 = 5.0;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct FlawOutcome {
    /// The job that holds the hide.
    pub job: Option<JobNumber>,
    /// How many of its pieces the flaw touches. If any, the job is first in the queue to move them.
    pub touched: usize,
}

/// Its corners lie outside the circle, so that its sides cover all of it.
pub fn round_flaw(centre: Point, radius: f64) -> Ring {
    const CORNERS: u32 = 24;
    let step = 360.0 / f64::from(CORNERS);
    let reach = radius / Point::heading(step / 2.0).x;
    Ring::new((0..CORNERS).map(|corner| centre + Point::heading(step * f64::from(corner)) * reach).collect())
}

impl Shop {
    /// Adds a flaw to a hide of the stock. If a nest has pieces there, only those move.
    pub fn mark_flaw(&self, id: &str, flaw: &Ring) -> Result<FlawOutcome> {
        self.write(|| {
            let record = self.hide_record(id)?;
            if let (HideState::Reserved, Some(number)) = (record.state, record.job) {
                return self.flaw_in_job(number, id, flaw);
            }
            record.expect_available()?;
            let mut hide = self.hide(id)?;
            add_flaw(&mut hide, flaw)?;
            self.store_flaws(&hide)?;
            self.remember("marking a flaw on", vec![self.step(&hide.id, Some(record))?])?;
            Ok(FlawOutcome::default())
        })
    }

    /// The same for any hide of a job, whether it is of the stock or the job's own.
    pub fn mark_flaw_in_job(&self, number: JobNumber, id: &str, flaw: &Ring) -> Result<FlawOutcome> {
        self.write(|| self.flaw_in_job(number, id, flaw))
    }

    fn flaw_in_job(&self, number: JobNumber, id: &str, flaw: &Ring) -> Result<FlawOutcome> {
        let record = self.job_in(number, &[Queued, Running, Nested], "given a new flaw")?;
        let mut stored = self.stored(number)?;
        let Some(index) = stored.job.hides.iter().position(|hide| same_name(Some(&hide.id), Some(id))) else {
            return refuse(format!("job {number} has no hide {id}"), "name one of its hides");
        };
        add_flaw(&mut stored.job.hides[index], flaw)?;
        let hide = &stored.job[HideIndex(index)];
        match stored.terms.own.iter_mut().find(|own| own.id == hide.id) {
            Some(own) => own.clone_from(hide),
            None => self.store_flaws(hide)?,
        }
        let mut touched = 0;
        if let Some(mut nest) = stored.nest.take() {
            touched = drop_at_fault(&stored.job, &mut nest, |_| true);
            stored.nest = Some(recounted(&stored.job, &nest, "a flaw was found under it"));
        }
        match record.state {
            Nested if touched == 0 => self.mark_nested(number, stored)?,
            Nested => {
                let layouts = stored.nest.iter_mut().flat_map(|nest| &mut nest.layouts);
                for placement in
                    layouts.flat_map(|layout| &mut layout.placements).filter(|piece| !piece.pinned)
                {
                    placement.pinned = true;
                    stored.terms.held_still.push(*placement);
                }
                self.requeue(number, stored, record.seconds.min(SECONDS_TO_MOVE), QueuePlace::First)?;
            }
            _ => self.requeue(number, stored, record.seconds_left, QueuePlace::Same)?,
        }
        Ok(FlawOutcome { job: Some(number), touched })
    }
}

fn add_flaw(hide: &mut Hide, flaw: &Ring) -> Result<()> {
    let is_sane = flaw.points().iter().all(|point| point.length() <= limits::COORDINATE_MM);
    if !is_sane || flaw.points().len() < 3 || Region::inside(flaw).intersection(&hide.region()).is_empty() {
        return refuse(
            format!("the flaw covers none of hide {}", hide.id),
            "give it a size, and a place on the hide",
        );
    }
    hide.flaws.push(flaw.clone());
    Ok(())
}

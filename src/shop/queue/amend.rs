//! Changing a nest by hand, and flaws that are found at the table.

use std::collections::HashSet;

use super::JobState::{Nested, Queued, Running};
use super::repair::recounted;
use super::submit::check_seconds;
use super::{Contents, JobNumber, Turn};
use crate::geometry::{Region, Ring};
use crate::limits;
use crate::model::{Hide, HideIndex, Nest};
use crate::shop::error::refuse;
use crate::shop::{HideState, Result, Shop, same_name};
use crate::verify::{self, Rule};

/// At most this long is spent on moving the pieces that a flaw touches: the operator is waiting.
const SECONDS_TO_MOVE: f64 = 5.0;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct FlawOutcome {
    /// The job that holds the hide.
    pub job: Option<JobNumber>,
    /// How many of its pieces the flaw touches. If any, the job is first in the queue to move them.
    pub touched: usize,
}

impl Shop {
    /// Replaces a nested job's nest and cut files, if this nest passes the exact check. `edition` is that of the
    /// [`super::Work`] that was edited. Pieces that were removed are listed as unplaced here.
    pub fn save_nest(&self, number: JobNumber, edition: u32, nest: &Nest) -> Result<()> {
        self.write(|| {
            let contents = self.with_edited(number, edition, nest, |_| true)?;
            if nest.placements().next().is_none() {
                return refuse("the nest has no pieces left", "discard the job instead");
            }
            self.settle(number, contents)
        })
    }

    /// Queues the job first, to go on from this nest around its pinned pieces. Unpinned pieces that clash are
    /// placed anew; a pinned one that clashes is refused.
    pub fn nest_again(&self, number: JobNumber, edition: u32, nest: &Nest, seconds: f64) -> Result<()> {
        check_seconds(seconds)?;
        self.write(|| {
            let mut contents = self.with_edited(number, edition, nest, |rule| rule == Rule::Reference)?;
            let job = &contents.job;
            let mut start = nest.without_bare_hides();
            drop_at_fault(&contents, &mut start, |is_pinned| !is_pinned);
            let start = recounted(job, &start, "waiting to be nested again");
            let binds = |rule| !matches!(rule, Rule::Set | Rule::Filler);
            if let Some(fault) = verify::faults(job, &start).iter().find(|fault| binds(fault.rule)) {
                return refuse(format!("a pinned piece breaks a rule: {fault}"), "move it, or unpin it");
            }
            contents.nest = Some(start);
            self.requeue(number, contents, seconds, Turn::First)
        })
    }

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
        let mut contents = self.contents(number)?;
        let Some(index) = contents.job.hides.iter().position(|hide| same_name(Some(&hide.id), Some(id)))
        else {
            return refuse(format!("job {number} has no hide {id}"), "name one of its hides");
        };
        add_flaw(&mut contents.job.hides[index], flaw)?;
        let hide = &contents.job[HideIndex(index)];
        match contents.terms.own.iter_mut().find(|own| own.id == hide.id) {
            Some(own) => own.clone_from(hide),
            None => self.store_flaws(hide)?,
        }
        let mut touched = 0;
        if let Some(mut nest) = contents.nest.take() {
            touched = drop_at_fault(&contents, &mut nest, |_| true);
            contents.nest = Some(recounted(&contents.job, &nest, "a flaw was found under it"));
        }
        match record.state {
            Nested if touched == 0 => self.settle(number, contents)?,
            Nested => {
                let layouts = contents.nest.iter_mut().flat_map(|nest| &mut nest.layouts);
                for placement in
                    layouts.flat_map(|layout| &mut layout.placements).filter(|piece| !piece.pinned)
                {
                    placement.pinned = true;
                    contents.terms.held_still.push(*placement);
                }
                self.requeue(number, contents, record.seconds.min(SECONDS_TO_MOVE), Turn::First)?;
            }
            _ => self.requeue(number, contents, record.seconds_left, Turn::Same)?,
        }
        Ok(FlawOutcome { job: Some(number), touched })
    }

    /// The job with this nest in place of its own, unless that breaks a rule which `binds`.
    fn with_edited(
        &self,
        number: JobNumber,
        edition: u32,
        nest: &Nest,
        binds: fn(Rule) -> bool,
    ) -> Result<Contents> {
        if self.job_in(number, &[Nested], "changed by hand")?.edition != edition {
            return refuse(
                format!("job {number} was changed by someone else meanwhile"),
                "open its nest again",
            );
        }
        let contents = self.contents(number)?;
        let nest = recounted(&contents.job, nest, "removed by hand");
        if let Some(fault) = verify::faults(&contents.job, &nest).iter().find(|fault| binds(fault.rule)) {
            return refuse(format!("the nest breaks a rule: {fault}"), "mend that; nothing was saved");
        }
        Ok(Contents { nest: Some(nest), ..contents })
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

/// Takes out the pieces that lie where they may not, if `may_go` by whether they are pinned. Gives their count.
fn drop_at_fault(contents: &Contents, nest: &mut Nest, may_go: fn(bool) -> bool) -> usize {
    let faults = verify::faults(&contents.job, nest);
    let at_fault: HashSet<_> =
        faults.iter().flat_map(|fault| fault.placements.iter().map(|&index| (fault.hide, index))).collect();
    let before = nest.placements().count();
    for layout in &mut nest.layouts {
        let mut places = (0..).map(|index| (Some(layout.hide), index));
        let mut is_at_fault = || places.next().is_some_and(|place| at_fault.contains(&place));
        layout.placements.retain(|placement| !(is_at_fault() && may_go(placement.pinned)));
    }
    before - nest.placements().count()
}

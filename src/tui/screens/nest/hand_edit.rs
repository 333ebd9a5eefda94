//! Changes by hand that are not saved, and putting them back on a job that may have changed meanwhile.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::draft::Draft;
use super::hand::ByHand;
use crate::model::{Job, Layout, Nest, Placement, Unplaced};
use crate::shop::{JobNumber, JobSnapshot, JobState};
use crate::tui::context::AppContext;
use crate::tui::picture::View;

/// A hand edit is the difference between a job's nest and the operator's draft of it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct HandEdit {
    pub number: JobNumber,
    hides: Vec<EditedHide>,
    unplaced_before: Vec<Unplaced>,
    unplaced_after: Vec<Unplaced>,
}

/// An edited hide is named by its id, since its place in the job may change.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct EditedHide {
    id: String,
    before: Vec<Placement>,
    after: Vec<Placement>,
}

impl HandEdit {
    pub fn between(number: JobNumber, saved: &Nest, draft: &Draft) -> Self {
        let changed = saved.layouts.iter().zip(draft.layouts()).filter(|(before, after)| before != after);
        let edited = |(before, after): (&Layout, &Layout)| EditedHide {
            id: draft.job[before.hide].id.clone(),
            before: before.placements.clone(),
            after: after.placements.clone(),
        };
        let (unplaced_before, unplaced_after) = (saved.unplaced.clone(), draft.unplaced().into());
        Self { number, hides: changed.map(edited).collect(), unplaced_before, unplaced_after }
    }

    pub fn hide_ids(&self) -> impl Iterator<Item = &str> {
        self.hides.iter().map(|hide| &*hide.id)
    }

    /// Opens the job as it is now with these changes on it. `then` follows if they still apply.
    pub fn reopen(self, context: &mut AppContext, then: impl FnOnce(&mut AppContext) + 'static) {
        let number = self.number;
        context.fetch(
            "Reading the job",
            move |shop| shop.work(number),
            move |snapshot, context| {
                let JobSnapshot { edition, job, nest, .. } = snapshot;
                let state = context.job(number).map_or(JobState::Cancelled, |job| job.state);
                let draft = match nest.filter(|_| state == JobState::Nested) {
                    Some(nest) => self.applied_to(job, &nest).map(|draft| (nest, draft)),
                    None => Err(format!("Job {number} is {state} now")),
                };
                match draft {
                    Ok((saved, draft)) => {
                        context.watch(number);
                        context.open(ByHand::new(number, edition, saved, draft, View::default()));
                        then(context);
                    }
                    Err(cause) => context
                        .report("Not opened", format!("{cause}, so the changes by hand do not fit it.")),
                }
            },
        );
    }

    fn applied_to(&self, job: Job, saved: &Nest) -> Result<Draft, String> {
        let (mut nest, mut shown) = (saved.clone(), 0);
        for EditedHide { id, before, after } in &self.hides {
            let is_as_it_was = |layout: &Layout| job[layout.hide].id == *id && layout.placements == *before;
            shown = nest
                .layouts
                .iter()
                .position(is_as_it_was)
                .ok_or_else(|| format!("Hide {id} has changed meanwhile"))?;
            nest.layouts[shown].placements.clone_from(after);
        }
        for added in &self.unplaced_after {
            match nest.unplaced.iter_mut().find(|listed| listed.item == added.item) {
                Some(listed) => listed.quantity += added.quantity,
                None => nest.unplaced.push(added.clone()),
            }
        }
        for listed in &mut nest.unplaced {
            let before = self.unplaced_before.iter().filter(|before| before.item == listed.item);
            listed.quantity = listed.quantity.saturating_sub(before.map(|before| before.quantity).sum());
        }
        nest.unplaced.retain(|listed| listed.quantity > 0);
        let mut draft = Draft::new(Arc::new(job), saved.clone(), shown);
        draft.replace(nest);
        Ok(draft)
    }
}

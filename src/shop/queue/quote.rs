//! What an order would take.

use std::time::Duration;

use super::Submission;
use crate::model::{Job, Nest, Usage};
use crate::search::{self, Control};
use crate::shop::cutting::{HideUsage, verified};
use crate::shop::orders::ModelCache;
use crate::shop::{Result, Shop};

/// A quote takes no longer unless it is asked to.
const SECONDS: f64 = 5.0;

/// The nest, leather and cost of an order that was only tried.
#[derive(Debug, Clone, PartialEq)]
pub struct Quote {
    /// The job has only the hides that the nest uses.
    pub job: Job,
    pub nest: Nest,
    pub usage: Usage,
    /// The hides' prices less those of their remnants. None unless every hide has a price.
    pub cost: Option<f64>,
    pub warnings: Vec<String>,
}

impl Shop {
    /// Nests the order on this thread, for 5 s unless it says otherwise, and reserves and stores nothing.
    pub fn quote(&self, submission: &Submission) -> Result<Quote> {
        let mut read = self.read_order(submission, &mut ModelCache::default())?;
        let mut stored = self.read(|| {
            let mut stored = self.bind(&mut read, &submission.hides)?;
            self.expect_leather(&stored)?;
            self.supply_running(None, &mut stored).map(|()| stored)
        })?;
        for redrawn in read.redrawn {
            stored
                .job
                .hides
                .iter_mut()
                .filter(|hide| hide.id == redrawn.id)
                .for_each(|hide| hide.clone_from(&redrawn));
        }
        let time = Duration::from_secs_f64(submission.seconds.unwrap_or(read.seconds.min(SECONDS)));
        stored.nest = Some(search::run(&stored.job, None, time, &Control::default(), &|_| {})?);
        self.explain_shortage(None, &mut stored)?;
        stored.keep_used_hides();
        read.warnings.extend(stored.lot_note());
        let (job, nest) = (stored.job, stored.nest.unwrap_or_default());
        let usage = verified(&job, &nest)?.usage().clone();
        let cost = nest.layouts.iter().map(|layout| HideUsage::of(&job, layout).cost).sum();
        Ok(Quote { job, nest, usage, cost, warnings: read.warnings })
    }
}

//! What an order would take.

use std::time::Duration;

use super::Submission;
use super::cut_files::verified;
use super::remnants::takings;
use crate::model::{Job, Nest, Usage};
use crate::search::{self, Control};
use crate::shop::{Result, Shop};

/// A quote takes no longer unless it is asked to.
const SECONDS: f64 = 5.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Quote {
    /// With only the hides that the nest uses.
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
        let mut draft = self.draft(submission)?;
        let mut stored = self.read(|| {
            let mut stored = self.bind(&mut draft, &submission.hides)?;
            self.supply_running(None, &mut stored).map(|()| stored)
        })?;
        let time = Duration::from_secs_f64(submission.seconds.unwrap_or(draft.seconds.min(SECONDS)));
        stored.nest = Some(search::run(&stored.job, None, time, &Control::default(), &|_| {})?);
        stored.keep_used_hides();
        let nest = stored.nest.take().unwrap_or_default();
        let usage = verified(&stored.job, &nest)?.usage().clone();
        let cost = takings(&stored, &nest).iter().map(|taking| taking.cost).sum();
        Ok(Quote { job: stored.job, nest, usage, cost, warnings: draft.warnings })
    }
}

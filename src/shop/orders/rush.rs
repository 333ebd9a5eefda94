//! A rush order, which goes first and may take the planned hides of other jobs.

use std::collections::BTreeMap;

use crate::model::Job;
use crate::search;
use crate::shop::JobState::{Cut, Failed, Nested, Queued, Running};
use crate::shop::error::refuse;
use crate::shop::queue::{PieceCounts, QueuePlace, offer};
use crate::shop::{Changes, HideRecord, JobNumber, LayoutState, Result, Shop};

impl Shop {
    /// The hides that the job would take as a rush order, each with the job that would lose it. It takes only what
    /// a quick nest shows that the free stock cannot hold, and never a hide that is sent, aligned or chosen by name.
    pub fn rush_preview(&self, number: JobNumber) -> Result<Vec<(String, JobNumber)>> {
        self.read(|| {
            let record = self.job_in(number, &[Queued, Running, Nested, Cut, Failed], "rushed")?;
            let mut stored = self.stored(number)?;
            if record.state == Running && record.hides_cut == 0 {
                stored.nest = None;
            }
            let items = stored.waiting().as_items(&stored.job).into_iter().map(|(item, _)| item).collect();
            let mut trial = Job { items, settings: stored.job.settings.clone(), ..Job::default() };
            if trial.items.is_empty() || !stored.terms.own.is_empty() {
                return Ok(Vec::new());
            }
            let (leather, lot) = (record.leather.as_deref(), stored.required_lot());
            let may_use = |hide: &HideRecord| {
                lot.as_ref().is_none_or(|lot| *lot == hide.lot)
                    && !stored.terms.dropped.contains(&hide.id)
                    && stored.layout_on(&hide.id).is_none()
            };
            let mut free = self.free_hides(leather, Some(number))?;
            free.retain(|hide| stored.terms.any_stock || stored.terms.chosen.contains(&hide.id));
            for (is_held, mut hides) in [(false, free), (true, self.hides_to_spare(leather, number)?)] {
                hides.retain(may_use);
                let offered = offer::choose(&trial, hides);
                trial.hides = offered.iter().map(|hide| self.hide(&hide.id)).collect::<Result<_>>()?;
                if trial.hides.is_empty() {
                    continue;
                }
                let nest = search::quick_nest(&trial)?;
                if is_held {
                    let used = nest.layouts.iter().map(|layout| &offered[layout.hide.0]);
                    return Ok(used.filter_map(|hide| Some((hide.id.clone(), hide.job?))).collect());
                }
                let left = PieceCounts::of_job(&trial).minus(&PieceCounts::on(&nest.layouts));
                trial.items = left.as_items(&trial).into_iter().map(|(item, _)| item).collect();
                if trial.items.is_empty() {
                    break;
                }
            }
            Ok(Vec::new())
        })
    }

    /// The planned hides of other jobs that are no rush orders, and that could do with any other hide.
    fn hides_to_spare(&self, leather: Option<&str>, number: JobNumber) -> Result<Vec<HideRecord>> {
        let mut by_job: BTreeMap<JobNumber, Vec<HideRecord>> = BTreeMap::new();
        for hide in self.held_by_others(leather, Some(number))? {
            by_job.entry(hide.job.unwrap_or(number)).or_default().push(hide);
        }
        let mut spare = Vec::new();
        for (job, hides) in by_job {
            if !self.job_record(job)?.is_rush {
                let (stored, rows) = (self.stored(job)?, self.layout_rows(job)?);
                let is_at_table = |id: &String| {
                    rows.iter()
                        .any(|row| row.hide == *id && (row.state != LayoutState::Planned || row.aligned))
                };
                spare.extend(
                    hides
                        .into_iter()
                        .filter(|hide| !is_at_table(&hide.id) && !stored.terms.chosen.contains(&hide.id)),
                );
            }
        }
        Ok(spare)
    }

    /// Makes the job a rush order, first in the queue and on the cutting list, with the hides that
    /// [`Self::rush_preview`] named. Gives the changes to each job that lost one, which is nested again after it.
    pub fn rush(
        &self,
        number: JobNumber,
        taken: &[(String, JobNumber)],
    ) -> Result<Vec<(JobNumber, Changes)>> {
        self.write(|| {
            let record = self.job_in(number, &[Queued, Running, Nested, Cut, Failed], "rushed")?;
            let spare = self.hides_to_spare(record.leather.as_deref(), number)?;
            let mut by_job: BTreeMap<JobNumber, Vec<String>> = BTreeMap::new();
            for (id, job) in taken {
                if !spare.iter().any(|hide| hide.id == *id && hide.job == Some(*job)) {
                    return refuse(
                        format!("hide {id} is no longer a planned hide of job {job}"),
                        "ask again which hides the order would take",
                    );
                }
                by_job.entry(*job).or_default().push(id.clone());
            }
            let lose = |(job, hides): (JobNumber, Vec<String>)| Ok((job, self.take_hides_from(job, &hides)?));
            let changes = by_job.into_iter().map(lose).collect::<Result<_>>()?;

            let mut stored = self.reopened(&record)?;
            self.choose_hides(
                number,
                &mut stored,
                &taken.iter().map(|(id, _)| id.clone()).collect::<Vec<_>>(),
            )?;
            match record.state {
                Queued | Running => {
                    drop(self.requeue(number, stored, record.seconds_left, QueuePlace::First)?)
                }
                _ if stored.waiting().total() == 0 => {}
                _ => drop(self.lay_missing_pieces(&record, stored, record.seconds)?),
            }
            self.execute("UPDATE jobs SET is_rush = 1 WHERE number = ?", [number])?;
            self.log(format!("job {number} is a rush order"));
            Ok(changes)
        })
    }
}

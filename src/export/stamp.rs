//! What tells one hide's paper and files from any other's: job, revision, date and codes.

use std::collections::{BTreeMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::align::Aligned;
use crate::model::{Job, Layout, remnant_regions};

/// The stamps of a nest's hides.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Stamps {
    /// The job's number in its shop.
    pub job_number: Option<u64>,
    /// The stamp for each hide's id. A hide with none is stamped as it would be with no shop.
    pub hides: BTreeMap<String, HideStamp>,
}

/// What stands on the files and labels of one revision of one hide's layout.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HideStamp {
    pub revision: u32,
    /// The day of the revision, as 2031-03-01.
    pub date: String,
    /// A piece's code is this, a dash and the piece's number.
    pub code_prefix: String,
    /// The ids are in the order of `model::remnants`. A remnant with no id is neither cut nor shown.
    pub remnant_ids: Vec<String>,
    /// The number of each placement, where labels have them already. Otherwise the order of cutting gives them.
    #[serde(skip)]
    pub numbers: Option<Vec<usize>>,
}

impl Stamps {
    /// The stamps once a hide is aligned. Its pieces keep their codes, so labels that are printed stay true.
    pub fn revised(&self, aligned: &Aligned) -> Self {
        let (job, layout) = (&aligned.job, aligned.layout());
        let (id, first) =
            (&job[aligned.hide].id, HideStamp::first(job, &layout, remnant_regions(job, &layout).len()));
        let planned = self.hides.get(id).unwrap_or(&first).clone();
        // The placements of a nest.json are in the order of their numbers, unless it states others.
        let stated =
            planned.numbers.filter(|numbers| HashSet::<_>::from_iter(numbers).len() == numbers.len());
        let number = |&origin: &usize| stated.as_ref().map_or(origin + 1, |numbers| numbers[origin]);
        let stamp = HideStamp {
            revision: planned.revision.saturating_add(1),
            code_prefix: planned.code_prefix,
            numbers: Some(aligned.origins.iter().map(number).collect()),
            ..first
        };
        Self { job_number: self.job_number, hides: [(id.clone(), stamp)].into() }
    }
}

impl HideStamp {
    pub fn code(&self, number: usize) -> String {
        format!("{}-{number}", self.code_prefix)
    }

    /// The first revision, of today. Its codes start with the hide's place in the job.
    pub(super) fn first(job: &Job, layout: &Layout, remnant_count: usize) -> Self {
        let id = &job[layout.hide].id;
        let ids = (1..).map(|number| format!("{id}-R{number}"));
        let unused = ids.filter(|id| !job.hides.iter().any(|hide| hide.id.eq_ignore_ascii_case(id)));
        Self {
            revision: 1,
            date: jiff::ZonedDateTime::now().date().to_string(),
            code_prefix: (layout.hide.0 + 1).to_string(),
            remnant_ids: unused.take(remnant_count).collect(),
            numbers: None,
        }
    }
}

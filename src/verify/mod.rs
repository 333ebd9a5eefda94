//! A nest against its job in exact geometry. It shares nothing with the search.

mod fault;

pub use fault::{Fault, Rule};

use crate::model::{Job, Layout, Nest, Usage};

/// A nest that keeps every rule of its job. Nothing else can be written for a cutter.
#[derive(Debug)]
pub struct Verified<'a> {
    job: &'a Job,
    nest: &'a Nest,
    usage: Usage,
}

impl<'a> Verified<'a> {
    pub fn new(job: &'a Job, nest: &'a Nest) -> Result<Self, Vec<Fault>> {
        let faults = faults(job, nest);
        if faults.is_empty() { Ok(Self { job, nest, usage: Usage::of(job, nest) }) } else { Err(faults) }
    }

    pub fn job(&self) -> &'a Job {
        self.job
    }

    pub fn nest(&self) -> &'a Nest {
        self.nest
    }

    pub fn usage(&self) -> &Usage {
        &self.usage
    }
}

pub fn faults(_job: &Job, _nest: &Nest) -> Vec<Fault> {
    let message = "this build has no exact check".into();
    vec![Fault { rule: Rule::Reference, hide: None, placements: Vec::new(), message }]
}

/// What is wrong with where one piece of a layout lies. Quick enough to ask at every key press.
pub fn piece_faults(job: &Job, _layout: &Layout, _placement: usize) -> Vec<Fault> {
    faults(job, &Nest::default())
}

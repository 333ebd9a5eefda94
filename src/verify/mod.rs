//! A nest against its job in exact geometry. It shares nothing with the search.

mod fault;
mod layout;
mod marks;
mod order;
mod shape;
#[cfg(test)]
mod tests;

pub use fault::{Fault, Rule};
#[cfg(test)]
pub use marks::stray_mark;

use layout::{LayoutCheck, Patterns};
use shape::Shape;

use crate::geometry::Ring;
use crate::model::{Job, Layout, Nest, Usage};

/// How far a piece may cross a limit, in millimetres.
const TOLERANCE: f64 = 0.005;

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

    /// The same without the rule on fillers, for a nest of which some hides are cut and can no longer give way.
    pub fn part_cut(job: &'a Job, nest: &'a Nest) -> Result<Self, Vec<Fault>> {
        let faults: Vec<Fault> =
            faults(job, nest).into_iter().filter(|fault| fault.rule != Rule::Filler).collect();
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

pub fn faults(job: &Job, nest: &Nest) -> Vec<Fault> {
    let mut faults = order::reference_faults(job, nest);
    if faults.is_empty() {
        let patterns = Patterns::new(job);
        faults.extend(nest.layouts.iter().flat_map(|layout| LayoutCheck::new(&patterns, layout).faults()));
        faults.extend(order::faults(job, nest));
        faults.extend(marks::faults(job, nest));
    }
    faults
}

/// What is wrong with where one piece of a layout lies. Quick enough to ask at every key press.
pub fn piece_faults(job: &Job, layout: &Layout, placement: usize) -> Vec<Fault> {
    match order::layout_reference_fault(job, layout) {
        Some(fault) => vec![fault],
        None => LayoutCheck::new(&Patterns::new(job), layout).faults_of(placement),
    }
}

/// Whether each corner of either ring, and the middle of each edge, is within `tolerance` of the other ring.
pub fn same_line(first: &Ring, second: &Ring, tolerance: f64) -> bool {
    let follows = |ring: &Ring, other: &Ring| {
        let other = Shape::new(std::slice::from_ref(other), |point| point);
        let mut points = ring.edges().flat_map(|(start, end)| [start, (start + end) * 0.5]);
        points.all(|point| other.passes_within(tolerance, point))
    };
    follows(first, second) && follows(second, first)
}

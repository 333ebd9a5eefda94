//! Says why pieces found no place.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use super::problem::{Problem, ShapeIndex};
use super::sabga::Decoder;
use super::solution::Solution;
use crate::model::{Allow, Unplaced};

pub struct Reasons<'a> {
    problem: &'a Problem<'a>,
    decoder: &'a Decoder<'a>,
    /// For each bundle, why not even one fits on an empty hide.
    obstacles: Vec<OnceLock<Option<String>>>,
}

impl<'a> Reasons<'a> {
    pub fn new(problem: &'a Problem, decoder: &'a Decoder) -> Self {
        Self { problem, decoder, obstacles: problem.bundles.iter().map(|_| OnceLock::new()).collect() }
    }

    pub fn unplaced(&self, solution: &Solution) -> Vec<Unplaced> {
        let mut by_item = BTreeMap::new();
        for (index, &missing) in solution.missing.iter().enumerate().filter(|&(_, &missing)| missing > 0) {
            let bundle = &self.problem.bundles[index];
            let obstacle = (missing == bundle.count)
                .then(|| self.obstacles[index].get_or_init(|| self.obstacle(index)).clone());
            let reason = obstacle.flatten().unwrap_or_else(|| {
                match &self.problem.job[self.problem[bundle.members[0]].item].together {
                    Some(label) => format!("no hide has room left for a whole set of \"{label}\""),
                    None => "the hides have no room left for it".into(),
                }
            });
            for &member in &bundle.members {
                let item = self.problem[member].item;
                by_item
                    .entry(item)
                    .or_insert_with(|| Unplaced { item, quantity: 0, reason: reason.clone() })
                    .quantity += missing;
            }
        }
        by_item.into_values().collect()
    }

    fn obstacle(&self, bundle: usize) -> Option<String> {
        let members = &self.problem.bundles[bundle].members;
        let misfit = *members.iter().find(|&&shape| !self.decoder.fits_an_empty_hide(shape))?;
        let item = &self.problem.job[self.problem[misfit].item];
        let reason = self.why_it_never_fits(misfit);
        Some(match &item.together {
            Some(label) => format!("its set \"{label}\" needs {}, and {reason}", item.name),
            None => reason,
        })
    }

    fn why_it_never_fits(&self, shape: ShapeIndex) -> String {
        let (problem, item) = (self.problem, &self.problem.job[self.problem[shape].item]);
        let needed = item.needs().first().map_or(item.grade, |&(grade, _)| grade);
        let zones = || problem.hides.iter().flat_map(|hide| &hide.source.zones);
        let leather =
            if zones().any(|zone| zone.grade > needed) { format!("grade {needed}") } else { "sound".into() };
        let turning =
            if item.rotation.allow == Allow::Free { "" } else { " at the angles its rotation rule allows" };
        let matching = if item.match_point.is_some() { " with its match point on the repeat" } else { "" };
        format!("no {leather} area is large enough for it{turning}{matching}")
    }
}

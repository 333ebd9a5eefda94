//! The best few samples of a move, no two in the same place.

use super::places::Trial;
use crate::grid::Spot;

const LONGEST: usize = 8;
/// Trials this many turns apart, or fewer, lie the same way.
const NEAR_TURNS: usize = 8;

/// A shortlist keeps the best few trials, the lowest loss first.
pub struct Shortlist<'a> {
    trials: [Option<Trial<'a>>; LONGEST],
    length: usize,
    /// Trials closer than this, in strips and units, are the same place.
    apart: Spot,
    /// No trial with this much loss gets on the list.
    ceiling: f32,
}

impl<'a> Shortlist<'a> {
    pub fn new(length: usize, apart: Spot, ceiling: f32) -> Self {
        Self { trials: [None; LONGEST], length, apart, ceiling }
    }

    pub fn trials(&self) -> impl Iterator<Item = Trial<'a>> {
        self.trials.into_iter().flatten()
    }

    /// The loss that a trial must be under to get on the list.
    pub fn bound(&self) -> f32 {
        self.trials[self.length - 1].map_or(self.ceiling, |last| last.loss)
    }

    pub fn add(&mut self, trial: Trial<'a>) {
        let is_twin = |other: &Trial| {
            other.turn.abs_diff(trial.turn) <= NEAR_TURNS
                && (other.at.x - trial.at.x).abs() < self.apart.x
                && (other.at.y - trial.at.y).abs() < self.apart.y
        };
        let trials = &mut self.trials[..self.length];
        let mut place =
            trials.iter().position(|other| other.as_ref().is_none_or(is_twin)).unwrap_or(trials.len() - 1);
        if trials[place].is_none_or(|other| trial.loss < other.loss) {
            trials[place] = Some(trial);
            while place > 0 && trials[place - 1].is_some_and(|other| trial.loss < other.loss) {
                trials.swap(place - 1, place);
                place -= 1;
            }
        }
    }
}

//! The boundaries that XCLIP puts on inserts. They are kept among the objects, two dictionaries away.

use std::collections::HashMap;

use kurbo::Affine;

use super::records::Record;
use crate::error::InputError;
use crate::geometry::{Bounds, Point, Ring};
use crate::import::curve::mapped;

/// Clips gathers the objects that lead from a boundary to its insert. Handles are in upper case.
#[derive(Debug, Default)]
pub struct Clips {
    owners: HashMap<String, String>,
    /// Each with its owner, and in the coordinates of the block.
    boundaries: Vec<(String, Ring)>,
}

impl Clips {
    /// Takes a DICTIONARY or a SPATIAL_FILTER.
    pub fn add(&mut self, record: &Record) -> Result<(), InputError> {
        let [handle, owner] = [5, 330].map(|code| record.text(code).unwrap_or_default().to_uppercase());
        if record.kind == "DICTIONARY" {
            self.owners.insert(handle, owner);
        } else if record.integer(71)? != Some(0) {
            self.boundaries.push((owner, boundary(record)?));
        }
        Ok(())
    }

    pub fn by_insert(self) -> HashMap<String, Ring> {
        let insert = |owner: &String| self.owners.get(self.owners.get(owner)?).cloned();
        let whole = self.boundaries.iter().filter(|(_, ring)| ring.points().len() > 2);
        whole.filter_map(|(owner, ring)| Some((insert(owner)?, ring.clone()))).collect()
    }
}

fn boundary(record: &Record) -> Result<Ring, InputError> {
    let numbers = |code| -> Result<Vec<f64>, InputError> {
        record.pairs.iter().filter(|pair| pair.code == code).map(|pair| pair.number()).collect()
    };
    let points: Vec<_> = numbers(10)?.into_iter().zip(numbers(20)?).map(|(x, y)| Point::new(x, y)).collect();
    let ring = if points.len() == 2 { Bounds::around(points).ring() } else { Ring::new(points) };
    // Two matrices of three rows end the record. The first undoes the insert as it was when it was clipped.
    let to_block = numbers(40)?
        .last_chunk::<24>()
        .map_or(Affine::IDENTITY, |rows| Affine::new([rows[0], rows[4], rows[1], rows[5], rows[3], rows[7]]));
    Ok(ring.mapped(|point| mapped(to_block, point)))
}

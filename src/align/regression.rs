//! The most likely bend, given noisy measurements of it: Bayesian linear regression on a bend's terms.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use crate::geometry::{Bend, Point};

/// One measurement: the bend moves the point `at` by `distance` along `direction`.
#[derive(Debug, Clone, Copy)]
pub struct Measurement {
    pub at: Point,
    /// A step of length 1.
    pub direction: Point,
    pub distance: f64,
    /// One over the variance of `distance`.
    pub precision: f64,
}

/// Measurements summed into the normal equations, with an unknown for the x and the y of each term.
pub struct Equations {
    matrix: DMatrix<f64>,
    target: DVector<f64>,
}

/// What the measurements and a prior say of a bend.
pub struct Posterior {
    pub weights: Vec<Point>,
    /// The logarithm of how likely the measurements are under the prior, up to a constant.
    pub evidence: f64,
    factor: Cholesky<f64, Dyn>,
}

impl Equations {
    /// The equations for the first `terms` terms of a bend.
    pub fn new(bend: &Bend, terms: usize, measurements: &[Measurement]) -> Self {
        let size = 2 * terms;
        let (mut matrix, mut target) = (vec![0.0; size * size], vec![0.0; size]);
        for &Measurement { at, direction, distance, precision } in measurements {
            let row: Vec<f64> = bend
                .terms(at)
                .take(terms)
                .flat_map(|term| [term * direction.x, term * direction.y])
                .collect();
            // A bell curve is as good as 0 at most points.
            for (index, &factor) in row.iter().enumerate().filter(|(_, factor)| factor.abs() > 1e-9) {
                target[index] += precision * factor * distance;
                for (sum, other) in matrix[index * size..][index..size].iter_mut().zip(&row[index..]) {
                    *sum += precision * factor * other;
                }
            }
        }
        // Only the lower triangle is filled, which is all that the factoring reads.
        Self { matrix: DMatrix::from_vec(size, size, matrix), target: DVector::from_vec(target) }
    }

    /// `spreads` gives the standard deviation of each term's weight before anything is measured.
    pub fn solve(&self, spreads: &[f64]) -> Option<Posterior> {
        let size = 2 * spreads.len();
        let (mut matrix, target) =
            (self.matrix.view((0, 0), (size, size)).into_owned(), self.target.rows(0, size));
        for index in 0..size {
            matrix[(index, index)] += spreads[index / 2].powi(-2);
        }
        let factor = Cholesky::new(matrix)?;
        let mean = factor.solve(&target);
        let prior_volume: f64 = spreads.iter().map(|spread| 2.0 * spread.ln()).sum();
        let evidence = 0.5 * (mean.dot(&target) - factor.ln_determinant()) - prior_volume;
        let weights = mean.as_slice().chunks_exact(2).map(|xy| Point::new(xy[0], xy[1])).collect();
        evidence.is_finite().then_some(Posterior { weights, evidence, factor })
    }
}

impl Posterior {
    /// The standard deviation of where the bend takes a point, along x or y, whichever is more.
    pub fn deviation(&self, bend: &Bend, at: Point) -> f64 {
        let along = |axis: [f64; 2]| {
            let terms =
                bend.terms(at).take(self.weights.len()).flat_map(|term| axis.map(|share| share * term));
            let mut row = DVector::from_vec(terms.collect());
            self.factor.l_dirty().solve_lower_triangular_mut(&mut row);
            row.norm()
        };
        along([1.0, 0.0]).max(along([0.0, 1.0]))
    }
}

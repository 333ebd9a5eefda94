//! The contacts as linear functions of the pieces' moves, and Newton's method on the sum of their squared depths.

/// The pieces that may move in one step. Others that are in the way stand firm.
pub const MOST_MOVERS: usize = 20;
/// There are three for each slot, and as many more as make whole vectors.
const UNKNOWNS: usize = (3 * MOST_MOVERS + 3).next_multiple_of(LANES);
const LANES: usize = 8;
/// The slot of all that stands firm.
pub const FIRM: u8 = MOST_MOVERS as u8;

/// One contact as a linear function of the moves of its two pieces.
#[derive(Clone, Copy)]
pub struct ContactRow {
    pub pieces: [u16; 2],
    pub slots: [u8; 2],
    /// For each piece, how fast the contact opens with its x, y and turn.
    pub slopes: [[f32; 3]; 2],
    /// The depth, with the overshoot: as it is, and after the step so far.
    pub depth: f32,
    pub left: f32,
    pub change: f32,
}

/// The model holds the contacts, and the moves that have been found for them so far.
pub struct LinearModel {
    pub rows: Vec<ContactRow>,
    /// Three numbers for each slot: x, y and turn.
    pub step: [f32; UNKNOWNS],
    matrix: Box<[[f32; UNKNOWNS]; UNKNOWNS]>,
}

impl LinearModel {
    pub fn new() -> Self {
        Self { rows: Vec::new(), step: [0.0; UNKNOWNS], matrix: Box::new([[0.0; UNKNOWNS]; UNKNOWNS]) }
    }

    /// True if that has reached the least energy.
    #[inline(always)]
    pub fn take_newton_step(&mut self, movers: usize, damping: f32) -> bool {
        let direction = self.newton_direction(movers, damping);
        self.advance(&direction, damping)
    }

    #[inline(always)]
    fn newton_direction(&mut self, movers: usize, damping: f32) -> [f32; UNKNOWNS] {
        let count = 3 * movers.min(MOST_MOVERS);
        let (matrix, mut force) = (&mut *self.matrix, self.step.map(|step| -damping * step));
        let vectors = count.div_ceil(LANES);
        for (unknown, row) in matrix[..count].iter_mut().enumerate() {
            *row = [0.0; UNKNOWNS];
            row[unknown] = damping;
        }
        // Only the upper triangle is kept, and the first piece of a contact always has the lower slot.
        for row in self.rows.iter().filter(|row| row.left > 0.0 && row.slots[0] != FIRM) {
            let [first, second] = row.slots.map(|slot| 3 * usize::from(slot));
            let [own, theirs] = row.slopes;
            for i in 0..3 {
                force[first + i] += own[i] * row.left;
                (0..3).for_each(|j| matrix[first + i][first + j] += own[i] * own[j]);
                if row.slots[1] != FIRM {
                    force[second + i] += theirs[i] * row.left;
                    (0..3).for_each(|j| matrix[first + i][second + j] += own[i] * theirs[j]);
                    (0..3).for_each(|j| matrix[second + i][second + j] += theirs[i] * theirs[j]);
                }
            }
        }
        // Gaussian elimination needs no pivoting, since the damping keeps the matrix positive definite.
        for pivot in 0..count {
            let (above, below) = matrix.split_at_mut(pivot + 1);
            let pivot_row = &mut above[pivot];
            pivot_row[pivot] = 1.0 / pivot_row[pivot].max(damping);
            for (unknown, row) in (pivot + 1..count).zip(below) {
                let factor = pivot_row[unknown] * pivot_row[pivot];
                if factor != 0.0 {
                    force[unknown] -= factor * force[pivot];
                    // Whole vectors also change cells left of the diagonal, which nothing uses.
                    let (cells, by) = (row.as_chunks_mut::<LANES>().0, pivot_row.as_chunks::<LANES>().0);
                    for vector in unknown / LANES..vectors {
                        let (old, by) = (cells[vector], by[vector]);
                        cells[vector] = std::array::from_fn(|lane| old[lane] - factor * by[lane]);
                    }
                }
            }
        }
        let mut direction = [0.0; UNKNOWNS];
        for unknown in (0..count).rev() {
            let way = force[unknown] * matrix[unknown][unknown];
            direction[unknown] = way;
            force[..unknown]
                .iter_mut()
                .zip(matrix.iter())
                .for_each(|(force, row)| *force -= row[unknown] * way);
        }
        direction
    }

    /// Goes along `direction` to the model's least energy. True if no contact opened or closed on the way.
    #[inline(always)]
    fn advance(&mut self, direction: &[f32; UNKNOWNS], damping: f32) -> bool {
        let mut is_settled = true;
        for row in &mut self.rows {
            let opening = |side: usize| {
                let (slopes, moves) = (row.slopes[side], &direction[3 * usize::from(row.slots[side])..][..3]);
                slopes[0] * moves[0] + slopes[1] * moves[1] + slopes[2] * moves[2]
            };
            row.change = opening(0) + opening(1);
            is_settled &= (row.left > 0.0) == (row.left > row.change);
        }
        let mut share = 1.0;
        if !is_settled {
            let (drift, stiffness) =
                (damping * dot(direction, &self.step), damping * dot(direction, direction));
            for _ in 0..3 {
                let (mut slope, mut curve) = (drift + share * stiffness, stiffness + 1e-12);
                for row in &self.rows {
                    let left = row.left - share * row.change;
                    let change = if left > 0.0 { row.change } else { 0.0 };
                    (slope, curve) = (slope - left * change, curve + change * change);
                }
                share = (share - slope / curve).clamp(0.1 * share, 1.5);
            }
        }
        self.rows.iter_mut().for_each(|row| row.left -= share * row.change);
        self.step.iter_mut().zip(direction).for_each(|(step, way)| *step += share * way);
        is_settled
    }
}

/// Each lane has a sum of its own, since one sum would wait for every addition in turn.
#[inline(always)]
fn dot(first: &[f32; UNKNOWNS], second: &[f32; UNKNOWNS]) -> f32 {
    let mut sums = [0.0; LANES];
    for (first, second) in first.as_chunks::<LANES>().0.iter().zip(second.as_chunks::<LANES>().0) {
        sums = std::array::from_fn(|lane| sums[lane] + first[lane] * second[lane]);
    }
    sums.iter().sum()
}

//! Takes one trial downhill.

use rand::RngExt;

use super::mover::Mover;
use super::places::Trial;
use crate::grid::Spot;

/// Of a step, after a success and after a failure. A diagonal shares each between its two axes.
const GROWTH: f32 = 1.1;
const SHRINKAGE: f32 = 0.5;

impl<'a> Mover<'a, '_> {
    /// Downhill along x, y, the diagonals and the angle, with steps that grow on success and shrink on failure.
    pub fn descend(&mut self, mut best: Trial<'a>, first: Steps, last: Steps) -> Trial<'a> {
        let level = self.places.level;
        let (count, angle_step) =
            (self.places.turns.count() as i32, level.angle_step(&level.problem[self.places.shape]));
        let per = [1.0 / level.scale.strip, 1.0 / level.scale.unit, 1.0 / angle_step];
        let start = [first.slide, first.slide, if count > 4 { first.turn } else { 0.0 }];
        let mut steps: [f32; 3] = std::array::from_fn(|axis| (start[axis] * per[axis]) as f32);
        let least: [f32; 3] = std::array::from_fn(|axis| {
            ([last.slide, last.slide, last.turn][axis] * per[axis]).max(0.5) as f32
        });

        while best.loss > 0.0 {
            let live = [0, 1, 2].map(|axis| steps[axis] >= least[axis]);
            if live == [false; 3] {
                break;
            }
            let draw: u32 = self.random.random();
            let mut way = DIRECTIONS[((draw >> 16) as usize * DIRECTIONS.len()) >> 16];
            if (0..3).all(|axis| way[axis] == 0 || !live[axis]) {
                continue;
            }
            if draw & 1 == 1 {
                way = way.map(|sign| -sign);
            }
            if way[2] != 0 {
                let turn = way[2] * (steps[2] + 0.999) as i32;
                [turn, -turn]
                    .into_iter()
                    .for_each(|turn| self.places.prefetch(self.places.wrapped(best.turn as i32 + turn)));
            }
            let is_diagonal = way[0] * way[1] != 0;
            let mut has_moved = false;
            for _ in 0..2 {
                while best.loss > 0.0 {
                    let [x, y, turn] = [0, 1, 2].map(|axis| way[axis] * (steps[axis] + 0.999) as i32);
                    let trial = if turn == 0 {
                        self.places.settle(
                            best.turn,
                            best.turned,
                            Spot { x: best.at.x + x, y: best.at.y + y },
                        )
                    } else {
                        self.places.around(self.places.wrapped(best.turn as i32 + turn), best.centre())
                    };
                    let moved = trial.filter(|trial| (trial.turn, trial.at) != (best.turn, best.at));
                    let Some(better) = self.below(moved, best.loss) else { break };
                    (best, has_moved) = (better, true);
                    scale_steps(&mut steps, way, if is_diagonal { GROWTH.sqrt() } else { GROWTH });
                }
                if has_moved {
                    break;
                }
                way = way.map(|sign| -sign);
            }
            scale_steps(&mut steps, way, if is_diagonal { SHRINKAGE.sqrt() } else { SHRINKAGE });
        }
        best
    }
}

/// In millimetres and degrees.
#[derive(Clone, Copy)]
pub struct Steps {
    pub slide: f64,
    pub turn: f64,
}

/// Along x, y and the angle.
const DIRECTIONS: [[i32; 3]; 6] = [[1, 0, 0], [0, 1, 0], [1, 1, 0], [1, -1, 0], [0, 0, 1], [0, 0, 1]];

#[inline]
fn scale_steps(steps: &mut [f32; 3], way: [i32; 3], factor: f32) {
    for (step, sign) in steps.iter_mut().zip(way) {
        *step *= if sign == 0 { 1.0 } else { factor };
    }
}

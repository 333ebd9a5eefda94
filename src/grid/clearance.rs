//! How far each cell of a hide is from anything blocked.

use super::Runs;

/// In cells, line by line: a chamfer distance, with everything beyond the grid blocked.
pub fn clearances(blocked: &Runs, width: usize) -> Vec<Vec<f32>> {
    let mut lines: Vec<Vec<f32>> = blocked
        .strips()
        .map(|runs| {
            let is_blocked = |cell: i32| runs.iter().any(|run| (run.low..run.high).contains(&cell));
            (0..width as i32).map(|cell| if is_blocked(cell) { 0.0 } else { f32::INFINITY }).collect()
        })
        .collect();
    // The second sweep sees the grid turned half round, and leaves it as it was.
    for _ in 0..2 {
        let mut before = vec![0.0; width + 2];
        for line in &mut lines {
            let mut beside = 0.0_f32;
            for (cell, near) in line.iter_mut().zip(before.windows(3)) {
                beside = cell
                    .min(beside.min(near[1]) + 1.0)
                    .min(f32::min(near[0], near[2]) + std::f32::consts::SQRT_2);
                *cell = beside;
            }
            before[1..=width].copy_from_slice(line);
            line.reverse();
        }
        lines.reverse();
    }
    lines
}

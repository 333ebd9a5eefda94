//! Shapes as runs, cells and strips, and the vector kernels that compare them.
//!
//! Everything here rounds outward, so shapes that are clear on a grid are clear in exact geometry.

mod board;
mod cells;
mod clearance;
#[allow(unsafe_code)]
mod depth;
#[allow(unsafe_code)]
mod field;
#[allow(unsafe_code)]
mod instructions;
#[allow(unsafe_code)]
mod lanes;
#[allow(unsafe_code)]
mod line_scan;
#[allow(unsafe_code)]
mod neighbours;
#[allow(unsafe_code)]
mod probes;
mod runs;
#[cfg(any(test, feature = "internals"))]
mod skip_scan;
mod strips;
#[cfg(test)]
mod tests;
#[allow(unsafe_code)]
mod window_scan;

pub use board::Board;
pub use cells::{Cell, Cells, Stamp};
pub use clearance::clearances;
pub use depth::Spots;
pub use field::DistanceField;
pub use instructions::Instructions;
pub use lanes::prefetch;
pub use neighbours::{Neighbours, Other};
pub use probes::{MOST_PROBES, Motion, Probes};
pub use runs::{Runs, Scale};
#[cfg(any(test, feature = "internals"))]
pub use skip_scan::SkipBoard;
pub use strips::{Footprint, Obstacles, Spot, TALLEST};
pub use window_scan::{ColumnRun, MapRuns, SumBounds, WINDOW, least_sum};

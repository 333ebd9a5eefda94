//! Exact shapes. Lengths are millimetres, angles degrees counter-clockwise, and y points up.

mod bounds;
mod hull;
mod point;
mod pose;
mod region;
mod ring;

pub use bounds::Bounds;
pub use hull::convex_hull;
pub use point::Point;
pub use pose::Pose;
pub use region::Region;
pub use ring::Ring;

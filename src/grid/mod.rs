//! Shapes as cells and runs.

//! A nest against its job, in exact geometry.

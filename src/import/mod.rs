//! Drawings, point lists and pictures to hides and patterns.

//! The files that a nest is handed out as.

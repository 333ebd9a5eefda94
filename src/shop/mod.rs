//! The stock of hides and the queue of jobs.

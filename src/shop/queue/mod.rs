//! Jobs, from the order to the cut.
//!
//! A job on chosen hides reserves them when it is queued. A job on any stock reserves none until it runs, so
//! that it cannot starve those before it. Once nested, either holds only the hides that it uses.

mod amend;
mod cut;
mod cut_files;
mod flaws;
mod merge;
mod offer;
mod quote;
mod records;
mod recut;
mod remnants;
mod repair;
mod steer;
mod submit;
mod supply;

pub use cut_files::Marker;
pub use flaws::{FlawOutcome, round_flaw};
pub use quote::Quote;
pub use records::{JobNumber, JobRecord, JobSnapshot, JobState, StoredJob};
pub use repair::{finished, whole_sets};
pub use steer::QueuePlace;
pub use submit::{Submission, Submitted};

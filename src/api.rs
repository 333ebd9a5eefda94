//! All that other programs can use. The types are opaque, so that their insides are free to change.

use std::fmt;
use std::path::Path;
use std::time::Duration;

use crate::config::{self, LoadedJob};
use crate::error::InputError;
use crate::model::{self, Usage};
use crate::search::{self, Control};
use crate::verify::{Fault, Verified};
use crate::{export, limits};

/// An order, the hides on offer for it, and its settings, as a job file gives them.
#[derive(Debug, Clone)]
pub struct Job(LoadedJob);

/// Where the pieces of a job lie. It has passed the exact check.
#[derive(Debug, Clone)]
pub struct Nest<'job> {
    job: &'job LoadedJob,
    nest: model::Nest,
    usage: Usage,
}

/// Why a job could not be loaded, nested, written or passed. Its text says where, and the fix.
#[derive(Debug)]
pub struct Error(Cause);

/// What lies behind an [`Error`]: bad input, the faults of a nest, or the disk.
#[derive(Debug)]
enum Cause {
    Input(InputError),
    Faults(Vec<String>),
    Writing(std::io::Error),
}

impl Job {
    /// Reads a job file and its drawings, over the built-in settings.
    pub fn load(file: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(file.as_ref(), None)
    }

    /// As [`Job::load`], with a settings file between the built-in settings and the job's own.
    pub fn load_with_settings(file: impl AsRef<Path>, settings: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read(file.as_ref(), Some(settings.as_ref()))
    }

    fn read(file: &Path, settings: Option<&Path>) -> Result<Self, Error> {
        let loaded = config::load_settings(settings).and_then(|settings| config::load_job(file, &settings));
        loaded.and_then(|loaded| loaded.with_own_hides(file)).map(Self).map_err(Error::input)
    }

    /// What was assumed, joined or ignored in loading it.
    pub fn warnings(&self) -> &[String] {
        &self.0.warnings
    }

    /// Searches until a stop rule of the job's settings ends it. Pieces with no place are no error: see
    /// [`Nest::unplaced`].
    pub fn nest(&self) -> Result<Nest<'_>, Error> {
        self.nest_for(self.0.time_allowed())
    }

    /// As [`Job::nest`], with this time in place of the job's.
    pub fn nest_for(&self, time: Duration) -> Result<Nest<'_>, Error> {
        let (job, time) = (&self.0.job, time.min(Duration::from_secs_f64(limits::SECONDS)));
        let nest = search::run(job, None, time, &Control::default(), &|_| {}).map_err(Error::input)?;
        let usage = Verified::new(job, &nest).map_err(Error::faults)?.usage().clone();
        Ok(Nest { job: &self.0, nest, usage })
    }

    /// Reads the nest in a folder, and checks it and its cut files against this job in exact geometry.
    pub fn check(&self, folder: impl AsRef<Path>) -> Result<Nest<'_>, Error> {
        let verdict = export::audit(&self.0.job, folder.as_ref()).map_err(Error::input)?;
        let written = verdict.map_err(|faults| Error(Cause::Faults(faults)))?;
        Ok(Nest { job: &self.0, usage: Usage::of(&written.job, &written.nest), nest: written.nest })
    }
}

impl Nest<'_> {
    /// The area of the pieces over the leather used, from 0 to 1.
    pub fn yield_share(&self) -> f64 {
        self.usage.yield_share()
    }

    /// The ids of the hides with a piece on them.
    pub fn hide_ids(&self) -> Vec<&str> {
        let used = self.nest.layouts.iter().filter(|layout| !layout.placements.is_empty());
        used.map(|layout| self.job.job[layout.hide].id.as_str()).collect()
    }

    /// How many pieces have a place, fillers included.
    pub fn placed_count(&self) -> usize {
        self.nest.placements().count()
    }

    /// The ordered pieces with no place: the name, how many, and why.
    pub fn unplaced(&self) -> Vec<(&str, usize, &str)> {
        let unplaced = self.nest.unplaced.iter();
        unplaced
            .map(|left| (self.job.job[left.item].name.as_str(), left.quantity, left.reason.as_str()))
            .collect()
    }

    /// Writes nest.json, the cut files, the pictures and the pages, in place of an earlier nest's.
    pub fn export(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let verified = Verified::new(&self.job.job, &self.nest).map_err(Error::faults)?;
        export::prepare(&self.job.job, &self.job.files, None, folder.as_ref()).map_err(Error::input)?;
        export::write_all(&verified, folder.as_ref()).map_err(|error| Error(Cause::Writing(error)))
    }
}

impl Error {
    fn input(error: InputError) -> Self {
        Self(Cause::Input(error))
    }

    fn faults(faults: Vec<Fault>) -> Self {
        Self(Cause::Faults(faults.iter().map(ToString::to_string).collect()))
    }

    /// Whether a file or a setting is at fault, as opposed to a nest or the disk.
    pub fn is_bad_input(&self) -> bool {
        matches!(self.0, Cause::Input(_))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Cause::Input(error) => error.fmt(f),
            Cause::Faults(faults) => write!(f, "the nest fails the exact check:\n{}", faults.join("\n")),
            Cause::Writing(error) => error.fmt(f),
        }
    }
}

impl std::error::Error for Error {}

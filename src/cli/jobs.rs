//! `hidenest jobs`: the queue.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::table::{percent, print_json, print_table};
use super::{Failure, by_hand, print, warn};
use crate::error::InputError;
use crate::limits;
use crate::model::ItemIndex;
use crate::shop::{JobNumber, JobRecord, JobState, Shop, Submission};
use crate::text::printable;

#[derive(clap::Subcommand)]
pub enum Action {
    /// Write a job file that orders these patterns, and print its path
    New {
        /// The job's name
        name: String,
        /// The drawings of its pieces
        #[arg(value_name = "PATTERN", required = true)]
        patterns: Vec<PathBuf>,
        /// The leather whose stock it draws on
        #[arg(long, value_name = "NAME")]
        leather: Option<String>,
    },
    /// Queue a job, and print its number
    Submit(Order),
    /// List the jobs
    List {
        /// Print JSON, for a script
        #[arg(long)]
        json: bool,
    },
    /// Move a waiting job in the queue
    Reorder {
        #[command(flatten)]
        job: Job,
        /// Its new place; 1 runs next
        #[arg(value_parser = clap::value_parser!(u32).range(1..))]
        place: u32,
    },
    /// Nest waiting jobs of one leather together, and print the new job's number
    Merge {
        /// The jobs
        #[arg(value_name = "NUMBER", required = true, num_args = 2..)]
        numbers: Vec<JobNumber>,
    },
    /// Stop the running job's clock
    Pause(Job),
    /// End a pause
    Resume(Job),
    /// End the running job's search, and keep its best nest
    Stop(Job),
    /// Free a job's hides, and discard its nest
    #[command(visible_alias = "discard")]
    Cancel(Job),
    /// Queue a failed or cancelled job again
    Retry(Job),
    /// Search on from a job's best nest, around any pinned pieces
    More {
        #[command(flatten)]
        job: Job,
        /// How much longer
        #[arg(long, value_name = "SECONDS", default_value_t = 60.0, allow_negative_numbers = true)]
        time: f64,
    },
    /// Move, turn, pin or remove one piece of a nest; saved only if the nest stays valid
    Piece(by_hand::Arguments),
    /// Confirm that a nest was cut, and print the ids of its remnants
    Cut(Job),
    /// Queue one piece of a cut job again, remnants first, and print the new job's number
    Recut {
        #[command(flatten)]
        job: Job,
        /// Its name, as on the cut sheet
        piece: String,
        /// The mirrored side of a pair
        #[arg(long)]
        mirrored: bool,
    },
    /// Write a nested or cut job's files again, and print their folder
    Files(Job),
}

#[derive(clap::Args)]
pub struct Job {
    /// The job
    pub number: JobNumber,
}

#[derive(clap::Args)]
pub struct Order {
    /// The job file; several of one leather are nested together
    #[arg(value_name = "JOB.toml", required = true)]
    files: Vec<PathBuf>,
    /// On these hides of the stock, instead of the job's own or any of its leather
    #[arg(long, value_name = "ID,ID", value_delimiter = ',')]
    hides: Vec<String>,
    /// Search for this long
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    time: Option<f64>,
}

impl From<Order> for Submission {
    fn from(Order { files, hides, time }: Order) -> Self {
        Self { files, hides, seconds: time }
    }
}

pub fn run(shop: &Path, action: Action) -> Result<(), Failure> {
    let shop = Shop::open(shop)?;
    let print_path = |path: PathBuf| print(printable(&path.to_string_lossy()));
    match action {
        Action::New { name, patterns, leather } => {
            print_path(shop.create_job(&name, leather.as_deref(), &patterns)?)?
        }
        Action::Submit(order) => {
            let submitted = shop.submit(&order.into())?;
            submitted.warnings.iter().for_each(warn);
            print(submitted.number)?;
        }
        Action::List { json: true } => print_json(&shop.jobs()?.iter().map(as_json).collect::<Vec<_>>())?,
        Action::List { json: false } => {
            let titles = [">job", "name", "state", ">yield", "hides", ""];
            print_table(titles, shop.jobs()?.iter().map(as_cells))?;
        }
        Action::Reorder { job, place } => shop.reorder(job.number, place as usize)?,
        Action::Merge { numbers } => print(shop.merge(&numbers)?)?,
        Action::Pause(job) => shop.set_paused(job.number, true)?,
        Action::Resume(job) => shop.set_paused(job.number, false)?,
        Action::Stop(job) => shop.stop_and_keep(job.number)?,
        Action::Cancel(job) => shop.cancel(job.number)?,
        Action::Retry(job) => shop.retry(job.number)?,
        Action::More { job, time } => shop.more_time(job.number, time)?,
        Action::Piece(arguments) => by_hand::run(&shop, arguments)?,
        Action::Cut(job) => shop.cut(job.number, None)?.iter().try_for_each(print)?,
        Action::Recut { job, piece, mirrored } => {
            print(shop.recut(job.number, item_named(&shop, job.number, &piece)?, mirrored)?)?;
        }
        Action::Files(job) => print_path(shop.rewrite_cut_files(job.number)?)?,
    }
    Ok(())
}

fn item_named(shop: &Shop, number: JobNumber, name: &str) -> Result<ItemIndex, Failure> {
    let names: Vec<String> = shop.work(number)?.job.items.into_iter().map(|item| item.name).collect();
    let place = names.iter().position(|known| known.to_lowercase() == name.to_lowercase());
    let problem = format!("job {number} has no piece \"{name}\"");
    Ok(ItemIndex(
        place.ok_or_else(|| InputError::new(problem, format!("name one of: {}", names.join(", "))))?,
    ))
}

fn as_json(job: &JobRecord) -> serde_json::Value {
    json!({
        "number": job.number, "name": job.name, "state": job.state, "yield": job.yield_share,
        "hides": job.hides, "out": job.out.to_string_lossy(), "leather": job.leather, "place": job.place,
        "seconds_left": job.seconds_left, "paused": job.paused, "pieces": job.pieces, "unplaced": job.unplaced,
        "note": job.note, "queued_at": job.queued_at,
    })
}

fn as_cells(job: &JobRecord) -> [String; 6] {
    let (number, state) = (job.number.to_string(), job.state.to_string());
    [number, job.name.clone(), state, percent(job.yield_share), job.hides.join(","), remark(job)]
}

fn remark(job: &JobRecord) -> String {
    match (job.state, job.place) {
        (JobState::Running, _) if job.paused => "paused".into(),
        (JobState::Running, _) if job.seconds >= limits::SECONDS => format!("{:.0}% done", job.done * 100.0),
        (JobState::Running, _) => format!("{:.0} s left", job.seconds_left),
        (JobState::Queued, Some(place)) => format!("place {place} in the queue"),
        _ if job.unplaced > 0 => format!("{} of {} pieces not placed", job.unplaced, job.pieces),
        _ => job.note.clone().unwrap_or_default(),
    }
}

/// One line for a log.
pub fn headline(job: &JobRecord) -> String {
    let mut parts = vec![format!("job {} ({}) is {}", job.number, job.name, job.state)];
    parts.extend([percent(job.yield_share), remark(job)].into_iter().filter(|part| !part.is_empty()));
    parts.join(", ")
}

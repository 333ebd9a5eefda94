//! `hidenest jobs`: the queue.

use std::path::{Path, PathBuf};

use jiff::civil::Date;
use serde_json::json;

use super::console::tell;
use super::table::{percent, print_json, print_table};
use super::{Failure, by_hand, cutting, print, warn};
use crate::error::InputError;
use crate::limits;
use crate::shop::{JobNumber, JobRecord, JobState, Shop, Submission, Submitted, read_date, read_size_run};
use crate::text::{counted, printable};

/// The subcommands of `jobs`.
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
    /// Put the waiting jobs in order of due date
    Sort,
    /// Set a job's due date, or with none clear it
    Due {
        #[command(flatten)]
        job: Job,
        /// As in 2031-03-01
        #[arg(value_parser = date)]
        date: Option<Date>,
    },
    /// Put a job first, and print the hides that it takes from other jobs
    Rush {
        #[command(flatten)]
        job: Job,
        /// Let it take hides that other jobs have planned but not sent; without this, it only says which
        #[arg(long)]
        take: bool,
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
    /// Free a job's uncut hides, and discard their layouts
    #[command(visible_alias = "discard")]
    Cancel(Job),
    /// Queue a failed or cancelled job again
    Retry(Job),
    /// Search on from a job's best nest, around sent and cut hides and pinned pieces
    More {
        #[command(flatten)]
        job: Job,
        /// How much longer
        #[arg(long, value_name = "SECONDS", default_value_t = 60.0, allow_negative_numbers = true)]
        time: f64,
    },
    /// Move, turn, pin or remove one piece of a nest; saved only if the nest stays valid
    Piece(by_hand::Arguments),
    #[command(flatten)]
    Cutting(cutting::Action),
    /// Write a nested or cut job's files again, and print their folder
    Files(Job),
}

/// The argument that names a job.
#[derive(clap::Args)]
pub struct Job {
    /// The job
    pub number: JobNumber,
}

/// The arguments that describe an order.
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
    /// So many products of the model, or so many times its size run
    #[arg(long, value_name = "N")]
    count: Option<usize>,
    /// So many products in each size, in place of the model's own sizes
    #[arg(long, value_name = "SIZE=N,SIZE=N", value_parser = size_run)]
    sizes: Option<SizeRun>,
    /// In this leather, instead of the model's
    #[arg(long, value_name = "NAME")]
    leather: Option<String>,
    /// When it must be cut, as in 2031-03-01
    #[arg(long, value_name = "DATE", value_parser = date)]
    due: Option<Date>,
    /// The order's name or number; one order of one model is never taken twice
    #[arg(long, value_name = "NAME")]
    order: Option<String>,
}

/// The alias keeps clap from taking the list for a flag that is given many times.
type SizeRun = Vec<(String, usize)>;

fn size_run(text: &str) -> Result<SizeRun, String> {
    read_size_run(text).map_err(|error| error.fix)
}

fn date(text: &str) -> Result<Date, String> {
    read_date(text).map_err(|error| printable(&format!("{}; {}", error.problem, error.fix)))
}

impl From<Order> for Submission {
    fn from(Order { files, hides, time, count, sizes, leather, due, order }: Order) -> Self {
        Self { files, hides, seconds: time, count, sizes: sizes.unwrap_or_default(), leather, due, order }
    }
}

pub fn run(shop: &Path, action: Action) -> Result<(), Failure> {
    let shop = Shop::open(shop)?;
    let print_path = |path: PathBuf| print(printable(&path.to_string_lossy()));
    match action {
        Action::New { name, patterns, leather } => {
            let file = shop.create_job(&name, leather.as_deref(), &patterns)?;
            shop.lot_warning(leather.as_deref()).iter().for_each(warn);
            let sizes = shop.model_sizes(&file)?;
            if let Some(first) = sizes.first() {
                tell(format_args!(
                    "It comes in sizes {}. `jobs submit --sizes {first}=12` orders a size run.",
                    sizes.join(", ")
                ));
            }
            print_path(file)?
        }
        Action::Submit(order) => announce(shop.submit(&order.into())?)?,
        Action::List { json: true } => print_json(&shop.jobs()?.iter().map(as_json).collect::<Vec<_>>())?,
        Action::List { json: false } => {
            let titles = [">job", "name", "state", ">yield", "hides", "due", ""];
            print_table(titles, shop.jobs()?.iter().map(as_cells))?;
        }
        Action::Reorder { job, place } => shop.reorder(job.number, place as usize)?,
        Action::Sort => shop.sort_by_due()?,
        Action::Due { job, date } => shop.set_due(job.number, date)?,
        Action::Rush { job, take } => rush(&shop, job.number, take)?,
        Action::Merge { numbers } => announce(shop.merge_jobs(&numbers)?)?,
        Action::Pause(job) => shop.set_paused(job.number, true)?,
        Action::Resume(job) => shop.set_paused(job.number, false)?,
        Action::Stop(job) => shop.stop_and_keep(job.number)?,
        Action::Cancel(job) => cutting::report(job.number, &shop.cancel(job.number)?),
        Action::Retry(job) => shop.retry(job.number)?,
        Action::More { job, time } => shop.more_time(job.number, time)?,
        Action::Piece(arguments) => by_hand::run(&shop, arguments)?,
        Action::Cutting(action) => cutting::run(&shop, action)?,
        Action::Files(job) => print_path(shop.rewrite_cut_files(job.number)?)?,
    }
    Ok(())
}

/// Prints a new job's number, after its warnings.
pub fn announce(submitted: Submitted) -> Result<(), Failure> {
    submitted.warnings.iter().for_each(warn);
    Ok(print(submitted.number)?)
}

fn rush(shop: &Shop, number: JobNumber, is_agreed: bool) -> Result<(), Failure> {
    let taken = shop.rush_preview(number)?;
    if !taken.is_empty() && !is_agreed {
        let hides: Vec<String> = taken.iter().map(|(hide, job)| format!("{hide} from job {job}")).collect();
        let problem = format!("job {number} would take {}", hides.join(", "));
        return Err(InputError::new(problem, "add --take to let it, or add hides to the stock").into());
    }
    shop.rush(number, &taken)?.iter().for_each(|(job, changes)| cutting::report(*job, changes));
    Ok(taken.iter().try_for_each(|(hide, _)| print(hide))?)
}

fn as_json(job: &JobRecord) -> serde_json::Value {
    json!({
        "number": job.number, "name": job.name, "state": job.state, "yield": job.yield_share,
        "hides": job.hides, "out": job.out.to_string_lossy(), "leather": job.leather, "place": job.place,
        "seconds_left": job.seconds_left, "paused": job.paused, "pieces": job.pieces, "unplaced": job.unplaced,
        "note": job.note, "queued_at": job.queued_at, "due": job.due.map(|due| due.to_string()),
        "late": job.is_late(), "rush": job.is_rush, "model": job.model, "merged_into": job.merged_into,
        "hides_cut": job.hides_cut, "passed_on": job.passed_on,
        "changed": job.changes.hides.iter().map(|change| &change.hide).collect::<Vec<_>>(),
    })
}

fn as_cells(job: &JobRecord) -> [String; 7] {
    let (number, state) = (job.number.to_string(), job.state.to_string());
    let due =
        job.due.map(|due| format!("{due}{}", if job.is_late() { " late" } else { "" })).unwrap_or_default();
    [number, job.name.clone(), state, percent(job.yield_share), job.hides.join(","), due, remark(job)]
}

fn remark(job: &JobRecord) -> String {
    let progress = match (job.state, job.place) {
        (JobState::Running, _) if job.paused => Some("paused".into()),
        (JobState::Running, _) if job.seconds >= limits::SECONDS => {
            Some(format!("{:.0}% done", job.done * 100.0))
        }
        (JobState::Running, _) => Some(format!("{:.0} s left", job.seconds_left)),
        (JobState::Queued, Some(place)) => Some(format!("place {place} in the queue")),
        _ if job.unplaced > 0 => Some(format!("{} of {} pieces not placed", job.unplaced, job.pieces)),
        _ => None,
    };
    let is_open = job.state != JobState::Cut;
    let remarks = [
        (job.is_rush && is_open).then(|| "rush".into()),
        (job.hides_cut > 0 && is_open).then(|| format!("{} cut", counted(job.hides_cut as usize, "hide"))),
        progress,
        (job.passed_on > 0).then(|| format!("{} passed on", counted(job.passed_on as usize, "piece"))),
        job.note.clone(),
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

/// One line for a log.
pub fn headline(job: &JobRecord) -> String {
    let mut parts = vec![format!("job {} ({}) is {}", job.number, job.name, job.state)];
    parts.extend([percent(job.yield_share), remark(job)].into_iter().filter(|part| !part.is_empty()));
    match job.state {
        JobState::Nested | JobState::Cut if !job.changes.is_empty() => {
            format!("{}; {}", parts.join(", "), job.changes)
        }
        _ => parts.join(", "),
    }
}

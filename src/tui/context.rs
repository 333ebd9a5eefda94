//! What all screens share: the shop as it was last read, what is selected, and the ways to ask for things.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ratatui::style::Style;

use super::background::Task;
use super::dialogs::Report;
use super::screen::{AnyScreen, Screen};
use super::terminal::{TerminalCaps, Waker};
use super::{format, theme};
use crate::model::Settings;
use crate::shop::{HideRecord, HideState, JobNumber, JobRecord, JobState, Live, Shop, ShopError};

/// A running job changes the shop every second, and a large stock is too much to read that often.
const STOCK_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tab {
    Hides,
    Jobs,
    Nest,
    History,
}

impl Tab {
    pub const ALL: [Self; 4] = [Self::Hides, Self::Jobs, Self::Nest, Self::History];
}

/// How long the shop outlives the app.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lifetime {
    Lasting,
    /// It is deleted at the end, so no job is worth finishing.
    Temporary,
}

pub enum Request {
    Open(Box<dyn AnyScreen>),
    Close,
    GoTo(Tab),
    /// The result comes back in [`AppContext::edited_outside`].
    EditOutside(String),
    Quit {
        leave_running: bool,
    },
}

type Callback = Box<dyn FnOnce(&mut AppContext)>;

struct SlowCall {
    label: &'static str,
    /// Gives what to do next, once the work is done.
    poll: Box<dyn FnMut() -> Option<Callback>>,
}

pub struct AppContext {
    pub shop: Shop,
    pub lifetime: Lifetime,
    pub caps: TerminalCaps,
    pub waker: Waker,
    pub hides: Vec<HideRecord>,
    pub jobs: Vec<JobRecord>,
    /// Of the running job.
    pub live: Option<Live>,
    /// Counts the readings of `hides`.
    pub hides_reading: u64,
    /// This process is the one that runs the queue.
    pub runs_queue: bool,
    pub selected_hides: BTreeSet<String>,
    pub chosen_job: Option<PathBuf>,
    /// The job on the Nest screen.
    pub watched: Option<JobNumber>,
    pub edited_outside: Option<String>,
    /// Shown until the next key.
    pub notice: Option<(String, Style)>,
    /// The shop's, when `jobs` and `hides` were read.
    jobs_revision: Option<u64>,
    hides_revision: Option<u64>,
    hides_read_at: Instant,
    next_reading: Instant,
    requests: Vec<Request>,
    work: Vec<SlowCall>,
}

impl AppContext {
    pub fn new(shop: Shop, lifetime: Lifetime, caps: TerminalCaps, waker: Waker) -> Self {
        Self {
            shop,
            lifetime,
            caps,
            waker,
            hides: Vec::new(),
            jobs: Vec::new(),
            live: None,
            hides_reading: 0,
            runs_queue: false,
            selected_hides: BTreeSet::new(),
            chosen_job: None,
            watched: None,
            edited_outside: None,
            notice: None,
            jobs_revision: None,
            hides_revision: None,
            hides_read_at: Instant::now(),
            next_reading: Instant::now(),
            requests: Vec::new(),
            work: Vec::new(),
        }
    }

    pub fn folder(&self) -> &Path {
        self.shop.folder()
    }

    pub fn settings(&self) -> &Settings {
        self.shop.settings()
    }

    pub fn job(&self, number: JobNumber) -> Option<&JobRecord> {
        self.jobs.iter().find(|job| job.number == number)
    }

    pub fn running(&self) -> Option<&JobRecord> {
        self.jobs.iter().find(|job| job.state == JobState::Running)
    }

    pub fn waiting(&self) -> usize {
        self.jobs.iter().filter(|job| job.state == JobState::Queued).count()
    }

    /// Those in stock.
    pub fn leathers(&self) -> Vec<String> {
        let in_stock = self.hides.iter().filter(|hide| hide.state == HideState::Available);
        let names: BTreeSet<&String> = in_stock.filter_map(|hide| hide.leather.as_ref()).collect();
        names.into_iter().cloned().collect()
    }

    pub fn request(&mut self, request: Request) {
        self.requests.push(request);
    }

    pub fn has_requests(&self) -> bool {
        !self.requests.is_empty()
    }

    pub fn take_requests(&mut self) -> Vec<Request> {
        std::mem::take(&mut self.requests)
    }

    pub fn open(&mut self, screen: impl Screen) {
        self.request(Request::Open(Box::new(screen)));
    }

    /// Closes what was opened last.
    pub fn close(&mut self) {
        self.request(Request::Close);
    }

    pub fn watch(&mut self, number: JobNumber) {
        self.watched = Some(number);
        self.request(Request::GoTo(Tab::Nest));
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), theme::GOOD));
    }

    pub fn refuse(&mut self, text: impl Into<String>) {
        self.notice = Some((text.into(), theme::CAUTION));
    }

    pub fn report(&mut self, title: &str, text: impl ToString) {
        let inside_shop = format!("{}/", self.folder().display());
        self.open(Report::new(title, text.to_string().replace(&inside_shop, "")));
    }

    /// A quick call to the shop. If it fails, the operator is told why.
    pub fn act<T>(&mut self, call: impl FnOnce(&Shop) -> Result<T, ShopError>) -> Option<T> {
        let outcome = call(&self.shop);
        self.refresh();
        outcome.map_err(|error| self.report("Not done", error)).ok()
    }

    /// A slow call to the shop, made on another thread. `then` follows if it succeeds.
    pub fn work<T: Send + 'static>(
        &mut self,
        label: &'static str,
        call: impl FnOnce(&Shop) -> Result<T, ShopError> + Send + 'static,
        then: impl FnOnce(T, &mut AppContext) + 'static,
    ) {
        let folder = self.folder().to_owned();
        let task = Task::start(&self.waker, move || {
            Shop::open(&folder).and_then(|shop| call(&shop)).map_err(|error| error.to_string())
        });
        let mut then = Some(then);
        let poll = move || {
            let (outcome, then) = (task.outcome()?.flatten(), then.take()?);
            Some(Box::new(move |context: &mut AppContext| match outcome {
                Ok(result) => then(result, context),
                Err(error) => context.report("Not done", error),
            }) as Callback)
        };
        self.work.push(SlowCall { label, poll: Box::new(poll) });
    }

    pub fn is_working(&self) -> bool {
        !self.work.is_empty()
    }

    /// The line over the foot of the screen.
    pub fn message(&self) -> Option<(String, Style)> {
        self.notice
            .clone()
            .or_else(|| self.work.last().map(|work| (format!("{}…", work.label), theme::ACCENT)))
    }

    pub fn queue_status(&self) -> String {
        let running = self.running().map(|job| {
            let left = if job.paused { "paused".into() } else { format::clock(job.seconds_left) };
            format!("#{} {} · {left}", job.number, format::clipped(&job.name, 16))
        });
        let waiting = (self.waiting() > 0).then(|| format!("{} waiting", self.waiting()));
        running.into_iter().chain(waiting).collect::<Vec<_>>().join(" · ")
    }

    /// How long until the shop should be looked at again.
    pub fn patience(&self) -> Duration {
        self.next_reading.saturating_duration_since(Instant::now())
    }

    pub fn update(&mut self) {
        let mut sequels = Vec::new();
        self.work.retain_mut(|work| (work.poll)().map(|callback| sequels.push(callback)).is_none());
        for callback in sequels {
            self.refresh();
            callback(self);
        }
        if self.patience().is_zero() {
            self.read();
        }
    }

    pub fn refresh(&mut self) {
        (self.jobs_revision, self.hides_revision) = (None, None);
        self.read();
    }

    fn read(&mut self) {
        if let Err(error) = self.try_to_read() {
            self.notice = Some((error.to_string(), theme::BAD));
        }
        let busy = self.running().is_some() || self.waiting() > 0;
        self.next_reading = Instant::now() + Duration::from_millis(if busy { 100 } else { 1000 });
    }

    fn try_to_read(&mut self) -> Result<(), ShopError> {
        let was_running = self.running().map(|job| job.number);
        let revision = Some(self.shop.revision()?);
        let mut hides_are_due =
            self.hides_revision.is_none() || self.hides_read_at.elapsed() > STOCK_INTERVAL;
        if revision != self.jobs_revision {
            let jobs = self.shop.jobs()?;
            hides_are_due |= jobs.iter().map(|job| job.edition).ne(self.jobs.iter().map(|job| job.edition));
            (self.jobs, self.jobs_revision) = (jobs, revision);
        }
        if revision != self.hides_revision && (hides_are_due || was_running.is_none()) {
            (self.hides, self.hides_revision) = (self.shop.hides()?, revision);
            (self.hides_read_at, self.hides_reading) = (Instant::now(), self.hides_reading + 1);
            let available = self.hides.iter().filter(|hide| hide.state == HideState::Available);
            let still_selected = available.filter(|hide| self.selected_hides.contains(&hide.id));
            self.selected_hides = still_selected.map(|hide| hide.id.clone()).collect();
        }
        self.live = self.running().and_then(|job| self.shop.live(job.number));
        let running = self.jobs.iter_mut().find(|job| job.state == JobState::Running);
        if let Some((job, live)) = running.zip(self.live.as_ref()) {
            (job.yield_share, job.seconds_left) = (Some(live.progress.yield_share), live.seconds_left);
        }
        // What answers the operator's last key is not pushed aside.
        match was_running.filter(|_| self.notice.is_none()).and_then(|number| self.job(number)) {
            Some(job) if job.state == JobState::Nested => self.say(format!("Job {} is nested.", job.number)),
            Some(job) if job.state == JobState::Failed => self.refuse(format!("Job {} failed.", job.number)),
            _ => {}
        }
        Ok(())
    }
}

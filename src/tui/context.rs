//! What all screens share: the shop as it was last read, what is selected, and the ways to ask for things.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use ratatui::style::Style;

use super::calls::{CallKind, ShopCalls};
use super::dialogs::ReportDialog;
use super::screen::{AnyScreen, Screen};
use super::terminal::{TerminalCaps, Waker};
use super::{format, theme};
use crate::model::Settings;
use crate::shop::{
    Changes, HideRecord, HideState, JobNumber, JobRecord, JobState, LayoutRecord, Live, Shop, ShopError,
};
use crate::text::counted;

/// A running job changes the shop every second, and a large stock is too much to read that often.
const STOCK_INTERVAL: Duration = Duration::from_secs(5);

/// A tab is one of the screens that the digits lead to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tab {
    Hides,
    Jobs,
    Nest,
    Cut,
    Plan,
    History,
}

impl Tab {
    pub const ALL: [(Self, &str); 6] = [
        (Self::Hides, "Hides"),
        (Self::Jobs, "Jobs"),
        (Self::Nest, "Nest"),
        (Self::Cut, "Cut"),
        (Self::Plan, "Plan"),
        (Self::History, "History"),
    ];
}

/// The lifetime says how long the shop outlives the app.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Lifetime {
    Lasting,
    /// It is deleted at the end, so no job is worth finishing.
    Temporary,
}

/// A request is what a screen asks of the app around it.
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

/// The context is what every screen is handed: the shop as it was last read, and the operator's choices.
pub struct AppContext {
    /// The drawing thread only reads through this, since a reader never waits for a lock.
    pub shop: Shop,
    pub calls: ShopCalls,
    pub lifetime: Lifetime,
    pub caps: TerminalCaps,
    pub waker: Waker,
    pub hides: Vec<HideRecord>,
    pub jobs: Vec<JobRecord>,
    /// These hides are still to cut, the next first.
    pub cutting_list: Vec<LayoutRecord>,
    /// The Cut screen shows this hide of this job.
    pub in_hand: Option<(JobNumber, String)>,
    pub last_cutter: Option<String>,
    /// This login last booked a hide of this job, so a rejected piece is most likely of it.
    pub last_cut_job: Option<JobNumber>,
    /// The running job reports here.
    pub live: Option<Live>,
    /// This counts the readings of `hides`.
    pub hides_reading: u64,
    /// This counts the times that layers were given new meanings, after which drawings are read again.
    pub meanings_saved: u64,
    /// This process is the one that runs the queue.
    pub runs_queue: bool,
    pub selected_hides: BTreeSet<String>,
    pub chosen_job: Option<PathBuf>,
    /// The Nest screen shows this job.
    pub watched: Option<JobNumber>,
    pub edited_outside: Option<String>,
    /// These files of unsaved work are open again, and go once this login has its own copy.
    pub reopened: Vec<PathBuf>,
    /// The notice shows until the next key.
    pub notice: Option<(String, Style)>,
    settings: Settings,
    /// The shop had these revisions when `jobs` and `hides` were read.
    jobs_revision: Option<u64>,
    hides_revision: Option<u64>,
    hides_read_at: Instant,
    next_reading: Instant,
    requests: Vec<Request>,
}

impl AppContext {
    pub fn new(shop: Shop, lifetime: Lifetime, caps: TerminalCaps, waker: Waker) -> Self {
        Self {
            settings: shop.settings().clone(),
            shop,
            lifetime,
            caps,
            waker,
            hides: Vec::new(),
            jobs: Vec::new(),
            cutting_list: Vec::new(),
            in_hand: None,
            last_cutter: None,
            last_cut_job: None,
            live: None,
            hides_reading: 0,
            meanings_saved: 0,
            runs_queue: false,
            selected_hides: BTreeSet::new(),
            chosen_job: None,
            watched: None,
            edited_outside: None,
            reopened: Vec::new(),
            notice: None,
            jobs_revision: None,
            hides_revision: None,
            hides_read_at: Instant::now(),
            next_reading: Instant::now(),
            requests: Vec::new(),
            calls: ShopCalls::default(),
        }
    }

    pub fn folder(&self) -> &Path {
        self.shop.folder()
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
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

    /// The leathers that are in stock.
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

    /// Good news from before must not stand beside it.
    pub fn report(&mut self, title: &str, text: impl ToString) {
        self.notice = None;
        self.open(ReportDialog::new(title, self.without_folder(&text.to_string())));
    }

    /// Says what was done, in a report if there is more to read than that.
    pub fn say_with_warnings(&mut self, done: &str, warnings: &[String]) {
        if warnings.is_empty() {
            return self.say(done);
        }
        self.report("Done, with warnings", format!("{done}\n\n{}", warnings.join("\n")));
    }

    /// A change to a hide that was sent must be read, since its old file or paper is still at the table.
    pub fn say_changes(&mut self, done: &str, changes: &Changes) {
        let text = format!("{done}{}", format::changes(changes));
        if changes.hides.iter().any(|hide| hide.recall.is_some()) {
            self.report("Send it again", text);
        } else {
            self.say(text);
        }
    }

    /// Paths in the shop are shown from its folder on.
    pub fn without_folder(&self, text: &str) -> String {
        text.replace(&format!("{}/", self.folder().display()), "").replace("jobs/../", "")
    }

    /// Changes the shop on another thread. `then` follows if that succeeds; if not, the operator is told why.
    pub fn change<T: Send + 'static>(
        &mut self,
        label: &'static str,
        call: impl FnOnce(&Shop) -> Result<T, ShopError> + Send + 'static,
        then: impl FnOnce(T, &mut AppContext) + 'static,
    ) {
        self.calls.start((CallKind::Change, label), (self.shop.folder(), &self.waker), call, then);
    }

    /// As [`Self::change`], for a call that changes nothing and so holds up no other.
    pub fn fetch<T: Send + 'static>(
        &mut self,
        label: &'static str,
        call: impl FnOnce(&Shop) -> Result<T, ShopError> + Send + 'static,
        then: impl FnOnce(T, &mut AppContext) + 'static,
    ) {
        self.calls.start((CallKind::Read, label), (self.shop.folder(), &self.waker), call, then);
    }

    /// The line over the foot of the screen.
    pub fn message(&self) -> Option<(String, Style)> {
        self.notice
            .clone()
            .or_else(|| self.calls.last_label().map(|label| (format!("{label}…"), theme::ACCENT)))
    }

    /// The running job's name gives way where `columns` are few.
    pub fn queue_status(&self, columns: usize) -> String {
        let waiting = (self.waiting() > 0).then(|| format!("{} waiting", self.waiting()));
        let Some(job) = self.running() else { return waiting.unwrap_or_default() };
        let left = if job.paused { "paused".into() } else { format::clock(job.seconds_left) };
        let ending = format!(" {left}{}", waiting.map(|waiting| format!(" · {waiting}")).unwrap_or_default());
        let room = columns.saturating_sub(ending.chars().count());
        let name =
            if room >= 8 { format!("#{} {}", job.number, job.name) } else { format!("#{}", job.number) };
        format::clipped(&(format::clipped(&name, room.clamp(5, 24)) + &ending), columns)
    }

    /// How long until the shop should be looked at again.
    pub fn patience(&self) -> Duration {
        self.next_reading.saturating_duration_since(Instant::now())
    }

    pub fn update(&mut self) {
        for callback in self.calls.take_ended() {
            // What the reading finds happened after the call, so it is said second, and sets the colour.
            let earlier = self.notice.take();
            self.refresh();
            let news = self.notice.take();
            callback(self);
            self.notice = match (self.notice.take(), news) {
                (Some((first, own)), Some((second, style))) => {
                    Some((format!("{first} {second}"), if style == theme::GOOD { own } else { style }))
                }
                (said, news) => said.or(news).or(earlier.filter(|(_, style)| *style != theme::GOOD)),
            };
        }
        if self.patience().is_zero() {
            self.read();
        }
    }

    /// The settings, or a drawing's own choices, have changed on the disk.
    pub fn take_new_meanings(&mut self) {
        self.fetch(
            "Reading the settings",
            |shop| Ok(shop.settings().clone()),
            |settings, context| {
                context.settings = settings;
                context.meanings_saved += 1;
            },
        );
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
            let earlier = std::mem::replace(&mut self.jobs, jobs);
            self.jobs_revision = revision;
            self.announce_ended(&earlier);
        }
        if revision != self.hides_revision && (hides_are_due || was_running.is_none()) {
            self.cutting_list = self.shop.cutting_list()?;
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
        Ok(())
    }

    /// Says that a job is queued, unless it has failed already.
    pub fn say_queued(&mut self, number: JobNumber, done: &str, warnings: &[String]) {
        self.watched = Some(number);
        match self.job(number).filter(|job| job.state == JobState::Failed) {
            Some(job) => self.report(&format!("Job {number} failed"), job.note.clone().unwrap_or_default()),
            None => self.say_with_warnings(done, warnings),
        }
    }

    /// Good news does not push aside what answers the operator's last key. Bad news and changed hides do.
    fn announce_ended(&mut self, earlier: &[JobRecord]) {
        let has_run = |before: &&JobRecord| {
            matches!(before.state, JobState::Queued | JobState::Running)
                || self.job(before.number).is_some_and(|job| job.runs != before.runs)
        };
        for number in Vec::from_iter(earlier.iter().filter(has_run).map(|job| job.number)) {
            match self.job(number) {
                Some(job) if job.state == JobState::Failed => {
                    let cause = job.note.as_deref().and_then(|note| note.lines().next()).unwrap_or_default();
                    self.notice = Some((format!("Job {number} failed: {cause}"), theme::BAD));
                }
                Some(job) if job.state == JobState::Nested && job.unplaced > 0 && job.passed_on == 0 => {
                    let short = counted(job.unplaced as usize, "piece");
                    self.refuse(format!(
                        "Job {number} is nested, but {short} found no place.{}",
                        format::changes(&job.changes)
                    ));
                }
                Some(job @ JobRecord { state: JobState::Nested, note: Some(note), .. }) => {
                    self.refuse(format!(
                        "Job {number} is nested, but {note}.{}",
                        format::changes(&job.changes)
                    ));
                }
                Some(job)
                    if job.state == JobState::Nested
                        && (self.notice.is_none() || !job.changes.is_empty()) =>
                {
                    self.say(format!("Job {number} is nested.{}", format::changes(&job.changes)));
                }
                _ => {}
            }
        }
    }
}

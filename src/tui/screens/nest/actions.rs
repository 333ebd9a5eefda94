//! What can be done to a job in the queue. The Jobs and Nest screens offer the same.

use std::sync::Arc;

use super::flaw::FlawMarker;
use crate::model::{ItemIndex, Job, Layout};
use crate::shop::{FlawOutcome, JobNumber, JobRecord, JobState, Shop};
use crate::text::counted;
use crate::tui::desk::Desk;
use crate::tui::dialogs::{Answers, Form, Menu, Question};
use crate::tui::screen::{Binding, bind};

/// A screen that has one job in hand.
pub trait HasJob {
    fn job<'a>(&self, desk: &'a Desk) -> Option<&'a JobRecord>;
}

pub fn bindings<S: HasJob>(screen: &S, desk: &Desk) -> Vec<Binding<S>> {
    fn with<S: HasJob>(screen: &S, desk: &mut Desk, action: fn(&mut Desk, &JobRecord)) {
        if let Some(job) = screen.job(desk).cloned() {
            action(desk, &job);
        }
    }
    let Some(job) = screen.job(desk) else { return Vec::new() };
    let cancel =
        |label| bind("x", label, "Give the job up, and free its hides", |s, d, _| with(s, d, cancel));
    match job.state {
        JobState::Queued => vec![cancel("cancel")],
        JobState::Running => vec![
            bind("s", "stop and keep", "Stop now, and keep the best nest", |s, d, _| with(s, d, stop)),
            bind("p Space", if job.paused { "go on" } else { "pause" }, "Pause, or go on", |s, d, _| {
                with(s, d, pause)
            }),
            cancel("cancel"),
        ],
        JobState::Nested => vec![
            bind(
                "c",
                "confirm cut",
                "Confirm as cut: use up the hides, and stock the remnants",
                |s, d, _| with(s, d, cut),
            ),
            cancel("discard"),
            bind("W", "", "Write the cut files again", |s, d, _| with(s, d, rewrite)),
            bind("m", "more time", "Search on from this nest", |s, d, _| with(s, d, more_time)),
        ],
        JobState::Cut => {
            vec![bind("r", "recut a piece", "Queue a rejected piece again, remnants first", |s, d, _| {
                with(s, d, recut)
            })]
        }
        JobState::Failed | JobState::Cancelled => {
            vec![bind("r", "retry", "Queue the job again", |s, d, _| with(s, d, retry))]
        }
    }
}

fn stop(desk: &mut Desk, job: &JobRecord) {
    desk.act(|shop| shop.stop_and_keep(job.number));
}

fn pause(desk: &mut Desk, job: &JobRecord) {
    desk.act(|shop| shop.set_paused(job.number, !job.paused));
}

fn retry(desk: &mut Desk, &JobRecord { number, .. }: &JobRecord) {
    let queued = move |(), desk: &mut Desk| desk.say(format!("Job {number} is queued again."));
    desk.work("Queueing", move |shop| shop.retry(number), queued);
}

fn rewrite(desk: &mut Desk, &JobRecord { number, .. }: &JobRecord) {
    desk.work(
        "Writing",
        move |shop| shop.rewrite_cut_files(number),
        |out, desk| desk.say(format!("The cut files are in {}.", out.display())),
    );
}

fn cancel(desk: &mut Desk, job: &JobRecord) {
    let number = job.number;
    let verb = if job.state == JobState::Nested { "Discard" } else { "Cancel" };
    let text = format!("The hides of {} go back in stock. Its nest and cut files are lost.", job.name);
    desk.open(Question::new(format!("{verb} job {number}?"), text).choice("y", "yes", move |desk| {
        if desk.act(|shop| shop.cancel(number)).is_some() {
            desk.say(format!("Job {number} is cancelled."));
        }
    }));
}

fn cut(desk: &mut Desk, job: &JobRecord) {
    let (number, edition) = (job.number, job.edition);
    let text = format!(
        "This uses up {}: {}. Usable remnants go back in stock. It cannot be undone.",
        counted(job.hides.len(), "hide"),
        job.hides.join(", ")
    );
    let done = move |remnants: Vec<String>, desk: &mut Desk| {
        let stocked = if remnants.is_empty() { "no remnant".into() } else { remnants.join(", ") };
        desk.say(format!("Job {number} is cut. Back in stock: {stocked}."));
    };
    desk.open(Question::new(format!("Has job {number} been cut?"), text).choice(
        "y",
        "yes, it is cut",
        move |desk| {
            desk.work("Booking the cut", move |shop| shop.cut(number, Some(edition)), done);
        },
    ));
}

pub fn seconds(answers: &Answers) -> Result<Option<f64>, String> {
    answers.number("Seconds", 0.1..=86_400.0)
}

fn more_time(desk: &mut Desk, &JobRecord { number, .. }: &JobRecord) {
    let form = Form::new(format!("More time for job {number}"), move |answers, desk| {
        let seconds = seconds(answers)?.unwrap_or(60.0);
        desk.work(
            "Queueing",
            move |shop| shop.more_time(number, seconds),
            move |(), desk| desk.watch(number),
        );
        Ok(())
    });
    desk.open(
        form.note("The search goes on from this nest, which can only get better.").field("Seconds", "", "60"),
    );
}

fn recut(desk: &mut Desk, &JobRecord { number, .. }: &JobRecord) {
    let offer = move |job: Job, desk: &mut Desk| {
        let mut pieces = Vec::new();
        let mut lines = Vec::new();
        for (index, item) in job.items.iter().enumerate() {
            for &mirrored in item.sides() {
                pieces.push((ItemIndex(index), mirrored));
                lines.push(format!("{}{}", item.name, if mirrored { ", mirrored" } else { "" }));
            }
        }
        desk.open(Menu::new("Recut one piece", "Which was rejected?", lines, move |line, desk| {
            let (item, mirrored) = pieces[line];
            desk.work(
                "Queueing",
                move |shop| shop.recut(number, item, mirrored),
                |new, desk| desk.watch(new),
            );
        }));
    };
    desk.work("Reading the job", move |shop| Ok(shop.work(number)?.job), offer);
}

/// On a hide of this job, or with no `number` on one of the stock.
pub fn mark_flaw(desk: &mut Desk, number: Option<JobNumber>, job: Arc<Job>, layout: Layout) {
    let id = job[layout.hide].id.clone();
    desk.open(FlawMarker::new(job, layout, move |flaw, desk| {
        let id = id.clone();
        let mark = move |shop: &Shop| match number {
            Some(number) => shop.mark_flaw_in_job(number, &id, &flaw),
            None => shop.mark_flaw(&id, &flaw),
        };
        desk.close();
        desk.work("Marking the flaw", mark, |FlawOutcome { job, touched }, desk| {
            desk.say(match job.filter(|_| touched > 0) {
                Some(job) => format!(
                    "The flaw is marked. Job {job} is queued first, to move {}.",
                    counted(touched, "piece")
                ),
                None => "The flaw is marked.".into(),
            });
        });
    }));
}

//! What can be done to a job in the queue. The Jobs and Nest screens offer the same.

use std::sync::Arc;

use super::flaw::FlawMarker;
use crate::model::{ItemIndex, Job, Layout};
use crate::shop::{FlawOutcome, JobNumber, JobRecord, JobState, Shop};
use crate::text::counted;
use crate::tui::context::AppContext;
use crate::tui::dialogs::{Answers, Form, Menu, Question};
use crate::tui::screen::{Binding, bind};

/// A screen that has one job in hand.
pub trait HasJob {
    fn job<'a>(&self, context: &'a AppContext) -> Option<&'a JobRecord>;
}

pub fn bindings<S: HasJob>(screen: &S, context: &AppContext) -> Vec<Binding<S>> {
    fn with<S: HasJob>(screen: &S, context: &mut AppContext, action: fn(&mut AppContext, &JobRecord)) {
        if let Some(job) = screen.job(context).cloned() {
            action(context, &job);
        }
    }
    let Some(job) = screen.job(context) else { return Vec::new() };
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

fn stop(context: &mut AppContext, job: &JobRecord) {
    context.act(|shop| shop.stop_and_keep(job.number));
}

fn pause(context: &mut AppContext, job: &JobRecord) {
    context.act(|shop| shop.set_paused(job.number, !job.paused));
}

fn retry(context: &mut AppContext, &JobRecord { number, .. }: &JobRecord) {
    let queued = move |(), context: &mut AppContext| context.say(format!("Job {number} is queued again."));
    context.work("Queueing", move |shop| shop.retry(number), queued);
}

fn rewrite(context: &mut AppContext, &JobRecord { number, .. }: &JobRecord) {
    context.work(
        "Writing",
        move |shop| shop.rewrite_cut_files(number),
        |out, context| context.say(format!("The cut files are in {}.", out.display())),
    );
}

fn cancel(context: &mut AppContext, job: &JobRecord) {
    let number = job.number;
    let verb = if job.state == JobState::Nested { "Discard" } else { "Cancel" };
    let text = format!("The hides of {} go back in stock. Its nest and cut files are lost.", job.name);
    context.open(Question::new(format!("{verb} job {number}?"), text).choice("y", "yes", move |context| {
        if context.act(|shop| shop.cancel(number)).is_some() {
            context.say(format!("Job {number} is cancelled."));
        }
    }));
}

fn cut(context: &mut AppContext, job: &JobRecord) {
    let (number, edition) = (job.number, job.edition);
    let text = format!(
        "This uses up {}: {}. Usable remnants go back in stock. It cannot be undone.",
        counted(job.hides.len(), "hide"),
        job.hides.join(", ")
    );
    let done = move |remnants: Vec<String>, context: &mut AppContext| {
        let stocked = if remnants.is_empty() { "no remnant".into() } else { remnants.join(", ") };
        context.say(format!("Job {number} is cut. Back in stock: {stocked}."));
    };
    context.open(Question::new(format!("Has job {number} been cut?"), text).choice(
        "y",
        "yes, it is cut",
        move |context| {
            context.work("Booking the cut", move |shop| shop.cut(number, Some(edition)), done);
        },
    ));
}

pub fn seconds(answers: &Answers) -> Result<Option<f64>, String> {
    answers.number("Seconds", 0.1..=86_400.0)
}

fn more_time(context: &mut AppContext, &JobRecord { number, .. }: &JobRecord) {
    let form = Form::new(format!("More time for job {number}"), move |answers, context| {
        let seconds = seconds(answers)?.unwrap_or(60.0);
        context.work(
            "Queueing",
            move |shop| shop.more_time(number, seconds),
            move |(), context| context.watch(number),
        );
        Ok(())
    });
    context.open(
        form.note("The search goes on from this nest, which can only get better.").field("Seconds", "", "60"),
    );
}

fn recut(context: &mut AppContext, &JobRecord { number, .. }: &JobRecord) {
    let offer = move |job: Job, context: &mut AppContext| {
        let mut pieces = Vec::new();
        let mut lines = Vec::new();
        for (index, item) in job.items.iter().enumerate() {
            for &mirrored in item.sides() {
                pieces.push((ItemIndex(index), mirrored));
                lines.push(format!("{}{}", item.name, if mirrored { ", mirrored" } else { "" }));
            }
        }
        context.open(Menu::new("Recut one piece", "Which was rejected?", lines, move |line, context| {
            let (item, mirrored) = pieces[line];
            context.work(
                "Queueing",
                move |shop| shop.recut(number, item, mirrored),
                |new, context| context.watch(new),
            );
        }));
    };
    context.work("Reading the job", move |shop| Ok(shop.work(number)?.job), offer);
}

/// On a hide of this job, or with no `number` on one of the stock.
pub fn mark_flaw(context: &mut AppContext, number: Option<JobNumber>, job: Arc<Job>, layout: Layout) {
    let id = job[layout.hide].id.clone();
    context.open(FlawMarker::new(job, layout, move |flaw, context| {
        let id = id.clone();
        let mark = move |shop: &Shop| match number {
            Some(number) => shop.mark_flaw_in_job(number, &id, &flaw),
            None => shop.mark_flaw(&id, &flaw),
        };
        context.close();
        context.work("Marking the flaw", mark, |FlawOutcome { job, touched, .. }, context| {
            context.say(match job.filter(|_| touched > 0) {
                Some(job) => format!(
                    "The flaw is marked. Job {job} is queued first, to move {}.",
                    counted(touched, "piece")
                ),
                None => "The flaw is marked.".into(),
            });
        });
    }));
}

//! One job's nest, while it is searched for and afterwards.

pub mod actions;
pub mod board;
mod chart;
mod draft;
mod facts;
mod flaw;
mod hand;

use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};

use self::actions::HasJob;
use self::draft::{Draft, cycled};
use self::hand::ByHand;
use crate::model::{HideIndex, Job, Nest, Usage};
use crate::shop::{JobNumber, JobRecord, JobSnapshot, JobState, Shop};
use crate::tui::background::Latest;
use crate::tui::context::AppContext;
use crate::tui::picture::{Scene, View};
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::Key;
use crate::tui::widgets;

#[derive(Default)]
pub struct NestView {
    stored: Latest<(JobNumber, u32), Stored>,
    /// The hide in view, and its place among the layouts in case it drops out of them.
    hide: Option<HideIndex>,
    place: usize,
    view: View,
    /// Show the best nest, not the pieces that the squeeze is shuffling.
    steady: bool,
}

/// A job as the shop holds it.
struct Stored {
    number: JobNumber,
    edition: u32,
    job: Arc<Job>,
    nest: Nest,
    usage: Usage,
}

impl HasJob for NestView {
    fn job<'a>(&self, context: &'a AppContext) -> Option<&'a JobRecord> {
        context.job(context.watched?)
    }
}

impl NestView {
    fn stored(&self, context: &AppContext) -> Option<&Stored> {
        let record = self.job(context)?;
        let is_current =
            |stored: &&Stored| (stored.number, stored.edition) == (record.number, record.edition);
        self.stored.current()?.as_ref().ok().filter(is_current)
    }

    /// None unless it has a piece on a hide.
    fn shown<'a>(&'a self, context: &'a AppContext) -> Option<(&'a Stored, &'a Nest)> {
        let stored = self.stored(context)?;
        let nest = match facts::live(context).map(|live| &live.progress) {
            Some(progress) => progress.trial.as_ref().filter(|_| !self.steady).unwrap_or(&progress.best),
            None => &stored.nest,
        };
        (!nest.layouts.is_empty()).then_some((stored, nest))
    }

    fn place_in(&self, nest: &Nest) -> usize {
        let place = nest.layouts.iter().position(|layout| Some(layout.hide) == self.hide);
        place.unwrap_or(self.place.min(nest.layouts.len() - 1))
    }

    fn other_hide(&mut self, context: &mut AppContext, key: Key) {
        let Some((_, nest)) = self.shown(context) else { return };
        let place = cycled(self.place_in(nest), board::hide_step(key), nest.layouts.len());
        (self.hide, self.place) = (Some(nest.layouts[place].hide), place);
    }

    fn other_job(&mut self, context: &mut AppContext, key: Key) {
        let mut numbers: Vec<_> = context.jobs.iter().map(|job| job.number).collect();
        numbers.sort();
        let place = numbers.iter().position(|&number| Some(number) == context.watched).unwrap_or(0);
        let step = if matches!(key, Key::Char('<' | ',')) { -1 } else { 1 };
        context.watched = numbers.get(cycled(place, step, numbers.len())).copied();
        (self.hide, self.place, self.view) = Default::default();
    }

    fn by_hand(&mut self, context: &mut AppContext, _: Key) {
        let Some((Stored { number, edition, job, .. }, nest)) = self.shown(context) else { return };
        let draft = Draft::new(job.clone(), nest.clone(), self.place_in(nest));
        context.open(ByHand::new(*number, *edition, draft, self.view));
    }

    fn mark_flaw(&mut self, context: &mut AppContext, _: Key) {
        let Some((Stored { job, .. }, nest)) = self.shown(context) else { return };
        let (job, layout) = (job.clone(), nest.layouts[self.place_in(nest)].clone());
        actions::mark_flaw(context, context.watched, job, layout);
    }

    fn details(&mut self, context: &mut AppContext, _: Key) {
        let Some((record, stored)) = self.job(context).zip(self.stored(context)) else { return };
        let nest = facts::live(context).map_or(&stored.nest, |live| &live.progress.best);
        let (title, text) = (facts::title(record), facts::details(record, &stored.job, nest));
        context.report(&title, text);
    }
}

impl Screen for NestView {
    fn bindings(&self, context: &AppContext) -> Vec<Binding<Self>> {
        let Some(record) = self.job(context) else { return Vec::new() };
        let mut keys = actions::bindings(self, context);
        if self.shown(context).is_some() {
            if record.state == JobState::Nested {
                keys.push(bind("e", "edit by hand", "Move, turn, pin or remove pieces", Self::by_hand));
                keys.push(bind(
                    "f",
                    "mark flaw",
                    "Mark a flaw: only the pieces that it touches move",
                    Self::mark_flaw,
                ));
            }
            if self.view == View::default() {
                keys.push(bind("← → [ ] PgUp PgDn", "hide", "Show another hide", Self::other_hide));
            } else {
                keys.push(bind(board::HIDE_KEYS, "hide", "Show another hide", Self::other_hide));
                keys.push(bind(board::ARROWS, "pan", "Move the view", |s, _, key| {
                    s.view.pan(board::direction(key))
                }));
            }
            keys.push(bind(board::ZOOM_KEYS, "zoom", board::ZOOM_HELP, |s, _, key| {
                board::zoom(&mut s.view, key)
            }));
        }
        if context.jobs.len() > 1 {
            keys.push(bind("< > , .", "job", "Show another job", Self::other_job));
        }
        keys.push(bind(
            "i",
            "details",
            "List the pieces with their rules, those unplaced, and the files",
            Self::details,
        ));
        if record.state == JobState::Running {
            let label = if self.steady { "show trials" } else { "show best" };
            keys.push(bind("b", label, "Show the best nest, or what the squeeze is trying", |s, _, _| {
                s.steady ^= true
            }));
        }
        keys
    }

    fn update(&mut self, context: &mut AppContext) {
        if self.job(context).is_none() {
            let in_state = |state| context.jobs.iter().filter(move |job| job.state == state);
            let likeliest =
                [JobState::Running, JobState::Queued, JobState::Nested].into_iter().flat_map(in_state);
            context.watched = likeliest.chain(context.jobs.last()).next().map(|job| job.number);
        }
        let Some(&JobRecord { number, edition, .. }) = self.job(context) else { return };
        let folder = context.folder().to_owned();
        self.stored.ask((number, edition), &context.waker, move |_| {
            let read = Shop::open(&folder).and_then(|shop| shop.work(number));
            let JobSnapshot { edition, job, nest } = read.map_err(|error| error.to_string())?;
            let nest = nest.unwrap_or_default();
            Ok(Stored { number, edition, usage: Usage::of(&job, &nest), job: Arc::new(job), nest })
        });
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        let Some(record) = self.job(context) else {
            let advice = "Nothing has been nested yet.\n\nPress 2 for Jobs, choose a job, and press Enter.";
            return widgets::advice(advice, widgets::panel("Nest", area, buffer), buffer);
        };
        let Some((stored, nest)) = self.shown(context) else {
            let failure = self.stored.current().and_then(|stored| stored.as_ref().err().cloned());
            let text = failure.unwrap_or_else(|| facts::why_empty(record, self.stored(context)));
            return widgets::advice(&text, widgets::panel(&facts::title(record), area, buffer), buffer);
        };
        let (job, place, live) = (&*stored.job, self.place_in(nest), facts::live(context));
        let mut scene = Scene::of_layout(job, &nest.layouts[place]);
        let remnant = stored.usage.remnant.as_ref().filter(|rest| rest.hide == nest.layouts[place].hide);
        scene.remnant = remnant.filter(|_| live.is_none()).map(|rest| (rest.side, rest.cut));
        let lines = facts::lines(record, stored, live);
        let areas = board::areas(area, scene.bounds, lines.len() as u16 + 2, nest.layouts.len());
        let trying = live.is_some_and(|live| live.progress.trial.is_some()) && !self.steady;
        let title = board::title(job, &nest.layouts, place) + if trying { " · trial" } else { "" };
        board::picture(&title, &scene, self.view, context.caps, areas.picture, buffer);
        board::strip(job, &nest.layouts, place, context.caps, areas.strip, buffer);
        let inside = widgets::panel(&facts::title(record), areas.facts, buffer);
        let [text, plot] = inside.layout(&if inside.width >= 60 {
            Layout::horizontal([Constraint::Length(32), Constraint::Fill(1)])
        } else {
            Layout::vertical([Constraint::Length(lines.len() as u16), Constraint::Fill(1)])
        });
        widgets::lines(lines, text, buffer);
        match live {
            Some(live) => {
                let now = live.progress.seconds;
                chart::chart(&live.history, now, now + record.seconds_left, plot, buffer);
            }
            None => widgets::lines(facts::pieces_on(job, &nest.layouts[place], plot), plot, buffer),
        }
    }
}

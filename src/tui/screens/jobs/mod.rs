//! The shop's job files above, and its queue below.

mod order;
mod queue;

use std::collections::BTreeSet;

use std::path::PathBuf;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};

use super::editor::Editor;
use super::job_preview::JobPreview;
use super::nest::actions::{self, HasJob};
use super::{file_names, new_job};
use crate::shop::{JobNumber, JobRecord, JobState};
use crate::tui::context::AppContext;
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::Key;
use crate::tui::widgets::{self, Column, Cursor};
use crate::tui::{format, picture};

#[derive(Default)]
pub struct Jobs {
    files: Vec<PathBuf>,
    file_cursor: Cursor,
    /// To be nested together.
    marked: BTreeSet<PathBuf>,
    preview: JobPreview,
    /// The job under the cursor, while the keys are in the queue.
    in_queue: Option<JobNumber>,
    queue_cursor: Cursor,
    /// Waiting jobs that are marked.
    merging: BTreeSet<JobNumber>,
}

impl HasJob for Jobs {
    fn job<'a>(&self, context: &'a AppContext) -> Option<&'a JobRecord> {
        context.job(self.in_queue?)
    }
}

impl Jobs {
    /// The two lists scroll as one.
    fn step(&mut self, context: &mut AppContext, key: Key) {
        let rows = queue::rows(&context.jobs);
        let at_seam = match self.in_queue {
            Some(_) => key == Key::Up && self.queue_cursor.row == 0,
            None => key == Key::Down && self.file_cursor.row + 1 >= self.files.len(),
        };
        if at_seam || matches!(key, Key::Left | Key::Right) {
            self.in_queue = rows.first().map(|job| job.number).filter(|_| self.in_queue.is_none());
        } else if self.in_queue.is_some() {
            self.queue_cursor.step(key, rows.len());
            self.in_queue = rows.get(self.queue_cursor.row).map(|job| job.number);
        } else {
            self.file_cursor.step(key, self.files.len());
            context.chosen_job = self.files.get(self.file_cursor.row).cloned();
        }
    }

    /// The marked files, which are then unmarked, or else the one under the cursor.
    fn take_files(&mut self, context: &AppContext) -> Vec<PathBuf> {
        let marked = std::mem::take(&mut self.marked);
        if marked.is_empty() {
            context.chosen_job.iter().cloned().collect()
        } else {
            marked.into_iter().collect()
        }
    }

    fn mark(&mut self, context: &mut AppContext, _: Key) {
        if let Some(file) = context.chosen_job.clone()
            && !self.marked.remove(&file)
        {
            self.marked.insert(file);
        }
    }

    fn edit(&mut self, context: &mut AppContext, key: Key) {
        let Some(mut editor) = context.chosen_job.clone().and_then(|file| Editor::open(&file, context))
        else {
            return;
        };
        if key == Key::Char('E') {
            editor.edit_outside(context, key);
        }
        context.open(editor);
    }

    fn reorder(&mut self, context: &mut AppContext, key: Key) {
        let Some(&JobRecord { number, place: Some(place), .. }) = self.job(context) else { return };
        let place = if key == Key::Char('-') { place + 1 } else { place - 1 }.clamp(1, context.waiting());
        context.act(|shop| shop.reorder(number, place));
    }

    fn merge(&mut self, context: &mut AppContext, _: Key) {
        let numbers: Vec<_> = std::mem::take(&mut self.merging).into_iter().collect();
        context.work(
            "Merging",
            move |shop| shop.merge(&numbers),
            |number, context| context.say(format!("They are nested together, as job {number}.")),
        );
    }

    fn show_rules(&mut self, context: &mut AppContext, _: Key) {
        if let Some(Ok(loaded)) = self.preview.loaded() {
            let warnings: String =
                loaded.warnings.iter().map(|warning| format!("\nwarning: {warning}")).collect();
            context.report(&loaded.job.name, format::order_in_full(&loaded.job) + &warnings);
        }
    }

    fn file_bindings(&self, context: &AppContext) -> Vec<Binding<Self>> {
        let new = bind("n", "new", "Make a job from pattern files", |_, context, _| new_job::start(context));
        if context.chosen_job.is_none() {
            return vec![new];
        }
        let label = if self.marked.len() > 1 { "queue together" } else { "queue" };
        vec![
            bind(
                "Enter",
                label,
                "Queue it on the selected hides, or on any stock of its leather",
                |jobs, context, _| {
                    order::queue(context, jobs.take_files(context));
                },
            ),
            new,
            bind("e", "edit", "Edit the file here", Self::edit),
            bind("E", "", "Edit it in $EDITOR", Self::edit),
            bind("i", "rules", "List its pieces and their rules", Self::show_rules),
            bind(
                "$",
                "quote",
                "Find the hides and cost that it would take, and reserve nothing",
                |jobs, context, _| {
                    let marked = jobs.marked.clone();
                    order::quote(context, jobs.take_files(context));
                    jobs.marked = marked;
                },
            ),
            bind("Space", "mark to merge", "Mark orders of one leather, to nest them together", Self::mark),
        ]
    }

    fn queue_bindings(&self, job: &JobRecord, context: &AppContext) -> Vec<Binding<Self>> {
        let mut keys = vec![bind("Enter", "watch", "Show its nest", |jobs: &mut Self, context, _| {
            if let Some(number) = jobs.in_queue {
                context.watch(number);
            }
        })];
        keys.extend(actions::bindings(self, context));
        if job.state == JobState::Queued {
            keys.push(bind("+ - =", "sooner, later", "Move it up or down the queue", Self::reorder));
            keys.push(bind(
                "Space",
                "mark to merge",
                "Mark waiting jobs of one leather, to nest them together",
                |jobs, _, _| {
                    if let Some(number) = jobs.in_queue
                        && !jobs.merging.remove(&number)
                    {
                        jobs.merging.insert(number);
                    }
                },
            ));
        }
        if self.merging.len() > 1 {
            keys.push(bind("M", "merge", "Make one job of the marked ones", Self::merge));
        }
        keys
    }

    fn draw_pieces(&self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        let text = match self.preview.loaded() {
            _ if self.files.is_empty() => {
                "There are no job files yet.\n\nPress n to make one from your patterns.".into()
            }
            None => "Reading…".into(),
            Some(Err(error)) => format!("{error}\n\nPress e to mend it."),
            Some(Ok(loaded)) => {
                let inside = widgets::panel(&format::order(&loaded.job), area, buffer);
                let items = loaded.job.items.iter();
                let captioned =
                    items.map(|item| (format!("{}×{}", item.piece_count(), item.name), &item.pattern));
                return picture::gallery(&captioned.collect::<Vec<_>>(), inside, buffer, context.caps);
            }
        };
        widgets::advice(&text, widgets::panel("Pieces", area, buffer), buffer);
    }
}

impl Screen for Jobs {
    fn bindings(&self, context: &AppContext) -> Vec<Binding<Self>> {
        let (mut keys, other) = match self.job(context) {
            Some(job) => (self.queue_bindings(job, context), "to the files"),
            None => (self.file_bindings(context), if context.jobs.is_empty() { "" } else { "to the queue" }),
        };
        keys.push(bind("← →", other, "Go from the files to the queue, or back", Self::step));
        keys.push(bind(Cursor::KEYS, "", "Move in the lists", Self::step));
        keys
    }

    fn update(&mut self, context: &mut AppContext) {
        self.files = context.shop.job_files().unwrap_or_default();
        self.merging.retain(|&number| context.job(number).is_some_and(|job| job.state == JobState::Queued));
        self.marked.retain(|file| self.files.contains(file));
        let chosen = self.files.iter().position(|file| Some(file) == context.chosen_job.as_ref());
        self.file_cursor.row = chosen.unwrap_or(0);
        context.chosen_job = self.files.get(self.file_cursor.row).cloned();
        self.preview.update(context);
        let rows = queue::rows(&context.jobs);
        self.queue_cursor.row = rows.iter().position(|job| Some(job.number) == self.in_queue).unwrap_or(0);
        (self.file_cursor.hidden, self.queue_cursor.hidden) =
            (self.in_queue.is_some(), self.in_queue.is_none());
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        let rows = queue::rows(&context.jobs);
        let queue_rows = (rows.len().min(100) as u16 + 3).max(5).min(area.height * 2 / 5);
        let [above, below] =
            area.layout(&Layout::vertical([Constraint::Fill(1), Constraint::Length(queue_rows)]));
        let width = Constraint::Length((area.width / 4).clamp(18, 36));
        let [list, pieces] = above.layout(&Layout::horizontal([width, Constraint::Fill(1)]));
        let file = |index: usize| {
            let file = &self.files[index];
            let name = file_names::stem(file);
            (if self.marked.contains(file) { '*' } else { ' ' }, vec![name.into()])
        };
        let list = widgets::panel("Job files", list, buffer);
        widgets::table(
            &[Column::words("Name", 14)],
            self.files.len(),
            file,
            &mut self.file_cursor,
            list,
            buffer,
        );
        self.draw_pieces(context, pieces, buffer);
        let inside = widgets::panel("Queue", below, buffer);
        if rows.is_empty() {
            return widgets::advice("Nothing is queued. Enter queues the job file above.", inside, buffer);
        }
        let job = |index: usize| {
            (if self.merging.contains(&rows[index].number) { '*' } else { ' ' }, queue::cells(rows[index]))
        };
        widgets::table(&queue::COLUMNS, rows.len(), job, &mut self.queue_cursor, inside, buffer);
    }
}

//! Saying where the hide in hand lies on the table, and seeing what that does before it is kept.

use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout as Split, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use crate::align::{Aligned, PointPair, Sighting, reference_points};
use crate::geometry::Point;
use crate::model::{Job, Layout};
use crate::shop::{JobNumber, LayoutState, Shop, ShopError};
use crate::text::counted;
use crate::tui::context::AppContext;
use crate::tui::dialogs::Question;
use crate::tui::picture::{Emphasis, Scene, View};
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::screens::nest::board;
use crate::tui::screens::nest::shown_job::ShownJob;
use crate::tui::screens::picker::{self, FilePurpose};
use crate::tui::terminal::Input;
use crate::tui::terminal::Key::{self, *};
use crate::tui::widgets::{self, TextField};
use crate::tui::{format, theme};

/// The target is the hide that is being aligned.
#[derive(Clone)]
struct Target {
    number: JobNumber,
    job: Arc<Job>,
    layout: Layout,
}

pub fn start(context: &mut AppContext, shown: &ShownJob, layout: &Layout) {
    let target = Target { number: shown.number, job: shown.job.clone(), layout: layout.clone() };
    let is_sent = shown.record(layout.hide).is_some_and(|record| record.state == LayoutState::Sent);
    let warnings =
        Vec::from_iter(is_sent.then(|| "it is sent already, and will have to be sent again".to_owned()));
    let (title, by_points) = (format!("Where does {} lie?", target.id()), target.clone());
    let question = Question::new(title, "The pieces are moved to the hide as it lies on the cutter.")
        .warning_of(warnings);
    let question = question.choice('s', "take a scan or photo of it from a file", move |context| {
        picker::open(context, FilePurpose::Scan, move |mut files, context| {
            let file = files.swap_remove(0);
            target.preview(context, move |shop| Ok(Sighting::read_scan(&file, &shop.settings().import)?));
        });
    });
    context.open(question.choice('p', "type where two or more of its points lie", |context| {
        context.open(PointEntry::new(by_points))
    }));
}

impl Target {
    fn id(&self) -> String {
        self.job[self.layout.hide].id.clone()
    }

    /// `sight` gives the hide as it lies, and warnings from reading that.
    fn preview(
        &self,
        context: &mut AppContext,
        sight: impl FnOnce(&Shop) -> Result<(Sighting, Vec<String>), ShopError> + Send + 'static,
    ) {
        let (number, id, target) = (self.number, self.id(), self.clone());
        let fit = move |shop: &Shop| {
            let (sighting, warnings) = sight(shop)?;
            Ok((shop.preview_align(number, &id, &sighting)?, sighting, warnings))
        };
        context.fetch("Aligning", fit, move |(aligned, sighting, warnings), context| {
            context.open(AlignPreview { target, sighting, aligned, warnings, view: View::default() });
        });
    }
}

/// Point entry is the screen on which the table coordinates of a hide's reference points are typed.
#[derive(Clone)]
struct PointEntry {
    target: Target,
    points: Vec<(char, Point, TextField)>,
    focus: usize,
    refusal: String,
}

impl PointEntry {
    fn new(target: Target) -> Self {
        let points = ('A'..).zip(reference_points(&target.job[target.layout.hide]));
        let points =
            points.map(|(letter, point)| (letter, point, TextField::new("").with_hint("x, y"))).collect();
        Self { target, points, focus: 0, refusal: String::new() }
    }

    fn pairs(&self) -> Result<Vec<PointPair>, String> {
        let pair = |(letter, point, field): &(char, Point, TextField)| {
            let typed = if field.text().contains(',') {
                field.text().replace(' ', "")
            } else {
                Vec::from_iter(field.text().split_whitespace()).join(",")
            };
            let pair = format!("{},{}={typed}", point.x, point.y).parse();
            pair.map_err(|_| format!("{letter}: write x and y in mm, such as 812.5, 440"))
        };
        let pairs: Vec<_> = self
            .points
            .iter()
            .filter(|(.., field)| !field.text().is_empty())
            .map(pair)
            .collect::<Result<_, _>>()?;
        if pairs.len() < 2 { Err("Give two points or more. Tab goes to the next.".into()) } else { Ok(pairs) }
    }

    fn fit(&mut self, context: &mut AppContext, _: Key) {
        let pairs = match self.pairs() {
            Ok(pairs) => pairs,
            Err(refusal) => return self.refusal = refusal,
        };
        context.close();
        self.target.preview(context, |_| Ok((Sighting::Points(pairs), Vec::new())));
        let typed = self.clone();
        context.calls.if_last_fails(move |refusal, context| context.open(Self { refusal, ..typed }));
    }
}

impl Screen for PointEntry {
    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        vec![
            bind([Tab, BackTab, Up, Down], "next point", "Go to another point", |entry, _, key| {
                entry.focus = board::cycled(
                    entry.focus,
                    if matches!(key, Tab | Down) { 1 } else { -1 },
                    entry.points.len(),
                );
            }),
            bind([Enter], "align", "Move the pieces to these points", Self::fit),
            bind([Esc], "go back", "Do nothing", |_, context, _| context.close()),
        ]
    }

    fn is_typing(&self) -> bool {
        true
    }

    fn type_in(&mut self, _: &mut AppContext, input: Input) {
        if let Some((.., field)) = self.points.get_mut(self.focus) {
            field.type_in(input);
        }
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        let [left, right] = area
            .layout(&Split::horizontal([Constraint::Fill(1), Constraint::Length(34.min(area.width / 2))]));
        let mut scene = Scene::of_layout(&self.target.job, &self.target.layout);
        scene.letters = self.points.iter().map(|&(letter, point, _)| (point, letter)).collect();
        board::picture(&self.target.id(), &scene, View::default(), context.caps, left, buffer);
        let inside = widgets::panel("Points on the table", right, buffer);
        let rows = [Constraint::Length(self.points.len() as u16), Constraint::Fill(1)];
        let [fields, text] = inside.layout(&Split::vertical(rows).spacing(1));
        for (index, ((letter, point, field), row)) in self.points.iter_mut().zip(fields.rows()).enumerate() {
            let [name, typed] = row.layout(&Split::horizontal([Constraint::Length(16), Constraint::Fill(1)]));
            let style = if index == self.focus { theme::KEY } else { Style::new() };
            widgets::lines(
                vec![Line::styled(format!("{letter} {:.0}, {:.0} →", point.x, point.y), style)],
                name,
                buffer,
            );
            field.draw(index == self.focus, typed, buffer);
        }
        let advice = "Point the cutter at each letter's place on the hide, as the cut sheet shows it, and type the cutter's x and y in mm. \
                      Two will do; three or more allow for stretch.";
        let (words, style) =
            if self.refusal.is_empty() { (advice, theme::QUIET) } else { (&*self.refusal, theme::BAD) };
        widgets::lines(widgets::wrapped(words, text.width, style), text, buffer);
    }
}

/// The align preview shows the old outline over the new, how far it is out, and what moved.
struct AlignPreview {
    target: Target,
    sighting: Sighting,
    aligned: Aligned,
    warnings: Vec<String>,
    view: View,
}

impl AlignPreview {
    fn keep(&mut self, context: &mut AppContext, _: Key) {
        let (number, id, sighting) = (self.target.number, self.target.id(), self.sighting.clone());
        let done = format!("{id} is aligned.");
        context.close();
        context.change(
            "Aligning",
            move |shop| shop.align(number, &id, &sighting),
            move |(changes, aligned), context| match aligned.lost.len() {
                0 => context.say_changes(&done, &changes),
                lost => context.report(
                    "Aligned, but short",
                    format!(
                        "{done} {} went back to the order.{}",
                        counted(lost, "piece"),
                        format::changes(&changes)
                    ),
                ),
            },
        );
    }

    fn report(&self) -> String {
        [self.aligned.warnings.clone(), self.aligned.report(), self.warnings.clone()].concat().join("\n")
    }
}

impl Screen for AlignPreview {
    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        vec![
            bind([Enter], "keep", "Cut the hide as it lies here", Self::keep),
            bind([Esc, Char('q')], "go back", "Leave the layout as it was", |_, context, _| context.close()),
            bind(board::ZOOM_KEYS, "zoom", board::ZOOM_HELP, |screen, _, key| {
                board::zoom(&mut screen.view, key)
            }),
            bind(board::ARROWS, "pan", "Move the view", |screen, _, key| {
                screen.view.pan(board::direction(key))
            }),
            bind([Char('i')], "details", "Read the report in full", |screen, context, _| {
                context.report("Aligned", screen.report())
            }),
        ]
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        let [left, right] = area
            .layout(&Split::horizontal([Constraint::Fill(1), Constraint::Length(32.min(area.width / 2))]));
        let Aligned { job, old_outline, moves, lost, .. } = &self.aligned;
        let mut scene = Scene::of_layout(job, &self.aligned.layout());
        (scene.old_edge, scene.bounds) = (Some(old_outline), scene.bounds.joined(old_outline.bounds()));
        for (piece, _) in
            scene.pieces.iter_mut().zip(moves).filter(|(_, distance)| **distance >= Aligned::SLIGHT_MOVE)
        {
            piece.emphasis = Emphasis::Picked;
        }
        board::picture(
            &format!("{} as it lies", self.target.id()),
            &scene,
            self.view,
            context.caps,
            left,
            buffer,
        );
        let inside = widgets::panel("Keep this?", right, buffer);
        let mut lines = widgets::wrapped(
            &self.report(),
            inside.width,
            if lost.is_empty() && self.aligned.warnings.is_empty() { Style::new() } else { theme::CAUTION },
        );
        if scene.pieces.iter().any(|piece| piece.emphasis == Emphasis::Picked) {
            lines.extend(widgets::wrapped("\nThe pieces with = have moved.", inside.width, theme::QUIET));
        }
        widgets::lines_or_more(lines, "i shows all", inside, buffer);
    }
}

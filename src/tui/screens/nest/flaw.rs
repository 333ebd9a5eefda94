//! Marking a flaw on a hide with the cursor.

use std::sync::Arc;

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout as Split, Rect};
use ratatui::style::Style;

use super::board;
use crate::geometry::{Point, Region, Ring};
use crate::model::{Job, Layout};
use crate::shop::round_flaw;
use crate::tui::context::AppContext;
use crate::tui::picture::{Emphasis, Scene, View};
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::Key;
use crate::tui::widgets::{self, fact};

const DIAMETERS: [f64; 10] = [5.0, 10.0, 20.0, 30.0, 50.0, 80.0, 120.0, 180.0, 250.0, 400.0];

type Marked = Box<dyn Fn(Ring, &mut AppContext)>;

pub struct FlawMarker {
    job: Arc<Job>,
    layout: Layout,
    centre: Point,
    size: usize,
    view: View,
    marked: Marked,
}

impl FlawMarker {
    /// The layout may be empty.
    pub fn new(job: Arc<Job>, layout: Layout, marked: impl Fn(Ring, &mut AppContext) + 'static) -> Self {
        let centre = Scene::of_layout(&job, &layout).bounds.centre();
        Self { job, layout, centre, size: 3, view: View::default(), marked: Box::new(marked) }
    }

    fn ring(&self) -> Ring {
        round_flaw(self.centre, DIAMETERS[self.size] / 2.0)
    }

    fn step(&mut self, _: &mut AppContext, key: Key) {
        let bounds = Scene::of_layout(&self.job, &self.layout).bounds;
        let distance = bounds.width().min(bounds.height()) / 40.0 / self.view.magnification();
        let to = self.centre + board::direction(key) * distance.round().max(1.0);
        self.centre =
            Point::new(to.x.clamp(bounds.min.x, bounds.max.x), to.y.clamp(bounds.min.y, bounds.max.y));
    }

    fn mark(&mut self, context: &mut AppContext, _: Key) {
        if Region::inside(&self.ring()).intersection(&self.job[self.layout.hide].region()).is_empty() {
            return context.refuse("The cursor is off the hide.");
        }
        (self.marked)(self.ring(), context);
    }

    fn touched(&self) -> Vec<usize> {
        let reach = Region::inside(&self.ring()).offset(self.job.settings.spacing.flaw);
        let touches = |&index: &usize| {
            let placement = self.layout.placements[index];
            let pattern = &self.job[placement.item].pattern;
            pattern.outline.mapped(placement.pose.transform()).bounds().touches(reach.bounds())
                && !pattern.body().placed(placement.pose).intersection(&reach).is_empty()
        };
        (0..self.layout.placements.len()).filter(touches).collect()
    }
}

impl Screen for FlawMarker {
    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        vec![
            bind(board::ARROWS, "move", "Move the cursor; zoom in for finer steps", Self::step),
            bind("s l", "smaller, larger", "Change the size of the flaw", |marker, _, key| {
                let step = if key == Key::Char('s') { -1 } else { 1 };
                marker.size = marker.size.saturating_add_signed(step).min(DIAMETERS.len() - 1);
            }),
            bind(board::ZOOM_KEYS, "zoom", board::ZOOM_HELP, |marker, _, key| {
                board::zoom(&mut marker.view, key)
            }),
            bind("Enter", "mark it", "Put this flaw on the hide's record", Self::mark),
            bind("Esc q", "go back", "Mark nothing", |_, context, _| context.close()),
        ]
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        let [left, right] = area.layout(&Split::horizontal([Constraint::Fill(1), Constraint::Length(28)]));
        let mut scene = Scene::of_layout(&self.job, &self.layout);
        scene.new_flaw = Some(self.ring());
        let touched = self.touched();
        for &index in &touched {
            scene.pieces[index].emphasis = Emphasis::Picked;
        }
        self.view.follow(self.centre, scene.bounds);
        board::picture(&self.job[self.layout.hide].id, &scene, self.view, context.caps, left, buffer);
        let inside = widgets::panel("Mark a flaw", right, buffer);
        let mut lines = vec![
            fact("x", format!("{:.0} mm", self.centre.x)),
            fact("y", format!("{:.0} mm", self.centre.y)),
            fact("Across", format!("{} mm", DIAMETERS[self.size])),
        ];
        if !self.layout.placements.is_empty() {
            let names =
                touched.iter().map(|&index| self.job[self.layout.placements[index].item].name.as_str());
            let text = match names.collect::<Vec<_>>().join(", ") {
                names if names.is_empty() => "\nIt touches no piece.".into(),
                names => format!("\nOnly these will move: {names}"),
            };
            lines.extend(widgets::wrapped(&text, inside.width, Style::new()));
        }
        widgets::lines(lines, inside, buffer);
    }
}

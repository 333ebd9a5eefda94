//! Changing a nest by hand.

use std::collections::BTreeSet;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use super::board;
use super::draft::Draft;
use crate::model::{Layout, Nest, Placement};
use crate::shop::JobNumber;
use crate::text::counted;
use crate::tui::context::AppContext;
use crate::tui::dialogs::Question;
use crate::tui::picture::{Emphasis, Scene, View};
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::Key;
use crate::tui::widgets::{self, fact};
use crate::tui::{format, theme};
use crate::verify::{self, Fault, Rule};

/// Millimetres to move and degrees to turn.
const STEPS: [(f64, f64); 4] = [(20.0, 15.0), (5.0, 5.0), (1.0, 1.0), (100.0, 90.0)];

pub struct ByHand {
    number: JobNumber,
    /// Of the job, when the changes began.
    edition: u32,
    /// The nest as it was saved when the changes began.
    saved: Nest,
    draft: Draft,
    /// The arrows move the picked piece, instead of picking another.
    holding: bool,
    step: usize,
    view: View,
    /// Of the picked piece.
    faults: Vec<Fault>,
    /// Other pieces on the hide in view that were left in a clash.
    clashing: Vec<usize>,
}

impl ByHand {
    pub fn new(number: JobNumber, edition: u32, draft: Draft, view: View) -> Self {
        let (faults, clashing) = Default::default();
        Self { number, edition, saved: draft.nest(), draft, holding: false, step: 0, view, faults, clashing }
    }

    /// Changes the draft, as one step for undo unless the piece is being held.
    fn change(&mut self, change: impl FnOnce(&mut Draft)) {
        if !self.holding {
            self.draft.remember();
        }
        change(&mut self.draft);
        self.check();
    }

    /// Only pieces that are not where they were saved can be at fault.
    fn check(&mut self) {
        let layout = self.draft.layout();
        let saved = self.saved.layouts.iter().find(|saved| saved.hide == layout.hide);
        let count_in = |layout: &Layout, like: &Placement| {
            layout
                .placements
                .iter()
                .filter(|other| (other.item, other.pose) == (like.item, like.pose))
                .count()
        };
        // By count, since a piece may have been put exactly where its twin lies.
        let moved = layout.placements.iter().enumerate().filter(|(_, placement)| {
            count_in(layout, placement) > saved.map_or(0, |saved| count_in(saved, placement))
        });
        let mut faults: Vec<Fault> =
            moved.flat_map(|(index, _)| verify::piece_faults(&self.draft.job, layout, index)).collect();
        self.clashing = faults.iter().flat_map(|fault| fault.placements.clone()).collect();
        faults
            .retain(|fault| self.draft.picked().is_some_and(|(index, _)| fault.placements.contains(&index)));

        self.faults = faults;
    }

    fn arrow(&mut self, _: &mut AppContext, key: Key) {
        if self.holding {
            self.draft.shift(board::direction(key), STEPS[self.step].0);
        } else {
            self.draft.pick_toward(board::direction(key));
        }
        self.check();
    }

    fn hold(&mut self, _: &mut AppContext, _: Key) {
        self.change(|_| {});
        self.holding = !self.holding;
    }

    fn turn(&mut self, context: &mut AppContext, key: Key) {
        let degrees = STEPS[self.step].1 * if key == Key::Char('r') { 1.0 } else { -1.0 };
        self.change(|draft| {
            if !draft.turn(degrees) {
                context.refuse("Its grain allows no other angle.");
            }
        });
    }

    fn other_hide(&mut self, _: &mut AppContext, key: Key) {
        let step = board::hide_step(key);
        if self.holding {
            self.draft.carry(step)
        } else {
            self.draft.show_next(step)
        }
        self.check();
    }

    fn undo(&mut self, context: &mut AppContext, _: Key) {
        self.holding = false;
        if !self.draft.undo() {
            context.refuse("There is nothing to undo.");
        }
        self.check();
    }

    /// If the nest breaks a rule, the piece at fault is picked instead.
    fn save(&mut self, context: &mut AppContext, _: Key) {
        let nest = self.draft.nest();
        if let Some(fault) = verify::faults(&self.draft.job, &nest).first() {
            if let Some((hide, &placement)) = fault.hide.zip(fault.placements.first()) {
                self.draft.pick(hide, placement);
                self.check();
            }
            context.refuse(format!("Not saved: {fault}"));
        } else if context.act(|shop| shop.save_nest(self.number, self.edition, &nest)).is_some() {
            context.close();
            context.say("The nest is saved, and its cut files are written anew.");
        }
    }

    fn nest_again(&mut self, context: &mut AppContext, _: Key) {
        let Some(seconds) = context.job(self.number).map(|job| job.seconds) else { return };
        let nest = self.draft.nest();
        if context.act(|shop| shop.nest_again(self.number, self.edition, &nest, seconds)).is_some() {
            context.close();
            let pinned = nest.placements().filter(|placement| placement.pinned).count();
            context.say(format!("Nesting again around {}.", counted(pinned, "pinned piece")));
        }
    }

    fn leave(&mut self, context: &mut AppContext, _: Key) {
        if !self.draft.is_changed() {
            return context.close();
        }
        let question = Question::new("Leave without saving?", "Your changes to the nest are not saved.");
        context.open(question.choice("y", "throw them away", AppContext::close));
    }

    /// Without naming the picked piece and its hide, which are in sight.
    fn in_short(&self, fault: &Fault) -> String {
        let picked = self.draft.picked().map(|(index, _)| index);
        let other = fault.placements.iter().find(|&&index| Some(index) != picked);
        match (fault.rule, other) {
            (Rule::Gap, Some(&other)) => {
                format!("too near {}", self.draft.job[self.draft.layout().placements[other].item].name)
            }
            (Rule::Edge, _) => "too near the edge".into(),
            (Rule::Flaw, _) => "too near a flaw".into(),
            (Rule::Grade, _) => "on leather of too low a grade".into(),
            (Rule::Rotation, _) => "off the grain".into(),
            (Rule::Repeat, _) => "off the repeat".into(),
            _ => fault.to_string(),
        }
    }

    fn facts(&self, columns: u16) -> Vec<Line<'static>> {
        let (distance, degrees) = STEPS[self.step];
        let mut lines = Vec::new();
        if let Some((_, placement)) = self.draft.picked() {
            let (item, middle) = (&self.draft.job[placement.item], self.draft.middle(&placement));
            let states = [(placement.pose.mirrored, ", mirrored"), (placement.pinned, ", pinned")];
            let states: String = states.iter().filter(|state| state.0).map(|state| state.1).collect();
            lines.extend(widgets::wrapped(&format!("{}{states}", item.name), columns, theme::STRONG));
            lines.extend(widgets::wrapped(&format::rules(item).join(", "), columns, Style::new()));
            let angle = placement.pose.angle.rem_euclid(360.0);
            lines.push(fact("At", format!("{:.0}, {:.0}  {angle:.0}°", middle.x, middle.y)));
        }
        lines.push(fact("Step", format!("{distance} mm, {degrees}°")));
        let unplaced: usize = self.draft.unplaced().iter().map(|unplaced| unplaced.quantity).sum();
        lines.extend((unplaced > 0).then(|| fact("Unplaced", counted(unplaced, "piece"))));
        if self.faults.is_empty() && self.draft.picked().is_some() {
            lines.push(Line::styled("It fits here.", theme::GOOD));
        }
        if !self.faults.is_empty() {
            let clashes: BTreeSet<_> = self.faults.iter().map(|fault| self.in_short(fault)).collect();
            lines.extend(widgets::wrapped(
                &format!("Clash: {}", Vec::from_iter(clashes).join("; ")),
                columns,
                theme::BAD,
            ));
        }
        lines
    }
}

impl Screen for ByHand {
    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        let turn = bind("r R", "turn", "Turn it left or right, as far as its grain allows", Self::turn);
        let step = bind("s", "step", "Change how far one key moves and turns", |hand: &mut Self, _, _| {
            hand.step = (hand.step + 1) % STEPS.len();
        });
        let zoom = bind(board::ZOOM_KEYS, "zoom", board::ZOOM_HELP, |hand: &mut Self, _, key| {
            board::zoom(&mut hand.view, key);
        });
        if self.holding {
            return vec![
                bind(board::ARROWS, "move", "Move the piece", Self::arrow),
                turn,
                step,
                bind("Enter Space", "put down", "Put it down here", Self::hold),
                bind("Esc u", "put back", "Put it back where it was", Self::undo),
                bind(board::HIDE_KEYS, "carry to a hide", "Carry it to another hide", Self::other_hide),
                zoom,
            ];
        }
        let mut keys = vec![bind(board::ARROWS, "pick", "Pick the next piece that way", Self::arrow)];
        if self.draft.picked().is_some() {
            keys.extend([
                bind("Enter Space", "move", "Lift it, to move it with the arrows", Self::hold),
                turn,
                bind("p", "pin", "Pin it, or unpin it: nesting again leaves it there", |hand, _, _| {
                    hand.change(Draft::toggle_pin);
                }),
                bind("x Delete", "remove", "Take it off the hide", |hand, _, _| hand.change(Draft::remove)),
            ]);
        }
        if !self.draft.unplaced().is_empty() {
            keys.push(bind("i", "insert", "Lay an unplaced piece on this hide", |hand, _, _| {
                hand.change(Draft::insert);
                hand.holding = true;
            }));
        }
        keys.extend([
            bind("u", "undo", "Undo the last change", Self::undo),
            bind("w Ctrl-S", "save", "Check the nest, and write its cut files anew", Self::save),
            bind("n", "nest again", "Nest again around the pinned pieces", Self::nest_again),
            bind("Esc q", "close", "Close, asking first if there are changes", Self::leave),
            bind(board::HIDE_KEYS, "hide", "Show another hide", Self::other_hide),
            zoom,
            step,
            bind("Tab Shift-Tab", "", "Pick each piece in turn", |hand, _, key| {
                hand.draft.pick_next(if key == Key::Tab { 1 } else { -1 });
                hand.check();
            }),
        ]);
        keys
    }

    fn has_unsaved_work(&self) -> bool {
        self.draft.is_changed()
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        let Self { draft, view, .. } = self;
        let mut scene = Scene::of_layout(&draft.job, draft.layout());
        for &index in &self.clashing {
            scene.pieces[index].emphasis = Emphasis::Clashing;
        }
        if let Some((index, placement)) = draft.picked() {
            scene.pieces[index].emphasis = Emphasis::Picked;
            view.follow(draft.middle(&placement), scene.bounds);
        }
        let areas = board::areas(area, scene.bounds, 14, draft.layouts().len());
        let title = board::title(&draft.job, draft.layouts(), draft.shown());
        board::picture(&title, &scene, *view, context.caps, areas.picture, buffer);
        board::strip(&draft.job, draft.layouts(), draft.shown(), context.caps, areas.strip, buffer);
        let inside = widgets::panel(if self.holding { "Moving" } else { "By hand" }, areas.facts, buffer);
        widgets::lines(self.facts(inside.width), inside, buffer);
    }
}

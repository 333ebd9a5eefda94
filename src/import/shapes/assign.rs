//! Gives each flaw, zone, mark and text to the outline that it lies in.

use super::contour::{BoxIndex, Contour, length, samples};
use super::{Figure, Reader, marks, on_layer};
use crate::error::InputError;
use crate::geometry::{Bounds, Point, Ring};
use crate::import::Subject;
use crate::import::drawing::{Stroke, Text};
use crate::import::meaning::Meaning;
use crate::model::{Mark, Zone};

/// How far outside an outline a notch may be drawn.
const NOTCH_REACH: f64 = 1.0;

pub struct Owners<'a, 'b> {
    reader: &'a mut Reader<'b>,
    figures: &'a mut [Figure],
    index: BoxIndex,
}

impl<'a, 'b> Owners<'a, 'b> {
    pub fn new(reader: &'a mut Reader<'b>, figures: &'a mut [Figure]) -> Result<Self, InputError> {
        let mut index = BoxIndex::sized_for(figures.iter().map(|figure| figure.outline.bounds));
        for figure in figures.iter() {
            index.push(figure.outline.bounds, &mut reader.budget)?;
        }
        Ok(Self { reader, figures, index })
    }

    /// A hole or a zone. On hides it counts for every one that it touches.
    pub fn give_area(&mut self, area: Contour) -> Result<(), InputError> {
        let is_cut_out = area.meaning() == Some(Meaning::Hole) && self.reader.subject == Subject::Patterns;
        let mut owners = vec![0];
        if self.figures.len() > 1 || is_cut_out {
            owners = self.claims(&area.line(), false)?;
            if self.reader.subject == Subject::Patterns {
                // A cut-out does not belong to a piece that is nested in it.
                owners.retain(|&owner| !is_cut_out || self.figures[owner].outline.area > area.area);
                owners.truncate(1);
            }
            if !is_cut_out && (owners.is_empty() || self.reader.subject == Subject::Hide) {
                for other in self.index.touching(area.bounds, &mut self.reader.budget)? {
                    if area
                        .overlap(&[self.figures[other].outline.start()], &mut self.reader.budget)?
                        .is_within()
                    {
                        owners.extend(Some(other).filter(|other| !owners.contains(other)));
                    }
                }
            }
        }
        if owners.is_empty() {
            self.reader
                .notes
                .at(area.start(), format!("ignored a loop{} outside every outline", on_layer(&area.style)));
        }
        for owner in owners {
            match area.meaning() {
                Some(Meaning::Grade(grade)) => {
                    self.figures[owner].zones.push(Zone { grade, ring: area.ring.clone() })
                }
                _ => self.figures[owner].holes.push(area.ring.clone()),
            }
        }
        Ok(())
    }

    pub fn give_stroke(&mut self, mut stroke: Stroke) -> Result<(), InputError> {
        let (meaning, start) = (stroke.style.meaning, stroke.points[0]);
        if stroke.closed && stroke.points.last() != Some(&start) {
            stroke.points.push(start);
        }
        let layer = on_layer(&stroke.style);
        match (meaning, self.reader.subject) {
            (Some(Meaning::Direction), _) => self.give_direction(&stroke),
            (Some(Meaning::Hole), Subject::Hide) => {
                let width = marks::THIN_FLAW_WIDTH;
                self.reader
                    .notes
                    .at(start, format!("a flaw is drawn open, and is closed or made {width} mm wide"));
                self.give_area(Contour::new(marks::flaw_around(&stroke.points), stroke.style))
            }
            (Some(Meaning::Grade(_)), _) if Ring::new(stroke.points.clone()).area() > 1.0 => {
                self.reader
                    .notes
                    .at(start, format!("a zone{layer} is drawn open, and is closed with a straight line"));
                self.give_area(Contour::new(Ring::new(stroke.points), stroke.style))
            }
            (Some(Meaning::Notch | Meaning::Drill | Meaning::Internal | Meaning::Sew), Subject::Patterns) => {
                self.give_mark(&stroke)
            }
            (None, _) if length(&stroke.points) == 0.0 => {
                self.reader.notes.at(start, "ignored a lone point");
                Ok(())
            }
            (_, subject) => {
                let is_loop =
                    stroke.closed || (stroke.points.len() > 3 && stroke.points.last() == Some(&start));
                let what = if is_loop { "a loop" } else { "an open line" };
                let owner = self.claims(&stroke.points, true)?.first().copied();
                match owner.filter(|_| subject == Subject::Patterns && !stroke.style.fill) {
                    Some(_) => {
                        self.reader
                            .notes
                            .at(start, format!("{what}{layer} is kept as an internal line, and is not cut"));
                        return self.give_mark(&stroke);
                    }
                    None => self.reader.notes.at(start, format!("ignored {what}{layer}")),
                }
                Ok(())
            }
        }
    }

    pub fn give_text(&mut self, text: Text) -> Result<(), InputError> {
        match self.claims(&[text.at], true)?.first() {
            Some(&owner) => self.figures[owner].texts.push(text),
            None if crate::import::caption::is_heading(&text.text) => {}
            None => self.reader.notes.at(text.at, "ignored a text outside every outline"),
        }
        Ok(())
    }

    fn give_direction(&mut self, stroke: &Stroke) -> Result<(), InputError> {
        let step = marks::direction(&stroke.points);
        let owner = if self.figures.len() == 1 {
            Some(0)
        } else {
            self.claims(&stroke.points, false)?.first().copied()
        };
        match owner.map(|owner| &mut self.figures[owner].direction) {
            // The longest line is the shaft, and the others its arrowheads.
            Some(known) if step.length() > known.unwrap_or_default().length() => *known = Some(step),
            Some(_) => {}
            None => self.reader.notes.at(stroke.points[0], "ignored a direction line outside every outline"),
        }
        Ok(())
    }

    fn give_mark(&mut self, stroke: &Stroke) -> Result<(), InputError> {
        let (meaning, start) = (stroke.style.meaning, stroke.points[0]);
        let mut owner = self.claims(&stroke.points, false)?.first().copied();
        if owner.is_none() && meaning == Some(Meaning::Notch) {
            let around = Bounds::around([start]).grown(NOTCH_REACH).ring();
            owner = self.claims(around.points(), false)?.first().copied();
        }
        let Some(figure) = owner.map(|owner| &mut self.figures[owner]) else {
            self.reader
                .notes
                .at(start, format!("ignored a mark{} outside every outline", on_layer(&stroke.style)));
            return Ok(());
        };
        if meaning == Some(Meaning::Notch) {
            self.reader.budget.spend(8 * figure.outline.ring.points().len())?;
            figure.marks.push(marks::notch(stroke, &figure.outline));
        } else if let Some(drill) = marks::drill(stroke).filter(|_| meaning == Some(Meaning::Drill)) {
            figure.marks.push(drill);
        } else if stroke.points.len() > 1 {
            // Beyond the outline, a line would be drawn on a neighbour.
            let stretches = figure.outline.clip(&stroke.points, &mut self.reader.budget)?;
            let mark = if meaning == Some(Meaning::Sew) { Mark::SewLine } else { Mark::InternalLine };
            figure.marks.extend(stretches.into_iter().map(mark));
        }
        Ok(())
    }

    /// The figures that a line touches, or that hold nearly all of it. The one with most of it comes first, and of
    /// two that tie the smaller, which is nested in a cut-out of the other.
    fn claims(&mut self, line: &[Point], nearly_all: bool) -> Result<Vec<usize>, InputError> {
        let (points, mut claims) = (samples(line), Vec::new());
        for owner in self.index.touching(Bounds::around(line.iter().copied()), &mut self.reader.budget)? {
            let overlap = self.figures[owner].outline.overlap(&points, &mut self.reader.budget)?;
            let is_claimed = if nearly_all {
                overlap.inside > 9 * overlap.outside
            } else {
                overlap.inside + overlap.on > 0
            };
            if is_claimed {
                claims.push((overlap.outside, owner));
            }
        }
        claims.sort_by_key(|&(outside, _)| outside);
        Ok(claims.into_iter().map(|(_, owner)| owner).collect())
    }
}

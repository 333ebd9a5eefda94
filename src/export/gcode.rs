//! The cut file as G-code for lasers and drag knives: absolute millimetres, with X and Y on every move.

use std::f64::consts::TAU;

use super::decimal::push_decimal;
use super::format::{Codec, ToolMove, plain_ascii};
use super::polyline::{Leg, Polyline, arc_points};
use super::stroke::{ToolStroke, Toolpath};
use crate::geometry::Point;
use crate::limits;
use crate::model::{Cutter, LineKind};

pub const CODEC: Codec = Codec {
    ending: "gcode",
    opening: "(Written by hidenest for one nest)\n",
    tolerance: |_| 0.0125,
    write,
    read,
    tool: |kind, cutter, _| {
        let Drive { start, stop, .. } = Drive::of(kind, cutter);
        format!("{start}\n{stop}\n")
    },
};
/// Controllers refuse longer lines.
const LONGEST_COMMENT: usize = 200;

/// How the tool for one kind of line is driven.
struct Drive<'a> {
    feed: f64,
    start: &'a str,
    stop: &'a str,
}

impl<'a> Drive<'a> {
    fn of(kind: LineKind, cutter: &'a Cutter) -> Self {
        let tools =
            || cutter.marks.get(&kind).map(|treatment| &treatment.gcode).into_iter().chain([&cutter.knife]);
        Self {
            feed: tools().find_map(|tool| tool.feed).unwrap_or(1000.0),
            start: tools().find_map(|tool| tool.start.as_deref()).unwrap_or("M3"),
            stop: tools().find_map(|tool| tool.stop.as_deref()).unwrap_or("M5"),
        }
    }
}

fn write(toolpath: &Toolpath) -> String {
    let (cutter, caption) = (toolpath.cutter, plain_ascii(&toolpath.plan.caption()));
    let stop = Drive::of(LineKind::Outline, cutter).stop;
    let mut code = format!("{}({caption:.LONGEST_COMMENT$})\nG21\nG90\nG17\n{stop}\n", CODEC.opening);
    let changes_tools = LineKind::ALL.iter().any(|&kind| cutter.named_tool(kind).is_some());
    let mut held = None;
    for (kind, stroke) in toolpath.strokes() {
        let polyline = match stroke {
            ToolStroke::Line(polyline) => polyline,
            ToolStroke::Circle { centre, radius } if cutter.arcs => Polyline::circle(centre, radius),
            ToolStroke::Circle { .. } => Polyline::through(&stroke.points(), false),
            ToolStroke::Dot(at) => Polyline::through(&[at, at], false),
            ToolStroke::Text(_) => continue,
        };
        let tool = cutter.named_tool(kind).or(cutter.named_tool(LineKind::Outline)).unwrap_or(1);
        if changes_tools && held.replace(tool) != Some(tool) {
            code += &format!("T{tool} M6\n");
        }
        follow(&mut code, &polyline, &Drive::of(kind, cutter));
    }
    code + "M2\n"
}

fn follow(code: &mut String, polyline: &Polyline, drive: &Drive) {
    code.push_str("G0");
    push_words(code, [" X", " Y"], polyline.start());
    *code += &format!("\n{}\n", drive.start);
    for (index, leg) in polyline.legs().enumerate() {
        let Leg { from, to, bulge } = leg;
        code.push_str(if bulge == 0.0 {
            "G1"
        } else if bulge < 0.0 {
            "G2"
        } else {
            "G3"
        });
        push_words(code, [" X", " Y"], to);
        if leg.is_arc() {
            push_words(code, [" I", " J"], leg.centre() - from);
        }
        // The lines that start a tool may have set a feed of their own.
        if index == 0 {
            *code += &format!(" F{}", drive.feed);
        }
        code.push('\n');
    }
    *code += &format!("{}\n", drive.stop);
}

fn push_words(code: &mut String, letters: [&str; 2], point: Point) {
    for (letter, number) in letters.into_iter().zip([point.x, point.y]) {
        code.push_str(letter);
        push_decimal(code, number, 4);
    }
}

/// A move's tool is all the other lines from its rapid move to the next, so one that is never lifted shows.
fn read(text: &str) -> Result<Vec<ToolMove>, String> {
    let mut moves: Vec<ToolMove> = Vec::new();
    let mut preamble = Vec::new();
    for (line, number) in text.lines().map(str::trim).zip(1..) {
        let unreadable = || format!("line {number} is not understood");
        if line == "M2" {
            let is_metric = ["G21", "G90"].iter().all(|mode| preamble.contains(mode));
            return if is_metric { Ok(moves) } else { Err("does not start with G21 and G90".into()) };
        } else if line.is_empty() || line.starts_with('(') || (line.starts_with('T') && line.ends_with(" M6"))
        {
            continue;
        } else if !line.contains(['X', 'Y', 'x', 'y']) {
            match moves.last_mut() {
                Some(last) => last.tool += &format!("{line}\n"),
                None => preamble.push(line),
            }
            continue;
        }
        let word = |letter: char| {
            let number: f64 = line.split(' ').find_map(|word| word.strip_prefix(letter))?.parse().ok()?;
            (number.abs() <= limits::COORDINATE_MM).then_some(number)
        };
        let pair = |x, y| Some(Point::new(word(x)?, word(y)?));
        let to = pair('X', 'Y').ok_or_else(unreadable)?;
        match (word('G'), moves.last_mut()) {
            (Some(0.0), _) => moves.push(ToolMove { tool: String::new(), points: vec![to] }),
            (Some(1.0), Some(last)) => last.points.push(to),
            (Some(mode @ (2.0 | 3.0)), Some(last)) => {
                let from = last.points[last.points.len() - 1];
                let centre = from + pair('I', 'J').ok_or_else(unreadable)?;
                let turn = ((to - centre).angle() - (from - centre).angle()).to_radians();
                let sweep =
                    if mode == 3.0 { TAU - (-turn).rem_euclid(TAU) } else { turn.rem_euclid(TAU) - TAU };
                last.points.extend(arc_points(centre, from, sweep).chain([to]));
            }
            _ => return Err(unreadable()),
        }
    }
    Err("does not end with M2".into())
}

//! The cut file as HPGL, with a pen for each tool. The hide's edge is left out: some cutters cut every pen.

use super::decimal::push_decimal;
use super::plan::HidePlan;
use super::stroke::{Stroke, strokes};
use crate::geometry::Point;

/// HPGL has no comments, so these harmless commands are how our files are told from others.
pub const OPENING: &str = "IN;PU;SP0;PA;SP0;PU;\n";
pub const STEPS_PER_MM: f64 = 40.0;
/// Some controllers have a small buffer for one command.
const POINTS_IN_A_COMMAND: usize = 8;
const END_OF_TEXT: char = '\u{3}';

pub fn render(plan: &HidePlan) -> String {
    let mut hpgl = String::from(OPENING);
    let mut held = None;
    for (tool, stroke) in plan.pieces.iter().flat_map(strokes) {
        if held.replace(tool) != Some(tool) {
            hpgl += &format!("PU;SP{};\n", tool.number());
        }
        match stroke {
            Stroke::Loop(mut points) => {
                points.extend(points.first().copied());
                draw(&mut hpgl, &points);
            }
            Stroke::Line(points) => draw(&mut hpgl, &points),
            Stroke::Dot(at) => draw(&mut hpgl, &[at, at]),
            Stroke::Circle { centre, radius } => {
                draw(&mut hpgl, &[centre]);
                hpgl += &format!("CI{:.0};\n", radius * STEPS_PER_MM);
            }
            Stroke::Text { at, is_centred, height, angle, text } => {
                let is_plain = |c: char| c == ' ' || (c.is_ascii_graphic() && c != ';');
                let text: String = text.chars().map(|c| if is_plain(c) { c } else { '?' }).collect();
                let (heading, half) =
                    (Point::heading(angle), Point::new(text.len() as f64, 1.0) * (height / 2.0));
                draw(&mut hpgl, &[if is_centred { at - half.turned(heading) } else { at }]);
                // SI is in centimetres, and a letter's cell is half as wide again as the letter.
                hpgl += &format!(
                    "SI{:.3},{:.3};DI{:.4},{:.4};",
                    height / 15.0,
                    height / 10.0,
                    heading.x,
                    heading.y
                );
                hpgl += &format!("LB{text}{END_OF_TEXT};\n");
            }
        }
    }
    hpgl + "PU;SP0;\n"
}

fn draw(hpgl: &mut String, points: &[Point]) {
    let Some((first, rest)) = points.split_first() else { return };
    let lowered = rest.chunks(POINTS_IN_A_COMMAND).map(|points| ("PD", points));
    for (command, points) in [("PU", std::slice::from_ref(first))].into_iter().chain(lowered) {
        hpgl.push_str(command);
        for coordinate in points.iter().flat_map(|point| [point.x, point.y]) {
            push_decimal(hpgl, coordinate * STEPS_PER_MM, 0);
            hpgl.push(',');
        }
        hpgl.pop();
        hpgl.push_str(";\n");
    }
}

/// Each path of a file that was written here, with its pen. A path that does not close has no points.
pub fn loops(text: &str) -> Result<Vec<(usize, Vec<Point>)>, String> {
    let mut paths: Vec<(usize, Vec<Point>)> = Vec::new();
    let mut pen = 0;
    for (name, arguments) in text.split(';').filter_map(|command| command.trim().split_at_checked(2)) {
        let unreadable = |_| format!("{name} has something other than numbers");
        if name == "SP" {
            pen = arguments.parse().map_err(unreadable)?;
        } else if matches!(name, "PU" | "PD") && !arguments.is_empty() {
            let steps: Vec<i64> =
                arguments.split(',').map(str::parse).collect::<Result<_, _>>().map_err(unreadable)?;
            let points =
                steps.chunks_exact(2).map(|xy| Point::new(xy[0] as f64, xy[1] as f64) * STEPS_PER_MM.recip());
            match paths.last_mut() {
                Some((_, path)) if name == "PD" => path.extend(points),
                _ => paths.push((pen, points.collect())),
            }
        }
    }
    for (_, path) in paths.iter_mut().filter(|(_, path)| path.first() != path.last()) {
        path.clear();
    }
    Ok(paths)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fuzzed_plot_gives_closed_paths_or_a_refusal() {
        let plot =
            format!("{OPENING}PU;SP1;\nPU0,0;\nPD400,0,400,-80;\nPD0,0;\nPU9,9;\nLB1 back\u{3};\nPU;SP0;\n");
        let (pen, points) = loops(&plot).unwrap().remove(0);
        assert_eq!((pen, points.len()), (1, 4));
        crate::fuzz::mutations(plot.as_bytes(), |bytes, _| {
            for (_, points) in loops(&String::from_utf8_lossy(bytes)).unwrap_or_default() {
                assert_eq!(points.first(), points.last());
            }
        });
    }
}

//! The cut file as Gerber cut data: blocks that end in `*`, in tenths of a millimetre.

use super::decimal::push_decimal;
use super::format::{Codec, ToolMove, plain_ascii};
use super::stroke::{ToolStroke, Toolpath};
use crate::geometry::Point;
use crate::model::{Cutter, LineAction, LineKind};

pub const CODEC: Codec = Codec {
    ending: "nc",
    opening: "H1*M20*hidenest ",
    tolerance: |_| 0.075,
    write,
    read,
    tool: |kind, cutter, _| lowering(kind, cutter).into(),
};
const STEPS_PER_MM: f64 = 10.0;
const MM_PER_INCH: f64 = 25.4;
const LONGEST_LABEL: usize = 36;
const KNIFE_DOWN: &str = "M14";
const KNIFE_UP: &str = "M15";
const PEN_DOWN: &str = "D1";
const PEN_UP: &str = "D2";
const DRILLS: [&str; 2] = ["M43", "M44"];

/// The block that puts the tool for this kind of line to work.
fn lowering(kind: LineKind, cutter: &Cutter) -> &'static str {
    match (kind, cutter.action(kind)) {
        (LineKind::Drill, LineAction::Cut) => DRILLS[usize::from(cutter.named_tool(kind) == Some(2))],
        (_, LineAction::Cut) => KNIFE_DOWN,
        _ => PEN_DOWN,
    }
}

fn write(toolpath: &Toolpath) -> String {
    let plan = toolpath.plan;
    let Point { x, y } = plan.leather.bounds().max * MM_PER_INCH.recip();
    let mut data = format!(
        "{}{}/L={x:.3}/W={y:.3}*G71*{KNIFE_UP}*{PEN_UP}*",
        CODEC.opening,
        plain_ascii(&plan.caption())
    );
    let pieces = plan.pieces.iter().map(|piece| (piece.number, toolpath.of_piece(piece)));
    let after_pieces = plan.pieces.iter().map(|piece| piece.number).max().unwrap_or(0) + 1;
    let remnants =
        (!toolpath.remnant_edges.is_empty()).then(|| (after_pieces, toolpath.remnant_edges.clone()));
    for (number, strokes) in pieces.chain(remnants) {
        data += &format!("N{number}*");
        for (kind, stroke) in strokes {
            write_stroke(&mut data, lowering(kind, toolpath.cutter), &stroke);
        }
    }
    data + "M0*"
}

fn write_stroke(data: &mut String, lowering: &str, stroke: &ToolStroke) {
    let mut steps: Vec<[f64; 2]> = stroke
        .points()
        .iter()
        .map(|point| [point.x, point.y].map(|mm| (mm * STEPS_PER_MM).round()))
        .collect();
    // A knife turns to face each move, so it must get none of no length.
    steps.dedup();
    for (index, [x, y]) in steps.into_iter().enumerate() {
        data.push('X');
        push_decimal(data, x, 0);
        data.push('Y');
        push_decimal(data, y, 0);
        if let ToolStroke::Text(lettering) = stroke {
            let text = plain_ascii(&lettering.text);
            return *data += &format!("M31*{}*", &text[..text.len().min(LONGEST_LABEL)]);
        }
        data.push('*');
        if index == 0 {
            *data += &format!("{lowering}*");
        }
    }
    match lowering {
        KNIFE_DOWN => *data += &format!("{KNIFE_UP}*"),
        PEN_DOWN => *data += &format!("{PEN_UP}*"),
        _ => {}
    }
}

fn read(text: &str) -> Result<Vec<ToolMove>, String> {
    let mut moves: Vec<ToolMove> = Vec::new();
    let (mut here, mut is_down, mut mm_per_step) = (Point::default(), false, MM_PER_INCH / 100.0);
    let mut blocks = text.split('*').map(str::trim);
    while let Some(block) = blocks.next() {
        let (block, has_text) =
            block.strip_suffix("M31").map_or((block, block == "M20"), |rest| (rest, true));
        if has_text {
            blocks.next();
        }
        match block {
            "M0" => return Ok(moves),
            "G71" => mm_per_step = STEPS_PER_MM.recip(),
            KNIFE_UP | PEN_UP => is_down = false,
            KNIFE_DOWN | PEN_DOWN | "M43" | "M44" => {
                is_down = !DRILLS.contains(&block);
                moves.push(ToolMove { tool: block.into(), points: vec![here] });
            }
            "" | "H1" | "M20" => {}
            _ if block.starts_with('N') => {}
            _ => {
                let steps = block.strip_prefix('X').and_then(|rest| rest.split_once('Y'));
                let steps = steps.and_then(|(x, y)| Some([x.parse::<i32>().ok()?, y.parse().ok()?]));
                here = Point::from(
                    steps.ok_or_else(|| format!("has the unknown block {block:.20}"))?.map(f64::from),
                ) * mm_per_step;
                if let Some(last) = moves.last_mut().filter(|_| is_down) {
                    last.points.push(here);
                }
            }
        }
    }
    Err("does not end with M0".into())
}

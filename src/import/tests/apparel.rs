use std::f64::consts::PI;

use super::*;
use crate::geometry::Point;
use crate::model::{Grade, Mark};

const SQUARE_INCH: f64 = 25.4 * 25.4;

#[test]
fn every_size_has_the_sample_sizes_caption() {
    let read = patterns(fixture("vamp-astm.dxf"));
    for (drawn, size) in read.found.iter().zip(["38", "40"]) {
        let words = [&drawn.name, &drawn.size, &drawn.material].map(Option::as_deref);
        assert_eq!(
            (words, drawn.quantity, drawn.pair),
            ([Some("VAMP"), Some(size), Some("calf")], Some(1), true)
        );
    }
    assert_pieces(&read, &[16.0, 20.0].map(|area| ((area - PI / 4.0) * SQUARE_INCH, 1)));
}

#[test]
fn marks_are_unfolded_and_stay_on_the_piece() {
    let pattern = patterns(fixture("vamp-astm.dxf")).found.remove(0).pattern;
    assert_eq!(pattern.grain, 90.0);
    let inches = |point: &Point| format!("{:.2},{:.2}", point.x / 25.4, point.y / 25.4 + 1e-9);
    let describe = |mark: &Mark| match mark {
        Mark::Notch { at, to } => format!("notch {} {}", inches(at), inches(to)),
        Mark::Drill { at, diameter } => format!("drill {} {diameter:.3}", inches(at)),
        Mark::InternalLine(line) => format!("line {} {}", inches(&line[0]), inches(&line[1])),
        Mark::SewLine(line) => format!("sew {}", inches(&line[1])),
        Mark::Text { text, .. } => text.clone(),
        Mark::ShapedNotch(points) => format!("notch of {} points", points.len()),
        Mark::Slit(points) => format!("slit of {} points", points.len()),
    };
    let mut marks: Vec<_> = pattern.marks.iter().map(describe).collect();
    marks.sort();
    let expected = [
        "drill 3.00,-1.00 3.175",
        "drill 3.00,1.00 3.175",
        "line 2.50,-1.00 2.50,-2.00",
        "line 2.50,1.00 2.50,2.00",
        "notch 2.00,-2.00 2.00,-1.75",
        "notch 2.00,2.00 2.00,1.75",
        "sew 0.25,-1.75",
        "sew 0.25,1.75",
        "skive",
    ];
    assert_eq!(marks, expected);
}

#[test]
fn quantities_are_read_or_refused() {
    let with = |quantity| fixture("vamp-astm.dxf").replace("1,1", quantity);
    for (text, quantity, pair) in [("0", 0, false), ("3", 3, false), ("2,0", 2, false), ("2, 2", 2, true)] {
        let drawn = patterns(with(text)).found.remove(0);
        assert_eq!((drawn.quantity, drawn.pair), (Some(quantity), pair));
    }
    assert_warns(&patterns(with("2,1")), "2 right and 1 left");
    assert_refused(with("-1"), "quantity of piece VAMP");
}

#[test]
fn names_are_read_in_the_declared_code_page() {
    for (page, encoding, name) in
        [("936", encoding_rs::GBK, "鞋面"), ("1251", encoding_rs::WINDOWS_1251, "Союзка")]
    {
        let header = records(&format!("SECTION 2=HEADER 9=$DWGCODEPAGE 3=ANSI_{page} ENDSEC"));
        let text = header + &fixture("vamp-astm.dxf").replace("VAMP", name);
        assert_eq!(patterns(encoding.encode(&text).0).found[0].name.as_deref(), Some(name));
    }
    let escaped = fixture("vamp-astm.dxf").replace("VAMP", "C\\U+0153ur");
    assert_eq!(patterns(escaped).found[0].name.as_deref(), Some("Cœur"));
}

#[test]
fn a_piece_with_no_headings_takes_its_blocks_name() {
    let parts = [
        rectangle("1", [0.0; 2], [100.0, 50.0]),
        rectangle("14", [5.0; 2], [90.0, 40.0]),
        rectangle("52", [0.0; 2], [20.0, 50.0]),
        line("6", [50.0, 0.0], [50.0, 50.0]),
    ];
    let read =
        patterns(dxf_with_blocks(&format!("BLOCK 2=TONGUE {} ENDBLK", parts.join(" ")), "INSERT 2=TONGUE"));
    assert_pieces(&read, &[(5000.0, 0)]);
    assert_eq!(read.found[0].name.as_deref(), Some("TONGUE"));
    assert_eq!(Some(read.found[0].pattern.zones[0].grade), Grade::from_letter('C'));
    assert_warns(&read, "not unfolded");
}

#[test]
fn an_open_boundary_names_its_piece() {
    assert_refused(
        fixture("vamp-astm.dxf").replacen("10\n4\n20\n2\n11", "10\n4\n20\n1.9\n11", 1),
        "piece VAMP size 38: the outline is open by 2.54 mm",
    );
}

use serde_json::Value;

use crate::room::{Room, polyline, rectangle};

const JOB: &str = "spacing = { piece = 3, edge = 8, flaw = 5 }\n[[hides]]\nfile = \"H-7.dxf\"\n\
                   [[pieces]]\nfile = \"plate.dxf\"\nquantity = 8\n\
                   [cutters.laser]\nformat = \"gcode\"\nbed = [1600, 1400]\nkerf = 0.2\n";
const FLAW: [f64; 2] = [-200.0, -150.0];

/// How far the hide's edge is from its middle, in the direction of so many radians.
fn reach(turn: f64) -> f64 {
    480.0 + 60.0 * (3.0 * turn).cos() + 40.0 * (5.0 * turn + 1.0).sin() + 25.0 * (2.0 * turn).sin()
}

fn nested() -> Room {
    let room = Room::new(JOB);
    let turns = (0..240).map(|step| f64::from(step) * 1.5f64.to_radians());
    let outline: Vec<_> = turns.map(|turn| [reach(turn) * turn.cos(), reach(turn) * turn.sin()]).collect();
    let flaw = rectangle("FLAW", FLAW.map(|middle| middle - 15.0), [30.0, 30.0]);
    room.draw("H-7.dxf", &(polyline("OUTLINE", &outline) + &flaw));
    room.nest("", 0);
    room
}

/// Where a point of the table is on the hide, which is turned by 2 radians and a little wider than it was.
fn on_hide([x, y]: [f64; 2]) -> [f64; 2] {
    let ((sin, cos), x, y) = (2f64.sin_cos(), x - 800.0, y - 700.0);
    [(x * cos + y * sin) / 1.006, y * cos - x * sin]
}

/// A photo of 2 mm a pixel, in which the flaw does not show.
fn photograph(room: &Room, is_face_down: bool) {
    let pixel = |column: u32, row: u32| {
        let [x, y] = on_hide([2.0 * f64::from(column) + 1.0, 1399.0 - 2.0 * f64::from(row)]);
        let x = if is_face_down { -x } else { x };
        let cover = ((reach(y.atan2(x)) - x.hypot(y)) / 2.0 + 0.5).clamp(0.0, 1.0);
        image::Rgb(
            [(225.0, 120.0), (225.0, 70.0), (220.0, 40.0)]
                .map(|(table, hide)| (table + (hide - table) * cover) as u8),
        )
    };
    image::RgbImage::from_fn(800, 700, pixel).save(room.path("table.png")).unwrap();
}

fn placements(room: &Room, folder: &str) -> Vec<Value> {
    let nest: Value = serde_json::from_str(&room.read(&format!("{folder}/nest.json"))).unwrap();
    nest["hides"][0]["placements"].as_array().unwrap().clone()
}

#[test]
fn a_photo_of_a_turned_hide_gives_a_cutters_file_that_keeps_to_the_leather() {
    let room = nested();
    let command = "align job.toml out H-7 --scan table.png --pixel-size 2 --cutter laser --out table";
    photograph(&room, true);
    let refusal = room.run(command, 2).stderr;
    assert!(refusal.contains("hide H-7: it lies face down") && !room.path("table").exists(), "{refusal}");

    photograph(&room, false);
    let report = room.run(command, 0).stdout;
    assert!(report.contains("turned 114.") && report.contains("8 of 8 pieces kept"), "{report}");
    assert!(room.read("table/H-7-alignment.svg").contains("class=\"old\""));
    room.run("check job.toml table", 0);
    let code = room.read("table/H-7.gcode");
    assert!(code.contains("revision 2"));
    // The remnant's edges come last, and end on the edge of the hide.
    let cuts: Vec<&str> =
        code.split("G0").skip(1).take(8 * 4).flat_map(str::lines).filter(|line| line.contains('X')).collect();
    assert!(cuts.len() > 8 * 10);
    for line in cuts {
        let word = |letter| line.split(' ').find_map(|word| word.strip_prefix(letter)?.parse().ok()).unwrap();
        let [x, y] = on_hide([word('X'), word('Y')]);
        assert!(x.hypot(y) < reach(y.atan2(x)) - 6.0, "{line} is too near the edge");
        assert!((x - FLAW[0]).abs().max((y - FLAW[1]).abs()) > 15.0 + 2.0, "{line} is too near the flaw");
    }
}

#[test]
fn the_reference_points_move_each_piece_and_it_keeps_its_code() {
    let room = nested();
    let pair = |point: &Value| {
        let [x, y] = [0, 1].map(|axis| point[axis].as_f64().unwrap());
        assert!(room.read("out/cut-sheet.html").contains(&format!("{x:.1}, {y:.1}")));
        format!("--point {x},{y}={},{} ", 800.0 - y, 700.0 + x)
    };
    let points: String =
        room.nest_json()["hides"][0]["reference_points"].as_array().unwrap().iter().map(pair).collect();
    room.run(&format!("align job.toml out h-7 {points} --out table"), 0);
    let (planned, laid) = (placements(&room, "out"), placements(&room, "table"));
    assert_eq!(planned.len(), laid.len());
    for was in planned {
        let now = laid.iter().find(|now| now["code"] == was["code"]).unwrap();
        let number = |placement: &Value, key: &str| placement[key].as_f64().unwrap();
        assert!(
            (number(now, "x") - 800.0 + number(&was, "y"))
                .hypot(number(now, "y") - 700.0 - number(&was, "x"))
                < 1e-6
        );
    }
    let refusals = [
        (format!("H-8 {points} --out other"), "name one of: H-7"),
        (format!("H-7 {points} --out out"), "holds the planned nest"),
        ("H-7 --point 1,2 --out other".into(), "X,Y"),
        ("H-7 --out other".into(), "--scan"),
    ];
    for (arguments, words) in refusals {
        assert!(room.run(&format!("align job.toml out {arguments}"), 2).stderr.contains(words), "{words}");
    }
}

#[test]
fn a_piece_that_no_longer_fits_is_listed_with_status_3() {
    let room = Room::new(
        "rotation.allow = [0]\n[[hides]]\nsheet = [401, 151]\n[[pieces]]\nfile = \"plate.dxf\"\nquantity = 2",
    );
    room.nest("", 0);
    let points = "--point 0,0=10,10 --point 401,0=407,10 --point 0,151=10,161";
    assert!(
        room.run(&format!("align job.toml out sheet {points} --out table"), 3)
            .stdout
            .contains("1 of plate, back to the order")
    );
    assert_eq!(placements(&room, "table").len(), 1);
    assert!(room.run("check job.toml table", 0).stdout.contains("not placed: 1 of plate"));
}

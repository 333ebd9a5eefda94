use serde_json::{Value, json};

use crate::room::{QUICK, Room, boxes, number};

fn nested(panels: u32) -> Room {
    let room = Room::with_hides(1);
    room.order("seats", panels, QUICK);
    room.run("jobs submit seats.toml");
    room.work();
    room
}

fn middle(piece: &Value) -> String {
    format!("{},{}", number(&piece["x"]) + 200.0, number(&piece["y"]) + 150.0)
}

fn has_piece_at(pieces: &[Value], piece: &Value) -> bool {
    pieces.iter().any(|other| middle(other) == middle(piece))
}

#[test]
fn a_flaw_moves_only_the_piece_that_it_touches() {
    let room = nested(4);
    let before = room.placements(1);
    assert!(room.run(&format!("hides flaw H1 --at {}", middle(&before[0]))).ends_with(": 1"));
    assert!(!room.path("out/1/H1.dxf").exists(), "the old cut file must not be cut");
    room.work();
    let after = room.placements(1);
    assert_eq!(
        before.iter().map(|piece| has_piece_at(&after, piece)).collect::<Vec<_>>(),
        [false, true, true, true]
    );
    assert_eq!((after.len(), &room.hide("H1")["flaws"]), (4, &json!(1)));
    room.fails("hides flaw H1 --at 9000,9000", 2, "covers none");
}

#[test]
fn the_short_run_after_a_flaw_does_not_shorten_a_retry() {
    let room = Room::with_hides(1);
    room.order("seats", 2, QUICK);
    room.run("jobs submit seats.toml --time 40");
    room.work();
    room.run(&format!("hides flaw H1 --at {}", middle(&room.placements(1)[0])));
    assert_eq!(room.job(1)["seconds_left"], 5.0);
    room.run("jobs cancel 1");
    room.run("jobs retry 1");
    assert_eq!(room.job(1)["seconds_left"], 40.0);
}

#[test]
fn a_set_follows_its_piece_to_another_hide_when_a_flaw_leaves_no_room() {
    let room = Room::with_hides(0);
    for (id, length) in [("small", 900.0), ("other", 950.0)] {
        room.write(&format!("hides/{id}.dxf"), boxes(&[("OUTLINE", [0.0, 0.0, length, 350.0])]));
    }
    room.run("hides add hides/small.dxf --leather nappa");
    room.order(
        "seats",
        1,
        &format!("together = \"a\"\n[[pieces]]\nfile = \"patterns/panel.dxf\"\ntogether = \"a\"\n{QUICK}"),
    );
    room.run("jobs submit seats.toml");
    room.work();
    room.run("hides add hides/other.dxf --leather nappa");
    room.run(&format!("hides flaw small --at {}", middle(&room.placements(1)[0])));
    room.work();
    assert_eq!((&room.job(1)["hides"], room.placements(1).len()), (&json!(["other"]), 2));
}

#[test]
fn only_a_valid_edit_is_saved_and_a_pinned_piece_stays() {
    let room = nested(2);
    let before = room.placements(1);
    let step =
        |to: [f64; 2]| format!("{},{}", to[0] - number(&before[0]["x"]), to[1] - number(&before[0]["y"]));
    let piece = format!("jobs piece 1 H1 --at {}", middle(&before[0]));
    room.fails(
        &format!("{piece} --move {}", step(["x", "y"].map(|axis| number(&before[1][axis])))),
        2,
        "breaks a rule",
    );
    room.fails(&format!("{piece} --turn NaN"), 2, "breaks a rule");
    assert_eq!(room.placements(1), before);
    room.run(&format!("{piece} --move {} --pin", step([550.0, 350.0])));
    room.run(&format!("jobs piece 1 H1 --at {} --remove", middle(&before[1])));
    assert_eq!(room.job(1)["unplaced"], 1);
    let pinned = room.placements(1).remove(0);
    room.run("jobs more 1 --time 5");
    room.work();
    let after = room.placements(1);
    assert!(after.len() == 2 && has_piece_at(&after, &pinned), "{after:?}");
}

#[test]
fn a_recut_takes_a_remnant_if_one_has_room_and_else_a_whole_hide() {
    for (width, is_on_remnant) in [(300.0, true), (900.0, false)] {
        let room = Room::with_hides(2);
        room.write("patterns/panel.dxf", boxes(&[("OUTLINE", [0.0, 0.0, 600.0, width])]));
        room.order("seats", 1, &format!("pair = true\nrotation = {{ allow = [0, 180] }}\n{QUICK}"));
        room.run("jobs submit seats.toml");
        room.work();
        let remnant = room.run("jobs cut 1");
        room.fails("jobs recut 1 pannel", 2, "name one of: panel");
        assert_eq!(room.run("jobs recut 1 panel --mirrored"), "2");
        room.work();
        assert_eq!(room.placements(2).len(), 1);
        assert!(!remnant.is_empty());
        assert_eq!(room.job(2)["hides"] == json!([remnant]), is_on_remnant);
    }
}

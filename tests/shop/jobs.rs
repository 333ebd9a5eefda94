use std::fs;

use serde_json::json;

use crate::room::{QUICK, Room, boxes, number};

#[test]
fn a_new_shop_nests_its_example_job() {
    let room = Room::with_hides(1);
    room.run("hides edit H1 --leather=nappa\tblack");
    assert_eq!(room.run("jobs submit jobs/example.toml --time 0.3"), "1");
    room.work();
    assert_eq!(room.placements(1).len(), 4);
    room.fails("init .", 2, "a shop already");
    room.fails("--shop jobs hides list", 2, "hidenest init");
}

#[test]
fn cutting_uses_the_hide_up_and_stocks_a_remnant_to_nest_on() {
    let room = Room::with_hides(0);
    let (across, along) = ([-9.0, 490.0, 2009.0, 510.0], [-9.0, -9.0, 2009.0, 100.0]);
    room.write(
        "H.dxf",
        boxes(&[("OUTLINE", [0.0, 0.0, 2000.0, 1000.0]), ("FLAW", across), ("GRADE_C", along)]),
    );
    room.run("hides add H.dxf --leather nappa --lot L7 --price 200 --backbone 180");
    room.order("seats", 2, &format!("grain = 180\n{QUICK}"));
    room.run("jobs submit seats.toml");
    room.fails("jobs cut 1", 2, "is queued");
    room.work();
    assert_eq!(room.run("jobs cut 1"), "H-R1");
    room.fails("jobs cut 1", 2, "is cut");
    room.fails("jobs cancel 1", 2, "is cut");

    let remnant = room.hide("H-R1");
    let fields = ["state", "parent", "leather", "lot", "backbone", "flaws"].map(|key| &remnant[key]);
    assert_eq!(json!(fields), json!(["available", "H", "nappa", "L7", 180.0, 1]));
    let [best, worst] = ["A", "C"].map(|grade| number(&remnant["grades"][grade]));
    assert!(worst >= 0.1 && best + worst < 0.99, "{remnant}");
    let (area, price) = (number(&remnant["area"]), number(&remnant["price"]));
    assert!(area > 1e6 && (price - area / 1e4).abs() < 1e-6, "{remnant}");
    let row = &room.json("history --by lot")[0];
    assert!((number(&row["cost"]) + price - 200.0).abs() < 1e-6, "{row}");
    assert!((number(&row["leather_area"]) + area - 2e6).abs() < 1.0, "{row}");
    assert!(room.run("history --csv").lines().nth(1).unwrap().starts_with("1,seats,nappa,"));

    room.run("jobs submit seats.toml");
    room.work();
    assert_eq!(room.job(2)["hides"], json!(["H-R1"]));
    assert_eq!(room.run("jobs cut 2").lines().next(), Some("H-R2"));
}

#[test]
fn a_hide_is_promised_once_and_freed_when_unused_or_cancelled() {
    let room = Room::with_hides(3);
    room.order("seats", 2, QUICK);
    room.order("listed", 2, &format!("[[hides]]\nfile = \"hides/H2.dxf\"\n{QUICK}"));
    room.run("hides edit H3 --leather suede");
    room.fails("jobs submit seats.toml --hides H3", 2, "is of suede");
    room.run("jobs submit seats.toml --hides H1,h2");
    room.fails("jobs submit seats.toml --hides H2", 2, "reserved for job 1");
    room.fails("jobs submit listed.toml", 2, "reserved for job 1");
    room.work();
    assert_eq!(room.hides_in("reserved").len(), 1);
    assert_eq!(room.job(1)["hides"], json!(room.hides_in("reserved")));
    room.run("jobs discard 1");
    assert_eq!(room.hides_in("available").len(), 3);
    assert_eq!(fs::read_dir(room.path("out/1")).unwrap().count(), 0);
    room.run("jobs retry 1");
    assert_eq!(room.hides_in("reserved"), ["H1", "H2"]);
}

#[test]
fn jobs_on_any_stock_share_it_in_queue_order() {
    let room = Room::with_hides(2);
    room.order("seats", 2, QUICK);
    (0..3).for_each(|_| drop(room.run("jobs submit seats.toml")));
    room.run("jobs reorder 3 1");
    room.work();
    assert_eq!([1, 2, 3].map(|job| room.job(job)["state"].take()), ["nested", "failed", "nested"]);
    assert!(room.run("jobs list").contains("no hide of nappa is available"));
    room.run("jobs cancel 1");
    room.run("jobs retry 2");
    room.work();
    assert_eq!(room.job(2)["state"], "nested");
}

#[test]
fn a_job_is_nested_as_it_was_queued() {
    let room = Room::with_hides(0);
    room.order("lining", 3, &format!("[[hides]]\nroll = 1000\n{QUICK}"));
    room.run("jobs submit lining.toml");
    let pattern = room.path("patterns/panel.dxf");
    fs::rename(&pattern, room.path("away")).unwrap();
    room.work();
    fs::rename(room.path("away"), pattern).unwrap();
    room.run("check lining.toml out/1");
    assert_eq!(room.run("jobs cut 1"), "");
}

#[test]
fn merged_orders_keep_their_names_on_their_pieces() {
    let room = Room::with_hides(2);
    for (name, panels) in [("smith", 2), ("jones", 3)] {
        room.order(name, panels, &format!("together = \"seat\"\n{QUICK}"));
        room.run(&format!("jobs submit {name}.toml"));
    }
    assert_eq!(room.run("jobs merge 1 2"), "3");
    room.work();
    assert_eq!((&room.job(1)["state"], &room.job(3)["name"]), (&json!("cancelled"), &json!("smith + jones")));
    let pieces = room.placements(3);
    assert_eq!(
        ["smith", "jones"].map(|order| pieces.iter().filter(|piece| piece["order"] == order).count()),
        [2, 3]
    );
    room.fails("jobs retry 1", 2, "the pieces of job 1 are in job 3");
    room.run("jobs cancel 3");
    room.run("jobs retry 1");
}

#[test]
fn a_quote_reserves_nothing() {
    let room = Room::with_hides(2);
    room.order("seats", 3, QUICK);
    let quote = room.json("quote seats.toml");
    assert_eq!(quote["hides"].as_array().unwrap().len(), 1);
    assert!((35.0..150.0).contains(&number(&quote["cost"])), "{quote}");
    assert_eq!((room.hides_in("available").len(), room.json("jobs list")), (2, json!([])));
    assert!(room.run("quote seats.toml").ends_with(", net of remnants"));
    room.order("many", 40, QUICK);
    room.fails("quote many.toml", 3, "no place");
}

#[test]
fn nonsense_is_refused() {
    let room = Room::with_hides(1);
    room.order("seats", 1, QUICK);
    for time in ["0", "-1", "NaN", "1e300"] {
        room.fails(&format!("jobs submit seats.toml --time {time}"), 2, "`time`");
    }
    room.fails("jobs submit seats.toml --hides H9", 2, "no hide H9");
    room.fails("jobs cancel 7", 2, "no job 7");
    let file = room.run("jobs new ../belts patterns/panel.dxf --leather napa");
    assert!(file.ends_with("jobs/---belts.toml"), "{file}");
    room.fails(&format!("jobs submit {file}"), 2, "name one of: nappa");
}

use std::fs;

use serde_json::{Value, json};

use crate::room::{QUICK, Room, boxes, number};

/// Job 1 is nested, with one large panel on each of the hides that it uses.
fn nested(hides: u32, panels: u32) -> Room {
    let room = Room::with_hides(hides);
    room.write("patterns/panel.dxf", boxes(&[("OUTLINE", [0.0, 0.0, 900.0, 950.0])]));
    room.write("settings.toml", "[cutters.laser]\nformat = \"gcode\"\nfolder = \"hot\"\n");
    fs::create_dir(room.path("hot")).unwrap();
    room.order("seats", panels, QUICK);
    room.run("jobs submit seats.toml");
    room.work();
    room
}

fn ids<const N: usize>(room: &Room) -> [String; N] {
    std::array::from_fn(|index| room.job(1)["hides"][index].as_str().unwrap().into())
}

fn layout(room: &Room, id: &str) -> Value {
    let listed = room.json("jobs hides 1");
    listed["hides"].as_array().unwrap().iter().find(|row| row["hide"] == id).cloned().unwrap_or_default()
}

fn code_on(room: &Room, id: &str) -> String {
    room.json(&format!("trace {id}"))["codes"][0][0].as_str().unwrap().into()
}

#[test]
fn what_is_sent_or_cut_outlasts_more_time_and_a_torn_hide() {
    let room = nested(4, 3);
    let [cut, sent, torn] = ids(&room);
    room.run(&format!("jobs cut 1 --hide {cut}"));
    room.fails(&format!("jobs cut 1 --hide {cut}"), 2, "cut already");
    room.fails(&format!("jobs drop 1 {cut}"), 2, "cut already");
    room.run(&format!("jobs send 1 {sent}"));
    let files = || [&cut, &sent].map(|id| fs::read(room.path(format!("out/1/{id}.dxf"))).unwrap());
    let before = files();
    room.fails(&format!("jobs drop 1 {torn}"), 0, &format!("hide {torn} left the job"));
    assert!(files() == before && !room.path(format!("out/1/{torn}.dxf")).exists());
    room.fails("worker --until-idle", 0, "joined the job");
    room.run("jobs more 1 --time 1");
    room.work();
    assert!(files() == before && room.hide(&torn)["state"] == "available");
    assert_eq!((room.placements(1).len(), &room.job(1)["state"]), (3, &json!("nested")));
    room.fails("jobs cut 1", 0, "first files did not have this hide");
    assert_eq!((&room.job(1)["state"], &room.json("history")[0]["pieces"]), (&json!("cut"), &json!(3)));
}

#[test]
fn a_change_to_a_sent_hide_takes_its_file_back_and_outdates_its_labels() {
    let room = nested(1, 1);
    room.fails("jobs send 1 H1 --cutter lazer", 2, "did you mean \"laser\"");
    room.write("hot/H1.gcode", "someone else's");
    room.fails("jobs send 1 H1 --cutter laser", 2, "not sent by this shop");
    fs::remove_file(room.path("hot/H1.gcode")).unwrap();
    assert_eq!(layout(&room, "H1")["state"], "planned");
    assert!(room.run("jobs send 1 H1 --cutter laser").ends_with("hot/H1.gcode"));
    let (old, x) = (code_on(&room, "H1"), number(&room.placements(1)[0]["x"]));

    let corner = if x < 300.0 { x + 20.0 } else { x + 860.0 };
    let flaw = format!("hides flaw H1 --outline {corner},400;{0},400;{0},600", corner + 20.0);
    room.fails(&flaw, 0, "hot/H1.gcode is taken back");
    room.fails("jobs cut 1 --hide H1", 2, "being nested again");
    room.work();
    assert!(!room.path("hot/H1.gcode").exists());
    assert_eq!(json!([layout(&room, "H1")["state"], layout(&room, "H1")["revision"]]), json!(["planned", 2]));
    assert_eq!(room.json(&format!("trace {old}"))["state"], "replaced");
    assert_ne!(code_on(&room, "H1"), old);
    room.fails("jobs cut 1", 0, "last sent is revision 1");
    room.fails(&format!("jobs reject {old}"), 2, "was replaced");
}

#[test]
fn a_short_job_takes_a_hide_or_passes_its_rest_on_once() {
    let room = nested(1, 4);
    for (id, length) in [("N1", 1000.0), ("N2", 1900.0), ("N3", 1100.0)] {
        room.write(&format!("{id}.dxf"), boxes(&[("OUTLINE", [0.0, 0.0, length, 1000.0])]));
    }
    room.fails("jobs cut 1", 0, "3 of its 4 pieces found no place");
    room.run("hides add N1.dxf --leather nappa");
    room.run("jobs add 1 N1");
    room.work();
    assert_eq!(json!([room.job(1)["state"], room.job(1)["unplaced"]]), json!(["nested", 2]));
    room.run("hides add N2.dxf N3.dxf --leather nappa");
    assert_eq!(room.run("jobs rest 1"), "2");
    room.fails("jobs rest 1", 2, "is job 2 already");
    room.run("jobs more 1 --time 1");
    room.run("jobs reorder 1 1");
    room.work();
    assert_eq!([1, 2].map(|job| room.placements(job).len()), [2, 2]);
    assert_eq!(room.placements(2)[0]["order"], "seats");
}

#[test]
fn a_cancelled_job_keeps_its_cut_hide_and_a_retry_cuts_no_piece_twice() {
    let room = nested(3, 2);
    let [cut, other] = ids(&room);
    room.run(&format!("jobs cut 1 --hide {cut}"));
    room.run(&format!("jobs piece 1 {other} --at 750,500 --pin"));
    let pinned = room.placements(1).into_iter().find(|piece| piece["pinned"] == true).unwrap();
    room.run("jobs cancel 1");
    assert_eq!([&cut, &other].map(|id| room.hide(id)["state"].take()), ["cut", "available"]);
    room.run("jobs retry 1");
    room.work();
    assert!(room.placements(1).iter().any(|piece| piece["pinned"] == true && piece["x"] == pinned["x"]));
    room.run("jobs cut 1");
    assert_eq!(json!([room.job(1)["hides"], room.json("history")[0]["pieces"]]), json!([[cut, other], 2]));
}

#[test]
fn a_piece_that_was_removed_by_hand_stays_out_of_a_repair() {
    let room = nested(3, 2);
    let [first, second] = ids(&room);
    room.run(&format!("jobs piece 1 {first} --at 750,500 --remove"));
    room.run(&format!("jobs drop 1 {second}"));
    room.work();
    assert_eq!((room.placements(1).len(), &room.job(1)["unplaced"]), (1, &json!(1)));
}

#[test]
fn a_rejected_piece_is_traced_recut_once_and_raises_the_cost_of_the_good_ones() {
    let room = nested(3, 2);
    let [first, _] = ids(&room);
    let code = code_on(&room, &first);
    assert!(fs::read_to_string(room.path("out/1/labels.html")).unwrap().contains(&code));
    room.fails(&format!("jobs reject {code}"), 2, "not booked as cut");
    room.run("jobs cut 1");
    let trace = room.json(&format!("trace {}", code.to_lowercase()));
    assert_eq!(
        json!(["job", "order", "piece", "hide", "lot"].map(|key| &trace[key])),
        json!([1, "seats", "panel", first, "L1"])
    );
    assert!(trace["cut_at"].is_i64());
    let good_cost = || number(&room.json("history --by supplier")[0]["good_cost"]);
    let before = good_cost();
    assert_eq!(room.run(&format!("jobs reject {code}")), "2");
    room.fails(&format!("jobs reject {code}"), 2, "rejected already");
    assert!((good_cost() / before - 2.0).abs() < 1e-9);
    room.fails("trace 1BBBB-99", 2, "no piece has the code");
}

#[test]
fn an_aligned_hide_is_sent_flawed_and_booked_where_it_lies() {
    let room = nested(1, 1);
    room.run("jobs send 1 H1 --cutter laser");
    room.fails("jobs align 1 H1 --point 0,0=0,0 --point 1501,0=900,0", 2, "H1");
    room.fails(
        "jobs align 1 H1 --point 0,0=5000,100 --point 1501,1000=4000,1601 --point 0,1000=4000,100",
        0,
        "taken back",
    );
    assert_eq!(json!([layout(&room, "H1")["aligned"], layout(&room, "H1")["revision"]]), json!([true, 2]));
    let piece = room.placements(1).remove(0);
    assert!((number(&piece["angle"]) - 90.0).abs() < 0.01 && number(&piece["x"]) > 4000.0, "{piece}");
    room.run("jobs more 1 --time 1");
    room.work();
    assert_eq!(room.placements(1), std::slice::from_ref(&piece));

    room.fails("hides flaw H1 --at 700,500", 2, "covers none");
    let free_end = if number(&piece["y"]) < 400.0 { 1450 } else { 250 };
    assert!(room.run(&format!("hides flaw H1 --at 4500,{free_end}")).contains("touches no piece"));
    room.run("jobs send 1 H1 --cutter laser");
    let remnant = room.hide(&room.run("jobs cut 1"));
    assert_eq!(json!([remnant["flaws"], remnant["backbone"]]), json!([1, 90.0]));
    let used = number(&room.json("history")[0]["leather_area"]);
    assert!((used + number(&remnant["area"]) - 1_501_000.0).abs() < 1.0);
}

#[test]
fn a_failure_names_the_job_that_holds_the_leather() {
    let room = nested(1, 1);
    room.write("small.dxf", boxes(&[("OUTLINE", [0.0, 0.0, 500.0, 500.0])]));
    room.run("hides add small.dxf --leather nappa");
    room.run("jobs submit seats.toml");
    room.fails("worker --until-idle", 0, "reserved for job 1");
}

#[test]
fn both_sums_hold_when_commands_are_killed_at_any_moment() {
    let room = nested(8, 4);
    let bought: f64 = (1..=8).map(|number| (1500.0 + f64::from(number)) * 1000.0).sum();
    let sum = |list: &Value, key: &str| {
        list.as_array().unwrap().iter().map(|entry| number(&entry[key])).sum::<f64>()
    };
    for round in 0..24u64 {
        let next = room.json("jobs hides")["hides"][0]["hide"].as_str().unwrap_or("H1").to_owned();
        let words = match round % 6 {
            0 | 3 => format!("jobs send 1 {next} --cutter laser"),
            1 => format!("jobs drop 1 {next}"),
            2 | 5 => "worker --until-idle".into(),
            _ => format!("jobs cut 1 --hide {next}"),
        };
        // The moments differ from run to run, and the books must be right at every one.
        let command = room.start(&words);
        std::thread::sleep(std::time::Duration::from_millis(4 + round * round / 3));
        drop(command);

        let (job, history, mut hides) =
            (room.json("jobs hides 1"), room.json("history"), room.json("hides list"));
        let places: f64 = ["cut", "laid", "waiting"].iter().map(|key| sum(&job["orders"], key)).sum();
        assert_eq!((places, sum(&job["orders"], "cut")), (4.0, sum(&history, "pieces")), "{words}");
        hides.as_array_mut().unwrap().retain(|hide| hide["state"] != "cut");
        assert!((sum(&hides, "area") + sum(&history, "leather_area") - bought).abs() < 1.0, "{words}");
        for file in room.path("hot").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let Some(id) = file.file_name().unwrap().to_str().unwrap().strip_suffix(".gcode") else {
                continue;
            };
            assert!(layout(&room, id)["sent_file"].is_string(), "{words} left {file:?} behind");
        }
    }
}

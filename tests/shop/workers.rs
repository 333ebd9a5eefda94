use std::collections::HashSet;
use std::process::Stdio;

use rustix::process::Signal;
use serde_json::Value;

use crate::room::{QUICK, Room, SLOW, number};

fn with_slow_job() -> Room {
    let room = Room::with_hides(3);
    room.order("slow", 4, SLOW);
    room.order("quick", 2, QUICK);
    room.run("jobs submit slow.toml");
    room
}

fn has_nest(job: &Value) -> bool {
    job["state"] == "running" && job["yield"].is_number()
}

#[test]
fn a_second_worker_takes_over_a_killed_ones_nest_and_time() {
    let room = with_slow_job();
    let first = room.start("worker");
    let saved = room.wait_for_job(1, |job| has_nest(job) && number(&job["seconds_left"]) < 599.0);
    let mut second = room.start("worker --until-idle");
    drop(first);
    let resumed = room.wait_for_job(1, has_nest);
    assert!(number(&resumed["seconds_left"]) <= number(&saved["seconds_left"]));
    room.run("jobs stop 1");
    second.ends_well();
    assert_eq!(room.job(1)["state"], "nested");
    assert!(number(&room.job(1)["yield"]) >= number(&saved["yield"]) - 1e-9);
    assert_eq!(room.hides_in("reserved").len(), 1);
}

#[test]
fn a_killed_or_stopped_worker_leaves_the_job_queued_with_its_nest() {
    let room = with_slow_job();
    let worker = room.start("worker");
    room.wait_for_job(1, has_nest);
    drop(worker);
    assert_eq!(room.job(1)["state"], "queued");
    let mut worker = room.start("worker");
    room.wait_for_job(1, has_nest);
    worker.signal(Signal::TERM);
    worker.ends_well();
    let job = room.job(1);
    assert!(job["state"] == "queued" && job["yield"].is_number(), "{job}");
}

#[test]
fn after_a_hang_up_the_worker_finishes_its_job_and_takes_no_other() {
    let room = with_slow_job();
    room.run("jobs submit quick.toml");
    let mut worker = room.start("worker");
    room.wait_for_job(1, has_nest);
    room.run("jobs pause 1");
    worker.signal(Signal::HUP);
    room.run("jobs stop 1");
    worker.ends_well();
    assert_eq!([1, 2].map(|job| room.job(job)["state"].take()), ["nested", "queued"]);
}

#[test]
fn a_paused_job_goes_on_when_it_is_resumed() {
    let room = with_slow_job();
    room.fails("jobs resume 1", 2, "is queued, so it cannot be resumed");
    let _worker = room.start("worker");
    room.wait_for_job(1, has_nest);
    room.run("jobs pause 1");
    let paused = room.job(1);
    assert_eq!(paused["paused"], true);
    room.run("jobs resume 1");
    // The time left is saved once a second, so the first second may be from before the pause.
    let left = number(&paused["seconds_left"]) - 2.0;
    let resumed = room.wait_for_job(1, |job| number(&job["seconds_left"]) < left);
    assert!(has_nest(&resumed) && resumed["paused"] == false, "{resumed}");
}

#[test]
fn cancelling_the_running_job_frees_its_hides_for_the_next() {
    let room = with_slow_job();
    room.run("jobs submit quick.toml");
    let mut worker = room.start("worker --until-idle");
    room.wait_for_job(1, has_nest);
    room.run("jobs cancel 1");
    worker.ends_well();
    assert_eq!([1, 2].map(|job| room.job(job)["state"].take()), ["cancelled", "nested"]);
    assert!(room.hides_in("reserved").len() == 1 && !room.path("out/1").exists());
}

#[test]
fn a_long_run_makes_way_for_a_repair_and_then_goes_on() {
    let room = Room::with_hides(3);
    room.order("slow", 4, SLOW);
    room.order("quick", 2, QUICK);
    room.run("jobs submit quick.toml");
    room.work();
    room.run("jobs submit slow.toml");
    let _worker = room.start("worker");
    room.wait_for_job(2, has_nest);
    let torn = room.job(1)["hides"][0].take();
    room.run(&format!("jobs drop 1 {}", torn.as_str().unwrap()));
    let repaired = room.wait_for_job(1, |job| job["state"] == "nested");
    assert!(repaired["unplaced"] == 0 && repaired["hides"][0] != torn, "{repaired}");
    room.wait_for_job(2, has_nest);
}

#[test]
fn racing_workers_run_each_job_once() {
    let room = Room::with_hides(5);
    room.order("quick", 2, QUICK);
    (0..5).for_each(|_| drop(room.run("jobs submit quick.toml")));
    let start = |_| room.command("worker --until-idle").stderr(Stdio::piped()).spawn().unwrap();
    let logs = [(); 3]
        .map(start)
        .map(|worker| String::from_utf8(worker.wait_with_output().unwrap().stderr).unwrap());
    assert_eq!(
        ["is running", "is nested"].map(|event| logs.concat().matches(event).count()),
        [5, 5],
        "{logs:?}"
    );
    assert_eq!((1..=5).map(|job| room.job(job)["hides"].to_string()).collect::<HashSet<_>>().len(), 5);
}

#[test]
fn of_many_who_ask_for_one_hide_at_once_one_gets_it() {
    let room = Room::with_hides(1);
    room.order("quick", 2, QUICK);
    let askers = [(); 6].map(|()| room.start("jobs submit quick.toml --hides H1"));
    let mut statuses = askers.map(|mut asker| asker.0.wait().unwrap().code().unwrap());
    statuses.sort();
    assert_eq!(statuses, [0, 2, 2, 2, 2, 2]);
}

#[test]
fn workers_killed_at_any_moment_leave_whole_files_and_a_true_stock() {
    let room = Room::with_hides(6);
    room.order("quick", 3, QUICK);
    (0..6).for_each(|_| drop(room.run("jobs submit quick.toml")));
    for looks in 0..12 {
        let worker = room.start("worker");
        (0..looks % 4).for_each(|_| drop(room.job(1)));
        drop(worker);
        for (job, number) in room.json("jobs list").as_array().unwrap().iter().zip(1..) {
            assert_eq!(
                room.path(format!("out/{number}/nest.json")).exists(),
                job["state"] == "nested",
                "{job}"
            );
        }
    }
    room.work();
    assert!((1..=6).all(|job| room.placements(job).len() == 3));
    assert_eq!(room.hides_in("reserved").len(), 6);
}

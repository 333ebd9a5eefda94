use std::io::Read;
use std::process::Stdio;

use portable_pty::{CommandBuilder, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, kill_process};

use crate::room::{PLATES, Room, SHEET, rectangle};

#[test]
fn a_nest_is_written_and_passes_the_check() {
    let room = Room::new(&format!("name = \"plates\"\n{SHEET}{PLATES}"));
    let outcome = room.nest("--seed 7 --hpgl", 0);
    assert!(outcome.stdout.starts_with("plates: yield ") && outcome.stdout.contains("3 pieces on 1 hide"));
    assert_eq!(outcome.stderr, "");
    assert_eq!(
        room.list("out"),
        [
            "cut-sheet.html",
            "labels.html",
            "nest.json",
            "projector.html",
            "sheet.dxf",
            "sheet.plt",
            "sheet.svg"
        ]
    );
    let nest = room.nest_json();
    assert_eq!(
        (&nest["format"], &nest["job"], &nest["stats"]["seed"]),
        (&1.into(), &"plates".into(), &7.into())
    );
    assert_eq!(room.run("check job.toml out", 0).stdout, outcome.stdout + "0 faults\n");
}

#[test]
fn a_count_and_a_seed_give_one_nest_on_any_number_of_threads() {
    let room = Room::new(&format!("{SHEET}{PLATES}[[pieces]]\nfile = \"tab.dxf\"\nquantity = 9"));
    // A default time must not cut the count short.
    room.write("settings.toml", "search.time = 0.01");
    let [one, three] = ["--threads 1", "--threads 3 --config settings.toml"].map(|flags| {
        room.nest(flags, 0);
        room.read("out/sheet.dxf")
    });
    assert_eq!(one, three);
}

#[test]
fn pieces_with_no_place_are_listed_with_status_3() {
    let room = Room::new(&format!("[[hides]]\nsheet = [210, 160]\n{PLATES}"));
    assert!(room.nest("", 3).stdout.contains("not placed: 2 of plate: "));
    assert_eq!(room.nest_json()["unplaced"][0]["quantity"], 2);
    assert!(room.read("out/cut-sheet.html").contains("Not placed"));
    room.run("check job.toml out", 0);

    room.write("job.toml", &format!("[[hides]]\nsheet = [50, 50]\n{PLATES}"));
    room.nest("", 3);
    assert_eq!(room.list("out"), ["cut-sheet.html", "labels.html", "nest.json", "projector.html"]);
}

#[test]
fn bad_usage_gets_status_2_and_names_the_flag_or_file() {
    let room = Room::new(&format!("{SHEET}{PLATES}"));
    for flag in
        ["--time 0", "--time nan", "--time -1", "--threads 9999", "--target-yield 101", "--method best"]
    {
        assert!(room.nest(flag, 2).stderr.contains(flag.split(' ').next().unwrap()));
    }
    assert!(room.nest("--config none.toml", 2).stderr.contains("none.toml"));
    assert!(room.run("nest job.toml --out tab.dxf/out --time 600", 2).stderr.contains("cannot be written"));
    room.write("job.toml", PLATES);
    assert!(room.nest("", 2).stderr.contains("[[hides]]"));
    assert!(!room.path("out").exists());
}

#[test]
fn a_new_nest_takes_away_the_old_one_and_nothing_else() {
    let room = Room::new(&format!("{SHEET}{PLATES}"));
    room.nest("--hpgl", 0);
    for name in ["out/mine.dxf", "out/mine.plt", "out/mine.svg"] {
        room.write(name, "IN;");
    }
    room.write("job.toml", &format!("[[hides]]\nroll = 400\n{PLATES}"));
    room.nest("", 0);
    let expected = [
        "cut-sheet.html",
        "labels.html",
        "mine.dxf",
        "mine.plt",
        "mine.svg",
        "nest.json",
        "projector.html",
        "roll.dxf",
        "roll.svg",
    ];
    assert_eq!(room.list("out"), expected);
}

#[test]
fn a_drawing_is_never_overwritten_or_removed() {
    let room = Room::new(&format!("[[hides]]\nfile = \"H-1.dxf\"\n{PLATES}"));
    room.draw("H-1.dxf", &rectangle("OUTLINE", [0.0, 0.0], [900.0, 900.0]));
    let drawing = room.read("H-1.dxf");
    assert!(room.run("nest job.toml --out . --time 600", 2).stderr.contains("H-1.dxf"));
    assert_eq!(room.read("H-1.dxf"), drawing);

    room.nest("", 0);
    room.write("job.toml", &format!("{SHEET}[[pieces]]\nfile = \"out/H-1.dxf\""));
    assert!(room.nest("", 2).stderr.contains("would remove"));
}

#[test]
fn names_stay_text_and_inside_the_folder() {
    let name = r#""<b>&\u001b[2J\u0003;PD\n0\nEOF%%c""#;
    let hide = |id| format!("[[hides]]\nid = \"{id}\"\nsheet = [210, 160]\nlot = {name}\n");
    let hides = ["../up", "..|up", "<b>"].map(hide).concat();
    let room = Room::new(&format!("name = {name}\noutput.currency = {name}\n{hides}{PLATES}name = {name}"));
    let outcome = room.nest("--hpgl", 0);
    assert!(!outcome.stdout.contains('\u{1b}'));
    assert_eq!(room.list("."), ["job.toml", "out", "plate.dxf", "tab.dxf"]);
    assert_eq!(room.list("out").len(), 4 + 3 * 3);
    for file in ["cut-sheet.html", "_b_.svg"].map(|name| room.read(&format!("out/{name}"))) {
        assert!(file.contains("&lt;b&gt;&amp;") && !file.contains("<b>") && !file.contains('\u{1b}'));
    }
    assert!(!room.read("out/_b_.dxf").contains("%%"));
    assert_eq!(room.read("out/_b_.plt").matches('\u{3}').count(), 1);
    room.run("check job.toml out", 0);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let room = Room::new(&format!("{SHEET}{PLATES}"));
    room.nest("", 0);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = room.command("check job.toml out").stdout(writer).stderr(Stdio::piped()).output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn a_signal_stops_the_progress_bar_and_writes_the_best_nest() {
    for signal in [Signal::INT, Signal::TERM] {
        let room = Room::new(&format!("{SHEET}{PLATES}"));
        let terminal = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_hidenest"));
        command.args("nest job.toml --out out --time 600 --threads 1".split(' '));
        command.cwd(room.path("."));
        command.env("TERM", "xterm");
        let mut child = terminal.slave.spawn_command(command).unwrap();
        drop(terminal.slave);
        let (mut screen, mut shown) = (terminal.master.try_clone_reader().unwrap(), Vec::new());
        while !String::from_utf8_lossy(&shown).contains("yield") {
            let mut bytes = [0; 256];
            let count = screen.read(&mut bytes).unwrap();
            assert!(count > 0, "{}", String::from_utf8_lossy(&shown));
            shown.extend(&bytes[..count]);
        }
        kill_process(Pid::from_raw(child.process_id().unwrap() as i32).unwrap(), signal).unwrap();
        screen.read_to_end(&mut shown).unwrap();
        assert!(child.wait().unwrap().success());
        assert!(room.nest_json()["stats"]["seconds"].as_f64().unwrap() < 500.0);
        room.run("check job.toml out", 0);
    }
}

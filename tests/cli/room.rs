//! A scratch folder with drawings and a job, and the binary run in it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const PLATES: &str = "[[pieces]]\nfile = \"plate.dxf\"\nquantity = 3\n";
pub const SHEET: &str = "[[hides]]\nid = \"sheet\"\nsheet = [700, 400]\n";

pub struct Room(TempDir);

pub struct Outcome {
    pub stdout: String,
    pub stderr: String,
}

pub fn polyline(layer: &str, points: &[[f64; 2]]) -> String {
    let vertices: String =
        points.iter().map(|[x, y]| format!("0\nVERTEX\n8\n{layer}\n10\n{x}\n20\n{y}\n")).collect();
    format!("0\nPOLYLINE\n8\n{layer}\n66\n1\n70\n1\n{vertices}0\nSEQEND\n")
}

pub fn rectangle(layer: &str, [x, y]: [f64; 2], [width, height]: [f64; 2]) -> String {
    polyline(layer, &[[x, y], [x + width, y], [x + width, y + height], [x, y + height]])
}

impl Room {
    /// With plate.dxf, which has a cut-out, a notch and a drill, and tab.dxf, which fits in the cut-out.
    pub fn new(job: &str) -> Self {
        let room = Self(tempfile::tempdir().unwrap());
        let plate = [
            polyline("OUTLINE", &[[0.0, 0.0], [200.0, 0.0], [200.0, 120.0], [170.0, 150.0], [0.0, 150.0]]),
            rectangle("HOLE", [20.0, 20.0], [90.0, 90.0]),
            "0\nLINE\n8\nNOTCH\n10\n150\n20\n0\n11\n150\n21\n5\n0\nCIRCLE\n8\nDRILL\n10\n180\n20\n30\n40\n2\n".into(),
        ];
        room.draw("plate.dxf", &plate.concat());
        room.draw("tab.dxf", &rectangle("OUTLINE", [0.0, 0.0], [60.0, 50.0]));
        room.write("job.toml", job);
        room
    }

    /// Leaves the folder on the disk, to look into a failure.
    pub fn keep(self) -> PathBuf {
        self.0.keep()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn draw(&self, name: &str, entities: &str) {
        let header = "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n4\n0\nENDSEC\n";
        self.write(name, &format!("{header}0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n"));
    }

    pub fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = self.path(folder).read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn nest_json(&self) -> Value {
        serde_json::from_str(&self.read("out/nest.json")).unwrap()
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_hidenest"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> Outcome {
        let output = self.command(arguments).output().unwrap();
        let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert_eq!(output.status.code(), Some(status), "{arguments}\n{stdout}{stderr}");
        Outcome { stdout, stderr }
    }

    /// A short search into `out`.
    #[track_caller]
    pub fn nest(&self, flags: &str, status: i32) -> Outcome {
        self.run(&format!("nest job.toml --out out --generations 2 --work 0.01 {flags}"), status)
    }
}

//! The real binary in a pseudo-terminal, and a screen that shows what it sends.

use std::io::{Read, Write};
use std::path::Path;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, kill_process};

pub const BINARY: &str = env!("CARGO_BIN_EXE_hidenest");
const PATIENCE: Duration = Duration::from_secs(60);

pub const UP: &str = "\x1b[A";
pub const DOWN: &str = "\x1b[B";
pub const RIGHT: &str = "\x1b[C";
pub const LEFT: &str = "\x1b[D";
pub const END: &str = "\x1b[F";
pub const ESC: &str = "\x1b";
pub const CTRL_R: &str = "\x12";
pub const CTRL_S: &str = "\x13";

/// An operator is one run of the app, with its keyboard and screen.
pub struct Operator {
    child: Box<dyn Child + Send + Sync>,
    line: Option<Line>,
    terminal: vt100::Parser,
    pub received: Vec<u8>,
}

/// The line is our end of the pseudo-terminal.
struct Line {
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
}

impl Operator {
    pub fn in_shop(shop: &Path) -> Self {
        Self::start(shop, &[BINARY], &[])
    }

    /// At 80 by 24, with 256 colours and UTF-8 unless `environment` says otherwise.
    pub fn start(folder: &Path, arguments: &[&str], environment: &[(&str, &str)]) -> Self {
        let pty = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut command = CommandBuilder::from_argv(arguments.iter().map(Into::into).collect());
        command.cwd(folder);
        command.env_clear();
        let usual = [("TERM", "xterm-256color"), ("LANG", "C.UTF-8"), ("PATH", "/usr/bin:/bin")];
        for (name, value) in usual.iter().chain(environment) {
            command.env(name, value);
        }
        let child = pty.slave.spawn_command(command).unwrap();
        let mut reader = pty.master.try_clone_reader().unwrap();
        let (sender, output) = channel();
        std::thread::spawn(move || {
            let mut bytes = [0; 65536];
            while let Ok(count @ 1..) = reader.read(&mut bytes)
                && sender.send(bytes[..count].to_vec()).is_ok()
            {}
        });
        let line = Line { keyboard: pty.master.take_writer().unwrap(), master: pty.master, output };
        let terminal = vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0);
        Self { child, line: Some(line), terminal, received: Vec::new() }
    }

    pub fn press(&mut self, keys: &str) -> &mut Self {
        self.line.as_mut().unwrap().keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.terminal.screen()
    }

    pub fn text(&self) -> String {
        let rows: Vec<_> = self.screen().rows(0, u16::MAX).map(|row| row.trim_end().to_owned()).collect();
        rows.join("\n")
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Self {
        self.waits_until(text, |operator| operator.text().contains(text))
    }

    #[track_caller]
    pub fn no_longer_sees(&mut self, text: &str) -> &mut Self {
        self.waits_until(&format!("the end of {text}"), |operator| !operator.text().contains(text))
    }

    #[track_caller]
    pub fn waits_until(&mut self, what: &str, mut condition: impl FnMut(&mut Self) -> bool) -> &mut Self {
        let start = Instant::now();
        loop {
            // A frame may come in parts, so the screen is judged only in a lull.
            let lull = !self.listen(Duration::from_millis(15));
            if lull && condition(self) {
                return self;
            }
            assert!(start.elapsed() < PATIENCE, "waited in vain for {what}:\n{}", self.text());
        }
    }

    /// Whether anything came within this time.
    pub fn listen(&mut self, time: Duration) -> bool {
        let start = Instant::now();
        let Some(bytes) = self.line.as_ref().and_then(|line| line.output.recv_timeout(time).ok()) else {
            std::thread::sleep(time.saturating_sub(start.elapsed()));
            return false;
        };
        self.terminal.process(&bytes);
        self.received.extend(bytes);
        true
    }

    pub fn resize(&mut self, cols: u16, rows: u16) -> &mut Self {
        if let (Ok(rows), Ok(cols)) = (rows.try_into(), cols.try_into()) {
            self.terminal.set_size(rows, cols);
        }
        self.line.as_ref().unwrap().master.resize(PtySize { rows, cols, ..PtySize::default() }).unwrap();
        self
    }

    pub fn signal(&mut self, signal: Signal) -> &mut Self {
        kill_process(Pid::from_raw(self.child.process_id().unwrap() as i32).unwrap(), signal).unwrap();
        self
    }

    /// Closes this end of the terminal, as sshd does when the line drops.
    pub fn hang_up(&mut self) -> &mut Self {
        let Line { mut keyboard, output, .. } = self.line.take().unwrap();
        drop(output);
        // The reading thread lets go of the terminal when it next has something to pass on: a redraw.
        keyboard.write_all(b"\x0c").unwrap();
        self
    }

    #[track_caller]
    pub fn exit_status(&mut self) -> u32 {
        self.waits_until("the process to end", |operator| operator.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap().exit_code()
    }

    pub fn has_terminal_back(&self) -> bool {
        let modes = self.line.as_ref().unwrap().master.get_termios().unwrap().local_flags;
        let cooked = ["ECHO", "ICANON"].iter().all(|mode| modes.iter_names().any(|(name, _)| name == *mode));
        let screen = self.screen();
        cooked && !screen.alternate_screen() && !screen.hide_cursor() && !screen.bracketed_paste()
    }
}

impl Drop for Operator {
    fn drop(&mut self) {
        if let Ok(None) = self.child.try_wait() {
            self.signal(Signal::KILL);
            let _ = self.child.wait();
        }
    }
}

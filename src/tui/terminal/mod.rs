//! The terminal, borrowed with care: it is given back on every way out.

pub mod ansi;
mod caps;
mod events;
mod input;

pub use caps::{Colours, TerminalCaps};
pub use events::{Event, Events, Waker};
pub use input::{Input, Key};

use std::io::{self, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::{Duration, Instant};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

/// The alternate screen, no cursor, no wrapping, and pastes in brackets. The mouse is left alone.
const ENTER: &str = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?2004h";
const LEAVE: &str = "\x1b[m\x1b[2J\x1b[H\x1b[?2004l\x1b[?7h\x1b[?25h\x1b[?1049l";
const CLEAR: &str = "\x1b[m\x1b[2J";
/// What frames that nobody asked for may take of the line, in bytes a second.
const BANDWIDTH: f64 = 14_000.0;
const SHORTEST_FRAME: Duration = Duration::from_millis(200);

static BORROWED: AtomicBool = AtomicBool::new(false);

/// Panics on other threads wait here, since the app's screen would wipe out their messages.
static UNTOLD_PANICS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// The terminal is in raw mode, on its alternate screen, for as long as this lives.
pub struct Terminal {
    caps: TerminalCaps,
    /// This is empty while it is not known what the terminal shows.
    shown: Buffer,
    rested: Instant,
}

impl Terminal {
    pub fn borrow(caps: TerminalCaps) -> io::Result<Self> {
        let report = std::panic::take_hook();
        let owner = std::thread::current().id();
        std::panic::set_hook(Box::new(move |panic| {
            // The app outlives a panic on another thread, and shows it as that work's failure.
            if std::thread::current().id() == owner {
                give_back();
            }
            tracing::error!("{panic}");
            if !BORROWED.load(SeqCst) {
                report(panic);
            } else if let Ok(mut untold) = UNTOLD_PANICS.lock() {
                untold.push(panic.to_string());
            }
        }));
        let mut terminal = Self { caps, shown: Buffer::default(), rested: Instant::now() };
        terminal.take()?;
        Ok(terminal)
    }

    /// Sets the terminal up, whatever state another program left it in.
    pub fn take(&mut self) -> io::Result<()> {
        crossterm::terminal::disable_raw_mode()?;
        crossterm::terminal::enable_raw_mode()?;
        BORROWED.store(true, SeqCst);
        self.forget_screen();
        send(ENTER)
    }

    /// The next frame is sent whole.
    pub fn forget_screen(&mut self) {
        self.shown = Buffer::default();
    }

    /// Lets another program, or the shell, have the terminal for a while.
    pub fn lend<T>(&mut self, borrower: impl FnOnce() -> T) -> io::Result<T> {
        give_back();
        let outcome = borrower();
        self.take().map(|()| outcome)
    }

    /// Sends only the cells that changed.
    pub fn show(&mut self, draw: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        let area = match rustix::termios::tcgetwinsize(io::stdout())? {
            // Serial lines and scripted logins never say their size.
            size if size.ws_col == 0 || size.ws_row == 0 => Rect::new(0, 0, 80, 24),
            size => Rect::new(0, 0, size.ws_col.min(1000), size.ws_row.min(400)),
        };
        let mut screen = Buffer::empty(area);
        draw(&mut screen);
        self.caps.simplify(&mut screen);
        let bytes = if self.shown.area == area {
            ansi::changes(&self.shown, &screen)
        } else {
            format!("{CLEAR}{}", ansi::changes(&Buffer::empty(area), &screen))
        };
        self.shown = screen;
        self.rested =
            Instant::now() + Duration::from_secs_f64(bytes.len() as f64 / BANDWIDTH).max(SHORTEST_FRAME);
        send(&bytes)
    }

    /// How long a frame should wait, unless it answers a key.
    pub fn rest_left(&self) -> Duration {
        self.rested.saturating_duration_since(Instant::now())
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        give_back();
    }
}

fn give_back() {
    if BORROWED.swap(false, SeqCst) {
        // After a hang-up both fail, and there is nothing left to restore.
        let _ = send(LEAVE);
        let _ = crossterm::terminal::disable_raw_mode();
        for message in UNTOLD_PANICS.lock().iter_mut().flat_map(|untold| untold.drain(..)) {
            let _ = writeln!(io::stderr(), "hidenest {message}");
        }
    }
}

fn send(bytes: &str) -> io::Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(bytes.as_bytes())?;
    out.flush()
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    use super::*;

    /// The test runs itself again in a pseudo-terminal, where this variable is set.
    const IS_INSIDE: &str = "HIDENEST_TEST_PANIC";

    #[test]
    fn a_panic_gives_the_terminal_back_and_keeps_its_message() {
        if std::env::var_os(IS_INSIDE).is_some() {
            // It is never dropped, so that only the hook can give the terminal back.
            std::mem::forget(Terminal::borrow(TerminalCaps::of_terminal()).unwrap());
            std::thread::spawn(|| panic!("a fault in the background")).join().unwrap_err();
            panic!("a fault while drawing");
        }
        let pty = native_pty_system().openpty(PtySize { rows: 50, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(std::env::current_exe().unwrap());
        command.args(["a_panic_gives_the_terminal_back", "--nocapture"]);
        command.env(IS_INSIDE, "1");
        command.env("RUST_BACKTRACE", "0");
        let mut child = pty.slave.spawn_command(command).unwrap();
        drop(pty.slave);
        let mut sent = Vec::new();
        pty.master.try_clone_reader().unwrap().read_to_end(&mut sent).unwrap();
        assert!(!child.wait().unwrap().success());

        let mut terminal = vt100::Parser::new(50.try_into().unwrap(), 80.try_into().unwrap(), 0);
        terminal.process(&sent);
        let (screen, text) = (terminal.screen(), terminal.screen().contents());
        assert!(String::from_utf8_lossy(&sent).contains(ENTER));
        assert!(!screen.alternate_screen() && !screen.hide_cursor());
        assert!(
            text.contains("a fault in the background") && text.contains("a fault while drawing"),
            "{text}"
        );
        let modes = pty.master.get_termios().unwrap().local_flags;
        assert!(modes.iter_names().any(|(name, _)| name == "ICANON"));
    }
}

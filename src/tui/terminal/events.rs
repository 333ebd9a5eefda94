//! The one place where the app waits: for keys, signals and other threads.

use std::io::{self, Read, Write};
use std::os::unix::net::UnixStream;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::backend::SignalDelivery;
use signal_hook::iterator::exfiltrator::SignalOnly;

use super::input::{self, Input, Key};

/// An event is something that ends the app's wait.
#[derive(Debug, PartialEq)]
pub enum Event {
    Input(Input),
    /// What the terminal shows is no longer known.
    Disturbed,
    /// Work in the background is done.
    Woken,
    Suspend,
    /// The process was stopped, and the shell has had the terminal.
    Resumed,
    /// The terminal is gone.
    HangUp,
    /// A signal asks the process to end.
    Terminate,
}

/// A waker ends the app's wait, from any thread.
#[derive(Clone)]
pub struct Waker(Arc<UnixStream>);

impl Waker {
    pub fn wake(&self) {
        // If the socket is full, the wait is ending already.
        let _ = (&*self.0).write(&[0]);
    }
}

/// `Events` holds all that the app waits on.
pub struct Events {
    signals: SignalDelivery<UnixStream, SignalOnly>,
    waker: Waker,
    woken: UnixStream,
    pending: Vec<u8>,
    last_byte: Instant,
    hung_up: bool,
}

impl Events {
    pub fn new() -> io::Result<Self> {
        let (waker, woken) = UnixStream::pair()?;
        waker.set_nonblocking(true)?;
        woken.set_nonblocking(true)?;
        let (read, write) = UnixStream::pair()?;
        let watched = [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGCONT, SIGWINCH];
        let signals = SignalDelivery::with_pipe(read, write, SignalOnly, watched)?;
        let waker = Waker(Arc::new(waker));
        Ok(Self { signals, waker, woken, pending: Vec::new(), last_byte: Instant::now(), hung_up: false })
    }

    pub fn waker(&self) -> Waker {
        self.waker.clone()
    }

    /// From now on only signals and the waker are heard.
    pub fn ignore_terminal(&mut self) {
        self.hung_up = true;
    }

    /// Empty if the time ran out.
    pub fn wait(&mut self, mut longest: Duration) -> io::Result<Vec<Event>> {
        let patience = Duration::from_millis(if input::is_pasting(&self.pending) { 3000 } else { 50 });
        if !self.pending.is_empty() {
            longest = longest.min(patience.saturating_sub(self.last_byte.elapsed()));
        }
        let keyboard = rustix::stdio::stdin();
        let mut sources = vec![
            PollFd::new(self.signals.get_read(), PollFlags::IN),
            PollFd::new(&self.woken, PollFlags::IN),
        ];
        sources.extend((!self.hung_up).then(|| PollFd::new(&keyboard, PollFlags::IN)));
        match poll(&mut sources, Timespec::try_from(longest).ok().as_ref()) {
            Ok(_) | Err(Errno::INTR) => {}
            Err(error) => return Err(error.into()),
        }
        let keyboard_ready = sources.get(2).is_some_and(|keyboard| !keyboard.revents().is_empty());
        let mut bytes = [0; 4096];
        let mut events = self.signalled();
        while self.woken.read(&mut bytes).is_ok_and(|count| count > 0) {
            events.push(Event::Woken);
        }
        if keyboard_ready {
            match rustix::io::read(keyboard, &mut bytes) {
                Err(Errno::INTR | Errno::AGAIN) => {}
                Ok(0) | Err(_) => events.push(Event::HangUp),
                Ok(count) => {
                    self.pending.extend(&bytes[..count]);
                    self.last_byte = Instant::now();
                }
            }
        }
        let inputs = input::decode(&mut self.pending, self.last_byte.elapsed() >= patience);
        events.extend(inputs.into_iter().map(|input| match input {
            Input::Key(Key::Ctrl('z')) => Event::Suspend,
            Input::Key(Key::Ctrl('l')) => Event::Disturbed,
            other => Event::Input(other),
        }));
        Ok(events)
    }

    fn signalled(&mut self) -> Vec<Event> {
        let event = |signal| match signal {
            SIGHUP => Event::HangUp,
            SIGTSTP => Event::Suspend,
            SIGCONT => Event::Resumed,
            SIGWINCH => Event::Disturbed,
            _ => Event::Terminate,
        };
        self.signals.pending().map(event).collect()
    }

    /// Drops what was typed at another program, Ctrl-C included, while it had the terminal.
    pub fn forget_interrupts(&mut self) {
        let kept: Vec<_> =
            self.signals.pending().filter(|signal| [SIGHUP, SIGTERM].contains(signal)).collect();
        for signal in kept {
            let _ = signal_hook::low_level::raise(signal);
        }
    }
}

//! The app's life: the loop that waits and draws, and each way in which it ends.

use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use rustix::process::{Signal, getpgrp, getsid, kill_current_process_group};

use super::app::App;
use super::context::{AppContext, Lifetime, Request, Tab};
use super::terminal::{Event, Events, Terminal, TerminalCaps};
use super::{outside_editor, theme, unsaved};
use crate::shop::{Shop, ShopError, Worker};

/// The ending says why the loop stopped.
enum Ending {
    Quit { leave_running: bool },
    HangUp,
}

/// A session is one login's run of the app.
struct Session {
    app: App,
    events: Events,
    worker: Option<Worker>,
}

/// Runs the app, and the shop's queue unless another process does.
pub fn run(shop: Shop, lifetime: Lifetime) -> Result<(), ShopError> {
    let (events, caps) = (Events::new()?, TerminalCaps::of_terminal());
    let worker = Some(Worker::start(shop.folder())?);
    let mut context = AppContext::new(shop, lifetime, caps, events.waker());
    context.refresh();
    let tab = if context.running().is_some() || context.waiting() > 0 { Tab::Nest } else { Tab::Hides };
    unsaved::offer(&mut context);
    let mut session = Session { app: App::new(context, tab), events, worker };
    let ending = Terminal::borrow(caps).and_then(|mut terminal| session.converse(&mut terminal));
    // A line that has dropped may first show as a failure to write to it.
    let has_dropped = |_: &io::Error| rustix::termios::tcgetattr(io::stdout()).is_err();
    let ending = ending.or_else(|error| if has_dropped(&error) { Ok(Ending::HangUp) } else { Err(error) });
    session.end(ending)
}

impl Session {
    fn converse(&mut self, terminal: &mut Terminal) -> io::Result<Ending> {
        let mut events = Vec::new();
        let mut prompted = true;
        loop {
            self.app.context.runs_queue = self.worker.as_ref().is_some_and(Worker::runs_queue);
            if let Some(trouble) = self.worker.as_ref().and_then(Worker::take_trouble) {
                self.app.context.notice = Some((format!("The queue has stopped: {trouble}"), theme::BAD));
            }
            let mut requests = self.app.update();
            for event in events {
                prompted = true;
                match event {
                    Event::Input(input) => self.app.handle(input),
                    Event::Woken => {}
                    Event::Disturbed => terminal.forget_screen(),
                    Event::Suspend => self.suspend(terminal)?,
                    Event::Resumed => terminal.take()?,
                    Event::HangUp => return Ok(Ending::HangUp),
                    Event::Terminate => return Ok(Ending::Quit { leave_running: false }),
                }
                requests.extend(self.app.update());
            }
            // This comes first, since the user's own editor may have the terminal for hours.
            self.app.keep_unsaved_work();
            for request in requests {
                match request {
                    Request::Quit { leave_running } => {
                        self.app.discard_unsaved_work();
                        return Ok(Ending::Quit { leave_running });
                    }
                    Request::EditOutside(text) => self.edit_outside(&text, terminal)?,
                    _ => {}
                }
            }
            let mut patience = terminal.rest_left();
            if std::mem::take(&mut prompted) || patience.is_zero() {
                terminal.show(|buffer| self.app.draw(buffer))?;
                patience = self.app.context.patience().max(terminal.rest_left());
            }
            events = self.events.wait(patience)?;
        }
    }

    /// A stopped process must not keep the queue from the others, so the worker ends first.
    fn suspend(&mut self, terminal: &mut Terminal) -> io::Result<()> {
        if getsid(None)? == getpgrp() {
            self.app.context.refuse("There is no shell to go back to. Press q to quit.");
            return Ok(());
        }
        self.stop_worker();
        terminal.lend(|| kill_current_process_group(Signal::STOP))??;
        let started = Worker::start(self.app.context.folder());
        self.worker =
            started.map_err(|error| self.app.context.report("The queue is not running", error)).ok();
        Ok(())
    }

    fn edit_outside(&mut self, text: &str, terminal: &mut Terminal) -> io::Result<()> {
        let context = &mut self.app.context;
        let taken_back = terminal.lend(|| match outside_editor::edit(text) {
            Ok(edited) => context.edited_outside = Some(edited),
            Err(error) => context.report("Not edited", error),
        });
        self.events.forget_interrupts();
        self.app.update();
        self.app.keep_unsaved_work();
        taken_back
    }

    fn stop_worker(&mut self) {
        if let Some(worker) = self.worker.take() {
            worker.stop();
        }
    }

    fn end(mut self, ending: io::Result<Ending>) -> Result<(), ShopError> {
        self.app.keep_unsaved_work();
        let carry_on = self.app.context.lifetime == Lifetime::Lasting
            && matches!(ending, Ok(Ending::HangUp | Ending::Quit { leave_running: true }));
        let paused = self.app.context.running().filter(|job| job.paused).map(|job| job.number);
        // Nobody would be there to end the pause.
        if let Some(number) = paused.filter(|_| carry_on && self.app.context.runs_queue) {
            self.app.context.change("Going on", move |shop| shop.set_paused(number, false), |(), _| {});
        }
        let finishing = self.worker.as_ref().filter(|_| carry_on && matches!(ending, Ok(Ending::HangUp)));
        finishing.inspect(|worker| worker.finish_job());
        self.events.ignore_terminal();
        while (self.app.context.calls.count() > 0 || finishing.is_some_and(|worker| !worker.has_ended()))
            && !self.events.wait(Duration::from_millis(100))?.contains(&Event::Terminate)
        {
            self.app.update();
            self.app.keep_unsaved_work();
        }
        self.stop_worker();
        if let Ending::Quit { leave_running: true } = ending? {
            start_detached_worker(self.app.context.folder())?;
        }
        Ok(())
    }
}

/// The worker gets a process group of its own, which the shell does not signal when the user logs out.
fn start_detached_worker(shop: &Path) -> io::Result<()> {
    let mut command = Command::new(std::env::current_exe()?);
    command.arg("--shop").arg(shop).args(["worker", "--until-idle"]).process_group(0);
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().map(drop)
}

//! The four tabs, what is open over them, and the keys that work everywhere.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::context::{AppContext, Request, Tab};
use super::dialogs::Report;
use super::screen::{AnyScreen, Hint};
use super::terminal::{Input, Key};
use super::{format, leaving, screens, theme, widgets};

const LEAST_SIZE: (u16, u16) = (40, 12);

const SWITCH: Hint =
    Hint { keys: "1 2 3 4 Tab Shift-Tab", label: "", help: "Go to Hides, Jobs, Nest or History" };
const HELP: Hint = Hint { keys: "?", label: "help", help: "List the keys of this screen" };
const QUIT: Hint = Hint { keys: "q", label: "quit", help: "Quit" };
const INTERRUPT: Hint = Hint { keys: "Ctrl-C", label: "", help: "Quit, from anywhere" };
/// The terminal answers these itself.
const TERMINAL: [Hint; 2] = [
    Hint { keys: "Ctrl-L", label: "", help: "Draw the screen again" },
    Hint { keys: "Ctrl-Z", label: "", help: "Suspend; `fg` in the shell comes back" },
];

pub struct App {
    pub context: AppContext,
    tabs: [Box<dyn AnyScreen>; 4],
    tab: Tab,
    /// The last has the keys.
    opened: Vec<Box<dyn AnyScreen>>,
}

impl App {
    pub fn new(context: AppContext, tab: Tab) -> Self {
        Self { context, tabs: screens::tabs(), tab, opened: Vec::new() }
    }

    fn top(&self) -> &dyn AnyScreen {
        self.opened.last().unwrap_or(&self.tabs[self.tab as usize]).as_ref()
    }

    fn common_hints(&self) -> Vec<Hint> {
        match self.opened.last() {
            _ if self.top().is_typing() => vec![INTERRUPT],
            Some(top) if top.is_dialog() => vec![INTERRUPT],
            Some(_) => vec![HELP, INTERRUPT],
            None => vec![SWITCH, HELP, QUIT, INTERRUPT],
        }
    }

    pub fn handle(&mut self, input: Input) {
        self.context.notice = None;
        let key = if let Input::Key(key) = input { Some(key) } else { None };
        let common = self.common_hints();
        let Some(key) = key.filter(|&key| common.iter().any(|hint| hint.covers(key))) else {
            let top = self.opened.last_mut().unwrap_or(&mut self.tabs[self.tab as usize]);
            return top.handle(&mut self.context, input);
        };
        match key {
            Key::Char(digit @ '1'..='4') => self.tab = Tab::ALL[digit as usize - '1' as usize],
            Key::Tab => self.tab = Tab::ALL[(self.tab as usize + 1) % 4],
            Key::BackTab => self.tab = Tab::ALL[(self.tab as usize + 3) % 4],
            Key::Char('?') => {
                let hints = [self.top().hints(&self.context), common, TERMINAL.into()].concat();
                self.context.open(Report::of_keys(&hints, self.context.caps));
            }
            _ => leaving::ask(&mut self.context, self.opened.iter().any(|screen| screen.has_unsaved_work())),
        }
    }

    /// Does what the screens asked for, and hands back what needs the terminal.
    pub fn update(&mut self) -> Vec<Request> {
        self.context.update();
        let mut rest = Vec::new();
        loop {
            let mut requests = self.context.take_requests();
            // A dialog that closes as it opens another must not close that one.
            requests.sort_by_key(|request| !matches!(request, Request::Close));
            for request in requests {
                match request {
                    Request::Close => drop(self.opened.pop()),
                    Request::Open(screen) => self.opened.push(screen),
                    Request::GoTo(tab) => self.tab = tab,
                    other => rest.push(other),
                }
            }
            for screen in [&mut self.tabs[self.tab as usize]].into_iter().chain(&mut self.opened) {
                screen.update(&mut self.context);
            }
            if !self.context.has_requests() {
                return rest;
            }
        }
    }

    pub fn draw(&mut self, buffer: &mut Buffer) {
        let area = buffer.area;
        if area.width < LEAST_SIZE.0 || area.height < LEAST_SIZE.1 {
            let text = format!("This window is too small: make it {} by {}.", LEAST_SIZE.0, LEAST_SIZE.1);
            return widgets::lines(widgets::wrapped(&text, area.width, theme::STRONG), area, buffer);
        }
        let rows = [Constraint::Length(1), Constraint::Fill(1), Constraint::Length(2)];
        let [header, body, keys] = area.layout(&Layout::vertical(rows));
        self.draw_header(header, buffer);
        let whole = self.opened.iter().rposition(|screen| !screen.is_dialog());
        if whole.is_none() {
            self.tabs[self.tab as usize].draw(&self.context, body, buffer);
        }
        for screen in &mut self.opened[whole.unwrap_or(0)..] {
            screen.draw(&self.context, body, buffer);
        }
        let always: Vec<_> = self.common_hints().into_iter().filter(|hint| !hint.label.is_empty()).collect();
        widgets::key_bar(&self.top().hints(&self.context), &always, self.context.caps, keys, buffer);
        if let Some((text, style)) = self.context.message() {
            let lines = widgets::wrapped(&text, body.width - 2, style.reversed());
            for (line, y) in lines.iter().rev().zip((body.top()..body.bottom()).rev()) {
                buffer.set_string(0, y, " ".repeat(body.width.into()), theme::PLAIN.patch(line.style));
                buffer.set_line(1, y, line, body.width - 2);
            }
        }
    }

    fn draw_header(&self, area: Rect, buffer: &mut Buffer) {
        let mut line = Line::default();
        if area.width >= 100 {
            line.push_span(Span::styled(" hidenest ", theme::STRONG));
        }
        for (number, tab) in (1..).zip(Tab::ALL) {
            let (key, name) =
                if tab == self.tab { (theme::CURSOR, theme::CURSOR) } else { (theme::KEY, theme::PLAIN) };
            line.extend([Span::styled(format!(" {number} "), key), Span::styled(format!("{tab:?} "), name)]);
        }
        let (end, _) = buffer.set_line(area.x, area.y, &line, area.width);
        let status =
            format::clipped(&self.context.queue_status(), area.right().saturating_sub(end + 3).into());
        widgets::lines(
            vec![Line::from(status + " ").right_aligned()],
            Rect { x: end, width: area.right() - end, ..area },
            buffer,
        );
    }
}

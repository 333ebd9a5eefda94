use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::tui::desk::Desk;
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::widgets::{self, Column, Cursor};

type Chosen = Box<dyn Fn(usize, &mut Desk)>;

/// Asks for one line of a list.
pub struct Menu {
    title: &'static str,
    heading: &'static str,
    lines: Vec<String>,
    cursor: Cursor,
    chosen: Chosen,
}

impl Menu {
    /// There is at least one line.
    pub fn new(
        title: &'static str,
        heading: &'static str,
        lines: Vec<String>,
        chosen: impl Fn(usize, &mut Desk) + 'static,
    ) -> Self {
        Self { title, heading, lines, cursor: Cursor::default(), chosen: Box::new(chosen) }
    }
}

impl Screen for Menu {
    const IS_DIALOG: bool = true;

    fn bindings(&self, _: &Desk) -> Vec<Binding<Self>> {
        vec![
            bind(Cursor::KEYS, "move", "Move in the list", |menu, _, key| {
                menu.cursor.step(key, menu.lines.len())
            }),
            bind("Enter", "choose", "Choose this line", |menu, desk, _| {
                desk.close();
                (menu.chosen)(menu.cursor.row, desk);
            }),
            bind("Esc q", "go back", "Choose nothing", |_, desk, _| desk.close()),
        ]
    }

    fn draw(&mut self, _: &Desk, area: Rect, buffer: &mut Buffer) {
        let inside = widgets::dialog(self.title, 50, self.lines.len() + 1, area, buffer);
        let row = |index: usize| (' ', vec![self.lines[index].clone().into()]);
        widgets::table(
            &[Column::words(self.heading, 40)],
            self.lines.len(),
            row,
            &mut self.cursor,
            inside,
            buffer,
        );
    }
}

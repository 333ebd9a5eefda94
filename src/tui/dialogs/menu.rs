use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use crate::tui::context::AppContext;
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::widgets::{self, Column, Cursor};

type Chosen = Box<dyn Fn(usize, &mut AppContext)>;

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
        chosen: impl Fn(usize, &mut AppContext) + 'static,
    ) -> Self {
        Self { title, heading, lines, cursor: Cursor::default(), chosen: Box::new(chosen) }
    }
}

impl Screen for Menu {
    const IS_DIALOG: bool = true;

    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        vec![
            bind(Cursor::KEYS, "move", "Move in the list", |menu, _, key| {
                menu.cursor.step(key, menu.lines.len())
            }),
            bind("Enter", "choose", "Choose this line", |menu, context, _| {
                context.close();
                (menu.chosen)(menu.cursor.row, context);
            }),
            bind("Esc q", "go back", "Choose nothing", |_, context, _| context.close()),
        ]
    }

    fn draw(&mut self, _: &AppContext, area: Rect, buffer: &mut Buffer) {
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

//! Choosing files, or whole folders of them, without typing a path.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fs, io};

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Span;

use crate::error::InputError;
use crate::model::Hide;
use crate::text::counted;
use crate::tui::background::Latest;
use crate::tui::context::AppContext;
use crate::tui::picture::{self, Scene, View};
use crate::tui::screen::{Binding, Screen, bind};
use crate::tui::terminal::{Input, Key};
use crate::tui::widgets::{self, Column, Cursor, Field};
use crate::tui::{format, theme};
use crate::{import, text};

#[derive(Clone, Copy, PartialEq)]
pub enum Wanted {
    Hides,
    Patterns,
    HideLists,
}

pub struct Picker {
    wanted: Wanted,
    folder: PathBuf,
    entries: Vec<Entry>,
    cursor: Cursor,
    marked: BTreeSet<PathBuf>,
    typed_path: Option<Field>,
    preview: Latest<PathBuf, Preview>,
    chosen: fn(Vec<PathBuf>, &mut AppContext),
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    is_file: bool,
    name: String,
    path: PathBuf,
}

impl Wanted {
    fn title(self) -> &'static str {
        match self {
            Self::Hides => "Hides to add",
            Self::Patterns => "Patterns",
            Self::HideLists => "Hide lists",
        }
    }

    fn extensions(self) -> &'static [&'static str] {
        if self == Self::HideLists { &["csv", "tsv", "txt"] } else { import::EXTENSIONS }
    }
}

enum Preview {
    Text(String),
    Hides(Vec<Hide>),
    Patterns(Vec<import::DrawnPattern>),
}

impl Picker {
    /// Starts in `folder`, or in the nearest one above it that can be read.
    pub fn new(wanted: Wanted, folder: &Path, chosen: fn(Vec<PathBuf>, &mut AppContext)) -> Self {
        let (entries, cursor, marked, preview) = Default::default();
        let mut picker = Self {
            wanted,
            folder: PathBuf::new(),
            entries,
            cursor,
            marked,
            typed_path: None,
            preview,
            chosen,
        };
        folder.ancestors().any(|folder| picker.visit(folder).is_ok());
        picker
    }

    fn visit(&mut self, folder: &Path) -> io::Result<()> {
        let folder = folder.canonicalize()?;
        let mut entries: Vec<Entry> =
            fs::read_dir(&folder)?.flatten().filter_map(|entry| Entry::listed(entry, self.wanted)).collect();
        entries.sort_by_cached_key(|entry| (entry.is_file, entry.name.to_lowercase()));
        let above =
            folder.parent().map(|path| Entry { is_file: false, name: "../".into(), path: path.into() });
        let first = usize::from(above.is_some());
        self.entries = above.into_iter().chain(entries).collect();
        self.cursor.row = self.entries.iter().position(|entry| entry.path == self.folder).unwrap_or(first);
        self.cursor.row = self.cursor.row.min(self.entries.len().saturating_sub(1));
        self.folder = folder;
        Ok(())
    }

    fn go(&mut self, context: &mut AppContext, folder: &Path) {
        if let Err(error) = self.visit(folder) {
            context.refuse(format!("{} cannot be opened: {error}", folder.display()));
        }
    }

    fn current(&self) -> Option<&Entry> {
        self.entries.get(self.cursor.row)
    }

    fn open(&mut self, context: &mut AppContext, key: Key) {
        match self.current().map(|entry| (entry.is_file, entry.path.clone())) {
            Some((false, folder)) => self.go(context, &folder),
            Some((true, file)) if key == Key::Enter => {
                if self.marked.is_empty() {
                    self.marked.insert(file);
                }
                self.finish(context, key);
            }
            _ => {}
        }
    }

    fn mark(&mut self, _: &mut AppContext, _: Key) {
        if let Some(file) = self.current().filter(|entry| entry.is_file).map(|entry| entry.path.clone())
            && !self.marked.remove(&file)
        {
            self.marked.insert(file);
        }
        self.cursor.step(Key::Down, self.entries.len());
    }

    fn take_folder(&mut self, context: &mut AppContext, key: Key) {
        self.marked.extend(self.entries.iter().filter(|entry| entry.is_file).map(|entry| entry.path.clone()));
        self.finish(context, key);
    }

    fn finish(&mut self, context: &mut AppContext, _: Key) {
        if self.marked.is_empty() {
            return context.refuse("This folder has no such files.");
        }
        context.close();
        (self.chosen)(std::mem::take(&mut self.marked).into_iter().collect(), context);
    }

    fn go_to_typed(&mut self, context: &mut AppContext, _: Key) {
        let Some(field) = self.typed_path.take() else { return };
        let path = match (Path::new(field.text()).strip_prefix("~"), std::env::home_dir()) {
            (Ok(rest), Some(home)) => home.join(rest),
            _ => self.folder.join(field.text()),
        };
        self.go(context, path.parent().filter(|_| path.is_file()).unwrap_or(&path));
        let named = |entry: &Entry| entry.is_file && entry.path.file_name() == path.file_name();
        self.cursor.row = self.entries.iter().position(named).unwrap_or(self.cursor.row);
    }

    fn draw_preview(&self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        match self.preview.current() {
            _ if self.current().is_none_or(|entry| !entry.is_file) => {}
            None => widgets::advice("Reading…", area, buffer),
            Some(Err(error)) => widgets::advice(error, area, buffer),
            Some(Ok(Preview::Text(text))) => {
                let lines = text
                    .lines()
                    .take(area.height.into())
                    .map(|line| format::clipped(line, area.width.into()).into());
                widgets::lines(lines.collect(), area, buffer);
            }
            Some(Ok(Preview::Hides(hides))) => {
                let [above, below] =
                    area.layout(&Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]));
                Scene::of_hide(&hides[0]).draw(above, buffer, context.caps, View::default());
                let size = format::area(hides[0].area(), &context.settings().output);
                let others =
                    if hides.len() > 1 { format!("; the first of {}", hides.len()) } else { String::new() };
                let caption = format!(" {size}, {}{others}", counted(hides[0].flaws.len(), "flaw"));
                widgets::lines(vec![caption.into()], below, buffer);
            }
            Some(Ok(Preview::Patterns(drawn))) => {
                let captioned = drawn.iter().map(|drawn| {
                    let bounds = drawn.pattern.outline.bounds();
                    let size = format!("{:.0} × {:.0} mm", bounds.width(), bounds.height());
                    (drawn.name.clone().unwrap_or(size), &drawn.pattern)
                });
                picture::gallery(&captioned.collect::<Vec<_>>(), area, buffer, context.caps);
            }
        }
    }
}

impl Entry {
    /// Folders, and the files that can be read.
    fn listed(entry: fs::DirEntry, wanted: Wanted) -> Option<Self> {
        let (name, path) = (entry.file_name().to_string_lossy().into_owned(), entry.path());
        let is_file = !path.is_dir();
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let shown = !name.starts_with('.') && (!is_file || wanted.extensions().contains(&extension.as_str()));
        shown.then(|| Self { is_file, name: if is_file { name } else { name + "/" }, path })
    }
}

impl Screen for Picker {
    fn bindings(&self, _: &AppContext) -> Vec<Binding<Self>> {
        if self.typed_path.is_some() {
            return vec![
                bind("Enter", "go there", "Open this folder", Self::go_to_typed),
                bind("Esc", "go back", "Stay in this folder", |picker, _, _| picker.typed_path = None),
            ];
        }
        let label = match self.current() {
            Some(Entry { is_file: true, .. }) if self.marked.is_empty() => "take this file",
            Some(Entry { is_file: true, .. }) => "take the marked",
            _ => "open",
        };
        vec![
            bind("Enter →", label, "Open a folder, or take the marked files or else this one", Self::open),
            bind("Space", "mark", "Mark this file, or unmark it", Self::mark),
            bind("a", "take all here", "Take every file in this folder, and those marked", Self::take_folder),
            bind("← Backspace", "up", "Go to the folder above", |picker, context, _| {
                picker.go(context, &picker.folder.join(".."));
            }),
            bind("/", "type a path", "Type or paste the path of a folder or file", |picker, _, _| {
                picker.typed_path = Some(Field::new("").with_hint("such as /media/scans or ~/patterns"));
            }),
            bind(Cursor::KEYS, "", "Move in the list", |picker, _, key| {
                picker.cursor.step(key, picker.entries.len());
            }),
            bind("Esc q", "go back", "Take nothing", |_, context, _| context.close()),
        ]
    }

    fn is_typing(&self) -> bool {
        self.typed_path.is_some()
    }

    fn type_in(&mut self, _: &mut AppContext, input: Input) {
        if let Some(field) = &mut self.typed_path {
            field.type_in(input);
        }
    }

    fn update(&mut self, context: &mut AppContext) {
        let Some(entry) = self.current().filter(|entry| entry.is_file) else { return };
        let (wanted, settings) = (self.wanted, context.settings().import.clone());
        self.preview.ask(entry.path.clone(), &context.waker, move |file| {
            let preview = match wanted {
                Wanted::HideLists => {
                    text::read_bytes(file).map(|bytes| Preview::Text(text::decode(&bytes, None)))
                }
                Wanted::Hides => import::read_hides(file, &settings).map(|read| Preview::Hides(read.found)),
                Wanted::Patterns => {
                    import::read_patterns(file, &settings).map(|read| Preview::Patterns(read.found))
                }
            };
            preview.map_err(|error| InputError { file: None, ..error }.to_string())
        });
    }

    fn draw(&mut self, context: &AppContext, area: Rect, buffer: &mut Buffer) {
        let [top, body] = area.layout(&Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]));
        let [list, preview] = body.layout(&Layout::horizontal([Constraint::Fill(2), Constraint::Fill(3)]));
        let top = Rect { x: top.x + 1, width: top.width - 1, ..top };
        match &mut self.typed_path {
            Some(field) => field.draw(true, top, buffer),
            None => {
                let path = format::path(&self.folder, top.width.into());
                widgets::lines(vec![Span::styled(path, theme::ACCENT).into()], top, buffer);
            }
        }
        let kind = self.wanted.title();
        let list = widgets::panel(&format!("{kind}: {} marked", self.marked.len()), list, buffer);
        let row = |index: usize| {
            let Entry { is_file, name, path } = &self.entries[index];
            let name =
                if *is_file { Span::raw(name.clone()) } else { Span::styled(name.clone(), theme::STRONG) };
            (if self.marked.contains(path) { '*' } else { ' ' }, vec![name])
        };
        widgets::table(&[Column::words("Name", 24)], self.entries.len(), row, &mut self.cursor, list, buffer);
        let preview = widgets::panel(self.current().map_or("Empty", |entry| &entry.name), preview, buffer);
        self.draw_preview(context, preview, buffer);
    }
}

//! The dialog in which a path is typed, with the folder so far listed under it.

use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf, is_separator};

use egui::text::{CCursor, CCursorRange};
use egui::{Key, Modifiers, TextEdit, Ui};

use super::picker::{PathAnswer, PathRequest};
use crate::ui::widgets;

const MOST_ENTRIES: usize = 300;
const LIST_HEIGHT: f32 = 200.0;
const PARENT: &str = "..";

/// The state of the dialog.
pub struct Typed {
    text: String,
    /// The text that `entries` was listed for.
    listed: Option<String>,
    entries: Vec<String>,
    /// The text was put there by the dialog, so the caret is yet to be placed.
    is_new: bool,
}

impl Typed {
    pub fn new(path: &Path) -> Self {
        Self { text: path.display().to_string(), listed: None, entries: Vec::new(), is_new: true }
    }

    pub fn show(&mut self, context: &egui::Context, request: &PathRequest) -> PathAnswer {
        let mut answer = PathAnswer::Awaited;
        let escaped = widgets::dialog(context, &request.title, |ui| {
            let entered = ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter));
            self.field(ui);
            let chosen = self.browse(ui, request.is_for_opening());
            let path = request.completed(self.path());
            let (verb, hindrance) = self.verdict(&path, request);
            ui.weak(hindrance.unwrap_or_default());
            let pressed = widgets::buttons(ui, &[("Cancel", false), (verb, true)]);
            match pressed.or((entered || chosen).then_some(true)) {
                Some(false) => answer = PathAnswer::Declined,
                Some(true) if hindrance.is_none() => answer = PathAnswer::Path(path),
                Some(true) if self.path().is_dir() => *self = Self::new(&self.path().join("")),
                _ => {}
            }
        });
        if escaped { PathAnswer::Declined } else { answer }
    }

    /// A suggested name is selected without its extension, so that typing replaces it.
    fn field(&mut self, ui: &mut Ui) {
        let id = ui.scope_id().with("path");
        if std::mem::take(&mut self.is_new) {
            let start = self.text.rfind(is_separator).map_or(0, |separator| separator + 1);
            let end =
                self.text.rfind('.').filter(|&point| point > start).unwrap_or(self.text.len());
            let [start, end] =
                [start, end].map(|byte| CCursor::new(self.text[..byte].chars().count()));
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            state.cursor.set_char_range(Some(CCursorRange::two(start, end)));
            state.store(ui.ctx(), id);
        }
        ui.memory_mut(|memory| memory.request_focus(id));
        ui.add(TextEdit::singleline(&mut self.text).id(id).desired_width(f32::INFINITY))
            .accessible_name("Path");
    }

    /// The name of the button that accepts a path, and why it cannot.
    fn verdict(&self, path: &Path, request: &PathRequest) -> (&'static str, Option<&'static str>) {
        let is_folder = self.path().is_dir() || path.is_dir();
        match request.is_for_opening() {
            true if is_folder && request.takes_folder() => ("Open", None),
            true if is_folder => ("Open", Some("Choose a file.")),
            true => ("Open", (!path.is_file()).then_some("There is no such file.")),
            false if is_folder => ("Save", Some("Type a name for the file.")),
            false if path.exists() => ("Replace", None),
            false => (
                "Save",
                (!path.parent().is_some_and(Path::is_dir)).then_some("There is no such folder."),
            ),
        }
    }

    fn path(&self) -> PathBuf {
        let home = self.text.trim().strip_prefix("~/").zip(std::env::home_dir());
        home.map_or(self.text.trim().into(), |(rest, home)| home.join(rest))
    }

    /// Lists the folder that has been typed so far. True if a file to open was double-clicked.
    fn browse(&mut self, ui: &mut Ui, is_opening: bool) -> bool {
        let path = self.path();
        let (folder, name) = match path.parent().zip(path.file_name()) {
            Some((folder, name)) if !self.text.ends_with(is_separator) => {
                (folder, name.to_string_lossy())
            }
            _ => (path.as_path(), "".into()),
        };
        if self.listed.replace(self.text.clone()).as_ref() != Some(&self.text) {
            self.entries = entries(folder, if is_opening && !path.is_file() { &name } else { "" });
        }
        let mut clicked = None;
        let list =
            egui::ScrollArea::vertical().max_height(LIST_HEIGHT).min_scrolled_height(LIST_HEIGHT);
        list.auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for entry in &self.entries {
                let row = ui.selectable_label(*entry == name, entry);
                if row.clicked() {
                    clicked = Some((entry.clone(), row.double_clicked() && *entry == name));
                }
            }
        });
        let Some((entry, twice)) = clicked else { return false };
        let mut chosen = if entry == PARENT {
            folder.parent().unwrap_or(folder).join("")
        } else {
            folder.join(entry)
        };
        if chosen.is_dir() && !is_opening {
            chosen.push(&*name);
        }
        *self = Self::new(&chosen);
        twice && is_opening
    }
}

/// Folders come first, and end in a separator.
fn entries(folder: &Path, prefix: &str) -> Vec<String> {
    let listed = std::fs::read_dir(Path::new(".").join(folder)).into_iter().flatten().flatten();
    let named = listed
        .map(|entry| (!entry.path().is_dir(), entry.file_name().to_string_lossy().into_owned()));
    let mut found: Vec<_> =
        named.filter(|(_, name)| name.starts_with(prefix) && !name.starts_with('.')).collect();
    found.sort();
    let names = found
        .into_iter()
        .take(MOST_ENTRIES)
        .map(|(is_file, name)| if is_file { name } else { name + MAIN_SEPARATOR_STR });
    [PARENT.to_owned()].into_iter().chain(names).collect()
}

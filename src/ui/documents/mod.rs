//! Files: opening, saving, noticing changes on disk, and keeping unsaved work against a crash.

mod demonstration;
mod opening;
mod picker;
mod questions;
mod recovery;
mod saving;
mod typed_path;
mod watcher;

use std::collections::{BTreeMap, VecDeque};
use std::path::{Path, PathBuf};

pub use demonstration::{open_demonstration, open_example};
pub use opening::{
    ask_to_open, ask_to_open_folder, ask_to_open_stack, can_reload, clear, new_text, open,
    reload_selected,
};
pub use picker::PathRequest;
pub use questions::unless_unsaved;
pub use saving::{save, save_project_as, save_text_as};

use super::app::{App, Launch};
use crate::files;
use crate::scene::{Job, Node, NodeId, Revision, Scene, Source};
use crate::text::Diagnostic;

const MOST_RECENT: usize = 10;

/// What the window knows of the files behind the scene.
pub struct Documents {
    /// The latest first.
    pub recent: Vec<PathBuf>,
    /// Each node as it was opened, for telling what only a project could keep.
    as_opened: BTreeMap<NodeId, Node>,
    /// The files that the save under way has written.
    saved: Vec<String>,
    /// The graph of the demonstration, which gives way to the first file opened unless the user has changed it.
    demonstration: Option<Revision>,
    reading: VecDeque<Option<Job<opening::Read>>>,
    questions: VecDeque<questions::Question>,
    picker: picker::Picker,
    watcher: watcher::FileWatcher,
    recovery: Option<Result<recovery::Recovery, Diagnostic>>,
    may_close: bool,
    title: String,
}

impl Documents {
    pub fn new(context: &egui::Context, launch: &Launch, recent: Vec<PathBuf>) -> Self {
        let recovery = launch.recovery_folder.as_deref().map(recovery::Recovery::start);
        let orphans = recovery.iter().flatten().flat_map(recovery::Recovery::orphans);
        let failure = recovery.as_ref().and_then(|started| started.as_ref().err().cloned());
        let questions = failure.map(questions::Question::NoAutosave).into_iter();
        Self {
            recent,
            as_opened: BTreeMap::new(),
            saved: Vec::new(),
            demonstration: None,
            reading: VecDeque::new(),
            questions: questions.chain(orphans.map(questions::Question::Recover)).collect(),
            picker: picker::Picker::new(launch.system_dialogs),
            watcher: watcher::FileWatcher::start(context),
            recovery,
            may_close: false,
            title: String::new(),
        }
    }

    /// Whether closing would lose anything but which parts are hidden.
    pub fn has_unsaved_work(&self, scene: &Scene) -> bool {
        let graph = scene.graph();
        if let Some(project) = scene.project_link() {
            return project.revision != Some(graph.revision());
        }
        *graph.views() != Default::default()
            || graph.nodes().any(|(id, node)| {
                self.is_edited(id, node)
                    || self.as_opened.get(&id).is_none_or(|old| is_arranged(old, node))
            })
    }

    /// Whether a node's source differs from its file's.
    fn is_edited(&self, id: NodeId, node: &Node) -> bool {
        // The demonstration's sources have no files, and need no saving until they are changed.
        let is_as_opened = self.as_opened.get(&id).is_some_and(|old| old.revision == node.revision);
        node.differs_from_file() && (node.link.is_some() || !is_as_opened)
    }

    /// Why unsaved work is not being kept against a crash.
    pub fn autosave_failure(&self) -> Option<&Diagnostic> {
        self.recovery.as_ref()?.as_ref().map_or_else(Some, |recovery| recovery.failure.as_ref())
    }

    fn remember(&mut self, path: &Path) {
        self.recent.retain(|other| other != path);
        self.recent.insert(0, path.into());
        self.recent.truncate(MOST_RECENT);
    }
}

/// The node that opening a file would give, if the file held this node's source.
fn as_opened(node: &Node, path: &Path) -> Node {
    let source = node.source.text().cloned().map_or_else(|| node.source.clone(), Source::from_text);
    Node { revision: node.revision, ..Node::new(files::name(path), source) }
}

/// Whether a node has been changed in a way that only a project can keep.
fn is_arranged(old: &Node, node: &Node) -> bool {
    let set_up = match (&old.source, &node.source) {
        (Source::Machining(_, old), Source::Machining(_, new)) => old != new,
        _ => false,
    };
    set_up
        || old.part_colours != node.part_colours
        || (old.parent, old.placement, old.colour, old.unit, &old.name)
            != (node.parent, node.placement, node.colour, node.unit, &node.name)
}

/// Does a frame's work, whether or not the window can be seen.
pub fn update(app: &mut App) {
    let context = app.workspace.context.clone();
    let dropped = context
        .input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
    open(app, dropped, None);
    opening::take_finished(app);
    for path in app.documents.watcher.changed() {
        opening::changed_on_disk(app, path);
    }
    let unsaved = app.documents.has_unsaved_work(&app.workspace.scene);
    if let Some(Ok(recovery)) = &mut app.documents.recovery {
        recovery.update(&mut app.workspace, unsaved);
    }
    if context.input(|input| input.viewport().close_requested()) && !app.documents.may_close {
        context.send_viewport_cmd(egui::ViewportCommand::CancelClose);
        quit(app);
    }
    show_title(app, unsaved);
}

pub fn dialogs(app: &mut App) {
    picker::show(app);
    opening::welcome_drop(&app.workspace.context);
    if !app.documents.picker.is_open() {
        questions::show(app);
    }
}

pub fn quit(app: &mut App) {
    unless_unsaved(app, |app| {
        app.documents.may_close = true;
        if let Some(Ok(recovery)) = app.documents.recovery.take() {
            recovery.finish();
        }
        app.workspace.context.send_viewport_cmd(egui::ViewportCommand::Close);
    });
}

fn show_title(app: &mut App, unsaved: bool) {
    let project = app.workspace.scene.project_link().map(|link| files::name(&link.path));
    let name = project
        .or_else(|| app.workspace.scene.graph().nodes().next().map(|(_, node)| node.name.clone()));
    let title = name.map_or("Cardloft".into(), |name| {
        format!("{name}{} - Cardloft", if unsaved { " *" } else { "" })
    });
    if title != app.documents.title {
        app.workspace.context.send_viewport_cmd(egui::ViewportCommand::Title(title.clone()));
        app.documents.title = title;
    }
}

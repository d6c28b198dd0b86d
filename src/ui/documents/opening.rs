//! Reading files in the background, and bringing them into the scene.

use std::path::PathBuf;

use super::questions::Question;
use super::watcher::Stamp;
use super::{PathRequest, as_opened, unless_unsaved};
use crate::files::{self, Fingerprint};
use crate::scene::contours::StackOptions;
use crate::scene::{
    Family, Format, Input, Item, Job, Node, NodeId, Opened, Source, TextSource, codes, images,
};
use crate::text::{Diagnostic, Severity};
use crate::ui::app::App;
use crate::ui::layout::{Pane, Preset};
use crate::ui::widgets;

/// A file that has been read.
pub struct Read {
    path: PathBuf,
    /// The file as it was just before it was read.
    stamp: Option<Stamp>,
    purpose: ReadPurpose,
    /// `None` if it still holds what its node was read from.
    opened: Result<Option<Opened>, Diagnostic>,
    /// Those that a contour file names, if they were found.
    pictures: Option<Node>,
}

/// Why a file is read.
#[derive(Clone, Copy, PartialEq)]
enum ReadPurpose {
    Open,
    /// A node's file has been touched, and had this content before.
    Follow(Fingerprint),
    /// As `Follow`, but the node came from a project, whose copy is replaced only if the user agrees.
    Compare(Fingerprint),
    /// The user has asked for a node to be read again.
    Revert,
}

pub fn ask_to_open(app: &mut App) {
    app.workspace.ask_path(PathRequest::open("Open"), |app, path| open(app, vec![path], None));
}

/// Its contour files are read as one stack, whatever pictures it holds.
pub fn ask_to_open_stack(app: &mut App) {
    app.workspace.ask_path(PathRequest::folder("Open a folder as one stack"), |app, path| {
        start(
            app,
            path,
            None,
            ReadPurpose::Open,
            StackOptions { wants_contours: true, ..Default::default() },
        )
    });
}

pub fn ask_to_open_folder(app: &mut App) {
    app.workspace.ask_path(PathRequest::folder("Open a folder of pictures"), |app, path| {
        open(app, vec![path], None)
    });
}

/// The files join the scene in this order, whichever is read first.
pub fn open(app: &mut App, paths: Vec<PathBuf>, format: Option<Format>) {
    paths
        .into_iter()
        .for_each(|path| start(app, path, format, ReadPurpose::Open, StackOptions::default()));
}

/// Adds a text that has no file yet.
pub fn new_text(app: &mut App, name: &str, format: Format, text: &str) -> NodeId {
    leave_demonstration(app);
    let id = app.scene_mut().add(Node::new(name, Source::from_text(TextSource::new(format, text))));
    settle_in(app, id);
    app.workspace.view.keep_fitted();
    app.editor.focus(&mut app.workspace);
    id
}

/// Empties the scene, asking nothing.
pub fn clear(app: &mut App) {
    replace_scene(app, Opened::Project(Default::default(), None));
}

pub fn can_reload(app: &App) -> bool {
    selected_file(app).is_some()
}

pub fn reload_selected(app: &mut App) {
    if let Some(path) = selected_file(app) {
        read_again(app, path, |_| ReadPurpose::Revert);
    }
}

fn selected_file(app: &App) -> Option<PathBuf> {
    let scene = &app.workspace.scene;
    let id = scene.selection.primary().map(|item| item.node).or(app.workspace.latest(|_| true))?;
    scene.node(scene.original(id))?.path().map(PathBuf::from)
}

pub(super) fn changed_on_disk(app: &mut App, path: PathBuf) {
    read_again(app, path, ReadPurpose::Follow);
}

fn read_again(app: &mut App, path: PathBuf, purpose: fn(Fingerprint) -> ReadPurpose) {
    let graph = app.workspace.scene.graph();
    let Some(node) = graph.linked_to(&path).and_then(|id| graph.node(id)) else { return };
    let format = node.source.text().map(|text| text.format);
    let map =
        if let Source::Contours(source) = &node.source { source.stack.map.as_ref() } else { None };
    let heights = map.map(|map| map.asked.clone()).unwrap_or_default();
    if let Some(purpose) = node.link.as_ref().map(|link| purpose(link.fingerprint)) {
        start(app, path, format, purpose, heights.into());
    }
}

pub(super) fn reload(app: &mut App, id: NodeId, read: Node) {
    app.workspace.say(format!("Reloaded {}", read.name));
    app.scene_mut().reload(id, read);
}

/// Says that a file which is being dragged over the window may be let go.
pub(super) fn welcome_drop(context: &egui::Context) {
    if context.input(|input| !input.raw.hovered_files.is_empty()) {
        widgets::dialog(context, "Drop to open", |ui| _ = ui.label("The file joins the scene."));
    }
}

pub(super) fn take_finished(app: &mut App) {
    while let Some(outcome) = app.documents.reading.front_mut().and_then(Job::take_finished) {
        app.documents.reading.pop_front();
        match outcome {
            Ok(read) => take(app, read),
            Err(unfinished) => app.workspace.report(unfinished.into()),
        }
    }
}

pub(super) fn replace_scene(app: &mut App, project: Opened) {
    let ids = app.scene_mut().insert(project);
    app.forget_scene();
    app.documents.as_opened.clear();
    app.documents.watcher.clear();
    // Once its nodes are numbered afresh, what was asked of the old scene would reach the wrong ones.
    let is_outdated =
        |question: &Question| matches!(question, Question::Reload(..) | Question::Overwrite(..));
    app.documents.questions.retain(|question| !is_outdated(question));
    for (id, node) in app.workspace.scene.graph().clone().nodes() {
        let Some(path) = node.path() else { continue };
        app.documents.as_opened.insert(id, as_opened(node, path));
        app.documents.watcher.watch(path.into(), Stamp::of(path));
        if path.is_file() {
            read_again(app, path.into(), ReadPurpose::Compare);
        } else {
            let message =
                format!("{} is missing, so the project's own copy is used", path.display());
            app.workspace.report(codes::LINK_MISSING.warning(message));
        }
    }
    app.workspace.view.fit_when_loaded();
    if let Some(&first) = ids.iter().find(|&&id| app.workspace.scene.family(id).is_some()) {
        settle_in(app, first);
    }
}

fn start(
    app: &mut App,
    path: PathBuf,
    format: Option<Format>,
    purpose: ReadPurpose,
    stack: StackOptions,
) {
    let path = std::path::absolute(&path).unwrap_or(path);
    let name = format!("Reading {}", files::name(&path));
    app.documents.reading.push_back(Some(app.workspace.jobs.spawn(name, move |progress| {
        let stamp = Stamp::of(&path);
        let input = Input::read(&path).map(|input| input.with_stack(stack));
        let opened = input.as_ref().map_err(Clone::clone).and_then(|input| match purpose {
            ReadPurpose::Follow(old) | ReadPurpose::Compare(old)
                if old == Fingerprint::of(&input.bytes) =>
            {
                Ok(None)
            }
            _ => input.open(format).map(Some).map_err(|error| Diagnostic {
                message: format!("{} cannot be opened: {}", input.name(), error.message),
                ..error
            }),
        });
        let pictures = match (&input, &opened, purpose) {
            (Ok(input), Ok(Some(Opened::Source(node))), ReadPurpose::Open) => {
                images::accompanying(input, node)
            }
            _ => None,
        };
        progress.check().map(|()| Read { path, stamp, purpose, opened, pictures })
    })));
}

fn take(app: &mut App, Read { path, stamp, purpose, opened, pictures }: Read) {
    let holder = app.workspace.scene.graph().linked_to(&path);
    match (opened, purpose, holder) {
        (Err(error), ReadPurpose::Open | ReadPurpose::Revert, _) => app.workspace.report(error),
        // Another program may be halfway through writing it, and will be heard from again.
        (Err(error), ..) => {
            app.workspace.report(Diagnostic { severity: Severity::Warning, ..error })
        }
        (Ok(Some(project @ Opened::Project(..))), ReadPurpose::Open, _) => {
            app.documents.remember(&path);
            unless_unsaved(app, |app| replace_scene(app, project));
        }
        // Two nodes of one file would each save over the other's work.
        (Ok(_), ReadPurpose::Open, Some(id)) => {
            let name = files::name(&path);
            app.workspace.say(format!("{name} is open already; Edit > Duplicate makes a copy"));
            settle_in(app, id);
        }
        (Ok(Some(Opened::Source(node))), ReadPurpose::Open, None) => {
            add(app, *node, pictures);
            app.documents.remember(&path);
            app.documents.watcher.watch(path, stamp);
        }
        (Ok(Some(Opened::Source(read))), _, Some(id)) => {
            let is_edited = app.workspace.scene.node(id).is_some_and(Node::differs_from_file);
            app.documents
                .questions
                .retain(|one| !matches!(one, Question::Reload(asked, _) if *asked == id));
            match purpose {
                ReadPurpose::Revert => reload(app, id, *read),
                ReadPurpose::Follow(_) if !is_edited => reload(app, id, *read),
                _ => app.documents.questions.push_back(Question::Reload(id, read)),
            }
        }
        // The file is as it was, or its node has gone.
        (Ok(_), ..) => {}
    }
}

fn add(app: &mut App, mut node: Node, pictures: Option<Node>) {
    leave_demonstration(app);
    let scene = app.scene_mut();
    let is_first = scene.graph().nodes().next().is_none() && scene.undo_label().is_none();
    let mut join = |node: Node| scene.graph().showing(&node).unwrap_or_else(|| scene.add(node));
    node.pictures = pictures.map(&mut join);
    let (pictures, id) = (node.pictures, join(node));
    if is_first {
        // Undoing a run of edits should end at the file as it was opened, and not at an empty scene.
        scene.forget_history();
    }
    let added: Vec<_> = pictures
        .into_iter()
        .chain([id])
        .filter_map(|id| Some((id, scene.node(id)?.clone())))
        .collect();
    app.documents.as_opened.extend(added);
    app.tools.imaging.welcome(id);
    settle_in(app, id);
}

fn leave_demonstration(app: &mut App) {
    if app.documents.demonstration.take() == Some(app.workspace.scene.graph().revision()) {
        clear(app);
    }
}

/// Brings up the panes that a new node needs.
fn settle_in(app: &mut App, id: NodeId) {
    let scene = &app.workspace.scene;
    let holds = |wanted| scene.graph().nodes().any(|(id, _)| scene.family(id) == Some(wanted));
    let is_machining = app.layout.preset == Preset::Machine && holds(Family::Machining);
    let (preset, panes): (_, &[_]) = match scene.family(id) {
        // A deck that joins a tool path is most likely its stock or its part.
        Some(Family::Deck | Family::Database) if is_machining => {
            (Preset::Machine, &[Pane::Viewport])
        }
        Some(Family::Deck | Family::Database) => {
            (Preset::Model, &[Pane::Editor, Pane::Viewport, Pane::Problems])
        }
        Some(Family::Machining) => {
            (Preset::Machine, &[Pane::Editor, Pane::Viewport, Pane::Animator])
        }
        Some(Family::Contours) => (Preset::Stitch, &[Pane::Pairing, Pane::Viewport]),
        Some(Family::Images) if holds(Family::Deck) || holds(Family::Database) => {
            (app.layout.preset, &[Pane::Viewport, Pane::Pictures])
        }
        Some(Family::Images) => (Preset::Stitch, &[Pane::Pictures, Pane::Tracing, Pane::Viewport]),
        _ => (app.layout.preset, &[Pane::Viewport]),
    };
    app.layout.preset = preset;
    if ![Family::Deck, Family::Database, Family::Machining, Family::Contours].into_iter().any(holds)
    {
        app.layout.set_editor_aside();
    }
    panes.iter().for_each(|&pane| app.workspace.show_pane(pane));
    app.workspace.activate(id);
    app.scene_mut().selection.set([Item::node(id)]);
    app.workspace.view.fit_when_loaded();
}

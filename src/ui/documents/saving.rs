//! Writing texts and projects. It is done within the frame, so that nothing can close or change before the file is whole.

use std::path::{Path, PathBuf};

use super::questions::Question;
use super::watcher::Stamp;
use super::{PathRequest, as_opened};
use crate::files::{self, Fingerprint};
use crate::scene::{FileLink, NodeId, Source, codes, project};
use crate::text::Diagnostic;
use crate::ui::app::App;
use crate::ui::editor;

/// What to do once the user has answered, or all is saved.
pub(super) type Continuation = Box<dyn FnOnce(&mut App)>;

/// What one file holds.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Document {
    Text(NodeId),
    Project,
}

/// Saves each edited text to its file, and all else that is unsaved as a project.
pub fn save(app: &mut App) {
    if !app.documents.has_unsaved_work(&app.workspace.scene) && to_rewrite(app).is_none() {
        return app.workspace.say("There is nothing to save");
    }
    app.documents.saved.clear();
    save_then(app, Box::new(|_| {}));
}

pub fn save_text_as(app: &mut App) {
    if let Some(id) = editor::shown(&app.workspace) {
        app.documents.saved.clear();
        ask_where(app, Document::Text(id), Box::new(|_| {}));
    }
}

pub fn save_project_as(app: &mut App) {
    app.documents.saved.clear();
    ask_where(app, Document::Project, Box::new(|_| {}));
}

pub(super) fn save_then(app: &mut App, then: Continuation) {
    let scene = &app.workspace.scene;
    let go_on = |then| -> Continuation { Box::new(|app| save_then(app, then)) };
    let new_texts = scene.graph().nodes().filter(|&(id, node)| {
        node.source.text().is_some() && node.link.is_none() && app.documents.is_edited(id, node)
    });
    let new_texts: Vec<_> = new_texts.map(|(id, _)| id).collect();
    match (to_rewrite(app), scene.project_link(), &new_texts[..]) {
        (Some((id, path)), ..) => write(app, Document::Text(id), path, go_on(then)),
        _ if !app.documents.has_unsaved_work(scene) => then(app),
        (None, Some(link), _) => write(app, Document::Project, link.path.clone(), then),
        // One new text is a file of its own kind. Anything more needs a project to hold it together.
        (None, None, &[id]) => ask_where(app, Document::Text(id), go_on(then)),
        (None, None, _) => ask_where(app, Document::Project, then),
    }
}

/// An edited text, and its file. A project may have come from anywhere, so it never creates a file that it links to.
fn to_rewrite(app: &App) -> Option<(NodeId, PathBuf)> {
    let scene = &app.workspace.scene;
    scene.graph().nodes().find_map(|(id, node)| {
        let path = node.path().filter(|path| scene.project_link().is_none() || path.is_file())?;
        (node.source.text().is_some() && node.differs_from_file()).then(|| (id, path.into()))
    })
}

pub(super) fn ask_where(app: &mut App, document: Document, then: Continuation) {
    let scene = &app.workspace.scene;
    let request = match document {
        Document::Text(id) => {
            let Some((node, text)) = scene.node(id).zip(scene.text(id)) else { return };
            let is_database = matches!(node.source, Source::Database(_));
            let extensions =
                if is_database { &["g", "asc", "gz"] } else { text.format.extensions() };
            PathRequest::save("Save the text as", &node.name, extensions)
        }
        Document::Project => {
            let first = scene.graph().nodes().next().map(|(_, node)| Path::new(&node.name));
            let name = scene.project_link().map(|link| link.path.as_path()).or(first);
            let name = name.unwrap_or("scene".as_ref()).with_extension("ron");
            PathRequest::save("Save the project as", &files::name(&name), &["ron"])
        }
    };
    app.workspace.ask_path(request, move |app, path| write(app, document, path, then));
}

/// Asks first if that would lose what something else has written to the file.
fn write(app: &mut App, document: Document, path: PathBuf, then: Continuation) {
    let scene = &app.workspace.scene;
    let link = match document {
        Document::Text(id) => scene.node(id).and_then(|node| node.link.as_ref()),
        Document::Project => scene.project_link(),
    };
    if link.is_some_and(|link| files::is_same(&path, &link.path) && link.has_changed()) {
        app.documents.questions.push_front(Question::Overwrite(document, path, then));
        return app.workspace.context.request_repaint();
    }
    overwrite(app, document, &path, then);
}

pub(super) fn overwrite(app: &mut App, document: Document, path: &Path, then: Continuation) {
    let outcome = match document {
        Document::Text(id) => write_text(app, id, path),
        Document::Project => project::save(app.scene_mut(), path),
    };
    if let Err(error) = outcome {
        return app.workspace.report(error);
    }
    app.documents.remember(path);
    app.documents.demonstration = None;
    app.documents.saved.push(files::name(path));
    let saved = format!("Saved {}", app.documents.saved.join(" and "));
    match missing_file(app).filter(|_| document == Document::Project) {
        Some(name) => app.workspace.report(
            codes::LINK_MISSING
                .warning(format!("{saved}, but not {name}, which is not where it was")),
        ),
        None => app.workspace.say(saved),
    }
    then(app);
}

/// The file of an edited text that was not saved to it because it has gone.
fn missing_file(app: &App) -> Option<String> {
    let nodes = app.workspace.scene.graph().nodes().map(|(_, node)| node);
    let edited = nodes.filter(|node| node.source.text().is_some() && node.differs_from_file());
    edited.filter_map(|node| node.path()).find(|path| !path.is_file()).map(files::name)
}

fn write_text(app: &mut App, id: NodeId, path: &Path) -> Result<(), Diagnostic> {
    let scene = app.scene_mut();
    scene.protect_others(Some(id), path)?;
    let gone = || codes::NOTHING_TO_WRITE.error("the text is no longer in the scene");
    let node = scene.node(id).cloned().ok_or_else(gone)?;
    let source = node.source.text().ok_or_else(gone)?;
    let bytes = match &node.source {
        Source::Database(database) => database.saved_as(path)?,
        _ => source.form.encode(&String::from(&source.text))?,
    };
    files::save(path, &bytes)?;
    let fingerprint = Fingerprint::of(&bytes);
    scene.set_link(id, FileLink { path: path.into(), fingerprint, revision: Some(node.revision) });
    let has_moved = node.path() != Some(path);
    if has_moved {
        scene.name_after_file(id, &files::name(path));
    }
    let name = scene.node(id).filter(|_| has_moved).map(|node| node.name.clone());
    // The project's record of the file is now out of date.
    let project = scene.project_link().cloned();
    scene.set_project_link(project.map(|link| FileLink { revision: None, ..link }));
    let opened = app.documents.as_opened.entry(id).or_insert_with(|| as_opened(&node, path));
    name.into_iter().for_each(|name| opened.name = name);
    app.documents.watcher.watch(path.into(), Stamp::of(path));
    Ok(())
}

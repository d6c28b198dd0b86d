//! What the user is asked before work could be lost.

use std::path::PathBuf;

use super::opening;
use super::recovery::Orphan;
use super::saving::{self, Continuation, Document};
use crate::files;
use crate::scene::{Node, NodeId};
use crate::text::Diagnostic;
use crate::ui::app::App;
use crate::ui::widgets;

/// A question that waits for its answer.
pub enum Question {
    /// What is to be done would drop unsaved work.
    Unsaved(Continuation),
    /// A node's file has changed, to hold this, and the scene has a version of its own.
    Reload(NodeId, Box<Node>),
    /// Saving would replace what something else has written.
    Overwrite(Document, PathBuf, Continuation),
    NoAutosave(Diagnostic),
    Recover(Orphan),
}

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    Yes,
    No,
    Cancel,
}

/// Does something that drops the scene, after offering to save it if that would lose work.
pub fn unless_unsaved(app: &mut App, then: impl FnOnce(&mut App) + 'static) {
    if app.documents.has_unsaved_work(&app.workspace.scene) {
        app.documents.questions.retain(|question| !matches!(question, Question::Unsaved(_)));
        app.documents.questions.push_front(Question::Unsaved(Box::new(then)));
        app.workspace.context.request_repaint();
    } else {
        then(app);
    }
}

pub fn show(app: &mut App) {
    use Answer::{Cancel, No, Yes};
    let (title, text, choices): (_, _, &[_]) = match app.documents.questions.front() {
        None => return,
        Some(Question::Unsaved(_)) => (
            "Save your changes?",
            "The scene has changes that are not saved.".into(),
            &[("Don't save", No), ("Cancel", Cancel), ("Save", Yes)],
        ),
        Some(Question::Reload(_, read)) => {
            let text = format!(
                "{} has changed on disk, and differs from the version here. Reloading can be undone.",
                read.name
            );
            ("Changed on disk", text, &[("Keep mine", No), ("Reload", Yes)])
        }
        Some(Question::Overwrite(_, path, _)) => {
            let text = format!(
                "{} was changed by another window or program after it was read here. Overwriting it loses that change.",
                files::name(path)
            );
            (
                "Overwrite the other version?",
                text,
                &[("Overwrite", No), ("Cancel", Cancel), ("Save as…", Yes)],
            )
        }
        Some(Question::NoAutosave(reason)) => {
            let text = format!(
                "{} A crash would lose all that you have not saved.",
                widgets::sentence(&reason.message)
            );
            ("Autosave cannot run", text, &[("OK", Cancel)])
        }
        Some(Question::Recover(orphan)) => {
            let text = format!(
                "Cardloft stopped {} with work that was not saved. A copy of it was kept.",
                orphan.age()
            );
            ("Recover unsaved work?", text, &[("Discard", No), ("Later", Cancel), ("Recover", Yes)])
        }
    };
    let mut answer = None;
    let escaped = widgets::dialog(&app.workspace.context, title, |ui| {
        ui.label(text);
        answer = widgets::buttons(ui, choices);
    });
    let Some(answer) = answer.or(escaped.then_some(Cancel)) else { return };
    match (app.documents.questions.pop_front(), answer) {
        (Some(Question::Unsaved(then)), Yes) => {
            app.documents.saved.clear();
            saving::save_then(app, then)
        }
        (Some(Question::Unsaved(then)), No) => then(app),
        (Some(Question::Reload(id, read)), Yes) => opening::reload(app, id, *read),
        (Some(Question::Overwrite(document, _, then)), Yes) => {
            saving::ask_where(app, document, then)
        }
        (Some(Question::Overwrite(document, path, then)), No) => {
            saving::overwrite(app, document, &path, then)
        }
        (Some(Question::Recover(orphan)), Yes) => unless_unsaved(app, |app| recover(app, orphan)),
        (Some(Question::Recover(orphan)), No) => orphan.discard(),
        _ => {}
    }
    app.workspace.context.request_repaint();
}

fn recover(app: &mut App, orphan: Orphan) {
    match orphan.read() {
        Ok(project) => opening::replace_scene(app, project),
        Err(error) => return app.workspace.report(error),
    }
    // Any other copy waits for the next start, since it could only replace this one.
    app.documents.questions.retain(|question| !matches!(question, Question::Recover(_)));
    if let Some(Ok(recovery)) = &mut app.documents.recovery {
        recovery.adopt(&orphan);
    }
    app.workspace.say("Recovered. Save it to keep it");
}

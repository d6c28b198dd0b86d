//! What the Model menu does in a database.

use glam::DAffine3;

use super::DatabaseSubject;
use crate::brlcad::{DatabaseEdit, PrimitiveValues};
use crate::deck::{BodyParameters, codes};
use crate::math::Aabb;
use crate::scene::NodeId;
use crate::text::Diagnostic;
use crate::ui::app::App;

/// Whether the selection is of a database's regions or groups.
pub fn has_instances(app: &App) -> bool {
    let scene = &app.workspace.scene;
    scene.selection.primary().is_some_and(|item| scene.occurrence(item).is_some())
}

fn edit_selection(
    app: &mut App,
    label: &str,
    change: impl FnOnce(&mut DatabaseEdit, &DatabaseSubject) -> Result<(), Diagnostic>,
) {
    let focus = &mut app.tools.modeling.database;
    if let Some(subject) = focus.subject(&app.workspace.scene) {
        focus.edit(&mut app.workspace, label, &subject, |edit| change(edit, &subject));
    }
}

/// `map` is given the box round the selection.
pub fn copy(app: &mut App, label: &str, map: impl FnOnce(Aabb) -> DAffine3) {
    edit_selection(app, label, |edit, subject| {
        edit.copy(&subject.occurrences, &map(subject.bounds()))
    });
}

pub fn group(app: &mut App) {
    edit_selection(app, "group instances", |edit, subject| {
        edit.regroup(&subject.occurrences, None)
    });
}

pub fn remove(app: &mut App) {
    edit_selection(app, "remove instances", |edit, subject| edit.remove(&subject.occurrences));
    app.workspace.select([]);
}

/// Adds a region of one of a deck's bodies to the top object.
pub fn add_primitive(
    app: &mut App,
    label: &str,
    node: NodeId,
    body: Result<BodyParameters, Diagnostic>,
) {
    let Some(subject) = DatabaseSubject::of_node(&app.workspace.scene, node) else { return };
    app.tools.modeling.database.edit(&mut app.workspace, label, &subject, |edit| {
        let primitive = PrimitiveValues::of_body(&body?);
        edit.add_region(
            primitive
                .ok_or_else(|| codes::EDIT_REFUSED.warning("BRL-CAD has no such primitive"))?
                .cleaned(),
        )
    });
}

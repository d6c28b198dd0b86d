//! The commands for pictures.

use std::sync::Arc;

use egui::{Key, Modifiers};

use super::{PictureMode, active, placing};
use crate::imaging::ImageLink;
use crate::imaging::volume::MaskFormat;
use crate::scene::export::{ExportFormat, ExportSubject};
use crate::scene::images::ImageSource;
use crate::scene::{Edit, Family, NodeId, Source};
use crate::ui::app::App;
use crate::ui::commands::{Command, Menu};
use crate::ui::documents::PathRequest;
use crate::ui::layout::Pane;
use crate::ui::workspace::Workspace;

pub const COMMANDS: &[Command] = &[
    Command::new(Menu::Model, "Match a photograph", |app| take_up(app, PictureMode::Match))
        .when(|app| {
            active(&app.workspace)
                .and_then(|id| app.workspace.scene.series(id))
                .is_some_and(|series| series.unit.is_none() && series.grids.len() == 1)
        })
        .grouped(),
    Command::new(Menu::View, "Next slice of the pictures", |app| step(app, 1))
        .key(Modifiers::COMMAND, Key::PageUp)
        .when(has_slices)
        .grouped(),
    Command::new(Menu::View, "Previous slice of the pictures", |app| step(app, -1))
        .key(Modifiers::COMMAND, Key::PageDown)
        .when(has_slices),
    Command::new(Menu::Edit, "Set pixel size by a known length", |app| {
        take_up(app, PictureMode::Measure)
    })
    .when(|app| {
        active(&app.workspace).is_some_and(|id| placing::can_be_sized(&app.workspace.scene, id))
    })
    .grouped(),
    Command::new(Menu::Edit, "Find pictures…", |app| {
        missing(app).into_iter().for_each(|id| find(&mut app.workspace, id))
    })
    .when(|app| missing(app).is_some()),
    Command::new(Menu::Export, "Structure set (RTSTRUCT)…", |app| {
        export(app, ExportFormat::StructureSet)
    })
    .when(has_stack)
    .grouped(),
    Command::new(Menu::Export, "Label mask (NIfTI or NRRD)…", |app| {
        export(app, ExportFormat::Mask(MaskFormat::Nrrd))
    })
    .when(has_stack),
];

fn has_stack(app: &App) -> bool {
    app.workspace.active(Family::Contours).is_some()
}

fn export(app: &mut App, format: ExportFormat) {
    if let Some(stack) = app.workspace.active(Family::Contours) {
        app.workspace.export(
            "Export contours",
            "structures",
            ExportSubject::Contours(stack),
            format,
        );
    }
}

fn take_up(app: &mut App, mode: PictureMode) {
    app.tools.imaging.shown = active(&app.workspace);
    app.tools.imaging.take_up(mode);
    app.workspace.show_pane(Pane::Pictures);
}

fn has_slices(app: &App) -> bool {
    active(&app.workspace)
        .and_then(|id| app.workspace.scene.series(id))
        .is_some_and(|series| series.grids.len() > 1)
}

fn step(app: &mut App, slices: isize) {
    let workspace = &mut app.workspace;
    let Some((id, series)) =
        active(workspace).and_then(|id| Some((id, workspace.scene.series(id)?)))
    else {
        return;
    };
    let slice = workspace.pictures.slice(id, series).saturating_add_signed(slices);
    workspace.pictures.set_slice(id, slice.min(series.grids.len() - 1));
}

fn missing(app: &App) -> Option<NodeId> {
    let scene = &app.workspace.scene;
    scene.graph().nodes().map(|node| node.0).find(|&id| scene.lacks_pictures(id))
}

/// Asks where a node's pictures are now, and checks that they are the same ones.
pub fn find(workspace: &mut Workspace, id: NodeId) {
    let Some(link) = workspace.scene.image_source(id).map(|source| source.link.clone()) else {
        return;
    };
    workspace.ask_path(PathRequest::folder("Find the folder of the pictures"), move |app, path| {
        let found =
            move |workspace: &mut Workspace, link| relink(workspace, "find pictures", id, link);
        app.workspace.run_task("Looking for the pictures", move |_| link.moved_to(&path), found);
    });
}

pub fn relink(workspace: &mut Workspace, label: &str, id: NodeId, link: ImageLink) {
    let Some(source) = workspace.scene.image_source(id) else { return };
    let source = Source::Images(Arc::new(ImageSource { link, ..(**source).clone() }));
    workspace.apply(label, [Edit::Source(id, source)]);
    workspace.view.fit_when_loaded();
}

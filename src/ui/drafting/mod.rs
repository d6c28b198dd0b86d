//! The drafting tool: exact lines and section caps in the viewport, the tape measure, cameras, exports, and the winged-edge inspector.

mod cameras;
mod exact;
mod export;
mod sphere;
mod tape;
#[cfg(test)]
mod tests;
mod topology;
mod tour;

use egui::{Key, Modifiers, Ui};

use super::app::App;
use super::commands::{Command, Menu};
use super::layout::Pane;
use super::tool::Tool;
use super::viewport::Overlay;
use super::workspace::Workspace;
use crate::scene::Scope;
use crate::scene::export::{ExportFormat, ExportSubject};
use export::Product;

/// The state of the tool's controls, and its caches.
#[derive(Default)]
pub struct Drafting {
    exact: exact::ExactLines,
    cameras: cameras::Cameras,
    export: export::DrawingDialog,
    /// It comes before any tool, in the inspector and for a click in the viewport.
    pub tape: tape::TapeMeasure,
    topology: topology::Topology,
    sphere: Option<sphere::SphereQuery>,
}

const COMMANDS: &[Command] = &[
    Command::new(Menu::Export, "Export drawing…", |app| {
        app.tools.drafting.export.open(Product::Drawing)
    })
    .key(Modifiers::COMMAND, Key::E)
    .when(has_anything),
    Command::new(Menu::Export, "Export fly-through frames…", |app| {
        app.tools.drafting.export.open(Product::Frames)
    })
    .when(can_fly),
    Command::new(Menu::Export, "Export mesh…", |app| {
        export_mesh(&mut app.workspace, Scope::Shown)
    })
    .when(|app| app.workspace.scene.shown_parts().next().is_some()),
    Command::new(Menu::Export, "Export selection as mesh…", |app| {
        let scope = app.workspace.scene.selected();
        export_mesh(&mut app.workspace, scope)
    })
    .when(|app| super::selecting::any(&app.workspace)),
    Command::new(Menu::View, "Keep this view", |app| tour::keep(&mut app.workspace))
        .key(Modifiers::COMMAND, Key::K)
        .grouped(),
    Command::new(Menu::View, "Fly through the views", |app| {
        app.tools.drafting.cameras.tour.toggle(&app.workspace)
    })
    .when(can_fly)
    .checked(|app| app.tools.drafting.cameras.tour.is_flying()),
    Command::new(Menu::View, "Select within a sphere", |app| {
        sphere::toggle(&mut app.tools.drafting.sphere, &mut app.workspace)
    })
    .when(has_anything)
    .checked(|app| app.tools.drafting.sphere.is_some()),
    Command::new(Menu::Style, "Junctions of bodies", |app| {
        app.tools.drafting.exact.choices.junctions ^= true
    })
    .checked(|app| app.tools.drafting.exact.choices.junctions),
    Command::new(Menu::Style, "Tangent edges", |app| {
        app.tools.drafting.exact.choices.tangent_edges ^= true
    })
    .checked(|app| app.tools.drafting.exact.choices.tangent_edges),
];

fn export_mesh(workspace: &mut Workspace, scope: Scope) {
    let scene = &workspace.scene;
    let stem =
        scene.parts_in(&scope).first().map_or("mesh", |first| scene.stem(first.node)).to_owned();
    workspace.export("Export mesh", &stem, ExportSubject::Parts(scope), ExportFormat::MESHES[0]);
}

fn has_anything(app: &App) -> bool {
    app.workspace.view.bounds.is_finite()
}

fn can_fly(app: &App) -> bool {
    app.workspace.scene.graph().views().named.len() > 1
}

impl Tool for Drafting {
    fn commands(&self) -> &'static [Command] {
        COMMANDS
    }

    fn panes(&self) -> &'static [Pane] {
        &[Pane::Cameras]
    }

    fn update(&mut self, workspace: &mut Workspace) {
        self.cameras.tour.update(workspace);
        self.export.show(workspace, self.cameras.film, &mut self.exact.choices);
        self.tape.update(workspace);
        self.sphere.iter_mut().for_each(|sphere| sphere.update(workspace));
    }

    fn pane(&mut self, _: Pane, ui: &mut Ui, workspace: &mut Workspace) {
        self.cameras.show(ui, workspace, &mut self.export);
    }

    fn inspector(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        match &mut self.sphere {
            Some(sphere) => {
                if sphere.show(ui, workspace) {
                    self.sphere = None;
                }
            }
            None => self.topology.show(ui, workspace),
        }
    }

    fn viewport(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        self.exact.show(overlay, workspace);
        self.cameras.mark_frame(overlay, workspace);
        match &mut self.sphere {
            Some(sphere) => sphere.mark(overlay),
            None => self.topology.mark(overlay, workspace),
        }
    }
}

//! Pictures in the window: under any plan, as a plane in the viewport, and in a pane of their own, where a length is
//! measured and a photograph is matched with the model.
//!
//! The slice in view and its window are not part of the document. Every pane shares them through [`PictureViews`].

mod canvas;
mod commands;
mod inspector;
mod painting;
mod pane;
mod photograph;
mod placing;
#[cfg(test)]
mod tests;
mod views;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use egui::Ui;
use glam::{DAffine3, DVec2};

pub use canvas::SliceCanvas;
pub use painting::{controls, drag_window, letter, paint, paint_slice};
pub use views::PictureViews;

use super::commands::Command;
use super::layout::Pane;
use super::tool::Tool;
use super::viewport::Overlay;
use super::widgets;
use super::workspace::Workspace;
use crate::imaging::Crop;
use crate::render::{MeshDraw, RenderMesh, Texels};
use crate::scene::{Edit, Family, NodeId};
use views::ShadedSlice;

/// The most pixels along a side of the plane in the viewport: for one of many slices, and for a lone picture.
const PLANE_SIDES: [u32; 2] = [1024, 4096];

/// The state of the pane, and of the planes in the viewport.
#[derive(Default)]
pub struct Imaging {
    canvas: SliceCanvas,
    mode: PictureMode,
    /// The pixels clicked so far.
    marks: Vec<DVec2>,
    /// The length that the user has typed for the line between two marks.
    known_length: String,
    /// The node that the canvas and the marks are of.
    shown: Option<NodeId>,
    planes: BTreeMap<NodeId, ShadedSlice<Arc<RenderMesh>>>,
    /// The nodes that have just been opened, and are yet to be matched with the others.
    newcomers: Vec<NodeId>,
    /// The nodes whose missing pictures the user has been asked about.
    asked_about: BTreeSet<NodeId>,
}

/// What a click on the picture does.
#[derive(Clone, Copy, Default, PartialEq)]
enum PictureMode {
    #[default]
    Look,
    Measure,
    Datum,
    Match,
}

impl Imaging {
    /// A stack and pictures that it lies on are put together once both have been read, and a blueprint behind its model.
    pub fn welcome(&mut self, id: NodeId) {
        self.newcomers.push(id);
    }

    fn introduce_newcomers(&mut self, workspace: &mut Workspace) {
        if self.newcomers.is_empty() || !workspace.scene.is_settled() {
            return;
        }
        let (new, scene) = (std::mem::take(&mut self.newcomers), &workspace.scene);
        let of_family = |family| {
            scene
                .graph()
                .nodes()
                .map(|node| node.0)
                .filter(move |&id| scene.family(id) == Some(family))
        };
        let paired = of_family(Family::Contours)
            .filter(|&stack| scene.pictures_of(stack).is_none())
            .filter_map(|stack| {
                let is_under = |&pictures: &NodeId| {
                    (new.contains(&stack) || new.contains(&pictures))
                        && scene.lies_on(stack, pictures)
                };
                Some(Edit::Pictures(stack, Some(of_family(Family::Images).rfind(is_under)?)))
            });
        let edits: Vec<_> = paired.collect();
        if !edits.is_empty() {
            return workspace.apply("put pictures under contours", edits);
        }
        new.into_iter().for_each(|id| placing::behind_model_at_first(workspace, id));
    }

    fn offer_to_find(&mut self, workspace: &mut Workspace) {
        let scene = &workspace.scene;
        let Some((id, node)) = scene
            .graph()
            .nodes()
            .find(|&(id, _)| scene.lacks_pictures(id) && !self.asked_about.contains(&id))
        else {
            return;
        };
        let mut answer = None;
        let escaped = widgets::dialog(&workspace.context, "Pictures are missing", |ui| {
            let folder =
                scene.image_source(id).map(|source| source.link.folder.display().to_string());
            ui.label(format!(
                "{} is no longer in {}. The rest of the project is open.",
                node.name,
                folder.unwrap_or_default()
            ));
            answer = widgets::buttons(ui, &[("Go on without", false), ("Find…", true)]);
        });
        if escaped || answer.is_some() {
            self.asked_about.insert(id);
        }
        if answer == Some(true) {
            commands::find(workspace, id);
        }
    }
}

/// The picture node that the pane and the commands act on: the one last worked on, or that under such a stack.
fn active(workspace: &Workspace) -> Option<NodeId> {
    let latest = workspace
        .latest(|node| node.pictures.is_some() || node.source.family() == Some(Family::Images))?;
    workspace.scene.pictures_of(latest).or_else(|| workspace.active(Family::Images))
}

impl Tool for Imaging {
    fn commands(&self) -> &'static [Command] {
        commands::COMMANDS
    }

    fn panes(&self) -> &'static [Pane] {
        &[Pane::Pictures]
    }

    fn update(&mut self, workspace: &mut Workspace) {
        workspace.pictures.drop_unused();
        self.planes.retain(|&id, _| workspace.scene.series(id).is_some());
        self.introduce_newcomers(workspace);
        self.offer_to_find(workspace);
    }

    fn pane(&mut self, _: Pane, ui: &mut Ui, workspace: &mut Workspace) {
        self.show(ui, workspace);
    }

    fn inspector(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        inspector::show(ui, workspace);
    }

    fn viewport(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        let scene = &workspace.scene;
        for (id, _) in scene.graph().nodes().filter(|&(id, _)| scene.graph().is_visible(id)) {
            let Some(series) = scene.series(id) else { continue };
            let (views, largest) =
                (&workspace.pictures, workspace.context.input(|input| input.max_texture_side));
            let slice = views.slice(id, series);
            let side = PLANE_SIDES[usize::from(series.grids.len() == 1)].min(largest as u32);
            let wanted =
                views.request(id, series, slice, Crop::whole(series.grids[slice].size, side));
            let square =
                |size, colours: &[_]| Arc::new(RenderMesh::picture(Texels::new(size, colours)));
            if let Some((made, Ok(mesh))) =
                self.planes.entry(id).or_default().get(&workspace.jobs, wanted, square)
            {
                let [corner, right, _, below] = made.corners();
                let map = DAffine3::from_cols(
                    right - corner,
                    below - corner,
                    made.grid().normal(),
                    corner,
                );
                overlay.meshes.push(MeshDraw {
                    sectioned: false,
                    ..MeshDraw::new(mesh, scene.to_world(id) * map)
                });
            }
        }
        if self.mode == PictureMode::Match && workspace.is_shown(Pane::Pictures) {
            self.match_in_viewport(overlay, workspace);
        }
    }
}

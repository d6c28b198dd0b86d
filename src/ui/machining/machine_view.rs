//! The whole machine in the viewport, moving as the path is played.

use std::sync::Arc;

use egui::Color32;
use glam::DAffine3;

use super::player::Player;
use super::stock::tile_mesh;
use crate::math::Aabb;
use crate::render::{MeshDraw, RenderMesh};
use crate::scene::machining::{PathModel, Setup};
use crate::scene::{NodeId, Scene};
use crate::toolpath::kinematics::{MachineLink, MachineModel};
use crate::ui::viewport::Overlay;
use crate::ui::workspace::Workspace;

const FRAME: Color32 = Color32::from_rgb(96, 104, 116);
const HEAD: Color32 = Color32::from_rgb(214, 216, 212);
const SLIDE: Color32 = Color32::from_rgb(126, 136, 150);
/// For what A, B and C carry on the table.
const TURNING: [Color32; 3] = [
    Color32::from_rgb(70, 118, 168),
    Color32::from_rgb(70, 118, 168),
    Color32::from_rgb(132, 160, 186),
];

/// Which of the two stands still in the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Vantage {
    #[default]
    Part,
    Machine,
}

impl Vantage {
    pub const ALL: [Self; 2] = [Self::Part, Self::Machine];

    pub fn label(self) -> &'static str {
        ["Fixed part", "Whole machine"][self as usize]
    }
}

/// The machine of the path that is being played.
#[derive(Default)]
pub struct MachineView {
    pub vantage: Vantage,
    /// The one that the view was last fitted to, and for how many frames the other has been drawn since.
    fitted: (Vantage, u8),
    /// The path and the box round its work that the model was made for.
    made_for: Option<(Arc<PathModel>, Aabb)>,
    model: Option<MachineModel>,
    /// One for each link, with the box round it.
    meshes: Vec<(Arc<RenderMesh>, Aabb)>,
    riser: Option<Arc<RenderMesh>>,
}

impl MachineView {
    pub fn is_available(&self) -> bool {
        self.model.is_some()
    }

    pub fn is_shown(&self) -> bool {
        self.vantage == Vantage::Machine && self.is_available()
    }

    pub fn update(&mut self, scene: &Scene, id: NodeId, path: &Arc<PathModel>) {
        let Some(setup) = scene.setup(id) else { return };
        let prepared = scene.simulation(id).and_then(|simulation| simulation.prepared());
        let work = prepared.map_or(Aabb::EMPTY, |prepared| prepared.work_bounds());
        if self.made_for.as_ref().is_some_and(|old| Arc::ptr_eq(&old.0, path) && old.1 == work) {
            return;
        }
        self.made_for = Some((path.clone(), work));
        self.model = setup.machine_model(&path.path, work);
        self.meshes = self.model.iter().flat_map(|model| &model.links).map(mesh).collect();
        let riser = self.model.as_ref().and_then(|model| model.riser);
        self.riser = riser.map(|riser| Arc::new(tile_mesh(&riser.triangles(), |_| FRAME)));
    }

    /// Fits the view to a new vantage, once the viewport has seen what that shows.
    pub fn keep_fitted(&mut self, workspace: &mut Workspace) {
        let (fitted, frames) = &mut self.fitted;
        if *fitted != self.vantage && self.model.is_some() {
            workspace.context.request_repaint();
            *frames += 1;
            if *frames > 1 {
                workspace.view.fit();
                self.fitted = (self.vantage, 0);
            }
        }
    }

    /// From the path's coordinates to those in which the picture stands still.
    pub fn to_still(&self, player: &Player) -> DAffine3 {
        let model = self.model.as_ref().filter(|_| self.is_shown());
        model.map_or(DAffine3::IDENTITY, |model| model.floor(player.axis_values(model)).inverse())
    }

    pub fn draw(&self, overlay: &mut Overlay, player: &Player, setup: &Setup, to_world: DAffine3) {
        let Some(model) = self.model.as_ref().filter(|_| self.is_shown()) else { return };
        let length = model.tool_length(&setup.tool(&player.model.path, player.current().tool));
        let values = player.axis_values(model);
        overlay.meshes.extend(self.riser.iter().map(|mesh| MeshDraw::new(mesh, to_world)));
        for (link, (mesh, bounds)) in model.links.iter().zip(&self.meshes) {
            let to_world = to_world * model.placed(link, values, length);
            overlay.extent = overlay.extent.union(bounds.transformed(&to_world));
            overlay.subject = overlay.subject.union(bounds.transformed(&to_world));
            overlay.meshes.push(MeshDraw::new(mesh, to_world));
        }
    }
}

fn mesh(link: &MachineLink) -> (Arc<RenderMesh>, Aabb) {
    let colour = match link.carrier {
        None => FRAME,
        Some(_) if link.is_head => HEAD,
        Some(letter) if letter.is_rotary() => TURNING[letter.coordinate()],
        Some(_) => SLIDE,
    };
    let faces: Vec<_> = link.solids.iter().flat_map(|solid| solid.triangles()).collect();
    (Arc::new(tile_mesh(&faces, |_| colour)), Aabb::from_points(faces.into_iter().flatten()))
}

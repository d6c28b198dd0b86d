//! One exact ray through the solids, placed by a click or by its numbers.

use egui::Ui;
use glam::DVec3;

use super::table::{short_name, table};
use crate::math::Ray;
use crate::progress::Progress;
use crate::scene::{Query, Same, Solids};
use crate::solid::{Hit, length_text};
use crate::text::{places_for, rounded};
use crate::ui::viewport::Overlay;
use crate::ui::workspace::Workspace;
use crate::ui::{selecting, widgets};

/// The shotline, in the coordinates of the solids.
#[derive(Default)]
pub struct Shotline {
    /// The next click in the viewport places it.
    pub is_placing: bool,
    pub ray: Option<Ray>,
    hits: Query<(Same<Solids>, Ray), Vec<Hit>>,
}

impl Shotline {
    pub fn is_in_use(&self) -> bool {
        self.is_placing || self.ray.is_some()
    }

    pub fn update(&mut self, workspace: &Workspace, solids: &Same<Solids>) {
        let Some(ray) = self.ray else {
            self.hits = Query::default();
            return;
        };
        self.hits.ask(&workspace.jobs, "Shotline", &(solids.clone(), ray), |_| {
            let Same(solids) = solids.clone();
            move |_: &Progress| Ok(solids.model.shoot(ray.origin, ray.direction))
        });
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, solids: &Solids) {
        let before = self.ray;
        let size = solids.model.bounds().diagonal();
        ui.horizontal_wrapped(|ui| {
            ui.toggle_value(&mut self.is_placing, "Place by clicking");
            let Some(ray) = &mut self.ray else {
                ui.label("The ray runs along your line of sight through the point that you click.");
                return;
            };
            ui.weak("from");
            ui.horizontal(|ui| {
                widgets::vector(ui, "Shotline start", &mut ray.origin, size / 1000.0)
            });
            ui.weak("along");
            ui.horizontal(|ui| {
                widgets::vector(ui, "Shotline direction", &mut ray.direction, 0.005)
            });
            if ui.button("Remove").clicked() {
                self.ray = None;
            }
        });
        if self.ray != before {
            ui.ctx().request_repaint();
        }
        let Some(((Same(solids), ray), hits)) = self.hits.answered() else { return };
        if hits.is_empty() {
            ui.label("The ray meets no region.");
            return;
        }
        let region = |index: usize| solids.part(hits[index].region);
        let row = |index: usize| {
            let (enter, thickness) = (hits[index].enter, length_text(hits[index].thickness(), 3));
            let obliquity = hits[index].obliquity_text(ray.direction);
            let (part, name) = (region(index), short_name(solids, hits[index].region));
            let (material, los) =
                (if part.is_air { "air".into() } else { part.material.to_string() }, part.los);
            format!(
                "{enter:>10.3} {thickness:>10} {obliquity:>10} {:>6} {material:>9} {los:>4}  {name}",
                part.ident
            )
        };
        let item = |index: usize| solids.item(hits[index].region);
        let heading = format!(
            "{:>10} {:>10} {:>10} {:>6} {:>9} {:>4}  region",
            "in", "thickness", "obliquity", "ident", "material", "LOS"
        );
        if let Some(index) = table(
            ui,
            &heading,
            hits.len(),
            |index| workspace.scene.selection.contains(&item(index)),
            row,
        ) {
            selecting::choose(workspace, item(index));
        }
    }

    /// Returns true if a click has just placed it.
    pub fn draw(&mut self, overlay: &mut Overlay, solids: &Solids) -> bool {
        let to_world = solids.to_world;
        if let Some(((Same(solids), ray), hits)) = self.hits.answered() {
            let at = |t: f64| {
                to_world.transform_point3(ray.origin + t * ray.direction.normalize_or_zero())
            };
            let bounds = solids.model.bounds();
            let end = ray.origin.distance(bounds.centre()) + 0.6 * bounds.diagonal();
            overlay.line([at(0.0), at(end)], 1.0, overlay.colours.warning);
            for hit in hits.iter().filter(|hit| !solids.part(hit.region).is_air) {
                overlay.line([at(hit.enter), at(hit.leave.min(end))], 4.0, overlay.colours.warning);
                overlay.dot(at(hit.enter), overlay.colours.warning);
            }
        }
        self.is_placing &= !overlay.ui.input(|input| input.key_pressed(egui::Key::Escape));
        if !self.is_placing {
            return false;
        }
        overlay.prompt("Click to shoot along the line of sight. Escape cancels.");
        let Some(click) = overlay.click.take() else { return false };
        let Ray { origin, direction } = click.ray.transformed(&to_world.inverse());
        // Round numbers can be given to `cardloft shoot` as they are shown.
        let round = |vector: DVec3, places| vector.map(|value| rounded(value, places) + 0.0);
        let places = places_for(origin.abs().max_element(), 6);
        self.ray = Some(Ray::new(round(origin, places), round(direction.normalize(), 6)));
        self.is_placing = false;
        true
    }
}

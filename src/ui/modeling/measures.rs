//! The volume, area and centroid of the selected regions, and the area that the deck presents.

use std::sync::Arc;

use egui::Ui;

use super::kept::{Kept, Snapshot};
use super::table::table;
use crate::scene::deck::DeckModel;
use crate::scene::{Family, Item, NodeId};
use crate::solid::{self, Measured, Shadow, view_direction};
use crate::text::rounded;
use crate::ui::selecting;
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

/// Of a larger selection only this many are measured unasked.
const MOST_SELECTED: usize = 200;

/// The questions, and their answers.
#[derive(Default)]
pub struct Measures {
    /// Measure every region, and not only those selected.
    is_for_all: bool,
    regions: Kept<(Snapshot, Vec<usize>), Vec<Measured>>,
    /// The azimuth and elevation, once a presented area has been asked for.
    view: Option<[f64; 2]>,
    presented: Kept<(Snapshot, [f64; 2]), Shadow>,
}

impl Measures {
    pub fn update(&mut self, workspace: &mut Workspace, model: &Arc<DeckModel>) {
        let (deck, id) = (Snapshot(model.clone()), workspace.active(Family::Deck));
        let regions = if self.is_for_all {
            (0..model.deck.regions.len()).collect()
        } else {
            let selected = workspace
                .scene
                .selection
                .items()
                .filter(|item| Some(item.node) == id)
                .take(MOST_SELECTED);
            selected.filter_map(|item| model.deck.find_region(item.part.as_ref()?)).collect()
        };
        self.regions.ask(
            workspace,
            "Measures",
            (deck.clone(), regions),
            |(deck, regions), progress| deck.0.solids.measure(regions, progress),
        );
        if let Some(view) = self.view {
            self.presented.ask(
                workspace,
                "Presented area",
                (deck, view),
                |(deck, [azimuth, elevation]), progress| {
                    deck.0.solids.shadow(view_direction(*azimuth, *elevation), progress)
                },
            );
        }
    }

    /// The button that asks for a presented area, and then its angles and the answer.
    fn presented(&mut self, ui: &mut Ui, workspace: &Workspace, id: NodeId, unit: &str) {
        if ui.button("Presented area from here").clicked() {
            let to_deck = workspace.scene.to_world(id).inverse();
            let eye = to_deck.transform_vector3(workspace.view.camera.axes().z_axis).normalize();
            let angles = [eye.y.atan2(eye.x), eye.z.clamp(-1.0, 1.0).asin()];
            self.view = Some(angles.map(|angle| rounded(angle.to_degrees(), 1)));
        }
        for (name, angle) in
            ["Azimuth", "Elevation"].into_iter().zip(self.view.iter_mut().flatten())
        {
            ui.weak(name.to_lowercase());
            widgets::number(ui, name, angle, 0.5);
        }
        if self.presented.is_working() {
            ui.label("…");
        } else if let Some((_, shadow)) = self.presented.answer() {
            let about = if shadow.is_rough { "~" } else { "" };
            ui.strong(format!("{about}{}{unit}", figure(shadow.area)));
            if shadow.unbounded > 0 {
                ui.weak("without unbounded regions");
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId) {
        let (unit, before) =
            (workspace.scene.node_unit(id).map(|unit| unit.symbol()), (self.is_for_all, self.view));
        let power = |sign: &str| unit.map(|unit| format!(" {unit}{sign}")).unwrap_or_default();
        ui.horizontal_wrapped(|ui| {
            ui.checkbox(&mut self.is_for_all, "All regions");
            ui.separator();
            self.presented(ui, workspace, id, &power("²"));
        });
        if (self.is_for_all, self.view) != before {
            ui.ctx().request_repaint();
        }
        let Some(((deck, regions), outcomes)) =
            self.regions.answer().filter(|answer| !answer.1.is_empty())
        else {
            ui.label(if self.regions.is_working() {
                "Measuring…"
            } else {
                "Select regions to see their volume, area and centroid."
            });
            return;
        };
        if !self.is_for_all && regions.len() == MOST_SELECTED {
            ui.label(format!("Only the first {MOST_SELECTED} selected are measured. Tick All regions for the rest."));
        }
        let region = |index: usize| &deck.0.deck.regions[regions[index]];
        let row = |index: usize| {
            let figures = figures(&outcomes[index]);
            format!("{:>6} {figures:<59}  {}", region(index).name, region(index).description())
        };
        let heading = format!(
            "{:>6} {:>12} {:>12}  {:>10} {:>10} {:>10}",
            "region",
            format!("volume{}", power("³")),
            format!("area{}", power("²")),
            "centroid x",
            "y",
            "z"
        );
        let item = |index: usize| Item::part(id, &region(index).name);
        let is_chosen = |index| self.is_for_all && workspace.scene.selection.contains(&item(index));
        if let Some(index) = table(ui, &heading, outcomes.len(), is_chosen, row) {
            selecting::choose(workspace, item(index));
        }
    }
}

fn figures(outcome: &Measured) -> String {
    match outcome {
        Ok(Some(found @ solid::Measures { volume, area, centroid: Some(at), .. })) => {
            let about = if found.is_rough() || found.lost_wall.is_some() { "~" } else { "" };
            let [volume, area] = [volume, area].map(|&value| format!("{about}{}", figure(value)));
            let [x, y, z] = at.to_array().map(|value| figure(rounded(value, 4)));
            format!("{volume:>12} {area:>12}  {x:>10} {y:>10} {z:>10}")
        }
        Ok(Some(_)) => format!("{:>12}", "empty"),
        Ok(None) => format!("{:>12}", "unbounded"),
        Err(error) => error.to_string(),
    }
}

//! The volume, area and centroid of the selected parts, and the area that all of them present.

use egui::Ui;
use glam::DVec3;

use super::table::{short_name, table};
use super::thickness::eye_angles;
use crate::progress::Progress;
use crate::scene::{Query, Same, Selection, Solids};
use crate::solid::{self, Measured, Shadow, view_direction};
use crate::text::{counted, rounded};
use crate::ui::selecting;
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

/// The places of some parts, and their measures.
type MeasuredParts = (Vec<usize>, Vec<Measured>);

/// The questions, and their answers.
#[derive(Default)]
pub struct MeasuresPage {
    /// Measure every region, and not only those selected.
    is_for_all: bool,
    /// For a selection, or else for all.
    regions: Query<(Same<Solids>, Option<Selection>), MeasuredParts>,
    /// The azimuth and elevation, once a presented area has been asked for.
    view: Option<[f64; 2]>,
    presented: Query<(Same<Solids>, [f64; 2]), Shadow>,
}

impl MeasuresPage {
    pub fn update(&mut self, Workspace { scene, jobs, .. }: &Workspace, solids: &Same<Solids>) {
        let question = (solids.clone(), (!self.is_for_all).then(|| scene.selection.clone()));
        self.regions.ask(jobs, "Measures", &question, |_| {
            let ((Same(solids), selection), scene) = (question.clone(), scene.snapshot());
            move |progress: &Progress| {
                let all = || (0..solids.len()).collect();
                let chosen =
                    selection.map_or_else(all, |chosen| solids.positions(&scene, chosen.items()));
                solids.model.measure(&chosen, progress).map(|outcomes| (chosen, outcomes))
            }
        });
        if let Some(view @ [azimuth, elevation]) = self.view {
            self.presented.ask(jobs, "Presented area", &(solids.clone(), view), |_| {
                let Same(solids) = solids.clone();
                move |progress: &Progress| {
                    solids.model.shadow(view_direction(azimuth, elevation), progress)
                }
            });
        }
    }

    /// The button that asks for a presented area, and then its angles and the answer.
    fn presented(&mut self, ui: &mut Ui, workspace: &Workspace, solids: &Solids, unit: &str) {
        if ui.button("Presented area from here").clicked() {
            self.view = Some(eye_angles(workspace, solids));
        }
        for (name, angle) in
            ["Azimuth", "Elevation"].into_iter().zip(self.view.iter_mut().flatten())
        {
            ui.weak(name.to_lowercase());
            widgets::number(ui, name, angle, 0.5);
        }
        if self.presented.is_working() {
            ui.label("…");
        } else if let Some(shadow) = self.presented.last() {
            let about = if shadow.is_rough { "~" } else { "" };
            ui.strong(format!("{about}{}{unit}", figure(shadow.area)));
            if shadow.unbounded > 0 {
                ui.weak("without unbounded regions");
            }
        }
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, solids: &Solids) {
        let (unit, before) = (solids.unit.map(|unit| unit.symbol()), (self.is_for_all, self.view));
        let power = |sign: &str| unit.map(|unit| format!(" {unit}{sign}")).unwrap_or_default();
        ui.horizontal_wrapped(|ui| {
            ui.checkbox(&mut self.is_for_all, "All regions");
            ui.separator();
            self.presented(ui, workspace, solids, &power("²"));
        });
        if (self.is_for_all, self.view) != before {
            ui.ctx().request_repaint();
        }
        let Some(((Same(solids), _), (regions, outcomes))) =
            self.regions.answered().filter(|(_, (regions, _))| !regions.is_empty())
        else {
            ui.label(if self.regions.is_working() {
                "Measuring…"
            } else {
                "Select parts, a subassembly or a node to see their volume, area and centroid."
            });
            return;
        };
        if regions.len() > 1 {
            let solid =
                regions.iter().zip(outcomes).filter(|(index, _)| !solids.part(**index).is_air);
            ui.label(total(solid.map(|(_, outcome)| outcome), &power("³")));
        }
        let row = |index: usize| {
            let (figures, part) = (figures(&outcomes[index]), regions[index]);
            format!("{figures:<59}  {}", short_name(solids, part))
        };
        let heading = format!(
            "{:>12} {:>12}  {:>10} {:>10} {:>10}  region",
            format!("volume{}", power("³")),
            format!("area{}", power("²")),
            "centroid x",
            "y",
            "z"
        );
        let item = |index: usize| solids.item(regions[index]);
        let is_chosen = |index| self.is_for_all && workspace.scene.selection.contains(&item(index));
        if let Some(index) = table(ui, &heading, outcomes.len(), is_chosen, row) {
            selecting::choose(workspace, item(index));
        }
    }
}

/// The sum over those that could be measured. Space that two share counts twice.
fn total<'a>(outcomes: impl Iterator<Item = &'a Measured>, unit: &str) -> String {
    let found =
        outcomes.filter_map(|outcome| outcome.ok().flatten()).filter(|found| found.volume > 0.0);
    let (count, volume, moment) =
        found.fold((0, 0.0, DVec3::ZERO), |(count, volume, moment), one| {
            (count + 1, volume + one.volume, moment + one.volume * one.centroid.unwrap_or_default())
        });
    let centroid = (moment / volume).to_array().map(|value| figure(rounded(value, 4))).join(", ");
    let centroid = if volume > 0.0 { format!(", centroid {centroid}") } else { String::new() };
    format!("Sum of {}: volume {}{unit}{centroid}", counted(count, "solid part"), figure(volume))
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

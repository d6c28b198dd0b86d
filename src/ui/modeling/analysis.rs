//! The Analysis and Thickness panes: questions about the source last worked on, or of the whole scene.

use std::sync::Arc;

use egui::{Align, Layout, Ui, vec2};

use super::mass::MassPage;
use super::measures::MeasuresPage;
use super::openings::Openings;
use super::overlaps::Overlaps;
use super::shotline::Shotline;
use super::thickness::ThicknessPane;
use crate::progress::Progress;
use crate::scene::{NodeId, Query, Same, Solids};
use crate::ui::layout::Pane;
use crate::ui::viewport::Overlay;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

/// Which question the pane shows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum AnalysisPage {
    #[default]
    Overlaps,
    Gaps,
    Shotline,
    Measures,
    Mass,
}

const ADVICE: &str =
    "Open a deck, a database, a mesh or contours with Ctrl+O to shoot through and measure.";

/// More would leave no room for the answers.
const MOST_DOUBTS: usize = 2;

const PAGES: [(AnalysisPage, &str); 5] = [
    (AnalysisPage::Overlaps, "Overlaps"),
    (AnalysisPage::Gaps, "Gaps and air"),
    (AnalysisPage::Shotline, "Shotline"),
    (AnalysisPage::Measures, "Measures"),
    (AnalysisPage::Mass, "Mass"),
];

/// The state of the pane.
#[derive(Default)]
pub struct Analysis {
    page: AnalysisPage,
    pub overlaps: Overlaps,
    pub shotline: Shotline,
    pub measures: MeasuresPage,
    pub openings: Openings,
    pub thickness: ThicknessPane,
    mass: MassPage,
    is_for_scene: bool,
    /// The node last worked on, unless the answers are about the whole scene.
    node: Option<NodeId>,
    /// The solids of some nodes, at one appearance of the scene.
    solids: Query<(Vec<NodeId>, u64), Arc<Solids>>,
}

impl Analysis {
    pub fn open(&mut self, workspace: &mut Workspace, page: AnalysisPage) {
        self.page = page;
        workspace.show_pane(Pane::Analysis);
    }

    pub fn update(&mut self, workspace: &mut Workspace) {
        let scene = &workspace.scene;
        let node =
            workspace.latest(|node| node.source.gives_parts()).filter(|_| !self.is_for_scene);
        if node != self.node {
            *self =
                Self { page: self.page, is_for_scene: self.is_for_scene, node, ..Self::default() };
        }
        let is_mapped = workspace.is_shown(Pane::Thickness);
        if !workspace.is_shown(Pane::Analysis) && !is_mapped && !self.shotline.is_in_use() {
            return;
        }
        let selected = if self.page == AnalysisPage::Measures {
            scene.nodes_in(&scene.selected())
        } else {
            Vec::new()
        };
        let mut nodes = scene.nodes_with_parts();
        nodes.retain(|id| self.is_for_scene || node == Some(*id) || selected.contains(id));
        let question = (nodes, scene.appearance());
        self.solids.ask(&workspace.jobs, "Gathering solids", &question, |last| {
            let (scene, nodes, last) = (scene.snapshot(), question.0.clone(), last.cloned());
            // Hiding or colouring a part changes no solid, and must not start every search again.
            move |_: &Progress| {
                let solids = scene.solids(&nodes);
                Ok(last.filter(|last| last.is_same(&solids)).unwrap_or_else(|| Arc::new(solids)))
            }
        });
        let Some(model) = self.solids.last().cloned().map(Same) else { return };
        self.shotline.update(workspace, &model);
        // The slow questions are asked again after an edit only while their answers can be seen.
        if is_mapped {
            self.thickness.update(workspace, &model);
        }
        match self.page {
            _ if !workspace.is_shown(Pane::Analysis) => {}
            AnalysisPage::Overlaps => self.overlaps.update(workspace, &model),
            AnalysisPage::Measures => self.measures.update(workspace, &model),
            AnalysisPage::Gaps => self.openings.update(workspace, &model),
            AnalysisPage::Mass => self.mass.update(workspace, &model),
            AnalysisPage::Shotline => {}
        }
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        if workspace.scene.nodes_with_parts().is_empty() {
            return widgets::advice(ui, ADVICE);
        }
        ui.horizontal_top(|ui| {
            let size = vec2(100.0, ui.available_height());
            ui.allocate_ui_with_layout(size, Layout::top_down_justified(Align::Min), |ui| {
                ui.spacing_mut().item_spacing.y = 1.0;
                for (page, name) in PAGES {
                    if ui.selectable_value(&mut self.page, page, name).changed() {
                        ui.ctx().request_repaint();
                    }
                }
                if ui.checkbox(&mut self.is_for_scene, "Whole scene").changed() {
                    ui.ctx().request_repaint();
                }
            });
            ui.separator();
            let Some(solids) = self.solids.last() else { return };
            ui.vertical(|ui| {
                let is_whole = widgets::all_clear_possible(ui, &workspace.scene, solids.nodes());
                let doubts = solids.doubts.iter().map(|doubt| &doubt.diagnostic);
                doubts.take(MOST_DOUBTS).for_each(|doubt| widgets::diagnostic(ui, "", doubt));
                match self.page {
                    AnalysisPage::Overlaps => self.overlaps.show(ui, workspace, is_whole),
                    AnalysisPage::Gaps => self.openings.show(ui, workspace, solids, is_whole),
                    AnalysisPage::Mass => self.mass.show(ui, workspace),
                    AnalysisPage::Shotline => self.shotline.show(ui, workspace, solids),
                    AnalysisPage::Measures => self.measures.show(ui, workspace, solids),
                }
            });
        });
    }

    /// A click on the map lists that cell's shotline in the Analysis pane.
    pub fn show_thickness(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(solids) = self.solids.last().filter(|solids| solids.nodes().next().is_some())
        else {
            return widgets::advice(ui, ADVICE);
        };
        widgets::all_clear_possible(ui, &workspace.scene, solids.nodes());
        if let Some(ray) = self.thickness.show(ui, workspace, solids, self.shotline.ray) {
            self.shotline.ray = Some(ray);
            self.open(workspace, AnalysisPage::Shotline);
        }
    }

    pub fn draw(&mut self, overlay: &mut Overlay, workspace: &mut Workspace) {
        if self.solids.last().is_some_and(|solids| self.shotline.draw(overlay, solids)) {
            self.open(workspace, AnalysisPage::Shotline);
            workspace.say("The shotline is end-on; turn the view to see it");
        }
        match self.page {
            _ if !workspace.is_shown(Pane::Analysis) => {}
            AnalysisPage::Overlaps => self.overlaps.draw(overlay, workspace),
            AnalysisPage::Gaps => self.openings.draw(overlay, workspace),
            AnalysisPage::Mass => self.mass.draw(overlay, workspace),
            AnalysisPage::Shotline | AnalysisPage::Measures => {}
        }
    }
}

//! What the simulation found.

use egui::{Button, Ui};

use super::Machining;
use crate::scene::NodeId;
use crate::scene::machining::Finding;
use crate::text::{Decimal, Position};
use crate::toolpath::Moment;
use crate::ui::icons::Icon;
use crate::ui::theme::Colours;
use crate::ui::widgets::{self, capitalised};
use crate::ui::workspace::Workspace;

const ROW_HEIGHT: f32 = 20.0;

impl Machining {
    pub(super) fn report(&mut self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId) {
        let Some(simulation) = workspace.scene.simulation(id) else { return };
        if let Some(failure) = simulation.failure() {
            widgets::diagnostic(ui, "", &failure);
            if ui.button("Try again").clicked() {
                workspace.run(move |app| app.scene_mut().invalidate(id));
            }
            return;
        }
        let warnings = simulation.prepared().into_iter().flat_map(|prepared| &prepared.warnings);
        warnings.for_each(|warning| widgets::diagnostic(ui, "", warning));
        let Some(checked) = simulation.checked().cloned() else {
            ui.weak("Checking…");
            return;
        };
        checked.doubts.iter().for_each(|doubt| widgets::diagnostic(ui, "", doubt));
        let unchecked = simulation.prepared().and_then(|prepared| prepared.unchecked_text());
        let (verdict, findings) = (&checked.verdict, &checked.findings);
        let unit = workspace
            .scene
            .node_unit(id)
            .map(|unit| format!(" {}³", unit.symbol()))
            .unwrap_or_default();
        let volume = |volume: f64| format!("{}{unit}", Decimal::significant(volume, 4));
        widgets::form(ui, "verdict", |ui| {
            widgets::fact(ui, "Removed", volume(verdict.removed_volume));
            verdict
                .leftover_volume
                .into_iter()
                .for_each(|leftover| widgets::fact(ui, "Left over", volume(leftover)));
        });
        let is_whole =
            widgets::all_clear_possible(ui, &workspace.scene, workspace.scene.simulated_nodes(id));
        if findings.is_empty() && is_whole && !verdict.is_coarse {
            let gouges = if verdict.leftover_volume.is_some() { "No gouges, and no" } else { "No" };
            let collisions = if unchecked.is_none() { " No collisions." } else { "" };
            ui.label(format!("{gouges} rapids through the stock.{collisions}"));
        }
        let Some(player) = self.players.get_mut(&id) else { return };
        let list = egui::ScrollArea::vertical()
            .id_salt("findings")
            .max_height(6.0 * ROW_HEIGHT)
            .auto_shrink([false, true]);
        list.show_rows(ui, ROW_HEIGHT, findings.len(), |ui, rows| {
            for finding in &findings[rows] {
                if finding_row(ui, finding, player.moment.index == finding.index) {
                    player.seek(Moment::end_of(finding.index));
                    workspace.reveal(id, Position::new(finding.line, 0));
                }
            }
        });
        if let Some(text) = unchecked {
            ui.weak(format!("Not checked: {text}."));
        }
    }
}

/// Says whether it was clicked.
fn finding_row(ui: &mut Ui, Finding { line, diagnostic, .. }: &Finding, is_here: bool) -> bool {
    let text = format!("Line {}: {}", line + 1, diagnostic.message);
    let help = capitalised(diagnostic.help.as_deref().unwrap_or_default());
    let row = ui.horizontal(|ui| {
        let severity = diagnostic.severity;
        Icon::Severity(severity).label(ui, Colours::of(ui.visuals()).severity(severity));
        ui.add(Button::selectable(is_here, text).truncate()).on_hover_text(help)
    });
    row.inner.clicked()
}

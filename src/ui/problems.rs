//! The problem list: every diagnostic in the scene, the worst first.

use egui::{RichText, Ui};

use super::icons::Icon;
use super::layout::Pane;
use super::theme::Colours;
use super::widgets::{self, sentence};
use super::workspace::Workspace;
use crate::scene::{Edit, Item, NodeId, Scene};
use crate::text::{Diagnostic, Severity};

/// The rows are wrapped text of uneven height, so they are shown a page at a time.
const PAGE: usize = 100;

/// The state of the pane.
#[derive(Default)]
pub struct Problems {
    rows: Vec<(NodeId, Diagnostic)>,
    made_of: Option<u64>,
    more_pages: usize,
}

impl Problems {
    pub fn update(&mut self, scene: &Scene) {
        if self.made_of.replace(scene.appearance()) != Some(scene.appearance()) {
            self.rows = scene
                .graph()
                .nodes()
                .flat_map(|(id, _)| {
                    let found =
                        scene.derive_failure(id).into_iter().chain(scene.diagnostics(id).cloned());
                    found.map(move |found| (id, found))
                })
                .collect();
            self.rows
                .sort_by_key(|(id, found)| (std::cmp::Reverse(found.severity), *id, found.span));
        }
    }

    /// The errors and warnings.
    pub fn count(&self) -> usize {
        self.rows.partition_point(|(_, found)| found.severity > Severity::Note)
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        if self.rows.is_empty() {
            return widgets::advice(ui, "No problems. Mistakes are listed here as you type.");
        }
        egui::ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let shown = PAGE * (1 + self.more_pages);
            for (index, (id, diagnostic)) in self.rows.iter().take(shown).enumerate() {
                ui.push_id(index, |ui| row(ui, workspace, *id, diagnostic));
            }
            if self.rows.len() > shown
                && ui
                    .button(format!("Show more of the other {}", self.rows.len() - shown))
                    .clicked()
            {
                self.more_pages += 1;
            }
        });
    }
}

fn row(ui: &mut Ui, workspace: &mut Workspace, id: NodeId, diagnostic: &Diagnostic) {
    let Some(node) = workspace.scene.node(id) else { return };
    let place = diagnostic
        .span
        .map_or(node.name.clone(), |span| format!("{}:{}", node.name, span.start.line + 1));
    let in_text = diagnostic.span.filter(|_| node.source.text().is_some());
    ui.spacing_mut().interact_size.y = 16.0;
    ui.horizontal_top(|ui| {
        Icon::Severity(diagnostic.severity)
            .label(ui, Colours::of(ui.visuals()).severity(diagnostic.severity));
        ui.horizontal_wrapped(|ui| {
            let link = ui.link(place);
            let message =
                ui.add(egui::Label::new(sentence(&diagnostic.message)).sense(egui::Sense::CLICK));
            if let Some(help) = &diagnostic.help {
                ui.label(RichText::new(sentence(help)).weak());
            }
            match in_text {
                _ if !link.clicked() && !message.clicked() => {}
                Some(span) => {
                    workspace.reveal(id, span.start);
                    workspace.text.choosing = Some((id, span.start.line));
                    workspace.show_pane(Pane::Editor);
                }
                None => workspace.select([Item::node(id)]),
            }
            // A fix names places in the text that it was worked out from, so it waits while that is out of date.
            if let Some(fix) = &diagnostic.fix
                && ui
                    .add_enabled(
                        workspace.scene.current(id).is_some(),
                        egui::Button::new(&fix.label).small(),
                    )
                    .clicked()
            {
                workspace.apply(&fix.label.to_lowercase(), [Edit::Text(id, fix.edits.clone())]);
            }
        });
    });
}

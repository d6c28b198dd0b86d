//! The dialog that makes a stack from nothing.

use std::sync::Arc;

use egui::DragValue;

use crate::contour::{SectionPlane, Stack};
use crate::math::Unit;
use crate::scene::contours::ContourSource;
use crate::scene::{Edit, Item, Node, Source};
use crate::ui::layout::{Pane, Preset};
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

const MOST_SECTIONS: u32 = 10_000;

pub struct NewStack {
    count: u32,
    spacing: f64,
    unit: Unit,
}

impl Default for NewStack {
    fn default() -> Self {
        Self { count: 20, spacing: 1.0, unit: Unit::Millimetre }
    }
}

impl NewStack {
    /// True once it has been answered.
    pub fn show(&mut self, workspace: &mut Workspace) -> bool {
        let mut answer = None;
        let escaped = widgets::dialog(&workspace.context, "New stack", |ui| {
            ui.weak("Level sections from z = 0 up. To trace over pictures, open them instead.");
            widgets::form(ui, "new stack", |ui| {
                widgets::row(ui, "Sections", |ui| {
                    ui.add(DragValue::new(&mut self.count).range(1..=MOST_SECTIONS))
                        .accessible_name("Number of sections")
                });
                widgets::row(ui, "Spacing", |ui| {
                    widgets::number(ui, "Spacing of the sections", &mut self.spacing, 0.01);
                    widgets::choice(
                        ui,
                        "Unit of the stack",
                        &mut self.unit,
                        Unit::ALL,
                        Unit::symbol,
                    );
                });
            });
            answer = widgets::choices(
                ui,
                &[("Cancel", false, true), ("Create", true, self.spacing > 0.0)],
            );
        });
        if answer == Some(true) {
            let sections = (0..self.count)
                .map(|section| SectionPlane::level(f64::from(section) * self.spacing));
            let stack = Stack {
                spacing: Some(self.spacing),
                ..Stack::on_sections(sections, Some(self.unit))
            };
            let (id, source) = (
                workspace.scene.unused_id(),
                Source::Contours(Arc::new(ContourSource::new(stack))),
            );
            workspace.apply("new stack", [Edit::Add(id, Box::new(Node::new("New stack", source)))]);
            workspace.select([Item::node(id)]);
            workspace.activate(id);
            workspace.run(|app| {
                app.layout.preset = Preset::Stitch;
                app.workspace.show_pane(Pane::Tracing);
            });
        }
        escaped || answer.is_some()
    }
}

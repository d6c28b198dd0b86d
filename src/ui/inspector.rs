//! The inspector: what is selected, with the sections that each tool adds.

use egui::Ui;
use glam::{DMat3, DVec3};

use super::Tools;
use super::selecting;
use super::widgets;
use super::workspace::Workspace;
use crate::math::Unit;
use crate::scene::{Edit, Family, Item, Node, NodeId, Rgb, UpAxis, palette};
use crate::text::counted;

/// The state of the pane.
#[derive(Default)]
pub struct Inspector {
    /// A node's new name, while it is being typed.
    renaming: Option<(NodeId, String)>,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace, tools: &mut Tools) {
        egui::ScrollArea::both().auto_shrink(false).show(ui, |ui| {
            let top = ui.cursor().top();
            if workspace.view.measured.is_some() {
                tools.drafting.tape.show(ui, workspace);
            }
            let primary = workspace.scene.selection.primary().cloned();
            if let Some(item) = &primary {
                heading(ui, workspace, item);
            }
            if let Some(Item { node: id, instance: None }) = primary
                && let Some(node) = workspace.scene.node(id).cloned()
            {
                widgets::form(ui, "node", |ui| {
                    self.name(ui, workspace, id, &node);
                    appearance(ui, workspace, id, &node);
                    placement(ui, workspace, id, &node);
                });
            }
            tools.all().for_each(|tool| tool.inspector(ui, workspace));
            if ui.cursor().top() == top {
                widgets::advice(
                    ui,
                    "Click a part in the viewport or the scene tree to inspect it.",
                );
            }
        });
    }

    fn name(&mut self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId, node: &Node) {
        let mut name = self
            .renaming
            .take()
            .filter(|(renamed, _)| *renamed == id)
            .map_or(node.name.clone(), |(_, name)| name);
        let field = widgets::row(ui, "Name", |ui| {
            ui.add(egui::TextEdit::singleline(&mut name).desired_width(150.0))
                .accessible_name("Name")
        });
        if field.has_focus() {
            self.renaming = Some((id, name));
        } else if field.lost_focus() && !ui.input(|input| input.key_pressed(egui::Key::Escape)) {
            workspace.apply("rename", [Edit::Rename(id, name)]);
        }
        if let Some(original) = workspace
            .scene
            .node(workspace.scene.original(id))
            .filter(|other| other.name != node.name)
        {
            widgets::fact(ui, "Instance of", &original.name);
        }
        if let Some(text) = node.source.text() {
            widgets::fact(ui, "Format", text.format.description());
            widgets::fact(ui, "Text", text.form.describe());
        }
    }
}

fn heading(ui: &mut Ui, workspace: &mut Workspace, item: &Item) {
    let count = workspace.scene.selection.items().len();
    if count > 1 {
        ui.weak(format!("One of {count} selected"));
    }
    let Some(name) = workspace.scene.item_name(item).filter(|_| item.instance.is_some()) else {
        return;
    };
    let mut parts = workspace.scene.parts_of(item);
    parts.retain(|placed| placed.has_surface());
    let (Some(first), Some(node)) = (parts.first(), workspace.scene.node(item.node)) else {
        return;
    };
    let old = node.part_colours.get(&first.part.id).copied();
    let row = ui.horizontal_wrapped(|ui| {
        ui.strong(workspace.scene.part(item).map_or(name, |part| part.short_name()))
            .on_hover_text(name);
        match workspace.scene.part(item) {
            Some(part) => {
                ui.label(&part.description);
                selecting::role_name(part.role).into_iter().for_each(|role| _ = ui.weak(role));
            }
            None => _ = ui.weak(counted(parts.len(), "part")),
        }
        colour_choice(ui, "Own colour", old, first.colour)
    });
    let new = row.inner;
    if new != old {
        let items = workspace.scene.selection.items().filter(|item| item.instance.is_some());
        let edits =
            workspace.scene.edit_parts(items, |node, parts| Edit::ColourParts(node, parts, new));
        workspace.apply("change colour", edits);
    }
}

/// A colour that may be left unset. `usual` is what it starts from.
fn colour_choice(ui: &mut Ui, label: &str, colour: Option<Rgb>, usual: Rgb) -> Option<Rgb> {
    let (mut is_set, mut rgb) = (colour.is_some(), colour.unwrap_or(usual));
    ui.checkbox(&mut is_set, label);
    if is_set {
        ui.color_edit_button_srgb(&mut rgb).accessible_name("Colour");
    }
    is_set.then_some(rgb)
}

fn appearance(ui: &mut Ui, workspace: &mut Workspace, id: NodeId, node: &Node) {
    let colour =
        widgets::row(ui, "Colour", |ui| colour_choice(ui, "One for all", node.colour, palette(0)));
    if colour != node.colour {
        workspace.apply("change colour", [Edit::Colour(id, colour)]);
    }
    let stated = workspace.scene.derived(id).and_then(|derived| derived.unit);
    let label = |unit: Option<Unit>| match (unit, stated) {
        (Some(unit), _) => unit.symbol().to_owned(),
        (None, Some(stated)) => format!("{}, as stated", stated.symbol()),
        (None, None) => "not stated".to_owned(),
    };
    let mut unit = node.unit;
    if widgets::row(ui, "Unit", |ui| {
        widgets::choice(ui, "Unit", &mut unit, [None].into_iter().chain(Unit::ALL.map(Some)), label)
    }) {
        workspace.apply("change unit", [Edit::Unit(id, unit)]);
    }
}

fn placement(ui: &mut Ui, workspace: &mut Workspace, id: NodeId, node: &Node) {
    let (graph, mut parent, mut placement) = (workspace.scene.graph(), node.parent, node.placement);
    let parents = graph
        .nodes()
        .map(|(other, _)| other)
        .filter(|&other| !graph.is_within(other, id))
        .map(Some);
    let name = |parent: Option<NodeId>| {
        parent
            .and_then(|parent| graph.node(parent))
            .map_or("the world", |node| &node.name)
            .to_owned()
    };
    if widgets::row(ui, "Part of", |ui| {
        widgets::choice(ui, "Part of", &mut parent, [None].into_iter().chain(parents), name)
    }) {
        workspace
            .apply(if parent.is_some() { "attach" } else { "detach" }, [Edit::Attach(id, parent)]);
    }
    let own_length = workspace.scene.to_world(id).matrix3.x_axis.length() / placement.scale;
    let speed = workspace.view.camera.reach / own_length / 200.0;
    widgets::row(ui, "Position", |ui| {
        widgets::vector(ui, "Position", &mut placement.translation, speed)
    });
    widgets::row(ui, "Rotation", |ui| widgets::vector(ui, "Rotation", &mut placement.degrees, 1.0));
    if node.source.family() == Some(Family::Mesh) {
        widgets::row(ui, "File's up", |ui| {
            for (up, name) in [(UpAxis::X, "X"), (UpAxis::Y, "Y"), (UpAxis::Z, "Z")] {
                ui.selectable_value(&mut placement.degrees, node.upright(up).degrees, name)
                    .on_hover_text("Turn the mesh so that this axis of its file points up");
            }
        });
    }
    widgets::row(ui, "Scale", |ui| {
        widgets::number(ui, "Scale", &mut placement.scale, 0.005 * node.placement.scale)
    });
    let stretch = node.placement.stretch;
    let old = DVec3::new(stretch.x_axis.x, stretch.y_axis.y, stretch.z_axis.z);
    let mut factors = old;
    if widgets::row(ui, "Stretch", |ui| {
        let hint = "A factor along each of the node's own axes. A negative one mirrors it.";
        let scope = ui.scope(|ui| widgets::vector(ui, "Stretch", &mut factors, 0.005));
        scope.response.on_hover_text(hint);
        scope.inner
    }) {
        placement.stretch += DMat3::from_diagonal(factors - old);
    }
    if placement != node.placement {
        workspace.apply("place", [Edit::Place(id, placement)]);
    }
}

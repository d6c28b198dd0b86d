//! The inspector's sections for a region, and the form for a body's values.

use egui::Ui;
use glam::DVec3;

use super::Modeling;
use super::focus::{FocusedBody, selected_region};
use super::handles::HandleMode;
use crate::deck::{Deck, DeckRegion, ValueRole};
use crate::scene::NodeId;
use crate::text::Position;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

/// A longer list of bodies or values is better read in the editor.
pub(super) const MOST_SHOWN: usize = 60;

impl Modeling {
    pub(super) fn inspect(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let subject = self.focus.subject(&workspace.scene);
        if let Some((node, model, region)) = selected_region(&workspace.scene)
            .map(|(node, model, region)| (node, model.clone(), region))
        {
            let entry = subject
                .as_ref()
                .filter(|subject| subject.node == node)
                .map(|subject| subject.entry);
            self.region(ui, workspace, node, &model.deck, &model.deck.regions[region], entry);
        }
        let Some(subject) = subject else { return };
        ui.separator();
        ui.horizontal_wrapped(|ui| {
            ui.strong(format!("{} {}", subject.params.kind.name(), subject.name()));
            if subject.placement != glam::DAffine3::IDENTITY {
                ui.weak("the model of this copy");
            }
        });
        handle_modes(ui, &mut self.handles.mode);
        let scale = workspace.scene.to_world(subject.node).matrix3.x_axis.length();
        let mut changed = subject.clone();
        ui.add_enabled_ui(subject.is_editable(), |ui| {
            values(ui, &mut changed, workspace.view.camera.reach / scale / 300.0)
        });
        if (&changed.params, &changed.walls) != (&subject.params, &subject.walls) {
            self.focus.rewrite(workspace, "change body", changed);
        }
    }

    /// The region's codes, and its terms as buttons that choose a body.
    fn region(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        node: NodeId,
        deck: &Deck,
        region: &DeckRegion,
        entry: Option<usize>,
    ) {
        if let Some(ident) = &region.ident {
            let code = if region.is_air() {
                format!("air {}", ident.air)
            } else {
                format!("item {}", ident.item)
            };
            let material =
                ident.material.map(|material| format!(", material {material}")).unwrap_or_default();
            ui.weak(format!("Region {}, {code}{material}", region.number));
        }
        ui.horizontal_wrapped(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            let terms = region.groups.iter().enumerate().flat_map(|(rank, group)| {
                let terms = deck.written_terms(group).enumerate();
                terms.map(move |(place, term)| (rank > 0 && place == 0, term))
            });
            for (starts_group, (term, word)) in terms.take(MOST_SHOWN) {
                if starts_group {
                    ui.weak("OR");
                }
                let body = &deck.bodies[term.body];
                let button = egui::Button::new(&word).selected(Some(body.source) == entry);
                let name = format!("Body {word}");
                if ui
                    .add(button)
                    .accessible_name(&name)
                    .on_hover_text(format!("{} {}", body.params.kind.name(), body.comment))
                    .clicked()
                {
                    self.focus.choose(node, &deck.cards.bodies[body.source].name);
                    workspace.reveal(node, Position::new(body.line, 0));
                }
            }
            if region.terms().nth(MOST_SHOWN).is_some() {
                ui.weak("…");
            }
        });
    }
}

pub(super) fn handle_modes(ui: &mut Ui, chosen: &mut HandleMode) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        for (mode, name) in [
            (HandleMode::Move, "Move"),
            (HandleMode::Rotate, "Rotate"),
            (HandleMode::Resize, "Resize"),
        ] {
            ui.selectable_value(chosen, mode, name)
                .on_hover_text("Which handles the viewport shows");
        }
    });
}

/// The field for the value or the three that `values` starts with. A vector has a line to itself, since the inspector
/// is narrow.
pub(super) fn value_field(
    ui: &mut Ui,
    name: &str,
    role: ValueRole,
    values: &mut [f64],
    speed: f64,
) {
    let name = &widgets::capitalised(name);
    match role {
        ValueRole::Count => _ = ui.weak(format!("{name}: {}", values[0])),
        ValueRole::Length | ValueRole::Number => {
            ui.horizontal(|ui| {
                let size = egui::vec2(112.0, ui.spacing().interact_size.y);
                ui.allocate_ui_with_layout(
                    size,
                    egui::Layout::left_to_right(egui::Align::Center),
                    |ui| {
                        ui.set_min_width(size.x);
                        ui.weak(name);
                    },
                );
                widgets::number(ui, name, &mut values[0], speed);
            });
        }
        ValueRole::Point | ValueRole::Vector | ValueRole::Direction => {
            let mut vector = DVec3::from_slice(values);
            let speed = if role == ValueRole::Direction { 0.01 } else { speed };
            ui.weak(name);
            ui.horizontal(|ui| widgets::vector(ui, name, &mut vector, speed));
            vector.write_to_slice(values);
        }
    }
}

fn values(ui: &mut Ui, subject: &mut FocusedBody, speed: f64) {
    let parameters: Vec<_> = subject.params.named_values().take(MOST_SHOWN + 1).collect();
    for parameter in parameters.iter().take(MOST_SHOWN) {
        value_field(
            ui,
            &parameter.name(),
            parameter.role,
            &mut subject.params.values[parameter.start..],
            speed,
        );
    }
    if parameters.len() > MOST_SHOWN {
        ui.weak("The other values are on its cards.");
    }
    for (index, wall) in subject.walls.iter_mut().flatten().enumerate().take(MOST_SHOWN) {
        value_field(
            ui,
            &subject.params.kind.wall_name(index),
            ValueRole::Length,
            std::slice::from_mut(wall),
            0.2 * speed,
        );
    }
}

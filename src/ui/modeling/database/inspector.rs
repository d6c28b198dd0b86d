//! The inspector's sections for a database, an instance in it, and one of its objects.

use egui::Ui;
use glam::{DAffine3, DVec3};

use super::super::handles::HandleMode;
use super::super::inspector::{MOST_SHOWN, handle_modes, value_field};
use super::{DatabaseFocus, DatabaseSubject};
use crate::brlcad::{DatabaseObject, ObjectContent};
use crate::scene::{Item, NodeId};
use crate::text::counted;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

/// The most groups that are offered as a new place for an instance.
const MOST_GROUPS: usize = 1_000;

impl DatabaseFocus {
    pub fn inspect(&mut self, ui: &mut Ui, workspace: &mut Workspace, mode: &mut HandleMode) {
        if let Some(&Item { node, instance: None }) = workspace.scene.selection.primary() {
            tops(ui, workspace, workspace.scene.original(node));
        }
        let Some(subject) = self.subject(&workspace.scene) else { return };
        let scale = workspace.scene.to_world(subject.node).matrix3.x_axis.length();
        let (speed, mut changed) = (workspace.view.camera.reach / scale / 300.0, subject.clone());
        ui.add_enabled_ui(subject.is_editable(), |ui| {
            handle_modes(ui, mode);
            if !subject.occurrences.is_empty() {
                self.place(ui, workspace, &mut changed, speed);
            }
            if let Some(instance) = &mut changed.instance {
                self.object(ui, workspace, &subject, instance, speed);
            }
            if let Some(member) = &mut changed.member {
                ui.separator();
                ui.horizontal_wrapped(|ui| {
                    ui.strong(format!("{} {}", member.kind(), member.name));
                    if member.tree().is_none() && !subject.occurrences.is_empty() {
                        let hint = "The handles move this primitive's own values, wherever it is used, and not the instance.";
                        ui.checkbox(&mut self.moves_primitive, "Move this alone").on_hover_text(hint);
                    }
                });
                ui.push_id("member", |ui| self.object(ui, workspace, &subject, member, speed));
            }
        });
        if changed.moved != subject.moved {
            self.rewrite(workspace, "move instance", changed);
        } else if (&changed.instance, &changed.member) != (&subject.instance, &subject.member) {
            self.rewrite(workspace, "change object", changed);
        }
    }

    /// Where the selected instances are, and in which group.
    fn place(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        subject: &mut DatabaseSubject,
        speed: f64,
    ) {
        let (model, primary) = (subject.model.clone(), subject.occurrences[0]);
        let expanded = &model.expanded;
        if let Some(bounds) = Some(subject.bounds()).filter(|bounds| bounds.is_finite()) {
            let old = subject.moved.transform_point3(bounds.centre());
            let mut centre: DVec3 = old;
            ui.weak("Centre");
            if ui.horizontal(|ui| widgets::vector(ui, "Instance centre", &mut centre, speed)).inner
            {
                subject.moved = DAffine3::from_translation(centre - old) * subject.moved;
            }
        }
        let Some((mut group, _)) = expanded.occurrences[primary].parent else { return };
        let is_offered = |&index: &usize| {
            expanded.occurrences[index].solid.is_none()
                && !expanded.lineage(index).any(|above| above == primary)
        };
        let groups = (0..expanded.occurrences.len()).filter(is_offered).take(MOST_GROUPS);
        let is_chosen = ui.horizontal(|ui| {
            ui.weak("In group");
            widgets::choice(ui, "In group", &mut group, groups, |index| {
                // The list is narrow, so the group's own name comes first.
                let group = &expanded.occurrences[index];
                let place = group.parent.map(|(above, _)| format!(" in {}", expanded.path(above)));
                format!("{}{}", model.database()[group.object].name, place.unwrap_or_default())
            })
        });
        if is_chosen.inner {
            self.edit(workspace, "regroup", subject, |edit| {
                edit.regroup(&subject.occurrences, Some(group))
            });
        }
    }

    fn object(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        subject: &DatabaseSubject,
        object: &mut DatabaseObject,
        speed: f64,
    ) {
        if object.is_region() {
            codes(ui, object);
        }
        match &mut object.content {
            ObjectContent::Combination(tree) => {
                self.tree(ui, workspace, subject, &object.name, tree)
            }
            ObjectContent::Primitive(primitive) => {
                for ((_, label, role), start, time) in primitive.fields().take(MOST_SHOWN) {
                    let name = time.map_or(label.into(), |time| format!("{label} {}", time + 1));
                    value_field(ui, &name, role, &mut primitive.values[start..], speed);
                }
                if primitive.fields().nth(MOST_SHOWN).is_some() {
                    ui.weak("The other values are in the text.");
                }
            }
            ObjectContent::Bot(bot) => {
                _ = ui.weak(format!(
                    "{}, in the mode {}",
                    counted(bot.faces.len(), "triangle"),
                    bot.mode.name()
                ))
            }
            ObjectContent::UnreadRecord { .. } | ObjectContent::UnreadText { .. } => {
                ui.weak("This is not read, so the model lacks it. Saving keeps it.");
            }
            ObjectContent::Sketch(_) | ObjectContent::Array(..) => {}
        }
        if !object.attributes.is_empty() {
            egui::CollapsingHeader::new("Attributes").show_unindented(ui, |ui| {
                let attributes = object.attributes.iter().take(MOST_SHOWN);
                widgets::form(ui, "attributes", |ui| {
                    attributes.for_each(|(name, value)| widgets::fact(ui, name, value))
                });
            });
        }
    }
}

fn codes(ui: &mut Ui, region: &mut DatabaseObject) {
    let mut codes = region.codes();
    egui::Grid::new("codes").min_col_width(24.0).show(ui, |ui| {
        let rows = [
            [("Ident", &mut codes.ident), ("Air", &mut codes.air)],
            [("Material", &mut codes.material), ("LOS", &mut codes.los)],
        ];
        for row in rows {
            for (name, code) in row {
                ui.weak(name);
                ui.add(egui::DragValue::new(code).speed(0.1).update_while_editing(false))
                    .accessible_name(name);
            }
            ui.end_row();
        }
    });
    region.attributes.set_codes(codes);
}

/// A box for each top object. At least one stays ticked.
fn tops(ui: &mut Ui, workspace: &mut Workspace, node: NodeId) {
    let Some(model) = workspace.scene.database(node).cloned() else { return };
    let (database, expanded) = (model.database(), &model.expanded);
    if !database.title().is_empty() {
        ui.label(database.title());
    }
    widgets::section(ui, "Top objects", |ui| {
        let inner = expanded.tops.iter().filter(|id| !expanded.hierarchy.tops.contains(id));
        for &id in inner.chain(expanded.hierarchy.tops.iter().take(MOST_GROUPS)) {
            let (mut is_shown, name) = (expanded.tops.contains(&id), &database[id].name);
            let row = ui.horizontal(|ui| {
                let tick =
                    ui.add_enabled(expanded.tops != [id], egui::Checkbox::new(&mut is_shown, name));
                ui.weak(counted(expanded.hierarchy.size(id).regions, "region"));
                tick.changed()
            });
            if row.inner {
                let others = expanded.tops.iter().copied().filter(|&other| other != id);
                let names =
                    others.chain(is_shown.then_some(id)).map(|id| database[id].name.clone());
                workspace.apply(
                    "choose top objects",
                    workspace.scene.choose_tops(node, names.collect()),
                );
                workspace.view.fit_when_loaded();
            }
        }
    });
}

//! What the inspector shows of a picture node, and a stack's choice of pictures.

use egui::Ui;

use super::{commands, placing};
use crate::imaging::ImageFiles;
use crate::math::Unit;
use crate::scene::{Edit, Family, NodeId};
use crate::text::counted;
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

pub fn show(ui: &mut Ui, workspace: &mut Workspace) {
    let Some(id) = workspace.scene.selection.primary().map(|item| item.node) else { return };
    let has_pictures = workspace.active(Family::Images).is_some();
    match workspace.scene.node(id).and_then(|node| node.source.family()) {
        Some(Family::Images) => widgets::section(ui, "Pictures", |ui| {
            widgets::form(ui, "pictures", |ui| pictures(ui, workspace, id))
        }),
        Some(Family::Contours) if has_pictures => {
            widgets::form(ui, "traced on", |ui| choice_of_pictures(ui, workspace, id))
        }
        _ => {}
    }
}

fn choice_of_pictures(ui: &mut Ui, workspace: &mut Workspace, stack: NodeId) {
    let scene = &workspace.scene;
    let all =
        scene.graph().nodes().map(|node| node.0).filter(|&id| scene.image_source(id).is_some());
    let name =
        |id: Option<NodeId>| id.and_then(|id| scene.node(id)).map_or("none", |node| &node.name);
    let mut chosen = scene.pictures_of(stack);
    if widgets::row(ui, "Pictures", |ui| {
        widgets::choice(
            ui,
            "Pictures under the contours",
            &mut chosen,
            all.map(Some).chain([None]),
            name,
        )
    }) {
        workspace.apply("choose pictures", [Edit::Pictures(stack, chosen)]);
    }
}

fn pictures(ui: &mut Ui, workspace: &mut Workspace, id: NodeId) {
    let Some(source) = workspace.scene.image_source(id).cloned() else { return };
    if source.link.files != ImageFiles::Phantom {
        widgets::row(ui, "Folder", |ui| {
            if ui.button("Find…").accessible_name("Find the pictures").clicked() {
                commands::find(workspace, id);
            }
            ui.label(crate::files::name(&source.link.folder))
                .on_hover_text(source.link.folder.display().to_string());
        });
    }
    let Some(series) = workspace.scene.series(id).cloned() else { return };
    let (grid, count) = (&series.grids[0], series.grids.len());
    let unit = workspace.scene.node_unit(id).or(workspace.scene.unit()).map_or("", Unit::symbol);
    widgets::fact(
        ui,
        "Size",
        format!("{} × {}, {}", grid.size.x, grid.size.y, counted(count, "slice")),
    );
    if !placing::can_be_sized(&workspace.scene, id) {
        if source.camera().is_none() {
            widgets::fact(
                ui,
                "Pixel",
                format!("{} {unit}", grid.pixel_size().to_array().map(figure).join(" × ")),
            );
        }
        series.spacing().into_iter().for_each(|spacing| {
            widgets::fact(ui, "Spacing", format!("{} {unit}", figure(spacing)))
        });
        return;
    }
    let mut length = |label: &str, before: f64| {
        let mut value = before;
        widgets::row(ui, label, |ui| {
            (widgets::number(ui, label, &mut value, before / 300.0), ui.weak(unit))
        });
        Some(value).filter(|&value| value != before && value.is_normal() && value > 0.0)
    };
    let old_pixel = source.pixel_size.unwrap_or(1.0);
    let pixel = length("Pixel size", old_pixel);
    let spacing =
        (count > 1).then(|| length("Spacing", source.spacing.unwrap_or(old_pixel))).flatten();
    if pixel.or(spacing).is_some() {
        placing::set_size(workspace, id, pixel.map(|pixel| (pixel, None)), spacing);
    }
    if count > 1 {
        return;
    }
    widgets::row(ui, "Blueprint", |ui| {
        ui.menu_button("Stand behind the model", |ui| {
            for side in placing::SIDES {
                if ui.button(format!("{} view", side.name())).clicked() {
                    placing::behind_model(workspace, id, side);
                    workspace.view.look_from(side);
                }
            }
        })
    });
    let hint = "Use the numbered pictures beside this one as the sections of one series";
    if widgets::row(ui, "Sections", |ui| {
        ui.button("Add its neighbours").on_hover_text(hint).clicked()
    }) {
        match source.link.with_neighbours() {
            Some(link) => commands::relink(workspace, "add sections", id, link),
            None => {
                workspace.say("No other file of the folder has the same name with another number")
            }
        }
    }
}

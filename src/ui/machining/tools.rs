//! The Simulation pane's tool table: each tool's cutter, shank and holder.

use egui::Ui;

use super::{MOST_LISTED, edit_setup, report_in_file};
use crate::math::Unit;
use crate::scene::machining::{PathModel, Setup};
use crate::scene::{Input, NodeId};
use crate::text::{Decimal, Severity, counted};
use crate::toolpath::setup::{ToolEntry, ToolRow, read_tools};
use crate::toolpath::{Cutter, Totals, clock};
use crate::ui::documents::PathRequest;
use crate::ui::widgets::{self, form, row, section};
use crate::ui::workspace::Workspace;

/// Asks for the diameter of each tool that cuts and that nothing describes.
pub fn missing_tools(ui: &mut Ui, workspace: &mut Workspace, id: NodeId, model: &PathModel) {
    let tools = model.path.tools.iter().zip(&model.timeline.by_tool);
    let missing = tools.filter(|(tool, totals)| tool.cutter.is_none() && totals.cut_length > 0.0);
    let missing: Vec<_> = missing.map(|(tool, _)| tool).take(MOST_LISTED).collect();
    // A lathe's tools are judged by their cuts.
    if missing.is_empty() || model.path.turning.is_some() {
        return;
    }
    let unit = model.path.unit.unwrap_or(Unit::Inch);
    section(ui, "Missing tools", |ui| {
        ui.colored_label(ui.visuals().warn_fg_color, "Nothing says how large these are.");
        form(ui, "missing tools", |ui| {
            for tool in missing {
                let (number, name, mut diameter) = (tool.number.unwrap_or(0), tool.label(), 0.0);
                row(ui, &name, |ui| {
                    ui.label("Ø");
                    // It is typed and not dragged, since the row goes once it has a value.
                    widgets::number(ui, &format!("Diameter of {name}"), &mut diameter, 0.0);
                    ui.weak(unit.symbol());
                });
                if diameter > 0.0 {
                    edit_row(workspace, id, (number, unit), |row| row.diameter = Some(diameter));
                }
            }
        });
        if ui.button("Take them from a tool table…").clicked() {
            choose_table(workspace, id);
        }
    });
}

pub fn tool_list(
    ui: &mut Ui,
    workspace: &mut Workspace,
    id: NodeId,
    model: &PathModel,
    setup: &Setup,
) {
    let symbol = workspace.scene.node_unit(id).map_or("", Unit::symbol);
    let summary = |totals: Totals| {
        format!("{}, cuts {} {symbol}", clock(totals.seconds), Decimal(totals.cut_length, 1))
    };
    ui.label(format!("Cycle time {}", summary(model.timeline.total())));
    let tools = model.path.tools.iter().zip(&model.timeline.by_tool);
    for (index, (tool, totals)) in tools.enumerate().take(MOST_LISTED) {
        if model.path.turning.is_some() {
            super::turning::insert_rows(ui, workspace, id, model, index);
            ui.indent(index, |ui| ui.weak(summary(*totals)));
            continue;
        }
        let entry = setup.tool(&model.path, index as u32);
        let name = tool.number.map_or(String::new(), |number| format!("T{number} "));
        let doubt = if entry.is_stand_in { " (a guess)" } else { "" };
        let key = (tool.number.unwrap_or(0), model.path.unit.unwrap_or(Unit::Inch));
        let header = egui::CollapsingHeader::new(format!("{name}{}{doubt}", entry.cutter));
        header.id_salt(("tool", index)).show(ui, |ui| {
            form(ui, "cutter", |ui| {
                match cutter_rows(ui, &name, &entry.cutter) {
                    Some(Ok(cutter)) => edit_setup(workspace, id, "change a cutter", |setup| {
                        _ = setup.cutters.insert(key.0, cutter.values().into())
                    }),
                    Some(Err(reason)) => workspace.say(widgets::capitalised(&reason)),
                    None => {}
                }
                if let Some(changed) = mounting_rows(ui, &name, &entry, setup.row(key.0, key.1)) {
                    edit_row(workspace, id, key, |row| *row = changed);
                }
            });
            let listed = setup.row(key.0, key.1);
            let is_set = setup.cutters.contains_key(&key.0) || listed != listed.without_shape();
            if is_set && ui.button("Use the file's cutter").clicked() {
                edit_setup(workspace, id, "restore a cutter", |setup| {
                    setup.cutters.remove(&key.0);
                    setup.tools.entry(key.0).and_modify(|row| *row = row.without_shape());
                });
            }
        });
        ui.indent(index, |ui| ui.weak(summary(*totals)));
    }
    if let Some(more @ 1..) = model.path.tools.len().checked_sub(MOST_LISTED) {
        ui.weak(format!("{more} more are not listed."));
    }
    if ui.button("Load a tool table…").clicked() {
        choose_table(workspace, id);
    }
}

pub fn choose_table(workspace: &mut Workspace, id: NodeId) {
    workspace.ask_path(PathRequest::open("Choose a tool table"), move |app, file| {
        let workspace = &mut app.workspace;
        let (tools, found) = match Input::read(&file).and_then(|it| it.text().map(read_tools)) {
            Ok(read) => read,
            Err(error) => return workspace.report(error),
        };
        let worst = found.iter().rev().max_by_key(|one| one.severity).cloned();
        if worst.as_ref().is_none_or(|one| one.severity < Severity::Error) {
            edit_setup(workspace, id, "load a tool table", |setup| setup.load_tools(&tools));
            workspace.say(format!("Loaded {}", counted(tools.len(), "tool")));
        }
        if let Some(mut worst) = worst {
            if found.len() > 1 {
                worst.message += &format!(" (and {} more)", found.len() - 1);
            }
            report_in_file(workspace, &file, worst);
        }
    });
}

/// Changes the table's row for a tool number, in a path's unit.
pub fn edit_row(
    workspace: &mut Workspace,
    id: NodeId,
    (number, unit): (u32, Unit),
    change: impl FnOnce(&mut ToolRow),
) {
    let Some(mut row) = workspace.scene.setup(id).map(|setup| setup.row(number, unit)) else {
        return;
    };
    change(&mut row);
    match row.check() {
        Ok(row) => {
            edit_setup(workspace, id, "change a tool", |setup| _ = setup.tools.insert(number, row))
        }
        Err(reason) => workspace.say(widgets::capitalised(&reason)),
    }
}

fn drag_speed(cutter: &Cutter) -> f64 {
    cutter.profile().reach().max(0.1) / 50.0
}

/// The cutter that the fields now describe, if one was changed.
fn cutter_rows(ui: &mut Ui, tool: &str, cutter: &Cutter) -> Option<Result<Cutter, String>> {
    let mut values = [cutter.diameter, cutter.corner_radius, cutter.end_angle, cutter.side_angle];
    let (before, size) = (values, drag_speed(cutter));
    let fields =
        [("Diameter", size), ("Corner radius", size), ("End angle", 0.2), ("Side angle", 0.2)];
    for (value, (name, speed)) in values.iter_mut().zip(fields) {
        row(ui, name, |ui| widgets::number(ui, &format!("{tool}{name}"), value, speed));
    }
    let [diameter, radius, end, side] = values;
    // A ball stays a ball as its diameter changes.
    let radius = if before[1] > 0.0 && before[0] == 2.0 * radius { 0.5 * diameter } else { radius };
    (values != before).then(|| Cutter::tangent(diameter, radius, [end, side], cutter.height))
}

/// The row that the fields now describe, if one was changed. Zero stands for a length that is not known.
fn mounting_rows(ui: &mut Ui, tool: &str, entry: &ToolEntry, old: ToolRow) -> Option<ToolRow> {
    let (mut new, speed) = (old, 4.0 * drag_speed(&entry.cutter));
    let fields = [
        ("Flute length", &mut new.flute_length),
        ("Shank diameter", &mut new.shank_diameter),
        ("Stick-out", &mut new.stickout),
        ("Holder diameter", &mut new.holder_diameter),
        ("Holder length", &mut new.holder_length),
    ];
    for (name, length) in fields {
        let mut value = length.unwrap_or(0.0);
        row(ui, name, |ui| {
            if widgets::number(ui, &format!("{tool}{name}"), &mut value, speed).changed() {
                *length = Some(value).filter(|&value| value > 0.0);
            }
            if length.is_none() {
                ui.weak("not given");
            }
        });
    }
    (new != old).then_some(new)
}

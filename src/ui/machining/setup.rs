//! The Simulation pane's controls: stock, design part, cutters and post-processor.

use egui::{ComboBox, DragValue, Ui};

use super::stock::GRID;
use super::{Machining, edit_setup, export};
use crate::math::Aabb;
use crate::scene::export::ExportFormat;
use crate::scene::machining::{PostChoice, Setup, StockChoice};
use crate::scene::{Item, NodeId, Role, Scene};
use crate::text::Decimal;
use crate::text::limits::STOCK_GRID;
use crate::toolpath::post::SUPPLIED;
use crate::toolpath::stock::Job;
use crate::toolpath::{Cutter, Totals, clock};
use crate::ui::widgets::{self, form, row, section};
use crate::ui::workspace::Workspace;

/// A longer list would be no way to find a part. The Machine menu takes any part that is selected.
const MOST_LISTED: usize = 40;

impl Machining {
    pub(super) fn simulation_pane(&mut self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId) {
        let Some(setup) = workspace.scene.setup(id).cloned() else { return };
        ui.spacing_mut().combo_width = (ui.available_width() - 80.0).clamp(60.0, 220.0);
        section(ui, "Stock", |ui| self.stock_section(ui, workspace, id, &setup));
        if setup.stock.is_some() {
            section(ui, "Findings", |ui| self.report(ui, workspace, id));
        }
        section(ui, "Export", |ui| self.export_section(ui, workspace, id, &setup));
        // Last, since the list may be long.
        section(ui, "Tools", |ui| self.tools_section(ui, workspace, id, &setup));
    }

    /// Turns the simulation on or off. It opens on the finished work, which is what there is to check.
    pub(super) fn set_stock(
        &mut self,
        workspace: &mut Workspace,
        id: NodeId,
        stock: Option<StockChoice>,
    ) {
        let starts =
            stock.is_some() && workspace.scene.setup(id).is_some_and(|setup| setup.stock.is_none());
        if let Some(player) = self.player_mut().filter(|player| starts && player.time() == 0.0) {
            player.seek(player.end());
        }
        edit_setup(workspace, id, "choose the stock", |setup| setup.stock = stock);
    }

    /// A first part brings the colour map, which the path's lines would cover.
    pub(super) fn set_part(&mut self, workspace: &mut Workspace, id: NodeId, part: Option<Item>) {
        if workspace.scene.setup(id).is_some_and(|setup| setup.part.is_some() != part.is_some()) {
            self.hides_path = part.is_some();
        }
        edit_setup(workspace, id, "choose the design part", |setup| {
            setup.part = part;
            setup.stock.get_or_insert(StockChoice::Fitted);
        });
    }

    fn stock_section(&mut self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId, setup: &Setup) {
        let bounds = self.stock.frame().map(|frame| frame.prepared.job.blank.bounds());
        form(ui, "stock", |ui| {
            let mut stock = setup.stock.clone();
            row(ui, "Blank", |ui| stock_choice(ui, &workspace.scene, id, &mut stock));
            let shown = match stock {
                Some(StockChoice::Box { min, max }) => Some(Aabb::new(min, max)),
                Some(StockChoice::Fitted) => bounds,
                _ => None,
            };
            if let Some(Aabb { mut min, mut max }) = shown {
                let speed = min.distance(max).max(1e-3) / 500.0;
                let from = row(ui, "From", |ui| widgets::vector(ui, "Stock from", &mut min, speed));
                if row(ui, "To", |ui| widgets::vector(ui, "Stock to", &mut max, speed)) | from {
                    stock = Some(StockChoice::Box { min, max });
                }
            }
            self.set_stock(workspace, id, stock);
            if setup.stock.is_none() {
                return;
            }
            let Setup { mut part, mut grid, mut tolerance, .. } = setup.clone();
            row(ui, "Part", |ui| part_choice(ui, &workspace.scene, &mut part));
            self.set_part(workspace, id, part);
            if let Some(mut value) = workspace
                .scene
                .simulation(id)
                .and_then(|simulation| Some(simulation.plan()?.tolerance))
            {
                let speed = value / 50.0;
                if row(ui, "Tolerance", |ui| {
                    widgets::number(ui, "Gouge tolerance", &mut value, speed)
                })
                .changed()
                    && value > 0.0
                {
                    tolerance = Some(value);
                }
            }
            let mut columns = grid.unwrap_or(GRID);
            let field = DragValue::new(&mut columns)
                .range(Job::LEAST_GRID..=STOCK_GRID)
                .update_while_editing(false)
                .suffix(" columns");
            if row(ui, "Grid", |ui| ui.add(field).accessible_name("Columns along the stock"))
                .changed()
            {
                grid = Some(columns);
            }
            edit_setup(workspace, id, "change the simulation", |setup| {
                (setup.grid, setup.tolerance) = (grid, tolerance)
            });
        });
        if setup.stock.is_none() {
            ui.weak("Choose a blank to watch it being cut, and to have the path checked.");
            return;
        }
        ui.horizontal_wrapped(|ui| {
            ui.checkbox(&mut self.hides_path, "Hide the path");
            let mut is_mapped = !self.stock.is_plain;
            if setup.part.is_some() && ui.checkbox(&mut is_mapped, "Colour map").changed() {
                self.stock.is_plain = !is_mapped;
                ui.ctx().request_repaint();
            }
        });
    }

    fn tools_section(&self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId, setup: &Setup) {
        let Some(model) = self.player().map(|player| &player.model) else { return };
        let unit = workspace.scene.node_unit(id).map_or("", |unit| unit.symbol());
        let summary = |totals: Totals| {
            format!("{}, cuts {} {unit}", clock(totals.seconds), Decimal(totals.cut_length, 1))
        };
        ui.label(format!("Cycle time {}", summary(model.timeline.total())));
        for (index, (tool, totals)) in
            model.path.tools.iter().zip(&model.timeline.by_tool).enumerate().take(MOST_LISTED)
        {
            let (number, cutter) =
                (tool.number.unwrap_or(0), setup.cutter(&model.path, index as u32));
            let is_chosen = setup.cutters.contains_key(&number);
            let name = tool.number.map_or(String::new(), |number| format!("T{number} "));
            let doubt = if tool.cutter.is_none() && !is_chosen { " (a guess)" } else { "" };
            egui::CollapsingHeader::new(format!("{name}{cutter}{doubt}"))
                .id_salt(("tool", index))
                .show(ui, |ui| {
                    match cutter_form(ui, &name, &cutter) {
                        Some(Ok(cutter)) => edit_setup(workspace, id, "change a cutter", |setup| {
                            _ = setup.cutters.insert(number, cutter.values().into())
                        }),
                        Some(Err(reason)) => workspace.say(widgets::capitalised(&reason)),
                        None => {}
                    }
                    if is_chosen && ui.button("Use the file's cutter").clicked() {
                        edit_setup(workspace, id, "restore a cutter", |setup| {
                            _ = setup.cutters.remove(&number)
                        });
                    }
                });
            ui.indent(index, |ui| ui.weak(summary(*totals)));
        }
        if let Some(more @ 1..) = model.path.tools.len().checked_sub(MOST_LISTED) {
            ui.weak(format!("{more} more are not listed."));
        }
    }

    fn export_section(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        id: NodeId,
        setup: &Setup,
    ) {
        let name = |post: &PostChoice| post.read().map_or("Unreadable".into(), |post| post.name);
        let mut post = setup.post.clone();
        form(ui, "post", |ui| {
            row(ui, "Post", |ui| {
                let list = ComboBox::from_id_salt("post")
                    .selected_text(name(&post))
                    .truncate()
                    .show_ui(ui, |ui| {
                        for choice in SUPPLIED.map(|(name, _)| PostChoice::Supplied(name.into())) {
                            ui.selectable_value(&mut post, choice.clone(), name(&choice));
                        }
                        if ui.selectable_label(false, "From a RON file…").clicked() {
                            export::choose_post(workspace, id);
                        }
                    });
                list.response.accessible_name("Post-processor");
            });
        });
        edit_setup(workspace, id, "choose the post-processor", |setup| setup.post = post);
        ui.checkbox(&mut self.expand, "Write cycles as moves");
        ui.horizontal_wrapped(|ui| {
            for (label, listing) in [
                ("G-code…", ExportFormat::Gcode),
                ("CL…", ExportFormat::Cl),
                ("CSV…", ExportFormat::Locations),
            ] {
                if ui.button(label).clicked() {
                    self.export_path(workspace, listing);
                }
            }
            if ui.add_enabled(self.stock.frame().is_some(), egui::Button::new("Stock…")).clicked()
            {
                self.export_stock(workspace);
            }
        });
    }
}

fn stock_choice(ui: &mut Ui, scene: &Scene, id: NodeId, stock: &mut Option<StockChoice>) {
    let shown = match stock {
        None => "None".into(),
        Some(StockChoice::Fitted) => "Fitted box".into(),
        Some(StockChoice::Box { .. }) => "Box".into(),
        Some(StockChoice::Cylinder { .. }) => "Cylinder".into(),
        Some(StockChoice::Solid(solid)) => solid_name(scene, solid),
    };
    let list =
        ComboBox::from_id_salt(("blank", id)).selected_text(shown).truncate().show_ui(ui, |ui| {
            ui.selectable_value(stock, None, "None");
            ui.selectable_value(stock, Some(StockChoice::Fitted), "Fitted box");
            for solid in solids(scene) {
                let name = solid_name(scene, &solid);
                ui.selectable_value(stock, Some(StockChoice::Solid(solid)), name);
            }
        });
    list.response.accessible_name("Blank");
}

fn part_choice(ui: &mut Ui, scene: &Scene, part: &mut Option<Item>) {
    let shown = part.as_ref().map_or("None".into(), |solid| solid_name(scene, solid));
    let list =
        ComboBox::from_id_salt("design part").selected_text(shown).truncate().show_ui(ui, |ui| {
            ui.selectable_value(part, None, "None");
            let solids = solids(scene);
            if solids.is_empty() {
                ui.weak("Open a mesh, a deck or contours to check against.");
            }
            for solid in solids {
                let name = solid_name(scene, &solid);
                ui.selectable_value(part, Some(solid), name);
            }
        });
    list.response.accessible_name("Design part");
}

/// Each node that has a solid, and its parts where it has a few. Of a node with many, those that are selected.
fn solids(scene: &Scene) -> Vec<Item> {
    let mut solids = Vec::new();
    for (node, _) in scene.graph().nodes() {
        let parts: Vec<_> = scene
            .node_parts(node)
            .filter(|placed| placed.part.role == Role::Solid)
            .map(|placed| placed.item())
            .collect();
        solids.extend((!parts.is_empty()).then_some(Item::node(node)));
        let listed = parts.iter().filter(|item| {
            parts.len() > 1 && (parts.len() <= MOST_LISTED || scene.selection.contains(item))
        });
        solids.extend(listed.take(MOST_LISTED).cloned());
    }
    solids
}

fn solid_name(scene: &Scene, item: &Item) -> String {
    let [node, name] =
        [&Item::node(item.node), item].map(|item| scene.item_name(item).unwrap_or("Removed"));
    if item.instance.is_some() { format!("{node}: {name}") } else { node.into() }
}

/// The cutter that the fields now describe, if one was changed.
fn cutter_form(ui: &mut Ui, tool: &str, cutter: &Cutter) -> Option<Result<Cutter, String>> {
    let mut values =
        [cutter.diameter, cutter.corner_radius, cutter.end_angle, cutter.side_angle, cutter.height];
    let (before, size) = (values, cutter.profile().reach().max(0.1) / 50.0);
    form(ui, "cutter", |ui| {
        let fields = [
            ("Diameter", size),
            ("Corner radius", size),
            ("End angle", 0.2),
            ("Side angle", 0.2),
            ("Height", size),
        ];
        for (value, (name, speed)) in values.iter_mut().zip(fields) {
            row(ui, name, |ui| widgets::number(ui, &format!("{tool}{name}"), value, speed));
        }
    });
    let [diameter, radius, end, side, height] = values;
    // A ball stays a ball as its diameter changes.
    let radius = if before[1] > 0.0 && before[0] == 2.0 * radius { 0.5 * diameter } else { radius };
    (values != before).then(|| Cutter::tangent(diameter, radius, [end, side], height))
}

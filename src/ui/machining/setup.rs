//! The Simulation pane: its sections, and the controls for the stock and the post-processor.

use egui::{ComboBox, DragValue, Ui};
use glam::DVec3;

use super::stock::GRID;
use super::workpiece::WorkpieceForm;
use super::{Machining, edit_setup, export, machine, tools};
use crate::math::Aabb;
use crate::scene::export::ExportFormat;
use crate::scene::machining::{PathModel, PostChoice, Setup, StockChoice, Workpiece};
use crate::scene::{Format, Item, NodeId};
use crate::text::limits::STOCK_GRID;
use crate::toolpath::post::SUPPLIED;
use crate::toolpath::stock::SimulationJob;
use crate::toolpath::turning::fitted_bar;
use crate::ui::widgets::{self, form, row, section};
use crate::ui::workspace::Workspace;

/// The side of a stock that is to be typed over, where nothing suggests another.
const FIRST_STOCK_MILLIMETRES: f64 = 100.0;

impl Machining {
    pub(super) fn simulation_pane(&mut self, ui: &mut Ui, workspace: &mut Workspace, id: NodeId) {
        let Some(setup) = &workspace.scene.setup(id).cloned() else { return };
        let Some(model) = &self.player().map(|player| player.model.clone()) else { return };
        ui.spacing_mut().combo_width = (ui.available_width() - 80.0).clamp(60.0, 220.0);
        tools::missing_tools(ui, workspace, id, model);
        section(ui, "Stock", |ui| self.stock_section(ui, workspace, id, model, setup));
        if setup.stock.is_some() {
            section(ui, "Findings", |ui| self.report(ui, workspace, id));
        }
        section(ui, "Export", |ui| self.export_section(ui, workspace, id, setup));
        section(ui, "Tools", |ui| tools::tool_list(ui, workspace, id, model, setup));
        if workspace.scene.text(id).is_some_and(|text| text.format == Format::Gcode) {
            section(ui, "Work offsets", |ui| {
                machine::offsets_form(ui, workspace, id, model, setup)
            });
        }
        section(ui, "Machine tool", |ui| machine::machine_form(ui, workspace, id, setup));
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
        let stock = self.default_stock();
        edit_setup(workspace, id, "choose the design part", |setup| {
            setup.part = part;
            setup.stock.get_or_insert(stock);
        });
    }

    pub(super) fn default_stock(&self) -> StockChoice {
        self.player().map_or(StockChoice::Fitted, |player| player.model.default_stock())
    }

    fn stock_section(
        &mut self,
        ui: &mut Ui,
        workspace: &mut Workspace,
        id: NodeId,
        model: &PathModel,
        setup: &Setup,
    ) {
        let side = model.path.millimetres(FIRST_STOCK_MILLIMETRES);
        let bounds = self.stock.frame().map(|frame| frame.prepared.job.blank.bounds());
        let bounds =
            bounds.or_else(|| model.path.turning.as_ref().map(|_| fitted_bar(&model.path, None)));
        let bounds = bounds.filter(|bounds| bounds.is_finite());
        let bounds = bounds.or(model.stated_stock.map(|stock| stock.bounds));
        let bounds = bounds.unwrap_or(Aabb::new(-side * DVec3::Z, DVec3::new(side, side, 0.0)));
        let stated = model.stated_stock.map(|_| model.default_stock());
        form(ui, "stock", |ui| {
            let Setup { stock, part, fixtures, mut grid, mut tolerance, .. } = setup.clone();
            let (mut piece, scene) = (Workpiece { stock, part, fixtures }, &*workspace.scene);
            WorkpieceForm { scene, prefix: "", bounds, stated: stated.clone() }
                .show(ui, &mut piece);
            self.set_stock(workspace, id, piece.stock);
            if setup.stock.is_none() {
                return;
            }
            if piece.part != setup.part {
                self.set_part(workspace, id, piece.part);
            }
            edit_setup(workspace, id, "choose the fixtures", |it| it.fixtures = piece.fixtures);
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
            let (mut columns, has_grid) = (grid.unwrap_or(GRID), model.path.turning.is_none());
            let field = DragValue::new(&mut columns)
                .range(SimulationJob::LEAST_GRID..=STOCK_GRID)
                .update_while_editing(false)
                .suffix(" columns");
            if has_grid
                && row(ui, "Grid", |ui| ui.add(field).accessible_name("Columns along the stock"))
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
        if setup.stock == stated && model.stated_stock.is_some_and(|it| it.is_placed_by_cuts) {
            ui.weak("The program gives only the stock's size, so check where it stands.");
        }
        for &(offset, _) in model.work_offsets.iter().skip(1) {
            let (prefix, stated) = (&format!("{offset} "), stated.clone());
            let mut piece = setup.further.get(&offset).cloned().unwrap_or_default();
            ui.label(format!("In {offset}"));
            let rows = WorkpieceForm { scene: &workspace.scene, prefix, bounds, stated };
            form(ui, prefix, |ui| rows.show(ui, &mut piece));
            edit_setup(workspace, id, "change a work offset's stock", |setup| {
                setup.further.insert(offset, piece);
                setup.further.retain(|_, piece| *piece != Workpiece::default());
            });
        }
        ui.horizontal_wrapped(|ui| {
            ui.checkbox(&mut self.hides_path, "Hide the path");
            if model.path.turning.is_some()
                && ui.checkbox(&mut self.stock.is_open, "Cut open").changed()
            {
                ui.ctx().request_repaint();
            }
            let mut is_mapped = !self.stock.is_plain;
            if setup.part.is_some() && ui.checkbox(&mut is_mapped, "Colour map").changed() {
                self.stock.is_plain = !is_mapped;
                ui.ctx().request_repaint();
            }
        });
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
        let mut is_tool_centre = setup.tool_centre_point;
        if self.player().is_some_and(|player| player.model.path.mounting().is_some()) {
            ui.checkbox(&mut is_tool_centre, "Tool-centre-point mode").on_hover_text(
                "Post the tool end under M428 or G43.4, and not the positions of the axes",
            );
        }
        edit_setup(workspace, id, "change the post", |it| it.tool_centre_point = is_tool_centre);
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

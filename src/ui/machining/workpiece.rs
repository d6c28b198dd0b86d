//! The controls for what stands in a work offset: its stock, design part and fixtures.

use egui::{ComboBox, Ui};

use super::MOST_LISTED;
use crate::math::Aabb;
use crate::scene::machining::{StockChoice, Workpiece};
use crate::scene::{Item, Role, Scene};
use crate::ui::widgets::{self, row};

/// A length changes by its own size in a drag of so many points.
const DRAG_POINTS: f64 = 500.0;

/// The rows of a form for one workpiece.
pub struct WorkpieceForm<'a> {
    pub scene: &'a Scene,
    /// What the names of the controls start with, such as "G55 ".
    pub prefix: &'a str,
    /// The box round the stock as it is now, or else round the cuts.
    pub bounds: Aabb,
    /// The stock that the program's comments describe.
    pub stated: Option<StockChoice>,
}

impl WorkpieceForm<'_> {
    pub fn show(&self, ui: &mut Ui, piece: &mut Workpiece) {
        row(ui, "Blank", |ui| self.stock_choice(ui, &mut piece.stock));
        let Some(stock) = &mut piece.stock else { return };
        self.measures(ui, stock);
        row(ui, "Part", |ui| self.part_choice(ui, &mut piece.part));
        row(ui, "Fixtures", |ui| self.fixture_choice(ui, &mut piece.fixtures));
        piece.fixtures.retain(|fixture| {
            let name = solid_name(self.scene, fixture);
            !row(ui, "", |ui| {
                let button = ui.small_button("×").on_hover_text("Take it away");
                let button = button.accessible_name(format!("{}Take away {name}", self.prefix));
                ui.add(egui::Label::new(name).truncate());
                button.clicked()
            })
        });
    }

    fn list(&self, ui: &mut Ui, name: &str, shown: String, entries: impl FnOnce(&mut Ui)) {
        let name = format!("{}{name}", self.prefix);
        let list =
            ComboBox::from_id_salt(&name).selected_text(shown).truncate().show_ui(ui, entries);
        list.response.accessible_name(&name);
    }

    fn stock_choice(&self, ui: &mut Ui, stock: &mut Option<StockChoice>) {
        let shown = match &*stock {
            None => "None".into(),
            stated if *stated == self.stated => "From the program".into(),
            Some(StockChoice::Fitted) => "Fitted box".into(),
            Some(StockChoice::Box { .. }) => "Box".into(),
            Some(StockChoice::Cylinder { .. }) => "Cylinder".into(),
            Some(StockChoice::Solid(solid)) => solid_name(self.scene, solid),
        };
        self.list(ui, "Blank", shown, |ui| {
            ui.selectable_value(stock, None, "None");
            if self.stated.is_some() {
                ui.selectable_value(stock, self.stated.clone(), "From the program");
            }
            ui.selectable_value(stock, Some(StockChoice::Fitted), "Fitted box");
            let Aabb { min, max } = self.bounds;
            ui.selectable_value(stock, Some(StockChoice::Box { min, max }), "Box");
            let [from, to] = [min.z, max.z].map(|z| min.midpoint(max).with_z(z));
            let diameter = (max - min).truncate().max_element();
            ui.selectable_value(
                stock,
                Some(StockChoice::Cylinder { from, to, diameter }),
                "Cylinder",
            );
            for solid in solids(self.scene) {
                let name = solid_name(self.scene, &solid);
                ui.selectable_value(stock, Some(StockChoice::Solid(solid)), name);
            }
        });
    }

    fn measures(&self, ui: &mut Ui, stock: &mut StockChoice) {
        let (speed, prefix) = (self.bounds.diagonal() / DRAG_POINTS, self.prefix);
        let ends = |ui: &mut Ui, from, to| {
            row(ui, "From", |ui| widgets::vector(ui, &format!("{prefix}Stock from"), from, speed))
                | row(ui, "To", |ui| widgets::vector(ui, &format!("{prefix}Stock to"), to, speed))
        };
        let Aabb { mut min, mut max } = self.bounds;
        match stock {
            StockChoice::Fitted if prefix.is_empty() => {
                if ends(ui, &mut min, &mut max) {
                    *stock = StockChoice::Box { min, max };
                }
            }
            StockChoice::Box { min, max } => _ = ends(ui, min, max),
            StockChoice::Cylinder { from, to, diameter } => {
                ends(ui, from, to);
                let name = format!("{prefix}Stock diameter");
                row(ui, "Diameter", |ui| widgets::number(ui, &name, diameter, speed));
            }
            StockChoice::Fitted | StockChoice::Solid(_) => {}
        }
    }

    fn part_choice(&self, ui: &mut Ui, part: &mut Option<Item>) {
        let shown = part.as_ref().map_or("None".into(), |solid| solid_name(self.scene, solid));
        self.list(ui, "Design part", shown, |ui| {
            ui.selectable_value(part, None, "None");
            let solids = solids(self.scene);
            if solids.is_empty() {
                ui.weak("Open a mesh, a deck or contours to check against.");
            }
            for solid in solids {
                let name = solid_name(self.scene, &solid);
                ui.selectable_value(part, Some(solid), name);
            }
        });
    }

    fn fixture_choice(&self, ui: &mut Ui, fixtures: &mut Vec<Item>) {
        self.list(ui, "Add a fixture", "Add…".into(), |ui| {
            let mut others = solids(self.scene);
            others.retain(|solid| !fixtures.contains(solid));
            if others.is_empty() {
                ui.weak("Open a mesh or a deck of the vice or the clamps.");
            }
            for solid in others {
                if ui.selectable_label(false, solid_name(self.scene, &solid)).clicked() {
                    fixtures.push(solid);
                }
            }
        });
    }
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

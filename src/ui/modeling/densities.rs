//! The density table, as a form.

use std::sync::Arc;

use egui::{ScrollArea, Ui, vec2};

use super::mass::MassSheet;
use crate::scene::{Edit, Input, NodeId, Solids};
use crate::solid::{DensityTable, Substance};
use crate::text::{Decimal, Severity, counted};
use crate::ui::documents::PathRequest;
use crate::ui::widgets::{self, figure};
use crate::ui::workspace::Workspace;

/// Usual values, in g/cm³.
const SUBSTANCES: [(&str, f64); 10] = [
    ("Steel", 7.85),
    ("Cast iron", 7.2),
    ("Aluminium", 2.7),
    ("Titanium", 4.5),
    ("Copper", 8.96),
    ("Glass", 2.5),
    ("Rubber", 1.2),
    ("Water", 1.0),
    ("Diesel fuel", 0.84),
    ("Wood", 0.65),
];

/// A row for each material in use. With several sources, a density that is typed goes to them all.
pub fn density_table(
    ui: &mut Ui,
    workspace: &mut Workspace,
    solids: &Solids,
    weighed: &MassSheet,
    typed: &mut Option<(i64, String)>,
) {
    ui.horizontal(|ui| {
        ui.label("Densities in g/cm³");
        if ui.button("From a file…").clicked() {
            choose_table(workspace, solids.nodes().collect());
        }
        let is_given = |id: &NodeId| {
            workspace
                .scene
                .node(workspace.scene.original(*id))
                .is_some_and(|node| node.densities.is_some())
        };
        let given: Vec<_> = solids.nodes().filter(is_given).collect();
        let reset = ui.add_enabled(!given.is_empty(), egui::Button::new("Reset"));
        if reset.on_hover_text("Goes back to the database's own table, if it has one.").clicked() {
            workspace
                .apply("reset densities", given.into_iter().map(|id| Edit::Densities(id, None)));
        }
    });
    let mut change = None;
    ScrollArea::vertical().id_salt("densities").auto_shrink(false).show(ui, |ui| {
        egui::Grid::new("densities").spacing([6.0, 2.0]).show(ui, |ui| {
            for (&material, &(count, mass)) in &weighed.weighing.materials {
                let known = weighed.tables.values().find_map(|table| table.0.get(&material));
                ui.label(format!("Material {material}")).on_hover_text(counted(count, "region"));
                change = substance(ui, material, known, typed)
                    .map(|substance| (material, substance))
                    .or(change.take());
                match known {
                    Some(_) => ui.weak(format!("{} kg", Decimal::significant(mass, 4))),
                    None => ui.colored_label(ui.visuals().error_fg_color, "no density"),
                };
                ui.end_row();
            }
        })
    });
    if let Some((material, substance)) = change {
        let edit = |id: NodeId| {
            let mut table =
                DensityTable::read(&workspace.scene.densities(id).unwrap_or_default()).0;
            table.0.insert(material, substance.clone());
            Edit::Densities(id, Some(table.to_string().into()))
        };
        let edits: Vec<_> = solids.nodes().map(edit).collect();
        workspace.apply("set a density", edits);
    }
}

/// A field for a density, which unlike a number may be empty, and a list of usual ones. Returns any change.
fn substance(
    ui: &mut Ui,
    material: i64,
    known: Option<&Substance>,
    typed: &mut Option<(i64, String)>,
) -> Option<Substance> {
    let stored = known.map(|known| figure(known.density)).unwrap_or_default();
    let mut text = typed
        .as_ref()
        .filter(|typed| typed.0 == material)
        .map_or(stored.clone(), |typed| typed.1.clone());
    let field =
        ui.add_sized([56.0, ui.spacing().interact_size.y], egui::TextEdit::singleline(&mut text));
    let field = field.accessible_name(format!("Density of material {material}"));
    let density =
        crate::text::parse_finite(text.trim()).filter(|&density| density >= 0.0 && text != stored);
    if field.has_focus() {
        *typed = Some((material, text));
    } else if field.lost_focus() {
        typed.take_if(|typed| typed.0 == material);
    }
    let name = known.map_or("", |known| known.name.as_str());
    let (mut usual, is_named) = (None, !["", Substance::UNNAMED].contains(&name));
    let label = |usual: Option<usize>| {
        usual.map_or(if is_named { name } else { "Choose…" }, |index| SUBSTANCES[index].0)
    };
    ui.allocate_ui(vec2(100.0, ui.spacing().interact_size.y), |ui| {
        widgets::choice(
            ui,
            &format!("Substance of material {material}"),
            &mut usual,
            (0..SUBSTANCES.len()).map(Some),
            label,
        )
    });
    let chosen = usual
        .map(|index| Substance { density: SUBSTANCES[index].1, name: SUBSTANCES[index].0.into() });
    chosen.or(density
        .filter(|_| field.lost_focus())
        .map(|density| Substance { density, name: name.into() }))
}

fn choose_table(workspace: &mut Workspace, nodes: Vec<NodeId>) {
    workspace.ask_path(PathRequest::open("Choose a density table"), move |app, file| {
        let text = match Input::read(&file).and_then(|input| input.text().map(Arc::<str>::from)) {
            Ok(text) => text,
            Err(error) => return app.workspace.report(error),
        };
        match DensityTable::read(&text)
            .1
            .into_iter()
            .find(|fault| fault.severity == Severity::Error)
        {
            Some(error) => app.workspace.report(error),
            None => app.workspace.apply(
                "read densities",
                nodes.into_iter().map(|id| Edit::Densities(id, Some(text.clone()))),
            ),
        }
    });
}

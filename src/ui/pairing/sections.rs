//! The controls for a stack's sections and gaps, and the measures of its structures.

use egui::Ui;

use super::subject::PairInView;
use crate::contour::{GapChoice, StitchSettings, StructureMeasures, trade_unit};
use crate::math::Unit;
use crate::scene::NodeId;
use crate::scene::contours;
use crate::scene::export::{ExportFormat, ExportSubject};
use crate::text::{Decimal, counted};
use crate::ui::widgets::{self, fact, row};
use crate::ui::workspace::Workspace;

/// The inspector's row for what empty sections mean.
pub fn bridging(ui: &mut Ui, settings: &mut StitchSettings) {
    let name = |bridge: Option<bool>| match bridge {
        None => "As in the file",
        Some(true) => "Bridge them",
        Some(false) => "Leave them open",
    };
    row(ui, "Empty slices", |ui| {
        widgets::choice(
            ui,
            "What empty slices mean",
            &mut settings.bridge,
            [None, Some(true), Some(false)],
            name,
        )
    });
}

/// The box that joins or parts the pair's levels, where sections lie between them or they are parted already.
pub fn bridge_one(ui: &mut Ui, subject: &PairInView, workspace: &mut Workspace) {
    let gap = subject.gap().sections;
    if gap.choice != GapChoice::Adjacent {
        let mut is_bridged = subject.pair_decisions().bridged.unwrap_or(!gap.choice.is_parted());
        let tick = ui.checkbox(&mut is_bridged, "Bridge");
        if tick.on_hover_text("Join these two levels across the gap between them").changed() {
            let label = if is_bridged { "bridge gap" } else { "open gap" };
            subject.decide_pair(workspace, label, |pair| pair.bridged = Some(is_bridged));
        }
    }
}

/// What to say of a pair that is left open.
pub fn open_gap(subject: &PairInView) -> Option<String> {
    let gap = subject.gap().sections;
    let across =
        if gap.empty > 0 { counted(gap.empty, "empty slice") } else { "a wide gap".into() };
    gap.choice
        .is_parted()
        .then(|| format!("Left open across {across}; Bridge joins the two levels"))
}

fn figure(value: f64) -> String {
    Decimal::significant(value, 5).to_string()
}

fn trade_symbol(unit: Option<Unit>, power: char) -> String {
    unit.map(|unit| format!(" {}{power}", trade_unit(unit).symbol())).unwrap_or_default()
}

/// The rows of the inspector for one structure.
pub fn measure_facts(ui: &mut Ui, measures: &StructureMeasures, unit: Option<Unit>) {
    let StructureMeasures { volume, slab_sum, area, .. } = measures.in_trade_unit(unit);
    let cubic = |value| figure(value) + &trade_symbol(unit, '³');
    fact(ui, "Volume", volume.map_or("open surface".into(), cubic));
    if let Some(sum) = slab_sum {
        row(ui, "Slab sum", |ui| ui.label(cubic(sum))).on_hover_text(
            "The area of each slice times its thickness, as planning systems report a volume",
        );
    }
    fact(ui, "Area", figure(area) + &trade_symbol(unit, '²'));
    fact(
        ui,
        "Extent",
        format!("{} {}", extent(measures), unit.map_or("", Unit::symbol)).trim_end(),
    );
}

fn extent(measures: &StructureMeasures) -> String {
    measures
        .extent
        .size()
        .to_array()
        .map(|length| Decimal::significant(length, 4).to_string())
        .join(" × ")
}

pub fn export_measures(workspace: &mut Workspace, node: NodeId) {
    let stem = format!("{}-measures", workspace.scene.stem(node));
    workspace.export(
        "Export measures",
        &stem,
        ExportSubject::Measures(node),
        ExportFormat::Measures,
    );
}

/// The table of all of a stack's structures. Returns whether it has been closed.
pub fn measures_table(workspace: &mut Workspace, node: NodeId) -> bool {
    let (rows, unit) = (
        contours::measures(&workspace.scene, node).unwrap_or_default(),
        workspace.scene.node_unit(node),
    );
    let mut answer = None;
    let escaped = widgets::dialog(&workspace.context, "Measures", |ui| {
        ui.set_width(600.0);
        egui::ScrollArea::vertical().max_height(360.0).show(ui, |ui| {
            egui::Grid::new("measures").striped(true).spacing([20.0, 4.0]).show(ui, |ui| {
                let (cubic, length) =
                    (trade_symbol(unit, '³'), unit.map(|unit| format!(" {}", unit.symbol())));
                let units = [
                    String::new(),
                    cubic.clone(),
                    cubic,
                    trade_symbol(unit, '²'),
                    length.unwrap_or_default(),
                ];
                for (title, unit) in
                    ["Structure", "Volume", "Slab sum", "Area", "Extent"].into_iter().zip(units)
                {
                    ui.strong(if unit.is_empty() {
                        title.into()
                    } else {
                        format!("{title},{unit}")
                    });
                }
                ui.end_row();
                for row in &rows {
                    let StructureMeasures { name, volume, slab_sum, area, .. } =
                        row.in_trade_unit(unit);
                    let [volume, slab_sum] =
                        [volume, slab_sum].map(|value| value.map_or("open".into(), figure));
                    [name, volume, slab_sum, figure(area), extent(row)]
                        .into_iter()
                        .for_each(|cell| _ = ui.label(cell));
                    ui.end_row();
                }
            });
        });
        answer = widgets::buttons(ui, &[("Export table…", true), ("Close", false)]);
    });
    if answer == Some(true) {
        export_measures(workspace, node);
    }
    escaped || answer.is_some()
}

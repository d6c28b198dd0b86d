//! The masses that a density table gives, summed up the tree.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use egui::{Ui, vec2};

use super::densities::density_table;
use super::table::table;
use crate::progress::Progress;
use crate::scene::{Item, NodeId, Query, Same, Solids, Weighing};
use crate::solid::{DensityTable, Mass, Measured, Measures, codes};
use crate::text::{Decimal, Diagnostic, rounded};
use crate::ui::selecting;
use crate::ui::viewport::Overlay;
use crate::ui::widgets;
use crate::ui::workspace::Workspace;

const TABLE_WIDTH: f32 = 330.0;

/// More would leave no room for the masses.
const MOST_PROBLEMS: usize = 2;

/// The text of each node's table.
type TableTexts = Vec<Option<Arc<str>>>;

/// The masses, as the page lists them.
pub struct MassSheet {
    pub weighing: Weighing,
    outline: Vec<(usize, usize)>,
    pub tables: BTreeMap<NodeId, DensityTable>,
    problems: Vec<Diagnostic>,
}

/// Measuring is slow, and is not done again when only a density changes.
#[derive(Default)]
pub struct MassPage {
    measured: Query<Same<Solids>, Arc<Vec<Measured>>>,
    weighed: Query<(Same<Solids>, TableTexts), MassSheet>,
    /// The subassemblies whose members are listed, and the nodes and lone subassemblies whose members are not.
    toggled: BTreeSet<Item>,
    /// What is being typed for a material's density.
    typed: Option<(i64, String)>,
}

impl MassPage {
    pub fn update(&mut self, Workspace { scene, jobs, .. }: &Workspace, solids: &Same<Solids>) {
        let measure = || {
            let Same(solids) = solids.clone();
            move |progress: &Progress| {
                solids.model.measure(&Vec::from_iter(0..solids.len()), progress).map(Arc::new)
            }
        };
        let Some(measured) = self.measured.get(jobs, "Weighing", solids, measure) else { return };
        let question = (solids.clone(), solids.0.nodes().map(|id| scene.densities(id)).collect());
        self.weighed.ask(jobs, "Summing masses", &question, |_| {
            let (Same(solids), scene, measured) =
                (solids.clone(), scene.snapshot(), measured.clone());
            move |_: &Progress| {
                let (tables, faults) = scene.density_tables(solids.nodes());
                let weighing = solids.weigh(&Vec::from_iter(0..solids.len()), &measured, &tables);
                // The table itself shows which densities are lacking.
                let is_news =
                    |one: &Diagnostic| one.code != codes::NO_DENSITY || solids.unit.is_none();
                let mut problems: Vec<_> = faults
                    .iter()
                    .chain(&weighing.problems)
                    .map(|one| one.diagnostic.clone())
                    .filter(is_news)
                    .collect();
                for (index, outcome) in measured.iter().enumerate() {
                    problems.extend(Measures::diagnostics(
                        outcome,
                        &format!("region {}", solids.part(index).name),
                    ));
                }
                problems.sort_by_key(|problem| std::cmp::Reverse(problem.severity));
                Ok(MassSheet { outline: weighing.outline(), weighing, tables, problems })
            }
        });
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &mut Workspace) {
        let Some(((Same(solids), _), weighed)) = self.weighed.answered() else {
            ui.label("Weighing…");
            return;
        };
        ui.horizontal_top(|ui| {
            ui.allocate_ui(vec2(TABLE_WIDTH, ui.available_height()), |ui| {
                ui.vertical(|ui| density_table(ui, workspace, solids, weighed, &mut self.typed))
            });
            ui.separator();
            ui.vertical(|ui| {
                let is_stale = self.measured.is_working() || self.weighed.is_working();
                totals(ui, solids, weighed, is_stale);
                tree(ui, workspace, weighed, &mut self.toggled);
            });
        });
    }

    /// Marks the centre of gravity of everything, and of the selected part or subassembly.
    pub fn draw(&self, overlay: &mut Overlay, workspace: &Workspace) {
        let Some(((Same(solids), _), MassSheet { weighing, .. })) = self.weighed.answered() else {
            return;
        };
        let chosen = workspace.scene.selection.primary();
        let entry = weighing
            .entries
            .iter()
            .find(|entry| Some(&entry.item) == chosen && entry.mass != weighing.total);
        let marks = entry
            .map(|entry| (entry.name.as_str(), entry.mass))
            .into_iter()
            .chain([("centre of gravity", weighing.total)]);
        for (name, mass) in marks {
            let Some((mass, centre)) = mass.and_then(|mass| Some((mass, mass.centroid()?))) else {
                continue;
            };
            let point = solids.to_world.transform_point3(centre);
            overlay.label(
                point,
                &format!("  {name}, {} kg", kilograms(&mass)),
                overlay.colours.text,
            );
            overlay
                .screen
                .project(point)
                .into_iter()
                .for_each(|at| gravity_mark(overlay.ui.painter(), at));
        }
    }
}

/// The usual sign: a disc in black and white quarters.
fn gravity_mark(painter: &egui::Painter, at: egui::Pos2) {
    const RADIUS: f32 = 8.0;
    painter.circle(at, RADIUS, egui::Color32::WHITE, (1.5, egui::Color32::BLACK));
    for corner in [-RADIUS, RADIUS] {
        let quarter = egui::Rect::from_two_pos(at, at + egui::Vec2::splat(corner));
        painter.with_clip_rect(quarter).circle_filled(at, RADIUS, egui::Color32::BLACK);
    }
}

fn kilograms(mass: &Mass) -> String {
    Decimal::significant(mass.kilograms, 5).to_string()
}

fn totals(
    ui: &mut Ui,
    solids: &Solids,
    MassSheet { weighing, problems, tables, .. }: &MassSheet,
    is_stale: bool,
) {
    let unit = solids.unit.map_or("", |unit| unit.symbol());
    ui.horizontal_wrapped(|ui| {
        let Some(total) = weighing.total else {
            let is_lacking = |material: &&i64| {
                solids
                    .nodes()
                    .any(|id| tables.get(&id).is_none_or(|table| !table.0.contains_key(material)))
            };
            let lacking: Vec<_> =
                weighing.materials.keys().filter(is_lacking).map(i64::to_string).collect();
            let advice = if lacking.is_empty() {
                String::new()
            } else {
                format!(" Give a density to material {}.", lacking.join(", "))
            };
            ui.colored_label(
                ui.visuals().error_fg_color,
                format!("The mass is not known.{advice}"),
            );
            return;
        };
        ui.add_enabled_ui(!is_stale, |ui| ui.strong(format!("Mass {} kg", kilograms(&total))));
        if let Some(centre) = total.centroid() {
            ui.label(format!(
                "centre of gravity {} {unit}",
                centre.to_array().map(coordinate).join(", ")
            ));
            let rows = total
                .inertia()
                .to_cols_array_2d()
                .map(|row| row.map(|value| format!("{value:>12.4e}")).concat());
            let moments = total
                .inertia()
                .diagonal()
                .to_array()
                .map(|value| format!("{value:.3e}"))
                .join(", ");
            let tensor = format!(
                "The inertia tensor about the centre of gravity, in kg {unit}²:\n{}",
                rows.join("\n")
            );
            ui.weak(format!("inertia {moments} kg {unit}²"))
                .on_hover_text(egui::RichText::new(tensor).monospace());
        }
    });
    problems.iter().take(MOST_PROBLEMS).for_each(|problem| widgets::diagnostic(ui, "", problem));
    if problems.len() > MOST_PROBLEMS {
        let rest: Vec<_> = problems[MOST_PROBLEMS..]
            .iter()
            .take(20)
            .map(|problem| widgets::sentence(&problem.message))
            .collect();
        ui.weak(format!("and {} more", problems.len() - MOST_PROBLEMS))
            .on_hover_text(rest.join("\n"));
    }
}

fn coordinate(value: f64) -> String {
    Decimal::significant(rounded(value, 4), 5).to_string()
}

/// The masses up the tree, heaviest first. A click selects a row, and opens or closes it.
fn tree(
    ui: &mut Ui,
    workspace: &mut Workspace,
    MassSheet { weighing, outline, .. }: &MassSheet,
    toggled: &mut BTreeSet<Item>,
) {
    let entries = &weighing.entries;
    let mut members = vec![0; entries.len()];
    entries.iter().filter_map(|entry| entry.parent).for_each(|parent| members[parent] += 1);
    let is_open = |entry: usize| {
        entries[entry].parent.is_none_or(|parent| members[parent] == 1)
            != toggled.contains(&entries[entry].item)
    };
    let (mut rows, mut closed_at) = (Vec::new(), usize::MAX);
    for &(entry, depth) in outline {
        if depth <= closed_at {
            closed_at = if members[entry] == 0 || is_open(entry) { usize::MAX } else { depth };
            rows.push((entry, depth));
        }
    }
    let row = |index: usize| {
        let (place, depth) = rows[index];
        let entry = &entries[place];
        let mass = entry.mass.as_ref().map_or("?".into(), kilograms);
        let centre = entry
            .mass
            .and_then(|mass| mass.centroid())
            .map(|centre| centre.to_array().map(coordinate));
        let [x, y, z] = centre.unwrap_or_default();
        let sign = match members[place] {
            0 => ' ',
            _ if is_open(place) => '−',
            _ => '+',
        };
        let name = entry.name.rsplit('/').next().unwrap_or_default();
        format!("{mass:>10} {x:>9} {y:>9} {z:>9}  {}{sign} {name}", " ".repeat(depth))
    };
    let heading = format!("{:>10} {:>9} {:>9} {:>9}", "kg", "centre x", "y", "z");
    let is_chosen = |index: usize| workspace.scene.selection.contains(&entries[rows[index].0].item);
    if let Some(index) = table(ui, &heading, rows.len(), is_chosen, row) {
        let item = &entries[rows[index].0].item;
        if !toggled.remove(item) {
            toggled.insert(item.clone());
        }
        selecting::choose(workspace, item.clone());
    }
}

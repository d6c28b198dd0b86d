//! `cardloft measure` for masses.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde_json::{Value, json};

use super::{coordinates, five_figures};
use crate::cli::Failure;
use crate::cli::input::Loaded;
use crate::scene::export::NodeDiagnostic;
use crate::scene::{Input, NodeId, Solids, Weighing};
use crate::solid::{DensityTable, Mass};
use crate::text::Severity;

#[derive(clap::Args)]
#[command(next_help_heading = "Mass")]
pub struct MassArgs {
    /// Weigh by this table, whose lines are a material's number, its g/cm³ and its name
    #[arg(long, value_name = "FILE")]
    densities: Option<PathBuf>,
    /// Weigh by the table that the database or project holds, and fail if that is not enough
    #[arg(long)]
    mass: bool,
}

impl MassArgs {
    /// Each node's table, unless nothing is to be weighed.
    pub fn tables(
        &self,
        loaded: &Loaded,
        solids: &Solids,
    ) -> Result<Option<BTreeMap<NodeId, DensityTable>>, Failure> {
        let Some(path) = &self.densities else {
            let (tables, problems) = loaded.scene.density_tables(solids.nodes());
            self.report(loaded, problems)?;
            return Ok(Some(tables).filter(|tables| self.mass || !tables.is_empty()));
        };
        let input = Input::read(path)?;
        let text = input.text()?;
        let (table, found) = DensityTable::read(text);
        loaded.report_in(&path.display().to_string(), &text.into(), &found)?;
        Ok(Some(solids.nodes().map(|id| (id, table.clone())).collect()))
    }

    /// Whoever asked only for volumes is not refused them for a fault in the input's own table.
    pub fn report(
        &self,
        loaded: &Loaded,
        mut problems: Vec<NodeDiagnostic>,
    ) -> Result<(), Failure> {
        if !self.mass && self.densities.is_none() {
            problems.iter_mut().for_each(|one| {
                one.diagnostic.severity = one.diagnostic.severity.min(Severity::Warning)
            });
        }
        loaded.report_all(&problems)
    }
}

fn as_json(mass: Option<Mass>) -> Value {
    json!({
        "mass": mass.map(|mass| mass.kilograms),
        "centroid": mass.and_then(|mass| mass.centroid()),
        "inertia": mass.map(|mass| mass.inertia().to_cols_array_2d()),
    })
}

/// Adds the total and the assemblies to a report.
pub fn add_sums(report: &mut Value, weighing: &Weighing) {
    let holders = weighing
        .entries
        .iter()
        .enumerate()
        .filter(|(_, entry)| entry.part.is_none() && entry.parent.is_some());
    let entries = holders.map(|(index, entry)| {
        let mut sums = as_json(entry.mass);
        sums["name"] = weighing.path(index).into();
        sums["node"] =
            weighing.lineage(index).last().map(|node| weighing.entries[node].name.as_str()).into();
        sums
    });
    report["assemblies"] = entries.collect();
    report["total"] = as_json(weighing.total);
}

pub fn kilograms(mass: Option<Mass>) -> String {
    mass.map_or("unknown".into(), |mass| five_figures(mass.kilograms))
}

/// The sums up the tree, and the total.
pub fn sums_text(weighing: &Weighing, unit: &str) -> String {
    let mut text = format!("\n\n{:>13}  {:^35}  assembly", "mass kg", "centre of gravity");
    for (entry, depth) in
        weighing.outline().into_iter().map(|(index, depth)| (&weighing.entries[index], depth))
    {
        if entry.part.is_none() {
            let centre =
                entry.mass.and_then(|mass| mass.centroid()).map(coordinates).unwrap_or_default();
            text += &format!(
                "\n{:>13}  {centre:<35}  {}{}",
                kilograms(entry.mass),
                "  ".repeat(depth),
                entry.name
            );
        }
    }
    let Some(total) = weighing.total else { return text + "\n\nThe total mass is not known." };
    text += &format!("\n\ntotal mass: {} kg", kilograms(Some(total)));
    if let Some(centre) = total.centroid() {
        let centre: Vec<_> = coordinates(centre).split_whitespace().map(String::from).collect();
        text += &format!(
            "\ncentre of gravity: {} {unit}\ninertia about it, in kg {unit}²:",
            centre.join(", ")
        );
        // What is only rounding beside the moments would show as a row of digits.
        let places = crate::text::places_for(total.inertia().diagonal().max_element(), 6);
        for row in total.inertia().to_cols_array_2d() {
            text.push('\n');
            text.extend(row.map(|value| {
                format!(" {:>16.*}", places.into(), crate::text::rounded(value, places) + 0.0)
            }));
        }
    }
    text
}

//! `cardloft shoot` for a grid of rays.

use std::path::PathBuf;

use serde_json::{Value, json};

use crate::cli::input::Loaded;
use crate::cli::output::{self, FormatArgs};
use crate::cli::{Failure, terminal, values};
use crate::scene::export::{ExportFormat, ExportRequest, ExportSubject, NodeDiagnostic};
use crate::scene::{GridSettings, PartFilter, ShotRequest, SideThickness, Solids};
use crate::solid::{Reach, ThicknessSummary};
use crate::text::Decimal;

#[derive(clap::Args)]
#[command(next_help_heading = "Grid")]
#[command(group = clap::ArgGroup::new("grid")
    .args(["az", "el", "cell", "first_wall", "sides", "output", "to"])
    .multiple(true)
    .conflicts_with_all(["from", "dir"]))]
pub struct GridArgs {
    /// Degrees from +X towards +Y of the direction that the rays come from
    #[arg(long, value_name = "A", value_parser = values::number, allow_hyphen_values = true)]
    az: Option<f64>,
    /// Degrees of that direction above the horizon
    #[arg(long, value_name = "E", value_parser = values::number, allow_hyphen_values = true)]
    el: Option<f64>,
    /// The side of a cell, in the input's unit; without it a round size is chosen
    #[arg(long, value_name = "SIZE", value_parser = values::positive, allow_hyphen_values = true)]
    cell: Option<f64>,
    /// Map only the first wall that each ray meets, and not all that it passes through
    #[arg(long)]
    first_wall: bool,
    /// Compare the thickness of the six sides
    #[arg(long, conflicts_with_all = ["az", "el", "output", "first_wall"])]
    sides: bool,
    /// A .csv table with a row for each hit, or a .png map of thickness
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    format: FormatArgs,
}

impl GridArgs {
    /// The output's format, if there is one. It fails unless some grid is asked for.
    pub fn check(&self, json: bool) -> Result<Option<ExportFormat>, Failure> {
        let Some(path) = &self.output else {
            let is_asked = self.sides || self.az.or(self.el).or(self.cell).is_some();
            let usage = "give --from and --dir for one ray, --az and --el for a grid, or --sides";
            return if is_asked { Ok(None) } else { Err(Failure::Usage(usage.into())) };
        };
        output::check_json(path, json)?;
        self.format.choose(ExportFormat::GRIDS, path).map(Some)
    }

    pub fn run(
        &self,
        (loaded, solids, is_whole): (Loaded, Solids, bool),
        filter: PartFilter,
        json: bool,
    ) -> Result<(), Failure> {
        // With neither angle the view is that of a drawing, and with one alone that of a presented area.
        let angles = self
            .az
            .or(self.el)
            .map_or([35.0, 25.0], |_| [self.az, self.el].map(Option::unwrap_or_default));
        let reach = if self.first_wall { Reach::FirstWall } else { Reach::Through };
        let (parts, settings) = (
            solids.filtered(&loaded.scene, &filter)?,
            GridSettings { angles, cell: self.cell, filter },
        );
        if let Some((path, format)) = self.output.as_ref().zip(self.check(json)?) {
            let shots =
                ShotRequest { nodes: solids.nodes().collect(), settings: settings.clone(), reach };
            let request = ExportRequest::new(ExportSubject::Shots(Box::new(shots)), format);
            let mut export =
                terminal::with_progress(|progress| loaded.scene.export(&request, progress))?;
            export.losses.retain(|loss| !solids.doubts.contains(loss));
            loaded.review(&export, path)?;
            loaded.write(export, path)?;
            if !json {
                return Ok(());
            }
        } else {
            loaded.report_all(&Vec::from_iter(NodeDiagnostic::all(None, solids.unshot(&parts))))?;
        }
        let (report, text) = if self.sides {
            sides(&terminal::with_progress(|progress| solids.sides(&parts, self.cell, progress))?)
        } else {
            let grid = solids.grid(&parts, &settings)?;
            let summary = terminal::with_progress(|progress| {
                solids.model.thickness_map(grid, &parts, progress)
            })?
            .summary(reach);
            let ([azimuth, elevation], (columns, rows, cell)) =
                (angles, (grid.columns, grid.rows, grid.cell));
            let [area, least, median, mean, greatest] =
                [summary.area, summary.least, summary.median, summary.mean, summary.greatest]
                    .map(figure);
            let text = format!(
                "{columns} by {rows} cells of {cell} from azimuth {azimuth}, elevation {elevation}\n\
                 {} meet a solid, an area of {area}\n\
                 thickness: least {least}, median {median}, mean {mean}, greatest {greatest}",
                summary.cells
            );
            (
                json!({"columns": columns, "rows": rows, "cell": cell, "thickness": as_json(summary)}),
                text,
            )
        };
        if json {
            output::print_report(report, is_whole)
        } else {
            terminal::print(&(text + output::incompleteness(is_whole)))
        }
    }
}

fn figure(value: f64) -> String {
    Decimal::significant(value, 5).to_string()
}

fn as_json(
    ThicknessSummary { cells, area, least, median, mean, greatest, .. }: ThicknessSummary,
) -> Value {
    json!({"cells": cells, "area": area, "least": least, "median": median, "mean": mean, "greatest": greatest})
}

/// The comparison as JSON and as a table.
fn sides(sides: &[SideThickness]) -> (Value, String) {
    let name = |side: &SideThickness| side.view.name().to_lowercase();
    let entry = |side: &SideThickness| {
        let (azimuth, elevation) = side.view.angles();
        json!({"side": name(side), "az": azimuth, "el": elevation, "first_wall": as_json(side.first_wall), "through": as_json(side.through)})
    };
    let mut text = format!(
        "{:<7} {:>12} {:>19} {:>10} {:>16} {:>10}",
        "side", "area", "first wall: median", "mean", "through: median", "mean"
    );
    for side @ SideThickness { first_wall, through, .. } in sides {
        let [area, a, b, c, d] =
            [through.area, first_wall.median, first_wall.mean, through.median, through.mean]
                .map(figure);
        text += &format!("\n{:<7} {area:>12} {a:>19} {b:>10} {c:>16} {d:>10}", name(side));
    }
    let thinnest = SideThickness::thinnest(sides).map(name);
    text.extend(thinnest.as_ref().map(|side| {
        format!("\n\nThe thinnest side, by the median of its first wall, is the {side}.")
    }));
    (json!({"sides": sides.iter().map(entry).collect::<Value>(), "thinnest": thinnest}), text)
}

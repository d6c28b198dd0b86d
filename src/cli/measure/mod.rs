//! `cardloft measure`.

mod mass;

use glam::DVec3;
use serde_json::{Value, json};

use super::filter::FilterArgs;
use super::input::InputArgs;
use super::{Failure, output, terminal, values};
use crate::scene::Solids;
use crate::scene::export::NodeDiagnostic;
use crate::solid::{Mass, Measures, Shadow, codes, view_direction};
use crate::text::{Diagnostic, places_for, rounded};

/// Give the volume, area, centroid and mass of each region, closed mesh or stitched surface
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft measure truck.cg
  cardloft measure truck.cg --region 536 --json
  cardloft measure truck.cg --az 35 --el 25
  cardloft measure truck.cg --densities densities.txt")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Also give the area that all solid regions present to an eye at this azimuth
    #[arg(long, value_name = "DEGREES", value_parser = values::number, allow_hyphen_values = true)]
    az: Option<f64>,
    /// That eye's elevation
    #[arg(long, value_name = "DEGREES", value_parser = values::number, allow_hyphen_values = true)]
    el: Option<f64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    mass: mass::MassArgs,
    #[command(flatten)]
    filter: FilterArgs,
}

/// One solid's answers.
struct MeasuredRow {
    index: usize,
    /// `None` if it is unbounded.
    measures: Option<Measures>,
    /// If it was weighed, its mass if that is known.
    mass: Option<Option<Mass>>,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (loaded, solids, is_whole) = args.input.load_solids()?;
    let chosen = solids.filtered(&loaded.scene, &args.filter.filter(&loaded.scene)?)?;
    let tables = args.mass.tables(&loaded, &solids)?;
    let outcomes = terminal::with_progress(|progress| solids.model.measure(&chosen, progress))?;
    let mut found = Vec::new();
    for (&index, outcome) in chosen.iter().zip(&outcomes) {
        let faults = Measures::diagnostics(outcome, &format!("region {}", solids.part(index).name));
        found.extend(faults.into_iter().map(|fault| solids.about(index, fault)));
    }
    let (az, el) = (args.az.unwrap_or(0.0), args.el.unwrap_or(0.0));
    let look = |progress: &_| solids.model.shadow(view_direction(az, el), progress);
    let shadow = args.az.or(args.el).map(|_| terminal::with_progress(look)).transpose()?;
    found.extend(NodeDiagnostic::all(None, shadow.into_iter().flat_map(shadow_diagnostics)));
    loaded.report_all(&found)?;

    let weighing = tables.map(|tables| solids.weigh(&chosen, &outcomes, &tables));
    args.mass
        .report(&loaded, weighing.iter().flat_map(|found| found.problems.clone()).collect())?;

    let is_whole = is_whole && outcomes.iter().all(Result::is_ok);
    let entries = weighing.iter().flat_map(|found| &found.entries);
    let mut masses = entries.filter(|entry| entry.part.is_some()).map(|entry| entry.mass);
    let width = solids.name_width(chosen.iter().copied());
    let rows = chosen.into_iter().zip(outcomes).filter_map(|(index, outcome)| {
        let mass = weighing.as_ref().map(|_| masses.next().flatten());
        Some(MeasuredRow { index, measures: outcome.ok()?, mass })
    });
    if args.json {
        let mut result =
            json!({"regions": rows.map(|row| as_json(&solids, row)).collect::<Value>()});
        if let Some(shadow) = shadow {
            result["presented_area"] = shadow.area.into();
        }
        weighing.iter().for_each(|weighing| mass::add_sums(&mut result, weighing));
        return output::print_report(result, is_whole);
    }
    let mass = weighing.as_ref().map(|_| format!(" {:>13}", "mass kg")).unwrap_or_default();
    let mut text = format!(
        "{:>width$} {:>13} {:>13}  {:^35}{mass}  description",
        "region", "volume", "area", "centroid"
    );
    text.extend(rows.map(|row| as_line(&solids, row, width)));
    let unit = solids.unit.map_or("", |unit| unit.symbol());
    text.extend(weighing.map(|weighing| mass::sums_text(&weighing, unit)));
    if let Some(area) = shadow.map(|shadow| five_figures(shadow.area)) {
        text += &format!("\n\npresented area at azimuth {az}, elevation {el}: {area}");
    }
    terminal::print(&(text + output::incompleteness(is_whole)))
}

/// What the presented area lacks.
fn shadow_diagnostics(shadow: Shadow) -> impl Iterator<Item = Diagnostic> {
    let rough = shadow.is_rough.then(|| {
        codes::ROUGH_MEASURE
            .warning("the presented area may lack thin parts, since a region cannot be faceted")
    });
    let unbounded = (shadow.unbounded > 0).then(|| {
        let count = shadow.unbounded;
        codes::NOT_MEASURED
            .note(format!("the presented area leaves out unbounded regions ({count})"))
    });
    rough.into_iter().chain(unbounded)
}

fn as_json(solids: &Solids, MeasuredRow { index, measures, mass }: MeasuredRow) -> Value {
    let mut entry = json!({
        "name": solids.part(index).name,
        "node": solids.node_name(index),
        "volume": measures.map(|measures| measures.volume),
        "area": measures.map(|measures| measures.area),
        "centroid": measures.and_then(|measures| measures.centroid),
    });
    if let Some(mass) = mass {
        entry["mass"] = mass.map(|mass| mass.kilograms).into();
    }
    entry
}

fn as_line(
    solids: &Solids,
    MeasuredRow { index, measures, mass }: MeasuredRow,
    width: usize,
) -> String {
    let figures = match measures {
        Some(Measures { volume, area, centroid: Some(at), .. }) => {
            let [volume, area] = [volume, area].map(five_figures);
            format!("{volume:>13} {area:>13}  {}", coordinates(at))
        }
        Some(_) => format!("{:>13}", "empty"),
        None => format!("{:>13}", "unbounded"),
    };
    let mass = mass.map(|mass| format!(" {:>13}", mass::kilograms(mass))).unwrap_or_default();
    format!(
        "\n{:>width$} {figures:<64}{mass}  {}",
        solids.part(index).name,
        solids.description(index)
    )
}

fn coordinates(point: DVec3) -> String {
    let [x, y, z] = point.to_array().map(|value| rounded(value, 4) + 0.0);
    format!("{x:>11.4} {y:>11.4} {z:>11.4}")
}

fn five_figures(value: f64) -> String {
    format!("{value:.*}", if value == 0.0 { 0 } else { places_for(value, 5).into() })
}

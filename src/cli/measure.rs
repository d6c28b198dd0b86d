//! `cardloft measure`.

use serde_json::{Value, json};

use super::input::InputArgs;
use super::{Failure, output, parts, terminal, values};
use crate::scene::Solids;
use crate::scene::export::NodeDiagnostic;
use crate::solid::{Measures, Shadow, codes, view_direction};
use crate::text::{Diagnostic, places_for, rounded};

/// Give the volume, area and centroid of each region, closed mesh or stitched surface
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft measure truck.cg
  cardloft measure truck.cg --region 536 --json
  cardloft measure truck.cg --az 35 --el 25")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Measure only this region or part; may be repeated
    #[arg(long = "region", value_name = "NAME")]
    regions: Vec<String>,
    /// Also give the area that all solid regions present to an eye at this azimuth
    #[arg(long, value_name = "DEGREES", value_parser = values::number, allow_hyphen_values = true)]
    az: Option<f64>,
    /// That eye's elevation
    #[arg(long, value_name = "DEGREES", value_parser = values::number, allow_hyphen_values = true)]
    el: Option<f64>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (loaded, solids, is_whole) = args.input.load_solids()?;
    let chosen = match args.regions[..] {
        [] => (0..solids.len()).collect(),
        _ => solids.positions(&loaded.scene, &parts::named(&loaded.scene, &args.regions)?),
    };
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

    let is_whole = is_whole && outcomes.iter().all(Result::is_ok);
    let rows = chosen
        .into_iter()
        .zip(outcomes)
        .filter_map(|(index, outcome)| Some((index, outcome.ok()?)));
    if args.json {
        let mut result =
            json!({"regions": rows.map(|row| as_json(&solids, row)).collect::<Value>()});
        if let Some(shadow) = shadow {
            result["presented_area"] = shadow.area.into();
        }
        return output::print_report(result, is_whole);
    }
    let mut text =
        format!("{:>7} {:>13} {:>13}  {:^35}  description", "region", "volume", "area", "centroid");
    text.extend(rows.map(|row| as_line(&solids, row)));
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

fn as_json(solids: &Solids, (index, measures): (usize, Option<Measures>)) -> Value {
    json!({
        "name": solids.part(index).name,
        "node": solids.node_name(index),
        "volume": measures.map(|measures| measures.volume),
        "area": measures.map(|measures| measures.area),
        "centroid": measures.and_then(|measures| measures.centroid),
    })
}

fn as_line(solids: &Solids, (index, measures): (usize, Option<Measures>)) -> String {
    let figures = match measures {
        Some(Measures { volume, area, centroid: Some(at), .. }) => {
            let [volume, area] = [volume, area].map(five_figures);
            let [x, y, z] = at.to_array().map(|value| rounded(value, 4) + 0.0);
            format!("{volume:>13} {area:>13}  {x:>11.4} {y:>11.4} {z:>11.4}")
        }
        Some(_) => format!("{:>13}", "empty"),
        None => format!("{:>13}", "unbounded"),
    };
    format!("\n{:>7} {figures:<64}  {}", solids.part(index).name, solids.description(index))
}

fn five_figures(value: f64) -> String {
    format!("{value:.*}", places_for(value, 5).into())
}

//! `cardloft measure`.

use serde_json::{Value, json};

use super::input::InputArgs;
use super::{Failure, terminal, values};
use crate::deck::Region;
use crate::solid::{Measures, Shadow, codes, view_direction};
use crate::text::{Diagnostic, Span, places_for, rounded};

/// Give the volume, area and centroid of each region of a deck
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft measure truck.cg
  cardloft measure truck.cg --region 536 --json
  cardloft measure truck.cg --az 35 --el 25")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Measure only this region; may be repeated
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
    let (loaded, id, model) = args.input.load_deck()?;
    let deck = &model.deck;
    let mut chosen =
        args.regions.iter().map(|name| deck.region_named(name)).collect::<Result<Vec<_>, _>>()?;
    if chosen.is_empty() {
        chosen.extend(0..deck.regions.len());
    }
    let outcomes = terminal::with_progress(|progress| model.solids.measure(&chosen, progress))?;
    let regions = || chosen.iter().map(|&index| &deck.regions[index]);
    let diagnostics: Vec<_> = (regions().zip(&outcomes))
        .flat_map(|(region, outcome)| {
            let found = Measures::diagnostics(outcome, &format!("region {}", region.name));
            found.into_iter().map(|diagnostic| diagnostic.at(Span::line(deck.line_of(region))))
        })
        .collect();
    loaded.report(id, &diagnostics)?;
    let rows =
        regions().zip(outcomes).filter_map(|(region, outcome)| Some((region, outcome.ok()?)));
    let (az, el) = (args.az.unwrap_or(0.0), args.el.unwrap_or(0.0));
    let presented = args.az.or(args.el).map(|_| {
        terminal::with_progress(|progress| model.solids.shadow(view_direction(az, el), progress))
    });
    let shadow = presented.transpose()?;
    loaded.report(id, &shadow.into_iter().flat_map(shadow_diagnostics).collect::<Vec<_>>())?;
    let presented = shadow.map(|shadow| shadow.area);

    if args.json {
        let mut result = json!({"regions": rows.map(as_json).collect::<Value>()});
        if let Some(area) = presented {
            result["presented_area"] = area.into();
        }
        return terminal::print_json(&result);
    }
    let mut text = format!(
        "{:>7} {:>13} {:>13}  {:^35}  description\n",
        "region", "volume", "area", "centroid"
    );
    text.extend(rows.map(as_line));
    if let Some(area) = presented.map(five_figures) {
        text += &format!("\npresented area at azimuth {az}, elevation {el}: {area}\n");
    }
    terminal::print(&text)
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

fn as_json((region, measures): (&Region, Option<Measures>)) -> Value {
    json!({
        "name": region.name,
        "volume": measures.map(|measures| measures.volume),
        "area": measures.map(|measures| measures.area),
        "centroid": measures.and_then(|measures| measures.centroid),
    })
}

fn as_line((region, measures): (&Region, Option<Measures>)) -> String {
    let figures = match measures {
        Some(Measures { volume, area, centroid: Some(at), .. }) => {
            let [volume, area] = [volume, area].map(five_figures);
            let [x, y, z] = at.to_array().map(|value| rounded(value, 4) + 0.0);
            format!("{volume:>13} {area:>13}  {x:>11.4} {y:>11.4} {z:>11.4}")
        }
        Some(_) => format!("{:>13}", "empty"),
        None => format!("{:>13}", "unbounded"),
    };
    format!("{:>7} {figures:<64}  {}\n", region.name, region.description())
}

fn five_figures(value: f64) -> String {
    format!("{value:.*}", places_for(value, 5).into())
}

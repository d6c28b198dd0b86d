//! `cardloft overlaps`.

use serde_json::json;

use super::input::InputArgs;
use super::{Failure, output, terminal, values};
use crate::math::tolerance;
use crate::solid::{Overlap, OverlapFindings, codes, length_text};

/// List the solid regions, closed meshes and stitched surfaces that share space
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cardloft overlaps truck.cg\n  cardloft overlaps truck.cg --tolerance 0.01 --json"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Ignore overlaps no deeper than this, in the input's unit
    #[arg(long, value_name = "T", default_value_t = tolerance::OVERLAP_DEPTH)]
    #[arg(value_parser = depth, allow_hyphen_values = true)]
    tolerance: f64,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

fn depth(text: &str) -> Result<f64, String> {
    Some(values::number(text)?)
        .filter(|&depth| depth >= 0.0)
        .ok_or_else(|| "it must not be negative".into())
}

pub fn run(args: Args) -> Result<(), Failure> {
    let (loaded, solids, is_whole) = args.input.load_solids()?;
    let OverlapFindings { overlaps, failures } =
        terminal::with_progress(|progress| solids.model.overlaps(args.tolerance, progress))?;
    let names = |pair: [usize; 2]| pair.map(|index| &solids.part(index).name);
    let warnings = failures.iter().map(|&(pair, error)| {
        let [a, b] = names(pair);
        solids.about(
            pair[0],
            codes::NOT_COMPARED
                .warning(format!("regions {a} and {b} could not be compared: {error}")),
        )
    });
    loaded.report_all(&warnings.collect::<Vec<_>>())?;
    if args.json {
        let entry = |&Overlap { regions, depth, point }: &Overlap| {
            let nodes = regions.map(|index| solids.node_name(index));
            json!({"regions": names(regions), "nodes": nodes, "depth": depth, "point": point})
        };
        let mut result = json!({"overlaps": overlaps.iter().map(entry).collect::<Vec<_>>()});
        if !failures.is_empty() {
            result["not_compared"] =
                json!(failures.iter().map(|&(pair, _)| names(pair)).collect::<Vec<_>>());
        }
        return output::print_report(result, is_whole && failures.is_empty());
    }
    let mut text = match (&overlaps[..], &failures[..]) {
        ([], []) if is_whole => format!("No overlaps deeper than {}.", args.tolerance),
        ([], _) => "None was found, but not every pair could be compared.".into(),
        _ => format!("{:>15} {:>11}  {:^35}  descriptions", "regions", "depth", "point"),
    };
    for &Overlap { regions, depth, point } in &overlaps {
        let ([a, b], depth, [x, y, z]) = (names(regions), length_text(depth, 5), point.to_array());
        let descriptions = regions.map(|index| solids.description(index)).join(" | ");
        text +=
            &format!("\n{a:>7} {b:>7} {depth:>11}  {x:>11.4} {y:>11.4} {z:>11.4}  {descriptions}");
    }
    terminal::print(&(text + output::incompleteness(is_whole)))
}

//! `cardloft overlaps`.

use std::fmt::Write;

use serde_json::json;

use super::input::InputArgs;
use super::{Failure, terminal, values};
use crate::math::tolerance;
use crate::solid::facet::FacetError;
use crate::solid::{Findings, Overlap, codes, length_text};
use crate::text::Span;

/// List the solid regions of a deck that share space
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cardloft overlaps truck.cg\n  cardloft overlaps truck.cg --tolerance 0.01 --json"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Ignore overlaps no deeper than this, in the deck's unit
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
    let (loaded, id, model) = args.input.load_deck()?;
    let Findings { overlaps, failures } =
        terminal::with_progress(|progress| model.solids.overlaps(args.tolerance, progress))?;
    let regions = |pair: [usize; 2]| pair.map(|index| &model.deck.regions[index]);
    let warning = |(pair, error): &([usize; 2], FacetError)| {
        let [a, b] = regions(*pair);
        codes::NOT_COMPARED
            .warning(format!("regions {} and {} could not be compared: {error}", a.name, b.name))
            .at(Span::line(model.deck.line_of(a)))
    };
    loaded.report(id, &failures.iter().map(warning).collect::<Vec<_>>())?;
    if args.json {
        let entry = |overlap: &Overlap| {
            let names = regions(overlap.regions).map(|region| &region.name);
            json!({"regions": names, "depth": overlap.depth, "point": overlap.point})
        };
        let overlaps: Vec<_> = overlaps.iter().map(entry).collect();
        let mut result = json!({"overlaps": overlaps});
        if !failures.is_empty() {
            let names = failures.iter().map(|(pair, _)| regions(*pair).map(|region| &region.name));
            result["not_compared"] = json!(names.collect::<Vec<_>>());
        }
        return terminal::print_json(&result);
    } else if overlaps.is_empty() && !failures.is_empty() {
        return terminal::print("No overlaps were found, but not every pair could be compared.");
    } else if overlaps.is_empty() {
        return terminal::print(&format!("No overlaps deeper than {}.", args.tolerance));
    }
    let mut text = format!("{:>15} {:>11}  {:^35}  descriptions\n", "regions", "depth", "point");
    for overlap in &overlaps {
        let ([a, b], at) = (regions(overlap.regions), overlap.point);
        _ = write!(
            text,
            "{:>7} {:>7} {:>11}  {:>11.4} {:>11.4} {:>11.4}",
            a.name,
            b.name,
            length_text(overlap.depth, 5),
            at.x,
            at.y,
            at.z
        );
        _ = writeln!(text, "  {} | {}", a.description(), b.description());
    }
    terminal::print(&text)
}

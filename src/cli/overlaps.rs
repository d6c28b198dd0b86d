//! `cardloft overlaps`.

use glam::DVec3;
use serde_json::json;

use super::input::InputArgs;
use super::{Failure, output, terminal, values};
use crate::math::tolerance;
use crate::scene::Solids;
use crate::solid::{OpenAir, Overlap, OverlapFindings, SolidGap, codes, length_text};

/// List the solid regions, closed meshes and stitched surfaces that share space, and gaps and open air
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  cardloft overlaps truck.cg\n  cardloft overlaps truck.cg --tolerance 0.01 --json\n  cardloft overlaps truck.cg --gaps 0.1 --open-air"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Ignore overlaps no deeper than this, in the input's unit
    #[arg(long, value_name = "T", default_value_t = tolerance::OVERLAP_DEPTH)]
    #[arg(value_parser = depth, allow_hyphen_values = true)]
    tolerance: f64,
    /// Also list the gaps between solids that are narrower than this
    #[arg(long, value_name = "T", value_parser = values::positive, allow_hyphen_values = true)]
    gaps: Option<f64>,
    /// Also list the regions of air that are open to the outside
    #[arg(long)]
    open_air: bool,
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
    let find_gaps = |limit| {
        terminal::with_progress(|progress| solids.model.gaps(limit, args.tolerance, progress))
    };
    let gaps = args.gaps.map(find_gaps).transpose()?;
    let find_air =
        || terminal::with_progress(|progress| solids.model.open_air(args.tolerance, progress));
    let open_air = args.open_air.then(find_air).transpose()?;
    let unsearched = gaps.as_ref().map_or(&[][..], |found| &found.failures);
    let warnings = warnings.chain(unsearched.iter().map(|&(index, error)| {
        let message =
            format!("region {} could not be searched for gaps: {error}", solids.part(index).name);
        solids.about(index, codes::NOT_COMPARED.warning(message))
    }));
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
        if let Some(found) = &gaps {
            let entry = |&SolidGap { regions, width, point }: &SolidGap| {
                let nodes = regions.map(|index| solids.node_name(index));
                json!({"regions": names(regions), "nodes": nodes, "width": width, "point": point})
            };
            result["gaps"] = found.gaps.iter().map(entry).collect();
        }
        if let Some(found) = &open_air {
            let entry = |&OpenAir { region, point, direction, .. }: &OpenAir| {
                let (name, node) = (&solids.part(region).name, solids.node_name(region));
                json!({"region": name, "node": node, "point": point, "direction": direction})
            };
            result["open_air"] = found.iter().map(entry).collect();
        }
        return output::print_report(
            result,
            is_whole && failures.is_empty() && unsearched.is_empty(),
        );
    }
    let mut text = match (&overlaps[..], &failures[..]) {
        ([], []) if is_whole => format!("No overlaps deeper than {}.", args.tolerance),
        ([], _) => "None was found, but not every pair could be compared.".into(),
        _ => pairs_table(
            &solids,
            "depth",
            overlaps.iter().map(|one| (one.regions, one.depth, one.point)),
        ),
    };
    if let Some((found, limit)) = gaps.as_ref().zip(args.gaps) {
        text += "\n\n";
        text += &match found.gaps[..] {
            [] if is_whole && unsearched.is_empty() => format!("No gaps narrower than {limit}."),
            [] => "No gap was found, but not every region could be searched.".into(),
            _ => pairs_table(
                &solids,
                "gap",
                found.gaps.iter().map(|one| (one.regions, one.width, one.point)),
            ),
        };
    }
    text.extend(open_air.map(|found| air_table(&solids, &found)));
    terminal::print(&(text + output::incompleteness(is_whole)))
}

fn pairs_table(
    solids: &Solids,
    length: &str,
    rows: impl Iterator<Item = ([usize; 2], f64, DVec3)> + Clone,
) -> String {
    let width = solids.name_width(rows.clone().flat_map(|row| row.0));
    let mut text =
        format!("{:>1$} {length:>11}  {2:^35}  descriptions", "regions", 2 * width + 1, "point");
    for (regions, length, DVec3 { x, y, z }) in rows {
        let ([a, b], length) =
            (regions.map(|index| &solids.part(index).name), length_text(length, 5));
        let descriptions = regions.map(|index| solids.description(index));
        let descriptions =
            if descriptions.concat().is_empty() { String::new() } else { descriptions.join(" | ") };
        text += &format!(
            "\n{a:>width$} {b:>width$} {length:>11}  {x:>11.4} {y:>11.4} {z:>11.4}  {descriptions}"
        );
    }
    text
}

fn air_table(solids: &Solids, found: &[OpenAir]) -> String {
    if found.is_empty() {
        let has_air = (0..solids.len()).any(|index| solids.part(index).is_air);
        return if has_air {
            "\n\nNo air was found open to the outside."
        } else {
            "\n\nNo region is air."
        }
        .into();
    }
    let width = solids.name_width(found.iter().map(|open| open.region)).max("open air".len());
    let mut text = format!("\n\n{:>width$}  {:^35}  description", "open air", "point");
    for &OpenAir { region, point: DVec3 { x, y, z }, .. } in found {
        let (name, description) = (&solids.part(region).name, solids.description(region));
        text += &format!("\n{name:>width$}  {x:>11.4} {y:>11.4} {z:>11.4}  {description}");
    }
    text
}

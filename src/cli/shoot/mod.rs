//! `cardloft shoot`.

mod grid;

use std::fmt::Write;

use glam::DVec3;
use serde_json::{Value, json};

use super::filter::FilterArgs;
use super::input::InputArgs;
use super::{Failure, output, terminal, values};
use crate::scene::Solids;
use crate::solid::{Hit, length_text};

/// Follow one ray, or a grid of them, through the exact solids of a model
#[derive(clap::Args)]
#[command(after_help = "Examples:
  cardloft shoot truck.cg --from 250,0,40 --dir -1,0,0
  cardloft shoot truck.cg --az 35 --el 25 --cell 0.5 -o hits.csv
  cardloft shoot truck.cg --az 90 --el 0 --material 1 -o steel.png
  cardloft shoot truck.cg --sides")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Print JSON
    #[arg(long, help_heading = None)]
    json: bool,
    /// Where the ray starts
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    #[arg(requires = "dir", help_heading = "One ray")]
    from: Option<DVec3>,
    /// Its direction, of any length
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    #[arg(requires = "from", help_heading = "One ray")]
    dir: Option<DVec3>,
    #[command(flatten)]
    grid: grid::GridArgs,
    #[command(flatten)]
    filter: FilterArgs,
}

pub fn run(args: Args) -> Result<(), Failure> {
    let Some((from, dir)) = args.from.zip(args.dir) else {
        args.grid.check(args.json)?;
        let input = args.input.load_solids()?;
        let filter = args.filter.filter(&input.0.scene)?;
        return args.grid.run(input, filter, args.json);
    };
    if dir == DVec3::ZERO {
        return Err(Failure::Usage("--dir must not be zero".into()));
    }
    let (loaded, solids, is_whole) = args.input.load_solids()?;
    let mut chosen = solids.filtered(&loaded.scene, &args.filter.filter(&loaded.scene)?)?;
    chosen.sort_unstable();
    let mut hits = solids.model.shoot(from, dir);
    hits.retain(|hit| chosen.binary_search(&hit.region).is_ok());
    let direction = (dir / dir.abs().max_element()).normalize();
    if args.json {
        return output::print_report(as_json(&solids, &hits, direction), is_whole);
    }
    let text = if hits.is_empty() {
        "The ray meets no region.".into()
    } else {
        as_table(&solids, &hits, direction)
    };
    terminal::print(&(text.trim_end().to_owned() + output::incompleteness(is_whole)))
}

fn as_json(solids: &Solids, hits: &[Hit], direction: DVec3) -> Value {
    let (mut through, mut unbounded, mut grazed) = (Vec::new(), Vec::new(), Vec::new());
    for hit in hits {
        let part = solids.part(hit.region);
        let list = if hit.grazes {
            &mut grazed
        } else if solids.model.is_unbounded(hit.region) {
            &mut unbounded
        } else {
            &mut through
        };
        list.push(json!({
            "region": part.name,
            "node": solids.node_name(hit.region),
            "ident": part.ident,
            "air": part.air,
            "material": part.material,
            "los": part.los,
            "in": hit.enter,
            "out": hit.leave,
            "thickness": hit.thickness(),
            "obliquity": hit.obliquity(direction),
            "normal_in": hit.normal_in,
            "normal_out": hit.normal_out,
        }));
    }
    json!({"hits": through, "unbounded": unbounded, "grazed": grazed})
}

fn as_table(solids: &Solids, hits: &[Hit], direction: DVec3) -> String {
    let width = solids.name_width(hits.iter().map(|hit| hit.region));
    let mut text = format!(
        "{:>width$} {:>12} {:>12} {:>12} {:>9} {:>6} {:>8} {:>4}  description\n",
        "region", "in", "out", "thickness", "obliquity", "ident", "material", "LOS"
    );
    for hit in hits {
        let part = solids.part(hit.region);
        let (name, air) = (&part.name, if part.is_air { "(air) " } else { "" });
        let (enter, leave, thickness) = (hit.enter, hit.leave, length_text(hit.thickness(), 4));
        let (obliquity, description) =
            (hit.obliquity_text(direction), solids.description(hit.region));
        _ = writeln!(
            text,
            "{name:>width$} {enter:>12.4} {leave:>12.4} {thickness:>12} {obliquity:>9} {:>6} {:>8} {:>4}  {air}{description}",
            part.ident, part.material, part.los
        );
    }
    text
}

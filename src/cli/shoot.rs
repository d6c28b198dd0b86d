//! `cardloft shoot`.

use std::fmt::Write;

use glam::DVec3;
use serde_json::{Value, json};

use super::input::InputArgs;
use super::{Failure, output, terminal, values};
use crate::scene::Solids;
use crate::solid::{Hit, length_text};

/// Follow one ray through the exact solids of a deck, mesh, contour stack or project
#[derive(clap::Args)]
#[command(after_help = "Example:\n  cardloft shoot truck.cg --from 250,0,40 --dir -1,0,0")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Where the ray starts
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    from: DVec3,
    /// Its direction, of any length
    #[arg(long, value_name = "X,Y,Z", value_parser = values::point, allow_hyphen_values = true)]
    dir: DVec3,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result<(), Failure> {
    if args.dir == DVec3::ZERO {
        return Err(Failure::Usage("--dir must not be zero".into()));
    }
    let (_, solids, is_whole) = args.input.load_solids()?;
    let hits = solids.model.shoot(args.from, args.dir);
    let direction = (args.dir / args.dir.abs().max_element()).normalize();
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
            "air": part.air,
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
    let mut text = format!(
        "{:>7} {:>12} {:>12} {:>12} {:>9}  description\n",
        "region", "in", "out", "thickness", "obliquity"
    );
    for hit in hits {
        let part = solids.part(hit.region);
        let (name, air) = (&part.name, if part.is_air { "(air) " } else { "" });
        let (enter, leave, thickness) = (hit.enter, hit.leave, length_text(hit.thickness(), 4));
        let (obliquity, description) =
            (hit.obliquity_text(direction), solids.description(hit.region));
        _ = writeln!(
            text,
            "{name:>7} {enter:>12.4} {leave:>12.4} {thickness:>12} {obliquity:>9}  {air}{description}"
        );
    }
    text
}

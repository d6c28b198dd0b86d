//! `cardloft shoot`.

use std::fmt::Write;

use glam::DVec3;
use serde_json::{Value, json};

use super::input::InputArgs;
use super::{Failure, terminal, values};
use crate::scene::deck::DeckModel;
use crate::solid::{Hit, length_text};

/// Follow one ray through a deck's exact solids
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
    let (_, _, model) = args.input.load_deck()?;
    let hits = model.solids.shoot(args.from, args.dir);
    let direction = (args.dir / args.dir.abs().max_element()).normalize();
    if args.json {
        terminal::print_json(&as_json(&model, &hits, direction))
    } else if hits.is_empty() {
        terminal::print("The ray meets no region.")
    } else {
        terminal::print(&as_table(&model, &hits, direction))
    }
}

fn as_json(model: &DeckModel, hits: &[Hit], direction: DVec3) -> Value {
    let (mut through, mut unbounded, mut grazed) = (Vec::new(), Vec::new(), Vec::new());
    for hit in hits {
        let region = &model.deck.regions[hit.region];
        let list = if hit.grazes {
            &mut grazed
        } else if model.solids.is_unbounded(hit.region) {
            &mut unbounded
        } else {
            &mut through
        };
        list.push(json!({
            "region": region.name,
            "air": region.ident.as_ref().map_or(0, |ident| ident.air),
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

fn as_table(model: &DeckModel, hits: &[Hit], direction: DVec3) -> String {
    let mut text = format!(
        "{:>7} {:>12} {:>12} {:>12} {:>9}  description\n",
        "region", "in", "out", "thickness", "obliquity"
    );
    for hit in hits {
        let region = &model.deck.regions[hit.region];
        let (name, air) = (&region.name, if region.is_air() { "(air) " } else { "" });
        let (enter, leave, thickness) = (hit.enter, hit.leave, length_text(hit.thickness(), 4));
        let (obliquity, description) = (hit.obliquity_text(direction), region.description());
        _ = writeln!(
            text,
            "{name:>7} {enter:>12.4} {leave:>12.4} {thickness:>12} {obliquity:>9}  {air}{description}"
        );
    }
    text
}

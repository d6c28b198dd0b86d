//! The flags that choose which parts go into a mesh or a drawing, and how finely they are faceted.

use super::Failure;
use super::input::Loaded;
use crate::scene::export::Scope;
use crate::scene::{Facets, Item, Options, PlacedPart, Scene};
use crate::text::codes;

#[derive(clap::Args)]
pub struct PartArgs {
    /// Use only this region, structure or part, even if it is air or unbounded; may be repeated
    #[arg(long = "region", visible_alias = "structure", value_name = "NAME")]
    pub regions: Vec<String>,
    /// The number of facets round a circle; without it a chord tolerance decides
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(3..=4096))]
    pub segments: Option<u32>,
}

impl PartArgs {
    /// The name, if exactly one part is wanted.
    pub fn only(&self) -> Option<&str> {
        self.regions.first().filter(|_| self.regions.len() == 1).map(String::as_str)
    }

    pub fn derive(&self, loaded: &mut Loaded) -> Result<(), Failure> {
        let facets = self.segments.map_or(Facets::Automatic, Facets::Segments);
        loaded.derive(&Options { facets, only: self.only().map(str::to_owned) })
    }

    /// The parts that were named, or else all that show.
    pub fn scope(&self, scene: &Scene) -> Result<Scope, Failure> {
        let mut items = Vec::new();
        for name in &self.regions {
            let named = named(scene, name);
            if named.is_empty() {
                let message = format!("there is no region or part \"{name}\" that has a surface");
                let error = codes::BAD_ARGUMENT.error(message);
                return Err(error.with_help("`cardloft info FILE` lists the names").into());
            }
            items.extend(named.iter().map(PlacedPart::item));
        }
        Ok(if items.is_empty() { Scope::Shown } else { Scope::Items(items) })
    }
}

/// The parts with just this name, or else with it in another case, or else the regions that their decks know by it.
fn named<'a>(scene: &'a Scene, name: &str) -> Vec<PlacedPart<'a>> {
    let region = |(id, _)| {
        let deck = &scene.deck(id)?.deck;
        scene.placed(&Item::part(id, &deck.regions[deck.find_region(name)?].name))
    };
    let mut found: Vec<_> = scene.parts().filter(|placed| placed.part.name == name).collect();
    if found.is_empty() {
        found.extend(scene.parts().filter(|placed| placed.part.name.eq_ignore_ascii_case(name)));
    }
    if found.is_empty() {
        found.extend(scene.graph().nodes().filter_map(region));
    }
    found
}

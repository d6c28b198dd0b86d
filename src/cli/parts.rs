//! The flags that choose which parts go into a mesh or a drawing, and how finely they are faceted.

use super::Failure;
use super::input::Loaded;
use crate::scene::{Facets, Item, Options, Part, Scene, Scope};
use crate::text::codes;

#[derive(clap::Args)]
pub struct PartArgs {
    /// Use only this region, structure or part, even if it is air or unbounded; may be repeated
    #[arg(long = "region", visible_alias = "structure", value_name = "NAME")]
    pub regions: Vec<String>,
    /// The number of facets round a circle; without it a chord tolerance decides
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(*Facets::SEGMENTS.start() as i64..=*Facets::SEGMENTS.end() as i64))]
    pub segments: Option<u32>,
}

impl PartArgs {
    /// The name, if exactly one part is wanted.
    pub fn only(&self) -> Option<&str> {
        self.regions.first().filter(|_| self.regions.len() == 1).map(String::as_str)
    }

    pub fn derive(&self, loaded: &mut Loaded) -> Result<(), Failure> {
        self.derive_with(loaded, Facets::Automatic)
    }

    /// `usual` applies unless `--segments` is given.
    pub fn derive_with(&self, loaded: &mut Loaded, usual: Facets) -> Result<(), Failure> {
        let facets = self.segments.map_or(usual, Facets::Segments);
        loaded.derive(&Options { facets, only: self.only().map(str::to_owned) })
    }

    /// The parts that were named, or else all that show.
    pub fn scope(&self, scene: &Scene) -> Result<Scope, Failure> {
        let items = named(scene, &self.regions)?;
        let has_surface =
            |item: &&Item| scene.parts_of(item).iter().any(|placed| placed.has_surface());
        if let Some(name) =
            items.iter().find(|item| !has_surface(item)).and_then(|item| scene.item_name(item))
        {
            let message = format!("there is no region or part \"{name}\" that has a surface");
            return Err(codes::BAD_ARGUMENT.error(message).into());
        }
        Ok(if items.is_empty() { Scope::Shown } else { Scope::Items(items) })
    }
}

/// For each name, the parts that have just that name, or else have it in another case, or else are the regions that
/// their decks know by it.
pub fn named(scene: &Scene, names: &[String]) -> Result<Vec<Item>, Failure> {
    let nodes = || scene.graph().nodes().map(|(id, _)| id);
    let matching = |test: &dyn Fn(&Part) -> bool| -> Vec<Item> {
        let parts = nodes().filter_map(|id| Some((id, scene.assembly(id)?.parts())));
        parts
            .flat_map(|(id, parts)| {
                parts.iter().filter(|part| test(part)).map(move |part| Item::instance(id, &part.id))
            })
            .collect()
    };
    let mut items = Vec::new();
    for name in names {
        let region = |id| {
            let deck = &scene.deck(id)?.deck;
            scene.item_named(id, &deck.regions[deck.find_region(name)?].name)
        };
        let ways = [
            matching(&|part| part.name == *name),
            matching(&|part| part.name.eq_ignore_ascii_case(name)),
            nodes().filter_map(region).collect(),
            matching(&|part| part.is_called(name)),
        ];
        items.extend(ways.into_iter().find(|found| !found.is_empty()).ok_or_else(|| {
            let error = codes::BAD_ARGUMENT.error(format!("there is no region or part \"{name}\""));
            error.with_help("`cardloft info FILE` lists the names")
        })?);
    }
    Ok(items)
}

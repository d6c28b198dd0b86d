//! A deck's regions as an assembly. A copy shares the facets of its model.

use std::sync::Arc;

use glam::DAffine3;

use rustc_hash::FxHashMap;

use super::{DeckModel, twins};
use crate::deck::{Deck, DeckRegion, Dialect};

use crate::polyhedron::Polyhedron;
use crate::progress::Cancelled;
use crate::scene::facets::FacetCache;
use crate::scene::{Assembly, Derived, Facets, Part, Prototype, Request, Role, palette};
use crate::solid::codes;
use crate::text::{Diagnostic, Span, limits};

pub(super) fn assemble(
    model: &mut DeckModel,
    request: Request,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Assembly, Cancelled> {
    let wanted: Vec<usize> = match &request.options.only {
        Some(name) => model.deck.find_region(name).into_iter().collect(),
        None => (0..model.deck.regions.len())
            .filter(|&index| model.deck.regions[index].is_whole)
            .collect(),
    };
    let twins =
        if request.options.facets == Facets::Shared { twins::find(model) } else { Vec::new() };
    let prototype_of = |model: &DeckModel, index| {
        let (original, to_node) = prototype_of(model, index);
        twins.get(original).map_or((original, to_node), |&(first, shift)| (first, to_node * shift))
    };
    if request.options.facets.are_wanted() {
        let previous = request.previous.and_then(Derived::deck).map(|model| &model.facets);
        let regions =
            wanted.iter().map(|&index| &*model.solids.regions[prototype_of(model, index).0]);
        model.facets = FacetCache::new(&model.solids, regions, previous, request, diagnostics)?;
    }
    let assembly = Assembly::with_capacity(wanted.len());
    let mut builder = AssemblyBuilder { assembly, ..AssemblyBuilder::default() };
    let no_facets = Arc::<Polyhedron>::default();
    for index in wanted {
        let (region, (original, to_node)) =
            (&model.deck.regions[index], prototype_of(model, index));
        let solid = &model.solids.regions[original];
        let (shape, span) =
            (model.facets.shape(solid), Span::columns(model.deck.line_of(region), 0..5));
        let empty =
            || shape.filter(|shape| shape.is_empty()).map(|_| emptiness(&model.deck, region));
        diagnostics.extend(
            model.facets.fault(solid, &region.name).or_else(empty).map(|fault| fault.at(span)),
        );
        let shape = shape.unwrap_or(&no_facets);
        let prototype = Prototype { shape: shape.clone(), solid: Some(solid.clone().into()) };
        builder.add(
            model,
            index,
            Part { to_node, ..Part::new(&region.name, prototype, palette(0)) },
        );
    }
    Ok(builder.assembly)
}

/// The region whose geometry a region has, and the map from there. What is unbounded is cut down where it stands, and
/// so is its own prototype.
fn prototype_of(model: &DeckModel, index: usize) -> (usize, DAffine3) {
    let copy = model.deck.regions[index].copy_of.filter(|_| !model.solids.is_unbounded(index));
    copy.map_or((index, DAffine3::IDENTITY), |copy| (copy.original, copy.map))
}

/// What to say of a region whose facets show that it holds no space.
fn emptiness(deck: &Deck, region: &DeckRegion) -> Diagnostic {
    let name = &region.name;
    // BRITL drops groups that contradict themselves, so there no groups need not mean that none were written.
    if region.groups.is_empty() && deck.cards.dialect != Dialect::Britl {
        return codes::EMPTY_REGION.note(format!("region {name} is an empty placeholder"));
    }
    codes::EMPTY_REGION.warning(format!("region {name} is empty")).with_help(
        "its bodies share no space, or all of that is subtracted; check the numbers and signs",
    )
}

/// Makes a subassembly of each folder in the regions' descriptions.
#[derive(Default)]
struct AssemblyBuilder<'a> {
    assembly: Assembly,
    folders: FxHashMap<(Option<usize>, &'a str), usize>,
    /// Regions share a colour by the name of their folder, or else by their item code.
    colours: FxHashMap<(&'a str, i64), usize>,
}

impl<'a> AssemblyBuilder<'a> {
    /// Completes a part from its region's cards.
    fn add(&mut self, DeckModel { deck, solids, .. }: &'a DeckModel, index: usize, mut part: Part) {
        let region = &deck.regions[index];
        let (folders, description) = region.folders_and_leaf();
        for &name in folders.iter().take(limits::TREE_DEPTH) {
            let add = || self.assembly.add_subassembly(name, part.parent, DAffine3::IDENTITY);
            part.parent = Some(*self.folders.entry((part.parent, name)).or_insert_with(add));
        }
        if !part.shape().is_empty() {
            let item = region.ident.as_ref().map_or(region.number as i64, |ident| ident.item);
            let (key, next) =
                (folders.last().map_or(("", item), |&folder| (folder, 0)), self.colours.len());
            let usual = palette(*self.colours.entry(key).or_insert(next));
            part.colour = region.colour().unwrap_or(usual);
            let lines = region.terms().map(|term| &deck.bodies[term.body]).flat_map(|body| {
                std::iter::repeat_n(
                    body.line,
                    body.solid.as_ref().map_or(0, |solid| solid.surface_count()),
                )
            });
            part.surface_lines = lines.collect();
        }
        let role = if region.is_air() { Role::Air } else { Role::Solid };
        self.assembly.add_part(Part {
            description: description.into(),
            role: if solids.is_unbounded(index) { Role::Unbounded } else { role },
            ident: region.ident.as_ref().map_or(0, |ident| ident.item),
            material: region.ident.as_ref().and_then(|ident| ident.material).unwrap_or(0),
            los: region.ident.as_ref().and_then(|ident| ident.line_of_sight).unwrap_or(100),
            air: region.ident.as_ref().map_or(0, |ident| ident.air),
            is_air: region.is_air(),
            line: Some(deck.line_of(region)),
            content: Some(solids.regions[index].key),
            ..part
        });
    }
}

//! A deck's regions as an assembly. A region is faceted only if its content has changed, and a copy not at all.

use std::sync::Arc;

use glam::DAffine3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::DeckModel;
use crate::deck::{Deck, DeckRegion, Dialect};
use crate::math::Aabb;
use crate::polyhedron::Polyhedron;
use crate::progress::Cancelled;
use crate::scene::{Assembly, Derived, Facets, Part, Prototype, Request, Role, palette};
use crate::solid::facet::{self, FacetError, FacetSettings, Faceted};
use crate::solid::{self, codes};
use crate::text::{self, Decimal, Diagnostic, Span, limits};

/// A region's surface as [`facet::Faceted`] has it, shared with its part.
#[derive(Clone)]
struct RegionSurface {
    shape: Arc<Polyhedron>,
    sliver: Option<f64>,
    lost_wall: Option<f64>,
}

type FacetOutcome = Result<RegionSurface, FacetError>;

/// The facets of each region by its content, and what they were made with.
#[derive(Default)]
pub(super) struct Cache {
    shapes: FxHashMap<u64, FacetOutcome>,
    segments: usize,
    window: Aabb,
}

impl Cache {
    /// What was made of a region last time, if these settings would make the same.
    fn kept(&self, region: &solid::Region, settings: FacetSettings) -> Option<FacetOutcome> {
        let fits = self.segments == settings.segments
            && (self.window == settings.window || !region.is_unbounded());
        self.shapes.get(&region.key).filter(|_| fits).cloned()
    }
}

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
    if request.options.facets.are_wanted() {
        model.facets = facet_prototypes(model, &wanted, request, diagnostics)?;
    }
    let assembly = Assembly::with_capacity(wanted.len());
    let mut builder = AssemblyBuilder { assembly, ..AssemblyBuilder::default() };
    let no_facets = Arc::<Polyhedron>::default();
    for index in wanted {
        let (region, (original, to_node)) =
            (&model.deck.regions[index], prototype_of(model, index));
        let solid = &model.solids.regions[original];
        let outcome = model.facets.shapes.get(&solid.key);
        let span = Span::columns(model.deck.line_of(region), 0..5);
        diagnostics.extend(
            outcome
                .and_then(|outcome| fault(&model.deck, region, outcome))
                .map(|fault| fault.at(span)),
        );
        let shape = outcome
            .and_then(|outcome| outcome.as_ref().ok())
            .map_or(&no_facets, |surface| &surface.shape);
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

fn facet_prototypes(
    model: &DeckModel,
    wanted: &[usize],
    request: Request,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Cache, Cancelled> {
    let solids = &model.solids;
    let previous = request.previous.and_then(Derived::deck).map(|model| &model.facets);
    let segments = match request.options.facets {
        Facets::Segments(segments) => segments as usize,
        Facets::None | Facets::Exact | Facets::Automatic => facet::automatic_segments(solids),
    };
    let settings = FacetSettings::new(segments, solids.window());
    let mut wanted: Vec<_> = wanted.iter().map(|&index| prototype_of(model, index).0).collect();
    wanted.sort_unstable();
    wanted.dedup();
    let regions = || wanted.iter().map(|&index| &solids.regions[index]);
    let mut outcomes: Vec<_> = regions().map(|region| previous?.kept(region, settings)).collect();
    let missing: Vec<_> =
        outcomes.iter_mut().zip(regions()).filter(|(outcome, _)| outcome.is_none()).collect();
    let facets = missing.iter().map(|(_, region)| facet::facet_count(region, segments)).sum();
    if facets > limits::DECK_FACETS {
        diagnostics.push(too_many_facets(facets));
        return Ok(Cache::default());
    }

    request.progress.begin("Faceting regions", missing.len());
    // A few regions cost a thousand times as much as most, so the work is dealt out in small pieces.
    let piece = 1 + missing.len() / 512;
    missing.into_par_iter().with_max_len(piece).try_for_each(|(outcome, region)| {
        let shared = |Faceted { shape, sliver, lost_wall }| RegionSurface {
            shape: Arc::new(shape),
            sliver,
            lost_wall,
        };
        *outcome = Some(facet::faceted(region, settings).map(shared));
        request.progress.advance(1)
    })?;

    let shapes = regions().map(|region| region.key).zip(outcomes.into_iter().flatten()).collect();
    Ok(Cache { shapes, segments, window: settings.window })
}

fn too_many_facets(facets: usize) -> Diagnostic {
    let limit = limits::DECK_FACETS;
    text::codes::LIMIT
        .error(format!("the deck's bodies would have {facets} facets, and the limit is {limit}"))
        .at(Span::line(0))
        .with_help("ask for fewer with --segments, or for one region with --region")
}

/// What only its facets show to be wrong with a region.
fn fault(deck: &Deck, region: &DeckRegion, outcome: &FacetOutcome) -> Option<Diagnostic> {
    let name = &region.name;
    Some(match outcome {
        Err(error @ FacetError::TooThin) => codes::NOT_FACETED
            .error(format!("region {name} cannot be faceted: {error}"))
            .with_help("ask for more facets with --segments; `shoot` still sees it"),
        Err(error) => codes::NOT_FACETED
            .error(format!("region {name} cannot be faceted: {error}"))
            .with_help("use fewer segments, or split the region; `shoot` still sees it"),
        Ok(RegionSurface { sliver: Some(thickness), .. }) => {
            let thickness = Decimal::significant(*thickness, 2);
            codes::SLIVER_REGION.warning(format!("region {name} is only a sliver, about {thickness} thick"))
                .with_help("that is within the rounding of its cards, so it may have been meant to be empty")
        }
        Ok(RegionSurface { lost_wall: Some(wall), .. }) => {
            facet::lost_wall(&format!("region {name}"), *wall)
        }
        Ok(surface) if !surface.shape.is_empty() => return None,
        // BRITL drops groups that contradict themselves, so there no groups need not mean that none were written.
        Ok(_) if region.groups.is_empty() && deck.cards.dialect != Dialect::Britl => {
            codes::EMPTY_REGION.note(format!("region {name} is an empty placeholder"))
        }
        Ok(_) => codes::EMPTY_REGION.warning(format!("region {name} is empty")).with_help(
            "its bodies share no space, or all of that is subtracted; check the numbers and signs",
        ),
    })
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

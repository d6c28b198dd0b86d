//! A deck's regions as parts, faceted only where their content has changed.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::DeckModel;
use crate::deck::{Deck, Dialect, Region};
use crate::math::Aabb;
use crate::polyhedron::Polyhedron;
use crate::progress::Cancelled;
use crate::scene::{Derived, Facets, Part, Request, Role, palette};
use crate::solid::facet::{self, FacetError, Faceted, Settings};
use crate::solid::{self, Model, codes};
use crate::text::{self, Decimal, Diagnostic, Span, limits};

/// A region's surface as [`facet::Faceted`] has it, shared with its part.
#[derive(Clone)]
struct RegionSurface {
    shape: Arc<Polyhedron>,
    sliver: Option<f64>,
    lost_wall: Option<f64>,
}

type Outcome = Result<RegionSurface, FacetError>;

/// The facets of each region by its content, and what they were made with.
#[derive(Default)]
pub(super) struct Cache {
    shapes: FxHashMap<u64, Outcome>,
    segments: usize,
    window: Aabb,
}

impl Cache {
    pub fn shape(&self, solids: &Model, region: usize) -> Option<&Arc<Polyhedron>> {
        Some(&self.shapes.get(&solids.regions[region].key)?.as_ref().ok()?.shape)
    }

    /// What was made of a region last time, if these settings would make the same.
    fn kept(&self, region: &solid::Region, settings: Settings) -> Option<Outcome> {
        let fits = self.segments == settings.segments
            && (self.window == settings.window || !region.is_unbounded());
        self.shapes.get(&region.key).filter(|_| fits).cloned()
    }
}

pub(super) fn make(
    model: &mut DeckModel,
    request: Request,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Vec<Part>, Cancelled> {
    let (deck, solids) = (&model.deck, &model.solids);
    let previous = request.previous.and_then(Derived::deck).map(|model| &model.facets);
    let segments = match request.options.facets {
        Facets::Segments(segments) => segments as usize,
        _ => facet::automatic_segments(solids, previous.map(|cache| cache.segments)),
    };
    let settings = Settings::new(segments, solids.window());
    let wanted: Vec<usize> = match &request.options.only {
        Some(name) => deck.find_region(name).into_iter().collect(),
        None => (0..deck.regions.len()).filter(|&index| deck.regions[index].is_whole).collect(),
    };
    let regions = || wanted.iter().map(|&index| &solids.regions[index]);
    let mut outcomes: Vec<_> = regions().map(|region| previous?.kept(region, settings)).collect();
    let missing: Vec<_> =
        outcomes.iter_mut().zip(regions()).filter(|(outcome, _)| outcome.is_none()).collect();
    let facets = missing.iter().map(|(_, region)| facet::facet_count(region, segments)).sum();
    if facets > limits::DECK_FACETS {
        diagnostics.push(too_many_facets(facets));
        return Ok(Vec::new());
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

    let (mut parts, mut colours) = (Vec::with_capacity(wanted.len()), FxHashMap::default());
    let mut cache = Cache { shapes: FxHashMap::default(), segments, window: settings.window };
    for (&index, outcome) in wanted.iter().zip(outcomes.into_iter().flatten()) {
        let (region, solid) = (&deck.regions[index], &solids.regions[index]);
        let span = Span::columns(deck.line_of(region), 0..5);
        diagnostics.extend(fault(deck, region, &outcome).map(|fault| fault.at(span)));
        if let Ok(RegionSurface { shape, .. }) = &outcome
            && !shape.is_empty()
        {
            let part = part(deck, region, shape.clone(), &mut colours);
            parts.push(if solid.is_unbounded() {
                Part { role: Role::Unbounded, ..part }
            } else {
                part
            });
        }
        cache.shapes.insert(solid.key, outcome);
    }
    model.facets = cache;
    Ok(parts)
}

fn too_many_facets(facets: usize) -> Diagnostic {
    let limit = limits::DECK_FACETS;
    text::codes::LIMIT
        .error(format!("the deck's bodies would have {facets} facets, and the limit is {limit}"))
        .at(Span::line(0))
        .with_help("ask for fewer with --segments, or for one region with --region")
}

/// What only its facets show to be wrong with a region.
fn fault(deck: &Deck, region: &Region, outcome: &Outcome) -> Option<Diagnostic> {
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
            codes::SLIVER_REGION.warning(format!("region {name} is only a film, about {thickness} thick"))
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

/// Regions share a colour by the folder in their description, or else by their item code.
fn part<'a>(
    deck: &Deck,
    region: &'a Region,
    shape: Arc<Polyhedron>,
    colours: &mut FxHashMap<(&'a str, i64), usize>,
) -> Part {
    let (folder, description) = region.folder_and_leaf();
    let item = region.ident.as_ref().map_or(region.number as i64, |ident| ident.item);
    let next = colours.len();
    let colour =
        palette(*colours.entry((folder, if folder.is_empty() { item } else { 0 })).or_insert(next));
    let lines = region.terms().flat_map(|term| {
        let body = &deck.bodies[term.body];
        std::iter::repeat_n(body.line, body.solid.as_ref().map_or(0, |solid| solid.surface_count()))
    });
    Part {
        description: description.into(),
        folder: folder.into(),
        role: if region.is_air() { Role::Air } else { Role::Solid },
        line: Some(deck.line_of(region)),
        surface_lines: lines.collect(),
        ..Part::new(&region.name, shape, region.colour().unwrap_or(colour))
    }
}

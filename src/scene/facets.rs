//! The facets of a deck's or a database's regions. A region is faceted only if its content has changed.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Facets, Request};
use crate::math::Aabb;
use crate::polyhedron::Polyhedron;
use crate::progress::Cancelled;
use crate::solid::facet::{self, FacetError, FacetSettings, Faceted};
use crate::solid::{Region, SolidModel, codes};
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
pub(super) struct FacetCache {
    shapes: FxHashMap<u64, FacetOutcome>,
    segments: usize,
    window: Aabb,
}

impl FacetCache {
    /// Facets some regions of a model, as finely as suits all of it.
    pub fn new<'a>(
        model: &SolidModel,
        wanted: impl Iterator<Item = &'a Region>,
        previous: Option<&Self>,
        request: Request,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Self, Cancelled> {
        let segments = match request.options.facets {
            Facets::Segments(segments) => segments as usize,
            Facets::None | Facets::Exact | Facets::Automatic | Facets::Shared => {
                facet::automatic_segments(model)
            }
        };
        let (settings, mut seen) =
            (FacetSettings::new(segments, model.window()), FxHashSet::default());
        let regions: Vec<_> = wanted.filter(|region| seen.insert(region.key)).collect();
        let mut outcomes: Vec<_> =
            regions.iter().map(|region| previous?.kept(region, settings)).collect();
        let missing: Vec<_> =
            outcomes.iter_mut().zip(&regions).filter(|(outcome, _)| outcome.is_none()).collect();
        let facets = missing.iter().map(|(_, region)| facet::facet_count(region, segments)).sum();
        if facets > limits::DECK_FACETS {
            diagnostics.push(too_many_facets(facets));
            return Ok(Self::default());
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
        let shapes =
            regions.iter().map(|region| region.key).zip(outcomes.into_iter().flatten()).collect();
        Ok(Self { shapes, segments, window: settings.window })
    }

    /// What was made of a region last time, if these settings would make the same.
    fn kept(&self, region: &Region, settings: FacetSettings) -> Option<FacetOutcome> {
        let fits = self.segments == settings.segments
            && (self.window == settings.window || !region.is_unbounded());
        self.shapes.get(&region.key).filter(|_| fits).cloned()
    }

    /// `None` unless the region has been faceted. It has no faces if the region is empty.
    pub fn shape(&self, region: &Region) -> Option<&Arc<Polyhedron>> {
        Some(&self.shapes.get(&region.key)?.as_ref().ok()?.shape)
    }

    /// What only its facets show to be wrong with a region, other than that it is empty.
    pub fn fault(&self, region: &Region, name: &str) -> Option<Diagnostic> {
        Some(match self.shapes.get(&region.key)? {
            Err(error @ FacetError::TooThin) => codes::NOT_FACETED
                .error(format!("region {name} cannot be faceted: {error}"))
                .with_help("ask for more facets with --segments; `shoot` still sees it"),
            Err(error) => codes::NOT_FACETED
                .error(format!("region {name} cannot be faceted: {error}"))
                .with_help("use fewer segments, or split the region; `shoot` still sees it"),
            Ok(RegionSurface { sliver: Some(thickness), .. }) => {
                let thickness = Decimal::significant(*thickness, 2);
                codes::SLIVER_REGION
                    .warning(format!("region {name} is only a sliver, about {thickness} thick"))
                    .with_help("that is within the rounding of its cards, so it may have been meant to be empty")
            }
            Ok(surface) => facet::lost_wall(&format!("region {name}"), surface.lost_wall?),
        })
    }
}

fn too_many_facets(facets: usize) -> Diagnostic {
    let limit = limits::DECK_FACETS;
    text::codes::LIMIT
        .error(format!("the bodies would have {facets} facets, and the limit is {limit}"))
        .at(Span::line(0))
        .with_help("ask for fewer with --segments, or for one region with --region")
}

//! Tessellation: regions as closed polyhedra.
//!
//! `plan` drops the terms that do nothing, and `coincidence` moves coincident surfaces apart by an epsilon. `combine`
//! clips with the planes of convex bodies, and hands what is left to a general mesh boolean. `tidy` removes the steps
//! that the moved surfaces leave, `pinches` leaves each edge on just two faces, and `edges` tells real edges from the
//! edges between facets.

mod coincidence;
mod combine;
mod edges;
mod pinches;
mod plan;
mod tidy;

use std::slice;

use super::body::rounding_for;
use super::depth::deepest;
use super::{CsgError, Region, SolidModel, codes};
use crate::math::{Aabb, axis_scales, tolerance};
use crate::polyhedron::{Creases, FaceList, Polyhedron};
use crate::text::{Decimal, Diagnostic, limits};
use plan::TessellationPlan;

/// The numbers of facets round a circle that a chord tolerance chooses among.
const FINENESSES: [usize; 3] = [32, 48, 64];

/// How a region is to be faceted.
#[derive(Clone, Copy, Debug)]
pub struct FacetSettings {
    /// The number of facets round a circle.
    pub segments: usize,
    /// What an unbounded region is cut down to.
    pub window: Aabb,
    /// Whether surfaces that differ only by the rounding of cards are one.
    pub(super) snaps: bool,
    /// Whether the facets are to lie outside the true surface, and not have their corners on it.
    pub(super) covers: bool,
}

/// A region's closed surface, with the region's own surface numbers. It has no faces if the region is empty.
pub struct Faceted {
    pub shape: Polyhedron,
    /// Its mean thickness, if all of it lies between surfaces that differ only by the rounding of cards.
    pub sliver: Option<f64>,
    /// The thickness of a wall that was taken for the rounding of cards, and left out.
    pub lost_wall: Option<f64>,
}

/// A region's facets, with the settings that proved to suit it.
pub(super) struct Tessellation {
    pub list: FaceList,
    pub settings: FacetSettings,
    pub lost_wall: Option<f64>,
}

/// Why a region has no facets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum FacetError {
    #[error("its bodies would have more than {} facets", limits::REGION_FACETS)]
    TooManyFacets,
    #[error("one of its bodies is not a closed surface")]
    NotClosed,
    #[error("it is not empty, but is too thin for the facets of its bodies to show")]
    TooThin,
    #[error(transparent)]
    Tree(#[from] CsgError),
}

impl FacetSettings {
    pub fn new(segments: usize, window: Aabb) -> Self {
        Self { segments, window, snaps: true, covers: false }
    }
}

/// The fewest facets round a circle that keep a model's largest curve within the chord tolerance. One number serves the
/// whole model, so that a shaft and its hole have the same facets.
pub fn automatic_segments(model: &SolidModel) -> usize {
    let size = model.bounds().diagonal();
    let mut radius = 0.0f64;
    for instance in &model.instances {
        let Some(region) = instance.solid.region() else { continue };
        let scale = instance.maps().map_or(1.0, |[to_world, _]| axis_scales(&to_world.matrix3)[1]);
        let terms = region.terms.iter().zip(&region.places);
        let kept = terms.filter(|(term, place)| term.inside != place.is_inverted);
        let curves = kept.flat_map(|(term, _)| term.body.curves());
        radius = curves.map(|curved| scale * curved.chord_radius()).fold(radius, f64::max);
    }
    let needed = std::f64::consts::PI * (radius / (2.0 * tolerance::CHORD_FRACTION * size)).sqrt();
    let step = FINENESSES
        .iter()
        .position(|&segments| segments as f64 >= 0.8 * needed)
        .unwrap_or(FINENESSES.len() - 1);
    FINENESSES[step]
}

/// About how many facets a region's bodies have.
pub fn facet_count(region: &Region, segments: usize) -> usize {
    let mut bodies: smallvec::SmallVec<[_; 8]> =
        region.terms.iter().map(|term| (term.body.key, term.body.facet_count(segments))).collect();
    bodies.sort_unstable();
    bodies.dedup();
    bodies.iter().map(|body| body.1).sum()
}

pub fn faceted(region: &Region, settings: FacetSettings) -> Result<Faceted, FacetError> {
    let Tessellation { mut list, settings, lost_wall } = tessellate(region, settings)?;
    // Of lone bodies, only an ARS can touch itself.
    if !matches!(&region.terms[..], [only] if only.body.is_convex() || only.body.curved().is_some())
    {
        list = pinches::without_pinched_edges(list);
    }
    let mut polyhedron = Polyhedron::from_faces(&list, Creases::BySurface);
    // Each face of a block, or of any other lone body that is not warped, is a surface, so all its edges are real.
    if !matches!(&region.terms[..], [only] if only.body.is_plain()) {
        edges::classify(&mut polyhedron, region, settings.segments);
    }
    if !polyhedron.is_closed() {
        return Err(FacetError::NotClosed);
    }
    let thickness = (!settings.snaps).then(|| 2.0 * polyhedron.volume() / polyhedron.area());
    let rounding = rounding_for(region.bounds.diagonal());
    Ok(Faceted {
        shape: polyhedron,
        sliver: thickness.filter(|&thickness| thickness <= rounding),
        lost_wall,
    })
}

/// What the user is told of [`Faceted::lost_wall`]. `subject` names the region: "region 7".
pub fn lost_wall(subject: &str, thickness: f64) -> Diagnostic {
    let thickness = Decimal::significant(thickness, 2);
    codes::THIN_WALL
        .note(format!(
            "{subject} has a wall {thickness} thick, which is taken for rounding and left out"
        ))
        .with_help(
            "if the wall is meant, write the deck in a smaller unit; `shoot` sees it either way",
        )
}

/// As [`faces`], but near surfaces are kept apart if taking them as one would change the volume, and a region that is
/// too thin to show is tried again more finely.
pub(super) fn tessellate(
    region: &Region,
    settings: FacetSettings,
) -> Result<Tessellation, FacetError> {
    let plan = TessellationPlan::new(region, settings)?;
    let list = evaluate(&plan)?;
    let unsnapped = |segments| {
        let settings = FacetSettings { segments, snaps: false, ..settings };
        let list = faces(region, settings).ok().filter(|list| list.face_count() > 0)?;
        Some(Tessellation { list, settings, lost_wall: None })
    };
    if list.face_count() == 0 {
        let depths = depths(region, &plan).filter_map(|depth| depth.ok().flatten());
        let Some(depth) = depths.reduce(f64::max) else {
            return Ok(Tessellation { list, settings, lost_wall: None });
        };
        match [1, 4, 16].into_iter().find_map(|times| unsnapped(times * settings.segments)) {
            Some(finer) => return Ok(finer),
            None if depth > rounding_for(region.bounds.diagonal()) => {
                return Err(FacetError::TooThin);
            }
            None => {}
        }
    } else if !region.is_flat()
        && volume(&list) < tolerance::ARTEFACT_VOLUME * region.bounds.diagonal().powi(3)
        && is_only_artefact(region, settings)
    {
        return Ok(Tessellation { list: FaceList::default(), settings, lost_wall: None });
    } else if plan.snapped_volume > 0.0 {
        let snapped = volume(&list);
        let allowed = tolerance::SNAPPED_VOLUME * snapped;
        if plan.snapped_volume > allowed
            && let Some(exact) = unsnapped(settings.segments)
            && (volume(&exact.list) - snapped).abs() > allowed
        {
            return Ok(exact);
        }
    }
    Ok(Tessellation { list, settings, lost_wall: plan.lost_wall })
}

/// Whether a region holds no space, so that any facets it has come only of tangent surfaces whose facets cross.
pub(super) fn is_only_artefact(region: &Region, settings: FacetSettings) -> bool {
    TessellationPlan::new(region, settings)
        .is_ok_and(|plan| depths(region, &plan).all(|depth| depth == Ok(None)))
}

/// The depth of each of a region's groups on the exact surfaces, if that is well above the plan's nudge.
fn depths(
    region: &Region,
    plan: &TessellationPlan,
) -> impl Iterator<Item = Result<Option<f64>, FacetError>> {
    region.groups.iter().map(|group| {
        let alone = Region::of_unmapped(&region.tree_of(slice::from_ref(group)));
        Ok(deepest(&alone, plan.settings.window, 100.0 * plan.nudge)?.map(|found| found.depth))
    })
}

/// A region's facets with just these settings.
pub(super) fn faces(region: &Region, settings: FacetSettings) -> Result<FaceList, FacetError> {
    evaluate(&TessellationPlan::new(region, settings)?)
}

fn evaluate(plan: &TessellationPlan) -> Result<FaceList, FacetError> {
    Ok(tidy::tidy(combine::combine(plan)?, plan.step))
}

fn volume(list: &FaceList) -> f64 {
    let point = |corner: u32| list.points[corner as usize] - list.points[0];
    let fan = |corners: &[u32]| -> f64 {
        let cone = |pair: &[u32]| point(corners[0]).dot(point(pair[0]).cross(point(pair[1])));
        corners[1..].windows(2).map(cone).sum()
    };
    list.faces().map(|(corners, _)| fan(corners)).sum::<f64>() / 6.0
}

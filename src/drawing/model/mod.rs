//! The solids and wires of a scene, in the form that every view of them starts from.

mod facets;
mod hatching;
mod junctions;
mod placed;
mod polygon;
mod section;
mod slivers;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use glam::{DAffine3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(super) use facets::DrawnEdge;
pub(super) use placed::PlacedFacets;
pub(super) use polygon::{ConvexPolygon, clip};

use super::curves::{ExactSurfaces, PlacedSurfaces, SolidCurves};
use super::{Annotations, Line, LineKind, specks};
use crate::math::{Aabb, Plane, tolerance};
use crate::polyhedron::Polyhedron;
use crate::progress::{Cancelled, Progress};

/// A surface to draw, which hides what lies behind it. Many may have one shape, each under any affine map.
#[derive(Clone, Debug)]
pub struct DrawnSolid {
    pub shape: Arc<Polyhedron>,
    pub to_world: DAffine3,
    /// sRGB.
    pub colour: [u8; 3],
}

/// Shapes are told apart by identity, which is how the scene marks one that has changed.
impl PartialEq for DrawnSolid {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shape, &other.shape)
            && (self.to_world, self.colour) == (other.to_world, other.colour)
    }
}

/// Lines in space, which hide nothing.
#[derive(Clone, Debug)]
pub struct Wire {
    pub polylines: Arc<Vec<Vec<DVec3>>>,
    pub to_world: DAffine3,
    /// sRGB.
    pub colour: [u8; 3],
}

impl Wire {
    /// In world coordinates.
    fn lines(&self, owner: usize) -> impl Iterator<Item = Line> {
        let segments = self.polylines.iter().flat_map(|points| points.array_windows::<2>());
        let curves = segments.map(|&ends| (ends, LineKind::Curve));
        let straight = self.polylines.iter().filter_map(|points| straight_ends(points));
        let all = curves.chain(straight.map(|ends| (ends, LineKind::Mark)));
        all.map(move |(ends, kind)| {
            Line::new(ends.map(|end| self.to_world.transform_point3(end)), owner, kind)
        })
        .filter(|line| line.ends.iter().all(|end| end.is_finite()))
    }
}

/// The first point of a polyline and the farthest from it, if all its points lie on the line through those.
fn straight_ends(points: &[DVec3]) -> Option<[DVec3; 2]> {
    let first = *points.first()?;
    let mut offsets = points.iter().map(|&point| point - first);
    let longest =
        offsets.clone().max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()))?;
    let is_along = |offset: DVec3| {
        offset.cross(longest).length() < tolerance::DRAWING * longest.length_squared()
    };
    offsets.all(is_along).then_some([first, first + longest])
}

/// Everything about a drawing that does not depend on where it is seen from.
#[derive(Clone, Debug)]
pub struct DrawingModel {
    pub(super) solids: Vec<DrawnSolid>,
    wire_colours: Vec<[u8; 3]>,
    /// One for each solid.
    pub(super) facets: Vec<PlacedFacets>,
    /// One for each solid, or none at all.
    exact: Vec<Option<Arc<dyn ExactSurfaces>>>,
    /// One for each solid, found when a view first needs them.
    curves: Vec<OnceLock<Box<SolidCurves>>>,
    translates: OnceLock<Vec<usize>>,
    pub(super) annotations: Arc<Annotations>,
    pub(super) omits_tangents: bool,
    /// The lines that are no solid's edges, in world coordinates.
    pub(super) lines: Vec<Line>,
    pub(super) section: Option<Plane>,
    /// What the section was cut from.
    pub(super) uncut: Option<Arc<Self>>,
    lacks_junctions: bool,
    wire_bounds: Aabb,
    bounds: Aabb,
}

impl DrawingModel {
    pub fn new(
        solids: Vec<DrawnSolid>,
        wires: &[Wire],
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let facets = placed::place(&solids, progress)?;
        let mut lines = Vec::new();
        for (wire, owner) in wires.iter().zip(solids.len()..) {
            lines.extend(wire.lines(owner));
        }
        let wire_bounds = Aabb::from_points(lines.iter().flat_map(|line| line.ends));
        let bounds = facets.iter().map(|placed| placed.bounds).fold(wire_bounds, Aabb::union);
        let wire_colours = wires.iter().map(|wire| wire.colour).collect();
        Ok(Self {
            exact: Vec::new(),
            curves: vec![OnceLock::new(); solids.len()],
            translates: OnceLock::new(),
            annotations: Arc::default(),
            omits_tangents: false,
            uncut: None,
            solids,
            wire_colours,
            facets,
            lines,
            section: None,
            lacks_junctions: false,
            wire_bounds,
            bounds,
        })
    }

    /// Gives each solid the surfaces that its facets stand for, if it has any.
    pub fn with_exact_surfaces(self, exact: Vec<Option<Arc<dyn ExactSurfaces>>>) -> Self {
        Self { exact, ..self }
    }

    pub fn with_annotations(self, annotations: Annotations) -> Self {
        Self { annotations: Arc::new(annotations), ..self }
    }

    pub fn with_tangent_edges(self, are_drawn: bool) -> Self {
        Self { omits_tangents: !are_drawn, ..self }
    }

    /// Adds the lines along which surfaces pass through one another, unless too many overlap.
    pub fn with_junctions(mut self, progress: &Progress) -> Result<Self, Cancelled> {
        let reach = tolerance::DRAWING * self.bounds.diagonal();
        let found = junctions::find(&self.facets, reach, progress)?;
        self.lacks_junctions = found.is_none();
        self.lines.extend(found.into_iter().flatten());
        Ok(self)
    }

    /// Whether junctions were asked for, and were too many to find.
    pub fn lacks_junctions(&self) -> bool {
        self.lacks_junctions
    }

    /// The solids that are [`specks`].
    pub fn specks(&self) -> Vec<usize> {
        specks(&self.facets.iter().map(|placed| placed.bounds).collect::<Vec<_>>(), &self.bounds)
    }

    /// What is left when all that lies outside `plane` is taken away. Closed solids are capped and hatched.
    pub fn cut(&self, plane: &Plane) -> Self {
        let size = self.bounds.diagonal();
        // Moved inward by an epsilon, the plane passes through no vertex, and a face that lay in it becomes a cap.
        let offset = plane.offset - 10.0 * tolerance::RELATIVE_LENGTH * size;
        let plane = Plane { offset, ..*plane };
        let (facets, outlines): (Vec<_>, Vec<_>) =
            self.facets.par_iter().map(|placed| section::cut(placed, &plane)).unzip();
        let lines = self.lines.iter().filter_map(|line| line.inside(&plane));
        Self {
            facets,
            curves: vec![OnceLock::new(); self.solids.len()],
            lines: lines.chain(hatching::hatch(&outlines, &plane, size)).collect(),
            section: Some(plane),
            uncut: Some(Arc::new(self.clone())),
            solids: self.solids.clone(),
            wire_colours: self.wire_colours.clone(),
            exact: self.exact.clone(),
            translates: OnceLock::new(),
            annotations: self.annotations.clone(),
            ..*self
        }
    }

    /// Whether a line is an edge or an outline of a solid that has curved surfaces.
    pub(super) fn is_on_curved_solid(&self, line: &Line) -> bool {
        line.edge != Line::NO_EDGE && self.facets[line.owner as usize].set.has_curves()
    }

    pub(super) fn exact_surfaces(&self, owner: usize) -> Option<PlacedSurfaces<'_>> {
        let (placed, to_world) = (&self.facets[owner], &self.solids[owner].to_world);
        let is_of_use = !placed.set.has_curves() || placed.set.has_faceted_surface;
        let exact = self.exact.get(owner)?.as_deref().filter(|_| is_of_use)?;
        Some(PlacedSurfaces::new(exact, to_world, self.section, placed.bounds.diagonal()))
    }

    pub(super) fn curves(&self, owner: usize) -> &SolidCurves {
        self.curves[owner].get_or_init(|| {
            let first = self.first_translates()[owner];
            let [from, to] = [first, owner].map(|owner| self.solids[owner].to_world.translation);
            Box::new(match first == owner {
                true => SolidCurves::new(&self.facets[owner], self.exact_surfaces(owner).as_ref()),
                false => self.curves(first).moved(to - from),
            })
        })
    }

    /// For each solid, the first that has the same facets and differs only by a translation.
    fn first_translates(&self) -> &[usize] {
        self.translates.get_or_init(|| {
            let mut firsts = FxHashMap::default();
            let first = |(owner, (placed, solid)): (usize, (&PlacedFacets, &DrawnSolid))| {
                let turn = solid.to_world.matrix3.to_cols_array().map(f64::to_bits);
                *firsts.entry((Arc::as_ptr(&placed.set), turn)).or_insert(owner)
            };
            self.facets.iter().zip(&self.solids).enumerate().map(first).collect()
        })
    }

    /// The convex polygons that close the cut solids, each with its owner.
    pub fn caps(&self) -> impl Iterator<Item = (usize, ConvexPolygon)> {
        self.facets.iter().enumerate().flat_map(|(owner, placed)| {
            let caps = &placed.set.facets[placed.set.facets.len() - placed.set.caps..];
            caps.iter().map(move |facet| (owner, placed.polygon(facet)))
        })
    }

    /// The box round the whole model, before any section.
    pub fn bounds(&self) -> Aabb {
        self.bounds
    }

    /// The same without some solids, which are given in order.
    pub(super) fn bounds_without(&self, omitted: &[usize]) -> Aabb {
        let kept = (0..self.facets.len()).filter(|owner| omitted.binary_search(owner).is_err());
        kept.map(|owner| self.facets[owner].bounds).fold(self.wire_bounds, Aabb::union)
    }

    /// The colour of a [`Line::owner`].
    pub fn colour(&self, owner: usize) -> [u8; 3] {
        let wire = || self.wire_colours[owner - self.solids.len()];
        self.solids.get(owner).map_or_else(wire, |solid| solid.colour)
    }
}

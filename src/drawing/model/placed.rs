//! Instances: the facets of a shape are made once, and each solid that has the shape sees them through its own map.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::facets::{ConvexFacet, FacetSet};
use super::{ConvexPolygon, DrawnSolid};
use crate::math::{Aabb, Plane, tolerance};
use crate::progress::{Cancelled, Progress};

/// One solid's facets, which give their points and planes in world coordinates.
#[derive(Clone, Debug)]
pub struct PlacedFacets {
    pub set: Arc<FacetSet>,
    /// `None` if the set is in world coordinates already.
    maps: Option<Box<Maps>>,
    /// In the world, before any section.
    pub bounds: Aabb,
}

#[derive(Clone, Debug)]
struct Maps {
    to_world: DAffine3,
    from_world: DAffine3,
    /// Whether they only translate, as most do, which spares nearly all the arithmetic.
    is_shift: bool,
}

/// The facets of each solid. A shape that only one solid has is put into world coordinates, which spares every view
/// the work.
pub fn place(solids: &[DrawnSolid], progress: &Progress) -> Result<Vec<PlacedFacets>, Cancelled> {
    let address = |solid: &DrawnSolid| Arc::as_ptr(&solid.shape).addr();
    let mut users = FxHashMap::with_capacity_and_hasher(solids.len(), Default::default());
    solids.iter().for_each(|solid| *users.entry(address(solid)).or_insert(0u32) += 1);

    let (mut boxes, mut numbers, mut wanted) =
        (FxHashMap::default(), FxHashMap::default(), Vec::new());
    let shared_sets = solids.iter().map(|solid| {
        if users[&address(solid)] == 1 || !solid.to_world.inverse().is_finite() {
            return None;
        }
        let bounds = boxes.entry(address(solid)).or_insert_with(|| solid.shape.bounds());
        let halvings = tolerance_halvings(bounds, &solid.to_world);
        Some(*numbers.entry((address(solid), halvings)).or_insert_with(|| {
            wanted.push((&solid.shape, tolerance::DRAWING * 0.5f64.powi(halvings)));
            wanted.len() - 1
        }))
    });
    let shared_sets: Vec<Option<usize>> = shared_sets.collect();

    progress.begin("Sorting edges", wanted.len() + solids.len());
    let sets = wanted.into_par_iter().map(|(shape, tolerance)| {
        progress.advance(1).map(|()| Arc::new(FacetSet::new(shape, tolerance)))
    });
    let sets = sets.collect::<Result<Vec<_>, _>>()?;
    let placed = solids.par_iter().zip(shared_sets).with_min_len(8).map(|(solid, shared)| {
        let set = match (progress.advance(1), shared) {
            (Ok(()), Some(number)) => return PlacedFacets::new(&sets[number], solid.to_world),
            (Ok(()), None) => {
                FacetSet::new(&solid.shape.placed(&solid.to_world), tolerance::DRAWING)
            }
            (Err(Cancelled), _) => FacetSet::default(),
        };
        PlacedFacets { bounds: set.bounds, set: Arc::new(set), maps: None }
    });
    let placed = placed.collect();
    progress.check().map(|()| placed)
}

/// A map that stretches a thin shape across its thickness magnifies its slivers and warps more than its size. Its
/// facets must then be made to a tolerance that is halved this many times.
fn tolerance_halvings(bounds: &Aabb, map: &DAffine3) -> i32 {
    let stretch =
        [0, 1, 2].map(|axis| map.matrix3.col(axis).length()).into_iter().fold(0.0, f64::max);
    let growth = bounds.transformed(map).diagonal() / bounds.diagonal();
    (stretch / growth).log2().max(0.0) as i32
}

impl PlacedFacets {
    fn new(set: &Arc<FacetSet>, to_world: DAffine3) -> Self {
        let maps = (to_world != DAffine3::IDENTITY).then(|| {
            Box::new(Maps {
                to_world,
                from_world: to_world.inverse(),
                is_shift: to_world.matrix3 == DMat3::IDENTITY,
            })
        });
        let placed = Self { set: set.clone(), maps, bounds: Aabb::EMPTY };
        Self { bounds: Aabb::from_points(placed.points()), ..placed }
    }

    /// What a section leaves of this solid, given in world coordinates.
    pub fn replaced_by(&self, set: FacetSet) -> Self {
        Self { set: Arc::new(set), maps: None, bounds: self.bounds }
    }

    /// Whether the corners of its facets run clockwise in the world, as seen from outside.
    pub fn is_mirrored(&self) -> bool {
        self.maps.as_ref().is_some_and(|maps| maps.to_world.matrix3.determinant() < 0.0)
    }

    #[inline]
    pub fn point(&self, number: u32) -> DVec3 {
        self.point_in_world(self.set.points[number as usize])
    }

    #[inline]
    pub fn points(&self) -> impl Iterator<Item = DVec3> {
        self.set.points.iter().map(|&point| self.point_in_world(point))
    }

    #[inline]
    pub fn plane(&self, number: u32) -> Plane {
        self.plane_in_world(&self.set.planes[number as usize])
    }

    #[inline]
    pub fn planes(&self) -> impl Iterator<Item = Plane> {
        self.set.planes.iter().map(|plane| self.plane_in_world(plane))
    }

    /// Counter-clockwise from outside, in a mirror image too.
    pub fn polygon(&self, facet: &ConvexFacet) -> ConvexPolygon {
        let corners = self.set.corners_of(facet).iter().map(|&corner| self.point(corner));
        if self.is_mirrored() { corners.rev().collect() } else { corners.collect() }
    }

    /// A box in the set's coordinates that holds a world box. `margin` covers the rounding of the map.
    #[inline]
    pub fn box_in_set(&self, world: Aabb, margin: f64) -> Aabb {
        self.maps.as_ref().map_or(world, |maps| world.grown(margin).transformed(&maps.from_world))
    }

    #[inline]
    fn point_in_world(&self, point: DVec3) -> DVec3 {
        match &self.maps {
            None => point,
            Some(maps) if maps.is_shift => point + maps.to_world.translation,
            Some(maps) => maps.to_world.transform_point3(point),
        }
    }

    /// As [`Plane::transformed`], without inverting the map each time. A face of no area keeps its zero normal.
    #[inline]
    fn plane_in_world(&self, plane: &Plane) -> Plane {
        let Some(maps) = self.maps.as_ref().filter(|_| plane.normal != DVec3::ZERO) else {
            return *plane;
        };
        if maps.is_shift {
            return Plane {
                offset: plane.offset + plane.normal.dot(maps.to_world.translation),
                ..*plane
            };
        }
        let normal = maps.from_world.matrix3.transpose() * plane.normal;
        let (offset, length) =
            (plane.offset + normal.dot(maps.to_world.translation), normal.length());
        Plane { normal: normal / length, offset: offset / length }
    }
}

//! Overlaps of two instances of which one or both are closed meshes.
//!
//! If two surfaces cross, an edge of one passes through the other. If they do not, and the solids still overlap, a whole
//! shell of one lies in the other. So the search for the deepest point starts from such edges and from each shell, and
//! needs no boolean of the meshes. A region lends the facets that cover it for its edges.

use glam::DVec3;
use rayon::prelude::*;

use super::Region;
use super::closed_mesh::ClosedMesh;
use super::depth::{Deepest, DepthSearch, DistanceField, Start, cover};
use super::facet::FacetError;
use super::instance::PlacedSolid;
use super::intervals::{self, Intervals};
use super::shapes::Shape;
use super::triangles::triangles;
use crate::math::{Aabb, Ray};

/// How many triangles of each surface are tried besides those that cross the other.
const SAMPLES: usize = 128;

/// The best start in each cell of a grid with this many cells along a side is kept, so that no one contact takes all.
const CELLS: usize = 3;

/// The boxes after which the search for a mesh's nearest triangle begins to settle for nearly the nearest.
const PATIENCE: f64 = 2000.0;

/// One of two solids that are compared, in the world.
#[derive(Clone, Copy)]
pub(super) enum WorldSolid<'a> {
    Region(&'a Region),
    Mesh(&'a ClosedMesh, &'a PlacedSolid),
}

impl WorldSolid<'_> {
    fn intervals(self, ray: &Ray) -> Intervals {
        match self {
            Self::Region(region) => region.intervals(ray),
            Self::Mesh(_, instance) => instance.intervals(ray),
        }
    }

    fn distance(self, point: DVec3, patience: f64) -> (f64, DVec3) {
        match self {
            Self::Region(region) => region.distance(&region.groups, point, false),
            Self::Mesh(mesh, instance) => {
                mesh.triangles().distance_under(instance.maps(), point, patience)
            }
        }
    }

    /// False only if the surface is clear of a box.
    fn may_cross(self, bounds: Aabb) -> bool {
        let Self::Mesh(mesh, instance) = self else {
            return self.distance(bounds.centre(), PATIENCE).0.abs() <= bounds.diagonal();
        };
        let local = instance.maps().map_or(bounds, |[_, to_local]| bounds.transformed(to_local));
        let cost = |other: &Aabb| if other.overlaps(&local) { 0.0 } else { f64::INFINITY };
        mesh.triangles().tree.least(cost, |_| 0.0).is_some()
    }

    /// Triangles of the surface that may cross the other's within `common`, and a sample of the rest.
    fn triangles(self, other: Self, common: Aabb) -> Result<[Vec<[DVec3; 3]>; 2], FacetError> {
        match self {
            Self::Region(region) => {
                let list = cover(region, common.grown(common.diagonal()))?;
                let all: Vec<[DVec3; 3]> = (triangles(&list).into_iter())
                    .map(|(corners, _)| corners.map(|corner| list.points[corner as usize]))
                    .filter(|&corners| Aabb::from_points(corners).overlaps(&common))
                    .collect();
                let sample =
                    all.iter().copied().step_by(all.len().div_ceil(SAMPLES).max(1)).collect();
                Ok([all, sample])
            }
            Self::Mesh(mesh, instance) => {
                let (map, shape, mut near) = (instance.map(), mesh.triangles(), Vec::new());
                let corners =
                    |triangle| shape.corners(triangle).map(|point| map.transform_point3(point));
                let is_near = |bounds: &Aabb| {
                    let bounds = bounds.transformed(&map).intersection(common);
                    !bounds.is_empty() && other.may_cross(bounds)
                };
                shape.tree.search(is_near, |triangle| near.push(corners(triangle)));
                let count = shape.planes().len();
                let sample = (0..count)
                    .step_by(count.div_ceil(SAMPLES).max(1))
                    .chain(mesh.shell_triangles());
                Ok([near, sample.map(corners).collect()])
            }
        }
    }
}

/// The deepest point of two solids whose boxes have `common` in common, if any lies deeper than `least`.
pub(super) fn deepest_of_pair(
    pair: [WorldSolid; 2],
    common: Aabb,
    least: f64,
) -> Result<Option<Deepest>, FacetError> {
    let mut starts = Vec::new();
    for [solid, other] in [pair, [pair[1], pair[0]]] {
        let [near, sample] = solid.triangles(other, common)?;
        let crossing =
            near.par_iter().filter_map(|&corners| Some((edge_inside(corners, other)?, corners)));
        let middles =
            sample.par_iter().map(|&corners| (corners.iter().sum::<DVec3>() / 3.0, corners));
        starts.par_extend(
            crossing.chain(middles).map(|(point, corners)| start_at(point, corners, pair)),
        );
    }
    starts.retain(|(_, start)| common.grown(start.radius).contains(start.centre));

    let extent = Aabb::from_points(starts.iter().map(|(_, start)| start.centre));
    let cell = |start: &Start| {
        let place = (start.centre - extent.min) / extent.size().max_element() * CELLS as f64;
        place.to_array().map(|along| (along as usize).min(CELLS - 1))
    };
    starts.sort_by(|a, b| cell(&a.1).cmp(&cell(&b.1)).then(b.0.total_cmp(&a.0)));
    let (mut chosen, mut best) = (Vec::new(), None::<Deepest>);
    let [first, second] = pair.map(|solid| move |point| solid.distance(point, PATIENCE));
    let fields: [DistanceField; 2] = [&first, &second];
    let search = DepthSearch::new(&fields, common);
    for in_cell in starts.chunk_by(|a, b| cell(&a.1) == cell(&b.1)) {
        // A long chord may lie in a thin layer, so several of the longest are tried for their true depth.
        let tried = in_cell
            .iter()
            .take(SAMPLES / 4)
            .map(|&(_, start)| (search.at(start.centre).depth, start));
        chosen.extend(tried.max_by(|a, b| a.0.total_cmp(&b.0)));
    }
    chosen.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut chosen: Vec<Start> = chosen.into_iter().map(|(_, start)| start).collect();
    if let Some(&deepest) = chosen.first() {
        chosen.insert(0, Start { radius: common.diagonal(), ..deepest });
        best = Some(search.best_from(&chosen, least));
    }
    let exact = |Deepest { point, .. }| {
        let [a, b] = pair.map(|solid| solid.distance(point, f64::INFINITY).0);
        Deepest { depth: -2.0 * a.max(b), point }
    };
    Ok(best.map(exact).filter(|found| found.depth > least))
}

/// The middle of a part of a triangle's edge that is inside a solid.
fn edge_inside([a, b, c]: [DVec3; 3], solid: WorldSolid) -> Option<DVec3> {
    [(a, b), (b, c), (c, a)].into_iter().find_map(|(from, to)| {
        let ray = Ray::new(from, (to - from).try_normalize()?);
        let clipped = |[enter, leave]: intervals::Interval| {
            [enter.t.max(0.0), leave.t.min(from.distance(to))]
        };
        let [enter, leave] =
            solid.intervals(&ray).into_iter().map(clipped).find(|[enter, leave]| enter < leave)?;
        Some(ray.at(0.5 * (enter + leave)))
    })
}

/// A start near a point of a triangle: the middle of the chord of both solids along its normal, with that chord's length.
fn start_at(point: DVec3, [a, b, c]: [DVec3; 3], pair: [WorldSolid; 2]) -> (f64, Start) {
    let ray = Ray::new(point, (b - a).cross(c - a).normalize_or(DVec3::Z));
    let radius = a.distance(b).max(a.distance(c));
    let both = intervals::intersection(&pair[0].intervals(&ray), &pair[1].intervals(&ray));
    let near = both.into_iter().filter(|[enter, leave]| enter.t < radius && leave.t > -radius);
    let chord = near.map(|[enter, leave]| (leave.t - enter.t, 0.5 * (enter.t + leave.t)));
    let (length, middle) = chord.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, 0.0));
    (length, Start { centre: ray.at(middle), radius: radius.max(length) })
}

//! Evaluating a plan: by clipping with the planes of convex bodies, and by mesh booleans with the rest.

use glam::DVec3;
use rayon::prelude::*;
use smallvec::SmallVec;

use super::FacetError;
use super::plan::{Operand, TessellationPlan};
use crate::math::{Aabb, Bvh, DisjointSets, Plane};
use crate::polyhedron::{FaceList, SurfaceId};
use crate::solid::boolean::{self, BooleanMesh};
use crate::solid::clipping::PlaneClipper;
use crate::solid::shapes::Faceting;

/// Plane clipping takes time in proportion to planes times edges. Past this many, a general boolean is quicker.
const MOST_STEPS: usize = 6_000_000;

/// Each cutter is also tried against every edge that those before it made, which is slow for more than this many.
const MOST_CUTTERS: usize = 400;

pub fn combine(plan: &TessellationPlan) -> Result<FaceList, FacetError> {
    let shared = plan.operands.iter().filter(|operand| operand.group.is_none());
    apply(plan, union(plan, None)?, shared.collect())
}

/// The union of a subtree's groups, or of the region's own.
fn union(plan: &TessellationPlan, subtree: Option<usize>) -> Result<FaceList, FacetError> {
    let members = (0..plan.groups.len()).filter(|&index| plan.groups[index].subtree == subtree);
    let members: SmallVec<[usize; 4]> = members.collect();
    if let [only] = members[..] {
        return group(plan, only);
    }
    let mut groups =
        members.par_iter().map(|&index| group(plan, index)).collect::<Result<Vec<_>, _>>()?;
    groups.retain(|list| list.face_count() > 0);
    // A mesh boolean is slow even where it has nothing to do, so groups that are clear of the rest are spared it.
    let bounds = |list: &FaceList| Aabb::from_points(list.points.iter().copied()).grown(plan.step);
    let (tree, mut touching) =
        (Bvh::new(groups.iter().map(bounds)), DisjointSets::new(groups.len()));
    for (index, list) in groups.iter().enumerate() {
        tree.overlapping(&bounds(list), |other| touching.join(index, other));
    }
    let clusters = touching.gather(0..groups.len());
    let take = |cluster: Vec<usize>| {
        cluster.into_iter().map(|at| std::mem::take(&mut groups[at])).collect()
    };
    let clusters: Vec<Vec<FaceList>> = clusters.into_iter().map(take).collect();
    let unite = |mut cluster: Vec<FaceList>| match cluster.len() {
        1 => Ok(cluster.remove(0)),
        _ => Ok(BooleanMesh::union(&cluster)?.faces()),
    };
    let pieces = clusters.into_par_iter().map(unite).collect::<Result<Vec<_>, FacetError>>()?;
    let join = |mut all: FaceList, piece: FaceList| {
        let first = all.points.len() as u32;
        all.points.extend(&piece.points);
        piece.faces().for_each(|(corners, surface)| {
            all.push(corners.iter().map(|corner| first + corner), surface)
        });
        all
    };
    Ok(pieces.into_iter().reduce(join).unwrap_or_default())
}

fn group(plan: &TessellationPlan, index: usize) -> Result<FaceList, FacetError> {
    let mut subtrees: Vec<usize> =
        (0..plan.subtrees.len()).filter(|&at| plan.subtrees[at].group == index).collect();
    let solid = terms_of_group(plan, index, &mut subtrees)?;
    if subtrees.is_empty() || solid.face_count() == 0 {
        return Ok(solid);
    }
    let operand = |&at: &usize| Ok((union(plan, Some(at))?, plan.subtrees[at].inside));
    booleans(solid, subtrees.par_iter().map(operand).collect::<Result<_, FacetError>>()?)
}

/// The intersection of a group's terms. If none is bounded it starts from a subtree that is, and takes that off the list.
fn terms_of_group(
    plan: &TessellationPlan,
    index: usize,
    subtrees: &mut Vec<usize>,
) -> Result<FaceList, FacetError> {
    let mut operands: Vec<_> =
        plan.operands.iter().filter(|operand| operand.group == Some(index)).collect();
    operands.sort_by_key(|operand| !operand.inside);
    // The body to start from is the one that would be slowest to clip with.
    let is_base = |&at: &usize| operands[at].inside && operands[at].body.bounds.is_finite();
    let rank = |&at: &usize| {
        (!operands[at].body.is_convex(), operands[at].body.facet_count(plan.settings.segments))
    };
    let base =
        (0..operands.len()).filter(is_base).rev().max_by_key(rank).map(|at| operands.remove(at));
    let Some(base) = base else {
        let is_base = |&at: &usize| plan.subtrees[at].inside && plan.subtrees[at].is_bounded;
        let solid = match subtrees.iter().position(is_base) {
            Some(place) => union(plan, Some(subtrees.remove(place)))?,
            None => window(plan, index),
        };
        return apply(plan, solid, operands);
    };
    let mut solid = facets(plan, base);
    let cavity = operands.iter().position(|other| hollow(plan, &mut solid, base, other));
    cavity.map(|at| operands.remove(at));
    apply(plan, solid, operands)
}

/// Subtracts the inner body of a thick sphere or torus, whose facets lie each behind one of the outer's, by adding them
/// inside out. Returns false if `inner` is not such a body.
fn hollow(plan: &TessellationPlan, solid: &mut FaceList, outer: &Operand, inner: &Operand) -> bool {
    let (bounds, within) = (outer.body.bounds, inner.body.bounds);
    let is_concentric = bounds.centre().distance(within.centre()) < 0.01 * bounds.diagonal()
        && bounds.union(within) == bounds;
    if inner.inside
        || !is_concentric
        || !outer.body.planes().is_empty()
        || !inner.body.planes().is_empty()
    {
        return false;
    }
    let list = facets(plan, inner);
    let is_behind = |face: usize| {
        let (corners, others) = (solid.face(face).0, list.face(face).0);
        let plane = facet_plane(solid, corners).filter(|_| corners == others);
        plane.is_some_and(|plane| {
            corners.iter().all(|&corner| plane.distance(list.points[corner as usize]) < -plan.step)
        })
    };
    let is_nested = list.face_count() == solid.face_count()
        && (0..list.face_count()).all(is_behind)
        && list.points.iter().all(|&point| outer.body.distance(point).0 < 0.0);
    if is_nested {
        let first = solid.points.len() as u32;
        solid.points.extend(&list.points);
        list.faces().for_each(|(corners, surface)| {
            solid.push(corners.iter().rev().map(|corner| first + corner), surface)
        });
    }
    is_nested
}

/// The plane of a triangle or quadrilateral.
fn facet_plane(list: &FaceList, corners: &[u32]) -> Option<Plane> {
    let [a, b, c, d] = [0, 1, 2, 3].map(|at| list.points[corners[at % corners.len()] as usize]);
    Plane::new(a, (c - a).cross(d - b))
}

/// Intersects a solid with some terms.
fn apply(
    plan: &TessellationPlan,
    solid: FaceList,
    operands: Vec<&Operand>,
) -> Result<FaceList, FacetError> {
    if operands.is_empty() {
        return Ok(solid);
    }
    let (mut clipper, slack, mut others) =
        (PlaneClipper::new(&solid), 0.1 * plan.nudge, Vec::new());
    for &operand in &operands {
        let planes = if operand.body.curved().is_some() {
            operand.body.facet_count(plan.settings.segments)
        } else {
            0
        };
        // The part that is kept may come to have three edges for each plane.
        let is_quick = planes * (clipper.edge_count() / 4 + planes) <= MOST_STEPS
            && (operand.inside || operands.len() <= MOST_CUTTERS);
        match operand.body.is_convex() && is_quick {
            _ if clipper.edge_count() == 0 => return Ok(FaceList::default()),
            true if operand.inside => clipper.intersect(&facet_planes(plan, operand), slack),
            true => clipper.subtract(&facet_planes(plan, operand), slack),
            false => others.push(operand),
        }
    }
    let solid = clipper.faces();
    let bounds = Aabb::from_points(solid.points.iter().copied());
    let is_beyond = |operand: &Operand| {
        let clears = |(plane, offset): (&Plane, &f64)| {
            solid.points.iter().all(|&point| plane.distance(point) > offset + plan.step)
        };
        operand.body.is_within_planes()
            && operand.body.planes().iter().zip(&operand.offsets).any(clears)
    };
    others.retain(|operand| {
        operand.inside || (operand.body.bounds.overlaps(&bounds) && !is_beyond(operand))
    });
    if others.is_empty() || solid.face_count() == 0 {
        return Ok(solid);
    }
    booleans(solid, others.iter().map(|operand| (facets(plan, operand), operand.inside)).collect())
}

/// Intersects a solid with what is inside or outside each of some others, by mesh booleans.
fn booleans(solid: FaceList, mut others: Vec<(FaceList, bool)>) -> Result<FaceList, FacetError> {
    others.retain(|(list, inside)| *inside || list.face_count() > 0);
    if others.is_empty() {
        return Ok(solid);
    }
    let (mut mesh, mut cutters) = (BooleanMesh::new(&solid)?, Vec::new());
    for (list, inside) in others {
        match inside {
            true if list.face_count() == 0 => return Ok(list),
            true => mesh = mesh.intersection(&BooleanMesh::new(&list)?)?,
            false => cutters.push(list),
        }
    }
    Ok(if cutters.is_empty() { mesh } else { mesh.difference(&BooleanMesh::union(&cutters)?)? }
        .faces())
}

/// The planes of a convex operand's facets.
fn facet_planes(plan: &TessellationPlan, operand: &Operand) -> Vec<(Plane, SurfaceId)> {
    let surfaces = (operand.first_surface..).map(SurfaceId);
    let moved = operand
        .body
        .planes()
        .iter()
        .zip(&operand.offsets)
        .map(|(plane, by)| Plane { offset: plane.offset + by, ..*plane });
    let mut planes: Vec<_> = moved.zip(surfaces).collect();
    if operand.body.curved().is_some() {
        let (list, curved) =
            (facets(plan, operand), SurfaceId(operand.first_surface + planes.len() as u32));
        let sides = list.faces().filter(|face| face.1 == curved);
        planes
            .extend(sides.filter_map(|(corners, _)| Some((facet_plane(&list, corners)?, curved))));
    }
    planes
}

/// The box that stands in for a group with no bounded body.
fn window(plan: &TessellationPlan, group: usize) -> FaceList {
    let window = plan.groups[group].window;
    let cuboid = FaceList::cuboid(&if window == plan.settings.window {
        window
    } else {
        window.grown(0.005 * window.diagonal())
    });
    let mut list = FaceList::new(cuboid.points.clone());
    cuboid.faces().for_each(|(corners, side)| {
        list.push(corners.iter().copied(), SurfaceId(plan.window_surface + side.0))
    });
    list
}

/// An operand's facets, with the region's surface numbers.
fn facets(plan: &TessellationPlan, operand: &Operand) -> FaceList {
    let window = plan.extent();
    let faceting = Faceting { segments: plan.settings.segments, offsets: &operand.offsets, window };
    let plain = operand.body.facets(faceting);
    let plain = joint(plan, operand, &plain).unwrap_or(plain);
    if operand.first_surface == 0 {
        return plain;
    }
    let mut list = FaceList::new(plain.points.clone());
    for (corners, surface) in plain.faces() {
        list.push(corners.iter().copied(), SurfaceId(operand.first_surface + surface.0));
    }
    list
}

/// A sphere that cylinders or cones end on, as at a pipe's bend, must hold the corners of their rims. Otherwise those
/// stand out of its facets as a ragged ledge.
fn joint(plan: &TessellationPlan, operand: &Operand, plain: &FaceList) -> Option<FaceList> {
    let (centre, radius) = operand.body.curved()?.sphere()?;
    let is_joined = |other: &&Operand| {
        other.inside == operand.inside && other.body.bounds.overlaps(&operand.body.bounds)
    };
    let rounding = 2.0 * operand.body.rounding_with(operand.body);
    let mut rims: Vec<Vec<DVec3>> = (plan.operands.iter().filter(is_joined))
        .filter_map(|other| other.body.curved())
        .flat_map(|curved| curved.rims(plan.settings.segments))
        .filter(|rim| {
            rim[0] != rim[1]
                && rim.iter().all(|point| (point.distance(centre) - radius).abs() <= rounding)
        })
        .collect();
    if rims.is_empty() || plan.settings.covers {
        return None;
    }
    let planes: Vec<Plane> = rims
        .iter()
        .filter_map(|rim| Plane::through(rim[0], rim[rim.len() / 3], rim[2 * rim.len() / 3]))
        .collect();
    let margin = radius * std::f64::consts::PI / plan.settings.segments as f64;
    let clear = plain
        .points
        .iter()
        .copied()
        .filter(|&point| planes.iter().all(|plane| plane.distance(point).abs() > margin));
    let swell = 1.0 + (operand.offsets[0] + 3.0 * plan.nudge) / radius;
    rims.iter_mut().flatten().for_each(|point| *point = centre + swell * (*point - centre));
    Some(boolean::hull(&clear.chain(rims.concat()).collect::<Vec<_>>()))
        .filter(|hull| hull.face_count() > 0)
}

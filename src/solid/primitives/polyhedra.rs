//! The primitives that have only flat faces.

use glam::DVec3;
use smallvec::SmallVec;

use super::{BodyKey, Degenerate, FLAT};
use crate::math::{Aabb, Plane, tolerance};
use crate::solid::Csg;
use crate::solid::shapes::{MeshShape, Polytope, Shape, exact_plane};

/// The corners of each face of an `arb8`, in the order in which BRL-CAD takes them.
const FACES: [[usize; 4]; 6] =
    [[3, 2, 1, 0], [4, 5, 6, 7], [4, 7, 3, 0], [2, 6, 5, 1], [1, 5, 4, 0], [7, 6, 2, 3]];

/// Points may repeat, in any places. A warped face is the plane through its first three corners.
pub fn arb8(points: [DVec3; 8]) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("arb8", &points, &[])?;
    let noise = tolerance::RELATIVE_LENGTH * Aabb::from_points(points).diagonal();
    // BRL-CAD's tolerances lose a foil, which is kept here.
    let tolerances = [[tolerance::BRLCAD_DISTANCE, tolerance::BRLCAD_COLLINEAR], [noise; 2]];
    key.body(tolerances.into_iter().find_map(|[same, in_line]| within_faces(points, same, in_line)))
}

/// Points within `same` are one, and a corner within `in_line` of an edge's line gives no plane with it.
fn within_faces(mut points: [DVec3; 8], same: f64, in_line: f64) -> Option<Polytope> {
    let centre = points.iter().sum::<DVec3>() / 8.0;
    let mut corners = Vec::with_capacity(8);
    for point in &mut points {
        match corners.iter().find(|corner| point.distance(**corner) < same) {
            Some(corner) => *point = *corner,
            None => corners.push(*point),
        }
    }
    let bounds = Aabb::from_points(points);
    let noise = tolerance::CLIPPED_CORNER_NOISE * bounds.magnitude();
    let (mut planes, mut are_flat) = (Vec::<Plane>::with_capacity(6), true);
    for face in FACES.map(|face| face.map(|corner| points[corner])) {
        let others: SmallVec<[DVec3; 3]> = face[1..]
            .iter()
            .map(|&corner| corner - face[0])
            .filter(|&arm| arm != DVec3::ZERO)
            .collect();
        let normals = others.iter().skip(1).map(|arm| others[0].cross(*arm));
        let Some(normal) =
            { normals }.find(|normal| normal.length() > in_line * others[0].length())
        else {
            continue;
        };
        let plane = exact_plane(face[0], normal * normal.dot(face[0] - centre).signum())?;
        if plane.distance(centre) > -noise {
            return None;
        }
        are_flat &= face.iter().all(|&corner| plane.distance(corner).abs() <= noise)
            && corners.iter().all(|&corner| plane.distance(corner) <= noise);
        planes.push(plane);
    }
    if planes.len() < 4 {
        return None;
    }
    let is_corner = |&corner: &DVec3| {
        planes.iter().filter(|plane| plane.distance(corner).abs() <= noise).count() >= 3
    };
    if are_flat && corners.iter().all(is_corner) {
        return Some(Polytope::with_corners(planes, corners));
    }
    Polytope::from_planes(planes).filter(|solid| solid.support(DVec3::X).is_finite())
}

/// What is inside all the planes `normal · p = d`.
pub fn arbn(planes: &[(DVec3, f64)]) -> Result<Csg, Degenerate> {
    let (normals, offsets): (Vec<_>, Vec<_>) = planes.iter().copied().unzip();
    let key = BodyKey::new("arbn", &normals, &offsets)?;
    if planes.is_empty() {
        return Err(FLAT);
    } else if planes.len() > crate::text::limits::BODY_PIECES {
        return Err(Degenerate("has too many planes"));
    }
    let plane = |&(normal, offset): &(DVec3, f64)| {
        let unit = normal.try_normalize().ok_or(Degenerate("has a plane with no normal"))?;
        Ok(Plane { normal: unit, offset: offset / normal.length() })
    };
    key.body(Polytope::from_planes(planes.iter().map(plane).collect::<Result<_, _>>()?))
}

/// Where `normal · p` is at most `offset`.
pub fn half(normal: DVec3, offset: f64) -> Result<Csg, Degenerate> {
    arbn(&[(normal, offset)])
}

/// Closed curves of equal length, whose first point is not repeated.
pub fn ars(curves: &[&[DVec3]]) -> Result<Csg, Degenerate> {
    let key = BodyKey::new("ars", &curves.concat(), &[curves.len() as f64])?;
    if curves.iter().any(|curve| curve.len() < 3 || curve.len() != curves[0].len()) {
        return Err(Degenerate("has curves of unequal length, or of fewer than three points"));
    }
    key.body(MeshShape::from_curves(curves))
}

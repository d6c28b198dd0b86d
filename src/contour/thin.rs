//! Thins a mesh to a tolerance, by moving vertices onto their neighbours.
//!
//! Each triangle carries a bound on its distance from the mesh that it came from. A move adds to that the greatest
//! distance between the fans before and after it, which is at the vertex or where an old edge passes over a new one.

use glam::{DVec2, DVec3};
use smallvec::SmallVec;

use super::editable::EditableMesh;
use super::plan;
use crate::math::{Aabb, Bvh};
use crate::polyhedron::crossing::crossing_pairs;
use crate::polyhedron::{FaceList, SurfaceId};
use crate::progress::{Cancelled, Progress};

/// The cheapest moves are made first: each sweep allows this fraction of the tolerance.
const SWEEPS: [f64; 14] =
    [0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1.0, 1.0, 1.0, 1.0];

/// No move may make a triangle thinner than this, as its height over its length, unless one was before.
const THINNEST: f64 = 0.02;

/// A mesh of triangles with as few as will keep it within `tolerance` of itself. Rims stay, and so do the borders between
/// parts. It crosses itself nowhere that it did not before.
pub fn thinned(
    faces: &FaceList,
    tolerance: f64,
    part_of: impl Fn(SurfaceId) -> u32,
    progress: &Progress,
) -> Result<FaceList, Cancelled> {
    let triangles: Vec<[u32; 3]> =
        faces.faces().filter_map(|face| face.0.try_into().ok()).collect();
    let mut is_held = vec![false; faces.points.len()];
    let mut parts = vec![None; faces.points.len()];
    for (corners, surface) in faces.faces() {
        for &corner in corners {
            let part = part_of(surface);
            is_held[corner as usize] |= *parts[corner as usize].get_or_insert(part) != part;
        }
    }
    for round in 0.. {
        let mut mesh = EditableMesh::new(faces.points.clone(), triangles.clone());
        thin(&mut mesh, tolerance, &is_held, progress)?;
        let (slots, left): (Vec<_>, Vec<_>) =
            (0..mesh.slots()).filter_map(|slot| Some((slot as usize, mesh.corners(slot)?))).unzip();
        let is_new = |at: &usize| left[*at] != triangles[slots[*at]];
        let crossed = crossing_pairs(&mesh.points, &left).into_iter().flatten().filter(is_new);
        let margin = tolerance * f64::from(round * round);
        let places: Vec<_> = crossed
            .map(|at| Aabb::from_points(left[at].map(|corner| mesh.point(corner))).grown(margin))
            .collect();
        if places.is_empty() {
            let mut list = FaceList::new(mesh.points);
            left.into_iter()
                .zip(slots)
                .for_each(|(corners, slot)| list.push(corners, faces.face(slot).1));
            return Ok(list);
        }
        // Whatever was moved there is held for the next round, and each round holds more, so they come to an end.
        let places = Bvh::new(places);
        for (point, is_held) in faces.points.iter().zip(&mut is_held) {
            places.overlapping(&Aabb::from_points([*point]).grown(tolerance), |_| *is_held = true);
        }
    }
    Ok(faces.clone())
}

fn thin(
    mesh: &mut EditableMesh,
    tolerance: f64,
    is_held: &[bool],
    progress: &Progress,
) -> Result<(), Cancelled> {
    let mut errors = vec![0.0f64; mesh.slots() as usize];
    let is_movable = |&vertex: &u32| !is_held[vertex as usize] && mesh.is_inner(vertex);
    let mut waiting: Vec<_> = (0..mesh.points.len() as u32).filter(is_movable).collect();
    // The error of each vertex's best move and where it leads, until its fan changes.
    let mut moves = vec![None; mesh.points.len()];
    for (sweep, fraction) in SWEEPS.into_iter().enumerate() {
        progress.advance(0)?;
        // Leaving the neighbours of a move for the next sweep thins the mesh evenly.
        let mut last_touched = vec![usize::MAX; mesh.points.len()];
        waiting.retain(|&vertex| {
            if last_touched[vertex as usize] == sweep {
                return true;
            }
            let (error, onto) = *moves[vertex as usize]
                .get_or_insert_with(|| best_move(mesh, &errors, vertex, tolerance));
            if error > fraction * tolerance || !mesh.can_collapse(vertex, onto, 0.0) {
                return true;
            }
            for (triangle, [next, _]) in mesh.fan(vertex) {
                errors[triangle as usize] = error;
                (moves[next as usize], last_touched[next as usize]) = (None, sweep);
            }
            mesh.collapse(vertex, onto);
            false
        });
    }
    Ok(())
}

/// The least error with which a vertex can be moved onto a neighbour, and that neighbour.
fn best_move(mesh: &EditableMesh, errors: &[f64], vertex: u32, tolerance: f64) -> (f64, u32) {
    let mut best = (f64::INFINITY, vertex);
    let fan: SmallVec<[_; 12]> = mesh.fan(vertex).map(|entry| entry.1).collect();
    let before = mesh.fan(vertex).map(|entry| errors[entry.0 as usize]).fold(0.0, f64::max);
    let normals = || fan.iter().map(|&[b, c]| mesh.normal([vertex, b, c]).normalize_or_zero());
    let Some(up) = normals()
        .sum::<DVec3>()
        .try_normalize()
        .filter(|up| normals().all(|own| own.dot(*up) > 0.0))
    else {
        return best;
    };
    let across = up.any_orthonormal_vector();
    let seen = |other: u32| {
        let offset = mesh.point(other) - mesh.point(vertex);
        DVec3::new(offset.dot(across), offset.dot(up.cross(across)), offset.dot(up))
    };
    let rim: SmallVec<[_; 12]> = fan.iter().map(|ends| ends.map(seen)).collect();
    let fatness = |[a, b, c]: [DVec3; 3]| {
        let longest = a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a));
        (b - a).cross(c - a).z / longest
    };
    let thinnest = rim.iter().map(|&[b, c]| fatness([DVec3::ZERO, b, c])).fold(THINNEST, f64::min);
    for (&[onto, _], &[apex, _]) in fan.iter().zip(&rim) {
        let new =
            || fan.iter().zip(&rim).filter(|(ends, _)| !ends.contains(&onto)).map(|entry| *entry.1);
        if new().any(|[b, c]| fatness([apex, b, c]) < thinnest) {
            continue;
        }
        let mut gap = 0.0f64;
        for [b, c] in new() {
            let [p, q, r] = [apex, b, c].map(DVec3::truncate);
            let shares = DVec3::new(q.perp_dot(r), r.perp_dot(p), p.perp_dot(q));
            if shares.min_element() >= 0.0 {
                gap = gap
                    .max((shares.dot(DVec3::new(apex.z, b.z, c.z)) / shares.element_sum()).abs());
            }
            for &[end, _] in rim.iter().filter(|spoke| spoke[0] != apex && spoke[0] != b) {
                if let Some([along, out]) = plan::crossing([p, q], [DVec2::ZERO, end.truncate()]) {
                    gap = gap.max((apex.z + (b.z - apex.z) * along - end.z * out).abs());
                }
            }
        }
        if before + gap < best.0.min(tolerance) && mesh.can_collapse(vertex, onto, 0.0) {
            best = (before + gap, onto);
        }
    }
    best
}

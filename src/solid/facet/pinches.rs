//! Leaving each edge of a region's surface on just two triangles.
//!
//! Where a region touches itself along a line, four faces meet there. A polyhedron holds that as two edges, but mesh
//! files know an edge only by its ends, and a reader of STL knows those only by their single-precision coordinates. So
//! one of the two edges gets a corner part way along it, which moves nothing and tells them apart.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tidy::{cancel_folds, sides};
use super::volume;
use crate::math::{DisjointSets, tolerance};
use crate::polyhedron::{Creases, FaceList, Polyhedron};
use crate::solid::triangles::{Triangle, triangles};

/// A triangle is split along only one edge in a round, and collapsing an edge may pinch another.
const ROUNDS: usize = 12;

/// The same solid, in which no two edges have the same ends and no edge has equal ends, even in single precision.
pub fn without_pinched_edges(mut list: FaceList) -> FaceList {
    for _ in 0..ROUNDS {
        let welded = welded_numbers(&list.points);
        let pinched = pinched_edges(&list, &welded);
        if pinched.is_empty() {
            break;
        }
        // A polyhedron pairs the triangles about each edge.
        let paired = Polyhedron::from_faces(&weld(&list, &welded, &pinched), Creases::BySurface);
        let mended = split_edges(&paired);
        // Welding would take away a wall that single precision cannot hold, and other formats can hold it.
        if (volume(&mended) / volume(&list) - 1.0).abs() > tolerance::WELDED_VOLUME {
            break;
        }
        list = mended;
    }
    list
}

/// For each point, the first one that is equal to it in single precision.
fn welded_numbers(points: &[DVec3]) -> Vec<u32> {
    let mut firsts = FxHashMap::with_capacity_and_hasher(points.len(), Default::default());
    let key = |point: &DVec3| (point.as_vec3() + 0.0).to_array().map(f32::to_bits);
    points
        .iter()
        .zip(0..)
        .map(|(point, number)| *firsts.entry(key(point)).or_insert(number))
        .collect()
}

/// The edges that have equal ends or the same ends as another. Mesh files get a convex face as a fan of triangles.
fn pinched_edges(list: &FaceList, welded: &[u32]) -> Vec<(u32, u32)> {
    let mut seen = FxHashSet::with_capacity_and_hasher(3 * welded.len(), Default::default());
    let mut pinched = Vec::new();
    for (corners, _) in list.faces() {
        for pair in corners[1..].windows(2) {
            let [a, b, c] = [corners[0], pair[0], pair[1]].map(|corner| welded[corner as usize]);
            // Each edge is run once upward and once downward, so the upward runs are enough.
            for (from, to) in [(a, b), (b, c), (c, a)] {
                if from == to || (from < to && !seen.insert(u64::from(from) << 32 | u64::from(to)))
                {
                    pinched.push((from, to));
                }
            }
        }
    }
    pinched
}

/// The triangles that are left when equal points are one, and so are the ends of pinched edges too short to split.
fn weld(list: &FaceList, welded: &[u32], pinched: &[(u32, u32)]) -> FaceList {
    let mut joined = DisjointSets::new(welded.len());
    for &(from, to) in pinched {
        let [a, b] = [from, to].map(|end| list.points[end as usize]);
        if a.distance(b) <= tolerance::UNSPLITTABLE_EDGE * a.abs().max_element() {
            joined.join(from as usize, to as usize);
        }
    }
    let mut triangles = triangles(list);
    triangles.retain_mut(|(corners, _)| {
        *corners = corners.map(|corner| joined.find(welded[corner as usize] as usize) as u32);
        sides(corners).all(|(a, b)| a != b)
    });
    cancel_folds(&mut triangles);
    list_of(list.points.clone(), &triangles)
}

/// Splits each edge of a surface of triangles that has the same ends as an earlier one.
fn split_edges(polyhedron: &Polyhedron) -> FaceList {
    let mut points: Vec<_> =
        polyhedron.vertices().map(|vertex| polyhedron.position(vertex)).collect();
    let (welded, numbers) = (welded_numbers(&points), polyhedron.point_numbers());
    let (mut triangles, mut is_split) = (Vec::new(), vec![false; polyhedron.face_slots()]);
    let mut counts = FxHashMap::default();
    let number = |side| numbers[polyhedron.start(side).index()];
    for edge in polyhedron.edges() {
        let [a, b] =
            polyhedron.edge_vertices(edge).map(|vertex| welded[numbers[vertex.index()] as usize]);
        let copy = *counts.entry((a.min(b), a.max(b))).and_modify(|count| *count += 1).or_insert(0);
        let [Some(left), Some(right)] = polyhedron.edge_faces(edge) else { continue };
        if copy == 0 || is_split[left.index()] || is_split[right.index()] {
            continue;
        }
        // Each copy is split at a different place, so that the new corners are not welded in their turn.
        let [from, to] = polyhedron.edge_points(edge);
        points.push(from.lerp(to, 1.0 / f64::from(1 + copy)));
        let middle = points.len() as u32 - 1;
        for (side, face) in edge.sides().into_iter().zip([left, right]) {
            let [start, end, far] =
                [side, polyhedron.next(side), polyhedron.previous(side)].map(number);
            let surface = polyhedron.surface(face);
            triangles.extend([([start, middle, far], surface), ([middle, end, far], surface)]);
            is_split[face.index()] = true;
        }
    }
    let whole = polyhedron.triangles().filter(|(face, _)| !is_split[face.index()]);
    triangles.extend(whole.map(|(face, corners)| {
        (corners.map(|vertex| numbers[vertex.index()]), polyhedron.surface(face))
    }));
    list_of(points, &triangles)
}

fn list_of(points: Vec<DVec3>, triangles: &[Triangle]) -> FaceList {
    let mut list = FaceList::new(points);
    triangles.iter().for_each(|&(corners, surface)| list.push(corners, surface));
    list
}

//! Leaving each edge of a region's surface on just two triangles.
//!
//! Where a region touches itself along a line, four faces meet there. A polyhedron holds that as two edges, but mesh
//! files know an edge only by its ends, and a reader of STL knows those only by their single-precision coordinates. So
//! one of the two edges gets a corner part way along it, which moves nothing and tells them apart.

use glam::DVec3;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tidy::{cancel_folds, sides};
use crate::math::{DisjointSets, tolerance};
use crate::polyhedron::{Creases, FaceList, Polyhedron};
use crate::solid::triangles::Triangle;

/// A triangle is split along only one edge in a round, and a very short edge may need several tries.
const ROUNDS: usize = 8;

/// The same solid, in which no two edges have the same ends and no edge has equal ends, even in single precision.
pub fn without_pinched_edges(mut polyhedron: Polyhedron) -> Polyhedron {
    for round in 0..ROUNDS {
        let welded = welded_numbers(&polyhedron);
        if !is_pinched(&polyhedron, &welded) {
            break;
        }
        let mut points = vec![Default::default(); polyhedron.vertex_slots()];
        polyhedron
            .vertices()
            .for_each(|vertex| points[vertex.index()] = polyhedron.position(vertex));
        let mut triangles = written_triangles(&polyhedron);
        if !collapse_edges(&mut triangles, &welded) {
            // Through a polyhedron, so that the triangles are known in pairs about each edge.
            let divided = Polyhedron::from_faces(&list_of(points, &triangles), Creases::BySurface);
            (points, triangles) = split_edges(&divided, round);
        }
        let list = list_of(points, &triangles);
        let mended = Polyhedron::from_faces(&list, Creases::BySurface);
        // A wall that single precision cannot hold would go with the collapsed edges, and other formats can hold it.
        let is_same =
            (mended.volume() / polyhedron.volume() - 1.0).abs() < 0.1 * tolerance::SNAPPED_VOLUME;
        if !is_same || !mended.is_closed() {
            break;
        }
        polyhedron = mended;
    }
    polyhedron
}

/// For each vertex, the first one that is equal to it in single precision.
fn welded_numbers(polyhedron: &Polyhedron) -> Vec<u32> {
    let mut numbers = vec![0; polyhedron.vertex_slots()];
    let mut firsts = FxHashMap::with_capacity_and_hasher(numbers.len(), Default::default());
    for vertex in polyhedron.vertices() {
        let key = (polyhedron.position(vertex).as_vec3() + 0.0).to_array().map(f32::to_bits);
        numbers[vertex.index()] = *firsts.entry(key).or_insert(vertex.index() as u32);
    }
    numbers
}

/// The triangles that mesh files get.
fn written_triangles(polyhedron: &Polyhedron) -> Vec<Triangle> {
    (polyhedron.triangles())
        .map(|(face, corners)| {
            (corners.map(|vertex| vertex.index() as u32), polyhedron.surface(face))
        })
        .collect()
}

fn is_pinched(polyhedron: &Polyhedron, welded: &[u32]) -> bool {
    let mut seen = FxHashSet::with_capacity_and_hasher(3 * welded.len(), Default::default());
    polyhedron.triangles().any(|(_, corners)| {
        let [a, b, c] = corners.map(|vertex| welded[vertex.index()]);
        // Each edge is run once upward and once downward, so the upward runs are enough.
        [(a, b), (b, c), (c, a)]
            .into_iter()
            .any(|(from, to)| from == to || (from < to && !seen.insert((from, to))))
    })
}

/// Collapses the edges whose ends are equal in single precision. Returns false if there are none.
fn collapse_edges(triangles: &mut Vec<Triangle>, welded: &[u32]) -> bool {
    let (mut joined, count) = (DisjointSets::new(welded.len()), triangles.len());
    let edges = triangles
        .iter()
        .flat_map(|triangle| sides(&triangle.0))
        .map(|(a, b)| (a as usize, b as usize));
    edges.filter(|&(a, b)| welded[a] == welded[b]).for_each(|(a, b)| joined.join(a, b));
    triangles.retain_mut(|(corners, _)| {
        *corners = corners.map(|corner| joined.find(corner as usize) as u32);
        sides(corners).all(|(a, b)| a != b)
    });
    cancel_folds(triangles);
    triangles.len() < count
}

/// Splits each edge of a surface of triangles that has the same ends as an earlier one.
fn split_edges(polyhedron: &Polyhedron, round: usize) -> (Vec<DVec3>, Vec<Triangle>) {
    let (welded, numbers) = (welded_numbers(polyhedron), polyhedron.point_numbers());
    let mut points: Vec<_> =
        polyhedron.vertices().map(|vertex| polyhedron.position(vertex)).collect();
    let (mut triangles, mut is_split) = (Vec::new(), vec![false; polyhedron.face_slots()]);
    let mut counts = FxHashMap::default();
    let number = |side| numbers[polyhedron.start(side).index()];
    for edge in polyhedron.edges() {
        let [a, b] = polyhedron.edge_vertices(edge).map(|vertex| welded[vertex.index()]);
        let copy = *counts.entry((a.min(b), a.max(b))).and_modify(|count| *count += 1).or_insert(0);
        let [Some(left), Some(right)] = polyhedron.edge_faces(edge) else { continue };
        if copy == 0 || is_split[left.index()] || is_split[right.index()] {
            continue;
        }
        // Each copy is split at a different place, so that the new corners are not welded in their turn.
        let [from, to] = polyhedron.edge_points(edge);
        points.push(from.lerp(to, 1.0 / (1 + copy + round) as f64));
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
    (points, triangles)
}

fn list_of(points: Vec<DVec3>, triangles: &[Triangle]) -> FaceList {
    let mut list = FaceList::new(points);
    triangles.iter().for_each(|&(corners, surface)| list.push(corners, surface));
    list
}

//! Takes a surface from stack coordinates to the world. A flat panel only stands for the curved image of itself, so panels
//! are divided where the stack turns far, and wherever two of them would cross although their images do not.

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Bend;
use crate::contour::plan::ring_edges;
use crate::math::tolerance;
use crate::polyhedron::FaceList;
use crate::polyhedron::crossing::crossing_pairs;

/// Each round quarters what still crosses, and cuts its distance from its image by as much.
const ROUNDS: usize = 10;

/// Dividing stops once there are this many times the panels that it began with, since then it is not helping.
const MOST_GROWTH: usize = 64;

type PanelEdge = [u32; 2];

fn edge([from, to]: [u32; 2]) -> PanelEdge {
    [from.min(to), from.max(to)]
}

impl Bend {
    /// The surface in the world, and the number of its panels that cross others there but did not before.
    pub fn place(&self, mut faces: FaceList) -> (FaceList, usize) {
        loop {
            let is_long = |ends: &PanelEdge| {
                let [from, to] = ends.map(|end| faces.points[end as usize].z);
                self.arc_between(from, to) > tolerance::BEND_STEP
            };
            let edges = faces.faces().flat_map(|face| ring_edges(face.0.iter().copied()));
            let long: FxHashSet<_> = edges.map(edge).filter(is_long).collect();
            if long.is_empty() {
                break;
            }
            faces = divided(&faces, &long);
        }
        let (mut world, most) = (Vec::new(), MOST_GROWTH * faces.face_count());
        let mut best: Option<(FaceList, usize)> = None;
        for _ in 0..ROUNDS {
            let added = faces.points[world.len()..].par_iter().map(|&point| self.to_world(point));
            world.par_extend(added);
            let triangles: Vec<_> = faces.faces().flat_map(|face| fan(face.0)).collect();
            let mut crossing = crossing_pairs(&world, &triangles);
            if !crossing.is_empty() {
                // What the user's decisions have crossed would stay so however finely it were divided.
                let before = crossing_pairs(&faces.points, &triangles);
                let spoilt: FxHashSet<_> = before.into_iter().flatten().collect();
                crossing.retain(|pair| !pair.iter().any(|triangle| spoilt.contains(triangle)));
            }
            let crossed: FxHashSet<_> = crossing.into_iter().flatten().collect();
            if crossed.is_empty() || best.is_none() {
                let mut placed = faces.clone();
                placed.points.clone_from(&world);
                best = Some((placed, crossed.len()));
            }
            if crossed.is_empty() || faces.face_count() > most {
                break;
            }
            let edges = crossed.iter().flat_map(|&at| ring_edges(triangles[at].into_iter()));
            faces = divided(&faces, &edges.map(edge).collect());
        }
        best.unwrap_or_default()
    }
}

fn fan(corners: &[u32]) -> impl Iterator<Item = [u32; 3]> {
    corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]])
}

/// The faces with a vertex at the middle of each of these edges.
fn divided(faces: &FaceList, edges: &FxHashSet<PanelEdge>) -> FaceList {
    let (mut list, mut middles) = (FaceList::new(faces.points.clone()), FxHashMap::default());
    let is_cut = |ends| edges.contains(&edge(ends));
    for (corners, surface) in faces.faces() {
        if !fan(corners).any(|triangle| ring_edges(triangle.into_iter()).any(is_cut)) {
            list.push(corners.iter().copied(), surface);
            continue;
        }
        for mut triangle in fan(corners) {
            // The first side is cut if any is, and the last only if all are.
            let cuts = |[a, b, c]: [u32; 3]| [[a, b], [b, c], [c, a]].map(is_cut);
            while matches!(cuts(triangle), [false, true, _] | [_, false, true]) {
                triangle.rotate_left(1);
            }
            let [a, b, c] = triangle;
            let [p, q, r] = [[a, b], [b, c], [c, a]].map(|ends| {
                let [from, to] = ends.map(|end| faces.points[end as usize]);
                let add = || list.push_point(from.midpoint(to));
                is_cut(ends).then(|| *middles.entry(edge(ends)).or_insert_with(add))
            });
            let pieces: &[[u32; 3]] = match (p, q, r) {
                (Some(p), Some(q), Some(r)) => &[[a, p, r], [p, b, q], [q, c, r], [p, q, r]],
                (Some(p), Some(q), None) => &[[p, b, q], [a, p, q], [a, q, c]],
                (Some(p), ..) => &[[a, p, c], [p, b, c]],
                _ => &[triangle],
            };
            pieces.iter().for_each(|&piece| list.push(piece, surface));
        }
    }
    list
}

//! A polyhedron as a project stores it.

use std::sync::Arc;

use glam::DVec3;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::polyhedron::{Creases, EdgeId, EdgeKind, FaceList, Polyhedron, SurfaceId, is_in_range};

/// A polyhedron that a project can hold. Two are equal if they would be stored alike, whatever their ids.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(into = "StoredShape", try_from = "StoredShape")]
pub struct SharedShape(pub Arc<Polyhedron>);

#[derive(PartialEq, Serialize, Deserialize)]
struct StoredShape {
    points: Vec<DVec3>,
    faces: Vec<Vec<u32>>,
    /// The edges that are always drawn, each from its lower point to its higher.
    creases: Vec<(u32, u32)>,
    /// The tangent edges, likewise.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    tangents: Vec<(u32, u32)>,
}

impl PartialEq for SharedShape {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || StoredShape::from(self.clone()) == other.clone().into()
    }
}

impl From<SharedShape> for StoredShape {
    fn from(SharedShape(polyhedron): SharedShape) -> Self {
        let numbers = polyhedron.point_numbers();
        let [creases, tangents] = [EdgeKind::Crease, EdgeKind::Tangent].map(|kind| {
            let edges = polyhedron.edges().filter(|&edge| polyhedron.edge_kind(edge) == kind);
            let mut edges: Vec<_> =
                edges.map(|edge| ends(&polyhedron, edge, |index| numbers[index])).collect();
            edges.sort_unstable();
            edges
        });
        let list = polyhedron.to_faces();
        let faces = list.faces().map(|(corners, _)| corners.to_vec()).collect();
        Self { points: list.points, faces, creases, tangents }
    }
}

impl TryFrom<StoredShape> for SharedShape {
    type Error = &'static str;

    fn try_from(stored: StoredShape) -> Result<Self, Self::Error> {
        if !stored.points.iter().copied().all(is_in_range) {
            return Err("a point of a mesh is out of range");
        }
        if stored.faces.iter().flatten().any(|&corner| corner as usize >= stored.points.len()) {
            return Err("a face of a mesh names a point that it does not have");
        }
        let mut list = FaceList::new(stored.points);
        for (corners, surface) in stored.faces.into_iter().zip(0..) {
            list.push(corners, SurfaceId(surface));
        }
        // No edge bends by more than half a turn, so only those that are listed become creases.
        let mut polyhedron = Polyhedron::from_faces(&list, Creases::ByAngle(std::f64::consts::PI));
        let creases = stored.creases.into_iter().map(|ends| (ends, EdgeKind::Crease));
        let tangents = stored.tangents.into_iter().map(|ends| (ends, EdgeKind::Tangent));
        let kinds: FxHashMap<_, _> = creases.chain(tangents).collect();
        for edge in polyhedron.edges().collect::<Vec<_>>() {
            if let Some(&kind) = kinds.get(&ends(&polyhedron, edge, |index| index as u32)) {
                polyhedron.set_edge_kind(edge, kind);
            }
        }
        Ok(Self(Arc::new(polyhedron)))
    }
}

fn ends(polyhedron: &Polyhedron, edge: EdgeId, number: impl Fn(usize) -> u32) -> (u32, u32) {
    let [from, to] = polyhedron.edge_vertices(edge).map(|vertex| number(vertex.index()));
    (from.min(to), from.max(to))
}

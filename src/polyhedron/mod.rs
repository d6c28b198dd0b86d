//! Baumgart's winged-edge polyhedron (1972), the type that every surface in the scene has.
//!
//! Each edge knows its two vertices, its two faces and its four wings: the edges before and after it round each face.
//! Perimeters run counter-clockwise as seen from outside. Two things go beyond the report:
//!
//! - A wing names an edge *and the side of it* ([`Side`]), so that an edge may have one face on both sides. That is how
//!   a line drawn on a face, or the bridge to a hole in it, is held.
//! - A side may have no face. The wings of such sides run round the rim of an open surface, so that the walk round a
//!   vertex needs no special case.
//!
//! Ids are never reused: killing something leaves a gap, and every other id keeps its meaning.

mod build;
pub mod codes;
mod creases;
pub mod crossing;
mod euler;
pub mod files;
mod ids;
mod layers;
mod links;
mod measure;
mod perimeter;
mod repair;
mod reshape;
mod sphere;
#[cfg(test)]
mod tests;
mod triangles;
mod validity;

use std::borrow::Cow;

use glam::{DAffine3, DVec3};

use crate::math::Plane;
use crate::text::limits;
pub use build::{Creases, FaceList};
pub use euler::EditError;
pub use ids::{EdgeId, FaceId, Side, SurfaceId, VertexId};
pub use layers::SurfaceLayer;
pub use measure::Counts;
pub use reshape::{Element, Reshape, ReshapeError};
pub use triangles::is_convex;
pub use validity::Flaw;

/// A surface of plane faces, closed or open, in any number of shells. Baumgart calls it a body.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polyhedron {
    vertices: Vec<Option<Vertex>>,
    edges: Vec<Option<WingedEdge>>,
    faces: Vec<Option<Face>>,
}

/// What an edge means in a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    /// A real edge, a rim, or a line drawn on a face. It is always drawn.
    Crease,
    /// Where two surfaces meet without an angle, as at the side of a fillet. It is drawn thin.
    Tangent,
    /// An edge between facets of a curved surface. It is drawn only where it is a silhouette.
    Smooth,
    /// An edge within one plane. It is never drawn.
    Seam,
}

impl EdgeKind {
    /// Whether it is drawn from wherever it can be seen.
    pub fn is_line(self) -> bool {
        matches!(self, Self::Crease | Self::Tangent)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Vertex {
    position: DVec3,
    /// One of the sides that leave it.
    side: Option<Side>,
}

/// Each pair is indexed by side. Side 0 runs from `vertices[0]` to `vertices[1]`, with `faces[0]` on its left.
#[derive(Clone, Copy, Debug, PartialEq)]
struct WingedEdge {
    vertices: [VertexId; 2],
    faces: [Option<FaceId>; 2],
    next: [Side; 2],
    previous: [Side; 2],
    kind: EdgeKind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Face {
    plane: Plane,
    surface: SurfaceId,
    side: Option<Side>,
}

/// Whether a point may be a vertex: each coordinate is a number within [`limits::MESH_COORDINATE`].
pub fn is_in_range(point: DVec3) -> bool {
    point.abs().cmple(DVec3::splat(limits::MESH_COORDINATE)).all()
}

/// The numbers of the slots that are in use.
fn live<T>(slots: &[Option<T>]) -> impl Iterator<Item = usize> + Clone {
    slots.iter().enumerate().filter_map(|(index, slot)| slot.as_ref().map(|_| index))
}

impl Polyhedron {
    pub fn vertices(&self) -> impl Iterator<Item = VertexId> + Clone {
        live(&self.vertices).map(VertexId::new)
    }

    pub fn edges(&self) -> impl Iterator<Item = EdgeId> + Clone {
        live(&self.edges).map(EdgeId::new)
    }

    pub fn faces(&self) -> impl Iterator<Item = FaceId> + Clone {
        live(&self.faces).map(FaceId::new)
    }

    /// The length of a table indexed by vertex id.
    pub fn vertex_slots(&self) -> usize {
        self.vertices.len()
    }

    /// The length of a table indexed by edge id. One indexed by [`Side`] is twice as long.
    pub fn edge_slots(&self) -> usize {
        self.edges.len()
    }

    /// The length of a table indexed by face id.
    pub fn face_slots(&self) -> usize {
        self.faces.len()
    }

    /// An id from outside, such as one in an old selection, must be checked before use: a dead id is a bug, and panics.
    pub fn has_vertex(&self, vertex: VertexId) -> bool {
        matches!(self.vertices.get(vertex.index()), Some(Some(_)))
    }

    pub fn has_edge(&self, edge: EdgeId) -> bool {
        matches!(self.edges.get(edge.index()), Some(Some(_)))
    }

    pub fn has_face(&self, face: FaceId) -> bool {
        matches!(self.faces.get(face.index()), Some(Some(_)))
    }

    pub fn position(&self, vertex: VertexId) -> DVec3 {
        self.vertex(vertex).position
    }

    pub fn edge_vertices(&self, edge: EdgeId) -> [VertexId; 2] {
        self.edge(edge).vertices
    }

    pub fn edge_points(&self, edge: EdgeId) -> [DVec3; 2] {
        self.edge(edge).vertices.map(|vertex| self.position(vertex))
    }

    /// The faces to the left and right of an edge. A rim lacks one.
    pub fn edge_faces(&self, edge: EdgeId) -> [Option<FaceId>; 2] {
        self.edge(edge).faces
    }

    pub fn edge_kind(&self, edge: EdgeId) -> EdgeKind {
        self.edge(edge).kind
    }

    pub fn set_edge_kind(&mut self, edge: EdgeId, kind: EdgeKind) {
        self.edge_mut(edge).kind = kind;
    }

    /// A face's coefficients, with the normal outward. The normal is zero if the face has no area.
    pub fn plane(&self, face: FaceId) -> Plane {
        self.face(face).plane
    }

    /// The surface that a face is a facet of.
    pub fn surface(&self, face: FaceId) -> SurfaceId {
        self.face(face).surface
    }

    /// The image under an invertible map, with the same ids. The outside stays outside under a reflection.
    pub fn transformed(&self, map: &DAffine3) -> Self {
        let mut image = self.clone();
        for vertex in image.vertices.iter_mut().flatten() {
            vertex.position = map.transform_point3(vertex.position);
        }
        if map.matrix3.determinant() < 0.0 {
            image.evert();
        }
        self.faces().for_each(|face| image.update_plane(face));
        image
    }

    /// As [`Polyhedron::transformed`], but with no copy if the map moves nothing.
    pub fn placed(&self, map: &DAffine3) -> Cow<'_, Self> {
        if *map == DAffine3::IDENTITY {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(self.transformed(map))
        }
    }

    /// Turns the surface inside out.
    pub fn evert(&mut self) {
        for edge in self.edges.iter_mut().flatten() {
            edge.vertices.reverse();
            std::mem::swap(&mut edge.next, &mut edge.previous);
        }
        for vertex in self.vertices.iter_mut().flatten() {
            vertex.side = vertex.side.map(Side::opposite);
        }
        for face in self.faces.iter_mut().flatten() {
            face.plane = face.plane.flipped();
        }
    }

    fn vertex(&self, id: VertexId) -> &Vertex {
        self.vertices[id.index()].as_ref().expect("a live vertex")
    }

    fn edge(&self, id: EdgeId) -> &WingedEdge {
        self.edges[id.index()].as_ref().expect("a live edge")
    }

    fn face(&self, id: FaceId) -> &Face {
        self.faces[id.index()].as_ref().expect("a live face")
    }

    fn vertex_mut(&mut self, id: VertexId) -> &mut Vertex {
        self.vertices[id.index()].as_mut().expect("a live vertex")
    }

    fn edge_mut(&mut self, id: EdgeId) -> &mut WingedEdge {
        self.edges[id.index()].as_mut().expect("a live edge")
    }

    fn face_mut(&mut self, id: FaceId) -> &mut Face {
        self.faces[id.index()].as_mut().expect("a live face")
    }
}

//! The lowest layer: make and kill, WING and INVERT.
//!
//! Make and kill touch one node each, so a polyhedron is valid again only when a whole series of them is complete.

use glam::DVec3;

use super::{
    EdgeId, EdgeKind, Face, FaceId, Polyhedron, Side, SurfaceId, Vertex, VertexId, WingedEdge,
};
use crate::math::Plane;

impl Polyhedron {
    pub fn make_vertex(&mut self, position: DVec3) -> VertexId {
        self.vertices.push(Some(Vertex { position, side: None }));
        VertexId::new(self.vertices.len() - 1)
    }

    pub fn make_face(&mut self, surface: SurfaceId) -> FaceId {
        self.faces.push(Some(Face {
            plane: Plane { normal: DVec3::ZERO, offset: 0.0 },
            surface,
            side: None,
        }));
        FaceId::new(self.faces.len() - 1)
    }

    /// An edge with the faces to its left and right, as yet winged only to itself. Its vertices and faces now start
    /// their perimeters at it.
    pub fn make_edge(
        &mut self,
        vertices: [VertexId; 2],
        faces: [Option<FaceId>; 2],
        kind: EdgeKind,
    ) -> EdgeId {
        let edge = EdgeId::new(self.edges.len());
        let [forth, back] = edge.sides();
        self.edges.push(Some(WingedEdge {
            vertices,
            faces,
            next: [back, forth],
            previous: [back, forth],
            kind,
        }));
        self.anchor(forth);
        self.anchor(back);
        edge
    }

    pub fn kill_vertex(&mut self, vertex: VertexId) {
        self.vertices[vertex.index()] = None;
    }

    pub fn kill_edge(&mut self, edge: EdgeId) {
        self.edges[edge.index()] = None;
    }

    pub fn kill_face(&mut self, face: FaceId) {
        self.faces[face.index()] = None;
    }

    /// Baumgart's WING: makes two edges neighbours round each face in which they meet at a vertex. False if there is
    /// none.
    pub fn wing(&mut self, first: EdgeId, second: EdgeId) -> bool {
        let mut linked = false;
        for one in first.sides() {
            for other in second.sides() {
                for (before, after) in [(one, other), (other, one)] {
                    if self.end(before) == self.start(after)
                        && self.face_of(before) == self.face_of(after)
                    {
                        self.link(before, after);
                        linked = true;
                    }
                }
            }
        }
        linked
    }

    /// Baumgart's INVERT: makes an edge run the other way. The surface is unchanged.
    pub fn invert(&mut self, edge: EdgeId) {
        let renamed = |side: Side| if side.edge() == edge { side.opposite() } else { side };
        let old = *self.edge(edge);
        self.edge_mut(edge).vertices.reverse();
        self.edge_mut(edge).faces.reverse();
        for side in edge.sides() {
            self.link(renamed(old.previous[side.half()]), side.opposite());
            self.link(side.opposite(), renamed(old.next[side.half()]));
            self.anchor(side);
        }
    }

    /// Makes `after` follow `before`.
    pub(super) fn link(&mut self, before: Side, after: Side) {
        self.edge_mut(before.edge()).next[before.half()] = after;
        self.edge_mut(after.edge()).previous[after.half()] = before;
    }

    /// Starts the perimeters of a side's vertex and face at that side.
    pub(super) fn anchor(&mut self, side: Side) {
        self.vertex_mut(self.start(side)).side = Some(side);
        if let Some(face) = self.face_of(side) {
            self.face_mut(face).side = Some(side);
        }
    }

    pub(super) fn set_start(&mut self, side: Side, vertex: VertexId) {
        self.edge_mut(side.edge()).vertices[side.half()] = vertex;
    }

    pub(super) fn set_face(&mut self, side: Side, face: Option<FaceId>) {
        self.edge_mut(side.edge()).faces[side.half()] = face;
    }
}

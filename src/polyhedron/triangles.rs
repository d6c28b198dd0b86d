//! Faces as triangles, and the normals that shade them smoothly.

use glam::DVec3;
use smallvec::{SmallVec, smallvec};

use super::{EdgeKind, FaceId, Polyhedron, Side, VertexId};

impl Polyhedron {
    /// Triangles that cover a face, concave or holed, wound as it is. A corner is the side that starts there.
    pub fn face_triangles(&self, face: FaceId) -> SmallVec<[[Side; 3]; 2]> {
        let sides: SmallVec<[Side; 8]> = self.face_sides(face).collect();
        if let [a, b, c] = sides[..] {
            return smallvec![[a, b, c]];
        }
        let normal = self.plane(face).normal;
        let points: SmallVec<[DVec3; 8]> =
            sides.iter().map(|&side| self.position(self.start(side))).collect();
        let point = |index: usize| points[index];
        if normal == DVec3::ZERO || is_convex(&points, normal) {
            return sides[1..].windows(2).map(|pair| [sides[0], pair[0], pair[1]]).collect();
        }
        let across = normal.any_orthonormal_vector();
        let flat = |i| [across, normal.cross(across)].map(|axis| axis.dot(point(i) - point(0)));
        let mut corners: Vec<usize> = Vec::new();
        earcut::Earcut::new().earcut((0..sides.len()).map(flat), &[], &mut corners);
        let mut triangles = corners.as_chunks::<3>().0.to_vec();
        let turn =
            |&[a, b, c]: &[usize; 3]| (point(b) - point(a)).cross(point(c) - point(a)).dot(normal);
        if triangles.iter().map(turn).sum::<f64>() < 0.0 {
            triangles.iter_mut().for_each(|triangle| triangle.reverse());
        }
        triangles.into_iter().map(|triangle| triangle.map(|corner| sides[corner])).collect()
    }

    /// The triangles of every face.
    pub fn triangles(&self) -> impl Iterator<Item = (FaceId, [VertexId; 3])> {
        self.faces().flat_map(move |face| {
            self.face_triangles(face)
                .into_iter()
                .map(move |corners| (face, corners.map(|side| self.start(side))))
        })
    }

    /// The normal at each corner, indexed by [`Side`]: the mean over the faces that meet there with no crease between.
    /// Weighting by angle makes it independent of how those faces are divided.
    pub fn corner_normals(&self) -> Vec<DVec3> {
        let mut normals = vec![DVec3::ZERO; 2 * self.edge_slots()];
        let is_crease = |side: &Side| self.edge_kind(side.edge()) == EdgeKind::Crease;
        let weighted = |&side: &Side| {
            let Some(face) = self.face_of(side) else { return DVec3::ZERO };
            let [along, back] = [self.end(side), self.start(self.previous(side))]
                .map(|vertex| self.position(vertex) - self.position(self.start(side)));
            self.plane(face).normal * along.cross(back).length().atan2(along.dot(back))
        };
        let mut sides = Vec::new();
        for vertex in self.vertices() {
            sides.clear();
            sides.extend(self.vertex_sides(vertex));
            let first = sides.iter().position(is_crease).unwrap_or(0);
            sides.rotate_left(first);
            for sector in sides.chunk_by(|_, next| !is_crease(next)) {
                let mean = sector.iter().map(weighted).sum::<DVec3>().try_normalize();
                for &side in sector {
                    let flat = self.face_of(side).map(|face| self.plane(face).normal);
                    normals[side.index()] = mean.or(flat).unwrap_or_default();
                }
            }
        }
        normals
    }
}

/// Whether a polygon turns left about `normal` at every corner, and goes round once.
pub fn is_convex(points: &[DVec3], normal: DVec3) -> bool {
    let point =
        |index: usize| points[if index < points.len() { index } else { index - points.len() }];
    let turns_left = |a: DVec3, b: DVec3, c: DVec3| (b - a).cross(c - b).dot(normal) > 0.0;
    (0..points.len()).all(|i| turns_left(point(i), point(i + 1), point(i + 2)))
        && (points.len() <= 4
            || points[1..].windows(2).all(|pair| turns_left(points[0], pair[0], pair[1])))
}

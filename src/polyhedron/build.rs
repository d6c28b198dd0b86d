//! From a list of polygons to a winged-edge polyhedron, and back.

use glam::DVec3;

use super::{EdgeId, EdgeKind, FaceId, Polyhedron, Side, SurfaceId, VertexId};
use crate::math::{Aabb, tolerance};

/// Polygons that share points by number, as files and boolean operations hold them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FaceList {
    pub points: Vec<DVec3>,
    corners: Vec<u32>,
    /// Where each face's corners end.
    ends: Vec<u32>,
    surfaces: Vec<SurfaceId>,
}

/// How to tell real edges from the edges between facets. Under any rule a rim, and an edge with one face on both
/// sides, is a crease, and an edge between coplanar faces is a seam.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Creases {
    /// An edge between two surfaces is real.
    BySurface,
    /// An edge that bends by more than this many radians is real.
    ByAngle(f64),
    /// The sizes and bends of the facets round each edge decide, and tangent edges are found too.
    Automatic,
}

impl FaceList {
    pub fn new(points: Vec<DVec3>) -> Self {
        Self { points, ..Self::default() }
    }

    /// The six faces of a box, as surfaces 0 to 5: low x, high x, low y and so on.
    pub fn cuboid(bounds: &Aabb) -> Self {
        let mut list = Self::new(bounds.corners().to_vec());
        let faces =
            [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];
        faces
            .into_iter()
            .zip(0..)
            .for_each(|(corners, surface)| list.push(corners, SurfaceId(surface)));
        list
    }

    pub fn push_point(&mut self, point: DVec3) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    /// Adds a face, counter-clockwise from outside. A reader must check that each corner names a point.
    pub fn push(&mut self, corners: impl IntoIterator<Item = u32>, surface: SurfaceId) {
        self.corners.extend(corners);
        self.ends.push(self.corners.len() as u32);
        self.surfaces.push(surface);
    }

    pub fn face_count(&self) -> usize {
        self.ends.len()
    }

    pub fn face(&self, index: usize) -> (&[u32], SurfaceId) {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        (&self.corners[start as usize..self.ends[index] as usize], self.surfaces[index])
    }

    pub fn faces(&self) -> impl ExactSizeIterator<Item = (&[u32], SurfaceId)> + Clone {
        (0..self.face_count()).map(|index| self.face(index))
    }
}

/// The ends of each side of a polygon. A corner that is repeated makes no side.
pub(super) fn polygon_sides(corners: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    let following = corners.iter().skip(1).chain(corners.first());
    corners.iter().copied().zip(following.copied()).filter(|(from, to)| from != to)
}

/// The same number for both ways along an edge: the lower point in its high half, and the higher in its low half.
pub(super) fn edge_key((from, to): (u32, u32)) -> u64 {
    u64::from(from.min(to)) << 32 | u64::from(from.max(to))
}

/// One side of one polygon.
#[derive(Clone, Copy)]
struct PolygonSide {
    from: u32,
    to: u32,
    face: FaceId,
}

/// A [`PolygonSide`] among those that share its lower point. Sorting puts the runs of an edge together, rising ones first.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Spoke {
    higher: u32,
    is_falling: bool,
    run: u32,
}

impl Polyhedron {
    /// Joins polygons along the edges that they run in opposite directions. The result is always valid.
    ///
    /// Point and face numbers become vertex and face ids; unused points and faces of fewer than three corners leave
    /// gaps. An edge with no partner becomes a rim, and a point where separate fans of faces meet becomes one vertex
    /// for each.
    pub fn from_faces(list: &FaceList, creases: Creases) -> Self {
        let mut polyhedron = Self::default();
        polyhedron.vertices.reserve(list.points.len());
        polyhedron.faces.reserve(list.face_count());
        for &point in &list.points {
            polyhedron.make_vertex(point);
        }
        let runs = polyhedron.make_faces(list);
        let sides = polyhedron.make_edges(&runs);
        let mut first = 0;
        for perimeter in runs.chunk_by(|a, b| a.face == b.face) {
            let ring = &sides[first..][..perimeter.len()];
            ring.iter()
                .zip(ring.iter().cycle().skip(1))
                .for_each(|(&before, &after)| polyhedron.link(before, after));
            polyhedron.face_mut(perimeter[0].face).side = Some(ring[0]);
            polyhedron.update_plane(perimeter[0].face);
            first += perimeter.len();
        }
        polyhedron.link_rims(&sides);
        polyhedron.separate_fans();
        polyhedron.classify_edges(creases);
        polyhedron
    }

    /// The polygons again, with points and faces renumbered to close any gaps.
    pub fn to_faces(&self) -> FaceList {
        let mut list = FaceList::new(self.vertices().map(|vertex| self.position(vertex)).collect());
        let numbers = self.point_numbers();
        for face in self.faces() {
            list.push(
                self.face_vertices(face).map(|vertex| numbers[vertex.index()]),
                self.surface(face),
            );
        }
        list
    }

    /// For each vertex id, the number that [`Polyhedron::to_faces`] gives its point.
    pub fn point_numbers(&self) -> Vec<u32> {
        let mut numbers = vec![0; self.vertex_slots()];
        self.vertices().zip(0..).for_each(|(vertex, number)| numbers[vertex.index()] = number);
        numbers
    }

    /// Sets the kind of every edge by one rule.
    pub fn classify_edges(&mut self, creases: Creases) {
        self.classify(0..self.edges.len(), creases);
    }

    pub(super) fn classify(&mut self, edges: impl Iterator<Item = usize>, creases: Creases) {
        let least_cosine = match creases {
            Creases::BySurface => None,
            Creases::ByAngle(angle) => Some(angle.cos()),
            Creases::Automatic => Some(tolerance::CREASE_ANGLE.cos()),
        };
        for index in edges {
            let Some(edge) = &mut self.edges[index] else { continue };
            let face = |id: Option<FaceId>| self.faces[id?.index()].as_ref();
            edge.kind = match edge.faces.map(face) {
                [Some(left), Some(right)] if edge.faces[0] != edge.faces[1] => {
                    let (a, b) = (left.plane.normal, right.plane.normal);
                    // A face of no area has no normal to make an angle with.
                    let gentle = |least| a.dot(b) >= least || a == DVec3::ZERO || b == DVec3::ZERO;
                    if a.distance_squared(b) < tolerance::SEAM_ANGLE.powi(2) {
                        EdgeKind::Seam
                    } else if least_cosine.map_or(left.surface == right.surface, gentle) {
                        EdgeKind::Smooth
                    } else {
                        EdgeKind::Crease
                    }
                }
                _ => EdgeKind::Crease,
            };
        }
        if creases == Creases::Automatic {
            super::creases::refine(self);
        }
    }

    /// Returns the sides of the faces that have three or more, face by face.
    fn make_faces(&mut self, list: &FaceList) -> Vec<PolygonSide> {
        let mut runs = Vec::with_capacity(list.corners.len());
        for (corners, surface) in list.faces() {
            let (face, first) = (self.make_face(surface), runs.len());
            polygon_sides(corners).for_each(|(from, to)| runs.push(PolygonSide { from, to, face }));
            if runs.len() < first + 3 {
                runs.truncate(first);
                self.kill_face(face);
            }
        }
        runs
    }

    /// Pairs the runs into edges, and returns the side that each became.
    fn make_edges(&mut self, runs: &[PolygonSide]) -> Vec<Side> {
        // A counting sort by the lower point brings partners together without hashing.
        let lower = |run: &PolygonSide| run.from.min(run.to) as usize;
        let mut ends = vec![0u32; self.vertices.len() + 1];
        runs.iter().for_each(|run| ends[lower(run) + 1] += 1);
        (1..ends.len()).for_each(|point| ends[point] += ends[point - 1]);
        let mut sorted = vec![Spoke::default(); runs.len()];
        for (run, index) in runs.iter().zip(0u32..) {
            sorted[ends[lower(run)] as usize] =
                Spoke { higher: run.from.max(run.to), is_falling: run.from > run.to, run: index };
            ends[lower(run)] += 1;
        }

        self.edges.reserve(runs.len() / 2);
        let mut sides = vec![Side::new(0); runs.len()];
        let mut start = 0;
        for end in ends.into_iter().map(|end| end as usize) {
            sorted[start..end].sort_unstable();
            for shared in sorted[start..end].chunk_by(|a, b| a.higher == b.higher) {
                let (rising, falling) =
                    shared.split_at(shared.partition_point(|spoke| !spoke.is_falling));
                let (more, fewer) = if rising.len() >= falling.len() {
                    (rising, falling)
                } else {
                    (falling, rising)
                };
                for (rank, spoke) in more.iter().enumerate() {
                    let run = runs[spoke.run as usize];
                    let partner = fewer.get(rank).map(|spoke| spoke.run as usize);
                    let vertices = [run.from, run.to].map(|point| VertexId::new(point as usize));
                    let faces = [Some(run.face), partner.map(|partner| runs[partner].face)];
                    let [forth, back] = self.make_edge(vertices, faces, EdgeKind::Crease).sides();
                    sides[spoke.run as usize] = forth;
                    partner.into_iter().for_each(|partner| sides[partner] = back);
                }
            }
            start = end;
        }
        sides
    }

    /// Wings each side that has no face to the next such side, found by turning round the vertex between them.
    fn link_rims(&mut self, sides: &[Side]) {
        for &side in sides {
            if self.face_of(side.opposite()).is_none() {
                let mut leaving = side;
                while self.face_of(leaving).is_some() {
                    leaving = self.previous(leaving).opposite();
                }
                self.link(side.opposite(), leaving);
            }
        }
    }

    /// Gives each fan of faces round a point a vertex of its own, and kills the vertices that have none.
    fn separate_fans(&mut self) {
        let mut claimed = vec![false; self.vertices.len()];
        let mut seen = vec![false; 2 * self.edges.len()];
        for first in (0..self.edges.len()).flat_map(|index| EdgeId::new(index).sides()) {
            if seen[first.index()] {
                continue;
            }
            let mut vertex = self.start(first);
            if std::mem::replace(&mut claimed[vertex.index()], true) {
                vertex = self.make_vertex(self.position(vertex));
            }
            self.vertex_mut(vertex).side = Some(first);
            let mut side = first;
            while !std::mem::replace(&mut seen[side.index()], true) {
                self.set_start(side, vertex);
                side = self.previous(side).opposite();
            }
        }
        for (index, _) in claimed.into_iter().enumerate().filter(|(_, claimed)| !claimed) {
            self.kill_vertex(VertexId::new(index));
        }
    }
}

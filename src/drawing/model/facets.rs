//! One polyhedron as flat lists: convex facets that can hide, and the edges that may be drawn.

use std::ops::Range;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::slivers::{StandIns, is_sliver, kind_past_slivers, stand_ins};
use crate::drawing::LineKind;
use crate::math::{Aabb, Plane, tolerance};
use crate::polyhedron::{EdgeKind, FaceId, Polyhedron, Side, is_convex};

/// For each side of a warped face, the plane of the triangle that has it.
type WarpedSides = FxHashMap<Side, u32>;

/// A shape as hidden lines need it. Nothing in it depends on the view.
#[derive(Clone, Debug, Default)]
pub struct FacetSet {
    pub points: Vec<DVec3>,
    pub planes: Vec<Plane>,
    /// For each plane, the surface that it is a facet of.
    pub surfaces: Vec<u32>,
    /// For each plane, whether that surface is curved. It is empty if none is.
    curved: Vec<bool>,
    /// Whether several facets stand for one exact surface. A triangle mesh within a region has a surface for each.
    pub has_faceted_surface: bool,
    pub corners: Vec<u32>,
    pub facets: Vec<ConvexFacet>,
    /// How many of the last facets close a section.
    pub caps: usize,
    pub edges: Vec<DrawnEdge>,
    pub bounds: Aabb,
    pub is_closed: bool,
    /// How near counts as on.
    reach: f64,
}

/// A flat, convex piece of a face.
#[derive(Clone, Debug)]
pub struct ConvexFacet {
    corners: Range<u32>,
    pub plane: u32,
}

/// An edge that shows in some views.
#[derive(Clone, Copy, Debug)]
pub struct DrawnEdge {
    pub points: [u32; 2],
    /// Of the faces to its left and right. A rim has its one face twice.
    pub planes: [u32; 2],
    pub kind: LineKind,
    /// Drawn only as a silhouette.
    pub is_smooth: bool,
    pub is_concave: bool,
}

impl FacetSet {
    /// `tolerance` is a fraction of the shape's size.
    pub fn new(shape: &Polyhedron, tolerance: f64) -> Self {
        let bounds = shape.bounds();
        // The slots of dead vertices repeat a live one, so that they widen no box under any map.
        let filler = shape.vertices().next().map(|vertex| shape.position(vertex));
        let mut set = Self {
            points: filler.map_or(Vec::new(), |point| vec![point; shape.vertex_slots()]),
            planes: vec![Plane { normal: DVec3::ZERO, offset: 0.0 }; shape.face_slots()],
            surfaces: vec![0; shape.face_slots()],
            corners: Vec::with_capacity(2 * shape.edge_slots()),
            facets: Vec::with_capacity(shape.face_slots()),
            is_closed: shape.is_closed(),
            bounds,
            reach: tolerance * bounds.diagonal(),
            ..Self::default()
        };
        shape.vertices().for_each(|vertex| set.points[vertex.index()] = shape.position(vertex));

        let mut warped = FxHashMap::default();
        let stand_ins = stand_ins(shape, set.add_faces(shape, &mut warped));
        for (sliver, other) in &stand_ins {
            set.planes[sliver.index()] = shape.plane(*other);
            set.surfaces[sliver.index()] = shape.surface(*other).0;
        }
        set.add_edges(shape, &warped, &stand_ins);
        set
    }

    /// The same surfaces, somewhere else, with no facets or edges yet.
    pub fn emptied(&self, points: Vec<DVec3>, planes: Vec<Plane>) -> Self {
        let (surfaces, curved) = (self.surfaces.clone(), self.curved.clone());
        Self {
            points,
            planes,
            surfaces,
            curved,
            is_closed: self.is_closed,
            has_faceted_surface: self.has_faceted_surface,
            ..Self::default()
        }
    }

    /// Whether a plane is that of a facet of a curved surface.
    #[inline]
    pub fn is_curved(&self, plane: u32) -> bool {
        self.curved.get(plane as usize) == Some(&true)
    }

    pub fn has_curves(&self) -> bool {
        !self.curved.is_empty()
    }

    /// Returns the faces that are slivers, in order.
    fn add_faces(&mut self, shape: &Polyhedron, warped: &mut WarpedSides) -> Vec<FaceId> {
        let reach = self.reach;
        let (mut slivers, mut points) = (Vec::new(), Vec::new());
        for face in shape.faces() {
            let (plane, first) = (shape.plane(face), self.corners.len());
            (self.planes[face.index()], self.surfaces[face.index()]) =
                (plane, shape.surface(face).0);
            points.clear();
            for side in shape.face_sides(face) {
                let vertex = shape.start(side).index();
                self.corners.push(vertex as u32);
                points.push(self.points[vertex]);
            }
            let is_sliver = is_sliver(&points, plane.normal, reach);
            slivers.extend(is_sliver.then_some(face));
            // A face must stay well within the reach of its plane, or it could hide its own edges.
            let is_flat = || {
                is_sliver || points.iter().all(|&point| plane.distance(point).abs() <= 0.25 * reach)
            };
            if points.len() == 3 || (is_flat() && is_convex(&points, plane.normal)) {
                let corners = first as u32..self.corners.len() as u32;
                self.facets.push(ConvexFacet { corners, plane: face.index() as u32 });
            } else {
                self.corners.truncate(first);
                self.add_triangles(shape, face, (!is_flat()).then_some(&mut *warped));
            }
        }
        slivers
    }

    fn add_edges(&mut self, shape: &Polyhedron, warped: &WarpedSides, stand_ins: &StandIns) {
        let drawn = shape.edges().filter(|&edge| shape.edge_kind(edge) != EdgeKind::Seam);
        self.edges.reserve(drawn.count());
        for edge in shape.edges() {
            let kind = kind_past_slivers(shape, edge, stand_ins);
            if kind == EdgeKind::Seam {
                continue;
            }
            let planes = edge.sides().map(|side| {
                let face = shape.face_of(side)?.index() as u32;
                Some(warped.get(&side).copied().unwrap_or(face))
            });
            let Some(any) = planes[0].or(planes[1]) else { continue };
            let points = shape.edge_vertices(edge).map(|vertex| vertex.index() as u32);
            let planes = planes.map(|plane| plane.unwrap_or(any));
            self.add_edge(points, planes, kind);
            if kind == EdgeKind::Smooth {
                self.has_faceted_surface |=
                    self.surfaces[planes[0] as usize] == self.surfaces[planes[1] as usize];
                self.curved.resize(self.planes.len(), false);
                planes.into_iter().for_each(|plane| self.curved[plane as usize] = true);
            }
        }
    }

    #[inline]
    pub fn corners_of(&self, facet: &ConvexFacet) -> &[u32] {
        &self.corners[facet.corners.start as usize..facet.corners.end as usize]
    }

    pub fn add_point(&mut self, point: DVec3) -> u32 {
        self.points.push(point);
        self.points.len() as u32 - 1
    }

    pub fn add_plane(&mut self, plane: Plane, surface: u32) -> u32 {
        self.planes.push(plane);
        self.surfaces.push(surface);
        self.planes.len() as u32 - 1
    }

    pub fn add_facet(&mut self, corners: &[u32], plane: u32) {
        let first = self.corners.len() as u32;
        self.corners.extend_from_slice(corners);
        self.facets.push(ConvexFacet { corners: first..self.corners.len() as u32, plane });
    }

    fn add_edge(&mut self, points: [u32; 2], planes: [u32; 2], kind: EdgeKind) {
        let along = self.points[points[1] as usize] - self.points[points[0] as usize];
        let [left, right] = planes.map(|plane| self.planes[plane as usize].normal);
        let bend = left.cross(right).dot(along);
        let is_concave =
            bend < 0.0 && bend * bend > tolerance::SEAM_ANGLE.powi(2) * along.length_squared();
        let is_smooth = kind == EdgeKind::Smooth;
        let kind = if kind == EdgeKind::Tangent { LineKind::Tangent } else { LineKind::Edge };
        self.edges.push(DrawnEdge { points, planes, kind, is_smooth, is_concave });
    }

    /// The triangles of a warped face get planes of their own, and the folds between them can be silhouettes.
    /// A sliver among them keeps the plane of the face.
    fn add_triangles(
        &mut self,
        shape: &Polyhedron,
        face: FaceId,
        mut warped: Option<&mut WarpedSides>,
    ) {
        let mut folds = FxHashMap::default();
        for sides in shape.face_triangles(face) {
            let corners = sides.map(|side| shape.start(side).index() as u32);
            let [a, b, c] = corners.map(|corner| self.points[corner as usize]);
            let mut plane = face.index() as u32;
            if let Some(warped) = &mut warped
                && let Some(through) = Plane::through(a, b, c)
                && !is_sliver(&[a, b, c], through.normal, self.reach)
            {
                plane = self.add_plane(through, shape.surface(face).0);
                for (from, to) in [(0, 1), (1, 2), (2, 0)] {
                    if shape.next(sides[from]) == sides[to] {
                        warped.insert(sides[from], plane);
                    } else if let Some(other) = folds.remove(&(corners[to], corners[from])) {
                        self.add_edge(
                            [corners[from], corners[to]],
                            [plane, other],
                            EdgeKind::Smooth,
                        );
                    } else {
                        folds.insert((corners[from], corners[to]), plane);
                    }
                }
            }
            self.add_facet(&corners, plane);
        }
    }
}

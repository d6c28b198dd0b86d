//! What the viewport makes once of each shape, however many parts and nodes have it.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec4, Vec4};

use crate::math::{Aabb, Bvh, Ray};
use crate::polyhedron::{EdgeId, EdgeKind, FaceId, Polyhedron, VertexId};
use crate::render::{Lines, RenderMesh};

/// Few enough that an edit rebuilds little, and enough that a large deck takes few draws.
pub const BATCH_SLOTS: usize = 128;

/// Shapes joined into one mesh and one line set, each in its slot and measured from the centre of its bounds.
pub struct PrototypeBatch {
    pub mesh: Arc<RenderMesh>,
    pub creases: Arc<Lines>,
    pub slots: Vec<BatchSlot>,
}

/// One shape of a batch.
pub struct BatchSlot {
    pub triangles: Range<usize>,
    pub creases: Range<usize>,
    pub cached: Arc<CachedShape>,
}

/// What picking and silhouettes need of a shape.
pub struct CachedShape {
    pub shape: Arc<Polyhedron>,
    pub bounds: Aabb,
    triangles: Vec<(FaceId, [VertexId; 3])>,
    pick_bvh: Bvh,
    /// The edges within curved surfaces, with the planes on either side, measured from the centre of the bounds.
    smooth: Vec<(EdgeId, [Vec4; 2])>,
}

impl PrototypeBatch {
    pub fn new(shapes: impl Iterator<Item = Arc<CachedShape>>) -> Self {
        let (mut mesh, mut creases) = (RenderMesh::default(), Lines::default());
        let add = |(slot, cached): (usize, Arc<CachedShape>)| {
            let (shape, centre) = (&cached.shape, cached.bounds.centre());
            let (first_triangle, first_crease) = (mesh.triangle_count(), creases.segment_count());
            mesh.push_in_slot(shape, centre, slot);
            for edge in shape.edges().filter(|&edge| shape.edge_kind(edge) == EdgeKind::Crease) {
                creases.push_in_slot(shape.edge_points(edge), centre, slot);
            }
            BatchSlot {
                triangles: first_triangle..mesh.triangle_count(),
                creases: first_crease..creases.segment_count(),
                cached,
            }
        };
        let slots = shapes.enumerate().map(add).collect();
        Self { mesh: Arc::new(mesh), creases: Arc::new(creases), slots }
    }
}

impl CachedShape {
    pub fn new(shape: &Arc<Polyhedron>) -> Self {
        let bounds = shape.bounds();
        let triangles: Vec<_> = shape.triangles().collect();
        let pick_bvh =
            Bvh::new(triangles.iter().map(|(_, corners)| {
                Aabb::from_points(corners.map(|vertex| shape.position(vertex)))
            }));
        let plane = |face| {
            shape.plane(face).normal.extend(shape.plane(face).distance(bounds.centre())).as_vec4()
        };
        let smooth = shape
            .edges()
            .filter(|&edge| matches!(shape.edge_kind(edge), EdgeKind::Smooth | EdgeKind::Tangent))
            .filter_map(|edge| match shape.edge_faces(edge) {
                [Some(left), Some(right)] => Some((edge, [plane(left), plane(right)])),
                _ => None,
            })
            .collect();
        Self { shape: shape.clone(), bounds, triangles, pick_bvh, smooth }
    }

    /// The first face that a ray meets within a stretch of it.
    pub fn meet(&self, ray: &Ray, stretch: &Range<f64>) -> Option<(f64, FaceId)> {
        let distance = |index: usize| {
            let corners = self.triangles[index].1.map(|vertex| self.shape.position(vertex));
            ray.meet_triangle(corners)
                .filter(|distance| stretch.contains(distance))
                .unwrap_or(f64::INFINITY)
        };
        let (index, distance) =
            self.pick_bvh.least(|bounds| entry(bounds, ray, stretch), distance)?;
        Some((distance, self.triangles[index].0))
    }

    /// Adds the edges where a curved surface turns from an eye, which is a point if its `w` is 1 and a direction if 0.
    /// An affine map keeps the eye on the same side of every face, so it is enough to take the eye back through `map`.
    pub fn push_silhouette(&self, eye: DVec4, map: &DAffine3, lines: &mut Lines, slot: usize) {
        if self.smooth.is_empty() {
            return;
        }
        let (eye, centre) = (DMat4::from(map.inverse()) * eye, self.bounds.centre());
        let eye = (eye.truncate() - eye.w * centre).extend(eye.w).as_vec4();
        for (edge, [left, right]) in &self.smooth {
            if (left.dot(eye) > 0.0) != (right.dot(eye) > 0.0) {
                lines.push_in_slot(self.shape.edge_points(*edge), centre, slot);
            }
        }
    }
}

/// How far along a ray it enters a box, or infinity if it does not within the stretch.
pub fn entry(bounds: &Aabb, ray: &Ray, stretch: &Range<f64>) -> f64 {
    bounds
        .clip(ray)
        .filter(|&(near, far)| far >= stretch.start && near <= stretch.end)
        .map_or(f64::INFINITY, |(near, _)| near)
}

//! Faces too thin to have a direction. Booleans leave them wherever surfaces nearly coincide, and their edges would be
//! false lines.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::math::tolerance;
use crate::polyhedron::{EdgeId, EdgeKind, FaceId, Polyhedron, Side};

/// How many faces deep a cluster of slivers is looked through.
const DEPTH: usize = 8;

/// A side runs along a sliver, and not across its tip, if it is at least this fraction of the longest.
const LONG_SIDE: f64 = 0.4;

/// For each sliver, the neighbouring face that it counts as part of.
pub type StandIns = FxHashMap<FaceId, FaceId>;

/// Whether a polygon is nowhere wider than `reach`, so that its normal says nothing of the surface.
#[inline]
pub fn is_sliver(points: &[DVec3], normal: DVec3, reach: f64) -> bool {
    let (mut area, mut length, mut before) = (DVec3::ZERO, 0.0f64, DVec3::ZERO);
    for point in points.iter().map(|&point| point - points[0]) {
        area += before.cross(point);
        length = length.max(point.length_squared());
        before = point;
    }
    area.dot(normal).powi(2) <= reach * reach * length
}

/// `waiting` lists the slivers in order.
pub fn stand_ins(shape: &Polyhedron, mut waiting: Vec<FaceId>) -> StandIns {
    let mut found = FxHashMap::default();
    let all = waiting.clone();
    let length = |side: Side| shape.edge_length(side.edge());
    // A neighbour along the sliver is tried for before one at its tip.
    for fraction in [LONG_SIDE; DEPTH].into_iter().chain([0.0; DEPTH]) {
        waiting.retain(|&sliver| {
            let least = fraction * shape.face_sides(sliver).map(length).fold(0.0, f64::max);
            let neighbours = shape.face_sides(sliver).filter_map(|side| {
                let other = shape.face_of(side.opposite()).filter(|_| length(side) >= least)?;
                let sound =
                    if all.binary_search(&other).is_ok() { *found.get(&other)? } else { other };
                Some((length(side), sound))
            });
            let best = neighbours.max_by(|a, b| a.0.total_cmp(&b.0));
            found.extend(best.map(|(_, sound)| (sliver, sound)));
            best.is_none()
        });
    }
    found
}

/// The kind that an edge has once each sliver beside it is taken for its stand-in.
#[inline]
pub fn kind_past_slivers(shape: &Polyhedron, edge: EdgeId, stand_ins: &StandIns) -> EdgeKind {
    let kind = shape.edge_kind(edge);
    let [Some(left), Some(right)] = shape.edge_faces(edge) else { return kind };
    let faces = [left, right].map(|face| stand_ins.get(&face).copied().unwrap_or(face));
    if faces == [left, right] {
        return kind;
    }
    let [a, b] = faces.map(|face| shape.plane(face).normal);
    if a.distance(b) < tolerance::SEAM_ANGLE {
        EdgeKind::Seam
    } else if shape.surface(faces[0]) == shape.surface(faces[1]) {
        EdgeKind::Smooth
    } else if kind == EdgeKind::Crease || a.dot(b) < tolerance::CREASE_ANGLE.cos() {
        EdgeKind::Crease
    } else if kind == EdgeKind::Tangent {
        kind
    } else {
        EdgeKind::Smooth
    }
}

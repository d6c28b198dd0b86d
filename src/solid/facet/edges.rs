//! Telling real edges from the edges between facets, by the exact surfaces.

use glam::DVec3;

use crate::math::tolerance;
use crate::polyhedron::{EdgeKind, Polyhedron};
use crate::solid::Region;

/// Corrects the kinds of edges that were first told by surface numbers and facet normals alone.
pub fn classify(polyhedron: &mut Polyhedron, region: &Region, segments: usize) {
    for edge in polyhedron.edges().collect::<Vec<_>>() {
        let [Some(left), Some(right)] = polyhedron.edge_faces(edge) else { continue };
        let surfaces = [left, right].map(|face| polyhedron.surface(face).0);
        let kind = polyhedron.edge_kind(edge);
        if kind == EdgeKind::Seam {
            continue;
        }
        let [Some((a, i)), Some((b, j))] = surfaces.map(|surface| region.surface_term(surface))
        else {
            continue;
        };
        let (first, second) = (&region.terms[a].body, &region.terms[b].body);
        let both_flat = i < first.planes().len() && j < second.planes().len();
        let [from, to] = polyhedron.edge_points(edge);
        let kind = if surfaces[0] == surfaces[1] {
            if both_flat { EdgeKind::Seam } else { kind }
        } else if both_flat && first.key == second.key && first.is_one_face(i, j) {
            EdgeKind::Smooth
        } else if are_tangent(region, surfaces, 0.5 * (from + to), segments) {
            if both_flat {
                EdgeKind::Seam
            } else if are_one(
                region,
                surfaces,
                [left, right].into_iter().flat_map(|face| polyhedron.face_points(face).take(4)),
            ) {
                EdgeKind::Smooth
            } else {
                EdgeKind::Tangent
            }
        } else {
            kind
        };
        polyhedron.set_edge_kind(edge, kind);
    }
}

/// Whether two surfaces that touch are one and the same, as those of two lengths of a pipe are, going by some points near.
fn are_one(region: &Region, surfaces: [u32; 2], mut points: impl Iterator<Item = DVec3>) -> bool {
    points.all(|point| match surfaces.map(|surface| region.height(surface, point)) {
        [Some((_, m)), Some((_, n))] => m.distance(n) < tolerance::TANGENT_ANGLE,
        _ => true,
    })
}

/// The facets of tangent surfaces cross at a small angle, some way from where the surfaces touch. Newton's steps towards
/// the true meeting halve that angle each time, whereas a real edge keeps its own.
fn are_tangent(region: &Region, surfaces: [u32; 2], mut point: DVec3, segments: usize) -> bool {
    let facet_angle = std::f64::consts::TAU / segments as f64;
    for _ in 0..9 {
        let [Some((f, m)), Some((g, n))] = surfaces.map(|surface| region.height(surface, point))
        else {
            return false;
        };
        let (angle, cosine) = (m.distance(n), m.dot(n));
        if angle < tolerance::TANGENT_ANGLE {
            return true;
        } else if angle > (1.5 * facet_angle).min(1.0) {
            return false;
        }
        let step = ((f - cosine * g) * m + (g - cosine * f) * n) / (1.0 - cosine * cosine);
        point -= step;
        if step.length_squared() < tolerance::FACET_NOISE.powi(2) * point.length_squared() {
            return false;
        }
    }
    false
}

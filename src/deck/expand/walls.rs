//! Thick bodies whose walls the report's rules do not make as thick as their cards say.

use super::thick::Frustum;
use crate::deck::geometry::BodyFault;
use crate::deck::{BodyParameters, BodyType, codes};
use crate::math::tolerance;
use crate::solid::shapes::{face_plane, face_points};
use crate::text::Decimal;

/// The place where a wall is furthest from its thickness, if that is by enough to matter.
pub fn uneven_wall(
    outer: &BodyParameters,
    inner: &BodyParameters,
    walls: &[f64],
) -> Option<BodyFault> {
    let (found, help) = match outer.kind {
        BodyType::Rec | BodyType::Tec | BodyType::Tgc => (
            side_walls(&Frustum::of(outer)?, &Frustum::of(inner)?)?,
            "the wall comes off the semi-axes in the plane of the base, and a TEC keeps one ratio; \
             subtract a second body to set it exactly",
        ),
        BodyType::Arb(_) | BodyType::ArbFaces => (
            face_walls(outer, inner),
            "a corner of four faces follows only the first three; subtract a second body to set each wall",
        ),
        _ => return None,
    };
    let error = |&(index, thickness): &(usize, f64)| (thickness / walls[index] - 1.0).abs();
    let asked = found.into_iter().filter(|&(index, _)| walls[index] > 0.0);
    let worst = asked.max_by(|a, b| error(a).total_cmp(&error(b)));
    let (index, thickness) = worst.filter(|worst| error(worst) > tolerance::WALL_AGREEMENT)?;
    let (name, thickness) = (outer.kind.wall_name(index), Decimal::significant(thickness, 3));
    let message = format!("has a {name} that is {thickness} thick in places, not {}", walls[index]);
    let at = outer.values.len() + index;
    Some(BodyFault { code: codes::WALL, ..BodyFault::new(message, help, at..at + 1) })
}

/// The side wall's number, with its thickness along the normal at both ends of each semi-axis of the inner body.
fn side_walls(outer: &Frustum, inner: &Frustum) -> Option<Vec<(usize, f64)>> {
    let (axes, mut found) = (outer.axes?.map(|axis| axis.normalize()), Vec::new());
    for (axis, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
        let rim = |body: &Frustum| {
            [0, 1].map(|end| {
                body.base + end as f64 * body.height + sign * body.radii[end][axis] * axes[axis]
            })
        };
        let [foot, head] = rim(outer);
        let normal = (head - foot).cross(axes[1 - axis]).normalize();
        found.extend(rim(inner).map(|point| (2, (point - foot).dot(normal).abs())));
    }
    Some(found)
}

/// Each face's number, with the depth below it of each of its inner corners.
fn face_walls(outer: &BodyParameters, inner: &BodyParameters) -> Vec<(usize, f64)> {
    let (corners, moved, mut found) = (outer.points(), inner.points(), Vec::new());
    for (index, face) in outer.faces().iter().enumerate() {
        let Some(plane) = face_plane(&face_points(&corners, face)) else { continue };
        found.extend(face.iter().map(|&corner| (index, plane.distance(moved[corner]).abs())));
    }
    found
}

//! Thick bodies whose walls the report's rules do not make as thick as their cards say.

use glam::DVec3;

use crate::deck::geometry::Fault;
use crate::deck::{Form, Kind, codes};
use crate::math::tolerance;
use crate::solid::shapes::{face_plane, face_points};
use crate::text::Decimal;

/// The place where a wall is furthest from its thickness, if that is by enough to matter.
pub fn uneven_wall(outer: &Form, inner: &Form, walls: &[f64]) -> Option<Fault> {
    let (found, help) = match outer.kind {
        Kind::Rec | Kind::Tec | Kind::Tgc => (
            side_walls(outer, inner),
            "the wall comes off the semi-axes in the plane of the base, and a TEC keeps one ratio; \
             subtract a second body to set it exactly",
        ),
        Kind::Arb(_) | Kind::ArbFaces => (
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
    Some(Fault { code: codes::WALL, ..Fault::new(message, help, at..at + 1) })
}

/// The side wall's number, with its thickness along the normal at both ends of each semi-axis of the inner body.
fn side_walls(outer: &Form, inner: &Form) -> Vec<(usize, f64)> {
    let (base, height, [a, b]) =
        (outer.vector(0), outer.vector(3), [6, 9].map(|at| outer.vector(at)));
    let top = |form: &Form| match form.kind {
        Kind::Tec => [6, 9].map(|at| form.vector(at) / form.values[12]),
        Kind::Tgc => {
            [0, 1].map(|axis| form.vector(6 + 3 * axis).normalize() * form.values[12 + axis])
        }
        _ => [6, 9].map(|at| form.vector(at)),
    };
    let ends = [
        (inner.vector(0), [6, 9].map(|at| inner.vector(at))),
        (inner.vector(0) + inner.vector(3), top(inner)),
    ];
    let mut found = Vec::new();
    for (axis, sign) in [(0, 1.0), (0, -1.0), (1, 1.0), (1, -1.0)] {
        let (foot, head): (DVec3, DVec3) =
            (base + sign * [a, b][axis], base + height + sign * top(outer)[axis]);
        let normal = (head - foot).cross([b, a][axis]).normalize();
        found.extend(
            ends.map(|(centre, axes)| (2, (centre + sign * axes[axis] - foot).dot(normal).abs())),
        );
    }
    found
}

/// Each face's number, with the depth below it of each of its inner corners.
fn face_walls(outer: &Form, inner: &Form) -> Vec<(usize, f64)> {
    let (corners, moved, mut found) = (outer.points(), inner.points(), Vec::new());
    for (index, face) in outer.faces().iter().enumerate() {
        let Some(plane) = face_plane(&face_points(&corners, face)) else { continue };
        found.extend(face.iter().map(|&corner| (index, plane.distance(moved[corner]).abs())));
    }
    found
}

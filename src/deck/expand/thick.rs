//! The inner body of a thick one (section III B of the BRITL report).

use glam::{DMat3, DVec3};

use crate::deck::geometry::BodyFault;
use crate::deck::{BodyParameters, BodyType, Primitive};
use crate::math::{Aabb, Plane, tolerance};
use crate::solid::shapes::{face_plane, face_points};

/// Where the first three planes that are not nearly parallel meet.
pub fn meeting_point(planes: &[Plane]) -> Option<DVec3> {
    let mut triples = (0..planes.len()).flat_map(|c| {
        (0..c).flat_map(move |b| (0..b).map(move |a| [planes[a], planes[b], planes[c]]))
    });
    triples.find_map(|[a, b, c]| {
        let normals = DMat3::from_cols(a.normal, b.normal, c.normal).transpose();
        (normals.determinant().abs() > tolerance::COPLANAR_VOLUME)
            .then(|| normals.inverse() * DVec3::new(a.offset, b.offset, c.offset))
    })
}

/// The body that is left when each surface of `outer` moves inward by its wall.
pub fn inner_body(outer: &BodyParameters, walls: &[f64]) -> Result<BodyParameters, BodyFault> {
    let values = outer.values.len()..outer.values.len() + walls.len();
    if let Some(index) = walls.iter().position(|&wall| wall < 0.0) {
        let at = values.start + index;
        return Err(BodyFault::new(
            "has a negative thickness",
            "walls grow inward from the body's surface",
            at..at + 1,
        ));
    } else if outer.kind == BodyType::Raw
        && walls[1] != walls[3]
        && walls[1] != 0.0
        && walls[3] != 0.0
    {
        return Err(BodyFault::new(
            "has two thicknesses for its slope",
            "make the second and the fourth equal",
            values,
        ));
    }
    let inner = shrunk(&outer.by_edges(), walls)
        .map(BodyParameters::cleaned)
        .filter(|inner| inner.solid().is_ok());
    inner.ok_or_else(|| {
        BodyFault::new(
            "has a wall thicker than its body",
            "make the walls thinner, so that some of the inside is left",
            values,
        )
    })
}

/// A vector made shorter. `None` if nothing is left of it.
fn shortened(vector: DVec3, by: f64) -> Option<DVec3> {
    (by < vector.length()).then(|| vector - by * vector.normalize())
}

fn shrunk(outer: &BodyParameters, walls: &[f64]) -> Option<BodyParameters> {
    let less = |length: f64| Some(length - walls[0]).filter(|&left| left > 0.0);
    let semi_axis = |axis| shortened(axis, walls[0]);
    // A box or wedge has a wall at the start and at the end of each edge.
    let moved = |corner: DVec3, edges: [DVec3; 3]| {
        corner + (0..3).map(|edge| walls[2 * edge] * edges[edge].normalize()).sum::<DVec3>()
    };
    let edge = |rank: usize, edge| shortened(edge, walls[2 * rank] + walls[2 * rank + 1]);
    use Primitive as P;
    let inner = match outer.primitive() {
        P::Box { corner, a, b, c } => P::Box {
            corner: moved(corner, [a, b, c]),
            a: edge(0, a)?,
            b: edge(1, b)?,
            c: edge(2, c)?,
        },
        P::Raw { corner, a, b, c } => {
            let (x, y) = (a.length(), b.length());
            let lost = walls[0] / x + walls[2] / y + walls[1].max(walls[3]) * x.hypot(y) / (x * y);
            let scale = Some(1.0 - lost).filter(|&scale| scale > 0.0)?;
            P::Raw { corner: moved(corner, [a, b, c]), a: scale * a, b: scale * b, c: edge(2, c)? }
        }
        P::Sph { centre, radius } => P::Sph { centre, radius: less(radius)? },
        P::Tor { centre, axis, ring_radius, tube_radius } => {
            P::Tor { centre, axis, ring_radius, tube_radius: less(tube_radius)? }
        }
        P::Haf { normal, constant } => {
            P::Haf { normal, constant: constant + walls[0] * normal.length() }
        }
        P::Ell1 { centre, axis, radius } => {
            P::Ell1 { centre, axis: semi_axis(axis)?, radius: less(radius)? }
        }
        P::EllG { centre, a, b, c } => {
            P::EllG { centre, a: semi_axis(a)?, b: semi_axis(b)?, c: semi_axis(c)? }
        }
        P::Ell { .. } => {
            let P::Ell1 { centre, axis, radius } =
                shrunk(&outer.without_foci(), walls)?.primitive()
            else {
                return None;
            };
            let focus = axis.normalize() * (axis.length_squared() - radius.powi(2)).max(0.0).sqrt();
            P::Ell { first: centre - focus, second: centre + focus, length: 2.0 * axis.length() }
        }
        P::Arb { .. } | P::ArbFaces {} => return shrunk_arb(outer, walls),
        P::Aqs { point_count, tolerance, inside, .. } => {
            let (fit, points) = (outer.fit().ok()?, outer.points());
            let deepest = Some(walls.iter().copied().fold(0.0, f64::max))
                .filter(|&wall| fit.can_offset(wall))?;
            let inside =
                inside - deepest * fit.normal(points.iter().sum::<DVec3>() / point_count as f64);
            let moved = points
                .iter()
                .zip(walls.iter().cycle())
                .map(|(&point, &wall)| point - wall * fit.normal(point));
            let head = P::Aqs { point_count, tolerance, inside, wall_by_point: false };
            return Some(BodyParameters::from(head).with_points(moved));
        }
        _ => shrunk_cone(outer.kind, Frustum::of(outer)?, walls)?,
    };
    Some(inner.into())
}

/// Any of the cylinders and cones.
pub struct Frustum {
    pub base: DVec3,
    pub height: DVec3,
    /// The directions of the semi-axes, of any length. A round body has none.
    pub axes: Option<[DVec3; 2]>,
    /// The lengths of the semi-axes, at the base and at the top.
    pub radii: [[f64; 2]; 2],
}

impl Frustum {
    pub fn of(params: &BodyParameters) -> Option<Self> {
        let round = |base, height, ends: [f64; 2]| Self {
            base,
            height,
            axes: None,
            radii: ends.map(|radius| [radius; 2]),
        };
        let elliptic = |base, height, axes: [DVec3; 2], top| Self {
            base,
            height,
            axes: Some(axes),
            radii: [axes.map(DVec3::length), top],
        };
        use Primitive as P;
        Some(match params.primitive() {
            P::Rcc { base, height, radius } => round(base, height, [radius; 2]),
            P::Trc { base, height, base_radius, top_radius } => {
                round(base, height, [base_radius, top_radius])
            }
            P::Rec { base, height, a, b } => {
                elliptic(base, height, [a, b], [a.length(), b.length()])
            }
            P::Tec { base, height, a, b, ratio } => {
                elliptic(base, height, [a, b], [a.length() / ratio, b.length() / ratio])
            }
            P::Tgc { base, height, a, b, top_a, top_b } => {
                elliptic(base, height, [a, b], [top_a, top_b])
            }
            _ => return None,
        })
    }
}

fn shrunk_cone(kind: BodyType, outer: Frustum, walls: &[f64]) -> Option<Primitive> {
    let (Frustum { height, axes, radii: [bottom, top], .. }, &[base_wall, top_wall, side_wall]) =
        (&outer, walls)
    else {
        return None;
    };
    let rise = axes.map_or(height.length(), |[a, b]| height.dot(a.cross(b).normalize()).abs());
    // The side moves along its own normal, which leans with the taper.
    let radius = |axis: usize, fraction: f64| {
        let taper = top[axis] - bottom[axis];
        bottom[axis] + fraction * taper - side_wall * (taper / rise).hypot(1.0)
    };
    let (mut from, mut to) = (base_wall / rise, 1.0 - top_wall / rise);
    if kind == BodyType::Trc && radius(0, from) * radius(0, to) < 0.0 {
        // The inner cone comes to its point before it reaches that end.
        let apex = -radius(0, 0.0) / (top[0] - bottom[0]);
        if radius(0, from) < 0.0 { from = apex } else { to = apex }
    }
    let [low, high] = [from, to].map(|fraction| [0, 1].map(|axis| radius(axis, fraction)));
    let least = -tolerance::BODY_ARITHMETIC * bottom[0].max(top[0]);
    if from >= to || low.into_iter().chain(high).any(|radius| radius < least) {
        return None;
    }
    let (base, height) = (outer.base + from * *height, (to - from) * *height);
    let [a, b] = [0, 1]
        .map(|axis| axes.map_or(DVec3::ZERO, |axes| low[axis] * axes[axis].normalize_or_zero()));
    Some(match kind {
        BodyType::Rcc => Primitive::Rcc { base, height, radius: low[0] },
        BodyType::Trc => Primitive::Trc {
            base,
            height,
            base_radius: low[0].max(0.0),
            top_radius: high[0].max(0.0),
        },
        BodyType::Rec => Primitive::Rec { base, height, a, b },
        BodyType::Tec => {
            // One ratio must serve both axes. The greater leaves no wall thinner than was asked.
            let ratio =
                Some((low[0] / high[0]).max(low[1] / high[1])).filter(|ratio| ratio.is_finite())?;
            Primitive::Tec { base, height, a, b, ratio }
        }
        _ => Primitive::Tgc { base, height, a, b, top_a: high[0], top_b: high[1] },
    })
}

/// Each corner goes to where the first three of its faces meet once they have moved.
pub fn shrunk_arb(outer: &BodyParameters, walls: &[f64]) -> Option<BodyParameters> {
    let (corners, faces) = (outer.points(), outer.faces());
    let used: Vec<DVec3> = faces.iter().flat_map(|face| face_points(&corners, face)).collect();
    let middle = used.iter().sum::<DVec3>() / used.len() as f64;
    let moved = faces.iter().zip(walls).filter_map(|(face, wall)| {
        let points = face_points(&corners, face);
        let plane = face_plane(&points)
            .map(|plane| if plane.distance(middle) > 0.0 { plane.flipped() } else { plane })?;
        Some((points, Plane { offset: plane.offset - wall, ..plane }))
    });
    let (moved, slack): (Vec<_>, _) =
        (moved.collect(), tolerance::ON_BODY_FACE * Aabb::from_points(used).diagonal());
    let mut inner = outer.clone();
    for (index, corner) in corners.iter().enumerate() {
        let (at_corner, others): (Vec<_>, Vec<_>) =
            moved.iter().partition(|(points, _)| points.contains(corner));
        if !at_corner.is_empty() {
            let place = meeting_point(&at_corner.iter().map(|face| face.1).collect::<Vec<_>>())?;
            if others.iter().any(|(_, plane)| plane.distance(place) > -slack) {
                return None;
            }
            inner.set_vector(3 * index, place);
        }
    }
    Some(inner)
}

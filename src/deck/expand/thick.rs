//! The inner body of a thick one (section III B of the BRITL report).

use glam::{DMat3, DVec3};

use crate::deck::geometry::Fault;
use crate::deck::{Form, Kind};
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
pub fn inner_body(outer: &Form, walls: &[f64]) -> Result<Form, Fault> {
    let values = outer.values.len()..outer.values.len() + walls.len();
    if let Some(index) = walls.iter().position(|&wall| wall < 0.0) {
        let at = values.start + index;
        return Err(Fault::new(
            "has a negative thickness",
            "walls grow inward from the body's surface",
            at..at + 1,
        ));
    } else if outer.kind == Kind::Raw && walls[1] != walls[3] && walls[1] != 0.0 && walls[3] != 0.0
    {
        return Err(Fault::new(
            "has two thicknesses for its slope",
            "make the second and the fourth equal",
            values,
        ));
    }
    let inner =
        shrunk(&outer.by_edges(), walls).map(Form::cleaned).filter(|inner| inner.solid().is_ok());
    inner.ok_or_else(|| {
        Fault::new(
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

fn shrunk(outer: &Form, walls: &[f64]) -> Option<Form> {
    let (kind, values, vector) =
        (outer.kind, &outer.values, |index: usize| outer.vector(3 * index));
    let less = |length: f64, wall: f64| Some(length - wall).filter(|&left| left > 0.0);
    Some(match kind {
        Kind::Box | Kind::Raw => {
            let corner = vector(0)
                + (0..3).map(|edge| walls[2 * edge] * vector(edge + 1).normalize()).sum::<DVec3>();
            let edge =
                |edge: usize| shortened(vector(edge + 1), walls[2 * edge] + walls[2 * edge + 1]);
            if kind == Kind::Box {
                return Some(Form::new(kind, &[corner, edge(0)?, edge(1)?, edge(2)?], &[]));
            }
            let (a, b) = (vector(1).length(), vector(2).length());
            let share = less(
                1.0,
                walls[0] / a + walls[2] / b + walls[1].max(walls[3]) * a.hypot(b) / (a * b),
            )?;
            Form::new(kind, &[corner, share * vector(1), share * vector(2), edge(2)?], &[])
        }
        Kind::Sph => Form::new(kind, &[vector(0)], &[less(values[3], walls[0])?]),
        Kind::Tor => {
            Form::new(kind, &[vector(0), vector(1)], &[values[6], less(values[7], walls[0])?])
        }
        Kind::Haf => Form::new(kind, &[vector(0)], &[values[3] + walls[0] * vector(0).length()]),
        Kind::Ell1 => Form::new(
            kind,
            &[vector(0), shortened(vector(1), walls[0])?],
            &[less(values[6], walls[0])?],
        ),
        Kind::EllG => {
            let axis = |index| shortened(vector(index), walls[0]);
            Form::new(kind, &[vector(0), axis(1)?, axis(2)?, axis(3)?], &[])
        }
        Kind::Ell => {
            let inner = shrunk(&outer.without_foci(), walls)?;
            let (centre, axis) = (inner.vector(0), inner.vector(3));
            let focus = axis.normalize()
                * (axis.length_squared() - inner.values[6].powi(2)).max(0.0).sqrt();
            Form::new(kind, &[centre - focus, centre + focus], &[2.0 * axis.length()])
        }
        Kind::Rcc | Kind::Rec | Kind::Trc | Kind::Tec | Kind::Tgc => shrunk_cone(outer, walls)?,
        Kind::Arb(_) | Kind::ArbFaces => shrunk_arb(outer, walls)?,
        Kind::Aqs => {
            let (fit, mut inner) = (outer.fit().ok()?, outer.clone());
            for (index, point) in outer.points().into_iter().enumerate() {
                let wall = Some(walls[index % walls.len()]).filter(|&wall| fit.can_offset(wall))?;
                inner.set_vector(6 + 3 * index, point - wall * fit.normal(point));
            }
            let deepest = walls.iter().copied().fold(0.0, f64::max);
            let middle = outer.points().iter().sum::<DVec3>() / values[0];
            inner.set_vector(2, outer.vector(2) - deepest * fit.normal(middle));
            inner.values[5] = 0.0;
            inner
        }
        _ => return None,
    })
}

fn shrunk_cone(outer: &Form, walls: &[f64]) -> Option<Form> {
    let (kind, values, height) = (outer.kind, &outer.values, outer.vector(3));
    let is_round = matches!(kind, Kind::Rcc | Kind::Trc);
    let axes = if is_round { [DVec3::ZERO; 2] } else { [outer.vector(6), outer.vector(9)] };
    let rise = if is_round {
        height.length()
    } else {
        height.dot(axes[0].cross(axes[1]).normalize()).abs()
    };
    let base = if is_round { [values[6]; 2] } else { axes.map(DVec3::length) };
    let top = match kind {
        Kind::Trc => [values[7]; 2],
        Kind::Tec => base.map(|radius| radius / values[12]),
        Kind::Tgc => [values[12], values[13]],
        _ => base,
    };
    // The side moves along its own normal, which leans with the taper.
    let radius = |axis: usize, share: f64| {
        let taper = top[axis] - base[axis];
        base[axis] + share * taper - walls[2] * (taper / rise).hypot(1.0)
    };
    let (mut from, mut to) = (walls[0] / rise, 1.0 - walls[1] / rise);
    if kind == Kind::Trc && radius(0, from) * radius(0, to) < 0.0 {
        // The inner cone comes to its point before it reaches that end.
        let apex = -radius(0, 0.0) / (top[0] - base[0]);
        if radius(0, from) < 0.0 { from = apex } else { to = apex }
    }
    let [low, high] = [from, to].map(|share| [0, 1].map(|axis| radius(axis, share)));
    if from >= to
        || low
            .into_iter()
            .chain(high)
            .any(|radius| radius < -tolerance::BODY_ARITHMETIC * base[0].max(top[0]))
    {
        return None;
    }
    let (start, height) = (outer.vector(0) + from * height, (to - from) * height);
    let [a, b] = [0, 1].map(|axis| low[axis] * axes[axis].normalize_or_zero());
    Some(match kind {
        Kind::Rcc => Form::new(kind, &[start, height], &low[..1]),
        Kind::Trc => Form::new(kind, &[start, height], &[low[0].max(0.0), high[0].max(0.0)]),
        Kind::Rec => Form::new(kind, &[start, height, a, b], &[]),
        // One ratio must serve both axes. The greater leaves no wall thinner than was asked.
        Kind::Tec => Form::new(
            kind,
            &[start, height, a, b],
            &[Some((low[0] / high[0]).max(low[1] / high[1])).filter(|ratio| ratio.is_finite())?],
        ),
        _ => Form::new(kind, &[start, height, a, b], &high),
    })
}

/// Each corner goes to where the first three of its faces meet once they have moved.
pub fn shrunk_arb(outer: &Form, walls: &[f64]) -> Option<Form> {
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
        let (own, others): (Vec<_>, Vec<_>) =
            moved.iter().partition(|(points, _)| points.contains(corner));
        if !own.is_empty() {
            let place = meeting_point(&own.iter().map(|face| face.1).collect::<Vec<_>>())?;
            if others.iter().any(|(_, plane)| plane.distance(place) > -slack) {
                return None;
            }
            inner.set_vector(3 * index, place);
        }
    }
    Some(inner)
}

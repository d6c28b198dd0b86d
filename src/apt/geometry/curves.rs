//! TABCYL and RLDSRF.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec2, DVec3};

use super::Value::{Matrix, Number, Point, Vector, Word as Is};
use super::{Defined, Value, bearing, direction};
use crate::apt::error::AptResult;
use crate::apt::language::Word::{
    Fourpt, Normal, Nox, Noy, Noz, Ptnorm, Ptslop, Rtheta, Slope, Spline, Thetar, Trform, Twopt,
    Xyz,
};
use crate::apt::meter::WorkMeter;
use crate::apt::surface::{Knot, Rail, Ruled, SplineFit, Tabulated, radial};

pub fn tabulated(values: &[Value], meter: &WorkMeter) -> Defined {
    let [Is(form), Is(method), rest @ ..] = values else { return Ok(None) };
    meter.spend(100 * rest.len())?;
    let fit = match method {
        Spline | Ptslop | Ptnorm => SplineFit::Spline,
        Twopt => SplineFit::Circles,
        Fourpt => SplineFit::Cubics,
        _ => return Ok(None),
    };
    let (map, rest) = match rest {
        [Is(Trform), Matrix(map), rest @ ..] => (**map, rest),
        _ => (DAffine3::IDENTITY, rest),
    };
    let (axis, mut rest) = match (form, rest) {
        (_, [Vector(axis), rest @ ..]) => (direction(*axis)?, rest),
        (Noz | Rtheta | Thetar, _) => (DVec3::Z, rest),
        (Nox, _) => (DVec3::X, rest),
        (Noy, _) => (DVec3::Y, rest),
        _ => return Ok(None),
    };
    let [first, second] = match form {
        Nox => [DVec3::Y, DVec3::Z],
        Noy => [DVec3::Z, DVec3::X],
        Noz | Rtheta | Thetar | Xyz => [DVec3::X, DVec3::Y],
        _ => return Ok(None),
    };
    let lift = |flat: DVec2| flat.x * first + flat.y * second;
    let mut given: Vec<(DVec3, Option<DVec3>)> = Vec::new();
    while !rest.is_empty() {
        let (point, after) = match (form, rest) {
            (_, [Point(point), after @ ..]) => (*point, after),
            (Xyz, [Number(x), Number(y), Number(z), after @ ..]) => (DVec3::new(*x, *y, *z), after),
            (Rtheta, [Number(radius), Number(angle), after @ ..])
            | (Thetar, [Number(angle), Number(radius), after @ ..]) => {
                (lift(radius * bearing(*angle)), after)
            }
            (Nox | Noy | Noz, [Number(a), Number(b), after @ ..]) => {
                (lift(DVec2::new(*a, *b)), after)
            }
            _ => return Ok(None),
        };
        let (tangent, after) = match (method, after) {
            (_, [Is(Slope), Number(slope), after @ ..]) | (Ptslop, [Number(slope), after @ ..]) => {
                (Some(DVec2::new(1.0, *slope)), after)
            }
            (_, [Is(Normal), Number(angle), after @ ..])
            | (Ptnorm, [Number(angle), after @ ..]) => (Some(bearing(*angle).perp()), after),
            _ => (None, after),
        };
        given.push((
            map.transform_point3(point),
            tangent.map(|tangent| map.transform_vector3(lift(tangent))),
        ));
        rest = after;
    }
    let axis = direction(map.transform_vector3(axis))?;
    let across = radial(map.transform_vector3(first), axis).0;
    let frame = DMat3::from_cols(across, axis.cross(across), axis);
    let flat = |vector: DVec3| (frame.transpose() * vector).truncate();
    let knots: Vec<_> = given
        .iter()
        .map(|&(point, tangent)| Knot { point: flat(point), tangent: tangent.map(flat) })
        .collect();
    let level = given.first().map_or(0.0, |first| first.0.dot(axis));
    Ok(Some(Value::Tabulated(Arc::new(Tabulated::new(&knots, fit, frame, level)?))))
}

pub fn ruled(values: &[Value], meter: &WorkMeter) -> Defined {
    let rail = |values: &[Value]| -> AptResult<Option<Rail>> {
        let (surface, ends, towards) = match values {
            [Point(apex)] => return Ok(Some(Rail::Apex(*apex))),
            [surface, Point(a), Point(b), Vector(towards)] => {
                (surface.surface()?, [*a, *b], *towards)
            }
            [surface, Point(a), Point(b), Point(third)] => {
                (surface.surface()?, [*a, *b], third - a)
            }
            _ => return Ok(None),
        };
        meter.spend(10_000 + 100 * surface.size())?;
        Ok(Some(Rail::Section { surface, ends, towards }))
    };
    let Some((first, second)) = values.split_at_checked(4) else { return Ok(None) };
    let (Some(first), Some(second)) = (rail(first)?, rail(second)?) else { return Ok(None) };
    Ok(Some(Value::Ruled(Arc::new(Ruled::new(&[first, second])?))))
}

//! PLANE, VECTOR, CYLNDR, CONE and SPHERE.

use glam::{DMat3, DVec3};

use super::Value::{Number, Plane as Flat, Point, Towards, Vector, Word as Is};
use super::drawing_plane::{PlanLine, sense};
use super::{Defined, Value, bearing, numbers};
use crate::apt::error::{AptError, AptResult, OrError, require};
use crate::apt::language::Word::{
    self, Atangl, Center, Cross, Intof, Length, Minus, Parlel, Perpto, Plus, Radius, Tanto, Times,
    Unit,
};
use crate::apt::surface::{ConeSurface, CylinderSurface, SphereSurface};
use crate::math::Plane;
use crate::math::tolerance::PARALLEL_SINE;

pub fn plane(values: &[Value]) -> Defined {
    let (point, normal) = match values {
        [Number(a), Number(b), Number(c), Number(d)] => {
            return Value::Plane(Plane { normal: DVec3::new(*a, *b, *c), offset: *d })
                .as_operand()
                .map(Some);
        }
        [Flat(plane)] => return Ok(Some(Flat(*plane))),
        [Is(word), Number(offset)] => {
            return Ok(
                axes(*word).map(|[a, b]| Flat(Plane { normal: a.cross(b), offset: *offset }))
            );
        }
        [Point(a), Point(b), Point(c)] => {
            (*a, common_normal(b - a, c - a).or_error("the three points are in line")?)
        }
        [Point(point), Is(Parlel), Flat(plane)] => (*point, plane.normal),
        [Point(point), Is(Perpto), Vector(normal) | Point(normal)] => (*point, direction(*normal)?),
        [Is(Parlel), Flat(plane), Towards(side), Number(distance)] => {
            let normal = sense(plane.normal, *side)? * plane.normal;
            (plane.offset * plane.normal + distance * normal, normal)
        }
        [Is(Perpto), Flat(plane), Point(a), Point(b)]
        | [Point(a), Point(b), Is(Perpto), Flat(plane)] => (
            *a,
            common_normal(b - a, plane.normal)
                .or_error("the two points lie on one normal of the plane")?,
        ),
        [Point(point), Is(Perpto), Flat(a), Flat(b)] => (*point, meeting_direction(a, b)?),
        _ => return Ok(None),
    };
    Ok(Some(Flat(Plane { normal, offset: normal.dot(point) })))
}

pub fn vector(values: &[Value]) -> Defined {
    let turned = |vector: DVec3, side: &DVec3| sense(vector, *side).map(|sense| sense * vector);
    Ok(Some(Vector(match values {
        [Number(x), Number(y), Number(z)] => DVec3::new(*x, *y, *z),
        [Number(a), Number(b), Number(c), Number(x), Number(y), Number(z)] => {
            DVec3::new(x - a, y - b, z - c)
        }
        [Point(from), Point(to)] => to - from,
        [Vector(vector) | Point(vector)] => *vector,
        [Vector(a) | Point(a), Is(Plus), Vector(b) | Point(b)] => a + b,
        [Vector(a) | Point(a), Is(Minus), Vector(b) | Point(b)] => a - b,
        [Vector(a) | Point(a), Is(Cross), Vector(b) | Point(b)] => a.cross(*b),
        [Number(factor), Is(Times), Vector(vector) | Point(vector)] => factor * vector,
        [Is(Unit), Vector(vector) | Point(vector)] => direction(*vector)?,
        [Is(Unit), Number(x), Number(y), Number(z)] => direction(DVec3::new(*x, *y, *z))?,
        [Is(Perpto), Flat(plane), Towards(side)] => turned(plane.normal, side)?,
        [Is(Parlel), Is(Intof), Flat(a), Flat(b), Towards(side)] => {
            turned(meeting_direction(a, b)?, side)?
        }
        [Is(Length), Number(length), Is(Atangl), Number(angle), Is(plane)] => {
            return Ok(polar(*plane, *length, *angle).map(Vector));
        }
        [Is(Atangl), Number(angle), Flat(line), Towards(side)] => {
            turned(bearing(*angle).rotate(PlanLine::of(line)?.normal.perp()).extend(0.0), side)?
        }
        _ => return Ok(None),
    })))
}

pub fn cylinder(values: &[Value]) -> Defined {
    let Some((centre, axis, radius)) = on_axis(values)? else { return Ok(None) };
    Value::Cylinder(CylinderSurface { centre, axis, radius }).as_operand().map(Some)
}

pub fn cone(values: &[Value]) -> Defined {
    let Some((apex, axis, angle)) = on_axis(values)? else { return Ok(None) };
    Value::Cone(ConeSurface { apex, axis, cosine: bearing(angle).x }).as_operand().map(Some)
}

pub fn sphere(values: &[Value]) -> Defined {
    let (centre, radius) = match values {
        [Number(x), Number(y), Number(z), Number(radius)]
        | [Is(Center), Number(x), Number(y), Number(z), Is(Radius), Number(radius)] => {
            (DVec3::new(*x, *y, *z), *radius)
        }
        [Point(centre), Number(radius)]
        | [Is(Center), Point(centre), Is(Radius), Number(radius)] => (*centre, *radius),
        [Is(Center), Point(centre), Point(rim)] => (*centre, centre.distance(*rim)),
        [Is(Center), Point(centre), Is(Tanto), Flat(plane)] => {
            (*centre, plane.distance(*centre).abs())
        }
        [Point(a), Point(b), Point(c), Point(d)] => {
            let bisector = |other: &DVec3| {
                Plane::new(a.midpoint(*other), other - a).or_error("two of the points coincide")
            };
            let centre = corner([&bisector(b)?, &bisector(c)?, &bisector(d)?]);
            let centre = centre.map_err(|_| AptError::new("the four points lie in one plane"))?;
            (centre, centre.distance(*a))
        }
        _ => return Ok(None),
    };
    require(radius >= 0.0, "a radius cannot be negative")?;
    Ok(Some(Value::Sphere(SphereSurface { centre, radius })))
}

/// A point, a vector and a number, where either of the first two may be given as three numbers.
fn on_axis(values: &[Value]) -> AptResult<Option<(DVec3, DVec3, f64)>> {
    let Some(&[x, y, z, i, j, k, last]) = numbers(&spelled_out(values)).as_deref() else {
        return Ok(None);
    };
    Ok(Some((DVec3::new(x, y, z), direction(DVec3::new(i, j, k))?, last)))
}

/// The list with each point and vector replaced by its three numbers.
pub fn spelled_out(values: &[Value]) -> Vec<Value> {
    let mut list = Vec::with_capacity(values.len() + 4);
    for value in values {
        match value {
            Point(vector) | Vector(vector) => list.extend(vector.to_array().map(Number)),
            _ => list.push(value.clone()),
        }
    }
    list
}

pub fn direction(vector: DVec3) -> AptResult<DVec3> {
    vector.try_normalize().or_error("a vector of no length gives no direction")
}

pub fn common_normal(a: DVec3, b: DVec3) -> Option<DVec3> {
    let normal = a.normalize_or_zero().cross(b.normalize_or_zero());
    (normal.length() > PARALLEL_SINE).then(|| normal.normalize())
}

fn meeting_direction(a: &Plane, b: &Plane) -> AptResult<DVec3> {
    common_normal(a.normal, b.normal).or_error("the planes are parallel")
}

pub fn corner(planes: [&Plane; 3]) -> AptResult<DVec3> {
    let normals =
        DMat3::from_cols(planes[0].normal, planes[1].normal, planes[2].normal).transpose();
    require(
        normals.determinant().abs() > PARALLEL_SINE,
        "the three planes do not meet in one point",
    )?;
    Ok(normals.inverse() * DVec3::from_array(planes.map(|plane| plane.offset)))
}

/// The two axes of XYPLAN, YZPLAN or ZXPLAN, in the order of the name.
pub fn axes(plane: Word) -> Option<[DVec3; 2]> {
    let first =
        [Word::Xyplan, Word::Yzplan, Word::Zxplan].iter().position(|&word| word == plane)?;
    Some([DVec3::AXES[first], DVec3::AXES[(first + 1) % 3]])
}

/// What XAXIS, YAXIS, XYPLAN, YZPLAN or ZXPLAN is as a plane.
pub fn named_plane(word: Word) -> Option<Plane> {
    let normal = match word {
        Word::Xaxis => DVec3::Y,
        Word::Yaxis => DVec3::X,
        _ => axes(word).map(|[a, b]| a.cross(b))?,
    };
    Some(Plane { normal, offset: 0.0 })
}

pub fn polar(plane: Word, length: f64, angle: f64) -> Option<DVec3> {
    let ([first, second], along) = (axes(plane)?, length * bearing(angle));
    Some(along.x * first + along.y * second)
}

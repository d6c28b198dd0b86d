//! MATRIX.

use std::sync::Arc;

use glam::{DAffine3, DMat3, DVec3};

use super::Value::{Matrix, Number, Plane as Flat, Point, Vector, Word as Is};
use super::{Defined, Value, bearing, numbers, spatial};
use crate::apt::error::{AptResult, OrError, require};
use crate::apt::language::Word::{Invers, Mirror, Scale, Transl, Xyrot, Yzrot, Zxrot};
use crate::apt::surface::outer;
use crate::math::Plane;
use crate::math::tolerance::APT_FRAME_COSINE;

pub fn matrix(values: &[Value]) -> Defined {
    let map = match values {
        [Is(Invers), Matrix(map)] => {
            require(map.matrix3.determinant() != 0.0, "this matrix has no inverse")?;
            Some(map.inverse())
        }
        [Is(Mirror), mirrors @ ..] if !mirrors.is_empty() => mirrors
            .iter()
            .try_fold(DAffine3::IDENTITY, |map, mirror| Some(reflection(mirror)? * map)),
        [Point(origin), Vector(along), Vector(aside)] => Some(frame(*origin, *along, *aside)?),
        [Flat(x), Flat(y), Flat(z)] => {
            let is_perpendicular = [(x, y), (y, z), (z, x)]
                .iter()
                .all(|(a, b)| a.normal.dot(b.normal).abs() < APT_FRAME_COSINE);
            require(is_perpendicular, "the three planes are not perpendicular")?;
            let axes = DMat3::from_cols(x.normal, y.normal, z.normal);
            Some(DAffine3::from_mat3_translation(axes, spatial::corner([x, y, z])?))
        }
        [Number(_), ..] => {
            numbers(values).filter(|numbers| numbers.len() == 12).map(|numbers| from_rows(&numbers))
        }
        _ => product(values),
    };
    Ok(map.map(|map| Matrix(Arc::new(map))))
}

pub fn from_rows(numbers: &[f64]) -> DAffine3 {
    DAffine3::from_cols_array(&std::array::from_fn(|index| numbers[4 * (index % 3) + index / 3]))
}

fn frame(origin: DVec3, along: DVec3, aside: DVec3) -> AptResult<DAffine3> {
    let (x, z) = (
        spatial::direction(along)?,
        spatial::common_normal(along, aside).or_error("the vectors are parallel")?,
    );
    Ok(DAffine3::from_cols(x, z.cross(x), z, origin))
}

fn reflection(mirror: &Value) -> Option<DAffine3> {
    let Plane { normal, offset } = match mirror {
        Is(word) => spatial::named_plane(*word)?,
        Flat(plane) => *plane,
        _ => return None,
    };
    Some(DAffine3::from_mat3_translation(
        DMat3::IDENTITY - 2.0 * outer(normal, normal),
        2.0 * offset * normal,
    ))
}

#[derive(PartialEq)]
enum MatrixFactor {
    Turn,
    Shift,
    Other,
}

/// The last factor acts first, except that a turn and a shift, both written out, act in the order written.
fn product(mut values: &[Value]) -> Option<DAffine3> {
    let mut factors = Vec::new();
    while !values.is_empty() {
        let shift = |x: &f64, y: &f64, z: &f64| {
            (MatrixFactor::Shift, DAffine3::from_translation(DVec3::new(*x, *y, *z)))
        };
        let (factor, rest) = match values {
            [Is(Transl), Number(x), Number(y), Number(z), rest @ ..] => (shift(x, y, z), rest),
            [Is(Transl), Number(x), Number(y), rest @ ..] => (shift(x, y, &0.0), rest),
            [Is(Transl), Point(by) | Vector(by), rest @ ..] => (shift(&by.x, &by.y, &by.z), rest),
            [Is(Scale), Number(factor), rest @ ..] => {
                ((MatrixFactor::Other, DAffine3::from_scale(DVec3::splat(*factor))), rest)
            }
            [Matrix(map), rest @ ..] => ((MatrixFactor::Other, **map), rest),
            [Is(word), Number(angle), rest @ ..] => {
                let first = [Xyrot, Yzrot, Zxrot].iter().position(|turn| turn == word)?;
                let ([a, b, axis], turn) =
                    ([0, 1, 2].map(|next| DVec3::AXES[(first + next) % 3]), bearing(*angle));
                let matrix = outer(turn.x * a + turn.y * b, a)
                    + outer(turn.x * b - turn.y * a, b)
                    + outer(axis, axis);
                ((MatrixFactor::Turn, DAffine3::from_mat3(matrix)), rest)
            }
            _ => return None,
        };
        factors.push(factor);
        values = rest;
    }
    if matches!(
        factors[..],
        [(MatrixFactor::Turn, _), (MatrixFactor::Shift, _)]
            | [(MatrixFactor::Shift, _), (MatrixFactor::Turn, _)]
    ) {
        factors.reverse();
    }
    factors.into_iter().map(|factor| factor.1).reduce(|left, right| left * right)
}

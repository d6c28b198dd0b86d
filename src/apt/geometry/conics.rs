//! ELLIPS, HYPERB, GCONIC, LCONIC and QADRIC, which all become general quadrics.

use glam::{DAffine3, DMat3, DVec2, DVec3, Vec3Swizzles};

use super::Value::{Number, Point, Word as Is};
use super::{Defined, Value, numbers};
use crate::apt::error::{AptResult, require};
use crate::apt::language::Word::{
    self, Center, Ellips, FivePoints, FourPoints, Funofy, Gconic, Hyperb, Lconic, Qadric,
    ThreePoints,
};
use crate::math::Quadric;
use crate::math::tolerance::APT_LAST_DIGITS;

pub fn quadric(kind: Word, values: &[Value]) -> Defined {
    let (in_y, values) = match values {
        [rest @ .., Is(Funofy)] if kind == Gconic && rest.len() == 5 => (true, rest),
        _ => (false, values),
    };
    let found = match (kind, values, numbers(values).as_deref()) {
        (Ellips | Hyperb, [Is(Center), Point(centre), Number(a), Number(b), Number(angle)], _) => {
            require(*a > 0.0 && *b > 0.0, "the semi-axes must be positive")?;
            let squares = DVec3::new(b * b, if kind == Ellips { a * a } else { -a * a }, 0.0);
            let place = DAffine3::from_mat3_translation(
                DMat3::from_rotation_z(angle.to_radians()),
                centre.with_z(0.0),
            );
            Quadric::diagonal(squares, -(a * b).powi(2)).transformed(&place)
        }
        (Gconic, _, Some(&[a, b, c, d, e, f])) => conic([a, b, c, d, e, f]),
        (Gconic, _, Some(&[p, q, r, s, t])) => {
            let [a, b, c, d, e, f] =
                [p * p - r, -2.0 * p, 1.0, 2.0 * p * q - s, -2.0 * q, q * q - t];
            conic(if in_y { [c, b, a, e, d, f] } else { [a, b, c, d, e, f] })
        }
        (Lconic, [Is(FivePoints | FourPoints | ThreePoints), conditions @ ..], _) => {
            match loft(conditions)? {
                Some(found) => found,
                None => return Ok(None),
            }
        }
        (Qadric, _, Some(&[a, b, c, f, g, h, p, q, r, d])) => {
            equation(DVec3::new(a, b, c), DVec3::new(f, g, h), DVec3::new(p, q, r), d)
        }
        _ => return Ok(None),
    };
    Value::quadric(found).map(Some)
}

/// From the coefficients of x², y², z², then of yz, zx, xy, then of x, y, z.
pub fn equation(squares: DVec3, products: DVec3, linear: DVec3, constant: f64) -> Quadric {
    let half = 0.5 * products;
    let columns =
        [half.xzy().with_x(squares.x), half.zyx().with_y(squares.y), half.yxz().with_z(squares.z)];
    Quadric {
        matrix: DMat3::from_cols(columns[0], columns[1], columns[2]),
        linear: 0.5 * linear,
        constant,
    }
}

fn conic([a, b, c, d, e, f]: [f64; 6]) -> Quadric {
    equation(DVec3::new(a, c, 0.0), DVec3::new(0.0, 0.0, b), DVec3::new(d, e, 0.0), f)
}

/// The conic that meets five conditions, each a point or the slope at the point before.
fn loft(conditions: &[Value]) -> AptResult<Option<Quadric>> {
    let [Point(origin), _, _, _, _] = conditions else { return Ok(None) };
    // Working from the first point at unit size keeps the digits of a flat curve far from the origin.
    let offset = |value: &Value| {
        if let Point(point) = value { Some((point - origin).truncate()) } else { None }
    };
    let size =
        conditions.iter().filter_map(offset).map(DVec2::length).fold(f64::MIN_POSITIVE, f64::max);
    let (mut rows, mut at) = (Vec::new(), DVec2::ZERO);
    for condition in conditions {
        at = offset(condition).map_or(at, |offset| offset / size);
        rows.push(match condition {
            Point(_) => [at.x * at.x, at.x * at.y, at.y * at.y, at.x, at.y, 1.0],
            Number(slope) => {
                let DVec2 { x, y } = DVec2::new(1.0, *slope).normalize();
                [2.0 * at.x * x, at.y * x + at.x * y, 2.0 * at.y * y, x, y, 0.0]
            }
            _ => return Ok(None),
        });
    }
    let coefficients: [f64; 6] = std::array::from_fn(|left_out| {
        let minor = nalgebra::Matrix5::from_fn(|row, column| {
            rows[row][column + usize::from(column >= left_out)]
        });
        minor.determinant() * if left_out % 2 == 0 { 1.0 } else { -1.0 }
    });
    let largest = coefficients.iter().fold(0.0, |largest, value| value.abs().max(largest));
    require(largest > APT_LAST_DIGITS, "these points and slopes do not fix one conic")?;
    let place = DAffine3::from_mat3_translation(size * DMat3::IDENTITY, origin.with_z(0.0));
    Ok(Some(conic(coefficients.map(|value| value * size * size / largest)).transformed(&place)))
}

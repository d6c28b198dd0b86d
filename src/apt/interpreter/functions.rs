//! The built-in functions. Angles are in degrees.

use super::AptInterpreter;
use crate::apt::error::{AptError, AptResult, figure, require};
use crate::apt::geometry::Value::{Cylinder, Number, Pattern, Plane, Point, Vector};
use crate::apt::geometry::{Value, bearing};
use crate::apt::language::{Expression, Word};
use crate::math::tolerance::{APT_ARITHMETIC_ZERO, APT_NEAR_PARALLEL};

impl AptInterpreter<'_> {
    pub(super) fn function(&mut self, word: Word, arguments: &[Expression]) -> AptResult<Value> {
        let values: Vec<_> =
            self.local_list(arguments)?.iter().map(Value::as_operand).collect::<AptResult<_>>()?;
        self.meter.spend(4)?;
        let result = match (word, &values[..]) {
            (Word::Sinf, [Number(angle)]) => bearing(*angle).y,
            (Word::Cosf, [Number(angle)]) => bearing(*angle).x,
            (Word::Tanf, [Number(angle)]) => bearing(*angle).y / bearing(*angle).x,
            (Word::Asinf, [Number(sine)]) => sine.asin().to_degrees(),
            (Word::Acosf, [Number(cosine)]) => cosine.acos().to_degrees(),
            (Word::Atanf, [Number(tangent)]) => tangent.atan().to_degrees(),
            (Word::Atan2f, [Number(rise), Number(run)]) => (rise + 0.0).atan2(*run).to_degrees(),
            (Word::Absf, [Number(number)]) => number.abs(),
            (Word::Sqrtf, [Number(number)]) if (-APT_ARITHMETIC_ZERO..0.0).contains(number) => 0.0,
            (Word::Sqrtf, [Number(number)]) => number.sqrt(),
            (Word::Expf, [Number(number)]) => number.exp(),
            (Word::Logf, [Number(number)]) => number.ln(),
            (Word::Log10f, [Number(number)]) => number.log10(),
            (Word::Dotf, [Vector(a) | Point(a), Vector(b) | Point(b)]) => a.dot(*b),
            (Word::Lnthf, [Vector(vector) | Point(vector)]) => vector.length(),
            (Word::Anglf, [Cylinder(circle), Point(point)]) => {
                (point - circle.centre).truncate().to_angle().to_degrees().rem_euclid(360.0)
            }
            (Word::Distf, [Point(a), Point(b)]) => a.distance(*b),
            (Word::Distf, [Point(point), Plane(plane)] | [Plane(plane), Point(point)]) => {
                plane.distance(*point).abs()
            }
            (Word::Distf, [Plane(a), Plane(b)]) => {
                require(
                    a.normal.cross(b.normal).length() < APT_NEAR_PARALLEL,
                    "DISTF needs lines or planes that are parallel",
                )?;
                a.distance(b.offset * b.normal).abs()
            }
            (Word::Numf, [Pattern(points)]) => points.len() as f64,
            _ => {
                return Err(AptError::new(format!(
                    "{} takes {}",
                    word.spelling(),
                    parameters(word)
                )));
            }
        };
        if !result.is_finite() {
            let given = values.first().and_then(Value::number).map(figure).unwrap_or_default();
            return Err(AptError::new(format!("{} has no value at {given}", word.spelling())));
        }
        Ok(Number(result))
    }
}

fn parameters(function: Word) -> &'static str {
    match function {
        Word::Atan2f => "two numbers",
        Word::Dotf => "two vectors",
        Word::Lnthf => "one vector",
        Word::Anglf => "a circle and a point",
        Word::Distf => "two parallel lines or planes, two points, or a point and a line or plane",
        Word::Numf => "one pattern",
        _ => "one number",
    }
}

//! The built-in functions, and the increments of a point. Angles are in degrees.

use glam::DVec3;

use super::AptInterpreter;
use super::memory::{Address, MemorySlot};
use crate::apt::codes::ARITHMETIC;
use crate::apt::error::{AptError, AptResult, figure, require};
use crate::apt::geometry::Value::{Cylinder, Number, Pattern, Plane, Point, Vector};
use crate::apt::geometry::{Value, bearing, numbers};
use crate::apt::language::{Expression, ExpressionKind, NameReference, Word};
use crate::math::tolerance::{APT_ARITHMETIC_ZERO, APT_NEAR_PARALLEL};

/// Functions of APT IV. They are not reserved, since older programs use these names for their own values.
const LATER_FUNCTIONS: [&str; 8] =
    ["INTF", "MODF", "SIGNF", "MINF", "MAXF", "MIN1F", "MAX1F", "COTANF"];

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
            return Err(AptError::coded(
                ARITHMETIC,
                format!("{} has no value at {given}", word.spelling()),
            ));
        }
        Ok(Number(result))
    }

    /// The spelling of a name that the program has given no meaning.
    pub(super) fn unused_name(&self, reference: &NameReference) -> Option<&str> {
        let name = reference.name;
        let is_unused = self.binding(name).is_none()
            && self.memory.length(name).is_none()
            && matches!(self.memory.slot(Address { name, element: None }), MemorySlot::Empty);
        is_unused.then(|| self.source.names.spelling(name))
    }

    pub(super) fn is_later_function(&self, reference: &NameReference) -> bool {
        !reference.subscripts.is_empty()
            && self.unused_name(reference).is_some_and(|name| LATER_FUNCTIONS.contains(&name))
    }

    pub(super) fn later_function(&mut self, reference: &NameReference) -> AptResult<Value> {
        let name = self.source.names.spelling(reference.name);
        // A quotient of tenths falls just short of the whole number that was meant.
        let truncated = |number: f64| (number + APT_ARITHMETIC_ZERO.copysign(number)).trunc();
        let result = match (name, numbers(&self.list(&reference.subscripts)?).as_deref()) {
            ("INTF", Some(&[number])) => truncated(number),
            ("MODF", Some(&[number, divisor])) => number - divisor * truncated(number / divisor),
            ("SIGNF", Some(&[size, sign])) => size.copysign(sign + 0.0),
            ("COTANF", Some(&[angle])) => bearing(angle).x / bearing(angle).y,
            ("MINF" | "MIN1F", Some([first, rest @ ..])) => {
                rest.iter().copied().fold(*first, f64::min)
            }
            ("MAXF" | "MAX1F", Some([first, rest @ ..])) => {
                rest.iter().copied().fold(*first, f64::max)
            }
            ("INTF" | "COTANF", _) => {
                return Err(AptError::new(format!("{name} takes one number")));
            }
            ("MODF" | "SIGNF", _) => {
                return Err(AptError::new(format!("{name} takes two numbers")));
            }
            _ => return Err(AptError::new(format!("{name} takes numbers"))),
        };
        result
            .is_finite()
            .then_some(Number(result))
            .ok_or_else(|| AptError::coded(ARITHMETIC, format!("{name} has no value here")))
    }

    /// Takes APT IV's `DELTAX,dx,DELTAY,dy,DELTAZ,dz`, or any of the three, off the end of a point's definition.
    pub(super) fn split_deltas<'e>(
        &mut self,
        mut arguments: &'e [Expression],
    ) -> AptResult<(&'e [Expression], DVec3)> {
        let mut offset = DVec3::ZERO;
        while let [before @ .., Expression { term: ExpressionKind::Reference(word), .. }, length] =
            arguments
            && let Some(name) = self.unused_name(word)
            && let Some(axis) = ["DELTAX", "DELTAY", "DELTAZ"].iter().position(|&it| it == name)
        {
            offset[axis] += self.number(length)?;
            arguments = before;
        }
        Ok((arguments, offset))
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

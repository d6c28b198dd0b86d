//! Geometric definitions: from a type and a list of values to a point, vector, surface, matrix or pattern.
//!
//! Each type has a function whose match arms read like the forms of the language.

mod conics;
mod curves;
mod drawing_plane;
mod forms;
mod matrices;
mod patterns;
mod planar;
mod spatial;
mod value;

use glam::{DVec2, DVec3};
pub use patterns::visit;
pub use spatial::{direction, spelled_out};
pub use value::Value;

use super::error::{AptError, AptResult, OrError, require};
use super::language::Word;
use super::meter::WorkMeter;
use crate::math::Plane;
use crate::math::tolerance::{APT_ARITHMETIC_ZERO, APT_NEAR_PARALLEL, PARALLEL_SINE};

/// `None` if the values fit no form of the type.
type Defined = AptResult<Option<Value>>;

/// The plane of ZSURF, which gives a height to points made from x and y alone.
#[derive(Clone, Copy, Debug, Default)]
pub struct Floor(Option<Plane>);

impl Floor {
    pub fn level(height: f64) -> Self {
        Self(Some(Plane { normal: DVec3::Z, offset: height }))
    }

    pub fn new(plane: Plane) -> AptResult<Self> {
        require(
            plane.normal.z.abs() > PARALLEL_SINE,
            "the plane of ZSURF cannot be parallel to the Z axis",
        )?;
        Ok(Self(Some(plane)))
    }

    pub fn point(&self, at: DVec2) -> DVec3 {
        self.dropped(at.extend(0.0))
    }

    /// The point moved along Z onto the plane, if ZSURF has given one.
    fn dropped(&self, point: DVec3) -> DVec3 {
        let height = |Plane { normal, offset }| {
            (offset - normal.truncate().dot(point.truncate())) / normal.z
        };
        point.with_z(self.0.map_or(point.z, height))
    }
}

pub fn define(kind: Word, values: Vec<Value>, floor: Floor, meter: &WorkMeter) -> AptResult<Value> {
    let defined = match &values[..] {
        [Value::Word(Word::Canon), rest @ ..] => value::from_canonical(kind, &[], rest)?,
        [original, Value::Word(Word::Canon), rest @ ..] => value::revised(kind, original, rest)?,
        _ => {
            meter.spend(values.iter().map(Value::size).sum())?;
            let mut operands: Vec<_> =
                values.iter().map(Value::as_operand).collect::<AptResult<_>>()?;
            match construct(kind, &operands, floor, meter)? {
                Some(value) => Some(value),
                // Where no form has the words XAXIS or XYPLAN themselves, they stand for a line or a plane.
                None => {
                    for operand in &mut operands {
                        if let Some(plane) = operand.word().and_then(spatial::named_plane) {
                            *operand = Value::Plane(plane);
                        }
                    }
                    construct(kind, &operands, floor, meter)?
                }
            }
        }
    };
    let value = defined.ok_or_else(|| forms::no_form(kind, &values))?;
    value
        .is_finite()
        .then_some(value)
        .or_error("these values define nothing, or something too large")
}

fn construct(kind: Word, operands: &[Value], floor: Floor, meter: &WorkMeter) -> Defined {
    // These work in the XY plane, where a tilted circle would be taken for a level one.
    let is_tilted = |value: &Value| matches!(value, Value::Cylinder(it) if it.axis.truncate().length() > APT_NEAR_PARALLEL);
    if matches!(kind, Word::Point | Word::Line | Word::Circle | Word::Patern)
        && operands.iter().any(is_tilted)
        && !matches!(operands, [Value::Word(Word::Center), _])
    {
        let error = AptError::new("this definition needs a circle whose axis is along Z");
        return Err(error.help("define this under the same REFSYS as the circle"));
    }
    match kind {
        Word::Point => planar::point(operands, floor),
        Word::Line => planar::line(operands),
        Word::Circle => planar::circle(operands),
        Word::Plane => spatial::plane(operands),
        Word::Vector => spatial::vector(operands),
        Word::Cylndr => spatial::cylinder(operands),
        Word::Cone => spatial::cone(operands),
        Word::Sphere => spatial::sphere(operands),
        Word::Tabcyl => curves::tabulated(operands, meter),
        Word::Rldsrf => curves::ruled(operands, meter),
        Word::Matrix => matrices::matrix(operands),
        Word::Patern => patterns::pattern(operands, floor, meter),
        _ => conics::quadric(kind, operands),
    }
}

/// The numbers of a list that holds nothing else.
pub fn numbers(values: &[Value]) -> Option<Vec<f64>> {
    values.iter().map(Value::number).collect()
}

/// A count or an index. A sum of tenths falls just short of the whole number that was meant.
pub fn whole(number: f64) -> usize {
    (number + APT_ARITHMETIC_ZERO) as usize
}

/// The unit vector at an angle in degrees, exact at right angles.
pub fn bearing(degrees: f64) -> DVec2 {
    let quarters = (degrees / 90.0).round();
    let rest = DVec2::from_angle((degrees - 90.0 * quarters).to_radians());
    [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y][quarters.rem_euclid(4.0) as usize % 4]
        .rotate(rest)
}

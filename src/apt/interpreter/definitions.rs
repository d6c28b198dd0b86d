//! Geometric definitions as the interpreter meets them: their type, and the reference system that is in force.

use glam::{DAffine3, DVec3};

use super::AptInterpreter;
use crate::apt::codes;
use crate::apt::error::{AptError, AptResult};
use crate::apt::geometry::{self, Value};
use crate::apt::language::{Class, Expression, GeometricDefinition, Word, closest, later_word};
use crate::text::codes::NOT_READ;

impl AptInterpreter<'_> {
    pub(super) fn define(&mut self, definition: &GeometricDefinition) -> AptResult<Value> {
        let head = self.substituted(definition.head);
        let spelling = self.source.names.spelling(head);
        let kind = match head.word() {
            Some(word) if word.class() == Class::Geometry => word,
            Some(word) if word.class() == Class::Unsupported => {
                let what = if word == Word::Polcon { "polyconic" } else { "sculptured" };
                return Err(AptError::coded(
                    NOT_READ,
                    format!("{what} surfaces ({spelling}) are not supported"),
                )
                .help("describe the shape with TABCYL, RLDSRF or QADRIC"));
            }
            _ => {
                if let Some(error) = later_word(spelling) {
                    return Err(error);
                }
                let kinds: Vec<_> = self.source.names.of_class(Class::Geometry).collect();
                let help = closest(spelling, kinds.iter().copied()).map_or_else(
                    || format!("the types are {}", kinds.join(", ")),
                    |it| format!("did you mean {it}?"),
                );
                return Err(AptError::coded(
                    codes::BAD_DEFINITION,
                    format!("{spelling} is not a type of geometry"),
                )
                .help(help));
            }
        };
        let (arguments, offset) = if kind == Word::Point {
            self.split_deltas(&definition.arguments)?
        } else {
            (&definition.arguments[..], DVec3::ZERO)
        };
        let values = self.local_list(arguments)?;
        self.meter.spend(10)?;
        let defined = geometry::define(kind, values, self.floor, self.meter);
        let value = match defined.map_err(|error| error.or_code(codes::BAD_DEFINITION))? {
            Value::Point(point) => Value::Point(point + offset),
            value => value,
        };
        self.check_curve(&value);
        self.to_base(value)
    }

    /// Warns where a TABCYL or a RLDSRF is not what its definition leads one to expect.
    fn check_curve(&mut self, value: &Value) {
        if matches!(value, Value::Tabulated(curve) if !curve.is_as_asked) {
            let message = "this method fits no curve to all of these points, so the curve has only a continuous slope";
            let help = "give more points where it turns sharply, or write TWOPT";
            self.report(codes::CURVE_FIT.warning(message).with_help(help));
        } else if self.system.is_some() && matches!(value, Value::Tabulated(_) | Value::Ruled(_)) {
            let message = format!("REFSYS does not move a {}", value.noun());
            let help = "define it after REFSYS/NOMORE; a TABCYL can be moved with TRFORM";
            self.report(codes::NOT_TRANSFORMED.warning(message).with_help(help));
        }
    }

    pub(super) fn to_base(&self, value: Value) -> AptResult<Value> {
        self.converted(value, self.system.as_ref().map(|system| &system.to_base))
    }

    pub(super) fn to_local(&self, value: Value) -> AptResult<Value> {
        self.converted(value, self.system.as_ref().map(|system| &system.to_local))
    }

    fn converted(&self, value: Value, map: Option<&DAffine3>) -> AptResult<Value> {
        let Some(map) = map else { return Ok(value) };
        self.meter.spend(4 * value.size())?;
        value.transformed(map)
    }

    /// As [`AptInterpreter::list`], in the reference system that is in force.
    pub(super) fn local_list(&mut self, arguments: &[Expression]) -> AptResult<Vec<Value>> {
        self.list(arguments)?.into_iter().map(|value| self.to_local(value)).collect()
    }
}

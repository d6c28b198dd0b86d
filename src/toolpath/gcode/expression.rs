//! Values: numbers, parameters, functions and bracketed expressions.

use super::controller::Controller;
use super::parameters::Parameter;
use super::scanner::BlockScanner;
use crate::math::tolerance::GCODE_EQUAL;
use crate::text::codes::LIMIT;
use crate::text::limits::GCODE_NESTING;
use crate::toolpath::codes::BAD_PARAMETER;
use crate::toolpath::findings::Outcome;

/// An operator's precedence and what it does.
type Operator = (u8, fn(f64, f64) -> f64);

const OPERATORS: [(&str, Operator); 15] = [
    ("**", (5, f64::powf)),
    ("*", (4, |a, b| a * b)),
    ("/", (4, |a, b| a / b)),
    ("MOD", (4, f64::rem_euclid)),
    ("+", (3, |a, b| a + b)),
    ("-", (3, |a, b| a - b)),
    ("EQ", (2, |a, b| f64::from((a - b).abs() < GCODE_EQUAL))),
    ("NE", (2, |a, b| f64::from((a - b).abs() >= GCODE_EQUAL))),
    ("GT", (2, |a, b| f64::from(a > b))),
    ("GE", (2, |a, b| f64::from(a >= b))),
    ("LT", (2, |a, b| f64::from(a < b))),
    ("LE", (2, |a, b| f64::from(a <= b))),
    ("AND", (1, |a, b| f64::from(a != 0.0 && b != 0.0))),
    ("OR", (1, |a, b| f64::from(a != 0.0 || b != 0.0))),
    ("XOR", (1, |a, b| f64::from((a != 0.0) != (b != 0.0)))),
];

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 12] = [
    ("ABS", f64::abs),
    ("ACOS", |x| x.acos().to_degrees()),
    ("ASIN", |x| x.asin().to_degrees()),
    ("COS", |x| x.to_radians().cos()),
    ("EXP", f64::exp),
    ("FIX", f64::floor),
    ("FUP", f64::ceil),
    ("LN", f64::ln),
    ("ROUND", f64::round),
    ("SIN", |x| x.to_radians().sin()),
    ("SQRT", f64::sqrt),
    ("TAN", |x| x.to_radians().tan()),
];

/// A Fanuc rounds by magnitude.
const FANUC_FUNCTIONS: [(&str, Function); 2] =
    [("FIX", f64::trunc), ("FUP", |x| x.abs().ceil().copysign(x))];

/// Reads values from a line.
pub struct ValueReader<'a, 'b> {
    pub scanner: &'a mut BlockScanner<'b>,
    /// The last value was a Fanuc's vacant variable, with at most signs and brackets. In arithmetic it is zero.
    pub is_vacant: bool,
    controller: &'a Controller,
    depth: usize,
}

impl<'a, 'b> ValueReader<'a, 'b> {
    pub fn new(scanner: &'a mut BlockScanner<'b>, controller: &'a Controller) -> Self {
        Self { scanner, is_vacant: false, controller, depth: 0 }
    }

    /// What may follow a letter.
    pub fn value(&mut self) -> Outcome<f64> {
        if self.depth == GCODE_NESTING {
            let message = format!("brackets and signs nest more than {GCODE_NESTING} deep");
            return Err(self.scanner.fault_of(LIMIT, message));
        }
        (self.depth, self.is_vacant) = (self.depth + 1, false);
        let value = self.unchecked_value();
        self.depth -= 1;
        self.finite(value?)
    }

    /// Values joined by operators, as inside brackets or after Fanuc's `=`.
    pub fn expression(&mut self) -> Outcome<f64> {
        self.above(0)
    }

    /// The parameter whose `#` has been taken.
    pub fn parameter(&mut self) -> Outcome<Parameter> {
        if self.scanner.take("<") {
            return self.scanner.name().map(Parameter::Named);
        }
        let number = self.value()?;
        if number < 0.0 || (number - number.round()).abs() > GCODE_EQUAL {
            return Err(self
                .scanner
                .fault_of(BAD_PARAMETER, format!("there is no parameter #{number}")));
        }
        Ok(Parameter::Numbered(number.round() as u32))
    }

    fn above(&mut self, precedence: u8) -> Outcome<f64> {
        let mut value = self.value()?;
        while let Some(&(text, (binding, apply))) =
            OPERATORS.iter().find(|(text, _)| self.scanner.is_at(text))
        {
            if binding <= precedence {
                break;
            }
            self.scanner.take(text);
            let left_is_vacant = self.is_vacant;
            let right = self.above(binding)?;
            // Vacant equals only vacant, and not zero.
            let one_is_vacant = left_is_vacant != std::mem::take(&mut self.is_vacant);
            value = match text {
                "EQ" | "NE" if one_is_vacant => f64::from(text == "NE"),
                _ => self.finite(apply(value, right))?,
            };
        }
        Ok(value)
    }

    fn bracketed(&mut self) -> Outcome<f64> {
        self.scanner.expect("[")?;
        let value = self.expression()?;
        self.scanner.expect("]").map(|()| value)
    }

    fn unchecked_value(&mut self) -> Outcome<f64> {
        match self.scanner.peek() {
            Some(b'0'..=b'9' | b'.') => {
                self.scanner.number().ok_or_else(|| self.scanner.fault("this is not a number"))
            }
            Some(b'[') => self.bracketed(),
            Some(sign @ (b'+' | b'-')) => {
                self.scanner.advance();
                self.value().map(|value| if sign == b'-' { -value } else { value })
            }
            Some(b'#') => {
                self.scanner.advance();
                let parameter = self.parameter()?;
                let value = self.controller.value_of(&parameter);
                self.is_vacant = value.is_none() && self.controller.is_fanuc;
                if let (None, Parameter::Named(name)) = (value, &parameter) {
                    let fault =
                        self.scanner.fault_of(BAD_PARAMETER, format!("#<{name}> has no value"));
                    return Err(fault.with_help("set it before this line").into());
                }
                Ok(value.unwrap_or(0.0))
            }
            _ => self.function().inspect(|_| self.is_vacant = false),
        }
    }

    fn function(&mut self) -> Outcome<f64> {
        if self.scanner.take("EXISTS[#") {
            let parameter = self.parameter()?;
            return self
                .scanner
                .expect("]")
                .map(|()| f64::from(self.controller.value_of(&parameter).is_some()));
        }
        if self.scanner.take("ATAN") {
            let rise = self.bracketed()?;
            let run = if self.scanner.is_at("/[") && self.scanner.take("/") {
                self.bracketed()?
            } else {
                1.0
            };
            return Ok(rise.atan2(run).to_degrees());
        }
        let fanuc = if self.controller.is_fanuc { &FANUC_FUNCTIONS[..] } else { &[] };
        let function = (self.scanner.take_one(fanuc).or_else(|| self.scanner.take_one(&FUNCTIONS)))
            .ok_or_else(|| self.scanner.fault("a number should come here"))?;
        self.bracketed().map(function)
    }

    fn finite(&self, value: f64) -> Outcome<f64> {
        if value.is_finite() {
            return Ok(value);
        }
        let fault = self.scanner.fault_of(BAD_PARAMETER, "this has no finite value");
        Err(Box::new(
            fault.with_help("look for a division by zero or the root of a negative number"),
        ))
    }
}

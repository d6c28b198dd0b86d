//! Q parameters, formulas, and the words that take their values.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Tnc;
use super::blocks::BlockCursor;
use crate::text::codes::LIMIT;
use crate::text::limits::{GCODE_NESTING, TOOLPATH_COORDINATE};
use crate::toolpath::codes;
use crate::toolpath::findings::{Outcome, fault};

/// The parameter that holds the radius of the tool.
const TOOL_RADIUS: u32 = 108;

/// By their letters and their number.
pub type QParameters = FxHashMap<(&'static str, u32), f64>;

/// An operator's name, its precedence and what it does. DIV, LEN and ANG are those of FN 4, FN 8 and FN 13.
type QOperator = (&'static str, u8, fn(f64, f64) -> f64);

const OPERATORS: [QOperator; 9] = [
    ("+", 1, |a, b| a + b),
    ("-", 1, |a, b| a - b),
    ("*", 2, |a, b| a * b),
    ("/", 2, |a, b| a / b),
    ("DIV", 2, |a, b| a / b),
    ("%", 2, |a, b| a % b),
    ("LEN", 2, f64::hypot),
    ("ANG", 2, |a, b| a.atan2(b).to_degrees().rem_euclid(360.0)),
    ("^", 3, f64::powf),
];

type QFunction = (&'static str, fn(f64) -> f64);

const FUNCTIONS: [QFunction; 18] = [
    ("+", |x| x),
    ("-", |x| -x),
    ("NEG", |x| -x),
    ("SQRT", f64::sqrt),
    ("SQ", |x| x * x),
    ("SIN", |x| x.to_radians().sin()),
    ("COS", |x| x.to_radians().cos()),
    ("TAN", |x| x.to_radians().tan()),
    ("ASIN", |x| x.asin().to_degrees()),
    ("ACOS", |x| x.acos().to_degrees()),
    ("ATAN", |x| x.atan().to_degrees()),
    ("LN", f64::ln),
    ("LOG", f64::log10),
    ("EXP", f64::exp),
    ("INT", f64::trunc),
    ("ABS", f64::abs),
    ("FRAC", f64::fract),
    ("SGN", |x| if x < 0.0 { -1.0 } else { 1.0 }),
];

/// The words that stand alone, and those that take a value. Of two that start alike, the longer comes first.
const FLAGS: [&str; 21] = [
    "F MAX",
    "F AUTO",
    "RL",
    "RR",
    "MB MAX",
    "STAY",
    "TURN",
    "MOVE",
    "TABLE ROT",
    "COORD ROT",
    "SEQ+",
    "SEQ-",
    "SYM+",
    "SYM-",
    "DR+",
    "DR-",
    "R+",
    "R-",
    "X",
    "Y",
    "Z",
];
const VALUED: [&str; 54] = [
    "X", "Y", "Z", "IX", "IY", "IZ", "FU", "FZ", "F", "MB", "M", "IPA", "IPR", "PA", "PR", "IA",
    "IB", "IC", "CCA", "LEN", "LA", "L", "DR2", "DR", "DL", "DIST", "ABST", "DI", "D", "RI", "R",
    "SPA", "SPB", "SPC", "S", "NX", "NY", "NZ", "TX", "TY", "TZ", "BX", "BY", "BZ", "EULPR",
    "EULNU", "EULROT", "A", "B", "C", "U", "V", "W", "T",
];

/// The words of a block, in order. One that stands alone has its first letter as its value.
#[derive(Default)]
pub struct KlartextWords(SmallVec<[(&'static str, f64); 8]>);

impl KlartextWords {
    /// Takes a word out, so that those left at the end are the ones that nothing has used.
    pub fn take(&mut self, name: &str) -> Option<f64> {
        let at = self.0.iter().position(|(other, _)| *other == name)?;
        Some(self.0.remove(at).1)
    }

    pub fn flag(&mut self, name: &str) -> bool {
        self.take(name).is_some()
    }

    /// Takes out a word whose value is zero, as in R0.
    pub fn take_zero(&mut self, name: &str) -> bool {
        let at = self.0.iter().position(|&word| word == (name, 0.0));
        at.map(|at| self.0.remove(at)).is_some()
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.iter().any(|(other, _)| *other == name)
    }

    pub fn discard(&mut self, names: &[&str]) {
        self.0.retain(|(name, _)| !names.contains(name));
    }

    pub fn needed(&mut self, name: &str) -> Outcome<f64> {
        let missing = || {
            fault(codes::BAD_MOTION, format!("this block needs {name}"), "it is not carried out")
        };
        self.take(name).ok_or_else(missing)
    }

    /// Three words, such as TX, TY and TZ. One that is missing is zero.
    pub fn vector(&mut self, names: [&str; 3]) -> Option<glam::DVec3> {
        let values = names.map(|name| self.take(name));
        (values != [None; 3]).then(|| values.map(|value| value.unwrap_or(0.0)).into())
    }
}

pub fn parameter(cursor: &mut BlockCursor) -> Option<(&'static str, u32)> {
    let mut ahead = *cursor;
    let name = (ahead.take_any(&["QL", "QR", "Q"])?, ahead.digits()?);
    *cursor = ahead;
    Some(name)
}

impl Tnc {
    /// A parameter that the program has not set holds whatever the control was left with.
    pub(super) fn q_value(&mut self, name: (&'static str, u32)) -> f64 {
        let known = self.parameters.get(&name).copied();
        known.or(self.radius().filter(|_| name == ("Q", TOOL_RADIUS))).unwrap_or_else(|| {
            let message =
                format!("only the control knows {}{}, so it is taken to be zero", name.0, name.1);
            let warning = codes::VALUE_IN_CONTROL.warning(message);
            self.builder.misread(self.line, warning.with_help("set it in the program"));
            0.0
        })
    }

    /// A number or a parameter, with any sign. The cursor stays put if neither comes next.
    pub(super) fn value(&mut self, cursor: &mut BlockCursor) -> Option<f64> {
        let mut ahead = *cursor;
        let sign = if ahead.take_any(&["+", "-"]) == Some("-") { -1.0 } else { 1.0 };
        let value =
            parameter(&mut ahead).map(|name| self.q_value(name)).or_else(|| ahead.number())?;
        *cursor = ahead;
        Some(sign * value)
    }

    pub(super) fn formula(&mut self, cursor: &mut BlockCursor) -> Outcome<f64> {
        let value = self.operations(cursor, 0, 0)?;
        let help = "look for a division by zero, or the root of a negative number";
        value
            .is_finite()
            .then_some(value)
            .ok_or_else(|| fault(codes::BAD_PARAMETER, "this formula has no value", help))
    }

    fn operations(&mut self, cursor: &mut BlockCursor, above: u8, depth: usize) -> Outcome<f64> {
        let mut value = self.operand(cursor, depth)?;
        while let Some((_, rank, operate)) =
            OPERATORS.iter().find(|(name, rank, _)| *rank > above && cursor.take(name))
        {
            value = operate(value, self.operations(cursor, *rank, depth + 1)?);
        }
        Ok(value)
    }

    fn operand(&mut self, cursor: &mut BlockCursor, depth: usize) -> Outcome<f64> {
        if depth > GCODE_NESTING {
            return Err(fault(
                LIMIT,
                format!("this formula nests more than {GCODE_NESTING} deep"),
                "split it",
            ));
        } else if let Some((_, function)) = FUNCTIONS.iter().find(|(name, _)| cursor.take(name)) {
            return self.operand(cursor, depth + 1).map(function);
        } else if cursor.take("PI") {
            return Ok(std::f64::consts::PI);
        } else if !cursor.take("(") {
            return self.value(cursor).map_or_else(|| cursor.unexpected("a number"), Ok);
        }
        let value = self.operations(cursor, 0, depth + 1)?;
        if cursor.take(")") { Ok(value) } else { cursor.unexpected("`)`") }
    }

    /// Any number of `Q1 = ...`, as in a formula's block or a cycle's definition.
    pub(super) fn assignments(&mut self, cursor: &mut BlockCursor) -> Outcome {
        while !cursor.is_done() {
            if cursor.take("QS") {
                // Texts bear on no move.
                cursor.digits().and(cursor.take("=").then(|| cursor.quoted()));
                cursor.take_while(|it| it != 'Q');
                continue;
            }
            let Some(name) = parameter(cursor).filter(|_| cursor.take("=")) else {
                return cursor.unexpected("a parameter and `=`");
            };
            let value = match cursor.take_any(&["F MAX", "MAX", "F AUTO", "AUTO", "PREDEF"]) {
                Some("F MAX" | "MAX") => super::drilling::RAPID_FEED,
                Some("PREDEF") => continue,
                Some(_) => self.tool_feed.unwrap_or(0.0),
                None => self.formula(cursor)?,
            };
            self.parameters.insert(name, value);
        }
        Ok(())
    }

    /// The rest of a block.
    pub(super) fn words(&mut self, cursor: &mut BlockCursor) -> Outcome<KlartextWords> {
        let mut words = KlartextWords::default();
        // CHF has its length without a name.
        words.0.extend(self.value(cursor).map(|length| ("LEN", length)));
        while !cursor.is_done() {
            let first = cursor.rest().as_bytes()[0];
            let mut valued = VALUED.iter().filter(|name| name.as_bytes()[0] == first);
            let valued = valued.find_map(|&name| {
                let mut ahead = BlockCursor(cursor.rest().strip_prefix(name)?);
                let value = self.value(&mut ahead)?;
                *cursor = ahead;
                Some((name, value))
            });
            // An axis without a value is that of the tool, and is kept apart from a coordinate.
            let alone = |name| {
                (if matches!(name, "X" | "Y" | "Z") { "axis" } else { name }, f64::from(first))
            };
            match valued.or_else(|| cursor.take_any(&FLAGS).map(alone)) {
                Some((name, value)) if value.abs() > TOOLPATH_COORDINATE => {
                    return Err(fault(
                        LIMIT,
                        format!("{name} is beyond {TOOLPATH_COORDINATE:e}"),
                        "check its value",
                    ));
                }
                Some(word) => words.0.push(word),
                // Editors leave the names of words that were given no value.
                None if cursor.take_whole("R")
                    || cursor.take_whole("F")
                    || cursor.take_whole("M") => {}
                None => return cursor.unexpected("a word such as X+10"),
            }
        }
        Ok(words)
    }

    pub(super) fn report_leftovers(&mut self, words: KlartextWords) {
        for (name, _) in words.0 {
            let name = if name == "axis" { "an axis without a value" } else { name };
            let message = format!("{name} is not used here, and has no effect on the path");
            self.builder.misread(self.line, codes::WORD_IGNORED.warning(message));
        }
    }
}

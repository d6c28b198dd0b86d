//! Parsers for the values of flags. Give such a flag `allow_hyphen_values = true`, so that it may be negative.

use glam::DVec3;

use crate::math::Unit;
use crate::scene::codes;
use crate::scene::export::Policy;
use crate::text::Code;

pub fn number(text: &str) -> Result<f64, String> {
    crate::text::parse_finite(text.trim()).ok_or_else(|| format!("`{text}` is not a number"))
}

pub fn positive(text: &str) -> Result<f64, String> {
    Some(number(text)?)
        .filter(|&value| value > 0.0)
        .ok_or_else(|| "it must be greater than zero".into())
}

/// Exactly `N` numbers with commas between.
pub fn numbers<const N: usize>(text: &str) -> Result<[f64; N], String> {
    let values = text.split(',').map(number).collect::<Result<Vec<_>, _>>()?;
    values.try_into().map_err(|values: Vec<_>| {
        format!("it takes {N} numbers with commas between, not {}", values.len())
    })
}

pub fn point(text: &str) -> Result<DVec3, String> {
    numbers(text).map(DVec3::from_array)
}

pub fn unit(text: &str) -> Result<Unit, String> {
    Unit::from_name(text)
        .ok_or_else(|| format!("choose one of {}", Unit::ALL.map(Unit::symbol).join(", ")))
}

/// A code that `--allow` may take.
pub fn code(text: &str) -> Result<Code, String> {
    match codes::named(text) {
        Some(code) if Policy::can_allow(code) => Ok(code),
        Some(_) => Err("that refusal cannot be overridden".into()),
        None => Err("no diagnostic has that code; each gives its own in square brackets".into()),
    }
}

pub fn not_zero(text: &str) -> Result<f64, String> {
    Some(number(text)?).filter(|&value| value != 0.0).ok_or("it cannot be zero".into())
}

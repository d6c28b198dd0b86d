//! Real numbers in ten columns.

use crate::math::tolerance;
use crate::text::{parse_real, rounded};

const WIDTH: usize = 10;

/// The figures of a computed value that a few steps of arithmetic leave right.
const SOUND_DIGITS: f64 = 13.0;

/// A value in at most ten characters, always with a point. It is exact if that fits, and else as near as it can be.
pub fn format_real(value: f64) -> String {
    let with_point = |text: String| if text.contains('.') { text } else { text + ".0" };
    let plain = with_point((value + 0.0).to_string());
    if plain.len() <= WIDTH {
        return plain;
    }
    let fixed = (0..WIDTH).rev().map(|decimals| {
        let text = with_point(format!("{value:.decimals$}"));
        let text = text.trim_end_matches('0');
        let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
        format!(
            "{sign}{}",
            digits.strip_prefix('0').filter(|rest| rest.len() > 1).unwrap_or(digits)
        )
    });
    let scientific = (0..WIDTH).rev().map(|decimals| {
        let text = format!("{value:.decimals$E}");
        if decimals == 0 { text.replace('E', ".E") } else { text }
    });
    let fits = |text: &String| text.len() <= WIDTH;
    let error = |text: &String| parse_real(text).map_or(f64::INFINITY, |read| (read - value).abs());
    let candidates = [{ fixed }.find(fits), { scientific }.find(fits)].into_iter().flatten();
    candidates.min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or(plain)
}

/// A value as it stands in its field.
pub fn real_field(value: f64) -> String {
    format!("{:>WIDTH$}", format_real(value))
}

/// A computed value without the last digits, which only rounding put there. `scale` is the size of what it came from.
pub fn cleaned(value: f64, scale: f64) -> f64 {
    let whole_digits = scale.max(value.abs()).max(tolerance::SMALLEST_BODY).log10().ceil();
    rounded(value, (SOUND_DIGITS - whole_digits) as u8) + 0.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn keeps_as_many_digits_as_fit() {
        for (value, text) in [
            (12.0, "12.0"),
            (-0.0, "0.0"),
            (-0.123456789, "-.12345679"),
            (123456.789012, "123456.789"),
            (-12345678.9, "-12345679."),
            (123456789.0, "123456789."),
            (1.23456789e12, "1.23457E12"),
            (-1.5e-12, "-1.500E-12"),
            (99999.999999, "100000."),
        ] {
            assert_eq!(format_real(value), text);
        }
    }

    #[test]
    fn every_value_fits_and_reads_back_near() {
        let mut random = Random::new(3);
        for _ in 0..2000 {
            let value = random.range(-1.0, 1.0) * 10f64.powf(random.range(-20.0, 20.0));
            let text = format_real(value);
            assert!(text.len() <= WIDTH && text.contains('.'), "{text}");
            assert!((parse_real(&text).unwrap() / value - 1.0).abs() < 6e-4, "{value} as {text}");
        }
    }
}

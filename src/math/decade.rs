//! Powers of ten, from which round numbers are made.

/// The greatest power of ten that is no greater than a positive value.
pub fn decade(value: f64) -> f64 {
    10f64.powf(value.log10().floor())
}

/// The power of ten that is nearest in ratio to a positive value.
pub fn nearest_decade(value: f64) -> f64 {
    10f64.powf(value.log10().round())
}

/// The least of 1, 2 and 5 times a power of ten that is no less than a positive value.
pub fn round_step(value: f64) -> f64 {
    let power = value.log10().floor() as i32;
    // Dividing by an exact power of ten gives the nearest double to the decimal, as multiplying by its reciprocal may not.
    let scaled =
        |step: f64| if power < 0 { step / 10f64.powi(-power) } else { step * 10f64.powi(power) };
    [1.0, 2.0, 5.0].map(scaled).into_iter().find(|&step| step >= value).unwrap_or(scaled(10.0))
}

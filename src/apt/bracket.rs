//! The zero of a function that is costly, and perhaps kinked, between two points where its signs differ.

/// Narrows the bracket until it is shorter than `width` or the value is smaller than `size`, and returns the last
/// sample. `sample` gives the value together with whatever the caller wants back from that place.
///
/// This is regula falsi with the Anderson-Björck weight, and a bisection whenever three steps have not halved the
/// bracket.
pub fn zero<T>(
    [mut far, mut near]: [(f64, f64); 2],
    width: f64,
    size: f64,
    mut sample: impl FnMut(f64) -> Option<(f64, T)>,
) -> Option<T> {
    let mut length = f64::INFINITY;
    for step in 0.. {
        let span = (far.0 - near.0).abs();
        let fraction = near.1 / (near.1 - far.1);
        let stalled = step % 3 == 0 && span > 0.5 * std::mem::replace(&mut length, span);
        let at = near.0
            + (far.0 - near.0)
                * if stalled || !fraction.is_finite() { 0.5 } else { fraction.clamp(0.0, 1.0) };
        let (value, found) = sample(at)?;
        if value.abs() <= size || span <= width || step == 150 {
            return Some(found);
        }
        if (value > 0.0) == (near.1 > 0.0) {
            let weight = 1.0 - value / near.1;
            far.1 *= if weight > 0.0 { weight } else { 0.5 };
        } else {
            far = near;
        }
        near = (at, value);
    }
    None
}

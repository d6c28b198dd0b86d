//! Roots of polynomials.

/// The real roots of `a t² + 2 half_b t + c`, in rising order. A double root comes twice; with `a = 0` the root that
/// has gone to infinity is left out.
pub fn quadratic(a: f64, half_b: f64, c: f64) -> impl Iterator<Item = f64> + Clone {
    // Taking the two roots from q avoids subtracting nearly equal numbers. A negative discriminant gives NaN.
    let q = -(half_b + (half_b * half_b - a * c).sqrt().copysign(half_b));
    let first = q / a;
    let second = if q == 0.0 { first } else { c / q };
    let roots = if second < first { [second, first] } else { [first, second] };
    roots.into_iter().filter(|root| root.is_finite())
}

/// The root of a function between two places, each given with the value there, where it has opposite signs.
pub fn bracketed(function: impl Fn(f64) -> f64, [mut old, mut new]: [(f64, f64); 2]) -> f64 {
    const MOST_STEPS: usize = 200;
    // The Illinois method: false position, halving the value at an end that stays so that both ends close in.
    for _ in 0..MOST_STEPS {
        let t = new.0 - new.1 * (new.0 - old.0) / (new.1 - old.1);
        if t <= old.0.min(new.0) || t >= old.0.max(new.0) {
            return t;
        }
        let value = function(t);
        old = if (value < 0.0) == (new.1 < 0.0) { (old.0, 0.5 * old.1) } else { new };
        new = (t, value);
    }
    new.0
}

/// A root between two places to within `step`, by Newton's method kept within them. The function gives its value and its
/// slope. `None` if it has one sign at both, or the steps do not settle.
#[inline]
pub fn newton(
    function: impl Fn(f64) -> (f64, f64),
    [mut low, mut high]: [f64; 2],
    step: f64,
) -> Option<f64> {
    const MOST_STEPS: usize = 40;
    let is_rising = function(low).0 < 0.0;
    let mut at = Some(0.5 * (low + high)).filter(|_| is_rising != (function(high).0 < 0.0))?;
    for _ in 0..MOST_STEPS {
        let (value, slope) = function(at);
        if (value < 0.0) == is_rising {
            low = at
        } else {
            high = at
        }
        let next = at - value / slope;
        if (next - at).abs() <= step {
            return Some(next);
        }
        at = if next > low && next < high { next } else { 0.5 * (low + high) };
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solves_every_kind_of_quadratic() {
        let roots = |a, half_b, c| quadratic(a, half_b, c).collect::<Vec<_>>();
        assert_eq!(roots(1.0, -2.5, 6.0), [2.0, 3.0]);
        assert_eq!(roots(1.0, 0.0, 0.0), [0.0, 0.0]);
        assert_eq!(roots(0.0, 1.0, -4.0), [2.0]);
        assert!(roots(1.0, 0.0, 1.0).is_empty());
        assert!(roots(0.0, 0.0, 1.0).is_empty());
        assert_eq!(roots(1.0, -5e8, 1.0)[0], 1e-9);
    }
}

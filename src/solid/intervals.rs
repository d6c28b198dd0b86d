//! Intervals of a ray's whole line, and set operations on them.

use glam::{DVec2, DVec3};
use smallvec::SmallVec;

use crate::math::{Plane, Ray, roots, tolerance};

/// A ray that lies in a face counts as moved this way by an epsilon, so that it is in just one of two bodies that touch.
pub const TIE_BREAK: DVec3 = DVec3::new(-0.327_512_9, -0.548_213_7, -0.769_543_1);

/// Where a ray passes through a surface. At an infinite distance the surface means nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Crossing {
    pub t: f64,
    /// The surface's number in its body, or in its region once a region has taken it.
    pub surface: u32,
}

/// Where a ray enters and leaves.
pub type Interval = [Crossing; 2];

/// Disjoint intervals in rising order.
pub type Intervals = SmallVec<[Interval; 2]>;

pub const WHOLE_LINE: Interval =
    [Crossing { t: f64::NEG_INFINITY, surface: 0 }, Crossing { t: f64::INFINITY, surface: 0 }];

/// For a ray that is parallel to a plane.
pub fn is_outside_along(plane: &Plane, ray: &Ray) -> bool {
    let height = plane.distance(ray.origin);
    let in_face = height.abs() <= tolerance::RAY_IN_FACE * ray.origin.abs().max_element();
    (if in_face { plane.normal.dot(TIE_BREAK) } else { height }) > 0.0
}

/// The part of the line that is inside all the planes, which are surfaces 0, 1 and so on.
#[inline]
pub fn inside_planes(planes: &[Plane], ray: &Ray) -> Option<Interval> {
    let [mut enter, mut leave] = WHOLE_LINE;
    for (plane, surface) in planes.iter().zip(0..) {
        let (rate, height) = (plane.normal.dot(ray.direction), plane.distance(ray.origin));
        if rate.abs() < tolerance::RAY_PARALLEL {
            std::hint::cold_path();
            if is_outside_along(plane, ray) {
                return None;
            }
            continue;
        }
        let t = -height / rate;
        if rate < 0.0 {
            enter = if t > enter.t { Crossing { t, surface } } else { enter };
        } else {
            leave = if t < leave.t { Crossing { t, surface } } else { leave };
        }
    }
    (enter.t < leave.t).then_some([enter, leave])
}

/// The parts of `within` where `a s² + 2 half_b s + c` is negative, with `s = t - near`. If it turns back within
/// `noise` of zero, the ray is tangent to the surface and does not cross it.
#[inline]
pub fn quadratic_parts(
    within: Interval,
    near: f64,
    (a, half_b, c): (f64, f64, f64),
    noise: f64,
    surface: u32,
) -> [Option<Interval>; 2] {
    let discriminant = half_b * half_b - a * c;
    if discriminant <= noise * a.abs() {
        let is_inside = (if a == 0.0 { c } else { a }) < 0.0;
        return [is_inside.then_some(within), None];
    }
    // Taking the two roots from q avoids subtracting nearly equal numbers. With a = 0 one of them is infinite.
    let q = -(half_b + discriminant.sqrt().copysign(half_b));
    let roots = DVec2::new(q, c) / DVec2::new(a, q);
    let low = Crossing { t: roots.min_element() + near, surface };
    let high = Crossing { t: roots.max_element() + near, surface };
    match a.is_sign_positive() {
        true => [overlap(within, [low, high]), None],
        false => [overlap(within, [WHOLE_LINE[0], low]), overlap(within, [high, WHOLE_LINE[1]])],
    }
}

/// The [`quadratic_parts`] as a list.
#[inline]
pub fn inside_quadratic(
    within: Interval,
    near: f64,
    powers: (f64, f64, f64),
    noise: f64,
    surface: u32,
) -> Intervals {
    both_listed(quadratic_parts(within, near, powers, noise, surface))
}

#[inline]
fn both_listed(parts: [Option<Interval>; 2]) -> Intervals {
    match parts {
        [Some(first), Some(second)] => Intervals::from_buf([first, second]),
        [first, second] => listed(first.or(second)),
    }
}

/// What two intervals share, if anything.
#[inline]
pub fn overlap(a: Interval, b: Interval) -> Option<Interval> {
    let enter = if a[0].t >= b[0].t { a[0] } else { b[0] };
    let leave = if a[1].t <= b[1].t { a[1] } else { b[1] };
    (enter.t < leave.t).then_some([enter, leave])
}

/// A list of one interval, or of none.
#[inline]
pub fn listed(interval: Option<Interval>) -> Intervals {
    Intervals::from_buf_and_len(
        [interval.unwrap_or(WHOLE_LINE); 2],
        usize::from(interval.is_some()),
    )
}

/// Where `value` is negative for `s` within `reach` of zero. Its roots must be among those of `quartic`.
///
/// The quartic's turning points keep the roots apart, even double ones, and `value` then finds each without the digits
/// that the quartic loses. A turning point where `value` is within `noise` of zero is a tangency, and is passed over.
pub fn inside_quartic(
    quartic: [f64; 5],
    reach: f64,
    value: impl Fn(f64) -> f64,
    noise: f64,
    crossing: impl Fn(f64) -> Crossing,
) -> Intervals {
    let (quartic, step) = (polycool::Poly::new(quartic), tolerance::QUARTIC_STEP * reach);
    let slope = quartic.deriv();
    let turns = slope.roots_between(-reach, reach, step);
    // Newton's steps on the quartic are cheap, and one chord of `value` then restores the digits.
    let quick_root = |[low, high]: [(f64, f64); 2]| {
        let near = roots::newton(|s| (quartic.eval(s), slope.eval(s)), [low.0, high.0], step)?;
        let (here, beside) = (value(near), value(near + step));
        let correction = step * here / (beside - here);
        (correction.abs() <= step && (beside > here) == (high.1 > low.1))
            .then_some(near - correction)
    };
    let at = |s: f64| (s, value(s));
    let turns = turns.into_iter().map(at).filter(|(_, value)| value.abs() > noise);
    let (mut intervals, mut last) = (Intervals::new(), at(-reach));
    let mut entry = (last.1 < 0.0).then(|| crossing(-reach));
    for next in turns.chain([at(reach)]) {
        if (next.1 < 0.0) != entry.is_some() {
            let root = crossing(
                quick_root([last, next]).unwrap_or_else(|| roots::bracketed(&value, [last, next])),
            );
            match entry.take() {
                Some(entry) => intervals.push([entry, root]),
                None => entry = Some(root),
            }
        }
        last = next;
    }
    intervals.extend(entry.map(|entry| [entry, crossing(reach)]));
    intervals
}

pub fn intersection(a: &[Interval], b: &[Interval]) -> Intervals {
    let (mut common, mut i, mut j) = (Intervals::new(), 0, 0);
    while let (Some(a), Some(b)) = (a.get(i), b.get(j)) {
        if let Some(shared) = overlap(*a, *b) {
            common.push(shared);
        }
        if a[1].t <= b[1].t { i += 1 } else { j += 1 }
    }
    common
}

pub fn complement(intervals: &[Interval]) -> Intervals {
    let starts = std::iter::once(WHOLE_LINE[0]).chain(intervals.iter().map(|interval| interval[1]));
    let ends = intervals.iter().map(|interval| interval[0]).chain([WHOLE_LINE[1]]);
    starts.zip(ends).filter(|(from, to)| from.t < to.t).map(<[_; 2]>::from).collect()
}

pub fn difference(a: &[Interval], b: &[Interval]) -> Intervals {
    intersection(a, &complement(b))
}

/// Keeps what is `inside` an operand, or else what is outside it.
#[inline]
pub fn restrict(intervals: &mut Intervals, operand: &[Interval], inside: bool) {
    match (&intervals[..], operand) {
        (_, []) if inside => intervals.clear(),
        (_, []) => {}
        (&[only], &[other]) if inside => *intervals = listed(overlap(only, other)),
        (&[only], &[other]) => {
            let [before, after] = [[WHOLE_LINE[0], other[0]], [other[1], WHOLE_LINE[1]]];
            *intervals = both_listed([overlap(only, before), overlap(only, after)]);
        }
        (all, _) if inside => *intervals = intersection(all, operand),
        (all, _) => *intervals = difference(all, operand),
    }
}

/// Unites the intervals of a region's groups along a ray, without what is only rounding.
#[inline]
pub fn settle(intervals: &mut Intervals, ray: &Ray) {
    let noise = |intervals: &[Interval]| {
        let mut far = 0.0;
        for distance in intervals.as_flattened().iter().map(|crossing| crossing.t.abs()) {
            far =
                if distance > far && distance < tolerance::SOLID_HORIZON { distance } else { far };
        }
        tolerance::RAY_INTERVAL_NOISE * (far + ray.origin.abs().max_element())
    };
    match intervals[..] {
        [] => {}
        [only] if only[1].t - only[0].t > noise(&[only]) => {}
        _ => {
            let noise = noise(intervals);
            unite(intervals, noise);
        }
    }
}

/// Unites intervals in any order. Gaps and pieces no longer than `noise` are what rounding leaves of coincident faces.
pub fn unite(intervals: &mut Intervals, noise: f64) {
    intervals.retain(|interval| interval[1].t - interval[0].t > noise);
    intervals.sort_unstable_by(|a, b| a[0].t.total_cmp(&b[0].t));
    intervals.dedup_by(|next, last| {
        let joins = next[0].t <= last[1].t + noise;
        if joins && next[1].t > last[1].t {
            last[1] = next[1];
        }
        joins
    });
}

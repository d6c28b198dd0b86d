//! Intervals of a ray's whole line, and set operations on them.

use glam::DVec3;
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

/// The part of the line that is inside all the planes, which are surfaces 0, 1 and so on.
pub fn inside_planes(planes: &[Plane], ray: &Ray) -> Option<Interval> {
    let [mut enter, mut leave] = WHOLE_LINE;
    for (plane, surface) in planes.iter().zip(0..) {
        let (rate, height) = (plane.normal.dot(ray.direction), plane.distance(ray.origin));
        if rate.abs() < tolerance::RAY_PARALLEL {
            let in_face = height.abs() <= tolerance::RAY_IN_FACE * ray.origin.abs().max_element();
            if (if in_face { plane.normal.dot(TIE_BREAK) } else { height }) > 0.0 {
                return None;
            }
            continue;
        }
        let t = -height / rate;
        if rate < 0.0 && t > enter.t {
            enter = Crossing { t, surface };
        } else if rate > 0.0 && t < leave.t {
            leave = Crossing { t, surface };
        }
    }
    (enter.t < leave.t).then_some([enter, leave])
}

/// The parts of `within` where `a s² + 2 half_b s + c` is negative, with `s = t - near`. If it turns back within
/// `noise` of zero, the ray is tangent to the surface and does not cross it.
pub fn inside_quadratic(
    within: Interval,
    near: f64,
    (a, half_b, c): (f64, f64, f64),
    noise: f64,
    surface: u32,
) -> Intervals {
    if half_b * half_b - a * c <= noise * a.abs() {
        let is_inside = (if a == 0.0 { c } else { a }) < 0.0;
        return is_inside.then_some(within).into_iter().collect();
    }
    let [start, end] = WHOLE_LINE;
    let mut roots = roots::quadratic(a, half_b, c).map(|s| Crossing { t: s + near, surface });
    let inside: &[Interval] = match (roots.next(), roots.next()) {
        (Some(first), Some(second)) if a > 0.0 => &[[first, second]],
        (Some(first), Some(second)) => &[[start, first], [second, end]],
        (Some(only), None) if half_b > 0.0 => &[[start, only]],
        (Some(only), None) => &[[only, end]],
        (None, _) => &[],
    };
    intersection(&[within], inside)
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
    let slope = polycool::Poly::new(quartic).deriv();
    let turns = slope.roots_between(-reach, reach, tolerance::RAY_TANGENT_DEPTH * reach);
    let at = |s: f64| (s, value(s));
    let turns = turns.into_iter().map(at).filter(|(_, value)| value.abs() > noise);
    let (mut intervals, mut last) = (Intervals::new(), at(-reach));
    let mut entry = (last.1 < 0.0).then(|| crossing(-reach));
    for next in turns.chain([at(reach)]) {
        if (next.1 < 0.0) != entry.is_some() {
            let root = crossing(roots::bracketed(&value, [last, next]));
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
        let enter = if a[0].t >= b[0].t { a[0] } else { b[0] };
        let leave = if a[1].t <= b[1].t { a[1] } else { b[1] };
        if enter.t < leave.t {
            common.push([enter, leave]);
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

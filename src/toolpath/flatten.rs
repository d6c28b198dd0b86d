//! Chords along a smooth curve.

use glam::DVec3;

use crate::math::nearest_on_segment;

/// Halving stops here, at about a thousand chords, whatever the curve does.
const DEEPEST: u32 = 10;

/// Points along a curve on 0..1, without its start, whose chords keep within `tolerance` of it.
pub fn flatten(curve: impl Fn(f64) -> DVec3, tolerance: f64) -> Vec<DVec3> {
    let mut points = Vec::new();
    let mut pending = vec![(0.0, 1.0, 0)];
    while let Some((from, to, depth)) = pending.pop() {
        let (start, end) = (curve(from), curve(to));
        // Three samples see an S-bend, which passes through the middle of its chord. They may miss the worst by a little.
        let strays = |fraction: f64| {
            distance_to_segment(curve(from + fraction * (to - from)), start, end) > 0.9 * tolerance
        };
        if depth < DEEPEST && [0.5, 0.25, 0.75].into_iter().any(strays) {
            let middle = 0.5 * (from + to);
            pending.extend([(middle, to, depth + 1), (from, middle, depth + 1)]);
        } else {
            points.push(end);
        }
    }
    points
}

pub fn distance_to_segment(point: DVec3, start: DVec3, end: DVec3) -> f64 {
    point.distance(nearest_on_segment(point, start, end))
}

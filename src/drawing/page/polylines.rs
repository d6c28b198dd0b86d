//! Joining segments end to end, so that a plotter lifts its pen less and dashes run on round a curve.

use glam::DVec2;
use rustc_hash::FxHashMap;

use crate::math::tolerance;

/// Ends are joined if they round to the same multiple of `reach`. A closed polyline ends with its first point.
pub fn join(segments: &[[DVec2; 2]], reach: f64) -> Vec<Vec<DVec2>> {
    // End e belongs to segment e / 2, whose other end is e ^ 1.
    let ends = segments.as_flattened();
    let mut partners = vec![None; ends.len()];
    let mut waiting = FxHashMap::with_capacity_and_hasher(segments.len(), Default::default());
    for (end, point) in ends.iter().enumerate() {
        let place = ((*point - ends[0]) / reach + 0.5).floor().as_i64vec2();
        match waiting.remove(&place) {
            Some(other) => (partners[end], partners[other]) = (Some(other), Some(end)),
            None => _ = waiting.insert(place, end),
        }
    }

    let mut is_drawn = vec![false; segments.len()];
    let mut polylines = Vec::new();
    // What is left after the loose ends is loops.
    for first in (0..ends.len()).filter(|&end| partners[end].is_none()).chain(0..ends.len()) {
        if is_drawn[first / 2] {
            continue;
        }
        let (mut points, mut next) = (vec![ends[first]], Some(first));
        while let Some(end) = next.filter(|end| !is_drawn[end / 2]) {
            is_drawn[end / 2] = true;
            next = partners[end ^ 1];
            let point = ends[if next == Some(first) { first } else { end ^ 1 }];
            if let [.., before, last] = points[..]
                && (last - before).dot(point - last) > 0.0
                && (point - before).perp_dot(last - before).powi(2)
                    <= (tolerance::STRAIGHT_FRACTION * reach).powi(2)
                        * before.distance_squared(point)
            {
                points.pop();
            }
            points.push(point);
        }
        polylines.push(points);
    }
    polylines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joins_loops_and_chains_and_drops_straight_corners() {
        let segments =
            [[0, 0, 1, 0], [1, 1, 1, 0], [5, 5, 6, 5], [1, 1, 0, 0], [7, 5, 6, 5], [7, 5, 7, 9]]
                .map(|[a, b, c, d]| {
                    [DVec2::new(a.into(), b.into()), DVec2::new(c.into(), d.into())]
                });
        let found: Vec<Vec<_>> = join(&segments, 1e-6)
            .iter()
            .map(|points| points.iter().map(|point| (point.x as i32, point.y as i32)).collect())
            .collect();
        assert_eq!(found, [vec![(5, 5), (7, 5), (7, 9)], vec![(0, 0), (1, 0), (1, 1), (0, 0)]]);
    }
}

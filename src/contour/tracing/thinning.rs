//! Dropping the nodes that a hand or a pixel grid leaves and the shape does not need.

use glam::DVec2;

use crate::contour::plan::distance_squared;

/// The ends of a line, and enough of its nodes to stay within `tolerance` of the rest, by Douglas and Peucker's method.
pub fn thinned(line: &[DVec2], tolerance: f64) -> Vec<DVec2> {
    let mut kept = Vec::from_iter(line.first().copied());
    let mut stretches = Vec::from_iter((line.len() > 1).then(|| (0, line.len() - 1)));
    while let Some((first, last)) = stretches.pop() {
        let strays =
            (first + 1..last).map(|at| (at, distance_squared([line[first], line[last]], line[at])));
        match strays
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .filter(|worst| worst.1 > tolerance * tolerance)
        {
            Some((worst, _)) => stretches.extend([(worst, last), (first, worst)]),
            None => kept.push(line[last]),
        }
    }
    kept
}

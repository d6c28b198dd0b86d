//! Arcs and helices through runs of short lines.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::math::tolerance::ARC_ANGLE;
use crate::toolpath::arc::ArcMotion;

/// Any two lines fit an arc, so it takes three to show that there is one.
const FEWEST_LINES: usize = 3;

/// What a fitted arc must keep to.
pub struct ArcFit {
    pub tolerance: f64,
    pub largest_radius: f64,
    /// The axes that an arc may turn about.
    pub axes: Vec<DVec3>,
    pub helices: bool,
}

impl ArcFit {
    /// An arc from the first point through as many more as possible, and the index of its last. Doubling and halving
    /// keep the work on a whole path near to linear.
    pub fn longest(&self, points: &[DVec3]) -> Option<(usize, ArcMotion)> {
        let attempt = |last: usize| Some((last, self.through(points.get(..=last)?)?));
        let mut best = attempt(FEWEST_LINES)?;
        while let Some(longer) = attempt(2 * best.0) {
            best = longer;
        }
        let mut too_long = 2 * best.0;
        while too_long - best.0 > 1 {
            let middle = best.0.midpoint(too_long);
            match attempt(middle) {
                Some(longer) => best = longer,
                None => too_long = middle,
            }
        }
        Some(best)
    }

    fn through(&self, points: &[DVec3]) -> Option<ArcMotion> {
        self.axes.iter().find_map(|&axis| self.about(axis, points))
    }

    fn about(&self, axis: DVec3, points: &[DVec3]) -> Option<ArcMotion> {
        let (start, end) = (points[0], points[points.len() - 1]);
        let rise = axis.dot(end - start);
        // Level runs are tried in their own plane, and only Z is worth trying for a helix.
        if rise.abs() > 0.01 * self.tolerance && !(self.helices && axis == DVec3::Z) {
            return None;
        }
        let [a, b] = [points[points.len() / 2], end]
            .map(|point| (point - start).reject_from_normalized(axis));
        let area = a.cross(b);
        let centre = start
            + (a.length_squared() * b - b.length_squared() * a).cross(area)
                / (2.0 * area.length_squared());
        let radius = centre.distance(start);
        if !(0.0..=self.largest_radius).contains(&radius) {
            return None;
        }
        let turn = ArcMotion::between(start, end, centre, axis * axis.dot(area).signum());
        let mut angle = 0.0;
        for pair in points.windows(2) {
            let step = ArcMotion::between(pair[0], pair[1], centre, turn.normal).angle;
            let on_arc = |angle: f64| turn.point(start, end, angle / turn.angle);
            let misses = [
                pair[0].midpoint(pair[1]).distance(on_arc(angle + 0.5 * step)),
                pair[1].distance(on_arc(angle + step)),
            ];
            angle += step;
            if step > TAU / 8.0
                || angle > turn.angle + ARC_ANGLE
                || misses.iter().any(|&miss| miss > self.tolerance)
            {
                return None;
            }
        }
        Some(turn)
    }
}

//! Arcs and helices about any axis.

use std::f64::consts::TAU;

use glam::{DAffine3, DVec3};

use crate::math::tolerance::{ARC_ANGLE, ARC_CLOSURE};

/// How a move turns. The move's own ends complete it, so that it always passes through them: any change in radius, or
/// along the normal, is spread evenly over the turn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ArcMotion {
    /// Level with the start.
    pub centre: DVec3,
    /// The turn is counter-clockwise about this unit vector.
    pub normal: DVec3,
    /// In radians: positive, and more than a whole turn on a long helix.
    pub angle: f64,
}

impl ArcMotion {
    /// The way round from `start` to `end` that takes at most one turn. Ends that meet in plan make a full circle.
    pub fn between(start: DVec3, end: DVec3, centre: DVec3, normal: DVec3) -> Self {
        let centre = centre + normal * normal.dot(start - centre);
        let (from, to) = (start - centre, (end - centre).reject_from_normalized(normal));
        let angle = normal.dot(from.cross(to)).atan2(from.dot(to));
        let closed = angle.abs() * from.length() <= ARC_CLOSURE && from.dot(to) > 0.0;
        Self { centre, normal, angle: if closed || angle < 0.0 { angle + TAU } else { angle } }
    }

    /// The same, going on for whole turns until it is in turn number `count`.
    pub fn in_turn(self, count: f64) -> Self {
        Self { angle: self.angle + TAU * (count - 1.0).max(0.0), ..self }
    }

    /// Under a map that keeps lengths.
    pub fn mapped(&self, map: &DAffine3) -> Self {
        let (centre, normal) =
            (map.transform_point3(self.centre), map.transform_vector3(self.normal));
        Self { centre, normal, ..*self }
    }

    /// How many turns are begun.
    pub fn turns(&self) -> f64 {
        (self.angle / TAU - ARC_ANGLE).ceil().max(1.0)
    }

    pub fn radius_at(&self, point: DVec3) -> f64 {
        (point - self.centre).reject_from_normalized(self.normal).length()
    }

    pub fn point(&self, start: DVec3, end: DVec3, fraction: f64) -> DVec3 {
        let (first, last) = (self.radius_at(start), self.radius_at(end));
        let out = (start - self.centre).normalize_or_zero();
        let (sine, cosine) = (fraction * self.angle).sin_cos();
        self.centre
            + (first + fraction * (last - first)) * (cosine * out + sine * self.normal.cross(out))
            + fraction * self.normal.dot(end - start) * self.normal
    }

    pub fn length(&self, start: DVec3, end: DVec3) -> f64 {
        (0.5 * self.angle * (self.radius_at(start) + self.radius_at(end)))
            .hypot(self.normal.dot(end - start))
    }

    /// How many equal chords stay within `tolerance` of the arc. None spans more than an eighth of a turn.
    pub fn chords(&self, start: DVec3, end: DVec3, tolerance: f64) -> usize {
        let radius = self.radius_at(start).max(self.radius_at(end));
        let step = (8.0 * tolerance / radius).sqrt().min(TAU / 8.0);
        ((self.angle / step).ceil() as usize).max(1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_normal_decides_the_way_round() {
        let angle =
            |normal| ArcMotion::between(DVec3::X, DVec3::Y, DVec3::ZERO, normal).angle / TAU;
        assert_eq!((angle(DVec3::Z), angle(-DVec3::Z)), (0.25, 0.75));
    }

    #[test]
    fn ends_that_meet_in_plan_make_a_whole_helix() {
        let (start, end) = (DVec3::X, DVec3::new(1.0, 0.0, -6.0));
        let turn = ArcMotion::between(start, end, DVec3::new(0.0, 0.0, 9.0), DVec3::Z).in_turn(3.0);
        assert_eq!(turn.turns(), 3.0);
        assert!(turn.point(start, end, 0.5).distance(DVec3::new(-1.0, 0.0, -3.0)) < 1e-12);
        assert!((turn.length(start, end) - (3.0 * TAU).hypot(6.0)).abs() < 1e-12);
    }

    #[test]
    fn chords_are_within_tolerance_and_not_many_more_than_needed() {
        let start = 50.0 * DVec3::X;
        let count =
            ArcMotion::between(start, start, DVec3::ZERO, DVec3::Z).chords(start, start, 0.005);
        let sagitta = |count: usize| 50.0 * (1.0 - (0.5 * TAU / count as f64).cos());
        assert!(sagitta(count) <= 0.005 && sagitta(count - 2) > 0.005);
    }
}

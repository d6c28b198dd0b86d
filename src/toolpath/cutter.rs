//! APT's seven-parameter cutter: a bottom line, a corner arc and a side line, revolved about the tool axis.

use std::fmt;

use glam::DVec2;

use crate::math::tolerance::CUTTER_FIT;
use crate::text::Decimal;
use crate::text::limits::TOOLPATH_COORDINATE;

/// The height of a cutter given by diameter alone, in whatever unit the program uses.
const DEFAULT_HEIGHT: f64 = 5.0;

/// The values of `CUTTER/d,r,e,f,α,β,h`, after loose forms have been put right.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cutter {
    /// Where the bottom and side lines, extended, would meet.
    pub diameter: f64,
    pub corner_radius: f64,
    /// From the axis to the centre of the corner.
    pub corner_offset: f64,
    /// From the tool end up to the centre of the corner.
    pub corner_height: f64,
    /// Degrees by which the bottom line rises.
    pub end_angle: f64,
    /// Degrees by which the side line leans outwards.
    pub side_angle: f64,
    pub height: f64,
}

/// Half a cutter's section, as (distance from the axis, height above the tool end). It runs straight from the origin
/// to `corner_start`, counter-clockwise about `centre` to `corner_end`, and straight to `top`. Any piece may be a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Profile {
    pub corner_start: DVec2,
    pub corner_end: DVec2,
    pub centre: DVec2,
    pub radius: f64,
    pub top: DVec2,
}

impl Cutter {
    /// `CUTTER/0`.
    pub const POINT: Self = Self::flat(0.0);

    /// Few sources give a cutter's height, so it is taken to be so many diameters.
    pub const HEIGHT_IN_DIAMETERS: f64 = 3.0;

    pub const fn flat(diameter: f64) -> Self {
        Self {
            diameter,
            corner_radius: 0.0,
            corner_offset: 0.5 * diameter,
            corner_height: 0.0,
            end_angle: 0.0,
            side_angle: 0.0,
            height: DEFAULT_HEIGHT,
        }
    }

    /// From one to seven values in APT's order. A corner whose centre is missing, or whose arc does not reach both
    /// lines, is made tangent to them; a height that is too small is raised to the top of the corner.
    pub fn from_values(values: &[f64]) -> Result<Self, String> {
        if values.is_empty() || values.len() > 7 {
            return Err(format!("a cutter has from one to seven values, not {}", values.len()));
        }
        let value = |index: usize| values.get(index).copied().unwrap_or(0.0);
        let mut cutter = Self {
            diameter: value(0),
            corner_radius: value(1),
            corner_offset: value(2),
            corner_height: value(3),
            end_angle: value(4),
            side_angle: value(5),
            height: values.get(6).copied().unwrap_or(DEFAULT_HEIGHT),
        };
        if !values.iter().all(|value| value.abs() <= TOOLPATH_COORDINATE) {
            return Err("a value of the cutter is too large".into());
        }
        if cutter.diameter < 0.0 || cutter.corner_radius < 0.0 || cutter.height < 0.0 {
            return Err("a cutter's diameter, corner radius and height cannot be negative".into());
        }
        let (end, side) = (cutter.end_angle, cutter.side_angle);
        if !(0.0..90.0).contains(&end) || side.abs() >= 90.0 || end + side > 90.0 {
            return Err(format!(
                "an end angle of {end}° and a side angle of {side}° make no cutter"
            ));
        }
        if values.len() < 4 || cutter.stated_corner().is_none() {
            cutter.make_corner_tangent()?;
        }
        let corner_end = cutter.corner()[1];
        cutter.height = cutter.height.max(corner_end.y);
        if side < 0.0 {
            cutter.height =
                cutter.height.min(corner_end.y - corner_end.x / side.to_radians().tan());
        }
        Ok(cutter)
    }

    /// The cutter that CAM systems describe by diameter, corner radius, length, taper and tip angle.
    pub fn tangent(
        diameter: f64,
        corner_radius: f64,
        angles: [f64; 2],
        height: f64,
    ) -> Result<Self, String> {
        let mut cutter =
            Self::from_values(&[diameter, 0.0, 0.0, 0.0, angles[0], angles[1], height])?;
        cutter.corner_radius = corner_radius;
        cutter.make_corner_tangent()?;
        Self::from_values(&cutter.values())
    }

    pub fn values(&self) -> [f64; 7] {
        let Self {
            diameter,
            corner_radius,
            corner_offset,
            corner_height,
            end_angle,
            side_angle,
            height,
        } = *self;
        [diameter, corner_radius, corner_offset, corner_height, end_angle, side_angle, height]
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self {
            diameter: factor * self.diameter,
            corner_radius: factor * self.corner_radius,
            corner_offset: factor * self.corner_offset,
            corner_height: factor * self.corner_height,
            height: factor * self.height,
            ..*self
        }
    }

    pub fn profile(&self) -> Profile {
        let [corner_start, corner_end] = self.corner();
        let rise = (self.height - corner_end.y).max(0.0);
        let top = (corner_end + rise * DVec2::new(self.side_angle.to_radians().tan(), 1.0))
            .max(DVec2::ZERO);
        Profile { corner_start, corner_end, centre: self.centre(), radius: self.corner_radius, top }
    }

    fn centre(&self) -> DVec2 {
        DVec2::new(self.corner_offset, self.corner_height)
    }

    /// Unit vectors along the bottom and side lines, and the point where the lines meet.
    fn lines(&self) -> (DVec2, DVec2, DVec2) {
        let bottom = DVec2::from_angle(self.end_angle.to_radians());
        let (sine, cosine) = self.side_angle.to_radians().sin_cos();
        (bottom, DVec2::new(sine, cosine), 0.5 * self.diameter * bottom / bottom.x)
    }

    fn corner(&self) -> [DVec2; 2] {
        self.stated_corner().unwrap_or([self.lines().2; 2])
    }

    /// The ends of the arc, if it cuts the corner off as its values say.
    fn stated_corner(&self) -> Option<[DVec2; 2]> {
        let (bottom, side, meeting) = self.lines();
        let (centre, radius) = (self.centre(), self.corner_radius);
        let slack = CUTTER_FIT * radius;
        let crossing = |along: DVec2, sign: f64| {
            let clearance = along.perp_dot(centre - meeting);
            // Rounded values would otherwise move a tangent point by the square root of their error.
            let half_chord = if clearance > radius - slack {
                0.0
            } else {
                (radius.powi(2) - clearance.powi(2)).sqrt()
            };
            let distance = along.dot(centre - meeting) + sign * half_chord;
            (clearance > slack && clearance <= radius + slack && sign * distance <= slack)
                .then(|| meeting + distance * along)
        };
        let (start, end) = (crossing(bottom, 1.0)?, crossing(side, -1.0)?);
        (start.x >= -slack).then_some([start.max(DVec2::ZERO), end])
    }

    fn make_corner_tangent(&mut self) -> Result<(), String> {
        let (bottom, side, meeting) = self.lines();
        let setback = self.corner_radius * (0.5 * bottom.angle_to(side)).tan();
        if self.corner_radius < 0.0 || setback > meeting.length() + CUTTER_FIT * self.corner_radius
        {
            let (radius, diameter) = (self.corner_radius, self.diameter);
            return Err(format!(
                "a corner radius of {radius} does not fit a cutter of diameter {diameter}"
            ));
        }
        let centre = if self.end_angle == 0.0 && self.side_angle == 0.0 {
            DVec2::new(meeting.x - self.corner_radius, self.corner_radius)
        } else {
            meeting - setback * bottom + self.corner_radius * bottom.perp()
        };
        (self.corner_offset, self.corner_height) = centre.into();
        Ok(())
    }
}

impl fmt::Display for Cutter {
    /// As a machinist would ask for it: "Ø10 ball".
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [diameter, radius, _, _, end, side, _] = self.values().map(|value| Decimal(value, 4));
        let (pointed, tapered, rounded) =
            (self.end_angle > 0.0, self.side_angle != 0.0, self.corner_radius > 0.0);
        if self.diameter == 0.0 {
            let angle = Decimal(2.0 * self.side_angle, 2);
            return if tapered {
                write!(formatter, "{angle}° V")
            } else {
                formatter.write_str("point")
            };
        }
        write!(formatter, "Ø{diameter} ")?;
        if rounded && self.corner_offset.abs() <= CUTTER_FIT * self.corner_radius {
            formatter.write_str("ball")?;
        } else if rounded {
            write!(formatter, "R{radius}")?;
        } else if pointed {
            write!(formatter, "{}° point", Decimal(180.0 - 2.0 * end.0, 2))?;
        } else {
            formatter.write_str("flat")?;
        }
        if tapered { write!(formatter, ", {side}° taper") } else { Ok(()) }
    }
}

impl Profile {
    /// The point a fraction of the way round the corner.
    pub fn corner_at(&self, fraction: f64) -> DVec2 {
        if self.corner_start == self.corner_end || fraction <= 0.0 {
            return self.corner_start;
        }
        if fraction >= 1.0 {
            return self.corner_end;
        }
        let [from, to] =
            [self.corner_start, self.corner_end].map(|point| (point - self.centre).to_angle());
        (self.centre + self.radius * DVec2::from_angle(from + fraction * (to - from)))
            .max(DVec2::ZERO)
    }

    /// Points from the tool end to the top, with the corner in `steps` pieces and no point repeated.
    pub fn outline(&self, steps: usize) -> Vec<DVec2> {
        let corner = (0..=steps).map(|step| self.corner_at(step as f64 / steps as f64));
        let mut points: Vec<_> =
            [DVec2::ZERO].into_iter().chain(corner).chain([self.top]).collect();
        points.dedup_by(|a, b| a.distance(*b) <= CUTTER_FIT * self.radius);
        points
    }

    /// The greatest distance from the axis.
    pub fn reach(&self) -> f64 {
        let bulges = self.corner_start.y < self.centre.y && self.centre.y < self.corner_end.y;
        let corner = if bulges {
            self.centre.x + self.radius
        } else {
            self.corner_start.x.max(self.corner_end.x)
        };
        corner.max(self.top.x)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_profile(values: &[f64], expected: [[f64; 2]; 3]) {
        let profile = Cutter::from_values(values).unwrap().profile();
        for (found, expected) in
            [profile.corner_start, profile.corner_end, profile.top].into_iter().zip(expected)
        {
            assert!(found.distance(expected.into()) < 1e-9, "{values:?}: {profile:?}");
        }
    }

    #[test]
    fn short_forms_are_flat_bull_nosed_or_ball() {
        assert_profile(&[2.0], [[1.0, 0.0], [1.0, 0.0], [1.0, 5.0]]);
        assert_profile(&[2.0, 0.25], [[0.75, 0.0], [1.0, 0.25], [1.0, 5.0]]);
        assert_profile(&[20.0, 10.0], [[0.0, 0.0], [10.0, 10.0], [10.0, 10.0]]);
        assert_eq!(Cutter::from_values(&[0.0]), Ok(Cutter::POINT));
    }

    #[test]
    fn loose_forms_act_as_balls() {
        for values in [[0.5, 0.25, 0.0, 0.0, 0.0, 0.0, 0.25], [0.5, 0.25, 0.0, 0.25, 0.0, 0.0, 0.0]]
        {
            assert_profile(&values, [[0.0, 0.0], [0.25, 0.25], [0.25, 0.25]]);
        }
    }

    #[test]
    fn a_corner_need_not_be_tangent() {
        assert_profile(&[14.0, 5.0, 3.0, 4.0, 0.0, 0.0, 9.0], [[6.0, 0.0], [7.0, 1.0], [7.0, 9.0]]);
    }

    #[test]
    fn angles_make_points_and_tapers() {
        assert_profile(
            &[10.0, 0.0, 5.0, 5.0, 45.0, 0.0, 50.0],
            [[5.0, 5.0], [5.0, 5.0], [5.0, 50.0]],
        );
        assert_profile(&[0.0, 0.0, 0.0, 0.0, 0.0, 45.0, 3.0], [[0.0, 0.0], [0.0, 0.0], [3.0, 3.0]]);
        assert_profile(
            &[4.0, 0.0, 0.0, 0.0, 0.0, -45.0, 9.0],
            [[2.0, 0.0], [2.0, 0.0], [0.0, 2.0]],
        );
    }

    #[test]
    fn a_tangent_corner_meets_the_conditions_of_the_manual() {
        let [d, r, e, f, alpha, beta, _] =
            Cutter::tangent(10.0, 1.0, [10.0, 15.0], 8.0).unwrap().values();
        let (alpha, beta) = (alpha.to_radians(), beta.to_radians());
        assert!((f * alpha.cos() - e * alpha.sin() - r).abs() < 1e-12);
        assert!(
            ((d / 2.0 - e) * beta.cos() + (f - d / 2.0 * alpha.tan()) * beta.sin() - r).abs()
                < 1e-12
        );
    }

    #[test]
    fn impossible_cutters_are_refused() {
        for values in
            [&[][..], &[-1.0], &[2.0, 1.5], &[2.0, 0.0, 0.0, 0.0, 60.0, 60.0, 5.0], &[f64::NAN]]
        {
            assert!(Cutter::from_values(values).is_err(), "{values:?}");
        }
    }
}

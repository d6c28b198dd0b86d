//! Circles and ellipses, in space and in a picture.

use std::f64::consts::{FRAC_PI_4, TAU};

use glam::{DMat3, DVec2, DVec3};

use crate::math::tolerance;

/// The points `centre + axes[0] cos t + axes[1] sin t`. The axes are perpendicular.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SpaceEllipse {
    pub centre: DVec3,
    pub axes: [DVec3; 2],
}

impl SpaceEllipse {
    pub fn normal(&self) -> DVec3 {
        self.axes[0].cross(self.axes[1]).normalize_or_zero()
    }

    /// `None` unless it is a circle.
    pub fn radius(&self) -> Option<f64> {
        let [a, b] = self.axes.map(DVec3::length);
        ((a - b).abs() <= tolerance::ROUND_FRACTION * a).then_some(a)
    }

    /// The cosine and sine of a point's parameter, times how far out it lies.
    pub fn coordinates(&self, point: DVec3) -> DVec2 {
        self.axes.map(|axis| axis.dot(point - self.centre) / axis.length_squared()).into()
    }

    pub fn at(&self, unit: DVec2) -> DVec3 {
        self.centre + unit.x * self.axes[0] + unit.y * self.axes[1]
    }

    /// The point that lies in the same direction from the centre.
    pub fn snapped(&self, point: DVec3) -> DVec3 {
        self.at(self.coordinates(point).normalize_or(DVec2::X))
    }
}

/// An ellipse in a picture. Its parameter runs counter-clockwise from the major axis, which in a circle is along x.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FlatEllipse {
    pub centre: DVec2,
    pub major: DVec2,
    /// The minor axis over the major. It is exactly 1 in a circle.
    pub ratio: f64,
}

impl FlatEllipse {
    pub fn circle(centre: DVec2, radius: f64) -> Self {
        Self { centre, major: radius * DVec2::X, ratio: 1.0 }
    }

    /// The image of the unit circle under a projective map. `None` if that is not an ellipse, as it is not of a circle
    /// that passes behind the eye.
    pub fn image(map: DMat3) -> Option<Self> {
        let [a, b, c] = [map.x_axis, map.y_axis, map.z_axis].map(|column| column / map.z_axis.z);
        // Measuring from the image of the centre keeps the digits of a small circle far from the origin.
        let [u, v] = [a, b].map(|axis| axis.truncate() - axis.z * c.truncate());
        let weight = 1.0 - a.z * a.z - b.z * b.z;
        let shift = -(a.z * u + b.z * v) / weight;
        let moment =
            |i: usize, j: usize| (u[i] * u[j] + v[i] * v[j]) / weight + shift[i] * shift[j];
        let (xx, xy, yy) = (moment(0, 0), moment(0, 1), moment(1, 1));
        let spread = (0.5 * (xx - yy)).hypot(xy);
        let (centre, square) = (c.truncate() + shift, xx.midpoint(yy) + spread);
        if !(weight > 0.0 && map.z_axis.z > 0.0 && square.is_normal()) {
            return None;
        } else if spread <= tolerance::ROUND_FRACTION * square {
            return Some(Self::circle(centre, xx.midpoint(yy).sqrt()));
        }
        let direction = DVec2::from_angle(0.5 * (2.0 * xy).atan2(xx - yy));
        // Of the axis's two senses, the choice must not hang on rounding at any usual slope.
        let major = square.sqrt() * direction.dot(DVec2::new(1.0, 0.371)).signum() * direction;
        Some(Self { centre, major, ratio: u.perp_dot(v).abs() / weight.powf(1.5) / square })
    }

    pub fn radius(&self) -> Option<f64> {
        (self.ratio == 1.0).then_some(self.major.x)
    }

    pub fn at(&self, angle: f64) -> DVec2 {
        self.centre + self.offset(DVec2::from_angle(angle))
    }

    /// From -π to π.
    pub fn angle_of(&self, point: DVec2) -> f64 {
        let offset = point - self.centre;
        self.major.perp_dot(offset).atan2(self.ratio * self.major.dot(offset))
    }

    pub fn whole(self) -> EllipticArc {
        EllipticArc { ellipse: self, start: 0.0, sweep: TAU }
    }

    fn offset(&self, unit: DVec2) -> DVec2 {
        self.major.rotate(unit.with_y(self.ratio * unit.y))
    }
}

/// Some or all of an ellipse, counter-clockwise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EllipticArc {
    pub ellipse: FlatEllipse,
    /// In radians of the ellipse's parameter.
    pub start: f64,
    pub sweep: f64,
}

impl EllipticArc {
    pub fn is_whole(&self) -> bool {
        self.sweep >= TAU
    }

    /// The point a fraction of the way along.
    pub fn at(&self, fraction: f64) -> DVec2 {
        self.ellipse.at(self.start + fraction * self.sweep)
    }

    pub fn moved(mut self, by: DVec2) -> Self {
        self.ellipse.centre += by;
        self
    }

    /// Its ends, and its points that lie farthest along either axis.
    pub fn extremes(self) -> impl Iterator<Item = DVec2> {
        let FlatEllipse { major, ratio, .. } = self.ellipse;
        let turning = [0, 1].map(|axis| (ratio * major.perp()[axis]).atan2(major[axis]));
        let turning = turning.into_iter().flat_map(|angle| [angle, angle + 0.5 * TAU]);
        let within = turning.filter(move |angle| (angle - self.start).rem_euclid(TAU) < self.sweep);
        within.map(move |angle| self.ellipse.at(angle)).chain([self.at(0.0), self.at(1.0)])
    }

    /// The control points after the first of cubic curves that follow it to four millionths of its size.
    pub fn cubics(&self) -> impl Iterator<Item = [DVec2; 3]> {
        let count = (self.sweep / FRAC_PI_4).ceil().max(1.0);
        let step = self.sweep / count;
        let arm = 4.0 / 3.0 * (0.25 * step).tan();
        (0..count as u32).map(move |index| {
            let [from, to] =
                [index, index + 1].map(|end| DVec2::from_angle(self.start + step * f64::from(end)));
            [from + arm * from.perp(), to - arm * to.perp(), to]
                .map(|unit| self.ellipse.centre + self.ellipse.offset(unit))
        })
    }
}

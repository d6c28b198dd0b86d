//! How the mouse, a fit and a fly-through move a camera.

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::{Camera, Lens};
use crate::math::{Aabb, tolerance};

/// The fraction of the frame that a fitted model fills.
const FILL: f64 = 0.92;

/// Zooming keeps a camera's reach within this.
const REACH: Range<f64> = 1e-30..1e30;

impl Camera {
    /// Turns by these degrees about `pivot`, which keeps its place in the picture. The camera stops at the poles.
    pub fn orbit(&mut self, azimuth: f64, elevation: f64, pivot: DVec3) {
        let seen = self.world_to_view().transform_point3(pivot);
        self.azimuth = (self.azimuth + azimuth).rem_euclid(360.0);
        self.elevation = (self.elevation + elevation).clamp(-90.0, 90.0);
        self.target = pivot - self.axes() * seen;
    }

    /// Moves the model by this much in the picture.
    pub fn pan(&mut self, picture: DVec2) {
        self.target -= self.axes() * (self.reach * picture).extend(0.0);
    }

    /// Magnifies by `factor` about `anchor`, which keeps its place in the picture. A perspective moves its eye.
    pub fn zoom(&mut self, factor: f64, anchor: DVec3) {
        let zoomed = Self {
            target: anchor + (self.target - anchor) / factor,
            reach: self.reach / factor,
            ..*self
        };
        // Past these sizes the picture is only rounding, and zooming back would not return to the model.
        let least = (tolerance::RELATIVE_LENGTH * zoomed.target.length()).max(REACH.start);
        if zoomed.is_valid() && (factor < 1.0 || zoomed.reach > least) && zoomed.reach < REACH.end {
            *self = zoomed;
        }
    }

    /// Shows all of `bounds` from the present direction. An empty or endless box changes nothing.
    pub fn fit(&mut self, bounds: &Aabb, aspect: f64) {
        if !bounds.is_finite() {
            return;
        }
        self.target = bounds.centre();
        self.lens = self.lens.map(|lens| Lens { spread: lens.spread, ..Lens::default() });
        let (to_view, frame) = (self.world_to_view(), FILL * Self::frame(aspect));
        let spread = self.lens.map_or(0.0, |lens| lens.spread);
        let needed = bounds.corners().map(|corner| {
            let seen = to_view.transform_point3(corner);
            (seen.truncate().abs() / frame).max_element() + spread * seen.z / FILL
        });
        let reach = needed.into_iter().fold(0.0, f64::max);
        if reach.is_normal() {
            self.reach = reach;
        }
    }

    /// The view a `fraction` of the way to `other`, by the shorter turn, at a steady rate of magnification.
    pub fn towards(&self, other: &Self, fraction: f64) -> Self {
        if fraction <= 0.0 || fraction >= 1.0 {
            return if fraction <= 0.0 { *self } else { *other };
        }
        let turn =
            |from: f64, to: f64| from + fraction * ((to - from + 180.0).rem_euclid(360.0) - 180.0);
        let blend = |from: f64, to: f64| from + fraction * (to - from);
        // An orthographic view is a perspective of no spread.
        let flat = Lens { spread: 0.0, ..Lens::default() };
        let (from, to) = (self.lens.unwrap_or(flat), other.lens.unwrap_or(flat));
        let lens = Lens {
            spread: blend(from.spread, to.spread),
            shift: from.shift.lerp(to.shift, fraction),
            cut: blend(from.cut, to.cut),
        };
        Self {
            target: self.target.lerp(other.target, fraction),
            azimuth: turn(self.azimuth, other.azimuth),
            elevation: blend(self.elevation, other.elevation),
            roll: turn(self.roll, other.roll),
            reach: self.reach * (other.reach / self.reach).powf(fraction),
            lens: (lens.spread > 0.0).then_some(lens),
        }
    }
}

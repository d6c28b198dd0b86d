//! Where the picture is seen from, and where each point appears in it.
//!
//! *View* coordinates have their origin at the target, x to the right, y up and z towards the eye. *Picture*
//! coordinates have y up, and run from -1 to 1 across the shorter side of the frame.

mod baumgart;
mod desens;
mod moves;
mod resection;
mod standard;
#[cfg(test)]
mod tests;

use glam::{DAffine3, DMat3, DMat4, DQuat, DVec2, DVec3, DVec4};
use serde::{Deserialize, Serialize};

pub use baumgart::{BaumgartCamera, Film};
pub use desens::{DesensCamera, DesensPose};
pub use resection::{LEAST_MATCHES, PointMatch};
pub use standard::StandardView;

use crate::math::{Aabb, Ray, tolerance};

/// Half the angle, in radians, between the two eyes of a stereo pair as seen from the target.
const HALF_CONVERGENCE: f64 = 1.0 / 60.0;

/// A view of the world, with Z up.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Camera {
    /// The point on the line of sight that the camera turns about.
    pub target: DVec3,
    /// Degrees from +X towards +Y of the direction to the eye.
    pub azimuth: f64,
    /// Degrees of the eye above the horizon.
    pub elevation: f64,
    /// Degrees that the camera is turned counter-clockwise about its line of sight.
    pub roll: f64,
    /// The length, at the target, that spans half the shorter side of the frame.
    pub reach: f64,
    /// `None` for an orthographic view.
    pub lens: Option<Lens>,
}

/// What makes a view a perspective.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Lens {
    /// The tangent of half the angle of view across the shorter side.
    pub spread: f64,
    /// Where the line of sight falls in the picture.
    pub shift: DVec2,
    /// Where the focal plane stands, as a fraction of the way from eye to target. Everything nearer is cut away.
    pub cut: f64,
}

impl Default for Lens {
    fn default() -> Self {
        Self { spread: 1.0 / 3.0, shift: DVec2::ZERO, cut: 0.01 }
    }
}

impl Default for Camera {
    fn default() -> Self {
        let (azimuth, elevation) = StandardView::Oblique.angles();
        Self::from_angles(azimuth, elevation)
    }
}

impl Camera {
    /// An orthographic view of the origin.
    pub fn from_angles(azimuth: f64, elevation: f64) -> Self {
        Self { target: DVec3::ZERO, azimuth, elevation, roll: 0.0, reach: 1.0, lens: None }
    }

    /// The picture coordinates of the top right corner of a frame whose width is `aspect` times its height.
    pub fn frame(aspect: f64) -> DVec2 {
        DVec2::new(aspect.max(1.0), aspect.recip().max(1.0))
    }

    /// False if a number is infinite or a size is not positive, as in a damaged project.
    pub fn is_valid(&self) -> bool {
        let positive = |value: f64| value.is_normal() && value > 0.0;
        self.target.is_finite()
            && (self.azimuth + self.elevation + self.roll).is_finite()
            && positive(self.reach)
            && self.lens.is_none_or(|lens| {
                positive(lens.spread) && positive(lens.cut) && lens.shift.is_finite()
            })
    }

    /// The columns are the directions of right, up and towards the eye.
    pub fn axes(&self) -> DMat3 {
        let [azimuth, elevation, roll] =
            [self.azimuth, self.elevation, self.roll].map(unit_at_degrees);
        let right = azimuth.perp().extend(0.0);
        let up = (-elevation.y * azimuth).extend(elevation.x);
        let back = (elevation.x * azimuth).extend(elevation.y);
        DMat3::from_cols(roll.x * right + roll.y * up, roll.x * up - roll.y * right, back)
    }

    /// Takes the angles that give these [`Camera::axes`].
    fn with_axes(self, axes: DMat3) -> Self {
        let back = axes.z_axis;
        let level = back.truncate().length();
        // Looking straight up or down, only the sum of azimuth and roll matters.
        let heading = if level > tolerance::PARALLEL_SINE {
            back.truncate()
        } else {
            -axes.x_axis.truncate().perp()
        };
        let (azimuth, elevation) =
            (heading.to_angle().to_degrees(), back.z.atan2(level).to_degrees());
        let upright = Self::from_angles(azimuth, elevation).axes();
        let roll =
            axes.x_axis.dot(upright.y_axis).atan2(axes.x_axis.dot(upright.x_axis)).to_degrees();
        Self { azimuth, elevation, roll, ..self }
    }

    /// How far the eye is from the target. An orthographic view has no eye.
    pub fn distance(&self) -> Option<f64> {
        self.lens.map(|lens| self.reach / lens.spread)
    }

    pub fn eye(&self) -> Option<DVec3> {
        self.distance().map(|distance| self.target + distance * self.axes().z_axis)
    }

    pub fn world_to_view(&self) -> DAffine3 {
        let rotation = self.axes().transpose();
        DAffine3::from_mat3_translation(rotation, -(rotation * self.target))
    }

    /// From view coordinates to wgpu's clip space, with depth from 0 to 1 spanning `bounds`.
    pub fn view_to_clip(&self, aspect: f64, bounds: &Aabb) -> DMat4 {
        let (back, front) = self.depth_range(bounds);
        let scale = (self.reach * Self::frame(aspect)).recip();
        let (x, y) = (scale.x * DVec4::X, scale.y * DVec4::Y);
        let rows = match self.lens {
            None => [x, y, DVec4::new(0.0, 0.0, -1.0, front) / (front - back), DVec4::W],
            Some(lens) => {
                let distance = self.reach / lens.spread;
                let w = DVec4::new(0.0, 0.0, -1.0 / distance, 1.0);
                let shift = lens.shift / Self::frame(aspect);
                let depth =
                    DVec4::new(0.0, 0.0, -1.0, front) * (1.0 - back / distance) / (front - back);
                [x + shift.x * w, y + shift.y * w, depth, w]
            }
        };
        DMat4::from_cols(rows[0], rows[1], rows[2], rows[3]).transpose()
    }

    /// The least and greatest view z of what can be seen of `bounds`, with room to spare.
    pub fn depth_range(&self, bounds: &Aabb) -> (f64, f64) {
        let bounds = if bounds.is_finite() {
            *bounds
        } else {
            Aabb::from_points([self.target]).grown(self.reach)
        };
        let seen = bounds.transformed(&self.world_to_view());
        let margin = 0.01 * (bounds.diagonal() + self.reach);
        let front = (seen.max.z + margin).min(self.focal_plane().unwrap_or(f64::INFINITY));
        ((seen.min.z - margin).min(front - margin), front)
    }

    /// The view z beyond which a perspective cuts everything away.
    pub fn focal_plane(&self) -> Option<f64> {
        self.lens.map(|lens| (1.0 - lens.cut) * self.reach / lens.spread)
    }

    /// Where a point appears in the picture. `None` if it is cut away at the focal plane.
    pub fn project(&self, point: DVec3) -> Option<DVec2> {
        let seen = self.world_to_view().transform_point3(point);
        let Some(lens) = self.lens else { return Some(seen.truncate() / self.reach) };
        (Some(seen.z) <= self.focal_plane())
            .then(|| seen.truncate() / (self.reach - lens.spread * seen.z) + lens.shift)
    }

    /// The point as deep as the target that appears at this place in the picture.
    pub fn unproject(&self, picture: DVec2) -> DVec3 {
        self.unproject_at(picture, 0.0)
    }

    /// The point at view `z` that appears at this place in the picture.
    pub fn unproject_at(&self, picture: DVec2, z: f64) -> DVec3 {
        let (shift, spread) =
            self.lens.map_or((DVec2::ZERO, 0.0), |lens| (lens.shift, lens.spread));
        self.target + self.axes() * ((self.reach - spread * z) * (picture - shift)).extend(z)
    }

    /// The ray, of unit direction, through a place in the picture. It starts on the focal plane or before `bounds`.
    pub fn ray(&self, picture: DVec2, bounds: &Aabb) -> Ray {
        let (through, back) = (self.unproject(picture), self.axes().z_axis);
        let direction = self.eye().map_or(-back, |eye| (through - eye).normalize_or(-back));
        Ray::new(through + direction * self.depth_range(bounds).1 / direction.dot(back), direction)
    }

    /// The left and the right eye's views. They agree at the depth of the target.
    pub fn stereo_pair(&self) -> [Self; 2] {
        let axes = self.axes();
        [-HALF_CONVERGENCE, HALF_CONVERGENCE].map(|side| match self.lens {
            Some(lens) => {
                let shift = lens.shift + DVec2::X * side / lens.spread;
                let target = self.target + axes.x_axis * side * self.reach / lens.spread;
                Self { target, lens: Some(Lens { shift, ..lens }), ..*self }
            }
            None => self.with_axes(axes * DMat3::from_quat(DQuat::from_rotation_y(side))),
        })
    }

    /// A perspective from `eye`, whose target is as deep as `interest` if that lies well beyond the focal plane.
    fn from_eye(eye: DVec3, axes: DMat3, lens: Lens, focus: Option<f64>, interest: DVec3) -> Self {
        let nearest = focus.map_or(0.1 * eye.distance(interest), |focus| 2.0 * focus);
        let distance = Some((eye - interest).dot(axes.z_axis).max(nearest))
            .filter(|d| d.is_normal())
            .unwrap_or(1.0);
        let lens = Lens { cut: focus.map_or(lens.cut, |focus| focus / distance), ..lens };
        let target = eye - distance * axes.z_axis;
        Self { target, reach: distance * lens.spread, lens: Some(lens), ..Self::default() }
            .with_axes(axes)
    }

    /// The lens and eye of this view, or of the perspective that would replace an orthographic one.
    fn as_perspective(&self) -> (Lens, DVec3) {
        let lens = self.lens.unwrap_or_default();
        (lens, self.target + self.reach / lens.spread * self.axes().z_axis)
    }
}

/// Cosine and sine, exact at right angles so that edges coincide to the bit in a standard view.
fn unit_at_degrees(degrees: f64) -> DVec2 {
    let quarters = (degrees / 90.0).round();
    let rest = DVec2::from_angle((degrees - 90.0 * quarters).to_radians());
    (0..quarters.rem_euclid(4.0) as u8).fold(rest, |unit, _| unit.perp()) + DVec2::ZERO
}

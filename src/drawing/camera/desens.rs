//! The camera of Desens (1969): six degrees of freedom for the object, six for the observer, then focus, scale and
//! offset.
//!
//! The observer looks along his own -X, with Y to the right and Z up. The focal plane passes through his origin, and
//! the eye is `focus` behind it.

use glam::{DMat3, DVec2, DVec3, EulerRot};

use super::{Camera, Lens};

/// A position, and the turns in degrees about Z, the new Y and the newest X.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DesensPose {
    pub position: DVec3,
    pub angles: DVec3,
}

impl DesensPose {
    fn rotation(&self) -> DMat3 {
        let radians = self.angles.map(f64::to_radians);
        DMat3::from_euler(EulerRot::ZYX, radians.x, radians.y, radians.z)
    }
}

/// A perspective in Desens's numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DesensCamera {
    pub object: DesensPose,
    pub observer: DesensPose,
    /// From the focal plane to the eye.
    pub focus: f64,
    /// Half the side of the picture, in the focal plane.
    pub scale: f64,
    /// How far the image is moved right and up, in the focal plane.
    pub offset: DVec2,
}

impl DesensCamera {
    /// The numbers that give this view with the object held at `object`.
    pub fn of(camera: &Camera, object: DesensPose) -> Self {
        let (lens, eye) = camera.as_perspective();
        let axes = camera.axes();
        let focus = lens.cut * (camera.reach / lens.spread);
        let scale = focus * lens.spread;
        let turn = object.rotation() * DMat3::from_cols(axes.z_axis, axes.x_axis, axes.y_axis);
        let observer = DesensPose {
            position: object.rotation() * (eye - focus * axes.z_axis) + object.position,
            angles: DVec3::from(turn.to_euler(EulerRot::ZYX)).map(f64::to_degrees),
        };
        Self { object, observer, focus, scale, offset: scale * lens.shift }
    }

    /// The same view of an object that stays put. It will turn about a point as deep as `interest`.
    pub fn camera(&self, interest: DVec3) -> Camera {
        let to_object = self.object.rotation().transpose();
        let turn = to_object * self.observer.rotation();
        let eye =
            to_object * (self.observer.position - self.object.position) + self.focus * turn.x_axis;
        let lens = Lens {
            spread: self.scale / self.focus,
            shift: self.offset / self.scale,
            ..Lens::default()
        };
        Camera::from_eye(
            eye,
            DMat3::from_cols(turn.y_axis, turn.z_axis, turn.x_axis),
            lens,
            Some(self.focus),
            interest,
        )
    }
}

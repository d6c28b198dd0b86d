//! The value of `--section`.

use glam::DVec3;

use crate::cli::values;
use crate::drawing::View;
use crate::drawing::page::Layout;
use crate::math::Plane;

#[derive(Clone, Copy)]
pub enum Section {
    /// A plane across an axis. The side nearer the eye is taken away.
    Facing(Plane),
    /// All outside this plane is taken away.
    Fixed(Plane),
}

/// The number of the axis of this name.
pub fn axis(name: &str) -> Result<usize, String> {
    let found = ["x", "y", "z"].iter().position(|axis| axis.eq_ignore_ascii_case(name.trim()));
    found.ok_or_else(|| "the axis is x, y or z".into())
}

impl Section {
    pub fn parse(text: &str) -> Result<Self, String> {
        if let Some((name, place)) = text.split_once('=') {
            let normal = DVec3::AXES[axis(name)?];
            return Ok(Self::Facing(Plane { normal, offset: values::number(place)? }));
        }
        let [a, b, c, d] = values::numbers(text)?;
        let across = DVec3::new(a, b, c);
        let normal = across.try_normalize().ok_or("A, B and C cannot all be zero")?;
        Ok(Self::Fixed(Plane { normal, offset: d / across.length() }))
    }

    /// The plane outside which all is taken away.
    pub fn plane(self, layout: &Layout) -> Plane {
        let plane = match self {
            Self::Fixed(plane) => return plane,
            Self::Facing(plane) => plane,
        };
        let eye_side = match layout {
            // One of the three square views then looks into the cut.
            Layout::Sheet => plane.normal.dot(DVec3::new(1.0, -1.0, 1.0)),
            Layout::Single(View { camera, .. })
            | Layout::Stereo(View { camera, .. })
            | Layout::Assembly(View { camera, .. }) => match camera.eye() {
                Some(eye) => plane.distance(eye),
                None => plane.normal.dot(camera.axes().z_axis),
            },
        };
        if eye_side < 0.0 { plane.flipped() } else { plane }
    }
}

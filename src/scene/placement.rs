//! Where a node sits in its parent, as the numbers that the user sees.

use glam::{DAffine3, DMat3, DQuat, DVec3, EulerRot};
use serde::{Deserialize, Serialize};

use super::{Node, Source};
use crate::math::tolerance::RELATIVE_LENGTH;
use crate::polyhedron::files::snapped;

/// Any affine map: stretched, then scaled, then turned about x, y and z in that order, then moved.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Placement {
    /// In the node's own unit.
    pub translation: DVec3,
    pub degrees: DVec3,
    pub scale: f64,
    /// What the rest cannot do: mirrors, unequal scales and shears.
    #[serde(skip_serializing_if = "is_identity")]
    pub stretch: DMat3,
}

impl Default for Placement {
    fn default() -> Self {
        Self {
            translation: DVec3::ZERO,
            degrees: DVec3::ZERO,
            scale: 1.0,
            stretch: DMat3::IDENTITY,
        }
    }
}

impl Placement {
    /// False if it is not finite, or would flatten its node.
    pub fn is_valid(&self) -> bool {
        self.translation.is_finite()
            && self.degrees.is_finite()
            && self.scale.is_normal()
            && self.scale > 0.0
            && self.stretch.determinant().is_normal()
    }

    /// The map between frames that are both in the scene's unit, of which the node's unit is `unit_length`.
    pub fn to_map(self, unit_length: f64) -> DAffine3 {
        let angles = self.degrees.map(f64::to_radians);
        let rotation =
            DMat3::from_quat(DQuat::from_euler(EulerRot::ZYX, angles.z, angles.y, angles.x));
        let rotation =
            if self.degrees % 90.0 == DVec3::ZERO { snapped(rotation) } else { rotation };
        DAffine3::from_mat3_translation(
            rotation * self.scale * self.stretch,
            self.translation * unit_length,
        )
    }

    /// The rotation is that of the map's QR decomposition, so a similarity has no stretch.
    pub fn from_map(map: DAffine3, unit_length: f64) -> Self {
        let (scale, x) = (map.x_axis.length(), map.x_axis.normalize());
        let y = map.y_axis.reject_from_normalized(x).normalize();
        let rotation = DMat3::from_cols(x, y, x.cross(y));
        let stretch = rotation.transpose() * map.matrix3 / scale;
        let is_similarity = stretch.abs_diff_eq(DMat3::IDENTITY, RELATIVE_LENGTH);
        let (z, y, x) = rotation.to_euler(EulerRot::ZYX);
        Self {
            translation: map.translation / unit_length,
            degrees: DVec3::new(x, y, z).map(f64::to_degrees),
            scale,
            stretch: if is_similarity { DMat3::IDENTITY } else { stretch },
        }
    }
}

/// The axis of a file that points up. In the scene it is Z.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum UpAxis {
    /// X is turned to Z, about Y.
    X,
    /// Y is turned to Z, about X.
    Y,
    /// As in the scene.
    Z,
}

impl Node {
    /// Its placement, turned so that an axis of its file points up.
    pub fn upright(&self, up: UpAxis) -> Placement {
        let is_turned = matches!(&self.source, Source::Mesh(mesh) if mesh.is_turned_upright);
        let about_x = if is_turned { -90.0 } else { 0.0 };
        let degrees = match up {
            UpAxis::X => DVec3::new(about_x, -90.0, 0.0),
            UpAxis::Y => DVec3::new(about_x + 90.0, 0.0, 0.0),
            UpAxis::Z => DVec3::new(about_x, 0.0, 0.0),
        };
        Placement { degrees, ..self.placement }
    }
}

fn is_identity(matrix: &DMat3) -> bool {
    *matrix == DMat3::IDENTITY
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::Random;

    #[test]
    fn any_affine_map_has_a_placement() {
        let mut random = Random::new(3);
        let mirrors = DVec3::AXES.map(|axis| DAffine3::from_scale(DVec3::ONE - 2.0 * axis));
        let mut column = || random.point(2.0);
        let maps = (0..200).map(|_| DAffine3::from_cols(column(), column(), column(), column()));
        for map in maps.chain(mirrors) {
            let placement = Placement::from_map(map, 25.4);
            assert!(placement.is_valid() && placement.to_map(25.4).abs_diff_eq(map, 1e-9), "{map}");
        }
    }
}

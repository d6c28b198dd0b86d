//! Where a node sits in its parent, as the numbers that the user sees.

use glam::{DAffine3, DMat3, DQuat, DVec3, EulerRot};
use serde::{Deserialize, Serialize};

use crate::math::tolerance::RELATIVE_LENGTH;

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
        let rotation = DQuat::from_euler(EulerRot::ZYX, angles.z, angles.y, angles.x);
        let (scale, translation) = (DVec3::splat(self.scale), self.translation * unit_length);
        DAffine3::from_scale_rotation_translation(scale, rotation, translation)
            * DAffine3::from_mat3(self.stretch)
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

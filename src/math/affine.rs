//! What kind of map an affine map is.

use glam::{DMat3, DVec3};

use super::tolerance;

/// The factor by which a map multiplies every length, unless it stretches some directions more than others.
pub fn uniform_scale(map: &DMat3) -> Option<f64> {
    let square = map.x_axis.length_squared();
    (map.transpose() * *map)
        .abs_diff_eq(DMat3::IDENTITY * square, tolerance::SIMILARITY_ERROR * square)
        .then(|| square.sqrt())
}

/// The least and the greatest length of a map's axes.
pub fn axis_scales(map: &DMat3) -> [f64; 2] {
    let [x, y, z] = [map.x_axis, map.y_axis, map.z_axis].map(|axis| axis.length());
    [x.min(y).min(z), x.max(y).max(z)]
}

/// The matrix `v vᵀ`.
pub fn outer_square(v: DVec3) -> DMat3 {
    DMat3::from_cols(v * v.x, v * v.y, v * v.z)
}

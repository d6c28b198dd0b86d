//! The simple solids that a machine is drawn with, and checked against.

use std::f64::consts::TAU;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::machine::AxisLetter;
use crate::math::Aabb;
use crate::text::limits::TOOLPATH_COORDINATE;

/// Facets round a cylinder.
const SEGMENTS: u32 = 48;

/// One piece of a machine, as it stands when every axis is at zero. `assets/machines/mill.ron` explains the fields.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum MachineSolid {
    Box {
        #[serde(default)]
        on: Option<AxisLetter>,
        from: DVec3,
        to: DVec3,
    },
    Cylinder {
        #[serde(default)]
        on: Option<AxisLetter>,
        from: DVec3,
        to: DVec3,
        diameter: f64,
    },
}

impl MachineSolid {
    /// The axis that carries it. With none, it stands still.
    pub fn carrier(&self) -> Option<AxisLetter> {
        let (Self::Box { on, .. } | Self::Cylinder { on, .. }) = *self;
        on
    }

    pub(super) fn has_volume(&self) -> bool {
        let is_near = |point: DVec3| point.abs().cmple(DVec3::splat(TOOLPATH_COORDINATE)).all();
        match *self {
            Self::Box { from, to, .. } => is_near(from) && is_near(to) && from.cmpne(to).all(),
            Self::Cylinder { from, to, diameter, .. } => {
                is_near(from)
                    && is_near(to.max(DVec3::splat(diameter)))
                    && from != to
                    && diameter > 0.0
            }
        }
    }

    /// The centres of the ends of the least cylinder round it, and its radius.
    pub fn cylinder(&self) -> ([DVec3; 2], f64) {
        match *self {
            Self::Cylinder { from, to, diameter, .. } => ([from, to], 0.5 * diameter),
            Self::Box { from, to, .. } => {
                let (half, centre) = (0.5 * (to - from).abs(), from.midpoint(to));
                let along = half * DVec3::AXES[half.max_position()];
                ([centre - along, centre + along], (half - along).length())
            }
        }
    }

    /// Counter-clockwise from outside.
    pub fn triangles(&self) -> Vec<[DVec3; 3]> {
        let (ring, [from, to]): (Vec<_>, _) = match *self {
            Self::Box { from, to, .. } => {
                let Aabb { min, max } = Aabb::from_points([from, to]);
                let (half, centre) = (0.5 * (max - min), min.midpoint(max));
                let corners = [[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]];
                let ring = corners.map(|[x, y]| half * DVec3::new(x, y, 0.0));
                (ring.into(), [centre.with_z(min.z), centre.with_z(max.z)])
            }
            Self::Cylinder { from, to, diameter, .. } => {
                let (u, v) = (to - from).normalize_or(DVec3::Z).any_orthonormal_pair();
                let out = |step: u32| {
                    let (sine, cosine) = (TAU * f64::from(step) / f64::from(SEGMENTS)).sin_cos();
                    0.5 * diameter * (cosine * u + sine * v)
                };
                ((0..SEGMENTS).map(out).collect(), [from, to])
            }
        };
        prism(&ring, from, to)
    }
}

/// The faces of a prism between the centres of its ends. The `ring` of offsets is convex, and runs counter-clockwise
/// as seen from `to`.
pub fn prism(ring: &[DVec3], from: DVec3, to: DVec3) -> Vec<[DVec3; 3]> {
    let wedges = ring.iter().zip(ring.iter().cycle().skip(1)).flat_map(|(&a, &b)| {
        [
            [from, from + b, from + a],
            [from + a, from + b, to + b],
            [from + a, to + b, to + a],
            [to, to + a, to + b],
        ]
    });
    wedges.collect()
}

//! The corners and circles of one part, which a dimension can be attached to.

use std::f64::consts::PI;

use glam::DVec3;
use rustc_hash::FxHashMap;

use super::DrawingModel;
use super::curves::{SpaceEllipse, TraceShape};
use crate::math::tolerance;

/// A corner or a circle.
#[derive(Clone, Debug, PartialEq)]
pub struct PartFeature {
    /// The corner, or the centre.
    pub place: DVec3,
    pub circle: Option<SpaceEllipse>,
    /// Whether it is a circle of which more than half is there, and so has a diameter and not just a radius.
    pub is_whole: bool,
    /// The exact surfaces that meet in it, in order. A mesh has none.
    pub surfaces: Vec<u32>,
    /// The id of a vertex of the shape that lies on it, and where that is.
    pub vertex: (u32, DVec3),
}

impl PartFeature {
    /// From a point to the corner, or to the circle itself.
    pub fn distance(&self, point: DVec3) -> f64 {
        self.circle.map_or(self.place, |circle| circle.snapped(point)).distance(point)
    }
}

impl DrawingModel {
    /// Those of one solid, in the world.
    pub fn features(&self, owner: usize) -> Vec<PartFeature> {
        let (placed, curves) = (&self.facets[owner], self.curves(owner));
        let corners = curves.corners.iter().map(|corner| PartFeature {
            place: corner.place,
            circle: None,
            is_whole: false,
            surfaces: corner.surfaces.to_vec(),
            vertex: (corner.point, placed.point(corner.point)),
        });
        // Several surfaces may each have a share of one circle.
        let reach = tolerance::MESH_NOISE * placed.bounds.diagonal();
        let key = |curve: &SpaceEllipse| {
            (curve.centre.extend(curve.axes[0].length()) / reach + 0.371).floor().as_i64vec4()
        };
        let mut sweeps = FxHashMap::<_, f64>::default();
        for trace in &curves.traces {
            if let TraceShape::Ellipse(curve) = &trace.shape {
                *sweeps.entry((key(curve), curve.normal().abs().max_position())).or_default() +=
                    trace.sweep;
            }
        }
        let circles = curves.traces.iter().filter_map(|trace| {
            let TraceShape::Ellipse(curve) = trace.shape else { return None };
            let point = placed.set.edges[trace.edge as usize].points[0];
            curve.radius().map(|_| PartFeature {
                place: curve.centre,
                circle: Some(curve),
                is_whole: sweeps[&(key(&curve), curve.normal().abs().max_position())]
                    > PI + tolerance::GRAZING_ANGLE,
                surfaces: trace.surfaces.into_iter().flatten().collect(),
                vertex: (point, placed.point(point)),
            })
        });
        corners.chain(circles).collect()
    }

    /// The point of one of a solid's exact surfaces that is nearest to a point, if it has them.
    pub fn onto_surface(&self, owner: usize, surface: u32, near: DVec3) -> Option<DVec3> {
        self.exact_surfaces(owner)?.meeting(&[surface], near, f64::INFINITY)
    }
}

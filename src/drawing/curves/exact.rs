//! Moving points of facets onto the exact surfaces, their meetings and their outlines, by Newton's method.

use std::fmt;

use glam::{DAffine3, DVec3};
use smallvec::SmallVec;

use crate::math::{Plane, tolerance};

/// Stands for the section plane among the numbers of a solid's surfaces.
pub const SECTION_SURFACE: u32 = u32::MAX;
/// Enough for surfaces that are tangent, where each step only halves the distance.
const MEETING_STEPS: usize = 40;
const OUTLINE_STEPS: usize = 8;
/// A point whose normal would have to turn further than this cosine is not near an outline.
const LEAST_AGREEMENT: f64 = 0.85;

/// The surfaces that a shape's faces are facets of, by [`SurfaceId`](crate::polyhedron::SurfaceId).
pub trait ExactSurfaces: Send + Sync {
    /// The signed distance of a point from one surface, right to first order, and the unit direction in which it grows.
    fn height(&self, surface: u32, point: DVec3) -> Option<(f64, DVec3)>;
}

impl fmt::Debug for dyn ExactSurfaces {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("ExactSurfaces")
    }
}

/// The exact surfaces of one solid, in the world.
pub struct PlacedSurfaces<'a> {
    surfaces: &'a dyn ExactSurfaces,
    from_world: DAffine3,
    section: Option<Plane>,
    /// Of the solid.
    size: f64,
}

impl<'a> PlacedSurfaces<'a> {
    pub fn new(
        surfaces: &'a dyn ExactSurfaces,
        to_world: &DAffine3,
        section: Option<Plane>,
        size: f64,
    ) -> Self {
        Self { surfaces, from_world: to_world.inverse(), section, size }
    }

    pub fn height(&self, surface: u32, point: DVec3) -> Option<(f64, DVec3)> {
        if surface == SECTION_SURFACE {
            return self.section.map(|plane| (plane.distance(point), plane.normal));
        }
        let (height, normal) =
            self.surfaces.height(surface, self.from_world.transform_point3(point))?;
        let slope = self.from_world.matrix3.transpose_mul_vec3(normal);
        let scale = slope.length_recip();
        scale.is_finite().then(|| (height * scale, slope * scale))
    }

    /// The nearby point that lies on all of some surfaces. `None` if there is none within `most`.
    pub fn meeting(&self, surfaces: &[u32], start: DVec3, most: f64) -> Option<DVec3> {
        let (mut point, least) = (start, tolerance::EXACT_POINT * self.size);
        let mut best = (f64::INFINITY, start);
        for _ in 0..MEETING_STEPS {
            // Each surface is reached along the part of its normal that leaves the earlier ones alone.
            let (mut step, mut used, mut error) =
                (DVec3::ZERO, SmallVec::<[DVec3; 3]>::new(), 0.0f64);
            for &surface in surfaces {
                let (height, normal) = self.height(surface, point)?;
                let free =
                    used.iter().fold(normal, |free, &other| free.reject_from_normalized(other));
                error = error.max(height.abs());
                if free.length() > tolerance::DISTINCT_NORMALS && used.len() < 3 {
                    step -= (height + normal.dot(step)) / free.length_squared() * free;
                    used.push(free.normalize());
                }
            }
            // Surfaces that are tangent only to the digits of their cards may never quite meet.
            if error < best.0 {
                best = (error, point);
            }
            point += step;
            if step.length() <= least || point.distance(start) > most {
                break;
            }
        }
        (best.0 <= tolerance::MESH_NOISE * self.size).then_some(best.1)
    }

    /// The nearby point where a surface turns away from the eye. `sight` is the unit direction to the eye from a point.
    pub fn outline(
        &self,
        surface: u32,
        start: DVec3,
        sight: impl Fn(DVec3) -> DVec3,
    ) -> Option<DVec3> {
        let (mut point, least) = (start, tolerance::EXACT_POINT * self.size);
        let (first, probe) =
            (self.height(surface, start)?.1, tolerance::CURVATURE_PROBE * self.size);
        for _ in 0..OUTLINE_STEPS {
            let (height, normal) = self.height(surface, point)?;
            let facing = normal.dot(sight(point));
            if normal.dot(first) < LEAST_AGREEMENT {
                return None;
            } else if height.abs() <= least && facing.abs() <= tolerance::EXACT_POINT {
                return Some(point);
            }
            let mut slope = DVec3::ZERO;
            for axis in <[DVec3; 2]>::from(normal.any_orthonormal_pair()) {
                let beside = point + probe * axis;
                slope +=
                    (self.height(surface, beside)?.1.dot(sight(beside)) - facing) / probe * axis;
            }
            let slide = facing / slope.length_squared() * slope;
            // A flat face, or a cylinder seen along its axis, has no one outline.
            point -= height * normal + Some(slide).filter(|slide| slide.length() < self.size)?;
        }
        None
    }
}

//! The hyperboloid of one sheet, between two equal ends.

use glam::{DAffine3, DVec3};

use super::rings::{Ring, circle};
use super::{
    Curved, Faceting, Shape, boxed, exact_plane, first_order, local_ray, right_handed,
    tangent_noise,
};
use crate::math::{Plane, Quadric, Ray, axis_scales};
use crate::polyhedron::FaceList;
use crate::solid::intervals::{Intervals, inside_planes, inside_quadratic};

const SIDE: usize = 2;

/// In its own frame its ends are unit circles at z = -1 and 1.
pub struct Hyperboloid {
    to_world: DAffine3,
    to_local: DAffine3,
    /// The radius at z = 0. Above 1 it makes a barrel.
    neck: f64,
    caps: [Plane; 2],
}

impl Hyperboloid {
    /// `None` if the frame is flat.
    pub fn new(to_world: DAffine3, neck: f64) -> Option<Self> {
        let to_world = right_handed(to_world)?;
        let (frame, centre) = (to_world.matrix3, to_world.translation);
        let cap = |sign: f64| {
            exact_plane(centre + sign * frame.z_axis, sign * frame.x_axis.cross(frame.y_axis))
        };
        Some(Self { to_world, to_local: to_world.inverse(), neck, caps: [cap(-1.0)?, cap(1.0)?] })
    }

    fn local_quadric(&self) -> Quadric {
        let square = self.neck * self.neck;
        Quadric::diagonal(DVec3::new(1.0, 1.0, square - 1.0), -square)
    }
}

impl Shape for Hyperboloid {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let Some(slab) = inside_planes(&self.caps, ray) else { return Intervals::new() };
        let (local, near) = local_ray(ray, &self.to_local);
        let noise = tangent_noise(ray, &self.to_world, self.least_width());
        inside_quadratic(slab, near, self.local_quadric().along(&local), noise, SIDE as u32)
    }

    fn support(&self, direction: DVec3) -> f64 {
        let local = self.to_world.matrix3.transpose() * direction;
        self.to_world.translation.dot(direction)
            + self.neck.max(1.0) * local.truncate().length()
            + local.z.abs()
    }

    fn facets(&self, Faceting { segments, offsets, .. }: Faceting) -> FaceList {
        let (frame, rows) = (self.to_world.matrix3, 2 * segments.div_ceil(4));
        let half_length = 0.5 * (self.caps[0].offset + self.caps[1].offset);
        let (low, high) = (-1.0 - offsets[0] / half_length, 1.0 + offsets[1] / half_length);
        let swell = offsets[SIDE] / frame.x_axis.length().min(frame.y_axis.length());
        let (mut list, circle, quadric) =
            (FaceList::default(), circle(segments), self.local_quadric());
        let rings: Vec<Ring> = (0..=rows)
            .map(|row| {
                let z = low + (high - low) * row as f64 / rows as f64;
                let radius = (-quadric.value(z * DVec3::Z)).max(0.0).sqrt() + swell;
                let centre = self.to_world.translation + z * frame.z_axis;
                let axes = [radius * frame.x_axis, radius * frame.y_axis];
                Ring::ellipse(&mut list, &circle, centre, axes)
            })
            .collect();
        Ring::tube(&mut list, &rings, |_| SIDE, true);
        list
    }

    fn facet_count(&self, segments: usize) -> usize {
        segments * segments / 2
    }

    fn is_convex(&self) -> bool {
        self.neck >= 1.0
    }

    fn least_width(&self) -> f64 {
        2.0 * self.neck.min(1.0) * axis_scales(&self.to_world.matrix3)[0]
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        Self::new(*map * self.to_world, self.neck).map(boxed)
    }

    fn planes(&self) -> &[Plane] {
        &self.caps
    }

    fn curved(&self) -> Option<&dyn Curved> {
        Some(self)
    }
}

impl Curved for Hyperboloid {
    fn height(&self, point: DVec3) -> (f64, DVec3) {
        // The distance from the axis less the radius stays near the true distance, as the quadric's value does not.
        let (local, quadric) = (self.to_local.transform_point3(point), self.local_quadric());
        let radius = (-quadric.value(local.z * DVec3::Z)).max(f64::MIN_POSITIVE).sqrt();
        let outward = local.truncate().normalize_or(glam::DVec2::X);
        let gradient = outward.extend(quadric.matrix.z_axis.z * local.z / radius);
        first_order(
            local.truncate().length() - radius,
            self.to_local.matrix3.transpose() * gradient,
        )
    }

    fn samples(&self) -> Vec<DVec3> {
        self.facets(Faceting { segments: 5, offsets: &[0.0; 3], window: Default::default() }).points
    }

    fn chord_radius(&self) -> f64 {
        self.neck.max(1.0) * axis_scales(&self.to_world.matrix3)[1]
    }

    fn quadric(&self) -> Option<Quadric> {
        Some(self.local_quadric().transformed(&self.to_world))
    }
}

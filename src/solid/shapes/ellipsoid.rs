//! The general ellipsoid, and so the sphere.

use glam::{DAffine3, DVec3};

use super::rings::{Ring, circle, is_circle, round, standard_axes};
use super::{Curved, Faceting, Shape, boxed, first_order, local_ray, tangent_noise};
use crate::math::{Quadric, Ray, tolerance};
use crate::polyhedron::FaceList;
use crate::solid::intervals::{Intervals, WHOLE_LINE, inside_quadratic};

/// The image of the unit ball.
pub struct Ellipsoid {
    to_world: DAffine3,
    to_local: DAffine3,
    is_sphere: bool,
    least_radius: f64,
}

impl Ellipsoid {
    /// `None` if the semi-axes lie in one plane.
    pub fn new(centre: DVec3, mut axes: [DVec3; 3]) -> Option<Self> {
        let round = |a, b| is_circle(a, b, tolerance::PARALLEL_SINE);
        // The poles go on the axis of revolution, if there is one.
        let turn = (0..3).find(|&i| round(axes[i], axes[(i + 1) % 3])).unwrap_or(0);
        axes.rotate_left(turn);
        let is_sphere =
            round(axes[0], axes[1]) && round(axes[0], axes[2]) && round(axes[1], axes[2]);
        let [a, b, c] =
            if is_sphere { DVec3::AXES.map(|axis| axis * axes[0].length()) } else { axes };
        let b = if a.cross(b).dot(c) < 0.0 { -b } else { b };
        if a.cross(b).dot(c) <= tolerance::PARALLEL_SINE * a.length() * b.length() * c.length() {
            return None;
        }
        let [a, b] = standard_axes(a, b);
        let to_world = DAffine3::from_cols(a, b, c, centre);
        let least_radius = a.length().min(b.length()).min(c.length());
        Some(Self { to_world, to_local: to_world.inverse(), is_sphere, least_radius })
    }
}

impl Shape for Ellipsoid {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let (Ray { origin, direction }, near) = local_ray(ray, &self.to_local);
        let powers = (direction.length_squared(), 0.0, origin.length_squared() - 1.0);
        let noise = tangent_noise(ray, &self.to_world, self.least_radius);
        inside_quadratic(WHOLE_LINE, near, powers, noise, 0)
    }

    fn support(&self, direction: DVec3) -> f64 {
        self.to_world.translation.dot(direction)
            + (self.to_world.matrix3.transpose() * direction).length()
    }

    fn facets(&self, Faceting { segments, offsets, .. }: Faceting) -> FaceList {
        let frame = self.to_world.matrix3 * (1.0 + offsets[0] / self.least_radius);
        let (mut list, circle, rows) =
            (FaceList::default(), circle(segments), segments.div_ceil(2));
        let rings: Vec<Ring> = (0..=rows)
            .map(|row| {
                let at = round(row, 2 * rows);
                let centre = self.to_world.translation - at.x * frame.z_axis;
                Ring::ellipse(
                    &mut list,
                    &circle,
                    centre,
                    [at.y * frame.x_axis, at.y * frame.y_axis],
                )
            })
            .collect();
        rings.windows(2).for_each(|pair| pair[0].join(&mut list, pair[1], 0, true));
        list
    }

    fn facet_count(&self, segments: usize) -> usize {
        segments * segments / 2
    }

    fn is_convex(&self) -> bool {
        true
    }

    fn least_width(&self) -> f64 {
        2.0 * self.least_radius
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        let DAffine3 { matrix3: axes, translation: centre } = *map * self.to_world;
        Self::new(centre, [axes.x_axis, axes.y_axis, axes.z_axis]).map(boxed)
    }

    fn curved(&self) -> Option<&dyn Curved> {
        Some(self)
    }
}

impl Curved for Ellipsoid {
    fn height(&self, point: DVec3) -> (f64, DVec3) {
        let local = self.to_local.transform_point3(point);
        let gradient = self.to_local.matrix3.transpose() * local.normalize_or(DVec3::Z);
        let (distance, normal) = first_order(local.length() - 1.0, gradient);
        (distance.max(-self.least_radius), normal)
    }

    fn samples(&self) -> Vec<DVec3> {
        let skew =
            [DVec3::new(0.6, 0.8, 0.0), DVec3::new(0.0, 0.6, 0.8), DVec3::new(0.8, 0.0, 0.6)];
        let units = DVec3::AXES.into_iter().chain(skew).flat_map(|unit| [unit, -unit]);
        units.map(|unit| self.to_world.transform_point3(unit)).collect()
    }

    fn chord_radius(&self) -> f64 {
        let frame = self.to_world.matrix3;
        2.0 * frame.x_axis.length().max(frame.y_axis.length()).max(frame.z_axis.length())
    }

    fn quadric(&self) -> Option<Quadric> {
        Some(Quadric::diagonal(DVec3::ONE, -1.0).transformed(&self.to_world))
    }

    fn sphere(&self) -> Option<(DVec3, f64)> {
        self.is_sphere.then_some((self.to_world.translation, self.least_radius))
    }
}

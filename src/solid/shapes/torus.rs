//! The torus, with a round or an elliptical tube.

use glam::{DAffine3, DMat2, DVec2, DVec3, Vec3Swizzles};

use super::rings::{Ring, circle, perpendicular_axes};
use super::{Curved, Faceting, Shape, boxed, first_order, local_ray, tangent_noise};
use crate::math::{Quadric, Ray, axis_scales, tolerance, uniform_scale};
use crate::polyhedron::FaceList;
use crate::solid::intervals::{Crossing, Intervals, inside_quartic};

/// A tube swept round the z axis of a right-handed frame, which is rigid unless the torus was scaled unequally.
pub struct Torus {
    to_world: DAffine3,
    to_local: DAffine3,
    /// From the axis to the middle of the tube.
    radius: f64,
    /// From the unit circle to the tube's section, in distance from the axis and height.
    tube: DMat2,
    /// The inverse of that.
    to_section: DMat2,
    /// The section's semi-axes.
    tube_radii: DVec2,
    /// The least and the greatest scale of the frame.
    scales: [f64; 2],
}

impl Torus {
    /// The tube's semi-axes are in the half plane of distance from the axis and height, counter-clockwise.
    pub fn new(centre: DVec3, axis: DVec3, radius: f64, tube: [DVec2; 2]) -> Self {
        let [x, y] = perpendicular_axes(axis);
        let to_world = DAffine3::from_cols(x, y, axis / axis.length(), centre);
        Self {
            to_world,
            to_local: to_world.inverse(),
            radius,
            tube: DMat2::from_cols(tube[0], tube[1]),
            to_section: DMat2::from_cols(tube[0], tube[1]).inverse(),
            tube_radii: DVec2::from_array(tube.map(DVec2::length)),
            scales: [1.0; 2],
        }
    }

    /// As in BRL-CAD, the tube's long semi-axis leans outward as it rises, whatever the signs of `major`.
    pub fn elliptical(centre: DVec3, axis: DVec3, radius: f64, major: DVec3, minor: f64) -> Self {
        let axis = axis.normalize();
        let major = DVec2::new(major.reject_from(axis).length(), major.dot(axis).abs());
        Self::new(centre, axis, radius, [major, minor * major.perp().normalize()])
    }

    /// A local point in the frame where the tube's section is the unit circle.
    fn in_section(&self, local: DVec3) -> DVec2 {
        self.to_section * DVec2::new(local.xy().length() - self.radius, local.z)
    }
}

impl Shape for Torus {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let (local, near) = local_ray(ray, &self.to_local);
        let speed = local.direction.length();
        let (o, d, r) = (local.origin, local.direction / speed, self.radius);
        let thickest = 1.001 * self.tube_radii.max_element();
        let (reach, aside) = (r + thickest, o.length_squared());
        // Most rays that miss are outside the ball round it, or in the hole for as long as they are between its sides.
        let from_axis = |z: f64| (o.xy() + (z - o.z) / d.z * d.xy()).length_squared();
        let hole = (r - thickest).max(0.0).powi(2);
        if aside > reach * reach || (from_axis(-thickest) < hole && from_axis(thickest) < hole) {
            return Intervals::new();
        }
        // The section is a (ρ - r)² + 2 b (ρ - r) z + c z² = 1, or even(t) = ρ odd(t), which is then squared.
        let form = self.to_section.transpose() * self.to_section;
        let (a, b, c) = (form.x_axis.x, form.x_axis.y, form.y_axis.y);
        let rho_squared =
            [o.xy().length_squared(), 2.0 * o.xy().dot(d.xy()), d.xy().length_squared()];
        let even = [
            a * (rho_squared[0] + r * r) + (c * o.z - 2.0 * b * r) * o.z - 1.0,
            a * rho_squared[1] + 2.0 * (c * o.z - b * r) * d.z,
            a * rho_squared[2] + c * d.z * d.z,
        ];
        let odd = [2.0 * (a * r - b * o.z), -2.0 * b * d.z];
        let odd_squared = [odd[0] * odd[0], 2.0 * odd[0] * odd[1], odd[1] * odd[1]];
        let mut powers = [0.0; 5];
        for (i, j) in (0..9).map(|both| (both / 3, both % 3)) {
            powers[i + j] += even[i] * even[j] - rho_squared[i] * odd_squared[j];
        }
        let value = |s: f64| self.in_section(o + s * d).length() - 1.0;
        let radius = 0.5 * self.least_width();
        let noise = tangent_noise(ray, &self.to_world, radius)
            + tolerance::RAY_TANGENT_DEPTH * self.chord_radius() / radius;
        inside_quartic(powers, reach, value, noise, |s| Crossing {
            t: near + s / speed,
            surface: 0,
        })
    }

    fn support(&self, direction: DVec3) -> f64 {
        let local = self.to_world.matrix3.transpose() * direction;
        let across = DVec2::new(local.xy().length(), local.z);
        self.to_world.translation.dot(direction)
            + self.radius * across.x
            + (self.tube.transpose() * across).length()
    }

    fn facets(&self, Faceting { segments, offsets, .. }: Faceting) -> FaceList {
        let tube = self.tube * (1.0 + 2.0 * offsets[0] / self.least_width());
        let (mut list, circle, frame) =
            (FaceList::default(), circle(segments), self.to_world.matrix3);
        let rings: Vec<Ring> = (circle.iter().map(|&at| tube * at))
            .map(|at| {
                // A tube that reaches the axis leaves a pinhole, so that the facets never cross.
                let radius = (self.radius + at.x)
                    .max(tolerance::TORUS_PINHOLE * self.radius / (1.0 + at.x.abs() / self.radius));
                let centre = self.to_world.translation + at.y * frame.z_axis;
                Ring::ellipse(
                    &mut list,
                    &circle,
                    centre,
                    [radius * frame.x_axis, radius * frame.y_axis],
                )
            })
            .collect();
        (0..segments)
            .for_each(|row| rings[row].join(&mut list, rings[(row + 1) % segments], 0, true));
        list
    }

    fn facet_count(&self, segments: usize) -> usize {
        segments * segments
    }

    fn is_convex(&self) -> bool {
        false
    }

    fn least_width(&self) -> f64 {
        2.0 * self.scales[0] * self.tube_radii.min_element()
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        let mut to_world = *map * self.to_world;
        if let Some(scale) = uniform_scale(&to_world.matrix3) {
            let tube = [self.tube.x_axis, self.tube.y_axis].map(|axis| scale * axis);
            let (centre, axis) = (to_world.translation, to_world.matrix3.z_axis);
            return Some(boxed(Self::new(centre, axis, scale * self.radius, tube)));
        }
        // The shape is symmetric in x, so reversing that axis undoes a mirror.
        to_world.matrix3.x_axis *= map.matrix3.determinant().signum();
        let scales = axis_scales(&to_world.matrix3);
        Some(boxed(Self { to_world, to_local: to_world.inverse(), scales, ..*self }))
    }

    fn curved(&self) -> Option<&dyn Curved> {
        Some(self)
    }
}

impl Curved for Torus {
    fn height(&self, point: DVec3) -> (f64, DVec3) {
        let local = self.to_local.transform_point3(point);
        let section = self.in_section(local);
        let slope = self.to_section.transpose() * section.normalize_or(DVec2::X);
        let normal = (slope.x * local.xy().normalize_or(DVec2::X)).extend(slope.y) / slope.length();
        first_order(
            (section.length() - 1.0) / slope.length(),
            self.to_local.matrix3.transpose() * normal,
        )
    }

    fn samples(&self) -> Vec<DVec3> {
        self.facets(Faceting { segments: 3, offsets: &[0.0], window: Default::default() }).points
    }

    fn chord_radius(&self) -> f64 {
        self.scales[1] * (self.radius + 2.0 * self.tube_radii.max_element())
    }

    fn quadric(&self) -> Option<Quadric> {
        None
    }
}

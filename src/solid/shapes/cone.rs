//! The truncated general cone, of which cylinders and right cones are cases.

use std::ops::Range;

use glam::{DAffine3, DVec2, DVec3, Vec3Swizzles};

use super::rings::{Ring, circle, standard_axes};
use super::{Curved, Faceting, Shape, boxed, exact_plane, first_order, one_by_one, tangent_noise};
use crate::math::{Plane, Quadric, Ray, tolerance};
use crate::polyhedron::FaceList;
use crate::solid::intervals::{
    Crossing, Intervals, inside_planes, inside_quadratic, inside_quartic, intersection,
    quadratic_parts,
};
use crate::solid::row::{RayRow, RowInterval};

const SIDE: usize = 2;

/// In its own frame it runs from z = 0 to 1, with elliptical sections whose semi-axes change linearly.
pub struct Cone {
    to_world: DAffine3,
    to_local: DAffine3,
    /// The semi-axes at the base and at the top, in the local frame.
    ends: [DVec2; 2],
    caps: [Plane; 2],
    /// The lesser semi-axis of the larger end.
    radius: f64,
}

impl Cone {
    /// The sections are the ellipse `a`, `b` with its semi-axes multiplied by `ends`. `None` if there is no volume.
    pub fn new(base: DVec3, height: DVec3, [a, b]: [DVec3; 2], ends: [DVec2; 2]) -> Option<Self> {
        let b = if a.cross(b).dot(height) < 0.0 { -b } else { b };
        let normal = a.cross(b);
        if normal.dot(height)
            <= tolerance::PARALLEL_SINE * a.length() * b.length() * height.length()
        {
            return None;
        }
        let [a, b] =
            if ends.iter().all(|end| end.x == end.y) { standard_axes(a, b) } else { [a, b] };
        let to_world = DAffine3::from_cols(a, b, height, base);
        let caps = [exact_plane(base, -normal)?, exact_plane(base + height, normal)?];
        let radius = (ends[0].max(ends[1]) * DVec2::new(a.length(), b.length())).min_element();
        Some(Self { to_world, to_local: to_world.inverse(), ends, caps, radius })
    }

    /// Whether all sections have one shape, which makes the side a quadric.
    fn is_quadric(&self) -> bool {
        self.ends.iter().all(|end| end.x == end.y)
    }

    /// A side that is not a quadric twists, by as much as its ends differ in proportion. With this many rows, its facets
    /// stray no further by that than by their chords.
    fn rows(&self, segments: usize) -> usize {
        let [base, top] = self.ends.map(DVec2::normalize_or_zero);
        let at_32 = (8.0 * base.perp_dot(top).abs()).ceil() as usize;
        if self.is_quadric() { 1 } else { (at_32.max(1) * segments).div_ceil(32) }
    }

    fn section(&self, z: f64) -> DVec2 {
        self.ends[0] + z * (self.ends[1] - self.ends[0])
    }

    /// A ray in the local frame, restarted beside the middle, and the `t` of that place. Working from there keeps the
    /// digits that a distant origin would cancel.
    #[inline]
    fn beside_middle(&self, ray: &Ray) -> (Ray, f64) {
        let middle = self.to_world.translation + 0.5 * self.to_world.matrix3.z_axis;
        let near = (middle - ray.origin).dot(ray.direction);
        (Ray::new(ray.at(near), ray.direction).transformed(&self.to_local), near)
    }

    /// The function of a side that is a quadric, along a local ray.
    #[inline]
    fn quadratic(&self, Ray { origin, direction }: &Ray) -> (f64, f64, f64) {
        let slope = self.ends[1].x - self.ends[0].x;
        let (size, growth) = (self.ends[0].x + origin.z * slope, direction.z * slope);
        let a = direction.xy().length_squared() - growth * growth;
        (
            a,
            origin.xy().dot(direction.xy()) - size * growth,
            origin.xy().length_squared() - size * size,
        )
    }

    /// The centre and semi-axes of the section at `z`, grown by `offset`.
    fn ellipse(&self, z: f64, offset: f64) -> (DVec3, [DVec3; 2]) {
        let frame = self.to_world.matrix3;
        let grown = self.section(z) + offset / frame.x_axis.length().min(frame.y_axis.length());
        let scale = grown.max(DVec2::ZERO);
        (
            self.to_world.translation + z * frame.z_axis,
            [scale.x * frame.x_axis, scale.y * frame.y_axis],
        )
    }
}

/// The square of `a + b t`, by rising powers.
fn squared(a: f64, b: f64) -> [f64; 3] {
    [a * a, 2.0 * a * b, b * b]
}

impl Shape for Cone {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let Some(slab) = inside_planes(&self.caps, ray) else { return Intervals::new() };
        let (local @ Ray { origin, direction }, near) = self.beside_middle(ray);
        let noise = tangent_noise(ray, &self.to_world, self.radius);
        if self.is_quadric() {
            return inside_quadratic(slab, near, self.quadratic(&local), noise, SIDE as u32);
        }
        let (size, growth) = (self.section(origin.z), direction.z * (self.ends[1] - self.ends[0]));
        let (x, y) = (squared(origin.x, direction.x), squared(origin.y, direction.y));
        let (a, b) = (squared(size.x, growth.x), squared(size.y, growth.y));
        let mut powers = [0.0; 5];
        for (i, j) in (0..9).map(|both| (both / 3, both % 3)) {
            powers[i + j] += x[i] * b[j] + y[i] * a[j] - a[i] * b[j];
        }
        let quartic = polycool::Poly::new(powers);
        let reach = self.to_world.matrix3.z_axis.length() + 2.0 * self.chord_radius();
        let crossing = |s| Crossing { t: s + near, surface: SIDE as u32 };
        intersection(&[slab], &inside_quartic(powers, reach, |s| quartic.eval(s), noise, crossing))
    }

    fn along_row(&self, row: &RayRow, columns: Range<usize>, found: &mut Vec<RowInterval>) {
        if !self.is_quadric() || columns.is_empty() {
            return one_by_one(self, row, columns, found);
        }
        let (first, start) = (row.at(columns.start), row.places[columns.start]);
        let ((local, near), noise) =
            (self.beside_middle(&first), tangent_noise(&first, &self.to_world, self.radius));
        // Under a shear the origins do not move squarely across the rays.
        let drift = row.right.dot(row.ray.direction);
        let step = self.to_local.transform_vector3(row.right - drift * row.ray.direction);
        row.inside_planes(&self.caps, columns, |column, place, slab| {
            let ray = Ray::new(local.origin + (place - start) * step, local.direction);
            let parts = quadratic_parts(
                slab,
                near - (place - start) * drift,
                self.quadratic(&ray),
                noise,
                SIDE as u32,
            );
            parts.into_iter().flatten().for_each(|ends| found.push(RowInterval { column, ends }));
        });
    }

    fn support(&self, direction: DVec3) -> f64 {
        let reach = |z| {
            let (centre, [a, b]) = self.ellipse(z, 0.0);
            centre.dot(direction) + DVec2::new(a.dot(direction), b.dot(direction)).length()
        };
        reach(0.0).max(reach(1.0))
    }

    fn facets(&self, Faceting { segments, offsets, .. }: Faceting) -> FaceList {
        let length = self.caps[0].offset + self.caps[1].offset;
        let (low, high) = (-offsets[0] / length, 1.0 + offsets[1] / length);
        let rows = self.rows(segments);
        let (mut list, circle) = (FaceList::default(), circle(segments));
        let rings: Vec<Ring> = (0..=rows)
            .map(|row| self.ellipse(low + (high - low) * row as f64 / rows as f64, offsets[SIDE]))
            .map(|(centre, axes)| Ring::ellipse(&mut list, &circle, centre, axes))
            .collect();
        Ring::tube(&mut list, &rings, |_| SIDE, self.is_quadric());
        list
    }

    fn facet_count(&self, segments: usize) -> usize {
        2 * segments * self.rows(segments)
    }

    fn is_convex(&self) -> bool {
        self.is_quadric()
    }

    fn is_within_planes(&self) -> bool {
        true
    }

    fn least_width(&self) -> f64 {
        (2.0 * self.radius).min(self.caps[0].offset + self.caps[1].offset)
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        let DAffine3 { matrix3: axes, translation: base } = *map * self.to_world;
        Self::new(base, axes.z_axis, [axes.x_axis, axes.y_axis], self.ends).map(boxed)
    }

    fn planes(&self) -> &[Plane] {
        &self.caps
    }

    fn curved(&self) -> Option<&dyn Curved> {
        Some(self)
    }
}

impl Curved for Cone {
    fn height(&self, point: DVec3) -> (f64, DVec3) {
        let (local, growth) = (self.to_local.transform_point3(point), self.ends[1] - self.ends[0]);
        let size = self.section(local.z);
        let (value, gradient) = if self.is_quadric() {
            (local.xy().length() - size.x, local.xy().normalize_or(DVec2::X).extend(-growth.x))
        } else {
            let size = size.max(DVec2::splat(tolerance::CONE_TIP));
            let scaled = local.xy() / size;
            let slope = scaled.normalize_or(DVec2::X) / size;
            (scaled.length() - 1.0, slope.extend(-slope.dot(scaled * growth)))
        };
        let (distance, normal) = first_order(value, self.to_local.matrix3.transpose() * gradient);
        let [a, b] = self.ellipse(local.z, 0.0).1;
        (distance.max(-a.length().min(b.length())), normal)
    }

    fn normal(&self, point: DVec3) -> DVec3 {
        let (local, slope) =
            (self.to_local.transform_point3(point), self.ends[1].x - self.ends[0].x);
        let gradient = local.xy().extend(-slope * (self.ends[0].x + local.z * slope));
        let normal = (self.to_local.matrix3.transpose() * gradient).try_normalize();
        let is_clear = self.is_quadric() && local.xy().length_squared() > tolerance::CONE_TIP;
        normal.filter(|_| is_clear).unwrap_or_else(|| self.height(point).1)
    }

    fn samples(&self) -> Vec<DVec3> {
        self.rims(5).concat()
    }

    fn chord_radius(&self) -> f64 {
        let axes = [0.0, 1.0].into_iter().flat_map(|z| self.ellipse(z, 0.0).1);
        axes.map(DVec3::length).fold(0.0, f64::max)
    }

    fn quadric(&self) -> Option<Quadric> {
        let (size, growth) = (self.ends[0].x, self.ends[1].x - self.ends[0].x);
        let mut local = Quadric::diagonal(DVec3::new(1.0, 1.0, -growth * growth), -size * size);
        local.linear.z = -size * growth;
        self.is_quadric().then(|| local.transformed(&self.to_world))
    }

    fn is_ruled_along(&self, direction: DVec3) -> bool {
        let local = self.to_local.transform_vector3(direction);
        let growth = local.z * (self.ends[1].x - self.ends[0].x);
        self.is_quadric()
            && (local.xy().length() - growth.abs()).abs() * self.radius < tolerance::RAY_PARALLEL
    }

    fn rims(&self, segments: usize) -> Vec<Vec<DVec3>> {
        let rim = |z| {
            let (centre, [a, b]) = self.ellipse(z, 0.0);
            circle(segments).into_iter().map(|at| centre + (at.x * a + at.y * b)).collect()
        };
        vec![rim(0.0), rim(1.0)]
    }
}

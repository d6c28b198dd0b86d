//! Circles and ellipses as rings of points, and the facets between rings.
//!
//! Where a ring starts depends on the circle alone, so one cylinder has the same facets whichever card it is on.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};

use crate::math::tolerance;
use crate::polyhedron::{FaceList, SurfaceId};
use crate::solid::intervals::TIE_BREAK;

/// Two unit vectors that make a right-handed frame with `axis`. The first is the same for the opposite axis.
pub fn perpendicular_axes(axis: DVec3) -> [DVec3; 2] {
    let axis = axis / axis.length();
    // The odd weights keep the choice steady under rounding at every direction that a modeler is likely to use.
    let least =
        (axis.abs() * DVec3::new(1.0, 1.071, 1.137) + DVec3::new(0.0, 0.013, 0.029)).min_position();
    let first = DVec3::AXES[least].cross(axis * axis.dot(TIE_BREAK).signum());
    let first = first / first.length();
    [first, axis.cross(first)]
}

pub fn is_circle(a: DVec3, b: DVec3, fraction: f64) -> bool {
    let size = a.length_squared();
    (size - b.length_squared()).abs() <= 2.0 * fraction * size && a.dot(b).abs() <= fraction * size
}

/// Semi-axes of the same ellipse, which for a circle start where every circle in that plane does.
pub fn standard_axes(a: DVec3, b: DVec3) -> [DVec3; 2] {
    if !is_circle(a, b, tolerance::RIGHT_ANGLE_COSINE) {
        return [a, b];
    }
    let [first, _] = perpendicular_axes(a.cross(b));
    let turn = DVec2::new(first.dot(a), first.dot(b)).normalize();
    [turn.x * a + turn.y * b, turn.x * b - turn.y * a]
}

/// The point `step / steps` of the way round the unit circle, exact at each quarter.
pub fn round(step: usize, steps: usize) -> DVec2 {
    let (quarter, rest) = (4 * step / steps, 4 * step % steps);
    let turned = DVec2::from_angle(TAU * rest as f64 / (4 * steps) as f64);
    (0..quarter).fold(turned, |point, _| point.perp())
}

pub fn circle(segments: usize) -> Vec<DVec2> {
    (0..segments).map(|step| round(step, segments)).collect()
}

/// The chords for a fraction of a circle. They double whenever `segments` does, as measuring needs.
pub fn steps_for(fraction: f64, segments: usize) -> usize {
    const COARSEST: usize = 16;
    let coarse = (fraction * COARSEST as f64 - tolerance::PARALLEL_SINE).ceil().max(1.0);
    (coarse as usize * segments).div_ceil(COARSEST)
}

/// A ring in a list of faces. One that has shrunk to a point has one corner.
#[derive(Clone, Copy)]
pub struct Ring {
    first: u32,
    count: u32,
}

impl Ring {
    pub fn new(list: &mut FaceList, points: impl IntoIterator<Item = DVec3>) -> Self {
        let first = list.points.len() as u32;
        list.points.extend(points);
        Self { first, count: list.points.len() as u32 - first }
    }

    pub fn ellipse(
        list: &mut FaceList,
        circle: &[DVec2],
        centre: DVec3,
        [a, b]: [DVec3; 2],
    ) -> Self {
        let count = if a == DVec3::ZERO && b == DVec3::ZERO { 1 } else { circle.len() };
        Self::new(list, circle[..count].iter().map(|at| centre + (at.x * a + at.y * b)))
    }

    pub fn corner(self, step: u32) -> u32 {
        self.first + step % self.count
    }

    /// Joins this ring to the next, which lies on the side from which both run counter-clockwise.
    pub fn join(self, list: &mut FaceList, next: Self, surface: usize, quads_are_flat: bool) {
        let surface = SurfaceId(surface as u32);
        for step in 0..self.count.max(next.count) {
            let [a, b, c, d] = [
                self.corner(step),
                self.corner(step + 1),
                next.corner(step + 1),
                next.corner(step),
            ];
            if quads_are_flat && a != b && c != d {
                list.push([a, b, c, d], surface);
            } else {
                [[a, b, c], [a, c, d]]
                    .into_iter()
                    .filter(|[a, b, c]| a != b && b != c)
                    .for_each(|triangle| list.push(triangle, surface));
            }
        }
    }

    /// Joins each ring to the next, on the surface that `side` gives for that row, and closes the ends as surfaces 0 and 1.
    pub fn tube(
        list: &mut FaceList,
        rings: &[Self],
        side: impl Fn(usize) -> usize,
        quads_are_flat: bool,
    ) {
        rings[0].cap(list, false, 0);
        rings[rings.len() - 1].cap(list, true, 1);
        for (row, pair) in rings.windows(2).enumerate() {
            pair[0].join(list, pair[1], side(row), quads_are_flat);
        }
    }

    /// Closes the first ring of a row, or the last.
    pub fn cap(self, list: &mut FaceList, is_last: bool, surface: usize) {
        if self.count > 2 {
            let step = |step| if is_last { step } else { self.count - 1 - step };
            list.push((0..self.count).map(|at| self.corner(step(at))), SurfaceId(surface as u32));
        }
    }
}

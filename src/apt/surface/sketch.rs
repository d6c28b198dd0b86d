//! Surfaces as nets of lines, trimmed to a box, for drawing.

use std::f64::consts::{PI, TAU};

use glam::{DAffine3, DVec3};

use super::{AptSurface, Principal};
use crate::math::{Aabb, Plane, Ray};

/// Steps round a circle, and along any other curve.
const STEPS: usize = 96;
/// Of those, every so many has a line of the net.
const SPACING: usize = 8;
/// The most points of one pattern that are drawn.
const MARKS: usize = 2_000;

#[derive(Clone, Debug, Default)]
pub struct Sketch {
    pub lines: Vec<Vec<DVec3>>,
    /// The lines are the sides of a convex polygon.
    pub is_flat: bool,
    /// The lines are crosses at points.
    pub is_marks: bool,
}

impl Sketch {
    /// A small cross at each point.
    pub fn marks(points: &[DVec3], size: f64, within: &Aabb) -> Self {
        let shown = points.iter().filter(|&&point| within.contains(point)).take(MARKS);
        let lines = shown.flat_map(|point| {
            DVec3::AXES.map(|axis| vec![point - size * axis, point + size * axis])
        });
        Self { lines: lines.collect(), is_flat: false, is_marks: true }
    }

    /// With a level, a surface that stands upright is drawn as its one curve at that height.
    pub fn of(surface: &AptSurface, within: &Aabb, level: Option<f64>) -> Self {
        let level = level.filter(|_| surface.runs_along(DVec3::Z));
        let mut net = Net { sketch: Self::default(), within, level };
        let (middle, reach) = (within.centre(), 0.5 * within.diagonal());
        match surface {
            AptSurface::Plane(plane) => {
                let along = plane.normal.cross(DVec3::Z).normalize_or(DVec3::X);
                let centre = plane.project(middle);
                if level.is_some() {
                    net.add([-reach, reach].map(|offset| Some(centre + offset * along)));
                } else {
                    net.add_section(plane);
                    net.sketch.is_flat = true;
                }
            }
            AptSurface::Sphere(sphere) => net.add_round(sphere.centre, DVec3::Z, |fraction, _| {
                Some((sphere.radius * (PI * fraction).sin(), sphere.radius * (PI * fraction).cos()))
            }),
            AptSurface::Cylinder(cylinder) => {
                let (low, high) = span(within, cylinder.centre, cylinder.axis);
                net.add_round(cylinder.centre, cylinder.axis, |fraction, _| {
                    Some((cylinder.radius, low + fraction * (high - low)))
                });
            }
            AptSurface::Cone(cone) => {
                let (low, high) = span(within, cone.apex, cone.axis);
                let height =
                    |fraction: f64| low.max(0.0) + fraction * (high - low.max(0.0)).max(0.0);
                net.add_round(cone.apex, cone.axis, |fraction, _| {
                    Some((height(fraction) * cone.sine() / cone.cosine, height(fraction)))
                });
            }
            AptSurface::Quadric(quadric) => net.add_quadric(quadric),
            AptSurface::Tabulated(curve) => {
                let (outline, axis) = (curve.outline(), curve.axis());
                let (low, high) = span(within, outline[0], axis);
                let at = |point: &DVec3, fraction: f64| {
                    Some(point + (low + fraction * (high - low)) * axis)
                };
                let fractions: &[f64] =
                    if level.is_some() { &[0.5] } else { &[0.0, 0.25, 0.5, 0.75, 1.0] };
                for fraction in fractions {
                    net.add(outline.iter().map(|point| at(point, *fraction)));
                }
                for point in
                    outline.iter().step_by(outline.len().div_ceil(8)).filter(|_| level.is_none())
                {
                    net.add([at(point, 0.0), at(point, 1.0)]);
                }
            }
            AptSurface::Ruled(ruled) => {
                let rulings = ruled.rulings(STEPS);
                let fractions = rulings
                    .iter()
                    .flat_map(|[a, b]| within.clip(&Ray::new(*a, b - a)))
                    .flat_map(<[f64; 2]>::from);
                let (low, high) = fractions.fold((0.0, 1.0), |(low, high), fraction| {
                    (fraction.min(low), fraction.max(high))
                });
                net.add_patch(|u, v| {
                    rulings
                        .get((u * STEPS as f64).round() as usize)
                        .map(|[a, b]| a.lerp(*b, low + v * (high - low)))
                });
            }
        }
        net.sketch
    }

    pub fn transformed(mut self, map: &DAffine3) -> Self {
        self.lines.iter_mut().flatten().for_each(|point| *point = map.transform_point3(*point));
        self
    }

    /// Where to write its name: of several places on it, the one furthest from the names that are written already.
    pub fn anchor(&self, taken: &[DVec3]) -> Option<DVec3> {
        let line = self.lines.first()?;
        let at = |fraction: f64| {
            let place = fraction * (line.len() - 1) as f64;
            line[place as usize].lerp(line[place as usize + 1], place.fract())
        };
        if self.is_marks {
            return Some(at(0.5));
        }
        let room = |point: DVec3| {
            taken.iter().map(|it| it.distance_squared(point)).fold(f64::MAX, f64::min)
        };
        let places =
            [0.02, 0.2, 0.35, 0.5, 0.65, 0.8, 0.98].map(at).map(|point| (room(point), point));
        places.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, point)| point)
    }
}

/// The least and greatest height of a box along an axis, drawn in a little so that lines at those heights survive.
fn span(within: &Aabb, origin: DVec3, axis: DVec3) -> (f64, f64) {
    let (middle, half) =
        (axis.dot(within.centre() - origin), 0.4999 * axis.abs().dot(within.size()));
    (middle - half, middle + half)
}

struct Net<'a> {
    sketch: Sketch,
    within: &'a Aabb,
    level: Option<f64>,
}

impl Net<'_> {
    /// Adds what of a line is inside the box. The line breaks where a point is missing.
    fn add(&mut self, points: impl IntoIterator<Item = Option<DVec3>>) {
        let (mut last, mut joined) = (None, false);
        for point in points {
            let point = point
                .filter(|point| point.is_finite())
                .map(|point| point.with_z(self.level.unwrap_or(point.z)));
            let ray = std::mem::replace(&mut last, point)
                .zip(point)
                .map(|(from, to)| Ray::new(from, to - from));
            let inside = ray
                .and_then(|ray| self.within.clip(&ray))
                .map(|(enter, leave)| (enter.max(0.0), leave.min(1.0)));
            let Some((ray, (enter, leave))) =
                ray.zip(inside).filter(|(ray, it)| it.0 < it.1 && ray.direction != DVec3::ZERO)
            else {
                joined = false;
                continue;
            };
            match self.sketch.lines.last_mut() {
                Some(line) if joined && enter == 0.0 => line.push(ray.at(leave)),
                _ => self.sketch.lines.push(vec![ray.at(enter), ray.at(leave)]),
            }
            joined = leave == 1.0;
        }
    }

    /// Where a plane meets the walls of the box.
    fn add_section(&mut self, plane: &Plane) {
        for axis in DVec3::AXES {
            let (along, aside) =
                (plane.normal.cross(axis).normalize_or_zero(), super::radial(axis, plane.normal).0);
            let (centre, reach) = (plane.project(self.within.centre()), self.within.diagonal());
            for wall in <[f64; 2]>::from(span(self.within, centre, axis)) {
                let point = centre + wall / aside.dot(axis) * aside;
                self.add([-reach, reach].map(|offset| Some(point + offset * along)));
            }
        }
    }

    /// A surface over the unit square. An upright one is the same for every `v`.
    fn add_patch(&mut self, point: impl Fn(f64, f64) -> Option<DVec3>) {
        let fractions = || (0..=STEPS).map(|step| step as f64 / STEPS as f64);
        if self.level.is_some() {
            return self.add(fractions().map(|u| point(u, 0.5)));
        }
        for v in fractions().step_by(2 * SPACING) {
            self.add(fractions().map(|u| point(u, v)));
        }
        for u in fractions().step_by(SPACING) {
            self.add(fractions().step_by(2).map(|v| point(u, v)));
        }
    }

    /// A surface about an axis, given its radius and height by the fraction of the way up and the outward direction.
    fn add_round(
        &mut self,
        centre: DVec3,
        axis: DVec3,
        section: impl Fn(f64, DVec3) -> Option<(f64, f64)>,
    ) {
        let (x, y) = axis.any_orthonormal_pair();
        let outward = |angle: f64| angle.cos() * x + angle.sin() * y;
        // A large circle passes through the box in a small part of its turn.
        let (towards, distance) = super::radial(self.within.centre() - centre, axis);
        let sine = 0.5 * self.within.diagonal() / distance;
        let (middle, sweep) = if sine < 0.9 {
            (towards.dot(y).atan2(towards.dot(x)), 2.0 * sine.asin())
        } else {
            (PI, TAU)
        };
        self.add_patch(|u, v| {
            let outward = outward(middle + (u - 0.5) * sweep);
            section(v, outward).map(|(radius, height)| centre + radius * outward + height * axis)
        });
    }

    fn add_quadric(&mut self, quadric: &Principal) {
        let (equation, within) = (quadric.equation(), self.within);
        let (origin, axis, is_round) = quadric.spine();
        if is_round {
            let (mut low, mut high) = span(within, origin, axis);
            if let [a, b] = equation.meet(&Ray::new(origin, axis)).collect::<Vec<_>>()[..]
                && b > a
            {
                (low, high) = (low.max(a), high.min(b));
            }
            return self.add_round(origin, axis, |fraction, outward| {
                let height = low + (high - low) * (0.5 - 0.4999 * (PI * fraction).cos());
                Some((equation.meet(&Ray::new(origin + height * axis, outward)).last()?, height))
            });
        }
        // Any other kind is one or two sheets over the plane that is perpendicular to the axis.
        let along = quadric.extrusion().unwrap_or_else(|| axis.any_orthonormal_vector());
        let (across, centre) = (axis.cross(along), within.centre());
        let [width, length] =
            [across, along].map(|direction| 2.0 * span(within, centre, direction).1 * direction);
        for sheet in 0..2 {
            self.add_patch(|u, v| {
                let ray = Ray::new(centre + (u - 0.5) * width + (v - 0.5) * length, axis);
                equation.meet(&ray).nth(sheet).map(|hit| ray.at(hit))
            });
        }
    }
}

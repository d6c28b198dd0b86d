//! The superellipsoid: an ellipsoid made squarer or more pointed by two exponents.

use glam::{DAffine3, DVec2, DVec3};
use smallvec::SmallVec;

use super::rings::{Ring, circle, round};
use super::{Curved, Faceting, Shape, boxed, first_order, local_ray, right_handed};
use crate::math::{Quadric, Ray, axis_scales, roots, tolerance};
use crate::polyhedron::FaceList;
use crate::solid::intervals::{Crossing, Intervals};

/// A ray through a concave one is searched in this many steps in each octant.
const CONCAVE_STEPS: usize = 48;

/// In its own frame it is where the `2 / n` norm of z and of the `2 / e` norm of x and y is at most 1.
pub struct Superellipsoid {
    to_world: DAffine3,
    to_local: DAffine3,
    /// The powers of those two norms.
    powers: [f64; 2],
}

/// The norm, and its derivative by each component.
fn norm(vector: DVec2, power: f64) -> (f64, DVec2) {
    // Dividing by the greater component keeps a high power from overflowing.
    let (size, greatest) = (vector.abs(), vector.abs().max_element());
    if greatest == 0.0 {
        return (0.0, DVec2::ZERO);
    }
    let length = greatest * (size / greatest).powf(power).element_sum().powf(power.recip());
    let fractions = (size / length).max(DVec2::splat(tolerance::CONE_TIP));
    (length, fractions.powf(power - 1.0) * vector.signum())
}

impl Superellipsoid {
    /// `n` shapes it from pole to pole and `e` round the equator; 1 is an ellipse. `None` if the frame is flat.
    pub fn new(to_world: DAffine3, n: f64, e: f64) -> Option<Self> {
        let to_world = right_handed(to_world)?;
        Some(Self { to_world, to_local: to_world.inverse(), powers: [2.0 / n, 2.0 / e] })
    }

    /// The factor by which it must grow to reach a local point, and the gradient of that.
    fn gauge(&self, local: DVec3) -> (f64, DVec3) {
        let (across, slope) = norm(local.truncate(), self.powers[1]);
        let (gauge, rates) = norm(DVec2::new(across, local.z), self.powers[0]);
        (gauge, (rates.x * slope).extend(rates.y))
    }

    /// Places along a local ray with at most one crossing of the surface between neighbours.
    fn stations(&self, ray: &Ray, reach: f64) -> SmallVec<[f64; 4]> {
        let slope = |s: f64| self.gauge(ray.at(s)).1.dot(ray.direction);
        if self.is_convex() {
            let ends = [-reach, reach].map(|s| (s, slope(s)));
            let deepest =
                (ends[0].1 < 0.0 && ends[1].1 > 0.0).then(|| roots::bracketed(slope, ends));
            return [-reach].into_iter().chain(deepest).chain([reach]).collect();
        }
        // Its ridges lie in the planes between the octants.
        let ridges = (-ray.origin / ray.direction).to_array().into_iter();
        let mut walls: Vec<f64> =
            ridges.filter(|s| s.abs() < reach).chain([-reach, reach]).collect();
        walls.sort_by(f64::total_cmp);
        let steps = walls.windows(2).flat_map(|pair| {
            (0..CONCAVE_STEPS)
                .map(|step| pair[0] + (pair[1] - pair[0]) * step as f64 / CONCAVE_STEPS as f64)
        });
        steps.chain([reach]).collect()
    }
}

impl Shape for Superellipsoid {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let (local, near) = local_ray(ray, &self.to_local);
        let value = |s: f64| self.gauge(local.at(s)).0 - 1.0;
        // It lies within the cube, whose corners are less than 2 from the centre.
        let stations = self.stations(&local, 2.0 / local.direction.length());
        let values: SmallVec<[_; 4]> = stations.iter().map(|&s| (s, value(s))).collect();
        let crossings: SmallVec<[Crossing; 4]> = (values.windows(2))
            .filter(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0))
            .map(|pair| Crossing {
                t: near + roots::bracketed(value, [pair[0], pair[1]]),
                surface: 0,
            })
            .collect();
        crossings.as_chunks().0.iter().copied().filter(|[enter, leave]| enter.t < leave.t).collect()
    }

    fn support(&self, direction: DVec3) -> f64 {
        // That of a norm's ball is the dual norm. A concave section has the hull of a diamond.
        let dual = |vector: DVec2, power: f64| match power > 1.0 {
            true => norm(vector, power / (power - 1.0)).0,
            false => vector.abs().max_element(),
        };
        let local = self.to_world.matrix3.transpose() * direction;
        let across = dual(local.truncate(), self.powers[1]);
        self.to_world.translation.dot(direction) + dual(DVec2::new(across, local.z), self.powers[0])
    }

    fn facets(&self, Faceting { segments, offsets, .. }: Faceting) -> FaceList {
        let frame = self.to_world.matrix3 * (1.0 + 2.0 * offsets[0] / self.least_width());
        let (mut list, rows) = (FaceList::default(), segments.div_ceil(2));
        let onto = |at: DVec2, power: f64| at / norm(at, power).0;
        let equator: Vec<_> =
            circle(segments).into_iter().map(|at| onto(at, self.powers[1])).collect();
        let rings: Vec<Ring> = (0..=rows)
            .map(|row| {
                let at = onto(round(row, 2 * rows), self.powers[0]);
                let centre = self.to_world.translation - at.x * frame.z_axis;
                Ring::ellipse(
                    &mut list,
                    &equator,
                    centre,
                    [at.y * frame.x_axis, at.y * frame.y_axis],
                )
            })
            .collect();
        Ring::tube(&mut list, &rings, |_| 0, true);
        list
    }

    fn facet_count(&self, segments: usize) -> usize {
        segments * segments / 2
    }

    fn is_convex(&self) -> bool {
        self.powers.iter().all(|&power| power >= 1.0)
    }

    fn least_width(&self) -> f64 {
        let diagonal = self.gauge(DVec3::ONE.normalize()).0;
        2.0 * axis_scales(&self.to_world.matrix3)[0] / diagonal.max(1.0)
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        Self::new(*map * self.to_world, 2.0 / self.powers[0], 2.0 / self.powers[1]).map(boxed)
    }

    fn curved(&self) -> Option<&dyn Curved> {
        Some(self)
    }
}

impl Curved for Superellipsoid {
    fn height(&self, point: DVec3) -> (f64, DVec3) {
        let (gauge, gradient) = self.gauge(self.to_local.transform_point3(point));
        let (distance, normal) =
            first_order(gauge - 1.0, self.to_local.matrix3.transpose() * gradient);
        (distance.max(-axis_scales(&self.to_world.matrix3)[0]), normal)
    }

    fn samples(&self) -> Vec<DVec3> {
        self.facets(Faceting { segments: 5, offsets: &[0.0], window: Default::default() }).points
    }

    fn chord_radius(&self) -> f64 {
        // The squarer it is, the sharper are the shoulders that its facets cut across.
        self.powers[0].max(self.powers[1]).clamp(2.0, 16.0) * axis_scales(&self.to_world.matrix3)[1]
    }

    fn quadric(&self) -> Option<Quadric> {
        None
    }
}

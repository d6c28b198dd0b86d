//! Shotlines: one exact ray through a model.

use std::cmp::Ordering;

use glam::DVec3;
use smallvec::SmallVec;

use super::instance::{PlacedSolid, SolidGeometry};
use super::intervals::{self, Crossing, Interval, Intervals, TIE_BREAK};
use super::shapes::Shape;
use super::{Solid, SolidModel};
use crate::math::{Aabb, LineProbe, Ray, tolerance};

/// Each restart of a far ray gains about fifteen digits, so this many bring it in from the largest number.
const MOST_RESTARTS: usize = 24;

/// One interval of a ray in one solid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hit {
    /// The instance, by its position in the model.
    pub region: usize,
    /// Distances from the ray's origin. The second is infinite if the ray never leaves.
    pub enter: f64,
    pub leave: f64,
    /// Kept apart, since distances from a far origin are too coarse to subtract.
    thickness: f64,
    /// The solid's outward unit normals. There is none where the ray starts inside, or never leaves.
    pub normal_in: Option<DVec3>,
    pub normal_out: Option<DVec3>,
    /// The ray only runs along a face of the solid, and does not pass through it.
    pub grazes: bool,
}

impl Hit {
    /// The obliquity as a table shows it, or a word for why there is none.
    pub fn obliquity_text(&self, direction: DVec3) -> String {
        let angle =
            self.obliquity(direction).map_or("inside".into(), |degrees| format!("{degrees:.1}°"));
        if self.grazes { "grazes".into() } else { angle }
    }

    pub fn thickness(&self) -> f64 {
        self.thickness
    }

    /// The angle in degrees between the ray and the normal where it enters.
    pub fn obliquity(&self, direction: DVec3) -> Option<f64> {
        self.normal_in.map(|normal| {
            normal.cross(direction).length().atan2(normal.dot(direction).abs()).to_degrees()
        })
    }
}

/// A thickness or depth for a table: to so many decimals, or to two digits if those would hide it.
pub fn length_text(length: f64, decimals: usize) -> String {
    if length > 0.0 && length < 0.1f64.powi(decimals as i32) {
        format!("{length:.1e}")
    } else {
        format!("{length:.decimals$}")
    }
}

impl SolidModel {
    /// Every instance that a ray passes through, each taken alone, in order of entry.
    pub fn shoot(&self, origin: DVec3, direction: DVec3) -> Vec<Hit> {
        let Some(unit) = (direction / direction.abs().max_element()).try_normalize() else {
            return Vec::new();
        };
        let (ray, skipped) = restarted_near(Ray::new(origin, unit), direction, self.bounds());
        let (probe, may_graze) = (LineProbe::new(&ray), is_aligned(ray.direction));
        let mut found = SmallVec::<[Found; 24]>::new();
        self.lines().along(&ray, |region| {
            let instance = &self.instances[region];
            match instance.solid.region() {
                // Nearly always the ray serves as it is.
                Some(solid)
                    if !may_graze && instance.maps().is_none() && !is_far(&ray, &solid.bounds) =>
                {
                    for &ends in
                        solid.intervals_by(&ray, &probe).iter().filter(|ends| ends[1].t > -skipped)
                    {
                        let enter = if ends[0].t > -skipped { ends[0].t } else { -skipped };
                        found.push(Found { enter, region, ends, is_local: false, grazes: false });
                    }
                }
                _ => {
                    let local = LocalRay::new(instance, ray, skipped);
                    let (through, along) = through_and_along(&instance.solid, &local.ray);
                    for (intervals, grazes) in [(through, false), (along, true)] {
                        for &ends in intervals.iter().filter(|ends| ends[1].t > local.start) {
                            let enter = if ends[0].t > local.start {
                                local.distance(ends[0].t)
                            } else {
                                -skipped
                            };
                            found.push(Found { enter, region, ends, is_local: true, grazes });
                        }
                    }
                }
            }
        });
        let mut order: SmallVec<[&Found; 24]> = found.iter().collect();
        order.sort_by(|a, b| {
            a.enter.partial_cmp(&b.enter).unwrap_or(Ordering::Equal).then(a.region.cmp(&b.region))
        });
        let hit = |&&Found { enter, region, ends, is_local, grazes }: &&Found| {
            let instance = &self.instances[region];
            let local = match is_local {
                true => LocalRay::new(instance, ray, skipped),
                false => LocalRay { ray, speed: 1.0, moved: 0.0, start: -skipped },
            };
            let [normal_in, normal_out] =
                [local.normal(instance, ends[0]), local.normal(instance, ends[1])];
            let (leave, thickness) =
                (local.distance(ends[1].t), (ends[1].t - ends[0].t.max(local.start)) / local.speed);
            Hit {
                region,
                enter: enter + skipped,
                leave: leave + skipped,
                thickness,
                normal_in,
                normal_out,
                grazes,
            }
        };
        order.iter().map(hit).collect()
    }
}

/// An interval that is to be a [`Hit`], small enough to sort.
struct Found {
    enter: f64,
    region: usize,
    ends: Interval,
    /// Whether those are along the instance's [`LocalRay`].
    is_local: bool,
    grazes: bool,
}

/// A ray in an instance's coordinates, started beside it.
struct LocalRay {
    ray: Ray,
    /// How far it goes for each unit in the world, how far its start was moved, and where the user's ray starts.
    speed: f64,
    moved: f64,
    start: f64,
}

impl LocalRay {
    fn new(instance: &PlacedSolid, ray: Ray, skipped: f64) -> Self {
        let (local, speed) = instance.local_ray(&ray);
        let (ray, moved) = restarted_near(local, local.direction, instance.solid.bounds());
        Self { ray, speed, moved, start: -(skipped * speed + moved) }
    }

    /// Along the ray that it was made from.
    fn distance(&self, t: f64) -> f64 {
        (t + self.moved) / self.speed
    }

    #[inline]
    fn normal(&self, instance: &PlacedSolid, at: Crossing) -> Option<DVec3> {
        let is_met = (self.start..f64::INFINITY).contains(&at.t);
        let normal = is_met.then(|| instance.solid.normal(at.surface, self.ray.at(at.t)))??;
        Some(instance.world_normal(normal) + 0.0)
    }
}

/// A ray that is neither perpendicular to an axis nor halfway between two lies in a face only by accident.
fn is_aligned(direction: DVec3) -> bool {
    let DVec3 { x, y, z } = direction.abs();
    [x, y, z, x - y, y - z, z - x].iter().any(|value| value.abs() < tolerance::RAY_PARALLEL)
}

#[inline]
fn is_far(ray: &Ray, bounds: &Aabb) -> bool {
    let ahead = (bounds.centre() - ray.origin).dot(ray.direction).abs();
    ahead.is_finite() && ahead > tolerance::FAR_RAY_ORIGIN * (bounds.max - bounds.min).max_element()
}

/// The same line from a start beside a box if the ray's own is far away, and the distance between the two starts.
/// `direction` is the ray's before it was rounded to unit length, which from far away would move the line.
fn restarted_near(mut ray: Ray, direction: DVec3, bounds: Aabb) -> (Ray, f64) {
    let mut skipped = 0.0;
    for _ in 0..MOST_RESTARTS {
        if !is_far(&ray, &bounds) {
            break;
        }
        let ahead = (bounds.centre() - ray.origin).dot(ray.direction);
        // Neither dividing by a power of two nor the product in a fused multiply-add rounds.
        let greatest = direction.abs().max_element().max(f64::MIN_POSITIVE);
        let step = direction / f64::from_bits(greatest.to_bits() & f64::INFINITY.to_bits());
        let steps = ahead / step.length();
        ray.origin =
            DVec3::from_array([0, 1, 2].map(|axis| step[axis].mul_add(steps, ray.origin[axis])));
        skipped += ahead;
    }
    (ray, skipped)
}

/// The intervals where a ray passes through a solid, and those where it only lies in the solid's surface.
fn through_and_along(solid: &Solid, ray: &Ray) -> (Intervals, Intervals) {
    if !is_aligned(ray.direction) {
        return (solid.intervals(ray), Intervals::new());
    }
    let size = if solid.is_unbounded() { 1.0 } else { solid.bounds().diagonal() };
    let coordinates = ray.origin.abs().max_element() + size;
    let epsilon = tolerance::RAY_IN_FACE * coordinates;
    let (in_plane, in_ruling) = match &solid.0 {
        SolidGeometry::Region(region) => (
            region.terms.iter().any(|term| term.body.has_plane_along(ray, epsilon)),
            region.terms.iter().any(|term| term.body.has_ruling_along(ray, epsilon)),
        ),
        SolidGeometry::Mesh(mesh) => (mesh.triangles().has_plane_along(ray, epsilon), false),
    };
    if !in_plane && !in_ruling {
        return (solid.intervals(ray), Intervals::new());
    }

    // The ray passes through only where the rays on all four sides of it do.
    let sidestep = tolerance::RAY_SIDESTEP * coordinates;
    let aside = sidestep * TIE_BREAK.reject_from_normalized(ray.direction).normalize();
    let across = ray.direction.cross(aside);
    let beside = [aside, -aside, across, -across]
        .map(|step| solid.intervals(&Ray::new(ray.origin + step, ray.direction)));
    let in_all =
        beside[1..].iter().fold(beside[0].clone(), |all, next| intervals::intersection(&all, next));
    let mut along: Intervals =
        beside.iter().flat_map(|side| intervals::difference(side, &in_all)).collect();
    intervals::unite(&mut along, tolerance::SIDESTEP_SLOPE * sidestep);
    // Beside a point of tangency, a ray cuts a chord of up to this length.
    let chord = (8.0 * size * sidestep).sqrt();
    along.retain(|[enter, leave]| leave.t - enter.t > chord);
    // Planes break the tie for a ray that lies in them, so its own distances serve. Curved surfaces do not.
    let exact = if in_ruling { beside[0].clone() } else { solid.intervals(ray) };
    let mut through = intervals::difference(&exact, &along);
    through.retain(|interval| !intervals::intersection(&[*interval], &in_all).is_empty());
    (through, along)
}

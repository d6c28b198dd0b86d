//! Shotlines: one exact ray through a model.

use glam::DVec3;

use super::instance::SolidGeometry;
use super::intervals::{self, Crossing, Intervals, TIE_BREAK};
use super::shapes::Shape;
use super::{Solid, SolidModel};
use crate::math::{Aabb, Ray, tolerance};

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
        let mut hits = Vec::new();
        let is_met = |bounds: &Aabb| bounds.clip(&ray).is_some_and(|(_, leave)| leave >= -skipped);
        self.tree().search(is_met, |index| {
            let instance = &self.instances[index];
            let (local, speed) = instance.local_ray(&ray);
            let (local, more) = restarted_near(local, local.direction, instance.solid.bounds());
            let start = -(skipped * speed + more);
            let normal = |at: Crossing| {
                let is_met = (start..f64::INFINITY).contains(&at.t);
                let normal =
                    is_met.then(|| instance.solid.normal(at.surface, local.at(at.t)))??;
                Some(instance.world_normal(normal) + 0.0)
            };
            let (through, along) = through_and_along(&instance.solid, &local);
            for (intervals, grazes) in [(through, false), (along, true)] {
                let ahead = intervals.into_iter().filter(|[_, leave]| leave.t > start);
                hits.extend(ahead.map(|[enter, leave]| Hit {
                    region: index,
                    enter: if enter.t > start { (enter.t + more) / speed } else { -skipped },
                    leave: (leave.t + more) / speed,
                    thickness: (leave.t - enter.t.max(start)) / speed,
                    normal_in: normal(enter),
                    normal_out: normal(leave),
                    grazes,
                }));
            }
        });
        hits.sort_by(|a, b| a.enter.total_cmp(&b.enter).then(a.region.cmp(&b.region)));
        for hit in &mut hits {
            (hit.enter, hit.leave) = (hit.enter + skipped, hit.leave + skipped);
        }
        hits
    }
}

/// The same line from a start beside a box if the ray's own is far away, and the distance between the two starts.
/// `direction` is the ray's before it was rounded to unit length, which from far away would move the line.
fn restarted_near(mut ray: Ray, direction: DVec3, bounds: Aabb) -> (Ray, f64) {
    let (mut skipped, far) = (0.0, tolerance::FAR_RAY_ORIGIN * bounds.size().max_element());
    for _ in 0..MOST_RESTARTS {
        let ahead = (bounds.centre() - ray.origin).dot(ray.direction);
        if !ahead.is_finite() || ahead.abs() <= far {
            break;
        }
        // Neither dividing by a power of two nor the product in a fused multiply-add rounds.
        let step = direction / direction.abs().max_element().log2().floor().exp2();
        let steps = ahead / step.length();
        ray.origin =
            DVec3::from_array([0, 1, 2].map(|axis| step[axis].mul_add(steps, ray.origin[axis])));
        skipped += ahead;
    }
    (ray, skipped)
}

/// The intervals where a ray passes through a solid, and those where it only lies in the solid's surface.
fn through_and_along(solid: &Solid, ray: &Ray) -> (Intervals, Intervals) {
    // A ray that is neither perpendicular to an axis nor halfway between two lies in a face only by accident.
    let DVec3 { x, y, z } = ray.direction.abs();
    if [x, y, z, x - y, y - z, z - x].iter().all(|value| value.abs() >= tolerance::RAY_PARALLEL) {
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

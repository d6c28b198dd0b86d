//! FASTGEN's plates and rods, as BRL-CAD keeps them. They are rules for what a ray finds, and not quite sets of points.
//!
//! Rays follow the rule. All else is asked of a solid that has the volume that rays find, averaged over all directions.
//! A wall that counts the same along any ray, whatever its slant, has half the volume of one that is truly so thick.

use glam::{DAffine3, DVec3};

use super::{Curved, Faceting, MeshShape, Shape, boxed, local_ray};
use crate::math::{Plane, Ray, tolerance};
use crate::polyhedron::FaceList;
use crate::solid::intervals::{Crossing, Intervals, unite};

/// What a ray finds at one triangle of a sheet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plate {
    pub thickness: f64,
    /// Whether all of it lies behind the triangle along the ray. Otherwise the triangle is in its middle.
    pub is_appended: bool,
}

enum RayRule {
    /// Triangle `i` of the sheet has surfaces `2 i` in front and `2 i + 1` behind.
    Plates { sheet: MeshShape, plates: Vec<Plate>, has_cosine: bool },
    /// The frame is rigid in the rod's own coordinates, where it runs along z from 0. A wall of 0 means a solid rod.
    Rod { to_local: DAffine3, length: f64, radius: f64, wall: f64 },
}

/// A rule for rays, and the solid that stands for it.
pub struct Fastgen {
    rule: RayRule,
    solid: Box<dyn Shape>,
}

impl Fastgen {
    /// `slabs` must begin with the front and back of each triangle of the sheet.
    pub fn plates(
        sheet: MeshShape,
        plates: Vec<Plate>,
        has_cosine: bool,
        slabs: MeshShape,
    ) -> Self {
        Self { rule: RayRule::Plates { sheet, plates, has_cosine }, solid: boxed(slabs) }
    }

    /// The first curved surface of `solid` must be the rod's outside.
    pub fn rod(
        to_world: DAffine3,
        [length, radius, wall]: [f64; 3],
        solid: Box<dyn Shape>,
    ) -> Self {
        Self { rule: RayRule::Rod { to_local: to_world.inverse(), length, radius, wall }, solid }
    }
}

fn through_plates(sheet: &MeshShape, plates: &[Plate], has_cosine: bool, ray: &Ray) -> Intervals {
    let through = |(Crossing { t, surface }, _): (Crossing, i32)| {
        let (plate, cosine) =
            (plates[surface as usize], sheet.planes()[surface as usize].normal.dot(ray.direction));
        let length = if has_cosine { plate.thickness / cosine.abs() } else { plate.thickness };
        let (enter, is_behind) =
            (t - if plate.is_appended { 0.0 } else { 0.5 * length }, cosine > 0.0);
        length.is_finite().then_some([
            Crossing { t: enter, surface: 2 * surface + u32::from(is_behind) },
            Crossing { t: enter + length, surface: 2 * surface + u32::from(!is_behind) },
        ])
    };
    sheet.crossings(ray).into_iter().filter_map(through).collect()
}

/// Where a local ray enters and leaves a rod. It must come nearest the axis between the ends, and not run along it.
fn through_rod(ray: &Ray, length: f64, radius: f64) -> Option<[f64; 2]> {
    let (origin, across, speed) =
        (ray.origin.truncate(), ray.direction.truncate(), ray.direction.length());
    if 1.0 - ray.direction.z.abs() / speed < tolerance::ROD_END_ON {
        return None;
    }
    let nearest = -origin.dot(across) / across.length_squared();
    let spare = radius * radius - (origin + nearest * across).length_squared();
    if spare <= 0.0 || !(0.0..=length).contains(&ray.at(nearest).z) {
        return None;
    }
    let half = spare.sqrt() / across.length();
    let [a, b] =
        [0.0, length].map(|z| (z * DVec3::Z - ray.origin).dot(ray.direction) / (speed * speed));
    Some([
        (nearest - half).max(a.min(b) - radius / speed),
        (nearest + half).min(a.max(b) + radius / speed),
    ])
}

impl Shape for Fastgen {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let mut intervals = match &self.rule {
            RayRule::Plates { sheet, plates, has_cosine } => {
                through_plates(sheet, plates, *has_cosine, ray)
            }
            &RayRule::Rod { to_local, length, radius, wall } => {
                let (local, near) = local_ray(ray, &to_local);
                let Some([enter, leave]) = through_rod(&local, length, radius) else {
                    return Intervals::new();
                };
                let (outside, depth) =
                    (self.planes().len() as u32, wall / local.direction.length());
                let inside = outside + u32::from(self.curve(1).is_some());
                let at = |s: f64, surface: u32| Crossing { t: near + s, surface };
                match wall > 0.0 {
                    true => Intervals::from_slice(&[
                        [at(enter, outside), at(enter + depth, inside)],
                        [at(leave - depth, inside), at(leave, outside)],
                    ]),
                    false => Intervals::from_slice(&[[at(enter, outside), at(leave, outside)]]),
                }
            }
        };
        unite(&mut intervals, 0.0);
        intervals
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        let rule = match &self.rule {
            RayRule::Plates { sheet, plates, has_cosine } => {
                let for_normals = map.matrix3.inverse().transpose();
                let mapped = |(plate, plane): (&Plate, &Plane)| Plate {
                    thickness: plate.thickness / (for_normals * plane.normal).length(),
                    ..*plate
                };
                let plates = plates.iter().zip(sheet.planes()).map(mapped).collect();
                RayRule::Plates { sheet: sheet.mapped(map), plates, has_cosine: *has_cosine }
            }
            &RayRule::Rod { to_local, length, radius, wall } => {
                RayRule::Rod { to_local: to_local * map.inverse(), length, radius, wall }
            }
        };
        Some(boxed(Self { rule, solid: self.solid.transformed(map)? }))
    }

    fn ignores_slant(&self) -> bool {
        match self.rule {
            RayRule::Plates { has_cosine, .. } => !has_cosine,
            RayRule::Rod { wall, .. } => wall > 0.0,
        }
    }

    fn has_plane_along(&self, _ray: &Ray, _epsilon: f64) -> bool {
        false
    }

    fn support(&self, direction: DVec3) -> f64 {
        self.solid.support(direction)
    }

    fn facets(&self, faceting: Faceting) -> FaceList {
        self.solid.facets(faceting)
    }

    fn facet_count(&self, segments: usize) -> usize {
        self.solid.facet_count(segments)
    }

    fn is_convex(&self) -> bool {
        self.solid.is_convex()
    }

    fn least_width(&self) -> f64 {
        self.solid.least_width()
    }

    fn planes(&self) -> &[Plane] {
        self.solid.planes()
    }

    fn curved(&self) -> Option<&dyn Curved> {
        self.solid.curved()
    }

    fn curve(&self, index: usize) -> Option<&dyn Curved> {
        self.solid.curve(index)
    }

    fn is_one_face(&self, a: usize, b: usize) -> bool {
        self.solid.is_one_face(a, b)
    }

    fn distance(&self, point: DVec3) -> (f64, DVec3) {
        self.solid.distance(point)
    }
}

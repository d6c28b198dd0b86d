//! A round rod along a smooth path of straights and bends: the outside of a pipe, or its bore.
//!
//! It is one shape, and not a union of cones and tori, so that its facets need no mesh boolean and have no seams.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec2, DVec3};

use super::rings::{Ring, circle, perpendicular_axes, steps_for};
use super::{Cone, Curved, Faceting, Shape, Torus, boxed, exact_plane};
use crate::math::{Aabb, Plane, Ray, axis_scales, tolerance};
use crate::polyhedron::FaceList;
use crate::solid::intervals::{Intervals, inside_planes, intersection, unite};
use crate::solid::region::for_rays;

/// The two ends are surfaces 0 and 1, and each section's side comes after them.
const FIRST_SIDE: usize = 2;

/// A straight's cone runs this fraction of its length past each joint, so that only the joint's plane ends it.
const OVERRUN: f64 = 0.01;

/// A place on a tube's path.
#[derive(Clone, Copy)]
pub struct PathStation {
    pub centre: DVec3,
    /// Of unit length, along the path.
    pub tangent: DVec3,
    pub radius: f64,
}

/// A straight or a bend of a path.
#[derive(Clone, Copy)]
pub struct PathSection {
    pub ends: [PathStation; 2],
    /// The centre of a bend, which turns through less than half a circle.
    pub pivot: Option<DVec3>,
}

impl PathSection {
    /// A bend's unit axis, and the angle that it turns through.
    fn turn(&self) -> (DVec3, f64) {
        let [from, to] = self.ends.map(|end| end.tangent);
        let axis = from.cross(to);
        (axis.normalize_or_zero(), axis.length().atan2(from.dot(to)))
    }

    /// The whole cone or torus that its side lies on.
    pub fn whole(&self) -> Option<Box<dyn Shape>> {
        let [from, to] = self.ends;
        if let Some(pivot) = self.pivot {
            let tube = DVec2::AXES.map(|axis| from.radius * axis);
            return Some(boxed(Torus::new(
                pivot,
                self.turn().0,
                pivot.distance(from.centre),
                tube,
            )));
        }
        let (along, growth) = (to.centre - from.centre, to.radius - from.radius);
        let before = if from.radius > OVERRUN * growth { OVERRUN } else { 0.0 };
        let after = if to.radius > -OVERRUN * growth { OVERRUN } else { 0.0 };
        let ends = [from.radius - before * growth, to.radius + after * growth];
        let widest = ends[0].max(ends[1]);
        let axes = perpendicular_axes(along).map(|axis| widest * axis);
        let ends = ends.map(|radius| DVec2::splat(radius / widest));
        Cone::new(from.centre - before * along, (1.0 + before + after) * along, axes, ends)
            .map(boxed)
    }

    /// The planes that end it, facing outward.
    pub fn end_planes(&self) -> Option<[Plane; 2]> {
        let [from, to] = self.ends;
        Some([exact_plane(from.centre, -from.tangent)?, exact_plane(to.centre, to.tangent)?])
    }

    fn support(&self, direction: DVec3) -> f64 {
        let disc = |PathStation { centre, tangent, radius }| {
            DVec3::dot(centre, direction) + radius * direction.cross(tangent).length()
        };
        let [from, to] = self.ends;
        let at_ends = disc(from).max(disc(to));
        let is_within = from.tangent.dot(direction) > 0.0 && to.tangent.dot(direction) < 0.0;
        self.pivot.filter(|_| is_within).map_or(at_ends, |pivot| {
            let across = direction.cross(self.turn().0).length();
            pivot.dot(direction)
                + pivot.distance(from.centre) * across
                + from.radius * direction.length()
        })
    }

    fn rows(&self, segments: usize) -> usize {
        self.pivot.map_or(1, |_| steps_for(self.turn().1 / TAU, segments))
    }
}

/// A section where it stands in the world.
struct PlacedSection {
    whole: Box<dyn Shape>,
    ends: [Plane; 2],
    bounds: Aabb,
}

/// Sections that each start where, and as, the one before ends.
pub struct Tube {
    path: Vec<PathSection>,
    to_world: DAffine3,
    sections: Vec<PlacedSection>,
    caps: [Plane; 2],
}

impl Tube {
    /// Each bend must be wider than the tube. `None` if a section has no volume.
    pub fn new(path: Vec<PathSection>, to_world: DAffine3) -> Option<Self> {
        let place = |section: &PathSection| {
            let reach = |sign: f64| {
                let along = |axis: usize| section.support(sign * to_world.matrix3.row(axis));
                to_world.translation + sign * DVec3::from_array([0, 1, 2].map(along))
            };
            Some(PlacedSection {
                whole: section.whole()?.transformed(&to_world)?,
                ends: section.end_planes()?.map(|plane| plane.transformed(&to_world)),
                bounds: for_rays(Aabb::new(reach(-1.0), reach(1.0))),
            })
        };
        let mut sections = path.iter().map(place).collect::<Option<Vec<_>>>()?;
        // With the very same plane on both sides, a ray finds no crack at a joint.
        (1..sections.len())
            .for_each(|at| sections[at].ends[0] = sections[at - 1].ends[1].flipped());
        let caps = [sections.first()?.ends[0], sections.last()?.ends[1]];
        Some(Self { path, to_world, sections, caps })
    }
}

impl Shape for Tube {
    fn intervals(&self, ray: &Ray) -> Intervals {
        let mut all = Intervals::new();
        for (index, section) in self.sections.iter().enumerate() {
            let between = section.bounds.clip(ray).and_then(|_| inside_planes(&section.ends, ray));
            let Some(mut between) = between else { continue };
            let (side, mut inside) = ((FIRST_SIDE + index) as u32, section.whole.intervals(ray));
            inside.iter_mut().flatten().for_each(|crossing| crossing.surface = side);
            let is_cap = [index == 0, index + 1 == self.sections.len()];
            for crossing in between.iter_mut().filter(|crossing| !is_cap[crossing.surface as usize])
            {
                crossing.surface = side;
            }
            all.extend(intersection(&[between], &inside));
        }
        unite(&mut all, 0.0);
        all
    }

    fn support(&self, direction: DVec3) -> f64 {
        let local = self.to_world.matrix3.transpose() * direction;
        let reaches = self.path.iter().map(|section| section.support(local));
        self.to_world.translation.dot(direction) + reaches.fold(f64::NEG_INFINITY, f64::max)
    }

    fn facets(&self, Faceting { segments, offsets, .. }: Faceting) -> FaceList {
        let scale = axis_scales(&self.to_world.matrix3)[0];
        let (mut list, mut circle) = (FaceList::default(), circle(segments));
        if self.to_world.matrix3.determinant() < 0.0 {
            circle[1..].reverse();
        }
        let first = self.path[0].ends[0];
        let (mut axes, mut rings, mut sides) =
            (perpendicular_axes(first.tangent), Vec::new(), Vec::new());
        let mut ring = |centre: DVec3, axes: [DVec3; 2], radius: f64, offset: f64| {
            let radius = if radius > 0.0 { (radius + offset / scale).max(0.0) } else { 0.0 };
            let axes = axes.map(|axis| self.to_world.transform_vector3(radius * axis));
            rings.push(Ring::ellipse(
                &mut list,
                &circle,
                self.to_world.transform_point3(centre),
                axes,
            ));
        };
        ring(
            first.centre - offsets[0] / scale * first.tangent,
            axes,
            first.radius,
            offsets[FIRST_SIDE],
        );
        for (section, side) in self.path.iter().zip(FIRST_SIDE..) {
            let ([from, to], rows, (axis, angle)) =
                (section.ends, section.rows(segments), section.turn());
            if let Some(pivot) = section.pivot {
                let turn =
                    |row: usize| DQuat::from_axis_angle(axis, angle * row as f64 / rows as f64);
                for turn in (1..rows).map(turn) {
                    let centre = pivot + turn * (from.centre - pivot);
                    ring(centre, axes.map(|axis| turn * axis), from.radius, offsets[side]);
                }
                axes = axes.map(|axis| turn(rows) * axis);
            }
            // A joint's ring goes as far as the more demanding of its two sections asks.
            let next = offsets.get(side + 1).copied();
            let offset =
                next.filter(|next| next.abs() > offsets[side].abs()).unwrap_or(offsets[side]);
            let beyond = if next.is_none() { offsets[1] / scale } else { 0.0 };
            ring(to.centre + beyond * to.tangent, axes, to.radius, offset);
            sides.extend(std::iter::repeat_n(side, rows));
        }
        Ring::tube(&mut list, &rings, |row| sides[row], true);
        list
    }

    fn facet_count(&self, segments: usize) -> usize {
        segments * self.path.iter().map(|section| section.rows(segments)).sum::<usize>()
    }

    fn is_convex(&self) -> bool {
        false
    }

    fn least_width(&self) -> f64 {
        let radii =
            self.path.iter().map(|section| section.ends[0].radius.max(section.ends[1].radius));
        2.0 * axis_scales(&self.to_world.matrix3)[0] * radii.fold(f64::INFINITY, f64::min)
    }

    fn transformed(&self, map: &DAffine3) -> Option<Box<dyn Shape>> {
        Self::new(self.path.clone(), *map * self.to_world).map(boxed)
    }

    fn planes(&self) -> &[Plane] {
        &self.caps
    }

    fn curved(&self) -> Option<&dyn Curved> {
        self.curve(0)
    }

    fn curve(&self, index: usize) -> Option<&dyn Curved> {
        self.sections.get(index)?.whole.curved()
    }

    fn distance(&self, point: DVec3) -> (f64, DVec3) {
        let mut least = (f64::INFINITY, DVec3::Z);
        for (index, section) in self.sections.iter().enumerate() {
            let apart = section.bounds.distance_squared(point).sqrt();
            let Some(curved) = section.whole.curved().filter(|_| apart <= least.0.max(0.0)) else {
                continue;
            };
            // A joint is no boundary for a point that is within its section.
            let is_cap = [index == 0, index + 1 == self.sections.len()];
            let slack = tolerance::RELATIVE_LENGTH * section.bounds.diagonal();
            let ends = section.ends.iter().map(|plane| (plane.distance(point), plane.normal));
            let ends = ends.zip(is_cap).filter(|(end, is_cap)| *is_cap || end.0 > slack);
            let most = ends.fold(
                curved.height(point),
                |most, (end, _)| if end.0 > most.0 { end } else { most },
            );
            least = if most.0 < least.0 { most } else { least };
        }
        least
    }
}

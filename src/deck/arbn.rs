//! The ARBN: a convex body whose planes are given by three points, by an equation, or by two angles and a point.

use std::ops::Range;

use glam::DVec3;

use super::geometry::BodyFault;
use super::{BodyParameters, Primitive};
use crate::math::{Aabb, Plane, tolerance};
use crate::solid::shapes::Polytope;
use crate::solid::view_direction;

impl BodyParameters {
    pub(super) fn arbn(&self) -> Result<Polytope, BodyFault> {
        let planes = Some(self.arbn_planes()?).filter(|planes| !planes.is_empty());
        planes.and_then(Polytope::from_planes).ok_or_else(|| {
            let help = "check that each normal points outward";
            BodyFault::new("has nothing inside all its planes", help, 0..0)
        })
    }

    /// Where the values are of the planes by points, by equation and by angles.
    pub(super) fn arbn_sections(&self) -> [Range<usize>; 3] {
        let Primitive::Arbn { by_points, by_equation, .. } = self.primitive() else {
            return Default::default();
        };
        let equations = self.points_end() + 3 * by_points;
        let angles = equations + 4 * by_equation;
        [self.points_end()..equations, equations..angles, angles..self.values.len()]
    }

    /// The ARBN of some equations, `normal · p = distance`, and of a point inside them if there is one.
    pub fn from_equations(inside: Option<DVec3>, equations: &[[f64; 4]]) -> Self {
        let (point_count, by_equation) = (inside.iter().len(), equations.len());
        let head = Primitive::Arbn { point_count, by_points: 0, by_equation, by_angles: 0 };
        let mut arbn = Self::from(head).with_points(inside);
        arbn.values.extend(equations.as_flattened());
        arbn
    }

    /// The mean of the points, which is inside. It lies on y = 0 if a plane goes through a mirrored point.
    pub(super) fn arbn_middle(&self) -> DVec3 {
        let points = self.points();
        let mean = points.iter().sum::<DVec3>() / points.len().max(1) as f64;
        let [triples, ..] = self.arbn_sections();
        if self.values[triples].iter().any(|&number| number < 0.0) {
            mean.with_y(0.0)
        } else {
            mean
        }
    }

    /// The planes, with their normals outward.
    pub(super) fn arbn_planes(&self) -> Result<Vec<Plane>, BodyFault> {
        let points = self.points();
        // A negative number stands for the point's mirror image in y.
        let point = |index: usize| {
            let number = self.values[index];
            let found = points
                .get((number.abs() as usize).wrapping_sub(1))
                .filter(|_| number.fract() == 0.0);
            found.map(|&point| point * DVec3::new(1.0, number.signum(), 1.0)).ok_or_else(|| {
                let help = "points are numbered from 1, in the order of their cards";
                BodyFault::new(format!("has no point {number}"), help, index..index + 1)
            })
        };
        let [triples, equations, angles] = self.arbn_sections();
        let mut found = Vec::new();
        for at in triples.step_by(3) {
            found.push((Plane::through(point(at)?, point(at + 1)?, point(at + 2)?), at..at + 3));
        }
        for (at, &[x, y, z, distance]) in
            equations.clone().step_by(4).zip(self.values[equations].as_chunks().0)
        {
            let normal = DVec3::new(x, y, z);
            found.push((
                Plane::new(normal * distance / normal.length_squared(), normal),
                at..at + 4,
            ));
        }
        for (at, &[azimuth, elevation, _]) in
            angles.clone().step_by(3).zip(self.values[angles].as_chunks().0)
        {
            let normal = view_direction(azimuth, elevation);
            found.push((Plane::new(point(at + 2)?, normal), at..at + 3));
        }

        // With no points, the normals are taken as given.
        let middle = self.arbn_middle();
        let slack = tolerance::ON_BODY_FACE * Aabb::from_points(points.iter().copied()).diagonal();
        let is_inward = |plane: &Plane| !points.is_empty() && plane.distance(middle) > slack;
        let outward = |(plane, values): (Option<Plane>, _)| {
            let help = "its points must not lie on one line";
            let plane = plane
                .ok_or_else(|| BodyFault::new("has a plane with no direction", help, values))?;
            Ok(if is_inward(&plane) { plane.flipped() } else { plane })
        };
        found.into_iter().map(outward).collect()
    }
}

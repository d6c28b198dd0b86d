//! The ARBN: a convex body whose planes are given by three points, by an equation, or by two angles and a point.

use glam::DVec3;

use super::Form;
use super::geometry::Fault;
use crate::math::{Aabb, Plane, tolerance};
use crate::solid::shapes::Polytope;
use crate::solid::view_direction;

impl Form {
    pub(super) fn arbn(&self) -> Result<Polytope, Fault> {
        let planes = Some(self.arbn_planes()?).filter(|planes| !planes.is_empty());
        planes.and_then(Polytope::from_planes).ok_or_else(|| {
            let help = "check that each normal points outward";
            Fault::new("has nothing inside all its planes", help, 0..0)
        })
    }

    /// The mean of the points, which is inside. It lies on y = 0 if a plane goes through a mirrored point.
    pub(super) fn arbn_middle(&self) -> DVec3 {
        let points = self.points();
        let mean = points.iter().sum::<DVec3>() / points.len().max(1) as f64;
        let triples = &self.values[4 + 3 * points.len()..][..3 * self.count(1)];
        if triples.iter().any(|&number| number < 0.0) { mean.with_y(0.0) } else { mean }
    }

    /// The planes, with their normals outward.
    pub(super) fn arbn_planes(&self) -> Result<Vec<Plane>, Fault> {
        let points = self.points();
        // A negative number stands for the point's mirror image in y.
        let point = |index: usize| {
            let number = self.values[index];
            let found = points
                .get((number.abs() as usize).wrapping_sub(1))
                .filter(|_| number.fract() == 0.0);
            found.map(|&point| point * DVec3::new(1.0, number.signum(), 1.0)).ok_or_else(|| {
                let help = "points are numbered from 1, in the order of their cards";
                Fault::new(format!("has no point {number}"), help, index..index + 1)
            })
        };
        let triples = 4 + 3 * points.len();
        let equations = triples + 3 * self.count(1);
        let angles = equations + 4 * self.count(2);
        let mut found = Vec::new();
        for at in (triples..equations).step_by(3) {
            found.push((Plane::through(point(at)?, point(at + 1)?, point(at + 2)?), at..at + 3));
        }
        for at in (equations..angles).step_by(4) {
            let normal = self.vector(at);
            let foot = normal * self.values[at + 3] / normal.length_squared();
            found.push((Plane::new(foot, normal), at..at + 4));
        }
        for at in (angles..self.values.len()).step_by(3) {
            let normal = view_direction(self.values[at], self.values[at + 1]);
            found.push((Plane::new(point(at + 2)?, normal), at..at + 3));
        }

        // With no points, the normals are taken as given.
        let middle = self.arbn_middle();
        let slack = tolerance::ON_BODY_FACE * Aabb::from_points(points.iter().copied()).diagonal();
        let is_inward = |plane: &Plane| !points.is_empty() && plane.distance(middle) > slack;
        let outward = |(plane, values): (Option<Plane>, _)| {
            let help = "its points must not lie on one line";
            let plane =
                plane.ok_or_else(|| Fault::new("has a plane with no direction", help, values))?;
            Ok(if is_inward(&plane) { plane.flipped() } else { plane })
        };
        found.into_iter().map(outward).collect()
    }
}

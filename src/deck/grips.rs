//! The places where a body can be taken hold of to change its size.

use glam::DVec3;

use super::expand::shrunk_arb;
use super::parameters::NamedValue;
use super::{BodyParameters, BodyType, Primitive, ValueRole};
use crate::math::Aabb;
use crate::solid::shapes::{face_plane, face_points, perpendicular_axes};

/// A point of a body that slides along a line, and so changes one size.
#[derive(Clone, Debug, PartialEq)]
pub struct Grip {
    pub name: String,
    pub position: DVec3,
    /// Of unit length, towards a larger body.
    pub direction: DVec3,
    change: GripEffect,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum GripEffect {
    /// The value grows by this much for each unit that the grip slides.
    Value(usize, f64),
    /// The vector that starts at this value grows longer.
    Vector(usize),
    Face(usize),
    /// The whole body grows about its centre.
    Scale,
}

impl BodyParameters {
    /// The middle of the body's box, or of its points if it has none.
    pub fn centre(&self) -> DVec3 {
        let solid_bounds = match self.kind {
            BodyType::Haf => {
                return self.haf_plane().map_or(DVec3::ZERO, |plane| plane.project(DVec3::ZERO));
            }
            // These may have a million points, and their solids take long to make.
            BodyType::Ars | BodyType::Aqs => None,
            _ => self.solid().ok().map(|solid| solid.bounds).filter(Aabb::is_finite),
        };
        let bounds = solid_bounds.unwrap_or_else(|| Aabb::from_points(self.places()));
        if bounds.is_empty() { DVec3::ZERO } else { bounds.centre() }
    }

    /// Every value that is a point.
    fn places(&self) -> impl Iterator<Item = DVec3> {
        let points = self.named_values().filter(|one| one.role == ValueRole::Point);
        points.map(|one| self.vector(one.start))
    }

    /// A grip in the middle of each face of an ARB.
    fn face_grips(&self) -> Vec<Option<Grip>> {
        let mean = |points: &[DVec3]| points.iter().sum::<DVec3>() / points.len() as f64;
        let corners = self.points();
        let grip = |(index, face): (usize, &[usize])| {
            let points = face_points(&corners, face);
            let (position, normal) = (mean(&points), face_plane(&points)?.normal);
            let direction = normal * normal.dot(position - mean(&corners)).signum();
            let name = format!("face {}", index + 1);
            Some(Grip { name, position, direction, change: GripEffect::Face(index) })
        };
        self.faces().iter().map(AsRef::as_ref).enumerate().map(grip).collect()
    }

    pub fn grips(&self) -> Vec<Grip> {
        let centre = self.centre();
        let grip = |name, position, direction: DVec3, change| {
            Some(Grip { name, position, direction: direction.try_normalize()?, change })
        };
        let with_role = |role| self.named_values().filter(move |parameter| parameter.role == role);
        // A grip at the tip of each vector, which `from` gives the tail of.
        let vectors = |from: &dyn Fn(DVec3) -> DVec3| {
            let tip = |parameter: NamedValue| {
                let vector = self.vector(parameter.start);
                grip(
                    parameter.name(),
                    from(vector) + vector,
                    vector,
                    GripEffect::Vector(parameter.start),
                )
            };
            with_role(ValueRole::Vector).map(tip).collect::<Vec<_>>()
        };
        // A grip for each radius, which is measured from a point along a direction.
        let radii = |places: &[(DVec3, DVec3)]| {
            let rim = |(parameter, &(from, across)): (NamedValue, &(DVec3, DVec3))| {
                let position = from + self.values[parameter.start] * across;
                grip(parameter.name(), position, across, GripEffect::Value(parameter.start, 1.0))
            };
            with_role(ValueRole::Length).zip(places).map(rim).collect::<Vec<_>>()
        };
        let across = |axis: DVec3| perpendicular_axes(axis.normalize_or(DVec3::Z))[0];
        use Primitive as P;
        let grips = match self.primitive() {
            P::Rpp { .. } => Vec::from_iter(self.named_values().map(|side| {
                let index = side.start;
                let (sign, mut position) = (if index % 2 == 0 { -1.0 } else { 1.0 }, centre);
                position[index / 2] = self.values[index];
                grip(
                    side.name(),
                    position,
                    sign * DVec3::AXES[index / 2],
                    GripEffect::Value(index, sign),
                )
            })),
            P::Box { .. } => vectors(&|edge| centre - 0.5 * edge),
            P::Raw { corner, .. } | P::Arw { corner, .. } => vectors(&|_| corner),
            P::Rec { base, .. } | P::Tec { base, .. } | P::Tgc { base, .. } => vectors(&|_| base),
            P::EllG { centre, .. } => vectors(&|_| centre),
            P::Sph { .. } => radii(&[(centre, DVec3::Z)]),
            P::Rcc { base, height, .. } => {
                [vectors(&|_| base), radii(&[(base + 0.5 * height, across(height))])].concat()
            }
            P::Trc { base, height, .. } => {
                let ends = [base, base + height].map(|end| (end, across(height)));
                [vectors(&|_| base), radii(&ends)].concat()
            }
            P::Ell1 { centre, axis, .. } => {
                [vectors(&|_| centre), radii(&[(centre, across(axis))])].concat()
            }
            P::Tor { centre, axis, ring_radius, .. } => radii(&[
                (centre, across(axis)),
                (centre - ring_radius * across(axis), -across(axis)),
            ]),
            P::Arb { .. } | P::ArbFaces {} => self.face_grips(),
            _ => {
                let far =
                    self.places().max_by(|a, b| a.distance(centre).total_cmp(&b.distance(centre)));
                vec![far.and_then(|far| grip("size".into(), far, far - centre, GripEffect::Scale))]
            }
        };
        grips.into_iter().flatten().collect()
    }

    /// The body once a grip has slid some way. `None` if that leaves no body.
    pub fn resized(&self, grip: &Grip, distance: f64) -> Option<Self> {
        let factor = |length: f64| Some(1.0 + distance / length).filter(|&factor| factor > 0.0);
        let mut resized = self.clone();
        match grip.change {
            GripEffect::Value(index, rate) => resized.values[index] += rate * distance,
            GripEffect::Vector(start) => {
                resized.set_vector(start, factor(self.vector(start).length())? * self.vector(start))
            }
            GripEffect::Face(face) => {
                let mut walls = [0.0; 6];
                walls[face] = -distance;
                resized = shrunk_arb(self, &walls)?;
            }
            GripEffect::Scale => {
                return Some(
                    self.scaled(self.centre(), factor(grip.position.distance(self.centre()))?),
                );
            }
        }
        Some(resized.cleaned()).filter(|resized| resized.solid().is_ok())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::deck::templates::{TEMPLATES, template};

    #[test]
    fn every_grip_follows_the_hand_that_slides_it() {
        for params in TEMPLATES.map(|kind| template(kind, DVec3::ONE, 4.0)) {
            assert!(!params.grips().is_empty());
            for (index, grip) in params.grips().iter().enumerate() {
                let moved = params.resized(grip, 0.5).unwrap().grips()[index].position;
                let slid = (moved - grip.position).dot(grip.direction);
                // A pyramid's apex follows only three of its four sides.
                let is_right = if params.kind == BodyType::Arb(5) {
                    slid > 0.3
                } else {
                    (slid - 0.5).abs() < 1e-9
                };
                assert!(is_right, "{params:?}: {grip:?}");
            }
        }
    }
}

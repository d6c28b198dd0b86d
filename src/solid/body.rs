//! A shape with its bounds and its identity.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Deref;

use glam::{DAffine3, DVec3};
use smallvec::SmallVec;

use super::region::for_rays;
use super::shapes::Shape;
use crate::math::{Aabb, Ray, tolerance};

/// Rounds of projection onto the faces. One is exact where faces meet at right angles; other angles need more.
const PROJECTION_ROUNDS: usize = 6;

/// How far the rounding of cards may move a surface of something of this size.
pub(super) fn rounding_for(size: f64) -> f64 {
    tolerance::CARD_ROUNDING.min(tolerance::ROUNDING_FRACTION * size)
}

/// One primitive solid.
pub struct Body {
    shape: Box<dyn Shape>,
    pub bounds: Aabb,
    /// Those, grown as by [`for_rays`].
    pub(super) ray_bounds: Aabb,
    /// Equal for bodies that were made from equal values.
    pub key: u64,
    surface_count: usize,
    /// [`Shape::least_width`], worked out once.
    pub(super) width: f64,
}

impl Deref for Body {
    type Target = dyn Shape;

    fn deref(&self) -> &Self::Target {
        self.shape.as_ref()
    }
}

impl Body {
    pub fn new(shape: Box<dyn Shape>, key: u64) -> Self {
        let reach =
            |sign: f64| DVec3::from_array(DVec3::AXES.map(|axis| shape.support(sign * axis)));
        let bounds = Aabb::new(-reach(-1.0), reach(1.0));
        let bounds = if bounds.is_finite() { bounds } else { Aabb::EVERYTHING };
        Self {
            bounds,
            ray_bounds: for_rays(bounds),
            surface_count: shape.planes().len() + shape.curves().count(),
            width: shape.least_width(),
            shape,
            key,
        }
    }

    /// The image under a map, with the same surface numbers. `None` if the map flattens it.
    pub(super) fn mapped(&self, map: &DAffine3) -> Option<Self> {
        let shape = map.inverse().is_finite().then(|| self.shape.transformed(map))??;
        let mut hasher = DefaultHasher::new();
        (self.key, map.to_cols_array().map(|value| (value + 0.0).to_bits())).hash(&mut hasher);
        Some(Self::new(shape, hasher.finish()))
    }

    /// Whether a ray lies in a curved surface, to within `epsilon`, as it may along the side of a cylinder.
    pub(super) fn has_ruling_along(&self, ray: &Ray, epsilon: f64) -> bool {
        self.curves().filter(|curved| curved.is_ruled_along(ray.direction)).any(|curved| {
            let nearest = ray.at((self.bounds.centre() - ray.origin).dot(ray.direction));
            curved.height(nearest).0.abs() <= epsilon
        })
    }

    pub fn surface_count(&self) -> usize {
        self.surface_count
    }

    /// How far apart surfaces of the two may be and still have been meant as one.
    pub fn rounding_with(&self, other: &Self) -> f64 {
        rounding_for(self.bounds.diagonal().min(other.bounds.diagonal()))
            .min(tolerance::ROUNDING_OF_WIDTH * self.width.min(other.width))
    }

    /// As [`Shape::distance`], but more accurate outside a convex body. That gives the distance to the plane of one face,
    /// which is too small when the nearest point of the body is on an edge or at a corner.
    pub fn clearance(&self, point: DVec3) -> (f64, DVec3) {
        let (distance, normal) = self.distance(point);
        if distance <= 0.0 || !self.is_convex() {
            return (distance, normal);
        }
        let tangents: SmallVec<[(f64, DVec3); 8]> =
            (0..self.surface_count).map(|surface| self.height(surface, point)).collect();
        let is_over_face = |&(height, other): &(f64, DVec3)| {
            other == normal || height <= distance * other.dot(normal)
        };
        if tangents.iter().all(is_over_face) {
            return (distance, normal);
        }
        // Hildreth's method projects the point onto the polytope that the tangent planes bound. `away` converges on the
        // vector from that projection to the point.
        let (mut away, mut pushes) = (DVec3::ZERO, SmallVec::<[f64; 8]>::new());
        pushes.resize(tangents.len(), 0.0);
        for _ in 0..PROJECTION_ROUNDS {
            for (&(height, normal), push) in tangents.iter().zip(&mut pushes) {
                let change = (height - normal.dot(away)).max(-*push);
                *push += change;
                away += change * normal;
            }
        }
        // The distance to the body's supporting plane in any direction is a lower bound, so it is safe to stop early.
        let away = away.normalize_or(normal);
        let beyond = away.dot(point) - self.support(away);
        if beyond > distance { (beyond, away) } else { (distance, normal) }
    }

    /// True only if the two share no more than a layer `slack` thick. It may be false of bodies that are apart.
    pub fn is_apart_from(&self, other: &Self, slack: f64) -> bool {
        let separates = |a: &Self, b: &Self| {
            a.is_within_planes()
                && a.planes().iter().any(|plane| -b.support(-plane.normal) >= plane.offset - slack)
        };
        let (a, b) = (self.bounds, other.bounds);
        (a.max - b.min).min(b.max - a.min).min_element() <= slack
            || separates(self, other)
            || separates(other, self)
    }
}

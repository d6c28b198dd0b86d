//! Geometry in the plane of a level.

use glam::DVec2;

use super::tree::Bound;
use crate::math::{Aabb, Bvh};
pub use crate::polyhedron::crossing::turn;

/// The bounding box of some points in plan, which the 1978 report calls their window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PlanBox {
    pub min: DVec2,
    pub max: DVec2,
}

impl PlanBox {
    pub const EMPTY: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    pub fn round(points: impl IntoIterator<Item = DVec2>) -> Self {
        points
            .into_iter()
            .fold(Self::EMPTY, |all, point| all.union(Self { min: point, max: point }))
    }

    pub fn centre(&self) -> DVec2 {
        self.min.midpoint(self.max)
    }

    pub fn size(&self) -> DVec2 {
        (self.max - self.min).max(DVec2::ZERO)
    }

    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn shifted(self, shift: DVec2) -> Self {
        Self { min: self.min + shift, max: self.max + shift }
    }

    /// The area that two windows share, over the area that they cover.
    pub fn likeness(&self, other: &Self) -> f64 {
        let shared = Self { min: self.min.max(other.min), max: self.max.min(other.max) }
            .size()
            .element_product();
        shared
            / (self.size().element_product() + other.size().element_product() - shared)
                .max(f64::MIN_POSITIVE)
    }

    pub fn distance(&self, other: &Self) -> f64 {
        (self.min - other.max).max(other.min - self.max).max(DVec2::ZERO).length()
    }

    /// A point's place along the Z-shaped curve that fills the window.
    pub fn z_order(&self, point: DVec2) -> u32 {
        let cell = ((point - self.min) / self.size().max_element() * 4095.0).as_uvec2();
        (0..12).fold(0, |order, bit| {
            order | ((cell.x >> bit) & 1) << (2 * bit) | ((cell.y >> bit) & 1) << (2 * bit + 1)
        })
    }

    pub fn to_box(self) -> Aabb {
        Aabb::new(self.min.extend(0.0), self.max.extend(0.0))
    }
}

impl Bound for PlanBox {
    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn apart(&self, other: &Self) -> bool {
        (self.max.x < other.min.x)
            | (other.max.x < self.min.x)
            | (self.max.y < other.min.y)
            | (other.max.y < self.min.y)
    }
}

/// Segments, ready to say how far a point is from the nearest.
pub struct Segments {
    all: Vec<[DVec2; 2]>,
    tree: Bvh,
}

impl Segments {
    pub fn new(segments: impl Iterator<Item = [DVec2; 2]>) -> Self {
        let all: Vec<_> = segments.collect();
        Self { tree: Bvh::new(all.iter().map(|&segment| PlanBox::round(segment).to_box())), all }
    }

    pub fn distance(&self, point: DVec2) -> f64 {
        let cost = |index: usize| distance_squared(self.all[index], point);
        let nearest = self.tree.least(|bounds| bounds.distance_squared(point.extend(0.0)), cost);
        nearest.map_or(0.0, |nearest| nearest.1.sqrt())
    }
}

/// Each item of a ring with the one after it.
pub fn ring_edges<T: Clone>(
    ring: impl Iterator<Item = T> + Clone,
) -> impl Iterator<Item = [T; 2]> + Clone {
    ring.clone().zip(ring.cycle().skip(1)).map(|(from, to)| [from, to])
}

/// The area of a ring, positive if it runs counter-clockwise.
pub fn signed_area(ring: impl Iterator<Item = DVec2> + Clone) -> f64 {
    let origin = ring.clone().next().unwrap_or_default();
    ring_edges(ring).map(|[a, b]| (a - origin).perp_dot(b - origin)).sum::<f64>() / 2.0
}

/// Whether an edge passes to the left of a point. An end level with the point counts as below it.
pub fn passes_left_of([a, b]: [DVec2; 2], point: DVec2) -> bool {
    (a.y > point.y) != (b.y > point.y) && turn(a, b, point) == if b.y > a.y { -1 } else { 1 }
}

/// How far along a segment, from 0 to 1, its nearest point to `point` lies.
pub fn nearest_fraction([a, b]: [DVec2; 2], point: DVec2) -> f64 {
    ((point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
}

pub fn distance_squared(segment: [DVec2; 2], point: DVec2) -> f64 {
    (segment[0] - point + (segment[1] - segment[0]) * nearest_fraction(segment, point))
        .length_squared()
}

/// How far along each of two segments they cross, if the ends of each lie strictly either side of the other.
pub fn crossing([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<[f64; 2]> {
    if turn(a, b, c) * turn(a, b, d) >= 0 || turn(c, d, a) * turn(c, d, b) >= 0 {
        return None;
    }
    let sine = (b - a).perp_dot(d - c);
    let fraction = |along: DVec2| {
        if sine == 0.0 { 0.5 } else { ((c - a).perp_dot(along) / sine).clamp(0.0, 1.0) }
    };
    Some([fraction(d - c), fraction(b - a)])
}

/// The lower middle of some values.
pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

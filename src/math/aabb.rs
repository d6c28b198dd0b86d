//! Axis-aligned boxes.

use glam::{BVec3, DAffine3, DVec3};

use super::Ray;

/// An axis-aligned box, which may be empty or reach to infinity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb {
    pub min: DVec3,
    pub max: DVec3,
}

impl Default for Aabb {
    fn default() -> Self {
        Self::EMPTY
    }
}

impl Aabb {
    pub const EMPTY: Self = Self { min: DVec3::INFINITY, max: DVec3::NEG_INFINITY };
    pub const EVERYTHING: Self = Self { min: DVec3::NEG_INFINITY, max: DVec3::INFINITY };

    pub fn new(min: DVec3, max: DVec3) -> Self {
        Self { min, max }
    }

    pub fn from_points(points: impl IntoIterator<Item = DVec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, Self::including)
    }

    pub fn including(self, point: DVec3) -> Self {
        Self::new(self.min.min(point), self.max.max(point))
    }

    pub fn union(self, other: Self) -> Self {
        Self::new(self.min.min(other.min), self.max.max(other.max))
    }

    pub fn intersection(self, other: Self) -> Self {
        let common = Self::new(self.min.max(other.min), self.max.min(other.max));
        if common.is_empty() { Self::EMPTY } else { common }
    }

    pub fn grown(self, margin: f64) -> Self {
        Self::new(self.min - margin, self.max + margin)
    }

    pub fn is_empty(&self) -> bool {
        !self.min.cmple(self.max).all()
    }

    /// False for an empty box too.
    pub fn is_finite(&self) -> bool {
        self.min.is_finite() && self.max.is_finite()
    }

    pub fn centre(&self) -> DVec3 {
        0.5 * (self.min + self.max)
    }

    pub fn size(&self) -> DVec3 {
        (self.max - self.min).max(DVec3::ZERO)
    }

    pub fn diagonal(&self) -> f64 {
        self.size().length()
    }

    /// The greatest magnitude of any coordinate, which is what rounding is in proportion to.
    pub fn magnitude(&self) -> f64 {
        self.min.abs().max(self.max.abs()).max_element()
    }

    /// Boxes that only touch overlap.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.min.cmple(other.max).all() && other.min.cmple(self.max).all()
    }

    pub fn contains(&self, point: DVec3) -> bool {
        self.min.cmple(point).all() && point.cmple(self.max).all()
    }

    /// Zero for a point inside.
    pub fn distance_squared(&self, point: DVec3) -> f64 {
        (self.min - point).max(point - self.max).max(DVec3::ZERO).length_squared()
    }

    /// Bits 0, 1 and 2 of a corner's index choose the high side in x, y and z.
    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|i| {
            DVec3::select(BVec3::new(i & 1 != 0, i & 2 != 0, i & 4 != 0), self.max, self.min)
        })
    }

    pub fn transformed(&self, map: &DAffine3) -> Self {
        if self.is_empty() {
            Self::EMPTY
        } else if self.is_finite() {
            Self::from_points(self.corners().map(|corner| map.transform_point3(corner)))
        } else {
            Self::EVERYTHING
        }
    }

    /// The stretch of the ray's whole line that lies in the box.
    pub fn clip(&self, ray: &Ray) -> Option<(f64, f64)> {
        let (mut enter, mut leave) = (f64::NEG_INFINITY, f64::INFINITY);
        for axis in 0..3 {
            let (low, high) =
                (self.min[axis] - ray.origin[axis], self.max[axis] - ray.origin[axis]);
            let step = ray.direction[axis];
            if step == 0.0 {
                if low > 0.0 || high < 0.0 {
                    return None;
                }
            } else {
                let (near, far) = if step > 0.0 { (low, high) } else { (high, low) };
                enter = enter.max(near / step);
                leave = leave.min(far / step);
            }
        }
        (enter <= leave).then_some((enter, leave))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clips_rays_along_and_across_its_faces() {
        let unit = Aabb::new(DVec3::ZERO, DVec3::ONE);
        assert_eq!(unit.clip(&Ray::new(DVec3::new(3.0, 1.0, 0.5), -DVec3::X)), Some((2.0, 3.0)));
        assert_eq!(unit.clip(&Ray::new(DVec3::new(3.0, 1.1, 0.5), -DVec3::X)), None);
        assert_eq!(Aabb::EMPTY.clip(&Ray::new(DVec3::ZERO, DVec3::ONE)), None);
    }
}

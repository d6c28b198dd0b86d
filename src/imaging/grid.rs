//! Where one picture lies.

use glam::{DAffine3, DVec2, DVec3, UVec2};

/// The pixels of one picture in space. Its two steps need be neither equal nor perpendicular.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PixelGrid {
    /// The centre of the first pixel.
    pub origin: DVec3,
    /// The step to the next column.
    pub across: DVec3,
    /// The step to the next row.
    pub down: DVec3,
    /// Columns and rows.
    pub size: UVec2,
}

impl PixelGrid {
    /// A picture as it is seen from above, with pixels of size 1 and its bottom left corner on the z axis.
    pub fn upright(size: UVec2, height: f64) -> Self {
        let origin = DVec3::new(0.5, f64::from(size.y) - 0.5, height);
        Self { origin, across: DVec3::X, down: DVec3::NEG_Y, size }
    }

    pub fn point(&self, pixel: DVec2) -> DVec3 {
        self.origin + pixel.x * self.across + pixel.y * self.down
    }

    /// The column and row of the point of its plane that is nearest to a point.
    pub fn pixel(&self, point: DVec3) -> DVec2 {
        let (normal, offset) = (self.across.cross(self.down), point - self.origin);
        DVec2::new(offset.cross(self.down).dot(normal), self.across.cross(offset).dot(normal))
            / normal.length_squared()
    }

    /// It points away from someone who sees the picture the right way round.
    pub fn normal(&self) -> DVec3 {
        self.across.cross(self.down).normalize_or_zero()
    }

    /// How far a point is from its plane, along its normal.
    pub fn height(&self, point: DVec3) -> f64 {
        (point - self.origin).dot(self.normal())
    }

    pub fn pixel_size(&self) -> DVec2 {
        DVec2::new(self.across.length(), self.down.length())
    }

    /// The outer corners, clockwise from that of the first pixel.
    pub fn corners(&self) -> [DVec3; 4] {
        [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y]
            .map(|corner| self.point(corner * self.size.as_dvec2() - 0.5))
    }

    pub fn centre(&self) -> DVec3 {
        self.point(self.size.as_dvec2() / 2.0 - 0.5)
    }

    pub fn transformed(&self, map: &DAffine3) -> Self {
        let [across, down] = [self.across, self.down].map(|step| map.transform_vector3(step));
        Self { origin: map.transform_point3(self.origin), across, down, size: self.size }
    }

    /// False if it is not finite, or has no area.
    pub fn is_valid(&self) -> bool {
        let is_near = |corner: &DVec3| corner.length() < crate::text::limits::MESH_COORDINATE;
        self.across.cross(self.down).length_squared().is_normal()
            && self.corners().iter().all(is_near)
    }
}

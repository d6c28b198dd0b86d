//! Upright rectangles in a picture.

use glam::DVec2;

use super::span::LineSpan;

/// An upright rectangle, which may be empty.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub min: DVec2,
    pub max: DVec2,
}

impl Rect {
    pub const EMPTY: Self = Self { min: DVec2::INFINITY, max: DVec2::NEG_INFINITY };

    pub fn around(centre: DVec2, size: DVec2) -> Self {
        Self { min: centre - 0.5 * size, max: centre + 0.5 * size }
    }

    #[inline]
    pub fn from_points(points: impl IntoIterator<Item = DVec2>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| Self {
            min: all.min.min(point),
            max: all.max.max(point),
        })
    }

    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        Self { min: self.min - margin, max: self.max + margin }
    }

    pub fn moved(self, by: DVec2) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    pub fn centre(&self) -> DVec2 {
        0.5 * (self.min + self.max)
    }

    pub fn size(&self) -> DVec2 {
        (self.max - self.min).max(DVec2::ZERO)
    }

    /// Counter-clockwise, with the first corner again at the end.
    pub fn outline(&self) -> Vec<DVec2> {
        let (min, max) = (self.min, self.max);
        vec![min, min.with_x(max.x), max, min.with_y(max.y), min]
    }

    #[inline]
    pub fn overlaps(&self, other: &Self) -> bool {
        (self.min.x <= other.max.x)
            & (other.min.x <= self.max.x)
            & (self.min.y <= other.max.y)
            & (other.min.y <= self.max.y)
    }

    /// The part of `span`, as fractions of the way from `from` to `to`, that lies inside.
    pub fn clip(&self, from: DVec2, to: DVec2, span: LineSpan) -> Option<LineSpan> {
        span.where_positive(from.x - self.min.x, to.x - self.min.x)?
            .where_positive(self.max.x - from.x, self.max.x - to.x)?
            .where_positive(from.y - self.min.y, to.y - self.min.y)?
            .where_positive(self.max.y - from.y, self.max.y - to.y)
    }
}

//! The straight stretches that a drawing is made of.

use glam::{DVec2, DVec3};

use super::Rect;
use super::span::LineSpan;
use crate::math::Plane;

/// What a line stands for. Where two coincide, the earlier kind is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum LineKind {
    /// Where the section plane cuts a surface.
    Cut,
    /// A real edge or a silhouette.
    Edge,
    /// A contour or a tool path.
    Curve,
    /// Where two surfaces pass through one another. It is an edge of neither.
    Junction,
    /// Where two surfaces of one solid meet without an angle.
    Tangent,
    /// The shading of a cut face.
    Hatch,
    /// In a model, a curve that is one straight line, such as the drilling of a hole. In a view, the cross that stands
    /// for it where it is seen end on and would otherwise vanish.
    Mark,
}

impl LineKind {
    /// Whether it only helps in reading the others, and so is not drawn where it is hidden.
    pub fn is_annotation(self) -> bool {
        matches!(self, Self::Tangent | Self::Hatch | Self::Mark)
    }
}

/// One straight stretch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Line {
    /// In a view: picture x and y, and view z, which grows towards the eye.
    pub ends: [DVec3; 2],
    /// The position of its solid among those of the model. Wires are counted on after them.
    pub owner: u32,
    /// Which of its solid's edges it is part of, if it is of one.
    pub(super) edge: u32,
    pub kind: LineKind,
    pub is_hidden: bool,
}

impl Line {
    pub(super) const NO_EDGE: u32 = u32::MAX;

    pub(super) fn new(ends: [DVec3; 2], owner: usize, kind: LineKind) -> Self {
        Self { ends, owner: owner as u32, edge: Self::NO_EDGE, kind, is_hidden: false }
    }

    /// The box round some lines in the picture. The arms of a mark are no part of the model's size.
    pub(super) fn extent(lines: &[Self]) -> Rect {
        Rect::from_points(lines.iter().flat_map(|line| match line.kind {
            LineKind::Mark => [line.at(0.5).truncate(); 2],
            _ => line.flat(),
        }))
    }

    /// The ends in the picture.
    #[inline]
    pub fn flat(&self) -> [DVec2; 2] {
        [self.ends[0].truncate(), self.ends[1].truncate()]
    }

    /// In the picture.
    #[inline]
    pub fn length(&self) -> f64 {
        (self.ends[1] - self.ends[0]).truncate().length()
    }

    /// Exact at both ends, so that lines that met still do.
    #[inline]
    pub(super) fn at(&self, t: f64) -> DVec3 {
        if t >= 1.0 { self.ends[1] } else { self.ends[0] + t * (self.ends[1] - self.ends[0]) }
    }

    #[inline]
    pub(super) fn part(&self, span: LineSpan) -> Self {
        Self { ends: [self.at(span.start), self.at(span.end)], ..*self }
    }

    /// The part that is not outside a plane.
    pub(super) fn inside(&self, plane: &Plane) -> Option<Self> {
        let [first, second] = self.ends.map(|end| -plane.distance(end));
        LineSpan::WHOLE.where_positive(first, second).map(|span| self.part(span))
    }
}

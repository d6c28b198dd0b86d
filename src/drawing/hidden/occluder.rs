//! What one convex facet hides of one line, in sight space.

use glam::{DMat3, DVec2, DVec3};
use smallvec::SmallVec;

use crate::drawing::span::LineSpan;
use crate::drawing::{Line, Rect};
use crate::math::Plane;

/// How near counts as on.
#[derive(Clone, Copy, Debug)]
pub struct Slack {
    /// In the picture.
    pub across: f64,
    /// How far beyond a side a facet still hides a line that runs along it. It must allow only for rounding: a
    /// silhouette may lie just beyond a grazing facet, whose own side is not drawn.
    pub joint: f64,
    /// From a facet's plane, in the world.
    pub depth: f64,
    /// How magnification grows with z.
    pub closeness: f64,
}

/// A convex facet as the eye sees it.
pub struct Occluder {
    pub bounds: Rect,
    /// The greatest z of any corner.
    pub nearest: f64,
    /// Facing the eye.
    plane: Plane,
    /// Counter-clockwise.
    corners: SmallVec<[DVec2; 4]>,
}

impl Occluder {
    /// The corners run counter-clockwise about the plane's normal, or clockwise if they are mirrored.
    #[inline]
    pub fn new(points: impl Iterator<Item = DVec3>, plane: Plane, is_mirrored: bool) -> Self {
        let mut nearest = f64::NEG_INFINITY;
        let mut corners: SmallVec<_> =
            points.inspect(|point| nearest = nearest.max(point.z)).map(DVec3::truncate).collect();
        let is_back = plane.normal.z < 0.0;
        if is_back != is_mirrored {
            corners.reverse();
        }
        let bounds = Rect::from_points(corners.iter().copied());
        Self { bounds, nearest, plane: if is_back { plane.flipped() } else { plane }, corners }
    }

    /// Each side, counter-clockwise.
    #[inline]
    pub fn sides(&self) -> impl Iterator<Item = (DVec2, DVec2)> {
        let mut before = self.corners.last().copied().unwrap_or_default();
        self.corners.iter().map(move |&corner| (std::mem::replace(&mut before, corner), corner))
    }

    /// Its corners in sight space.
    pub fn points(&self) -> impl Iterator<Item = DVec3> {
        let Plane { normal, offset } = self.plane;
        self.corners
            .iter()
            .map(move |corner| corner.extend((offset - normal.truncate().dot(*corner)) / normal.z))
    }

    /// Axes along its sides and its normal. Its longest side is passed over, as that may be the diagonal of a face.
    pub fn axes(&self) -> Option<DMat3> {
        let points: Vec<_> = self.points().collect();
        let mut sides: Vec<_> =
            (0..points.len()).map(|at| points[(at + 1) % points.len()] - points[at]).collect();
        sides.sort_by(|a, b| b.length_squared().total_cmp(&a.length_squared()));
        let (along, normal) = (sides.get(1)?.try_normalize()?, self.plane.normal.try_normalize()?);
        Some(DMat3::from_cols(along, normal.cross(along), normal))
    }

    /// Slack decides only whether a line runs along a side or lies in the plane. Where it crosses either, the crossing
    /// is exact.
    #[inline]
    pub fn hides(&self, line: &Line, slack: &Slack) -> Option<LineSpan> {
        let [first, second] = line.ends;
        let heights = (self.plane.distance(first), self.plane.distance(second));
        let lifted =
            |height: f64, end: DVec3| height + slack.depth * (1.0 + slack.closeness * end.z);
        let lifted = (lifted(heights.0, first), lifted(heights.1, second));
        if lifted.0 >= 0.0 && lifted.1 >= 0.0 {
            return None;
        }

        let [from, to] = line.flat();
        let length = (to - from).abs().element_sum();
        let (mut span, mut runs_along) = (LineSpan::WHOLE, false);
        for (start, end) in self.sides() {
            let side = end - start;
            let inside = (side.perp_dot(from - start), side.perp_dot(to - start));
            if inside.0 >= 0.0 && inside.1 >= 0.0 {
                continue;
            }
            let side_length = side.abs().element_sum();
            // Over the shorter of the two, the line drifts from the side by no more than the slack.
            let is_parallel = (inside.0 - inside.1).abs() * side_length.min(length)
                <= 2.0 * slack.across * side_length * length;
            let margin = if is_parallel { slack.joint * side_length } else { 0.0 };
            runs_along |= is_parallel;
            span = span.where_positive(inside.0 + margin, inside.1 + margin)?;
        }
        // Sides moved outward meet far beyond a sharp corner.
        if runs_along || self.bounds.size().max_element() <= slack.across {
            span = self.bounds.grown(slack.joint).clip(from, to, span)?;
        }

        // A long line may lie on a small facet and yet stray from its plane elsewhere.
        let is_behind = |t: f64| lifted.0 + t * (lifted.1 - lifted.0) < 0.0;
        if !is_behind(span.start) && !is_behind(span.end) {
            return None;
        }
        span.where_positive(-heights.0, -heights.1)
    }
}

//! Cutting a solid by a plane, and capping and hatching the cut.
//!
//! The cap is filled by sweeping across its outline and counting windings. That needs no closed loops and no nesting,
//! so holes, islands and overlapping shells are no special case.

use glam::{DVec2, DVec3};

use super::facets::{DrawnEdge, FacetSet};
use super::{PlacedFacets, clip};
use crate::drawing::{Line, LineKind};
use crate::math::Plane;

/// The part of a solid inside `plane`, and the lines, `spacing` apart, that hatch its cap. Only a solid that the plane
/// passes through gets new facets.
pub fn cut(
    placed: &PlacedFacets,
    owner: usize,
    plane: &Plane,
    spacing: f64,
) -> (PlacedFacets, Vec<Line>) {
    let is_kept: Vec<bool> = placed.points().map(|point| plane.distance(point) < 0.0).collect();
    if !is_kept.contains(&false) {
        return (placed.clone(), Vec::new());
    } else if !is_kept.contains(&true) {
        return (placed.replaced_by(FacetSet::default()), Vec::new());
    }
    let (set, is_mirrored) = (&*placed.set, placed.is_mirrored());
    let mut kept =
        FacetSet::of_points(placed.points().collect(), placed.planes().collect(), set.is_closed);
    let cap = kept.add_plane(*plane);
    for edge in &set.edges {
        let line = Line::new(edge.points.map(|point| placed.point(point)), owner, edge.kind);
        if edge.points.iter().all(|&point| is_kept[point as usize]) {
            kept.edges.push(*edge);
        } else if let Some(part) = line.inside(plane) {
            let points = part.ends.map(|end| kept.add_point(end));
            kept.edges.push(DrawnEdge { points, ..*edge });
        }
    }
    let mut outline = Vec::new();
    for facet in &set.facets {
        let corners = set.corners_of(facet);
        if corners.iter().all(|&corner| is_kept[corner as usize]) {
            let first = kept.corners.len();
            kept.add_facet(corners, facet.plane, facet.is_curved);
            if is_mirrored {
                kept.corners[first..].reverse();
            }
        } else if let (polygon, Some(side)) = clip(&placed.polygon(facet), plane) {
            let corners: Vec<_> =
                polygon.into_iter().map(|corner| kept.add_point(corner)).collect();
            kept.add_facet(&corners, facet.plane, facet.is_curved);
            let (points, planes) = (side.map(|end| kept.add_point(end)), [facet.plane, cap]);
            kept.edges.push(DrawnEdge {
                points,
                planes,
                kind: LineKind::Cut,
                is_smooth: false,
                is_concave: false,
            });
            outline.push(side);
        }
    }
    let hatching = if set.is_closed {
        cap_and_hatch(&mut kept, owner, cap, &outline, spacing)
    } else {
        Vec::new()
    };
    (placed.replaced_by(kept), hatching)
}

/// Adds the facets that fill an outline in the set's plane number `cap`, and returns the lines that hatch them.
fn cap_and_hatch(
    set: &mut FacetSet,
    owner: usize,
    cap: u32,
    outline: &[[DVec3; 2]],
    spacing: f64,
) -> Vec<Line> {
    // Neighbours are mostly numbered in turn, and are told apart by the slope of their hatching.
    let axes =
        HatchAxes::new(&set.planes[cap as usize], if owner.is_multiple_of(2) { 1.0 } else { -1.0 });
    let mut hatching = Vec::new();
    for piece in trapezoids(outline.iter().map(|side| side.map(|end| axes.flatten(end)))) {
        let corners = [
            (piece.left, piece.low),
            (piece.right, piece.low),
            (piece.right, piece.high),
            (piece.left, piece.high),
        ];
        let corners = corners.map(|(side, y)| set.add_point(axes.raise(side.at(y))));
        set.add_facet(&corners, cap, false);
        set.caps += 1;
        for row in (piece.low / spacing).ceil() as i64..(piece.high / spacing).ceil() as i64 {
            let ends =
                [piece.left, piece.right].map(|side| axes.raise(side.at(row as f64 * spacing)));
            hatching.push(Line::new(ends, owner, LineKind::Hatch));
        }
    }
    hatching
}

/// Coordinates in the plane, with x along the hatching.
struct HatchAxes {
    origin: DVec3,
    x: DVec3,
    y: DVec3,
}

impl HatchAxes {
    fn new(plane: &Plane, slope: f64) -> Self {
        let level = DVec3::Z.cross(plane.normal).normalize_or(DVec3::X);
        let x = (level + slope * plane.normal.cross(level)).normalize();
        Self { origin: plane.offset * plane.normal, x, y: plane.normal.cross(x) }
    }

    fn flatten(&self, point: DVec3) -> DVec2 {
        DVec2::new(self.x.dot(point), self.y.dot(point))
    }

    fn raise(&self, point: DVec2) -> DVec3 {
        self.origin + point.x * self.x + point.y * self.y
    }
}

/// A side of the outline that is not level.
#[derive(Clone, Copy, PartialEq)]
struct Slope {
    low: DVec2,
    high: DVec2,
    winding: i32,
}

impl Slope {
    fn at(&self, y: f64) -> DVec2 {
        let t = ((y - self.low.y) / (self.high.y - self.low.y)).clamp(0.0, 1.0);
        self.low.lerp(self.high, t).with_y(y)
    }
}

struct Trapezoid {
    left: Slope,
    right: Slope,
    low: f64,
    high: f64,
}

/// Pieces that fill an outline, each between two of its sides and two levels.
fn trapezoids(outline: impl Iterator<Item = [DVec2; 2]>) -> Vec<Trapezoid> {
    let mut slopes: Vec<_> = outline
        .filter(|[from, to]| from.y != to.y)
        .map(|[from, to]| {
            if from.y < to.y {
                Slope { low: from, high: to, winding: 1 }
            } else {
                Slope { low: to, high: from, winding: -1 }
            }
        })
        .collect();
    slopes.sort_by(|a, b| a.low.y.total_cmp(&b.low.y));
    let mut levels: Vec<f64> =
        slopes.iter().flat_map(|slope| [slope.low.y, slope.high.y]).collect();
    levels.sort_by(f64::total_cmp);
    levels.dedup();

    let mut pieces: Vec<Trapezoid> = Vec::new();
    // The last piece that has each slope on its left, which grows for as long as its right stays the same.
    let mut last: Vec<Option<usize>> = vec![None; slopes.len()];
    let (mut active, mut next) = (Vec::new(), 0);
    for &[low, high] in levels.array_windows() {
        while slopes.get(next).is_some_and(|slope| slope.low.y <= low) {
            active.push((0.0, next));
            next += 1;
        }
        active.retain(|&(_, slope)| slopes[slope].high.y > low);
        active.iter_mut().for_each(|(x, slope)| *x = slopes[*slope].at(low.midpoint(high)).x);
        active.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut winding, mut left) = (0, 0);
        for &(_, slope) in &active {
            if winding == 0 {
                left = slope;
            }
            winding += slopes[slope].winding;
            if winding != 0 {
                continue;
            }
            let right = slopes[slope];
            match last[left]
                .filter(|&piece| pieces[piece].right == right && pieces[piece].high == low)
            {
                Some(piece) => pieces[piece].high = high,
                None => {
                    last[left] = Some(pieces.len());
                    pieces.push(Trapezoid { left: slopes[left], right, low, high });
                }
            }
        }
    }
    pieces
}

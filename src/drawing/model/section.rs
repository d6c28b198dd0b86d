//! Cutting a solid by a plane, and capping the cut.
//!
//! The cap is filled by sweeping across its outline and counting windings. That needs no closed loops and no nesting,
//! so holes, islands and overlapping shells are no special case.

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;

use super::facets::{DrawnEdge, FacetSet};
use super::{PlacedFacets, clip};
use crate::drawing::LineKind;
use crate::drawing::curves::SECTION_SURFACE;
use crate::math::{Plane, tolerance};

/// The part of a solid inside `plane`, and the outline of its cap. Only a solid that the plane passes through gets new
/// facets.
pub fn cut(placed: &PlacedFacets, plane: &Plane) -> (PlacedFacets, Vec<[DVec3; 2]>) {
    let is_kept: Vec<bool> = placed.points().map(|point| plane.distance(point) < 0.0).collect();
    if !is_kept.contains(&false) {
        return (placed.clone(), Vec::new());
    } else if !is_kept.contains(&true) {
        return (placed.replaced_by(FacetSet::default()), Vec::new());
    }

    let (set, is_mirrored) = (&*placed.set, placed.is_mirrored());
    let mut kept = set.emptied(placed.points().collect(), placed.planes().collect());
    let cap = kept.add_plane(*plane, SECTION_SURFACE);
    // Edges that meet in the plane share their point, so that curves can be followed along them.
    let mut numbers = FxHashMap::default();
    let mut share = |kept: &mut FacetSet, point: DVec3| {
        *numbers.entry(point.to_array().map(f64::to_bits)).or_insert_with(|| kept.add_point(point))
    };
    for edge in &set.edges {
        let ends = edge.points.map(|point| placed.point(point));
        match edge.points.map(|point| is_kept[point as usize]) {
            [true, true] => kept.edges.push(*edge),
            [false, false] => {}
            [is_first, _] => {
                let mut points = edge.points;
                if let (_, Some([crossing, _])) = clip(&ends, plane) {
                    points[usize::from(is_first)] = share(&mut kept, crossing);
                    kept.edges.push(DrawnEdge { points, ..*edge });
                }
            }
        }
    }
    let mut outline = Vec::new();
    for facet in &set.facets {
        let corners = set.corners_of(facet);
        if corners.iter().all(|&corner| is_kept[corner as usize]) {
            let first = kept.corners.len();
            kept.add_facet(corners, facet.plane);
            if is_mirrored {
                kept.corners[first..].reverse();
            }
        } else if let (polygon, Some(side)) = clip(&placed.polygon(facet), plane) {
            let corners: Vec<_> =
                polygon.into_iter().map(|corner| kept.add_point(corner)).collect();
            kept.add_facet(&corners, facet.plane);
            let (points, planes) = (side.map(|end| share(&mut kept, end)), [facet.plane, cap]);
            kept.edges.push(DrawnEdge {
                points,
                planes,
                kind: LineKind::Cut,
                is_smooth: false,
                is_concave: false,
            });
            outline.extend(set.is_closed.then_some(side));
        }
    }
    for corners in SectionAxes::new(plane, std::f64::consts::FRAC_PI_4).fill(&outline) {
        let corners = corners.map(|corner| kept.add_point(corner));
        kept.add_facet(&corners, cap);
        kept.caps += 1;
    }
    (placed.replaced_by(kept), outline)
}

/// Coordinates in the section plane.
pub struct SectionAxes {
    origin: DVec3,
    x: DVec3,
    y: DVec3,
}

impl SectionAxes {
    /// With x at `angle` radians to the level.
    pub fn new(plane: &Plane, angle: f64) -> Self {
        let level = DVec3::Z.cross(plane.normal).normalize_or(DVec3::X);
        let x = angle.cos() * level + angle.sin() * plane.normal.cross(level);
        Self { origin: plane.offset * plane.normal, x, y: plane.normal.cross(x) }
    }

    /// Lines along x, `spacing` apart, within an outline.
    pub fn hatch(&self, outline: &[[DVec3; 2]], spacing: f64) -> Vec<[DVec3; 2]> {
        let mut lines = Vec::new();
        for piece in self.pieces(outline) {
            let rows = (piece.low / spacing).ceil() as i64..(piece.high / spacing).ceil() as i64;
            lines.extend(rows.map(|row| {
                [piece.left, piece.right].map(|side| self.raise(side.at(row as f64 * spacing)))
            }));
        }
        lines
    }

    /// Convex pieces that fill an outline.
    fn fill(&self, outline: &[[DVec3; 2]]) -> impl Iterator<Item = [DVec3; 4]> {
        self.pieces(outline).into_iter().map(|Trapezoid { left, right, low, high }| {
            [(left, low), (right, low), (right, high), (left, high)]
                .map(|(side, y)| self.raise(side.at(y)))
        })
    }

    fn pieces(&self, outline: &[[DVec3; 2]]) -> Vec<Trapezoid> {
        let flatten = |point: DVec3| DVec2::new(self.x.dot(point), self.y.dot(point));
        trapezoids(outline.iter().map(|side| side.map(flatten)))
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

    /// The level, clearly between two others, at which it crosses another.
    fn crossing(&self, other: &Self, low: f64, high: f64) -> Option<f64> {
        let [below, above] = [low, high].map(|y| self.at(y).x - other.at(y).x);
        let least = tolerance::RELATIVE_LENGTH * (self.low.distance(self.high) + self.low.length());
        let level = low + (high - low) * below / (below - above);
        (below * above < 0.0 && below.abs().min(above.abs()) > least && low < level && level < high)
            .then_some(level)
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
    levels.reverse();
    while let [.., high, low] = levels[..] {
        while slopes.get(next).is_some_and(|slope| slope.low.y <= low) {
            active.push((0.0, next));
            next += 1;
        }
        active.retain(|&(_, slope)| slopes[slope].high.y > low);
        active.iter_mut().for_each(|(x, slope)| *x = slopes[*slope].at(low.midpoint(high)).x);
        active.sort_by(|a, b| a.0.total_cmp(&b.0));
        // Sides of shells that overlap cross between corners, and that makes one more level.
        let crossings = active
            .array_windows()
            .filter_map(|[a, b]| slopes[a.1].crossing(&slopes[b.1], low, high));
        levels.pop();
        if let Some(level) = crossings.reduce(f64::min) {
            levels.extend([level, low]);
            continue;
        }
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

//! The deepest point of an intersection of terms: the centre of the largest ball that fits in it.
//!
//! The search is the ellipsoid method on the exact surfaces. It finds the answer outright where all terms are convex.
//! Elsewhere it is started from the facets and corners of a solid that is sure to cover the true one, and the
//! best of those starts are followed along the middle of the layer that they lie in.

use glam::{DMat3, DVec3};
use smallvec::SmallVec;

use super::facet::{self, FacetError, FacetSettings};
use super::region::{Subtree, signed};
use super::triangles::triangles;
use super::{Region, Term};
use crate::math::{Aabb, Plane, Ray, tolerance};
use crate::polyhedron::FaceList;

/// The facets round a circle in the covering solid.
const SEGMENTS: usize = 24;

/// The most steps of one search.
const STEPS: usize = 400;

/// The most times that the subtracted bodies are replaced by planes in one ascent.
const ROUNDS: usize = 8;

/// Searches start from this many of the largest facets, as many of the rest, and twice as many corners.
const STARTS: usize = 24;

/// The best this many of the starts are followed along their layer, each for at most this many steps.
const SLIDES: usize = 6;
const SLIDE_STEPS: usize = 24;

/// A point, and the diameter of the ball round it that is inside. It is negative for a point outside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Deepest {
    pub depth: f64,
    pub point: DVec3,
}

impl Deepest {
    pub fn deeper(self, other: Self) -> Self {
        if other.depth > self.depth { other } else { self }
    }
}

/// The signed distance from some solid, and the direction in which it grows.
pub(super) type DistanceField<'a> = &'a dyn Fn(DVec3) -> (f64, DVec3);

/// The space to search, which is inside all of these.
pub(super) struct DepthSearch<'a> {
    terms: Vec<&'a Term>,
    fields: &'a [DistanceField<'a>],
    planes: Vec<Plane>,
    bounds: Aabb,
}

/// A ball to search within.
#[derive(Clone, Copy)]
pub(super) struct Start {
    pub centre: DVec3,
    pub radius: f64,
}

/// Facets that are sure to hold the whole of a region, or as much of an unbounded one as is in `window`.
pub(super) fn cover(region: &Region, window: Aabb) -> Result<FaceList, FacetError> {
    facet::faces(
        region,
        FacetSettings { covers: true, snaps: false, ..FacetSettings::new(SEGMENTS, window) },
    )
}

/// The deepest point of a region of at most one group, if any lies deeper than `least`. An unbounded region is searched
/// within `window`.
pub(super) fn deepest(
    region: &Region,
    window: Aabb,
    least: f64,
) -> Result<Option<Deepest>, FacetError> {
    debug_assert!(region.groups.len() <= 1);
    let bounds = if region.is_unbounded() { window } else { region.bounds };
    let Some(group) = region.groups.first().filter(|_| bounds.size().min_element() > least) else {
        return Ok(None);
    };
    let terms = &region.terms[group.terms.clone()];
    let search_of = |is_wanted: &dyn Fn(&Term) -> bool| DepthSearch {
        terms: terms.iter().filter(|term| is_wanted(term)).collect(),
        ..DepthSearch::new(&[], bounds)
    };
    let subtrees: Vec<_> = (group.subtrees.iter())
        .map(|Subtree { inside, groups }| {
            move |point| signed(region.distance(groups, point, !inside), *inside)
        })
        .collect();
    let fields: Vec<_> = subtrees.iter().map(|field| field as DistanceField).collect();
    let whole = DepthSearch {
        fields: &fields,
        ..search_of(&|term| term.inside || term.body.bounds.overlaps(&bounds))
    };
    let convex = search_of(&|term| term.inside && term.body.is_convex());
    let hull =
        convex.climb(Start { centre: bounds.centre(), radius: 0.51 * bounds.diagonal() }, least);
    if hull.depth <= least || (convex.terms.len() == whole.terms.len() && fields.is_empty()) {
        return Ok(Some(hull).filter(|hull| hull.depth > least));
    }

    let cover = cover(region, window)?;
    if cover.face_count() == 0 {
        return Ok(None);
    }
    let starts = starts_behind_facets(region, &cover);
    let mut best = whole.at(hull.point).deeper(whole.best_from(&starts, least));
    if best.depth <= least {
        return Ok(None);
    }
    // Where two walls meet there is room for a larger ball than in either, and no slope leads there from within one.
    let corners = cover.points.iter().step_by(cover.points.len().div_ceil(2 * STARTS));
    let radius = 2.0 * best.depth;
    for &centre in corners {
        best = best.deeper(whole.ascend(Start { centre, radius }));
    }
    Ok(Some(best))
}

/// The middle of the true solid behind a facet is a better start than the facet, if there is any.
fn starts_behind_facets(region: &Region, cover: &FaceList) -> Vec<Start> {
    let mut facets: Vec<[DVec3; 3]> = (triangles(cover).into_iter())
        .map(|(corners, _)| corners.map(|corner| cover.points[corner as usize]))
        .collect();
    let area = |&[a, b, c]: &[DVec3; 3]| (b - a).cross(c - a);
    facets.sort_by(|a, b| area(b).length_squared().total_cmp(&area(a).length_squared()));
    let spread = facets.iter().skip(STARTS).step_by(facets.len().div_ceil(STARTS).max(1));
    let start = |facet @ &[a, b, c]: &[DVec3; 3]| {
        let ray = Ray::new((a + b + c) / 3.0, -area(facet).normalize_or(DVec3::Z));
        let radius = a.distance(b).max(a.distance(c));
        let behind = region
            .intervals(&ray)
            .into_iter()
            .find(|interval| interval[1].t > 0.0 && interval[0].t < radius);
        let middle =
            behind.map(|interval| 0.5 * (interval[0].t + interval[1].t)).filter(|t| t.is_finite());
        Start { centre: ray.at(middle.unwrap_or(0.0)), radius }
    };
    facets.iter().take(STARTS).chain(spread).map(start).collect()
}

fn highest(heights: impl Iterator<Item = (f64, DVec3)>) -> (f64, DVec3) {
    heights
        .fold((f64::NEG_INFINITY, DVec3::Z), |most, next| if next.0 > most.0 { next } else { most })
}

impl<'a> DepthSearch<'a> {
    pub fn new(fields: &'a [DistanceField<'a>], bounds: Aabb) -> Self {
        Self { terms: Vec::new(), fields, planes: Vec::new(), bounds }
    }

    /// How far a point is outside each thing that bounds the space, and the direction in which that grows.
    fn heights(&self, point: DVec3) -> impl Iterator<Item = (f64, DVec3)> {
        let beyond = (self.bounds.min - point).max(point - self.bounds.max);
        let side = DVec3::AXES[beyond.max_position()] * (point - self.bounds.centre()).signum();
        let of_term = move |Term { body, inside }: &Term| {
            if *inside { body.distance(point) } else { signed(body.clearance(point), false) }
        };
        std::iter::once((beyond.max_element(), side))
            .chain(self.terms.iter().copied().map(of_term))
            .chain(self.fields.iter().map(move |field| field(point)))
            .chain(self.planes.iter().map(move |plane| (plane.distance(point), plane.normal)))
    }

    /// The depth of a point, and the direction in which it falls.
    fn depth_at(&self, point: DVec3) -> (f64, DVec3) {
        let (height, normal) = highest(self.heights(point));
        (-2.0 * height, normal)
    }

    pub fn at(&self, point: DVec3) -> Deepest {
        Deepest { depth: self.depth_at(point).0, point }
    }

    /// The deepest point that is found from any of some starts. None is sought that is no deeper than `least`.
    pub fn best_from(&self, starts: &[Start], least: f64) -> Deepest {
        let mut best = self.at(self.bounds.centre());
        for &start in starts {
            best = best.deeper(self.climb(start, best.depth.max(least)));
        }
        let mut layers: Vec<_> =
            starts.iter().map(|start| (self.mid_layer(start.centre), start.radius)).collect();
        layers.sort_by(|a, b| b.0.0.depth.total_cmp(&a.0.0.depth));
        for &(layer, radius) in layers.iter().take(SLIDES) {
            let found = self.slide(layer, radius);
            if found.depth > best.depth.max(least) {
                best = found.deeper(self.ascend(Start { centre: found.point, radius }));
            }
        }
        best
    }

    /// Moves a point to halfway between the nearest surface and the one that faces it. Also gives the gradient of the
    /// thickness of the layer between the two.
    fn mid_layer(&self, mut point: DVec3) -> (Deepest, DVec3) {
        let mut thickening = DVec3::ZERO;
        for _ in 0..2 {
            let heights: SmallVec<[_; 8]> = self.heights(point).collect();
            let (first, m) = highest(heights.iter().copied());
            let (second, n) = highest(heights.iter().copied().filter(|(_, n)| n.dot(m) < 0.0));
            if second.is_finite() {
                point += (second - first) / m.distance_squared(n) * (m - n);
                thickening = -(m + n);
            }
        }
        (self.at(point), thickening)
    }

    /// Follows a thin curved layer to where it is thickest, as between a ball and its socket. [`DepthSearch::climb`]
    /// cannot, since every straight step leaves the layer. The method is conjugate gradients, with secant steps.
    fn slide(&self, (mut best, mut slope): (Deepest, DVec3), radius: f64) -> Deepest {
        let (mut direction, mut step) = (slope, radius);
        for _ in 0..SLIDE_STEPS {
            let is_settled = step < tolerance::DEPTH_SETTLED * radius;
            let Some(unit) = direction.try_normalize().filter(|_| !is_settled) else { break };
            let probe = self.mid_layer(best.point + step * unit);
            let (rise, later) = (slope.dot(unit), probe.1.dot(unit));
            let length = step * if later < rise { (rise / (rise - later)).min(8.0) } else { 8.0 };
            let peak = self.mid_layer(best.point + length * unit);
            let (next, next_slope) = if peak.0.depth > probe.0.depth { peak } else { probe };
            if next.depth > best.depth {
                let carried = next_slope.dot(next_slope - slope) / slope.length_squared();
                let conjugate = next_slope + carried.max(0.0) * direction;
                direction = if conjugate.dot(next_slope) > 0.0 { conjugate } else { next_slope };
                (best, slope, step) = (next, next_slope, length.max(0.3 * step));
            } else {
                (direction, step) = (slope, 0.1 * step);
            }
        }
        best
    }

    /// Finds the deepest point near a start. [`DepthSearch::climb`] takes a subtracted body's face to go on for ever, and so
    /// misses the room beyond its edge. Here each such body is replaced by the plane that touches it nearest the best
    /// point so far. That leaves a convex part of the space, whose deepest point is the next best.
    fn ascend(&self, Start { centre, radius }: Start) -> Deepest {
        let (cutters, terms): (Vec<&Term>, _) =
            self.terms.iter().partition(|term| !term.inside && term.body.is_convex());
        let (mut part, mut best) = (Self { terms, planes: Vec::new(), ..*self }, self.at(centre));
        for _ in 0..ROUNDS {
            let touching = |cutter: &&Term| {
                let (distance, away) = cutter.body.clearance(best.point);
                Plane { normal: -away, offset: distance - away.dot(best.point) }
            };
            part.planes = cutters.iter().map(touching).collect();
            let next = self.at(part.climb(Start { centre: best.point, radius }, best.depth).point);
            let has_settled = next.depth - best.depth <= tolerance::DEPTH_SETTLED * radius;
            best = best.deeper(next);
            if has_settled {
                break;
            }
        }
        best
    }

    /// Searches a ball for its deepest point, and gives up once it is clear that none is deeper than `wanted`.
    fn climb(&self, Start { mut centre, radius }: Start, wanted: f64) -> Deepest {
        // The ellipsoid is the image of the unit ball, which unlike its quadratic form stays sound as it flattens.
        let mut frame = DMat3::IDENTITY * radius;
        let mut best = Deepest { depth: f64::NEG_INFINITY, point: centre };
        for _ in 0..STEPS {
            let (depth, falling) = self.depth_at(centre);
            best = best.deeper(Deepest { depth, point: centre });
            let slope = frame.transpose() * falling;
            let gain = 2.0 * slope.length();
            let shortfall =
                (best.depth + tolerance::DEPTH_ACCURACY * best.depth.abs()).max(wanted) - depth;
            if shortfall >= gain || !gain.is_normal() {
                break;
            }
            // A deep cut: all that could not beat the best so far is discarded.
            let (unit, cut) = (slope.normalize(), shortfall / gain);
            let step = frame * unit;
            let (along, across) = (0.75 * (1.0 - cut), (1.125 * (1.0 - cut * cut)).sqrt());
            centre -= 0.25 * (1.0 + 3.0 * cut) * step;
            frame = frame * across
                + DMat3::from_cols(step * unit.x, step * unit.y, step * unit.z) * (along - across);
        }
        best
    }
}

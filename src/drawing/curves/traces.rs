//! The curve that each edge of one solid stands for. Nothing here depends on the view.

use std::f64::consts::TAU;

use glam::DVec3;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fit::{self, FlatPoints};
use super::{PlacedSurfaces, SpaceEllipse, runs};
use crate::drawing::LineKind;
use crate::drawing::model::{DrawnEdge, PlacedFacets};
use crate::math::{DisjointSets, tolerance};

/// A curve of exact surfaces is fitted to about this many of its points.
const SAMPLES: usize = 8;
/// A wall faces the axis of a circle, or away from it, if its normal has this much of that direction.
const WALL: f64 = 0.3;
const NO_TRACE: u32 = u32::MAX;

/// The form of a true edge.
#[derive(Clone, Copy, Debug)]
pub enum TraceShape {
    /// A point on it, and its unit direction.
    Straight([DVec3; 2]),
    Ellipse(SpaceEllipse),
    /// Whatever else two exact surfaces meet in.
    Free,
}

/// A true edge, which a run of the facets' edges stands for.
#[derive(Clone, Debug)]
pub struct EdgeTrace {
    pub shape: TraceShape,
    /// Those that meet in it, if they are exact.
    pub surfaces: Option<[u32; 2]>,
    /// The radians that it spans, if it is of an ellipse.
    pub sweep: f64,
    /// Whether it is a circle round empty space.
    pub is_hole: bool,
    /// One of its edges.
    pub edge: u32,
}

/// A vertex where true edges meet.
#[derive(Clone, Debug)]
pub struct TrueCorner {
    pub point: u32,
    pub place: DVec3,
    /// In order. A mesh has none.
    pub surfaces: SmallVec<[u32; 4]>,
}

/// The true edges of one solid, in the world.
#[derive(Clone, Debug, Default)]
pub struct SolidCurves {
    pub traces: Vec<EdgeTrace>,
    /// By edge.
    numbers: Vec<u32>,
    pub corners: Vec<TrueCorner>,
}

/// The edges that are drawn from every side, each with its number.
fn lines(placed: &PlacedFacets) -> impl Iterator<Item = (&DrawnEdge, u32)> {
    placed.set.edges.iter().zip(0..).filter(|(edge, _)| !edge.is_smooth)
}

impl SolidCurves {
    pub fn new(placed: &PlacedFacets, exact: Option<&PlacedSurfaces>) -> Self {
        let mut curves =
            Self { numbers: vec![NO_TRACE; placed.set.edges.len()], ..Self::default() };
        match exact {
            Some(exact) => curves.follow_surfaces(placed, exact),
            None => curves.recognise(placed),
        }
        curves
    }

    /// Those of a copy that stands somewhere else.
    pub fn moved(&self, by: DVec3) -> Self {
        let mut copy = self.clone();
        copy.corners.iter_mut().for_each(|corner| corner.place += by);
        for trace in &mut copy.traces {
            match &mut trace.shape {
                TraceShape::Straight([point, _])
                | TraceShape::Ellipse(SpaceEllipse { centre: point, .. }) => *point += by,
                TraceShape::Free => {}
            }
        }
        copy
    }

    pub fn number_of(&self, edge: u32) -> Option<usize> {
        self.numbers
            .get(edge as usize)
            .filter(|&&number| number != NO_TRACE)
            .map(|&number| number as usize)
    }

    fn follow_surfaces(&mut self, placed: &PlacedFacets, exact: &PlacedSurfaces) {
        let (set, size) = (&*placed.set, placed.bounds.diagonal());
        let pair = |edge: &DrawnEdge| {
            let [a, b] = edge.planes.map(|plane| set.surfaces[plane as usize]);
            [a.min(b), a.max(b)]
        };
        // Edges are of one curve if they touch, and lie between the same two surfaces.
        let (mut sets, mut last_at) =
            (DisjointSets::new(set.edges.len()), vec![NO_TRACE; set.points.len()]);
        let mut meetings = FxHashMap::<u32, SmallVec<[u32; 4]>>::default();
        for (edge, number) in lines(placed) {
            for point in edge.points {
                let other = std::mem::replace(&mut last_at[point as usize], number);
                match set.edges.get(other as usize).map(pair) {
                    Some(theirs) if theirs == pair(edge) => {
                        sets.join(number as usize, other as usize)
                    }
                    Some(theirs) => meetings
                        .entry(point)
                        .or_default()
                        .extend(theirs.into_iter().chain(pair(edge))),
                    None => {}
                }
            }
        }
        for (point, mut surfaces) in meetings {
            surfaces.sort_unstable();
            surfaces.dedup();
            let near = placed.point(point);
            let place =
                exact.meeting(&surfaces, near, tolerance::FACET_SHIFT * size).unwrap_or(near);
            self.corners.push(TrueCorner { point, place, surfaces });
        }
        self.corners.sort_by_key(|corner| corner.point);

        for edges in sets.gather(lines(placed).map(|(_, number)| number as usize)) {
            let surfaces = pair(&set.edges[edges[0]]);
            let is_curved =
                |&edge: &usize| set.edges[edge].planes.iter().any(|&plane| set.is_curved(plane));
            if !edges.iter().any(is_curved) {
                continue;
            }
            // A short curve is sampled between its vertices too.
            let sample = |index: usize| {
                let place = index as f64 * edges.len() as f64 / SAMPLES as f64;
                let [from, to] =
                    set.edges[edges[place as usize]].points.map(|point| placed.point(point));
                let near = if edges.len() < SAMPLES {
                    from.lerp(to, 0.06 + 0.88 * place.fract())
                } else {
                    from
                };
                exact.meeting(&surfaces, near, tolerance::FACET_SHIFT * size)
            };
            let Some(points) = (0..SAMPLES).map(sample).collect::<Option<Vec<_>>>() else {
                continue;
            };
            let reach = tolerance::DRAWING * size;
            let round = || {
                let flat = FlatPoints::new(&points, reach)?;
                let noise = tolerance::STRAIGHT_FRACTION * reach;
                let curve = flat
                    .circle()
                    .map(|circle| fit::tidied(circle, noise))
                    .or_else(|| flat.ellipse())?;
                // Samples of a symmetric curve, such as the saddle of two pipes, may lie on a circle by chance.
                let [from, to] =
                    set.edges[edges[edges.len() / 3]].points.map(|point| placed.point(point));
                let check = curve.snapped(from.lerp(to, 0.4));
                let is_on = |&surface| {
                    exact
                        .height(surface, check)
                        .is_some_and(|(height, _)| height.abs() <= 4.0 * reach)
                };
                surfaces.iter().all(is_on).then_some(TraceShape::Ellipse(curve))
            };
            let shape = fit::line(&points, reach).map(TraceShape::Straight).or_else(round);
            self.add(placed, &edges, shape.unwrap_or(TraceShape::Free), Some(surfaces));
        }
    }

    fn recognise(&mut self, placed: &PlacedFacets) {
        let set = &*placed.set;
        let mut at = vec![(0u32, [0u32; 2]); set.points.len()];
        for (edge, number) in lines(placed) {
            for point in edge.points {
                let (count, edges) = &mut at[point as usize];
                edges[(*count).min(1) as usize] = number;
                *count += 1;
            }
        }
        let ends = (0..at.len() as u32).filter(|&point| ![0, 2].contains(&at[point as usize].0));
        self.corners.extend(ends.map(|point| TrueCorner {
            point,
            place: placed.point(point),
            surfaces: SmallVec::new(),
        }));

        let bounds = placed.bounds;
        let rounding = tolerance::WELD * bounds.magnitude();
        let noise = tolerance::MESH_NOISE * bounds.diagonal() + rounding;
        let mut is_taken = vec![false; set.edges.len()];
        let starts =
            || lines(placed).flat_map(|(edge, number)| edge.points.map(|point| (point, number)));
        // What is left after the chains that have ends is loops.
        for (mut point, mut edge) in
            starts().filter(|&(point, _)| at[point as usize].0 != 2).chain(starts())
        {
            let (mut points, mut edges) = (Vec::new(), Vec::new());
            while !std::mem::replace(&mut is_taken[edge as usize], true) {
                let [a, b] = set.edges[edge as usize].points;
                points.push(placed.point(point));
                edges.push(edge as usize);
                point = if a == point { b } else { a };
                if let (2, [one, other]) = at[point as usize] {
                    edge = if one == edge { other } else { one };
                }
            }
            if edges.is_empty() {
                continue;
            }
            points.push(placed.point(point));
            for run in runs::arcs_in(&points, noise) {
                let sides = || run.sides.clone().map(|side| side % edges.len());
                let members: Vec<_> = sides().map(|side| edges[side]).collect();
                // The sides of a prism are real faces, however many it has. A lone rim has no sides to go by.
                let is_of_facets = |&&edge: &&usize| {
                    let [left, right] = set.edges[edge].planes;
                    left == right || set.is_curved(left) || set.is_curved(right)
                };
                if 3 * members.iter().filter(is_of_facets).count() >= members.len() {
                    let first = points[run.sides.start % edges.len()];
                    let error = run.curve.snapped(first).distance(first);
                    let curve = fit::tidied(run.curve, (8.0 * (error + rounding)).min(noise));
                    self.add(placed, &members, TraceShape::Ellipse(curve), None);
                }
            }
        }
    }

    fn add(
        &mut self,
        placed: &PlacedFacets,
        edges: &[usize],
        shape: TraceShape,
        surfaces: Option<[u32; 2]>,
    ) {
        let (set, mut sweep, mut is_hole) = (&*placed.set, 0.0, false);
        if let TraceShape::Ellipse(curve) = shape {
            let unit = |point: u32| curve.coordinates(placed.point(point));
            let mut ends = edges.iter().flat_map(|&edge| set.edges[edge].points);
            let turn = |&edge: &usize| {
                let [from, to] = set.edges[edge].points.map(unit);
                from.perp_dot(to).abs().atan2(from.dot(to))
            };
            // In a loop every point comes twice.
            let is_loop =
                edges.len() > SAMPLES && ends.clone().fold(0, |all, point| all ^ point) == 0;
            sweep = if is_loop { TAU } else { edges.iter().map(turn).sum() };
            let first = &set.edges[edges[0]];
            let outward = ends.next().map_or(DVec3::ZERO, |point| {
                (placed.point(point) - curve.centre).normalize_or_zero()
            });
            let [a, b] = first.planes.map(|plane| placed.plane(plane).normal.dot(outward));
            is_hole = curve.radius().is_some()
                && first.kind != LineKind::Tangent
                && a.min(b) < -WALL
                && a.max(b) < WALL;
        }
        edges.iter().for_each(|&edge| self.numbers[edge] = self.traces.len() as u32);
        self.traces.push(EdgeTrace { shape, surfaces, sweep, is_hole, edge: edges[0] as u32 });
    }
}

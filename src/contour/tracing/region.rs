//! The loops of a section, and what the tracing tools do to them.

use std::f64::consts::PI;

use glam::DVec2;

use super::thinned;
use crate::contour::boolean::{PlanOperation, combine};
use crate::contour::plan::{
    PlanBox, distance_squared, nearest_fraction, passes_left_of, ring_edges, signed_area, turn,
};
use crate::contour::tree::Bound;
use crate::math::tolerance;

/// The nodes of a loop. The first is not repeated.
pub type PlanRing = Vec<DVec2>;

/// The sides of each round end of a brush's stroke. They stay within 0.5% of its radius.
const BRUSH_SIDES: u32 = 16;

/// The loops of one structure on one section, in that section's plane.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SectionLoops(pub Vec<PlanRing>);

impl SectionLoops {
    pub fn contains(&self, point: DVec2) -> bool {
        self.0.iter().filter(|ring| encloses(ring, point)).count() % 2 == 1
    }

    pub fn area(&self) -> f64 {
        let signed = |(index, ring): (usize, &PlanRing)| {
            area(ring) * if self.is_hole(index) { -1.0 } else { 1.0 }
        };
        self.0.iter().enumerate().map(signed).sum()
    }

    /// The loop within `reach` of a point, or else the smallest that holds it.
    pub fn loop_at(&self, point: DVec2, reach: f64) -> Option<usize> {
        let least = |rated: &mut dyn Iterator<Item = (usize, f64)>| {
            rated.min_by(|a, b| a.1.total_cmp(&b.1))
        };
        let rings = || self.0.iter().enumerate();
        let near = least(&mut rings().map(|(index, ring)| (index, nearest(ring, point).distance)));
        let holding = || {
            least(
                &mut rings()
                    .filter(|(_, ring)| encloses(ring, point))
                    .map(|(index, ring)| (index, area(ring))),
            )
        };
        near.filter(|near| near.1 <= reach).or_else(holding).map(|(index, _)| index)
    }

    /// Adds what some loops enclose, or takes it away. They may cross themselves.
    pub fn painted(&self, tool: &[PlanRing], adds: bool) -> Self {
        let Some(&first) = tool.iter().flatten().next() else { return self.clone() };
        let tool_region = Self(tool.to_vec());
        let is_reached = |ring: &PlanRing| {
            ring.first().is_some_and(|&node| tool_region.contains(node))
                || tool.iter().any(|other| meet(ring, other))
        };
        let (reached, kept): (Vec<_>, Vec<_>) = self.0.iter().cloned().partition(is_reached);
        // Within a loop that is not reached, those that are reached are holes.
        let mut kept = Self(kept);
        let operation = if adds != kept.contains(first) {
            PlanOperation::Union
        } else {
            PlanOperation::Difference
        };
        kept.0.extend(combine(&reached, tool, operation));
        kept
    }

    /// One straight stroke of a round brush.
    pub fn brushed(&self, stroke: [DVec2; 2], radius: f64, adds: bool) -> Self {
        self.painted(&[capsule(stroke, radius)], adds)
    }

    /// Cuts a gap of this width along a line, unless that would part nothing.
    pub fn split(&self, line: &[DVec2], width: f64) -> Option<Self> {
        let cut =
            |loops: Self, ends: &[DVec2]| loops.brushed([ends[0], ends[1]], width / 2.0, false);
        let pieces =
            |loops: &Self| (0..loops.0.len()).filter(|&index| !loops.is_hole(index)).count();
        Some(line.windows(2).fold(self.clone(), cut)).filter(|after| pieces(after) > pieces(self))
    }

    /// Joins two loops by a neck where they are nearest, half as wide as the smaller is across.
    pub fn merged(&self, first: usize, second: usize) -> Self {
        let (first, second) = (&self.0[first], &self.0[second]);
        let from = |ring: &PlanRing, other: &PlanRing| {
            ring.iter().map(|&node| [node, nearest(other, node).point]).collect::<Vec<_>>()
        };
        let gaps = from(first, second).into_iter().chain(from(second, first));
        let gap = gaps.min_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1])));
        let radius = (area(first).min(area(second)) / PI).sqrt() / 2.0;
        gap.map_or_else(|| self.clone(), |gap| self.brushed(gap, radius, true))
    }

    /// Puts a line in the place of the stretch of a loop that lies between its ends. Of the two such stretches, the one
    /// that goes is that which changes the area less.
    pub fn redrawn(&self, index: usize, line: &[DVec2]) -> Self {
        let (ring, [start, .., end]) = (&self.0[index], line) else { return self.clone() };
        let (start, end) = (nearest(ring, *start), nearest(ring, *end));
        let stretch = |from: &PlaceOnRing, to: &PlaceOnRing| {
            let is_round = from.edge == to.edge && to.fraction < from.fraction;
            let count =
                if is_round { ring.len() } else { (to.edge + ring.len() - from.edge) % ring.len() };
            let between = (1..=count).map(|step| ring[(from.edge + step) % ring.len()]);
            [from.point].into_iter().chain(between).chain([to.point]).collect::<PlanRing>()
        };
        let inner = &line[1..line.len() - 1];
        let forward = [stretch(&end, &start), inner.to_vec()].concat();
        let backward: PlanRing =
            stretch(&start, &end).into_iter().chain(inner.iter().rev().copied()).collect();
        let change = |new: &PlanRing| (area(new) - area(ring)).abs();
        let new = if change(&forward) <= change(&backward) { forward } else { backward };
        let mut rest = self.clone();
        rest.0.remove(index);
        Self(combine(&[rest.0, vec![new]].concat(), &[], PlanOperation::Union)).keeping(self)
    }

    /// Moves a loop with all that it holds. Where it lands on another, the two become one.
    pub fn moved(&self, index: usize, shift: DVec2) -> Self {
        let (rest, taken) = self.parted(index);
        let taken: Vec<PlanRing> =
            taken.into_iter().map(|ring| ring.iter().map(|node| node + shift).collect()).collect();
        rest.painted(&taken, !self.is_hole(index))
    }

    /// Without a loop and all that it holds.
    pub fn without(&self, index: usize) -> Self {
        self.parted(index).0
    }

    /// Adds all of another section's region.
    pub fn with(&self, other: &Self) -> Self {
        match self.0.is_empty() {
            true => other.clone(),
            false => Self(combine(&self.0, &other.0, PlanOperation::Union)).keeping(self),
        }
    }

    /// Without the loops that enclose less than an area.
    pub fn without_specks(mut self, least: f64) -> Self {
        self.0.retain(|ring| area(ring) >= least);
        self
    }

    /// With the loops that are new since an earlier state thinned to a tolerance, and those that it leaves no area dropped.
    pub fn thinned_since(mut self, before: &Self, tolerance: f64) -> Self {
        for ring in self.0.iter_mut().filter(|ring| !before.0.contains(ring)) {
            ring.extend(ring.first().copied());
            *ring = thinned(ring, tolerance);
            ring.pop();
        }
        self.0.retain(|ring| ring.len() > 2);
        self
    }

    fn parted(&self, index: usize) -> (Self, Vec<PlanRing>) {
        let is_taken =
            |other: &usize| *other == index || self.round(*other).any(|outer| outer == index);
        let (taken, rest): (Vec<_>, Vec<_>) = (0..self.0.len()).partition(is_taken);
        let rings =
            |indices: Vec<usize>| indices.into_iter().map(|index| self.0[index].clone()).collect();
        (Self(rings(rest)), rings(taken))
    }

    fn is_hole(&self, index: usize) -> bool {
        self.round(index).count() % 2 == 1
    }

    /// The loops that lie round one.
    fn round(&self, index: usize) -> impl Iterator<Item = usize> {
        let is_round = move |&other: &usize| {
            other != index
                && self.0[index].first().is_some_and(|&node| encloses(&self.0[other], node))
        };
        (0..self.0.len()).filter(is_round)
    }

    /// With each loop that a Boolean has only rounded put back as it was.
    fn keeping(mut self, before: &Self) -> Self {
        for ring in &mut self.0 {
            let (window, size) = (PlanBox::round(ring.iter().copied()), area(ring));
            let slack = tolerance::CONTOUR_CONTACT * window.size().max_element();
            let is_same = |old: &&PlanRing| {
                (area(old) - size).abs() <= slack * window.size().max_element()
                    && ring.iter().all(|&node| nearest(old, node).distance <= slack)
            };
            if let Some(old) = before.0.iter().find(is_same) {
                ring.clone_from(old);
            }
        }
        self
    }
}

struct PlaceOnRing {
    edge: usize,
    fraction: f64,
    point: DVec2,
    distance: f64,
}

fn nearest(ring: &[DVec2], point: DVec2) -> PlaceOnRing {
    let edges = ring_edges(ring.iter().copied()).enumerate();
    let best =
        edges.min_by(|a, b| distance_squared(a.1, point).total_cmp(&distance_squared(b.1, point)));
    let (edge, ends) = best.unwrap_or((0, [DVec2::MAX; 2]));
    let fraction = nearest_fraction(ends, point);
    let nearest = ends[0].lerp(ends[1], fraction);
    PlaceOnRing { edge, fraction, point: nearest, distance: nearest.distance(point) }
}

fn area(ring: &[DVec2]) -> f64 {
    signed_area(ring.iter().copied()).abs()
}

fn encloses(ring: &[DVec2], point: DVec2) -> bool {
    ring_edges(ring.iter().copied()).filter(|&edge| passes_left_of(edge, point)).count() % 2 == 1
}

/// Whether two loops cross or touch.
fn meet(first: &[DVec2], second: &[DVec2]) -> bool {
    let window = PlanBox::round(second.iter().copied());
    let mut near =
        ring_edges(first.iter().copied()).filter(|&edge| !window.apart(&PlanBox::round(edge)));
    near.any(|[a, b]| {
        ring_edges(second.iter().copied()).any(|[c, d]| {
            !PlanBox::round([a, b]).apart(&PlanBox::round([c, d]))
                && turn(a, b, c) * turn(a, b, d) <= 0
                && turn(c, d, a) * turn(c, d, b) <= 0
        })
    })
}

fn capsule([from, to]: [DVec2; 2], radius: f64) -> PlanRing {
    let side = radius * (to - from).normalize_or(DVec2::X).perp();
    let end = |centre: DVec2, start: DVec2| {
        (0..=BRUSH_SIDES).map(move |step| {
            centre + start.rotate(DVec2::from_angle(PI * f64::from(step) / f64::from(BRUSH_SIDES)))
        })
    };
    end(from, side).chain(end(to, -side)).collect()
}

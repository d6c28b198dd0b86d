//! A region of the half plane through the spindle's axis, held exactly as trapezoids. Points are (z, radius).
//!
//! The region is cut into strips across Z at every corner, so that within a strip no two edges cross. A Boolean then
//! needs no topology, and cannot fail.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::math::tolerance::SWEEP_LENGTH;

/// The radius of an edge at each end of its strip.
type Radii = [f64; 2];

#[derive(Clone, Debug, Default, PartialEq)]
pub struct HalfSection {
    /// In order along Z. None is empty.
    strips: Vec<SectionStrip>,
}

#[derive(Clone, Debug, PartialEq)]
struct SectionStrip {
    z: [f64; 2],
    /// Outwards, into the material and out of it by turns.
    edges: SmallVec<[Radii; 4]>,
}

fn between([first, last]: Radii, fraction: f64) -> f64 {
    if fraction >= 1.0 { last } else { first + fraction.max(0.0) * (last - first) }
}

impl SectionStrip {
    fn edges_over(&self, z: [f64; 2]) -> impl Iterator<Item = Radii> {
        let fractions = z.map(|z| (z - self.z[0]) / (self.z[1] - self.z[0]));
        self.edges.iter().map(move |&edge| fractions.map(|at| between(edge, at)))
    }
}

/// In order, without those that only rounding sets apart.
fn stations(all: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut all: Vec<_> = all.collect();
    all.sort_by(f64::total_cmp);
    all.dedup_by(|later, earlier| *later - *earlier <= SWEEP_LENGTH);
    all
}

impl HalfSection {
    pub fn rectangle(low: DVec2, high: DVec2) -> Self {
        Self::polygon(&[low, low.with_x(high.x), high, low.with_y(high.y)])
    }

    /// Its corners are counter-clockwise.
    pub fn polygon(corners: &[DVec2]) -> Self {
        let next = corners.iter().cycle().skip(1);
        Self::inside(corners.iter().zip(next).map(|(&from, &to)| [from, to]).collect())
    }

    /// What a closed surface holds of the half plane at an angle from X.
    pub fn of_solid(triangles: &[[DVec3; 3]], angle: f64) -> Self {
        let out = DVec2::from_angle(angle);
        let side = |point: DVec3| out.perp_dot(point.truncate());
        // Both faces of an edge work this out alike.
        let meeting = |behind: DVec3, ahead: DVec3| {
            let point = behind.lerp(ahead, side(behind) / (side(behind) - side(ahead)));
            DVec2::new(point.z, out.dot(point.truncate()))
        };
        let segments = triangles.iter().filter_map(|corners| {
            let is_ahead = corners.map(|corner| side(corner) > 0.0);
            let edge =
                |from| (0..3).find(|&at| is_ahead[at] == from && is_ahead[(at + 1) % 3] != from);
            let (rising, falling) = (edge(false)?, edge(true)?);
            let from = meeting(corners[(falling + 1) % 3], corners[falling]);
            Some([from, meeting(corners[rising], corners[(rising + 1) % 3])])
        });
        let whole = Self::inside(segments.collect());
        let [low, high] = whole.bounds();
        match high.y > 0.0 {
            true => whole.common(&Self::rectangle(low.with_y(0.0), high + 1.0)),
            false => Self::default(),
        }
    }

    /// Whatever some closed loops of segments wind round.
    fn inside(mut segments: Vec<[DVec2; 2]>) -> Self {
        let least = |segment: &[DVec2; 2]| segment[0].x.min(segment[1].x);
        segments.sort_by(|a, b| least(a).total_cmp(&least(b)));
        let stations = stations(segments.iter().flatten().map(|point| point.x));
        let (mut waiting, mut open) = (segments.iter().peekable(), Vec::<&[DVec2; 2]>::new());
        let (mut section, mut edges) = (Self::default(), Vec::new());
        for z in stations.windows(2).map(|pair| [pair[0], pair[1]]) {
            let middle = z[0].midpoint(z[1]);
            open.extend(std::iter::from_fn(|| waiting.next_if(|one| least(one) < middle)));
            open.retain(|[from, to]| from.x.max(to.x) >= middle);
            edges.extend(open.iter().map(|[from, to]| {
                let radii = z.map(|z| between([from.y, to.y], (z - from.x) / (to.x - from.x)));
                (radii, if to.x > from.x { 1 } else { -1 })
            }));
            section.fill(z, &mut edges, |winding| winding != 0);
            edges.clear();
        }
        section
    }

    /// Adds a strip. Each edge adds a step to a count, by which `is_inside` tells the material.
    fn fill(&mut self, z: [f64; 2], steps: &mut [(Radii, i32)], is_inside: impl Fn(i32) -> bool) {
        steps.sort_by(|a, b| (a.0[0] + a.0[1]).total_cmp(&(b.0[0] + b.0[1])));
        let (mut edges, mut count) = (SmallVec::<[Radii; 4]>::new(), 0);
        for &(edge, step) in &*steps {
            count += step;
            if is_inside(count) == edges.len().is_multiple_of(2) {
                let last = edges.last().copied().unwrap_or([f64::NEG_INFINITY; 2]);
                match (edge[0] - last[0]).max(edge[1] - last[1]) <= SWEEP_LENGTH {
                    true => drop(edges.pop()),
                    false => edges.push([edge[0].max(last[0]), edge[1].max(last[1])]),
                }
            }
        }
        // An open surface may leave one over.
        edges.truncate(edges.len() / 2 * 2);
        let goes_on = |last: &&mut SectionStrip| {
            let joint = (z[0] - last.z[0]) / (z[1] - last.z[0]);
            let is_straight = |(old, new): (&Radii, &Radii)| {
                let straight = between([old[0], new[1]], joint);
                (old[1] - straight).abs().max((new[0] - straight).abs()) <= SWEEP_LENGTH
            };
            (last.z[1], last.edges.len()) == (z[0], edges.len())
                && last.edges.iter().zip(&edges).all(is_straight)
        };
        if let Some(last) = self.strips.last_mut().filter(goes_on) {
            last.z[1] = z[1];
            last.edges.iter_mut().zip(edges).for_each(|(old, new)| old[1] = new[1]);
        } else if !edges.is_empty() {
            self.strips.push(SectionStrip { z, edges });
        }
    }

    /// `keeps` is asked of 1 for what is in the first alone, 2 for the second alone, and 3 for both.
    fn combined(both: [&[SectionStrip]; 2], keeps: fn(i32) -> bool) -> Self {
        let stations = stations(both.iter().flat_map(|strips| *strips).flat_map(|strip| strip.z));
        let (mut section, mut rest) = (Self::default(), both);
        let (mut edges, mut steps, mut cuts) = (Vec::new(), Vec::new(), Vec::new());
        for z in stations.windows(2).map(|pair| [pair[0], pair[1]]) {
            let middle = z[0].midpoint(z[1]);
            edges.clear();
            for (strips, weight) in rest.iter_mut().zip([1, 2]) {
                *strips = &strips[strips.iter().take_while(|one| one.z[1] < middle).count()..];
                if let Some(strip) = strips.first().filter(|strip| strip.z[0] <= middle) {
                    edges.extend(strip.edges_over(z).zip([weight, -weight].into_iter().cycle()));
                }
            }
            for (at, (ours, _)) in edges.iter().enumerate() {
                for (theirs, _) in &edges[..at] {
                    let [first, last] = [0, 1].map(|end| ours[end] - theirs[end]);
                    if first * last < 0.0 && first.abs().min(last.abs()) > SWEEP_LENGTH {
                        cuts.push(first / (first - last));
                    }
                }
            }
            cuts.retain(|at| (1.0 - at) * (z[1] - z[0]) > SWEEP_LENGTH);
            cuts.sort_by(f64::total_cmp);
            let mut from = 0.0;
            for to in cuts.drain(..).chain([1.0]) {
                if to == 1.0 || (to - from) * (z[1] - z[0]) > SWEEP_LENGTH {
                    let part = |whole: Radii| [from, to].map(|at| between(whole, at));
                    steps.clear();
                    steps.extend(edges.iter().map(|&(edge, step)| (part(edge), step)));
                    section.fill(part(z), &mut steps, keeps);
                    from = to;
                }
            }
        }
        section
    }

    /// The strips that reach into another's stretch of Z.
    fn beside(&self, other: &Self) -> std::ops::Range<usize> {
        let (Some(first), Some(last)) = (other.strips.first(), other.strips.last()) else {
            return 0..0;
        };
        let start = self.strips.partition_point(|strip| strip.z[1] <= first.z[0]);
        start..self.strips.partition_point(|strip| strip.z[0] < last.z[1])
    }

    pub fn common(&self, other: &Self) -> Self {
        let both = [&self.strips[self.beside(other)], &other.strips[other.beside(self)]];
        Self::combined(both, |count| count == 3)
    }

    pub fn joined(&self, other: &Self) -> Self {
        Self::combined([&self.strips, &other.strips], |count| count > 0)
    }

    pub fn remove(&mut self, other: &Self) {
        // With the neighbours, which what is left may run straight on into.
        let range = self.beside(other);
        let range = range.start.saturating_sub(1)..self.strips.len().min(range.end + 1);
        let left = Self::combined([&self.strips[range.clone()], &other.strips], |count| count == 1);
        self.strips.splice(range, left.strips);
    }

    pub fn contains(&self, point: DVec2) -> bool {
        let strip = self.strips.get(self.strips.partition_point(|strip| strip.z[1] < point.x));
        strip.filter(|strip| strip.z[0] <= point.x).is_some_and(|strip| {
            strip.edges_over([point.x; 2]).filter(|edge| edge[0] <= point.y).count() % 2 == 1
        })
    }

    pub fn is_empty(&self) -> bool {
        self.strips.is_empty()
    }

    /// The corners of each trapezoid, counter-clockwise from the least.
    pub fn trapezoids(&self) -> impl Iterator<Item = [DVec2; 4]> {
        self.strips.iter().flat_map(|SectionStrip { z, edges }| {
            edges.chunks_exact(2).map(|pair| {
                [(0, 0), (0, 1), (1, 1), (1, 0)].map(|(at, end)| DVec2::new(z[end], pair[at][end]))
            })
        })
    }

    /// The least and the greatest coordinates.
    pub fn bounds(&self) -> [DVec2; 2] {
        let grow = |[low, high]: [DVec2; 2], point: DVec2| [low.min(point), high.max(point)];
        self.trapezoids().flatten().fold([DVec2::INFINITY, DVec2::NEG_INFINITY], grow)
    }

    /// Of the solid that a whole turn makes of it.
    pub fn volume(&self) -> f64 {
        let cone =
            |a: DVec2, b: DVec2| PI / 3.0 * (a.x - b.x) * (a.y * a.y + a.y * b.y + b.y * b.y);
        self.trapezoids().fold(0.0, |sum, [a, b, c, d]| sum + cone(a, b) + cone(c, d))
    }

    /// Its outlines, with the material on their left. Each starts at its least point, and they are in the order of those.
    pub fn outlines(&self) -> Vec<Vec<DVec2>> {
        let mut segments = Vec::new();
        for [a, b, c, d] in self.trapezoids() {
            segments.extend([[a, b], [c, d]]);
        }
        // Where strips meet, the wall is whatever is material on one side only.
        let mut steps: Vec<_> =
            segments.iter().flat_map(|&[from, to]| [(to, 1), (from, -1)]).collect();
        let order = |a: &DVec2, b: &DVec2| (a.x, a.y).partial_cmp(&(b.x, b.y));
        let order = |a: &DVec2, b: &DVec2| order(a, b).unwrap_or(std::cmp::Ordering::Equal);
        steps.sort_by(|a, b| order(&a.0, &b.0));
        let mut count = 0;
        for pair in steps.windows(2) {
            let (low, high) = (pair[0].0, pair[1].0);
            count += pair[0].1;
            if count != 0 && low != high {
                segments.push(if count > 0 { [low, high] } else { [high, low] });
            }
        }
        segments.sort_by(|a, b| order(&a[0], &b[0]));
        let key = |point: DVec2| (point + 0.0).to_array().map(f64::to_bits);
        let mut onward = FxHashMap::<_, SmallVec<[DVec2; 1]>>::default();
        segments.iter().for_each(|&[from, to]| onward.entry(key(from)).or_default().push(to));
        let mut outlines = Vec::new();
        for [first, _] in segments {
            let (mut at, mut points) = (first, Vec::new());
            while let Some(next) = onward.get_mut(&key(at)).and_then(SmallVec::pop) {
                points.push(std::mem::replace(&mut at, next));
                if at == first {
                    break;
                }
            }
            outlines.extend(Some(corners(points)).filter(|corners| corners.len() > 2));
        }
        outlines
    }
}

/// What a convex polygon has where a linear function is positive.
pub fn clipped(corners: &[DVec2], height: impl Fn(DVec2) -> f64) -> Vec<DVec2> {
    let kept = corners.iter().zip(corners.iter().cycle().skip(1)).flat_map(|(&from, &to)| {
        let (here, there) = (height(from), height(to));
        let crossing = (here * there < 0.0).then(|| from.lerp(to, here / (here - there)));
        (here >= 0.0).then_some(from).into_iter().chain(crossing)
    });
    kept.collect()
}

/// A loop without the points that lie straight between their neighbours.
fn corners(points: Vec<DVec2>) -> Vec<DVec2> {
    let mut kept = Vec::<DVec2>::new();
    for &point in points.iter().chain(points.first()) {
        while let [.., before, last] = kept[..]
            && (last - before).perp_dot(point - last).abs()
                <= 4.0 * SWEEP_LENGTH * (before.distance(last) + last.distance(point))
        {
            kept.pop();
        }
        kept.push(point);
    }
    kept.pop();
    kept
}

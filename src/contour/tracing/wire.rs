//! A wire that snaps to edges: the cheapest path through a picture, after Mortensen and Barrett's intelligent scissors.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use glam::{DVec2, IVec2, UVec2, Vec2};

use super::thinned;
use crate::math::tolerance::TRACING_THINNING;

/// How far from its anchor a wire follows the picture, in pixels. Beyond that it goes straight.
const REACH: i32 = 200;

/// A step along an edge this strong costs half of one over flat ground. It is the fraction of the range from black to
/// white by which the picture changes in one pixel.
const FAINT_EDGE: f32 = 0.02;

/// What a step costs however strong its edge, as a fraction of one over flat ground. It keeps the wire short.
const LEAST_COST: f32 = 0.02;

/// Costs are summed as whole numbers, so that ties fall the same way everywhere.
const COST_STEPS: f32 = 4096.0;

/// The cheapest paths from one anchor. They are found only as far as they are asked for.
pub struct LiveWire {
    /// The first pixel of the part of the picture that is within reach, and its columns and rows.
    corner: IVec2,
    size: IVec2,
    gradients: Vec<Vec2>,
    /// The cost of the best path so far to each pixel, and the pixel before it on that path.
    best: Vec<(u32, u32)>,
    frontier: BinaryHeap<Reverse<(u32, u32)>>,
}

impl LiveWire {
    /// `grey` is the picture as it is shown, from 0 to 1. All points are in pixel coordinates.
    pub fn new(picture: UVec2, grey: impl Fn(UVec2) -> f32, anchor: DVec2) -> Self {
        let last = picture.as_ivec2() - 1;
        let centre = anchor.round().as_ivec2().clamp(IVec2::ZERO, last);
        let corner = (centre - REACH).max(IVec2::ZERO);
        let size = (centre + REACH).min(last) - corner + 1;
        let within = |at: IVec2| grey((corner + at).clamp(IVec2::ZERO, last).as_uvec2());
        let greys: Vec<f32> = (-1..=size.y)
            .flat_map(|y| (-1..=size.x).map(move |x| IVec2::new(x, y)))
            .map(within)
            .collect();
        let sobel = |at: IVec2| {
            let grey =
                |x: i32, y: i32| greys[((at.y + y + 1) * (size.x + 2) + at.x + x + 1) as usize];
            let (rising, falling) = (grey(1, 1) - grey(-1, -1), grey(1, -1) - grey(-1, 1));
            Vec2::new(
                rising + falling + 2.0 * (grey(1, 0) - grey(-1, 0)),
                rising - falling + 2.0 * (grey(0, 1) - grey(0, -1)),
            ) / 8.0
        };
        let gradients: Vec<_> = (0..size.y)
            .flat_map(|y| (0..size.x).map(move |x| IVec2::new(x, y)))
            .map(sobel)
            .collect();
        let mut wire = Self {
            corner,
            size,
            best: vec![(u32::MAX, 0); gradients.len()],
            gradients,
            frontier: BinaryHeap::new(),
        };
        let start = wire.index(centre - corner);
        wire.best[start] = (0, start as u32);
        wire.frontier.push(Reverse((0, start as u32)));
        wire
    }

    /// The strongest edge within some pixels of a point, counting the nearer for more.
    pub fn snapped(&self, point: DVec2, reach: i32) -> DVec2 {
        let centre = point.round().as_ivec2() - self.corner;
        let near =
            (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| centre + IVec2::new(x, y)));
        let strength = |at: &IVec2| {
            let nearness = 1.0 - 0.3 * (at - centre).as_vec2().length() / reach.max(1) as f32;
            (self.gradients[self.index(*at)].length() + FAINT_EDGE) * nearness
        };
        let best =
            near.filter(|&at| self.has(at)).max_by(|a, b| strength(a).total_cmp(&strength(b)));
        best.map_or(point, |at| (at + self.corner).as_dvec2())
    }

    /// From the anchor to a point.
    pub fn path_to(&mut self, point: DVec2) -> Vec<DVec2> {
        let wanted = point.round().as_ivec2() - self.corner;
        let mut at = self.index(wanted.clamp(IVec2::ZERO, self.size - 1));
        while self.frontier.peek().is_some_and(|Reverse((cost, _))| *cost < self.best[at].0) {
            self.expand();
        }
        let mut pixels = vec![at];
        while self.best[at].1 as usize != at {
            at = self.best[at].1 as usize;
            pixels.push(at);
        }
        let steps: Vec<_> = pixels
            .iter()
            .rev()
            .map(|&index| (self.pixel(index) + self.corner).as_dvec2())
            .collect();
        // The mean of each three takes out the steps of the grid.
        let evened = steps.windows(3).map(|three| three.iter().sum::<DVec2>() / 3.0);
        let line: Vec<_> = [steps[0]].into_iter().chain(evened).chain([point]).collect();
        thinned(&line, TRACING_THINNING)
    }

    fn expand(&mut self) {
        let Some(Reverse((cost, from))) = self.frontier.pop() else { return };
        let at = self.pixel(from as usize);
        if cost > self.best[from as usize].0 {
            return;
        }
        for step in
            [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)].map(IVec2::from)
        {
            if !self.has(at + step) {
                continue;
            }
            let (to, length) = (self.index(at + step), step.as_vec2().length());
            // Only an edge that runs along the step counts, so that crossing a strong one gains nothing.
            let across =
                (self.gradients[from as usize] + self.gradients[to]).perp_dot(step.as_vec2()).abs()
                    / (2.0 * length);
            let total = cost
                + (COST_STEPS * length * (LEAST_COST + FAINT_EDGE / (FAINT_EDGE + across.max(0.0))))
                    as u32;
            if total < self.best[to].0 {
                self.best[to] = (total, from);
                self.frontier.push(Reverse((total, to as u32)));
            }
        }
    }

    fn has(&self, at: IVec2) -> bool {
        at.min_element() >= 0 && at.cmplt(self.size).all()
    }

    fn index(&self, at: IVec2) -> usize {
        (at.y * self.size.x + at.x) as usize
    }

    fn pixel(&self, index: usize) -> IVec2 {
        IVec2::new(index as i32 % self.size.x, index as i32 / self.size.x)
    }
}

//! The band of triangles between one lower and one upper ring of vertices.

use glam::{DVec2, DVec3};

use super::gap::{LevelGap, Patch};
use super::walk::{self, Walk, WalkStep};
use crate::contour::LevelSide;
use crate::contour::plan::{PlanBox, distance_squared};
use crate::math::tolerance;

/// Above this many pairs of nodes, the band of least area is sought only beside a good guess.
const EXACT_AREA_PAIRS: usize = 16 << 20;

/// Up to this many pairs of nodes, trying every start costs less than choosing one.
const EVERY_START_PAIRS: usize = 400;

/// Up to this many pairs of nodes, edges are long enough that a diagonal's length says little of how well it fits.
const COARSE_PAIRS: usize = 6000;

/// How a band is chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// The least sum of squared distances in plan, with the upper window laid on the lower or left in place, whichever
    /// fits better (or, for a second try, worse).
    Nearest {
        second_try: bool,
    },
    /// The shorter diagonal at each step.
    Shortest {
        mapped: bool,
    },
    LeastArea,
}

/// A place on the lower ring and a place on the upper.
pub type Rung = [usize; 2];

/// Two rings, or two open lines, to be joined.
pub struct LoopBand {
    rule: Rule,
    closed: bool,
    vertices: [Vec<u32>; 2],
    /// The places in plan, as the rule compares them.
    plans: [Vec<DVec2>; 2],
    /// The places in space, which only the rule of least area has.
    points: [Vec<DVec3>; 2],
}

impl LoopBand {
    pub fn new(
        gap: &LevelGap,
        patch: &Patch,
        vertices: [Vec<u32>; 2],
        closed: bool,
        rule: Rule,
    ) -> Self {
        let plans = vertices
            .each_ref()
            .map(|ring| ring.iter().map(|&vertex| patch.plan(gap, vertex)).collect::<Vec<_>>());
        let needed = |ring: &[u32]| if rule == Rule::LeastArea { ring.len() } else { 0 };
        let points = vertices
            .each_ref()
            .map(|ring| ring[..needed(ring)].iter().map(|&v| patch.position(gap, v)).collect());
        let windows = plans.each_ref().map(|ring| PlanBox::round(ring.iter().copied()));
        let plans = match rule {
            Rule::Shortest { mapped: false } => plans,
            Rule::Shortest { mapped: true } | Rule::LeastArea => [0, 1].map(|side| {
                mapped(
                    &plans[side],
                    windows[side],
                    PlanBox { min: DVec2::splat(-0.5), max: DVec2::splat(0.5) },
                )
            }),
            Rule::Nearest { second_try } => {
                let [lower, upper] = plans;
                let laid = mapped(&upper, windows[1], windows[0]);
                let misfit = |upper: &[DVec2]| {
                    samples(&lower).map(|place| nearest(upper, lower[place]).1).sum::<f64>()
                };
                let upper =
                    if (misfit(&laid) < misfit(&upper)) != second_try { laid } else { upper };
                [lower, upper]
            }
        };
        Self { rule, closed, vertices, plans, points }
    }

    pub fn place_of(&self, side: usize, vertex: u32) -> Option<usize> {
        self.vertices[side].iter().position(|&other| other == vertex)
    }

    /// The rung from a place on one ring to the nearest place on the other.
    pub fn rung_from(&self, side: usize, place: usize) -> Rung {
        let other = nearest(&self.plans[1 - side], self.plans[side][place]).0;
        if side == 0 { [place, other] } else { [other, place] }
    }

    /// The whole band through as many pins as agree with those before them, and the number that do not.
    pub fn through(&self, pins: &[Rung]) -> (Vec<[u32; 3]>, usize) {
        let counts = self.counts();
        if let Some(start) = self.start_of_copy().filter(|_| pins.is_empty()) {
            return (self.triangles(start, LevelSide::BOTH.repeat(counts[0])), 0);
        }
        let (start, end) = match pins.first() {
            _ if !self.closed => ([0, 0], counts.map(|count| count - 1)),
            Some(&pin) => (pin, counts),
            None => match self.best_of_all_starts() {
                Some(walk) => {
                    return (
                        self.triangles([0, walk.columns[0]], without_cones(walk.steps(), counts)),
                        0,
                    );
                }
                None => (self.good_start(), counts),
            },
        };
        let (stops, refused) = self.stops(start, end, pins);
        let leg = |pair: &[Rung]| {
            self.steps(
                [0, 1].map(|side| start[side] + pair[0][side]),
                [0, 1].map(|side| pair[1][side] - pair[0][side]),
            )
        };
        let steps = stops.windows(2).flat_map(leg).collect();
        (
            self.triangles(start, if self.closed { without_cones(steps, counts) } else { steps }),
            refused,
        )
    }

    /// Only the stretch from one rung on to another.
    pub fn span(&self, from: Rung, to: Rung) -> Vec<[u32; 3]> {
        let counts = self.counts();
        let (from, to) = if self.closed {
            (from, to)
        } else {
            ([0, 1].map(|s| from[s].min(to[s])), [0, 1].map(|s| from[s].max(to[s])))
        };
        self.triangles(
            from,
            self.steps(
                from,
                [0, 1].map(|side| (to[side] + counts[side] - from[side]) % counts[side]),
            ),
        )
    }

    fn counts(&self) -> [usize; 2] {
        self.vertices.each_ref().map(Vec::len)
    }

    /// The pins as offsets from the start, in order, between (0, 0) and `end`.
    fn stops(&self, start: Rung, end: Rung, pins: &[Rung]) -> (Vec<Rung>, usize) {
        let (counts, mut stops, mut refused) = (self.counts(), vec![[0, 0], end], 0);
        for pin in pins {
            let offset = [0, 1].map(|side| (pin[side] + counts[side] - start[side]) % counts[side]);
            // A pin on a node of the start lies either just after it or just before the end.
            let late = [0, 1].map(|side| {
                if offset[side] == 0 && self.closed { counts[side] } else { offset[side] }
            });
            let is_late = 2 * offset[0] > counts[0] || 2 * offset[1] > counts[1];
            let agrees = |new: &Rung| {
                stops.iter().all(|old| {
                    (old[0] <= new[0] && old[1] <= new[1]) || (old[0] >= new[0] && old[1] >= new[1])
                })
            };
            match (if is_late { [late, offset] } else { [offset, late] }).into_iter().find(agrees) {
                Some(stop) => stops.push(stop),
                None => refused += 1,
            }
        }
        stops.sort_unstable();
        (stops, refused)
    }

    /// If the upper ring lies on the lower node for node, as copied and scaled contours do, there is nothing to seek.
    fn start_of_copy(&self) -> Option<Rung> {
        let [lower, upper] = &self.plans;
        if !matches!(self.rule, Rule::Nearest { .. }) || !self.closed || lower.len() != upper.len()
        {
            return None;
        }
        let (start, near) = (
            self.rung_from(0, 0),
            tolerance::CONTOUR_CONTACT * PlanBox::round(lower.iter().copied()).size().length(),
        );
        let mut pairs = lower.iter().zip(upper[start[1]..].iter().chain(upper));
        pairs.all(|(a, b)| a.distance_squared(*b) <= near * near).then_some(start)
    }

    fn best_of_all_starts(&self) -> Option<Walk> {
        let counts = self.counts();
        let twice = [counts[0], 2 * counts[1]];
        match self.rule {
            Rule::LeastArea if counts[0] * counts[1] <= EXACT_AREA_PAIRS => {
                Some(walk::cheapest_round(counts, &self.areas([0, 0], twice)))
            }
            Rule::Nearest { .. } if counts[0] * counts[1] <= EVERY_START_PAIRS => {
                Some(walk::cheapest_round(counts, &self.offsets([0, 0], twice)))
            }
            _ => None,
        }
    }

    /// A short rung between stretches that run the same way, so not one across a narrow loop.
    fn good_start(&self) -> Rung {
        let heading = |side: usize, place: usize| {
            let ring = &self.plans[side];
            ring[(place + 1) % ring.len()] - ring[(place + ring.len() - 1) % ring.len()]
        };
        let rate = |[a, b]: Rung| {
            (
                heading(0, a).dot(heading(1, b)) <= 0.0,
                self.plans[0][a].distance_squared(self.plans[1][b]),
            )
        };
        let rungs = samples(&self.plans[0])
            .map(|place| self.rung_from(0, place))
            .map(|rung| (rate(rung), rung));
        rungs
            .min_by(|a, b| a.0.0.cmp(&b.0.0).then(a.0.1.total_cmp(&b.0.1)))
            .map_or([0, 0], |best| best.1)
    }

    fn steps(&self, from: Rung, counts: [usize; 2]) -> Vec<WalkStep> {
        let walk = match self.rule {
            Rule::Shortest { .. } => {
                let lengths = self.lengths(from, counts);
                walk::greedy(counts, |row, column| lengths(row, column)[0])
            }
            Rule::Nearest { second_try }
                if second_try || self.counts()[0] * self.counts()[1] <= COARSE_PAIRS =>
            {
                walk::nearly_cheapest(counts, &self.offsets(from, counts))
            }
            Rule::Nearest { .. } => walk::nearly_cheapest(counts, &self.lengths(from, counts)),
            Rule::LeastArea if counts[0] * counts[1] <= EXACT_AREA_PAIRS => {
                walk::cheapest(counts, &self.areas(from, counts))
            }
            Rule::LeastArea => walk::nearly_cheapest(counts, &self.areas(from, counts)),
        };
        walk.steps()
    }

    fn lengths(&self, from: Rung, counts: [usize; 2]) -> impl walk::Costs {
        let [lower, upper] =
            [0, 1].map(|side| unrolled(&self.plans[side], from[side], counts[side] + 1));
        move |row: usize, column: usize| [lower[row].distance_squared(upper[column]); 2]
    }

    /// How far each triangle's apex is from its base in plan.
    fn offsets(&self, from: Rung, counts: [usize; 2]) -> impl walk::Costs {
        let before = |side: usize| from[side] + self.plans[side].len() - 1;
        let [lower, upper] =
            [0, 1].map(|side| unrolled(&self.plans[side], before(side), counts[side] + 2));
        move |row: usize, column: usize| {
            let (low, high) = (lower[row + 1], upper[column + 1]);
            let tie_break = tolerance::BAND_TIE_BREAK * low.distance_squared(high);
            [
                distance_squared([lower[row], low], high) + tie_break,
                distance_squared([upper[column], high], low) + tie_break,
            ]
        }
    }

    fn areas(&self, from: Rung, counts: [usize; 2]) -> impl walk::Costs {
        let before = |side: usize| from[side] + self.points[side].len() - 1;
        let [lower, upper] =
            [0, 1].map(|side| unrolled(&self.points[side], before(side), counts[side] + 2));
        move |row: usize, column: usize| {
            let (low, high) = (lower[row + 1], upper[column + 1]);
            [low - lower[row], high - upper[column]].map(|base| base.cross(high - low).length())
        }
    }

    fn triangles(&self, from: Rung, steps: Vec<WalkStep>) -> Vec<[u32; 3]> {
        let [lower, upper] = &self.vertices;
        let (mut row, mut column) = (from[0] % lower.len(), from[1] % upper.len());
        let next = |place: &mut usize, ring: &[u32]| {
            *place = if *place + 1 == ring.len() { 0 } else { *place + 1 };
            ring[*place]
        };
        let triangle = |step| {
            let (low, high) = (lower[row], upper[column]);
            match step {
                LevelSide::Lower => [low, next(&mut row, lower), high],
                LevelSide::Upper => [low, next(&mut column, upper), high],
            }
        };
        steps.into_iter().map(triangle).collect()
    }
}

/// A fan right round one ring would use one diagonal twice and pinch the surface shut, so its last step is put off.
fn without_cones(mut steps: Vec<WalkStep>, counts: [usize; 2]) -> Vec<WalkStep> {
    let total = steps.len();
    for (kind, count) in LevelSide::BOTH.into_iter().zip(counts) {
        let mut ends =
            (0..total).filter(|&step| steps[step] == kind && steps[(step + 1) % total] != kind);
        if let (Some(last), None) = (ends.next(), ends.next()) {
            // The start is a fixed rung, so a fan that ends there gives up its first step instead.
            let swapped = if last + 1 < total { last } else { last - count };
            steps.swap(swapped, swapped + 1);
        }
    }
    steps
}

/// The report's mapping, which takes one window onto another.
fn mapped(ring: &[DVec2], from: PlanBox, to: PlanBox) -> Vec<DVec2> {
    let scale = DVec2::select(from.size().cmpgt(DVec2::ZERO), to.size() / from.size(), DVec2::ONE);
    ring.iter().map(|&point| to.centre() + (point - from.centre()) * scale).collect()
}

fn samples(ring: &[DVec2]) -> impl Iterator<Item = usize> + use<> {
    (0..ring.len()).step_by(ring.len().div_ceil(16))
}

/// The place in a ring nearest to a point, and the square of its distance.
pub fn nearest(ring: &[DVec2], point: DVec2) -> (usize, f64) {
    let distances = ring.iter().map(|other| other.distance_squared(point)).enumerate();
    distances.fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
}

/// `count` items of a ring from one place on, going round as often as need be.
fn unrolled<T: Copy>(ring: &[T], from: usize, count: usize) -> Vec<T> {
    ring[from % ring.len()..].iter().chain(ring.iter().cycle()).take(count).copied().collect()
}

//! Angles for a whole path of tool axes.
//!
//! The nearest angles for each move in turn may lead into a limit halfway through a cut. So every way of going on is
//! followed, and the one is kept that leaves the work least often, and then turns least.

use glam::DVec3;

use super::solve::{apart, turning};
use super::{Kinematics, RotaryStep};
use crate::math::tolerance::SAME_TURNING_DEGREES;
use crate::text::{Decimal, Diagnostic};
use crate::toolpath::findings::Findings;
use crate::toolpath::{Motion, Toolpath, codes};

/// What it costs, in degrees of turning, to retract and turn the axes afresh in a rapid, and in a cut.
const BROKEN_RAPID: f64 = 1000.0;
const BROKEN_CUT: f64 = 1e7;

/// No more ways than this are followed at once.
const MOST_WAYS: usize = 12;

/// One way of making the moves so far.
#[derive(Clone, Copy)]
struct AxisChoice {
    angles: DVec3,
    cost: f64,
    /// Among the ways of the move before.
    parent: u8,
    unwinds: bool,
}

impl Kinematics {
    /// A step for each move, and an error for each tool axis that the machine cannot reach.
    pub(super) fn choose(&self, path: &Toolpath) -> (Vec<RotaryStep>, Vec<Diagnostic>) {
        let first = AxisChoice { angles: DVec3::ZERO, cost: 0.0, parent: 0, unwinds: false };
        // The ways of each move that has new ones, one run after another, and where each move's run starts.
        let (mut ways, mut runs) = (vec![first], vec![(0, 0)]);
        let mut found = Findings::default();
        for (index, step) in path.moves.iter().enumerate() {
            let before = &ways[runs[runs.len() - 1].1..];
            let is_same = index > 0 && path.moves[index - 1].axis == step.axis;
            // The last rapid before a cut is the place to make room for it.
            let cuts_next = path.moves.get(index + 1).is_some_and(|it| it.motion == Motion::Feed);
            if is_same && !is_fresh(path, index) && !(step.motion != Motion::Feed && cuts_next) {
                continue;
            }
            let next = self.ways_on(path, index, before);
            if next.is_empty() {
                if !is_same {
                    found.add(step.line as usize, self.unreachable(step.axis, before[0].angles));
                }
                continue;
            }
            runs.push((index, ways.len()));
            ways.extend(next);
        }
        let mut steps = vec![RotaryStep::default(); path.moves.len()];
        let (mut chosen, mut end) = (0, steps.len());
        for &(index, run) in runs[1..].iter().rev() {
            let way = ways[run + chosen];
            steps[index..end].iter_mut().for_each(|step| step.angles = way.angles);
            steps[index].unwinds = way.unwinds;
            (chosen, end) = (way.parent.into(), index);
        }
        self.turn_before_leaving_pole(path, &mut steps);
        (steps, found.finish())
    }

    /// The cheapest comes first.
    fn ways_on(&self, path: &Toolpath, index: usize, before: &[AxisChoice]) -> Vec<AxisChoice> {
        let (step, is_fresh) = (&path.moves[index], is_fresh(path, index));
        let mut ways = Vec::new();
        for (from, parent) in before.iter().zip(0..) {
            let mut add = |angles, extra: f64| {
                let cost = from.cost + turning(from.angles, angles) + extra;
                ways.push(AxisChoice { angles, cost, parent, unwinds: extra > 0.0 });
            };
            for angles in self.solutions(step.axis, from.angles) {
                if self.is_within_travel(angles) && self.is_continuous(from.angles, angles) {
                    add(angles, 0.0);
                }
            }
            if parent == 0 {
                let extra = match step.motion {
                    _ if is_fresh => 0.0,
                    Motion::Feed => BROKEN_CUT,
                    _ => BROKEN_RAPID,
                };
                self.reachable(step.axis, from.angles).into_iter().for_each(|at| add(at, extra));
            }
        }
        // Rounding is not to decide between two ways that turn equally far.
        let rank = |way: &AxisChoice| (way.cost / SAME_TURNING_DEGREES).round();
        ways.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
        let mut kept = Vec::<AxisChoice>::new();
        for way in ways {
            let is_new = kept.iter().all(|other| !self.are_alike(way.angles, other.angles));
            if is_new && kept.len() < MOST_WAYS {
                kept.push(way);
            }
        }
        kept
    }

    /// Whether two sets of angles have the same future. Whole turns of an endless axis make no difference.
    fn are_alike(&self, one: DVec3, other: DVec3) -> bool {
        self.joints.iter().all(|joint| {
            let mut difference = (one - other)[joint.slot()];
            if joint.travel.is_none() {
                difference -= 360.0 * (difference / 360.0).round();
            }
            difference.abs() <= SAME_TURNING_DEGREES
        })
    }

    /// A cut that leans away from the pole needs the outer axis turned first. That is best done before the cutter
    /// comes down.
    fn turn_before_leaving_pole(&self, path: &Toolpath, steps: &mut [RotaryStep]) {
        let Some(slot) = self.joints.first().map(|outer| outer.slot()) else { return };
        let is_at_pole = |index: usize| self.is_at_pole(path.moves[index].axis);
        for leaving in 1..steps.len() {
            if path.moves[leaving].motion != Motion::Feed
                || is_at_pole(leaving)
                || steps[leaving].unwinds
            {
                continue;
            }
            let run = (0..leaving).rev().take_while(|&index| is_at_pole(index));
            let is_cut = |index: &usize| path.moves[*index].motion == Motion::Feed;
            let mut approach = run.skip_while(|index| is_cut(index) && !is_fresh(path, *index));
            let Some(last) = approach.next() else { continue };
            let earlier = approach.take_while(|index| !is_cut(index));
            let first = [last].into_iter().chain(earlier).find(|&index| is_fresh(path, index));
            let (first, angle) = (first.unwrap_or(last), steps[leaving].angles[slot]);
            for (step, made) in steps.iter_mut().zip(&path.moves).take(leaving).skip(first) {
                let mut near = step.angles;
                near[slot] = angle;
                step.angles = self.nearest(made.axis, near).unwrap_or(near);
            }
        }
    }

    pub fn unreachable(&self, axis: DVec3, near: DVec3) -> Diagnostic {
        let [i, j, k] = axis.to_array().map(|value| Decimal(value, 4));
        let help = match self.nearest(axis, near) {
            Some(angles) => format!("it needs {}, which is beyond the travel", self.spelt(angles)),
            None => format!(
                "it is tilted {}° from Z, in a way that the rotary axes cannot turn",
                Decimal(apart(axis, DVec3::Z).to_degrees(), 2)
            ),
        };
        let message = format!("the machine cannot reach the tool axis {i}, {j}, {k}");
        codes::UNREACHABLE.error(message).with_help(help)
    }
}

/// Whether a move comes from the tool changer, where the axes may turn freely.
fn is_fresh(path: &Toolpath, index: usize) -> bool {
    let number = |index: usize| path.tools[path.moves[index].tool as usize].number;
    index == 0 || (number(index) != number(index - 1) && path.moves[index].motion != Motion::Feed)
}

//! Moves that turn a rotary axis: the points that are added to them, their inverse times, and the retracts that let an
//! axis unwind.

use glam::{BVec3, DVec3};

use super::axes::{AxisMoves, is_upright};
use crate::math::tolerance::{POLE_CONE, POSTED_AXIS};
use crate::text::rounded;
use crate::toolpath::codes;
use crate::toolpath::kinematics::{RotaryStep, apart};
use crate::toolpath::path::{Floating, Motion, Move, Pose};
use crate::toolpath::words::PostCommand;

/// A rapid that turns an axis further than this is an index from one face to another. CAM systems leave it to the post
/// to get the tool clear of the work for that.
const INDEX_DEGREES: f64 = 15.0;

/// No piece turns further than this, so that three samples cannot miss its bulge.
const LONGEST_PIECE_DEGREES: f64 = 45.0;

/// A piece is divided into at most so many at a time, and no more often than this.
const MOST_PIECES: f64 = 64.0;
const MOST_LEVELS: u32 = 12;

/// How far beyond every cut the tool is drawn back, and from how far it feeds back in, in millimetres.
const LIFT: f64 = 25.0;
const FEED_IN: f64 = 2.0;

/// The range of an F word under G93.
const INVERSE_TIMES: (f64, f64) = (0.001, 9999.999);

/// The steps in which the place is found where an axis reaches its limit.
const HALVINGS: u32 = 40;

/// A place along a move of the source, and the angles there.
#[derive(Clone, Copy)]
struct SwingPoint {
    fraction: f64,
    angles: DVec3,
}

impl AxisMoves<'_> {
    /// Whether the tool is drawn back before a move, and does not follow it.
    pub fn leaves_work(&self, index: usize) -> bool {
        let rotary = &self.source.rotary[index];
        let is_index = (rotary.angles - self.angles()).abs().max_element() > INDEX_DEGREES;
        // A rapid round an arc says for itself how the tool gets there, as when a table is turned under it.
        let is_index = is_index && self.source.turn(index).is_none();
        self.is_solved
            && !self.source.provenance.is_gcode()
            && self.source.moves[index].motion == Motion::Rapid
            && (rotary.unwinds || is_index)
    }

    /// `step` is the whole move as it would be written.
    pub fn add_swing(&mut self, index: usize, step: Move) {
        let rotary = self.source.rotary[index];
        let start = SwingPoint { fraction: 0.0, angles: self.angles() };
        let end = SwingPoint { fraction: 1.0, angles: self.round(rotary.angles) };
        let is_straight = self.source.turn(index).is_none()
            && self.source.mounting().is_some_and(|on| on.arc(index).is_none());
        let is_from_anywhere = step.floating.at_start().any() || self.is_away;
        if self.is_as_given() && is_straight || is_from_anywhere && step.motion == Motion::Rapid {
            let minutes = if rotary.feed.is_some() { 0.0 } else { rotary.minutes };
            let (feed, angles) = (rotary.feed.unwrap_or(step.feed), end.angles);
            let rotary = RotaryStep { angles, minutes: written(minutes), feed: None, ..rotary };
            self.push(Move { feed, ..step }, rotary);
        } else if self.leaves_work(index) {
            if !std::mem::replace(&mut self.has_indexed, true) {
                let message =
                    "the spindle goes home for this turn of the axes, and for each like it";
                self.findings.add(step.line as usize, codes::RETRACT_ADDED.note(message));
            }
            self.retract(step, self.source.moves[index].pose(), end.angles);
        } else if rotary.unwinds {
            self.unwind(index, step, start, end);
        } else {
            self.divide(index, step, [start, end], 0);
        }
    }

    /// Cuts on until an axis is at its limit, leaves the work to turn it back, and goes on from the same point.
    fn unwind(&mut self, index: usize, step: Move, start: SwingPoint, end: SwingPoint) {
        let (source, kinematics) = (self.source, self.kinematics);
        let axis = |fraction: f64| source.pose_at(index, fraction).axis;
        let onward = |from: DVec3, fraction: f64| {
            let mut ways = kinematics.solutions(axis(fraction), from).into_iter();
            ways.find(|&way| {
                kinematics.is_within_travel(way) && !kinematics.crosses_pole(from, way)
            })
        };
        // It is best done at a point of the source's own.
        let (mut stop, mut beyond) = (start, 1.0);
        for halving in (0..HALVINGS).filter(|_| onward(end.angles, 0.0).is_none()) {
            let fraction = if halving == 0 { 1.0 } else { stop.fraction.midpoint(beyond) };
            match onward(start.angles, fraction) {
                Some(angles) => stop = SwingPoint { fraction, angles: self.round(angles) },
                None => beyond = fraction,
            }
        }
        let Some(angles) = onward(end.angles, stop.fraction).map(|angles| self.round(angles))
        else {
            let error = kinematics.unreachable(axis(stop.fraction.midpoint(1.0)), stop.angles);
            self.findings.add(step.line as usize, error);
            return self.push(step, RotaryStep { angles: end.angles, ..RotaryStep::default() });
        };
        if stop.fraction > 0.0 {
            self.divide(index, step, [start, stop], 0);
        }
        let [from, to] = [stop.angles, angles].map(|angles| kinematics.spelt(angles));
        let message = format!("the tool leaves the cut here, to unwind from {from} to {to}");
        let help = "it may leave a mark; simulate the posted program to check its way out and back";
        self.findings
            .add(step.line as usize, codes::RETRACT_ADDED.warning(message).with_help(help));
        let pose = source.pose_at(index, stop.fraction);
        let near = Pose { point: pose.point + FEED_IN * self.millimetre * pose.axis, ..pose };
        self.go_to(step, self.lifted(pose), Motion::Rapid, stop.angles);
        self.retract(step, near, angles);
        self.go_to(step, pose, step.motion, angles);
        self.divide(index, step, [SwingPoint { angles, ..stop }, end], 0);
    }

    /// Up the tool axis until clear of every cut.
    fn lifted(&self, Pose { point, axis }: Pose) -> Pose {
        let highest = self.cuts.corners().map(|corner| axis.dot(corner - point));
        let clear = highest.into_iter().fold(f64::NEG_INFINITY, f64::max) + LIFT * self.millimetre;
        Pose { point: point + if self.cuts.is_empty() { 0.0 } else { clear.max(0.0) } * axis, axis }
    }

    /// To a pose by way of the machine's home. A head that is tilted goes and comes along its own axis.
    fn retract(&mut self, step: Move, to: Pose, angles: DVec3) {
        if self.post.home.is_empty() || self.source.provenance.is_gcode() {
            self.refuse(
                step.line,
                "a retract for the rotary axes",
                "give the post-processor its home blocks",
            );
        }
        let is_tilted = |this: &Self, pose: Pose, angles| {
            !is_upright(this.kinematics.to_axes(angles).transform_vector3(pose.axis))
        };
        let here = self.path.moves.last().map_or(DVec3::ZERO, |last| last.end);
        let point = self.to_written(self.angles()).inverse().transform_point3(here);
        let from = Pose { point, axis: self.kinematics.tool_axis(self.angles()) };
        if is_tilted(self, from, self.angles())
            && self.lifted(from).point.distance(point) > self.tolerance
        {
            self.go_to(step, self.lifted(from), Motion::Rapid, self.angles());
        }
        self.record(step.line, PostCommand::Home);
        if is_tilted(self, to, angles) {
            self.go_to(step, self.lifted(to), Motion::Rapid, angles);
        }
        self.go_to(step, to, Motion::Rapid, angles);
    }

    fn go_to(&mut self, step: Move, pose: Pose, motion: Motion, angles: DVec3) {
        let end = self.to_written(angles).transform_point3(pose.point);
        self.push(Move { end, motion, ..step }, RotaryStep { angles, ..RotaryStep::default() });
    }

    /// Adds a piece of a move, in as many smaller ones as it needs.
    fn divide(&mut self, index: usize, step: Move, [from, to]: [SwingPoint; 2], level: u32) {
        let (at_end, at_axis) = self.strays(index, [from, to]);
        let by_turn = (to.angles - from.angles).abs().max_element() / LONGEST_PIECE_DEGREES;
        let count = at_end.max(at_axis).sqrt().max(by_turn).ceil().min(MOST_PIECES);
        if self.is_full() {
            return;
        }
        if count <= 1.0 || level == MOST_LEVELS {
            return self.add_piece(index, step, [from, to]);
        }
        let mut last = from;
        for piece in 1..count as u32 {
            let t = f64::from(piece) / count;
            let fraction = from.fraction + t * (to.fraction - from.fraction);
            let even = from.angles.lerp(to.angles, t);
            let exact = (at_axis > 1.0).then(|| {
                let ways =
                    self.kinematics.solutions(self.source.pose_at(index, fraction).axis, even);
                ways.into_iter().find(|&way| {
                    let crosses = |end: SwingPoint| self.kinematics.crosses_pole(end.angles, way);
                    !crosses(from) && !crosses(to)
                })
            });
            let angles = exact.flatten().unwrap_or(even);
            if !self.kinematics.is_within_travel(angles) && self.is_solved {
                let axis = self.kinematics.tool_axis(angles);
                self.findings.add(step.line as usize, self.kinematics.unreachable(axis, angles));
            }
            let next = SwingPoint { fraction, angles: self.round(angles) };
            self.divide(index, step, [std::mem::replace(&mut last, next), next], level + 1);
        }
        self.divide(index, step, [last, to], level + 1);
    }

    /// How many times its tolerance the tool end would stray in one piece, and how many the tool axis would.
    fn strays(&self, index: usize, ends: [SwingPoint; 2]) -> (f64, f64) {
        let ([from, to], kinematics) = (ends, self.kinematics);
        let poses = ends.map(|end| self.source.pose_at(index, end.fraction));
        let [first, last] =
            [0, 1].map(|end| self.to_written(ends[end].angles).transform_point3(poses[end].point));
        // Over the pole, and where its axis is held, the tool keeps to the angles and not to the great circle.
        let is_held = poses.iter().any(|pose| kinematics.is_at_pole(pose.axis));
        let slack = match self.is_solved && !kinematics.crosses_pole(from.angles, to.angles) {
            true => POSTED_AXIS + if is_held { 2.0 * POLE_CONE } else { 0.0 },
            false => f64::INFINITY,
        };
        let worst = |(at_end, at_axis): (f64, f64), t: f64| {
            let wanted =
                self.source.pose_at(index, from.fraction + t * (to.fraction - from.fraction));
            let ((to_part, turn), point) =
                (kinematics.placed(from.angles.lerp(to.angles, t)), first.lerp(last, t));
            let point = if self.is_tool_centre { point } else { to_part.transform_point3(point) };
            let by = (point.distance(wanted.point), apart(turn.z_axis, wanted.axis));
            (at_end.max(by.0 / self.tolerance), at_axis.max(by.1 / slack))
        };
        [0.25, 0.5, 0.75].into_iter().fold((0.0, 0.0), worst)
    }

    fn add_piece(&mut self, index: usize, step: Move, [from, to]: [SwingPoint; 2]) {
        let (source, rotary) = (self.source, &self.source.rotary[index]);
        let [start, end] = [from, to].map(|at| source.pose_at(index, at.fraction).point);
        let (length, turn) = (start.distance(end), to.angles - from.angles);
        let feed = if step.feed > 0.0 {
            step.feed.into()
        } else {
            self.post.default_feed * self.millimetre
        };
        let (minutes, least) = match self.is_solved {
            true => (length / feed, self.kinematics.least_minutes(turn)),
            false => (rotary.minutes * (to.fraction - from.fraction), 0.0),
        };
        // Under tool-centre-point mode a feed is the tool end's, which serves unless that stands nearly still.
        let is_by_feed = self.is_tool_centre && self.is_solved && minutes >= least;
        let is_timed = step.motion == Motion::Feed && turn != DVec3::ZERO && !is_by_feed;
        if is_timed && step.feed == 0.0 && self.is_solved {
            self.findings.add(step.line as usize, super::motion::default_feed_warning(false));
        }
        let floating = Floating::new(step.floating.at_end(), step.floating.at_end());
        let floating = if from.fraction == 0.0 { step.floating } else { floating };
        let step = Move { end: self.to_written(to.angles).transform_point3(end), floating, ..step };
        let minutes = if is_timed { written(minutes.max(least)) } else { 0.0 };
        let named = if self.is_solved { BVec3::FALSE } else { rotary.named };
        self.push(step, RotaryStep { angles: to.angles, named, minutes, ..RotaryStep::default() });
    }
}

/// The nearest time that an F word can give.
fn written(minutes: f64) -> f64 {
    match minutes > 0.0 {
        true => 1.0 / rounded(1.0 / minutes, 3).clamp(INVERSE_TIMES.0, INVERSE_TIMES.1),
        false => 0.0,
    }
}

//! How long a machine takes over each move.
//!
//! It speeds up and slows down at its axes' accelerations, and looks as far ahead as it needs to. A corner is taken at
//! the speed that would round it within a tolerance, as in GRBL. Speeds are a second, and are kept squared.

use glam::DVec3;

use super::machine::{AxisLetter, Machine};
use crate::math::tolerance::STRAIGHT_ON_COSINE;
use crate::toolpath::ArcMotion;
use crate::toolpath::control::{ControlWord, PathMode};
use crate::toolpath::kinematics::Mounting;
use crate::toolpath::path::{Motion, Move, Toolpath};
use crate::toolpath::words::PostCommand;

/// Millimetres a minute for a cut that was given no feed.
const UNSTATED_FEED: f64 = 500.0;

/// What a machine can do, in a path's unit.
struct Drives<'a> {
    path: &'a Toolpath,
    /// One over each axis's rapid rate, and one over its acceleration.
    slowness: DVec3,
    sluggishness: DVec3,
    unstated_feed: f64,
    /// The same of A, B and C, for which a degree counts as a millimetre.
    rotary: [DVec3; 2],
}

/// A move that has a length.
#[derive(Clone, Copy)]
struct TimedMove {
    length: f64,
    top_speed: f64,
    acceleration: f64,
    /// At the start and at the end, each as long as the move.
    tangents: [DVec3; 2],
    /// The rotary axes' part of both.
    turning: DVec3,
}

/// Tells `each` the index of every move, its seconds with the dwell or tool change before it, and its length, and
/// collects the answers.
pub fn durations(
    path: &Toolpath,
    machine: &Machine,
    mut each: impl FnMut(usize, f64, f64) -> f64,
) -> Vec<f64> {
    let scale = path.millimetres(1.0);
    let on = path.mounting().map_or(machine, |mounting| &mounting.machine);
    let drives = Drives {
        rotary: [
            on.each(AxisLetter::ROTARY, |axis| 60.0 / (scale * axis.rapid)),
            on.each(AxisLetter::ROTARY, |axis| 1.0 / (scale * axis.acceleration)),
        ],
        path,
        slowness: machine.linear(|axis| 60.0 / (scale * axis.rapid)),
        sluggishness: machine.linear(|axis| 1.0 / (scale * axis.acceleration)),
        unstated_feed: scale * UNSTATED_FEED,
    };
    let halts = halts(path, machine.tool_change_seconds);
    let mut values = drives.exit_speeds(&halts, scale * machine.corner_tolerance);
    let (mut entry, mut halts) = (0.0, halts.iter().peekable());
    for (index, value) in values.iter_mut().enumerate() {
        let waits = std::iter::from_fn(|| halts.next_if(|(before, _)| *before <= index));
        let (mut seconds, mut length) = (waits.map(|(_, seconds)| seconds).sum::<f64>(), 0.0);
        if let Some(leg) = drives.leg(index) {
            let exit = value.min(entry + leg.gain());
            length = if leg.turning == DVec3::ZERO { leg.length } else { path.length(index) };
            (seconds, entry) = (seconds + leg.seconds(entry, exit), exit);
        }
        *value = each(index, seconds, length);
    }
    values
}

/// The moves before which the machine stands still, in order, and for how long. The first tool is in the spindle.
fn halts(path: &Toolpath, tool_change: f64) -> Vec<(usize, f64)> {
    let waits = path.records.iter().filter_map(|record| {
        let seconds = match &record.command {
            PostCommand::Dwell(seconds) => *seconds,
            PostCommand::Hole(hole) if hole.cycle.dwell > 0.0 => hole.cycle.dwell,
            PostCommand::Stop | PostCommand::LoadTool(_) | PostCommand::Spindle(_) => 0.0,
            _ => return None,
        };
        Some((record.before as usize, seconds))
    });
    let changes = path.moves.windows(2).zip(1..).filter(|(pair, _)| {
        let number = |at: usize| path.tools[pair[at].tool as usize].number;
        pair[0].tool != pair[1].tool && number(0).is_some() && number(0) != number(1)
    });
    let mut halts: Vec<_> = waits.chain(changes.map(|(_, index)| (index, tool_change))).collect();
    halts.sort_by_key(|(before, _)| *before);
    halts
}

/// From which move on each tolerance for corners holds. `None` is an exact stop.
fn corner_tolerances(path: &Toolpath, usual: f64) -> Vec<(usize, Option<f64>)> {
    let (mut modes, mut scale) = (vec![(0, Some(usual))], 1.0);
    for record in &path.records {
        if let (&PostCommand::Units(unit), Some(own)) = (&record.command, path.unit) {
            scale = unit.factor_to(own);
        } else if let Some(ControlWord::PathMode(mode)) = record.control_word() {
            let tolerance = match mode {
                PathMode::ExactStop => None,
                PathMode::ExactPath => Some(0.0),
                PathMode::Blend([given, _]) => {
                    Some(given.filter(|&given| given > 0.0).map_or(usual, |given| scale * given))
                }
            };
            modes.push((record.before as usize, tolerance));
        }
    }
    modes
}

impl Drives<'_> {
    /// The most that each move may end at, if the machine is to manage all that follows.
    fn exit_speeds(&self, halts: &[(usize, f64)], corner_tolerance: f64) -> Vec<f64> {
        let mut modes = corner_tolerances(self.path, corner_tolerance);
        let mut halts = halts.iter().rev().peekable();
        let (mut exits, mut allowed) = (vec![0.0; self.path.moves.len()], 0.0f64);
        let mut next: Option<TimedMove> = None;
        for (index, exit) in exits.iter_mut().enumerate().rev() {
            while halts.next_if(|(before, _)| *before > index).is_some() {
                allowed = 0.0;
            }
            while modes.pop_if(|(from, _)| *from > index).is_some() {}
            let Some(leg) = self.leg(index) else {
                next.take_if(|_| self.path.moves[index].motion == Motion::Start);
                continue;
            };
            let tolerance = modes.last().and_then(|(_, tolerance)| *tolerance);
            let corner =
                next.zip(tolerance).map_or(0.0, |(next, within)| leg.corner(&next, within));
            let top = leg.top_speed.powi(2);
            *exit = allowed.min(corner).min(top);
            (allowed, next) = (top.min(*exit + leg.gain()), Some(leg));
        }
        exits
    }

    fn leg(&self, index: usize) -> Option<TimedMove> {
        if let Some(mounting) = self.path.mounting() {
            return self.leg_of_axes(mounting, index);
        }
        let (step, start) = (&self.path.moves[index], self.path.start(index).point);
        self.timed(step, [start, step.end], self.path.turn(index), DVec3::ZERO, 0.0)
    }

    /// On a machine with rotary axes, it is the axes' own moves that take the time.
    fn leg_of_axes(&self, mounting: &Mounting, index: usize) -> Option<TimedMove> {
        let (path, step) = (self.path, &self.path.moves[index]);
        let [start, end] = path.axis_ends(index);
        let turning = path.millimetres(1.0) * (end.angles - start.angles);
        let to_axes = || mounting.kinematics.to_axes(end.angles) * mounting.to_path.inverse();
        let arc =
            path.turn(index).filter(|_| turning == DVec3::ZERO).map(|arc| arc.mapped(&to_axes()));
        let minutes = match mounting.is_solved && turning != DVec3::ZERO && step.feed > 0.0 {
            true => (path.length(index) / f64::from(step.feed)).max(f64::MIN_POSITIVE),
            false => path.rotary[index].minutes,
        };
        let arc = arc.as_ref().or(mounting.arc(index));
        self.timed(step, [start.linear, end.linear], arc, turning, minutes)
    }

    /// A cut that has its `minutes` takes no notice of its feed.
    #[inline]
    fn timed(
        &self,
        step: &Move,
        [start, end]: [DVec3; 2],
        turn: Option<&ArcMotion>,
        turning: DVec3,
        minutes: f64,
    ) -> Option<TimedMove> {
        let chord = end - start;
        // How far each axis would go, if it kept its greatest share of the speed all the way.
        let (mut reach, mut tangents, mut radius) = (chord.abs(), [chord; 2], f64::INFINITY);
        let mut length = (chord.length_squared() + turning.length_squared()).sqrt();
        if let Some(turn) = turn {
            let rise = chord.project_onto_normalized(turn.normal);
            let along = |point: DVec3| turn.angle * turn.normal.cross(point - turn.centre) + rise;
            let in_plane = (1.0 - turn.normal * turn.normal).max(DVec3::ZERO).map(f64::sqrt);
            radius = turn.radius_at(start).max(turn.radius_at(end));
            reach = turn.angle * radius * in_plane + rise.abs();
            tangents = [start, end].map(along);
            length = turn.length(start, end).hypot(turning.length());
        }
        let most = |linear: DVec3, rotary: DVec3| {
            length / (reach * linear).max(turning.abs() * rotary).max_element()
        };
        let acceleration = most(self.sluggishness, self.rotary[1]);
        let feed = match step.motion {
            Motion::Feed if minutes > 0.0 => length / minutes,
            Motion::Feed if step.feed > 0.0 => f64::from(step.feed),
            Motion::Feed => self.unstated_feed,
            _ => f64::INFINITY,
        };
        let mut top_speed = most(self.slowness, self.rotary[0]).min(feed / 60.0);
        if radius.is_finite() {
            top_speed = top_speed.min((acceleration * radius).sqrt());
        }
        let timed = TimedMove { length, top_speed, acceleration, tangents, turning };
        (acceleration.is_normal() && top_speed.is_normal()).then_some(timed)
    }
}

impl TimedMove {
    /// How much the speed, squared, can change along it.
    fn gain(&self) -> f64 {
        2.0 * self.acceleration * self.length
    }

    /// The speed, squared, on a circle that touches both moves and passes within `tolerance` of their corner.
    fn corner(&self, next: &Self, tolerance: f64) -> f64 {
        let product = self.tangents[1].dot(next.tangents[0]) + self.turning.dot(next.turning);
        let cosine = product / (self.length * next.length);
        if cosine >= STRAIGHT_ON_COSINE {
            return f64::INFINITY;
        }
        let sine = (0.5 * (1.0 + cosine)).max(0.0).sqrt();
        self.acceleration.min(next.acceleration) * tolerance * sine / (1.0 - sine)
    }

    /// Between two speeds, squared.
    fn seconds(&self, entry: f64, exit: f64) -> f64 {
        let (top, peak) = (self.top_speed.powi(2), 0.5 * (entry + exit + self.gain()));
        if entry >= top && exit >= top {
            return self.length / self.top_speed;
        }
        let speed = top.min(peak).sqrt();
        let ramps = 2.0 * speed - entry.sqrt() - exit.sqrt();
        (ramps.max(0.0) + (peak - top).max(0.0) / speed) / self.acceleration
    }
}

//! Tilted planes, turned tables and the angles of rotary axes.
//!
//! Moves stay in the coordinates that they were given in until the path is complete, so that cycles and compensation
//! need know nothing of frames.

use glam::{BVec3, DAffine3, DQuat, DVec3};

use super::Builder;
use crate::toolpath::arc::ArcMotion;
use crate::toolpath::codes;
use crate::toolpath::control::ControlWord;
use crate::toolpath::kinematics::{MoveFrame, RotaryStep};
use crate::toolpath::path::{Cause, Motion, Move, Pose};
use crate::toolpath::words::Args;

/// A table's turn is made in arcs no longer than this, along which the tool axis swings evenly.
const LONGEST_TURN_DEGREES: f64 = 45.0;

/// No table turns further than this at one word.
const MOST_DEGREES: f64 = 360_000.0;

/// The frames of what comes in.
#[derive(Debug, Default)]
pub struct Framing {
    frame: MoveFrame,
    is_used: bool,
    /// For the next move, once the program has given an angle or a frame of the control's.
    rotary: Option<RotaryStep>,
    /// What [`Builder::set_plane`] has given, in the path's unit.
    plane: DAffine3,
    /// Where ROTABL has left the table.
    table: DVec3,
    /// ROTREF: locations are on the part, however the table is turned.
    is_on_part: bool,
}

impl Builder {
    /// From here on, points and axes are in a plane that `to_part` puts on the part. The cutter stays where it is.
    pub fn set_plane(&mut self, line: usize, to_part: Option<DAffine3>) {
        self.framing.plane = to_part.unwrap_or_default();
        self.framing.plane.translation *= self.scale();
        self.take_up_plane(line);
    }

    fn take_up_plane(&mut self, line: usize) {
        let Framing { frame, plane, table, is_on_part, .. } = self.framing;
        let turn = if is_on_part { DQuat::IDENTITY } else { table_turn(table) };
        let new = plane * DAffine3::from_quat(turn);
        let old = if let MoveFrame::Plane(old) = frame { old } else { DAffine3::IDENTITY };
        if new != old {
            let change = new.inverse() * old;
            if let Some(Pose { point, axis }) = &mut self.home {
                (*point, *axis) =
                    (change.transform_point3(*point), change.transform_vector3(*axis));
            }
            let position = self.stored_position().map(|point| change.transform_point3(point));
            self.reframe(line, MoveFrame::Plane(new), position);
        }
    }

    /// Says what the coordinates of the coming moves are measured in, and where the cutter is in them. Both are in the
    /// path's unit.
    pub(in crate::toolpath) fn reframe(
        &mut self,
        line: usize,
        frame: MoveFrame,
        at: Option<DVec3>,
    ) {
        (self.framing.frame, self.framing.is_used) = (frame, true);
        self.control(line, ControlWord::Frame(frame));
        match (self.path.moves.last().copied(), at) {
            (Some(last), Some(end)) if end != last.end && self.has_room(line, 1.0) => {
                let (motion, cause, floating) = (Motion::Start, Cause::Reframe, self.floating);
                let step = Move { end, motion, cause, floating, feed: 0.0, turn: 0, ..last };
                self.path.moves.push(Move { assumed: self.assumed, ..step });
                if let Some(&RotaryStep { angles, .. }) = self.path.rotary.last() {
                    self.path.rotary.push(RotaryStep { angles, ..RotaryStep::default() });
                }
            }
            (None, Some(_)) => self.path.origin = at,
            _ => {}
        }
    }

    /// What the rotary axes do in the next move. They stay at those angles afterwards.
    pub(in crate::toolpath) fn rotary(&mut self) -> &mut RotaryStep {
        self.framing.rotary.get_or_insert_default()
    }

    /// Notes the angles of the move that has just been added.
    pub(super) fn push_rotary(&mut self) {
        if let Some(next) = &mut self.framing.rotary {
            let still = RotaryStep { angles: next.angles, ..RotaryStep::default() };
            self.path.rotary.resize(self.path.moves.len() - 1, RotaryStep::default());
            self.path.rotary.push(std::mem::replace(next, still));
        }
    }

    /// A path that gives angles needs a machine to be put on the part. One that has only planes is put there now.
    pub(super) fn finish_frames(&mut self) {
        if self.framing.rotary.is_some() {
            self.path.rotary.resize(self.path.moves.len(), RotaryStep::default());
        } else if self.framing.is_used {
            self.path.leave_frames(None);
        }
    }

    /// Notes that the source turns some of A, B and C, which tells what machine it is for.
    pub(in crate::toolpath) fn note_turned(&mut self, line: usize, axes: BVec3) {
        self.path.turned.get_or_insert((axes, self.caller.unwrap_or(line) as u32)).0 |= axes;
    }

    /// ROTABL, and ROTATE of a table. The locations that follow are given with the table turned, unless it has ROTREF.
    pub(super) fn table_word(&mut self, line: usize, name: &str, args: Args) {
        let (slot, now) = (self.table_axis(line, name, args), self.framing.table);
        let Some(value) = args.numbers().next().filter(|value| value.abs() <= MOST_DEGREES) else {
            let error = codes::BAD_MOTION.error(format!("{name} has no angle, or too large a one"));
            return self.report(line, error.with_help("write ROTABL/ATANGL,degrees,AAXIS"));
        };
        let (by, is_clockwise) = (value - now[slot], args.has(&["CLW"]));
        let by = match (args.has(&["INCR"]), is_clockwise) {
            (true, true) => -value,
            (true, false) => value,
            (false, true) if by > 0.0 => -(-by).rem_euclid(360.0),
            (false, false) if by < 0.0 && args.has(&["CCLW"]) => by.rem_euclid(360.0),
            (false, _) => by,
        };
        self.swing_table(line, slot, by);
        self.framing.is_on_part = args.has(&["ROTREF"]);
        self.turn_table(line, slot, by);
    }

    /// Which of A, B and C a word turns.
    pub(in crate::toolpath) fn table_axis(&mut self, line: usize, name: &str, args: Args) -> usize {
        let names = [["AAXIS", "XAXIS"], ["BAXIS", "YAXIS"], ["CAXIS", "ZAXIS"]];
        names.iter().position(|names| args.has(names)).unwrap_or_else(|| {
            if self.path.turned.is_none() && args.numbers().any(|value| value != 0.0) {
                let message = format!("{name} names no axis, so it is taken to turn B, about Y");
                let warning = codes::MACHINE_ASSUMED.warning(message);
                self.report(line, warning.with_help("add AAXIS, BAXIS or CAXIS"));
            }
            1
        })
    }

    /// Turns the table by some degrees while the cutter is out of the way.
    pub(in crate::toolpath) fn turn_table(&mut self, line: usize, slot: usize, by: f64) {
        if by != 0.0 {
            self.note_turned(line, BVec3::from([0, 1, 2].map(|axis| axis == slot)));
        }
        self.framing.table[slot] += by;
        self.take_up_plane(line);
    }

    pub(in crate::toolpath) fn zero_table(&mut self, line: usize) {
        self.framing.table = DVec3::ZERO;
        self.take_up_plane(line);
    }

    /// The tool axis of a location that gives none, under ROTREF.
    pub(super) fn table_tilt(&self, axis: DVec3) -> DVec3 {
        if self.framing.is_on_part && axis == DVec3::Z {
            table_turn(self.framing.table) * axis
        } else {
            axis
        }
    }

    /// The way of the cutter round the part while the table turns. It cuts if it has not been drawn back.
    fn swing_table(&mut self, line: usize, slot: usize, by: f64) {
        let is_rapid = std::mem::take(&mut self.rapid);
        let Some(&last) = self.path.moves.last().filter(|_| by != 0.0) else { return };
        let Framing { table, is_on_part, .. } = self.framing;
        let seen = if is_on_part { DQuat::IDENTITY } else { table_turn(table).inverse() };
        let outer = DVec3::from([0, 1, 2].map(|axis| if axis > slot { table[axis] } else { 0.0 }));
        let normal = seen * table_turn(outer) * DVec3::AXES[slot] * by.signum();
        let count = (by.abs() / LONGEST_TURN_DEGREES).ceil();
        let (angle, scale) = (by.abs().to_radians() / count, self.scale());
        let centre = last.end.project_onto_normalized(normal) / scale;
        for piece in 1..=count as u32 {
            let turn = DQuat::from_axis_angle(normal, angle * f64::from(piece));
            self.rapid = is_rapid || last.motion != Motion::Feed;
            let arc = ArcMotion { centre, normal, angle };
            self.turn_to(line, turn * last.end / scale, turn * last.axis, arc);
        }
    }
}

fn table_turn(angles: DVec3) -> DQuat {
    let [a, b, c] = angles.to_array().map(|degrees| degrees.rem_euclid(360.0).to_radians());
    DQuat::from_rotation_z(c) * DQuat::from_rotation_y(b) * DQuat::from_rotation_x(a)
}

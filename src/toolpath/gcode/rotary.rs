//! A, B and C, and the modes in which the control makes up for their turning.
//!
//! The position is kept in the coordinates that the program gives it in. When those change, as at G43.4, it is worked
//! out afresh just before the next move.

use glam::{BVec3, DAffine3, DVec3};

use super::block::Block;
use super::controller::Controller;
use super::meanings::{FeedMode, GCode};
use super::planes::TiltedPlanes;
use crate::math::Unit;
use crate::text::codes as text_codes;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::toolpath::control::{AxisWords, ControlWord, HomePoint, RotaryWord, named, replaced};
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::kinematics::{Kinematics, MoveFrame, WorkPlacement, mixed};
use crate::toolpath::post::ControlFamily;
use crate::toolpath::setup::Machine;

/// The state of the rotary axes.
#[derive(Default)]
pub struct RotaryAxes {
    /// Those that the machine has.
    pub present: BVec3,
    pub angles: DVec3,
    /// What G92 adds to an angle of the program.
    shift: DVec3,
    /// How far they turn in the move that is being made.
    turn: DVec3,
    /// G43.4, G43.5, G234 or M428 is in force, and whether G49 ends it.
    pub tool_centre: Option<bool>,
    /// G43.5: I, J and K give the tool axis.
    takes_vectors: bool,
    pub planes: TiltedPlanes,
    /// That of the position.
    frame: MoveFrame,
    /// The zero of the work offset at the first cut, in millimetres.
    pub work_origin: Option<DVec3>,
}

impl Controller {
    pub fn machine(&self) -> &Machine {
        self.tables.machine.as_deref().unwrap_or(Machine::unlimited())
    }

    /// In a unit of so many millimetres.
    pub fn placement(&self, unit: f64) -> WorkPlacement {
        let origin = self.rotary.work_origin.unwrap_or(self.datum_in_millimetres());
        let to_machine = self.tables.to_machine / unit;
        WorkPlacement { millimetre: 1.0 / unit, work_origin: origin / unit, to_machine }
    }

    pub fn datum_in_millimetres(&self) -> DVec3 {
        self.frame.datum.translation * self.unit.map_or(1.0, Unit::millimetres)
    }

    pub fn kinematics(&self) -> Kinematics {
        Kinematics::new(self.machine(), self.placement(self.unit.map_or(1.0, Unit::millimetres)))
    }

    /// Whether a block has a word for one of the machine's rotary axes.
    pub fn turns(&self, block: &Block) -> bool {
        self.rotary.present.any()
            && ((0..3)
                .any(|slot| self.rotary.present.test(slot) && block.has_any(&[b'A' + slot as u8]))
                || self.rotary.takes_vectors && block.has_any(b"IJK"))
    }

    fn rotary_words(&self, block: &Block) -> AxisWords {
        [0, 1, 2].map(|slot| {
            let letter = b'A' + slot as u8;
            (self.rotary.present.test(slot) && block.has_any(&[letter]))
                .then(|| block.get(letter))?
        })
    }

    /// Has the next move go to the block's angles.
    pub fn take_angles(&mut self, block: &Block) -> Outcome {
        let words = self.rotary_words(block);
        let RotaryAxes { angles, shift, .. } = self.rotary;
        let is_arc = matches!(self.motion, Some(super::meanings::Travel::Arc { .. }));
        if self.rotary.takes_vectors && block.has_any(b"IJK") && !is_arc {
            return self.point_tool(replaced(DVec3::ZERO, block.triple(b'I')));
        }
        let (angles, named) = match self.incremental {
            true => (angles + replaced(DVec3::ZERO, words), BVec3::FALSE),
            false => {
                (DVec3::select(named(words), replaced(angles, words) + shift, angles), named(words))
            }
        };
        if angles.abs().max_element() > TOOLPATH_COORDINATE {
            let message = format!("an angle is beyond {TOOLPATH_COORDINATE:e}");
            return Err(fault(text_codes::LIMIT, message, "angles are in degrees"));
        }
        self.turn_to(angles, named);
        Ok(())
    }

    /// Has the next move turn the tool to an axis on the part.
    pub fn point_tool(&mut self, axis: DVec3) -> Outcome {
        let (kinematics, now) = (self.kinematics(), self.rotary.angles);
        let axis = axis.normalize_or_zero();
        let angles = kinematics.nearest_reachable(axis, now).filter(|_| axis != DVec3::ZERO);
        let angles = angles.ok_or_else(|| Box::new(kinematics.unreachable(axis, now)))?;
        self.turn_to(angles, self.rotary.present);
        Ok(())
    }

    fn turn_to(&mut self, angles: DVec3, named: BVec3) {
        self.rotary.turn = angles - std::mem::replace(&mut self.rotary.angles, angles);
        let step = self.builder.rotary();
        (step.angles, step.named) = (angles, named);
    }

    /// Says that the move is made.
    pub fn end_turn(&mut self) {
        self.rotary.turn = DVec3::ZERO;
    }

    /// Says how long a cut takes that turns an axis while the linear ones go some way. LinuxCNC feeds the linear axes
    /// if they move. The others count a degree as one more unit of length.
    pub fn time_turn(&mut self, line: usize, length: f64) {
        let (degrees, word) = (self.rotary.turn.length(), self.auxiliaries.feed);
        if degrees == 0.0 || word == 0.0 {
            return;
        }
        let counts_degrees = (self.is_fanuc || self.tables.family == ControlFamily::Grbl)
            && self.rotary.frame == MoveFrame::Axes;
        let distance = if counts_degrees || length == 0.0 { length.hypot(degrees) } else { length };
        let scale = self.builder.scale();
        let (minutes, feed) = match self.feed_mode {
            FeedMode::InverseTime => (1.0 / word, None),
            FeedMode::PerMinute => (distance / word, (scale == 1.0).then_some(word as f32)),
            FeedMode::PerTurn => (scale * distance / self.builder.per_minute(line, None), None),
        };
        let step = self.builder.rotary();
        (step.minutes, step.feed) = (if minutes.is_finite() { minutes } else { 0.0 }, feed);
    }

    /// G43.4, G43.5 and Haas's G234, or with no code LinuxCNC's M428.
    pub fn start_tool_centre(&mut self, line: usize, code: Option<GCode>, block: &Block) {
        if code.is_some() && block.has(b'H') {
            self.set_length(line, GCode(430), block);
        }
        self.rotary.tool_centre = Some(code.is_some());
        self.rotary.takes_vectors = code == Some(GCode(435));
        if self.rotary.takes_vectors {
            self.builder.note_turned(line, BVec3::FALSE);
        }
    }

    /// M429, or if `by_length` G43 or G49.
    pub fn end_tool_centre(&mut self, by_length: bool) {
        if self.rotary.tool_centre.take_if(|ends| *ends == by_length).is_some() {
            self.rotary.takes_vectors = false;
        }
    }

    /// Puts the position in the coordinates that the next move is given in. Those are the axes' own if it is `of_axes`.
    pub fn settle_frame(&mut self, line: usize, of_axes: bool) {
        let wanted = match (self.rotary.planes.to_part(self.frame.datum), self.rotary.tool_centre) {
            _ if of_axes => MoveFrame::Axes,
            (Some(map), _) => MoveFrame::Plane(map),
            (None, Some(_)) => MoveFrame::Part,
            (None, None) => MoveFrame::Axes,
        };
        if wanted == self.rotary.frame {
            return;
        }
        let to_part = |frame| match frame {
            MoveFrame::Axes => self.kinematics().to_part(self.rotary.angles),
            MoveFrame::Part => DAffine3::IDENTITY,
            MoveFrame::Plane(map) => map,
        };
        let change = to_part(wanted).inverse() * to_part(self.rotary.frame);
        (self.position, self.rotary.frame) = (change.transform_point3(self.position), wanted);
        self.floating = mixed(&change.matrix3, self.floating);
        self.assume(mixed(&change.matrix3, self.assumed));
        self.series = None;
        let (scale, mut stored) = (self.builder.scale(), wanted);
        if let MoveFrame::Plane(map) = &mut stored {
            map.translation *= scale;
        }
        self.builder.rotary();
        self.builder.float(self.floating, self.floating);
        self.builder.reframe(line, stored, Some(scale * self.position));
    }

    /// Puts the lengths of the frames into a new unit.
    pub fn convert_frames(&mut self, factor: f64) {
        self.rotary.planes.convert(factor);
        if let MoveFrame::Plane(map) = &mut self.rotary.frame {
            map.translation *= factor;
        }
    }

    /// A rapid of the rotary axes alone, to the angles that have been taken.
    pub fn index(&mut self, line: usize) {
        self.name_axes(line, BVec3::FALSE);
        self.rapid_to(line, self.position, self.assumed);
        self.end_turn();
    }

    /// The rotary axes of G28 or G30, or with no `point` of G53. A home that names no axis takes them all.
    pub fn home_rotary(&mut self, line: usize, point: Option<HomePoint>, all: bool, block: &Block) {
        let mut to = self.rotary_words(block);
        let axes = if all { self.rotary.angles.cmpne(DVec3::ZERO) } else { named(to) };
        if !axes.any() {
            return;
        }
        if point.is_some() {
            to = [0, 1, 2].map(|slot| axes.test(slot).then_some(0.0));
        }
        let word = RotaryWord::Machine { point, to: if all { [None; 3] } else { to } };
        self.builder.control(line, ControlWord::Rotary(word));
        self.turn_to(replaced(self.rotary.angles, to), BVec3::FALSE);
        self.index(line);
    }

    /// The rotary words of G92, or with no block its end.
    pub fn shift_rotary(&mut self, line: usize, block: Option<&Block>) {
        let words = block.map_or([None; 3], |block| self.rotary_words(block));
        let RotaryAxes { angles, shift: old, .. } = self.rotary;
        let shift = match block {
            Some(_) => DVec3::select(named(words), angles - replaced(angles, words), old),
            None => DVec3::ZERO,
        };
        if named(words).any() || shift != old {
            self.rotary.shift = shift;
            self.builder.control(line, ControlWord::Rotary(RotaryWord::Shift { words, shift }));
        }
    }
}

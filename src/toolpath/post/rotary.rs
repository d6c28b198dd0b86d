//! The words for rotary axes, inverse-time feeds and tool-centre-point mode.

use glam::{BVec3, DVec3};

use super::PostWriter;
use super::config::ControlFamily::{Fanuc, Grbl};
use crate::toolpath::codes;
use crate::toolpath::control::{AxisWords, RotaryWord, named};
use crate::toolpath::kinematics::{Kinematics, RotaryStep};
use crate::toolpath::path::{Motion, Move, Provenance};
use crate::toolpath::words::Record;

/// What the control has been told of its rotary axes.
#[derive(Default)]
pub struct RotaryState {
    pub kinematics: Kinematics,
    angles: DVec3,
    /// For the move that is being written.
    wanted: RotaryStep,
    /// What G92 has taken from the angles.
    shift: DVec3,
    pub is_tool_centre: bool,
    is_inverse_time: bool,
    /// The last G43 that was written, which a Fanuc's G43.4 takes the place of.
    length: Option<String>,
}

impl RotaryState {
    fn to_write(&self) -> BVec3 {
        self.wanted.named | self.wanted.angles.cmpne(self.angles)
    }

    pub fn has_words(&self) -> bool {
        self.to_write().any()
    }

    /// Whether an axis is to turn by an angle, and whether one is to turn to an angle.
    pub fn distance_modes(&self) -> (bool, bool) {
        ((self.to_write() & !self.wanted.named).any(), self.wanted.named.any())
    }
}

impl PostWriter<'_> {
    /// Takes up the angles of a move.
    pub(super) fn locate_rotary(&mut self, index: usize) {
        let Some(&step) = self.path.rotary.get(index) else { return };
        (self.rotary.angles, self.rotary.wanted) = (self.path.angles(index)[0], step);
    }

    /// Has the next approach lead to the start of the move, and not to its end.
    pub(super) fn stay_at_start(&mut self) {
        let RotaryStep { follows_tool_end, .. } = self.rotary.wanted;
        self.rotary.wanted =
            RotaryStep { angles: self.rotary.angles, follows_tool_end, ..RotaryStep::default() };
    }

    /// Turns every axis while the spindle is at home, and says where the linear ones go to be over a point.
    pub(super) fn turn_at_home(&mut self, step: &Move, point: DVec3) -> DVec3 {
        let RotaryState { kinematics, wanted, .. } = &mut self.rotary;
        let over = match wanted.follows_tool_end {
            true => kinematics.to_axes(wanted.angles).transform_point3(point),
            false => point,
        };
        kinematics.joints.iter().for_each(|joint| wanted.named.set(joint.slot(), true));
        if self.rotary.has_words() {
            self.floating = BVec3::TRUE;
            self.line(&Move { motion: Motion::Rapid, ..*step }, self.position);
        }
        over
    }

    pub(super) fn rotary_words(&mut self, step: &Move) {
        let axes = self.rotary.to_write();
        if !axes.any() {
            return;
        }
        let RotaryState { angles, wanted, shift, .. } = &mut self.rotary;
        let values = wanted.angles - if self.is_relative { *angles } else { *shift };
        (*angles, wanted.named) = (wanted.angles, BVec3::FALSE);
        self.angle_words(step.line, [0, 1, 2].map(|slot| axes.test(slot).then_some(values[slot])));
    }

    fn angle_words(&mut self, line: u32, words: AxisWords) {
        if self.family == Grbl && !self.post.rotary_option {
            let message = format!("the {} post cannot write a rotary axis", self.post.name);
            let help = "if this GRBL was built with one, set rotary_option in the post-processor";
            self.report(line, codes::CONTROL_LACKS.error(message).with_help(help));
        }
        for (letter, value) in (b'A'..).zip(words) {
            if let Some(value) = value {
                self.tape.word(letter, value, self.post.places_millimetres);
            }
        }
    }

    /// Starts a cut's block with G93 or G94 if need be, and gives the F word of one that has an inverse time.
    pub(super) fn choose_feed_mode(&mut self, step: &Move) -> Option<f64> {
        let (minutes, turns) =
            (self.rotary.wanted.minutes, self.rotary.wanted.angles != self.rotary.angles);
        let is_inverse = minutes > 0.0;
        if std::mem::replace(&mut self.rotary.is_inverse_time, is_inverse) != is_inverse {
            self.tape.code(if is_inverse { "G93" } else { "G94" });
            self.feed = None;
        }
        let is_foreign = (self.path.provenance == Provenance::Fanuc) != (self.family == Fanuc);
        if turns && !is_inverse && !self.rotary.is_tool_centre && self.is_from_gcode && is_foreign {
            let message =
                "this control may time a cut that turns an axis otherwise than the source's";
            let help =
                "a Fanuc counts degrees into the length that F applies to, and LinuxCNC does not";
            self.report(step.line, codes::FEED_OR_SPEED.warning(message).with_help(help));
        }
        is_inverse.then(|| 1.0 / minutes)
    }

    pub(super) fn end_inverse_time(&mut self) {
        if std::mem::take(&mut self.rotary.is_inverse_time) {
            self.tape.block("G94");
            self.feed = None;
        }
    }

    /// Puts the control in the mode that the move being written needs. A Fanuc's comes with its length offset.
    pub(super) fn choose_tool_centre(&mut self, line: u32) {
        let is_on = self.rotary.wanted.follows_tool_end;
        if std::mem::replace(&mut self.rotary.is_tool_centre, is_on) == is_on {
            return;
        }
        self.known = BVec3::FALSE;
        match self.family {
            Grbl => self.lacks(line, "tool-centre-point mode"),
            Fanuc => {
                let waiting = self.tooling.length.take().filter(|words| !is_on || words != "G49");
                let length = waiting.or(self.rotary.length.clone());
                if is_on && length.is_none() {
                    let message =
                        "G43.4 is written with no H word, since no tool length is in force";
                    let help = "load a tool before the first move, or add its H by hand";
                    self.report(line, codes::TOOL_CHANGE.warning(message).with_help(help));
                }
                self.tooling.length = length.or(Some(if is_on { "G43" } else { "G49" }.into()));
                if self.floating.z {
                    self.write_length();
                }
            }
            _ => self.tape.block(if is_on { "M428" } else { "M429" }),
        }
    }

    /// The length offset that waits, as it is written in the mode in force.
    pub(super) fn take_length(&mut self) -> Option<String> {
        let words = self.tooling.length.take()?;
        self.rotary.length = words.starts_with("G43 ").then(|| words.clone());
        if self.family != Fanuc || !self.rotary.is_tool_centre {
            return Some(words);
        }
        self.rotary.is_tool_centre = words != "G49";
        Some(words.replace("G43", "G43.4"))
    }

    /// Leaves tool-centre-point mode at once. A Fanuc's G49 may move the spindle, so it waits until that is `at_home`.
    pub(super) fn end_tool_centre(&mut self, at_home: bool) {
        match (self.rotary.is_tool_centre, self.family == Fanuc) {
            (true, false) if !at_home => self.tape.block("M429"),
            (true, true) if at_home => self.tape.block("G49"),
            (true, true) if self.is_from_gcode => {
                self.rotary.is_tool_centre = false;
                self.tooling.length = self.tooling.length.take().or(self.rotary.length.clone());
                self.write_length();
            }
            _ => return,
        }
        self.rotary.is_tool_centre = false;
    }

    /// Writes a word, and says how many of the moves after it that has made.
    pub(super) fn rotary_word(&mut self, record: &Record, word: RotaryWord) -> usize {
        let (code, words, moves) = match word {
            RotaryWord::Shift { words, shift } => {
                self.rotary.shift = shift;
                ("G92".into(), words, 0)
            }
            RotaryWord::Machine { point, to } => {
                if record.before as usize >= self.path.moves.len() {
                    return 0;
                }
                self.begin(record.before as usize);
                (point.map_or("G53 G0".into(), |point| format!("{point:?}")), to, 1)
            }
        };
        if named(words).any() {
            self.settle_modes();
            self.choose_distance(matches!(word, RotaryWord::Machine { point: Some(_), .. }));
            self.tape.code(code);
            self.angle_words(record.line, words);
            self.tape.end_block();
            self.settle_modes();
            self.motion = None;
        }
        self.rotary.angles = self.rotary.wanted.angles;
        moves
    }
}

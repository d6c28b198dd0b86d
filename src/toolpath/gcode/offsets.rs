//! Work offsets, tool lengths and path modes, and what each does to the certainty of the position.
//!
//! An axis *floats* while its coordinate depends on the control's tables or on where the machine happened to be: at the
//! start, after a tool change or a probe, and when the offset under it changes. An absolute move fixes it again.

use glam::{BVec3, DAffine3};

use super::block::Block;
use super::controller::Controller;
use super::meanings::GCode;
use super::parameters;
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, LengthOffset, PathMode, named};
use crate::toolpath::setup::WorkOffset;

/// What is known of the offsets beyond their values.
#[derive(Clone, Default)]
pub struct Offsets {
    /// The program has said which work offset is in force.
    pub is_chosen: bool,
    /// G43 is in force.
    pub has_length: bool,
    /// A bit for each work offset that the program has set.
    pub given: u32,
    /// The work offset of the last cut.
    cut_in: Option<u32>,
    /// The last that the builder was told.
    datum: DAffine3,
}

impl Controller {
    pub fn choose_work_offset(&mut self, line: usize, system: u32) {
        let was_chosen = std::mem::replace(&mut self.offsets.is_chosen, true);
        if !was_chosen || system != self.parameters.work_system() {
            self.floating = BVec3::TRUE;
        }
        self.parameters.set_of_machine(parameters::WORK_SYSTEM, system.into());
        self.reframe();
        self.builder.control(line, ControlWord::WorkOffset(system));
    }

    /// Warns when cuts in two work offsets are shown together for want of the offsets' values.
    pub fn note_cut(&mut self, line: usize) {
        let system = self.parameters.work_system();
        let Some(before) = self.offsets.cut_in.replace(system) else {
            self.rotary.work_origin = Some(self.datum_in_millimetres());
            return;
        };
        if before != system && !(self.knows_offset(before) && self.knows_offset(system)) {
            let [this, last] = [system, before].map(WorkOffset);
            let message =
                format!("this cut is in {this}, and nothing says how far that is from {last}");
            let unknown = if self.knows_offset(system) { last } else { this };
            let help = format!(
                "a post keeps them apart; to see them apart, give --offset {unknown}=X,Y,Z, or Work offsets in the \
                 Simulation pane"
            );
            self.builder.report(line, codes::FRAMES_MERGED.warning(message).with_help(help));
        }
    }

    /// G43 to G43.2, and G49. The tool end still follows the program, so the path does not change.
    pub fn set_length(&mut self, line: usize, code: GCode, block: &Block) {
        let register = block.get(b'H').map(|register| register as u32);
        let offset = match (code.0, register) {
            (490, _) => LengthOffset::Off,
            (430, None) => LengthOffset::LoadedTool,
            (430, Some(register)) => LengthOffset::Register(register),
            (432, Some(register)) => LengthOffset::Added(register),
            (432, None) => {
                self.unsupported(line, "G43.2 without an H word", block);
                return block.discard(b"XYZ");
            }
            _ => LengthOffset::Given(block.triple(b'X')),
        };
        if let LengthOffset::Given(values) = offset {
            self.floating |= named(values);
        }
        (self.floating.z, self.offsets.has_length) = (true, offset != LengthOffset::Off);
        self.builder.control(line, ControlWord::Length(offset));
    }

    pub fn set_path_mode(&mut self, line: usize, code: GCode, block: &Block) {
        let mode = match code.0 {
            610 if !self.is_fanuc => PathMode::ExactPath,
            640 => PathMode::Blend([block.get(b'P'), block.get(b'Q')]),
            _ => PathMode::ExactStop,
        };
        self.builder.control(line, ControlWord::PathMode(mode));
    }

    /// Tells the builder how far the next move is fixed by the axes that its block names.
    pub fn name_axes(&mut self, line: usize, given: BVec3) {
        if self.offsets.datum != self.frame.datum {
            self.offsets.datum = self.frame.datum;
            let mut to_datum = self.frame.datum.inverse();
            to_datum.translation *= self.builder.scale();
            self.builder.control(line, ControlWord::Datum(to_datum));
        }
        let start = self.floating;
        if !self.incremental {
            if given.x != given.y && self.coordinates.is_rotated() {
                self.needs_position(line, BVec3::new(true, true, false));
            }
            self.floating &= !given;
        }
        self.builder.float(start, self.floating);
    }

    /// Keeps a post from writing numbers that were worked out from a position that floats.
    pub fn needs_position(&mut self, line: usize, axes: BVec3) {
        if (self.floating & axes).any() {
            let message = "this block depends on a position that the program has not given";
            let help = "move to absolute coordinates first, after any change of tool or offset";
            self.builder.omit(line, codes::POSITION_ASSUMED.error(message).with_help(help));
        }
    }
}

//! What CL text cannot say.

use crate::text::codes::NOT_WRITTEN;
use crate::text::{Diagnostic, Span};
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, LengthOffset, SpecialMove};
use crate::toolpath::cycle::CycleKind;
use crate::toolpath::path::{Motion, Move, Toolpath};
use crate::toolpath::words::PostCommand;

/// What CL text would lack of the path: the first of each kind. An error means that a program posted from it would
/// move differently.
pub fn losses(path: &Toolpath, expand: bool) -> Vec<Diagnostic> {
    let is_gcode = path.provenance.is_gcode();
    // The words of APT and CL text are passed on, even if they were not understood. MSYS is not, nor an expanded cycle.
    let is_lost = |omission: &&Diagnostic| {
        is_gcode
            || omission.code == codes::FRAMES_MERGED
            || (expand && omission.code == codes::CYCLE_SIMPLIFIED)
    };
    let mut losses: Vec<_> = path.omissions.iter().filter(is_lost).cloned().collect();
    let mut add = |line: u32, is_error: bool, message: &str| {
        if losses.iter().all(|earlier| earlier.message != message) {
            let loss =
                if is_error { NOT_WRITTEN.error(message) } else { NOT_WRITTEN.warning(message) };
            let help = "post the source itself to keep it";
            losses.push(loss.at(Span::line(line as usize)).with_help(help));
        }
    };
    let (mut system, mut tool) = (None, None);
    for record in &path.records {
        let has_moved = record.before > 0;
        let (is_error, message) = match (&record.command, record.control_word()) {
            (PostCommand::LoadTool(number), _) => {
                tool = Some(*number);
                continue;
            }
            (PostCommand::Hole(hole), _) if expand || is_gcode => match hole.cycle.kind {
                kind if kind.taps() => {
                    (is_gcode, "a tap is written as moves, without its reversal")
                }
                CycleKind::BoreAndStop => (false, "a bore is written without its spindle stop"),
                _ if hole.cycle.dwell > 0.0 => (false, "a hole is written without its dwell"),
                _ => continue,
            },
            (_, Some(word)) if is_gcode => match *word {
                ControlWord::WorkOffset(next) => match system.replace(next).unwrap_or(1) {
                    before if before != next && has_moved => (true, "CL text has one work offset"),
                    _ if next != 1 => (false, "the choice of work offset is not written"),
                    _ => continue,
                },
                ControlWord::SetWorkOffset { .. } | ControlWord::Shift(..) => {
                    (false, "the program's offsets are added to its coordinates, and not set")
                }
                ControlWord::Length(LengthOffset::Register(register)) if tool == Some(register) => {
                    continue;
                }
                ControlWord::Length(LengthOffset::Off | LengthOffset::LoadedTool) => continue,
                ControlWord::Length(_) | ControlWord::SetToolData { .. } => {
                    (false, "tool lengths and their registers are not written")
                }
                ControlWord::Auxiliary { ref words, .. } if !words.is_empty() => {
                    (false, "an M code is written without its words")
                }
                ControlWord::Move(SpecialMove::Probe(_)) => (true, "a probe would become a cut"),
                ControlWord::Move(SpecialMove::Thread(_)) => {
                    (true, "a move in step with the spindle would become a plain cut")
                }
                ControlWord::Move(_) => {
                    (true, "a move in machine coordinates would become one on the work")
                }
                _ => continue,
            },
            _ => continue,
        };
        add(record.line, is_error, message);
    }
    let floats = |step: &&Move| step.floating.at_end().any();
    if let Some(step) = path.moves.iter().filter(floats).find(|step| step.motion == Motion::Feed) {
        add(
            step.line,
            false,
            "a coordinate that the program leaves to the machine is given a value",
        );
    }
    losses
}

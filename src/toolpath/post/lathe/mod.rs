//! A lathe's path as G-code for a Fanuc, a Haas or LinuxCNC.
//!
//! Cycles are written as the moves that they make. As for a mill, G-code keeps its own offsets and homing, CL text gets
//! a retract for each tool change, and the text is read back and held against the path.

mod motion;
mod services;
#[cfg(test)]
mod tests;
mod verify;

use glam::DAffine3;
use serde::Deserialize;

use super::tape::{LineOrigin, Tape};
use super::{ControlFamily, Post, Posted};
use crate::math::Unit;
use crate::text::codes::NOT_WRITTEN;
use crate::text::{Decimal, Diagnostic, Span, has_errors};
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, LengthOffset, PathMode, Shift, SpecialMove};
use crate::toolpath::path::{Step, Toolpath};
use crate::toolpath::setup::WorkOffset;
use crate::toolpath::turning::{LatheFeed, LatheState, SpindleMode};
use crate::toolpath::words::{Coolant, PostCommand, Record, Side, Spindle};

/// The blocks that a post writes as they stand for a lathe, in place of a mill's.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LatheBlocks {
    start: Vec<String>,
    home: Vec<String>,
    end: Vec<String>,
    diameters: bool,
}

/// The program so far, and the state that it leaves the control in.
struct LatheWriter<'a> {
    post: &'a Post,
    blocks: &'a LatheBlocks,
    path: &'a Toolpath,
    unit: Unit,
    is_fanuc: bool,
    tape: Tape<'a>,
    warnings: Vec<Diagnostic>,
    wanted: LatheState,
    /// As written, if it is sure to be in force.
    spindle: Option<(Spindle, SpindleMode)>,
    coolant: Vec<Coolant>,
    feed: Option<LatheFeed>,
    feeds_by_turn: Option<bool>,
    motion: Option<u8>,
    position: [Option<f64>; 2],
    to_datum: DAffine3,
    tool: Option<u32>,
    /// A tool or an offset that waits to be written, so that the two can share a T word.
    change: Option<(bool, Option<u32>)>,
    /// A G40, G41 or G42 that waits for its move, and whether one of the latter is in force.
    compensation: Option<&'static str>,
    is_compensating: bool,
    special: Option<SpecialMove>,
    /// The index of the move that reaches the bottom of a hole, and the seconds to wait there.
    dwell: Option<(usize, f64)>,
    /// CL text only: the tool is at home, and not at the end of the last move.
    is_away: bool,
}

/// `warnings` are those so far.
pub fn write(
    path: &Toolpath,
    unit: Unit,
    post: &Post,
    mut warnings: Vec<Diagnostic>,
) -> Result<Posted, Diagnostic> {
    let is_fanuc = post.family() == ControlFamily::Fanuc;
    let supplied =
        Post::read(Post::supplied(if is_fanuc { "fanuc" } else { "linuxcnc" }).unwrap_or(""))?;
    let blocks = post.lathe.as_ref().or(supplied.lathe.as_ref());
    let Some(blocks) = blocks.filter(|_| post.family() != ControlFamily::Grbl) else {
        let error = codes::CONTROL_LACKS
            .error(format!("the {} post cannot write a lathe's program", post.name));
        return Err(error.with_help("post it for fanuc or linuxcnc"));
    };
    if post.lathe.is_none() {
        let message = format!(
            "this post has no blocks for a lathe, so those of the {} post are used",
            supplied.name
        );
        warnings.push(codes::BAD_POST.warning(message).with_help("give it a `lathe` field"));
    }
    let mut writer = LatheWriter {
        post,
        blocks,
        path,
        unit,
        is_fanuc,
        tape: Tape::new(post),
        warnings,
        wanted: LatheState::default(),
        spindle: Some(Default::default()),
        coolant: Vec::new(),
        feed: None,
        feeds_by_turn: None,
        motion: None,
        position: [None; 2],
        to_datum: DAffine3::IDENTITY,
        tool: None,
        change: None,
        compensation: None,
        is_compensating: false,
        special: None,
        dwell: None,
        is_away: false,
    };
    writer.program();
    let LatheWriter { tape, mut warnings, .. } = writer;
    let (text, origins) = tape.finish();
    if !has_errors(&warnings) {
        warnings.extend(verify::mismatch(path, unit, post, &text, &origins));
    }
    warnings.extend(path.omissions.iter().cloned());
    warnings.sort_by_key(|warning| warning.span.map(|span| span.start.line));
    Ok(Posted { text, warnings })
}

impl LatheWriter<'_> {
    fn program(&mut self) {
        self.template(&self.blocks.start);
        self.tape.code(if self.unit == Unit::Inch { "G20" } else { "G21" });
        if !self.is_fanuc {
            self.tape.code(if self.blocks.diameters { "G7" } else { "G8" });
        }
        self.tape.end_block();
        self.retract();
        for step in self.path.all_steps() {
            match step {
                Step::Record(record) => {
                    self.tape.origin = LineOrigin::Source(record.line);
                    self.record(record);
                }
                Step::Move(index) => self.travel(index),
            }
        }
        self.write_tool();
        self.end_compensation();
        self.retract();
        self.wanted.spindle.running = false;
        self.write_spindle();
        if !self.coolant.is_empty() {
            self.tape.block("M9");
        }
        self.template(&self.blocks.end);
    }

    /// Only the first with each message is kept.
    fn report(&mut self, diagnostic: Diagnostic) {
        if self.warnings.iter().all(|earlier| earlier.message != diagnostic.message) {
            let line = if let LineOrigin::Source(line) = self.tape.origin { line } else { 0 };
            self.warnings.push(diagnostic.at(Span::line(line as usize)));
        }
    }

    fn lacks(&mut self, what: &str) {
        let message = format!("the {} post cannot write {what} for a lathe", self.post.name);
        let help = "post for a control that has it, or write the program without it";
        self.report(codes::CONTROL_LACKS.error(message).with_help(help));
    }

    /// Nothing modal is taken for granted after blocks that are written as they stand.
    fn template(&mut self, blocks: &[String]) {
        let origin = std::mem::replace(&mut self.tape.origin, LineOrigin::Template);
        blocks.iter().for_each(|block| self.tape.block(block));
        self.tape.origin = origin;
        (self.position, self.motion, self.feed, self.feeds_by_turn) = Default::default();
    }

    /// G-code goes home by itself.
    fn retract(&mut self) {
        if !self.path.provenance.is_gcode() && !std::mem::replace(&mut self.is_away, true) {
            self.template(&self.blocks.home);
        }
    }

    fn end_compensation(&mut self) {
        if std::mem::take(&mut self.is_compensating) | self.compensation.take().is_some() {
            self.tape.block("G40");
        }
    }

    fn record(&mut self, record: &Record) {
        self.wanted.obey(record, self.path.unit);
        let (text, is_from_gcode) = (&*record.text, self.path.provenance.is_gcode());
        match record.command {
            PostCommand::Title | PostCommand::Comment | PostCommand::Operation => {
                self.tape.comment(text)
            }
            PostCommand::Other if !is_from_gcode => self.tape.comment(text),
            PostCommand::Insert => self.raw(text.replace(char::is_control, " ")),
            PostCommand::Code(letter, number) => {
                self.raw(format!("{letter}{}", Decimal(number, 1)))
            }
            PostCommand::LoadTool(number) if self.tool != Some(number) || is_from_gcode => {
                self.write_tool();
                self.end_compensation();
                self.retract();
                (self.tool, self.change) = (Some(number), Some((true, Some(number))));
            }
            PostCommand::Coolant(coolant) => {
                self.coolant.retain(|&on| coolant != Coolant::Off && on != coolant);
                self.coolant.extend(Some(coolant).filter(|&it| it != Coolant::Off));
                self.write_tool();
                self.write_coolant(coolant);
            }
            PostCommand::Compensation(Some((side, _)))
                if is_from_gcode || self.post.compensation =>
            {
                self.compensation = Some(if side == Side::Left { "G41" } else { "G42" });
                self.is_compensating = true;
            }
            PostCommand::Compensation(Some(_)) => {
                self.tape.comment(text);
                let warning = codes::COMPENSATION_NOT_APPLIED
                    .warning("nose compensation is written as a comment");
                self.report(
                    warning
                        .with_help("set compensation in the post-processor to write G41 and G42"),
                );
            }
            PostCommand::Compensation(None) if std::mem::take(&mut self.is_compensating) => {
                self.compensation = Some("G40");
            }
            PostCommand::Dwell(seconds) => self.wait(seconds),
            PostCommand::Stop | PostCommand::OptionalStop => {
                self.settle();
                self.tape.block(if record.command == PostCommand::Stop { "M0" } else { "M1" });
                // On many controls a stop ends the spindle and the coolant. G-code says what is to start again.
                self.spindle.take_if(|(spindle, _)| spindle.running);
                if !is_from_gcode {
                    self.coolant.clone().into_iter().for_each(|on| self.write_coolant(on));
                }
            }
            PostCommand::Home => self.retract(),
            PostCommand::Hole(ref hole) if hole.cycle.kind.taps() => self.lacks("a tapping cycle"),
            PostCommand::Hole(ref hole) => {
                let moves = (record.before as usize..).take(hole.moves as usize);
                let depth = |&index: &usize| self.path.moves[index].end.dot(hole.axis);
                let bottom = moves.min_by(|a, b| depth(a).total_cmp(&depth(b)));
                self.dwell = bottom.map(|bottom| (bottom, hole.cycle.dwell));
            }
            PostCommand::Control(ref word) => self.control_word(word),
            _ => {}
        }
    }

    fn control_word(&mut self, word: &ControlWord) {
        match *word {
            ControlWord::Datum(to_datum) => (self.to_datum, self.position) = (to_datum, [None; 2]),
            ControlWord::Move(special) => self.special = Some(special),
            ControlWord::WorkOffset(system) if system <= 6 || !self.is_fanuc => {
                self.tape.block(WorkOffset(system))
            }
            ControlWord::Shift(Shift::Set, [x, _, z]) => {
                self.write_tool();
                self.tape.code(if self.is_fanuc { "G50" } else { "G92" });
                self.axis_words([z, x].map(|value| Some(self.wanted.scale * value?)));
                self.tape.end_block();
            }
            ControlWord::Shift(Shift::Clear, _) if !self.is_fanuc => self.tape.block("G92.1"),
            ControlWord::Length(
                offset @ (LengthOffset::Off | LengthOffset::LoadedTool | LengthOffset::Register(_)),
            ) => {
                let register =
                    if let LengthOffset::Register(it) = offset { Some(it) } else { self.tool };
                if !self.path.provenance.is_gcode() && register != self.tool {
                    // CATIA numbers the point of the insert here, so it cannot be taken for the control's.
                    let message =
                        "this tool is given its own offset, and not the one that ADJUST names";
                    return self.report(codes::TOOL_CHANGE.warning(message));
                }
                let is_new = self.change.is_some_and(|(is_new, _)| is_new);
                self.change =
                    Some((is_new, register.or(Some(0)).filter(|_| offset != LengthOffset::Off)));
            }
            ControlWord::PathMode(PathMode::Blend(tolerances)) => {
                self.tape.code("G64");
                if let [Some(tolerance), _] = tolerances.map(|it| it.filter(|_| !self.is_fanuc)) {
                    self.tape.word(b'P', self.wanted.scale * tolerance, 5);
                }
                self.tape.end_block();
            }
            ControlWord::PathMode(PathMode::ExactStop) if !self.is_fanuc => {
                self.tape.block("G61.1")
            }
            ControlWord::PathMode(_) => self.tape.block("G61"),
            ControlWord::Auxiliary { code, ref words } if self.post.raw_blocks => {
                let words = words
                    .iter()
                    .map(|&(letter, it)| format!(" {}{}", char::from(letter), Decimal(it, 6)));
                self.raw(format!("M{code}{}", words.collect::<String>()));
            }
            ControlWord::Auxiliary { code, .. } => {
                self.tape.comment(&format!("M{code}"));
                let error = codes::CONTROL_LACKS
                    .error(format!("the {} post does not know M{code}", self.post.name));
                self.report(
                    error.with_help("if the machine has it, set raw_blocks in the post-processor"),
                );
            }
            // A turret has no tool to make ready, and the spindle's mode is written with its speed.
            ControlWord::SelectTool(_)
            | ControlWord::SpindleMode(_)
            | ControlWord::RigidTapping => {}
            _ => self.lacks("this change to the control's offsets"),
        }
    }

    fn raw(&mut self, block: String) {
        if self.post.raw_blocks {
            self.settle();
            return self.template(&[block]);
        }
        self.tape.comment(&block);
        let warning =
            NOT_WRITTEN.warning("INSERT text and raw G and M codes are written as comments");
        self.report(
            warning.with_help("set raw_blocks in the post-processor to send them to the control"),
        );
    }
}

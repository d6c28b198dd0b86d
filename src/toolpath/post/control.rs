//! Requests to the control, in each family's spelling, or refused where it has none.

use glam::BVec3;

use super::PostWriter;
use super::config::ControlFamily::{Fanuc, Grbl, LinuxCnc};
use crate::text::Decimal;
use crate::toolpath::codes;
use crate::toolpath::control::{
    AxisWords, ControlWord, HomePoint, LengthOffset, OffsetEntry, PathMode, Shift, SpecialMove,
    named,
};
use crate::toolpath::path::{Move, Provenance};
use crate::toolpath::words::Record;

/// G54 to G59, which every control has.
const COMMON_WORK_OFFSETS: u32 = 6;

impl PostWriter<'_> {
    /// Writes a word, and says how many of the moves after it that has made.
    pub(super) fn control_word(&mut self, record: &Record, word: &ControlWord) -> usize {
        let line = record.line;
        match *word {
            ControlWord::Move(special) => return self.special_move(record, special),
            ControlWord::Frame(_) => {}
            ControlWord::Rotary(word) => return self.rotary_word(record, word),
            ControlWord::Datum(to_datum) => self.to_datum = to_datum,
            ControlWord::WorkOffset(system) => match system.checked_sub(COMMON_WORK_OFFSETS) {
                Some(1..) if self.family != LinuxCnc => self.lacks(line, "G59.1 to G59.3"),
                Some(tenths @ 1..) => self.tape.block(format_args!("G59.{tenths}")),
                _ => self.tape.block(format_args!("G{}", 53 + system)),
            },
            ControlWord::SetWorkOffset { system, how, values, degrees } => {
                self.set_work_offset(line, system, how, values, degrees)
            }
            ControlWord::Shift(shift, values) => self.shift(line, shift, values),
            ControlWord::Length(offset) => {
                self.length_offset(line, offset);
                // Only a Fanuc moves for an offset by itself, so on the others it keeps the place that it had.
                let next = self.path.moves.get(record.before as usize);
                if self.is_from_gcode
                    && self.family != Fanuc
                    && next.is_none_or(|next| next.line != line)
                {
                    self.write_length();
                }
            }
            ControlWord::SetToolData { table, register, values, radius, adds } => {
                let is_from_fanuc = self.path.provenance == Provenance::Fanuc || table > 11;
                if self.family == if is_from_fanuc { Fanuc } else { LinuxCnc } {
                    let radius = radius.map(|radius| self.scale * radius);
                    self.set_data(adds, format_args!("G10 L{table} P{register}"), values, radius);
                } else if named(values).any() || matches!(table, 10 | 11) {
                    self.lacks(line, "another control's G10 for a tool's length");
                } else {
                    let message = "this radius is not put in the control's table";
                    self.report(line, codes::WORD_IGNORED.warning(message));
                }
            }
            ControlWord::SelectTool(number) if self.family == Grbl && number > u8::MAX.into() => {
                self.lacks(line, "a tool number above 255")
            }
            ControlWord::SelectTool(number) => self.tape.block(format_args!("T{number}")),
            ControlWord::SetToolNumber(number) if self.family == LinuxCnc => {
                self.write_length();
                self.tooling.loaded = Some(number);
                self.tape.block(format_args!("M61 Q{number}"));
            }
            ControlWord::SetToolNumber(_) => self.lacks(line, "M61"),
            ControlWord::PathMode(mode) => self.path_mode(line, mode),
            ControlWord::StoreHome(_) if self.family == Fanuc => self.lacks(line, "G28.1 or G30.1"),
            ControlWord::StoreHome(point) => self.tape.block(format_args!("{point:?}.1")),
            // Each rigid hole is written in the control's own way.
            ControlWord::RigidTapping => {}
            ControlWord::SpindleMode(_) => self.lacks(line, "a surface speed on a mill"),
            ControlWord::Auxiliary { code, ref words } => self.auxiliary(line, code, words),
        }
        0
    }

    fn axis_values(&mut self, values: AxisWords) {
        self.axis_words(values.map(|value| Some(self.scale * value?)));
    }

    /// A block of G10 or G92, which must see every offset that came before it.
    fn set_data(
        &mut self,
        adds: bool,
        codes: std::fmt::Arguments,
        values: AxisWords,
        r: Option<f64>,
    ) {
        self.settle_modes();
        self.choose_distance(adds);
        self.tape.code(codes);
        self.axis_values(values);
        if let Some(value) = r {
            self.tape.word(b'R', value, self.places.max(6));
        }
        self.tape.end_block();
    }

    fn set_work_offset(
        &mut self,
        line: u32,
        system: u32,
        how: OffsetEntry,
        values: AxisWords,
        degrees: Option<f64>,
    ) {
        let (family, degrees) =
            (self.family, degrees.filter(|&turn| turn != 0.0 || self.family == LinuxCnc));
        match how {
            _ if degrees.is_some() && family != LinuxCnc => {
                self.lacks(line, "a rotated work offset")
            }
            _ if system > COMMON_WORK_OFFSETS && family != LinuxCnc => {
                self.lacks(line, "G59.1 to G59.3")
            }
            OffsetEntry::FromPosition if family == Fanuc => self.lacks(line, "G10 L20"),
            OffsetEntry::Added if family != Fanuc => {
                self.lacks(line, "an addition to a work offset")
            }
            _ if system == 0 && family == Fanuc => {
                self.lacks(line, "G10 P0, for the offset in force")
            }
            _ => {
                let table = if how == OffsetEntry::FromPosition { 20 } else { 2 };
                let adds = how == OffsetEntry::Added;
                self.set_data(adds, format_args!("G10 L{table} P{system}"), values, degrees);
            }
        }
    }

    fn shift(&mut self, line: u32, shift: Shift, values: AxisWords) {
        let (code, values) = match (shift, self.family) {
            (Shift::Set, _) => ("G92", values),
            (Shift::Clear, Fanuc) => ("G92.1", [Some(0.0); 3]),
            (Shift::Clear, _) => ("G92.1", values),
            (Shift::Suspend, LinuxCnc) => ("G92.2", values),
            (Shift::Restore, LinuxCnc) => ("G92.3", values),
            _ => return self.lacks(line, "G92.2 or G92.3"),
        };
        self.set_data(false, format_args!("{code}"), values, None);
    }

    fn length_offset(&mut self, line: u32, offset: LengthOffset) {
        let loaded = self.tooling.loaded;
        let register =
            if let LengthOffset::Register(register) = offset { Some(register) } else { loaded };
        if !self.is_from_gcode {
            if let Some(register) = register.filter(|&register| Some(register) != loaded) {
                let message = match self.tooling.applies_length {
                    true => format!(
                        "this tool takes its length from register {register}, not from its own"
                    ),
                    false => format!("length register {register} is not used by this post"),
                };
                self.report(line, codes::TOOL_CHANGE.warning(message));
            }
            if let Some(register) = register.filter(|_| self.tooling.applies_length) {
                // Z is written again, so that the offset comes in before the next move in the plane.
                (self.tooling.length, self.known.z) = (Some(format!("G43 H{register}")), false);
            }
            return;
        }
        self.tooling.length = Some(match (offset, self.family, register) {
            (LengthOffset::Off, ..) => "G49".into(),
            (LengthOffset::Given(values), LinuxCnc, _)
            | (LengthOffset::Given(values @ [None, None, _]), Grbl, _) => {
                return self.set_data(false, format_args!("G43.1"), values, None);
            }
            (LengthOffset::Added(register), LinuxCnc, _) => {
                return self.set_data(false, format_args!("G43.2 H{register}"), [None; 3], None);
            }
            (LengthOffset::Given(_) | LengthOffset::Added(_), ..) => {
                return self.lacks(line, "G43.1 or G43.2");
            }
            (_, Grbl, Some(_)) if register == loaded => {
                let warning =
                    codes::CONTROL_LACKS.warning("G43 is left out, since GRBL has no tool table");
                return self.report(
                    line,
                    warning.with_help("set Z zero for each tool when the machine waits for it"),
                );
            }
            (_, Grbl, _) => return self.lacks(line, "G43, which needs a tool table"),
            (LengthOffset::LoadedTool, LinuxCnc, _) => "G43".into(),
            (_, _, Some(register)) => format!("G43 H{register}"),
            (_, _, None) => return self.lacks(line, "G43 with no tool or H word given"),
        });
    }

    fn path_mode(&mut self, line: u32, mode: PathMode) {
        match (mode, self.family) {
            (PathMode::ExactStop, LinuxCnc) => self.tape.block("G61.1"),
            (PathMode::ExactStop, Grbl) => self.lacks(line, "exact stops"),
            (PathMode::ExactStop | PathMode::ExactPath, _) => self.tape.block("G61"),
            (PathMode::Blend(tolerances), LinuxCnc) => {
                self.tape.code("G64");
                for (letter, tolerance) in [b'P', b'Q'].into_iter().zip(tolerances) {
                    if let Some(tolerance) = tolerance {
                        self.tape.word(letter, self.scale * tolerance, self.places + 1);
                    }
                }
                self.tape.end_block();
            }
            (PathMode::Blend(tolerances), family) => {
                if family == Fanuc {
                    self.tape.block("G64");
                }
                if tolerances != [None; 2] {
                    let message =
                        "the tolerance of G64 is left out: this control has it as a setting";
                    self.report(line, codes::CONTROL_LACKS.warning(message));
                }
            }
        }
    }

    /// What an M code does is up to the machine's builder, but for LinuxCNC's own.
    fn auxiliary(&mut self, line: u32, code: u32, words: &[(u8, f64)]) {
        let is_linuxcncs = self.family == LinuxCnc
            && self.path.provenance == Provenance::Ngc
            && matches!(code, 19 | 48..=53 | 62..=68 | 100..=199);
        if !is_linuxcncs && !self.post.raw_blocks {
            self.tape.comment(&format!("M{code}"));
            let message = format!("the {} post does not know M{code}", self.post.name);
            let help = "if the machine has it, set raw_blocks in the post-processor";
            return self.report(line, codes::CONTROL_LACKS.error(message).with_help(help));
        }
        // It may be a macro, which expects plain modes and may change them.
        self.settle_modes();
        self.tape.code(format_args!("M{code}"));
        for &(letter, value) in words {
            self.tape.code(format_args!("{}{}", char::from(letter), Decimal(value, 6)));
        }
        self.tape.end_block();
        (self.motion, self.feed) = (None, None);
    }

    fn special_move(&mut self, record: &Record, special: SpecialMove) -> usize {
        let (index, line) = (record.before as usize, record.line);
        let Some(step) = self.path.moves.get(index).filter(|step| step.line == line) else {
            return 0;
        };
        self.begin(index);
        let end = self.to_datum.transform_point3(step.end);
        match (special, self.family) {
            (SpecialMove::Machine { feed: Some(_), .. }, Fanuc) => {
                self.lacks(line, "G53 at a feed")
            }
            (SpecialMove::Machine { to, feed }, _) => {
                self.settle_modes();
                self.tape.code(if feed.is_some() { "G53 G1" } else { "G53 G0" });
                self.axis_values(to);
                if let Some(feed) = feed {
                    self.feed_word(&Move { feed: feed as f32, ..*step });
                }
                self.tape.end_block();
            }
            (SpecialMove::Home(point, axes), _) => self.home(point, axes),
            (SpecialMove::Probe(_), Fanuc) => self.lacks(line, "a probing move"),
            (SpecialMove::Probe(kind), _) => {
                if self.coded_move(step, end, format_args!("G38.{kind}")) {
                    self.feed_word(step);
                    self.tape.end_block();
                }
            }
            (SpecialMove::Thread(pitch), LinuxCnc) => {
                if self.coded_move(step, end, format_args!("G33")) {
                    self.tape.word(b'K', self.scale * pitch, self.places + 2).end_block();
                }
            }
            (SpecialMove::Thread(_), _) => self.lacks(line, "a move in step with the spindle"),
        }
        self.motion = None;
        1
    }

    /// A step of zero is the way to name an axis without going anywhere first. With none named, a Fanuc stays put.
    fn home(&mut self, point: HomePoint, axes: BVec3) {
        self.write_waiting();
        let names_all =
            !axes.any() && self.family == Fanuc && self.path.provenance != Provenance::Fanuc;
        let axes = axes | BVec3::splat(names_all);
        self.choose_distance(self.is_relative || axes.any());
        self.tape.code(format_args!("{point:?}"));
        self.axis_words([0, 1, 2].map(|axis| axes.test(axis).then_some(0.0)));
        self.tape.end_block();
        self.settle_modes();
    }
}

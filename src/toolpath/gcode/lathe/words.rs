//! A lathe's words, as a mill's control would have them.

use glam::{BVec3, DVec3};

use super::LatheDialect::{FanucA, FanucB, LinuxCnc};
use super::cycles::TurningCycle;
use crate::math::Unit;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, LengthOffset};
use crate::toolpath::element::CornerBreak;
use crate::toolpath::gcode::block::Block;
use crate::toolpath::gcode::controller::Controller;
use crate::toolpath::gcode::meanings::{GCode, Meaning, Modal, Travel};
use crate::toolpath::turning::passes::CutAxis;
use crate::toolpath::turning::{InsertSpec, SpindleMode, TipDirection};
use crate::toolpath::words::PostCommand;

/// The codes whose axis words are no move of the kind in force.
const TAKE_AXES: [u32; 7] = [40, 100, 280, 300, 520, 530, 920];

fn has_code(block: &Block, code: u32) -> bool {
    block.g_codes.contains(&GCode(code))
}

impl Controller {
    /// Acts on the G codes that only a lathe has, renumbers those that it has by other numbers, and gives the block's cycle.
    pub(super) fn rewrite_codes(&mut self, block: &mut Block) -> Option<TurningCycle> {
        let (dialect, mut cycle) = (self.lathe.dialect?, None);
        for GCode(code) in std::mem::take(&mut block.g_codes) {
            let single = |axis, threads| Some(TurningCycle::SinglePass { axis, threads });
            match (code, dialect) {
                (70 | 80, _) => self.lathe.is_diameter = code == 70,
                (320 | 330, _) => cycle = Some(TurningCycle::Thread),
                (500, FanucA) | (920, FanucB) => {
                    block.g_codes.extend(block.has_any(b"XZUW").then_some(GCode(920)))
                }
                // With the limit taken from it, it says no more.
                (500, _) => {}
                (900, FanucA) | (770, FanucB) => cycle = single(CutAxis::Z, false),
                (920, FanucA) | (780, FanucB) => cycle = single(CutAxis::Z, true),
                (940, FanucA) | (790, FanucB) => cycle = single(CutAxis::X, false),
                (980 | 990, FanucA) => block.g_codes.push(GCode(code - 980 + 940)),
                (700..=722, LinuxCnc) if block.has(b'Q') => {
                    cycle = Some(TurningCycle::Contour(code))
                }
                (700 | 710 | 720 | 730, FanucA | FanucB) if block.has_any(b"PQRUW") => {
                    cycle = Some(TurningCycle::Contour(code))
                }
                (740, FanucA | FanucB) => cycle = Some(TurningCycle::Pecks(CutAxis::Z)),
                (750, FanucA | FanucB) => cycle = Some(TurningCycle::Pecks(CutAxis::X)),
                (760, _) => cycle = Some(TurningCycle::Threading),
                // Holes across the axis, which take a driven tool.
                (870..=890, FanucA | FanucB) => block.g_codes.push(GCode(870)),
                _ => block.g_codes.push(GCode(code)),
            }
        }
        let ends_repeats = |code: &GCode| {
            matches!(code.meaning(block), Meaning::Travel(_) | Meaning::Modal(Modal::NoMotion))
        };
        if block.g_codes.iter().any(ends_repeats) || cycle.is_some_and(TurningCycle::repeats) {
            self.lathe.repeated = cycle.filter(|cycle| cycle.repeats());
            self.lathe.settings.single_pass = None;
        }
        let is_move =
            block.has_any(b"XZUW") && !TAKE_AXES.iter().any(|&code| has_code(block, code));
        cycle.or(self.lathe.repeated.filter(|_| is_move))
    }

    /// A T word turns the turret at once. Its last two digits choose the offset.
    pub(super) fn turn_turret(&mut self, line: usize, block: &mut Block) {
        if !self.is_fanuc && self.lathe.signs.changes_tools_by_m6() {
            return;
        }
        let Some(word) = block.take(b'T').map(|word| word as u32) else { return };
        block.m_codes.retain(|code| *code != 6);
        let (tool, offset) = if word >= 100 { (word / 100, word % 100) } else { (word, word) };
        if tool != 0 && self.tool_table.loaded() != Some(tool) {
            self.builder.command(line, PostCommand::LoadTool(tool));
            self.tool_table.load(tool);
        }
        let offset = if offset == 0 { LengthOffset::Off } else { LengthOffset::Register(offset) };
        self.builder.control(line, ControlWord::Length(offset));
        self.floating = BVec3::new(true, false, true);
    }

    /// G96 and G97, the S words between them, and G50's limit.
    pub(super) fn rewrite_speed(&mut self, line: usize, block: &mut Block) {
        let mut mode = self.builder.spindle_mode();
        let is_limit =
            has_code(block, 500) || has_code(block, 920) && self.lathe.dialect == Some(FanucB);
        if is_limit && block.has(b'S') {
            mode.limit = block.take(b'S').filter(|&limit| limit > 0.0);
            self.change_speed(line, mode, block);
        } else if has_code(block, 970) && mode.surface_speed.is_some() {
            // The spindle goes on at the turns that it has.
            let turns = self.builder.set_spindle_mode(line, mode, self.here().x);
            block.set(b'S', block.peek(b'S').or(turns.map(f64::round)));
            self.builder.set_spindle_mode(line, SpindleMode { surface_speed: None, ..mode }, 0.0);
        } else if has_code(block, 960) || (mode.surface_speed.is_some() && block.has(b'S')) {
            self.lathe.surface_speed = block.take(b'S').or(self.lathe.surface_speed);
            let speed = self.lathe.surface_speed.unwrap_or(0.0).abs().min(TOOLPATH_COORDINATE);
            // The block's own unit is not yet in force.
            let stated = [(200, Unit::Inch), (210, Unit::Millimetre)].into_iter();
            let stated = stated.into_iter().find(|(code, _)| has_code(block, *code));
            let unit = stated.map(|(_, unit)| unit).or(self.unit).unwrap_or(Unit::Millimetre);
            mode.surface_speed = Some(speed * SpindleMode::length_of(unit));
            if has_code(block, 960) && !self.is_fanuc {
                mode.limit = block.take(b'D').filter(|&limit| limit > 0.0).or(mode.limit);
            }
            self.change_speed(line, mode, block);
        }
        block.g_codes.retain(|code| !matches!(code.0, 960 | 970));
    }

    fn change_speed(&mut self, line: usize, mode: SpindleMode, block: &mut Block) {
        block.set(b'S', self.builder.set_spindle_mode(line, mode, self.here().x));
    }

    /// A word that is along X, as a radius.
    pub(super) fn radius(&self, word: f64) -> f64 {
        if self.lathe.is_diameter { 0.5 * word } else { word }
    }

    /// Leaves X a radius, and no U or W. True if X and Z are then steps, whatever the mode.
    pub(super) fn rewrite_axes(&mut self, line: usize, block: &mut Block) -> bool {
        if has_code(block, 40) {
            return false;
        }
        for letter in [b'Y', b'V'] {
            if block.peek(letter) == Some(0.0) {
                block.take(letter);
            }
        }
        if block.has(b'Y') {
            let message =
                "the tool leaves the plane of turning, and the stock is cut as if it did not";
            self.builder.misread(line, codes::LATHE_PROGRAM.warning(message));
        }
        block.set(b'X', block.peek(b'X').map(|x| self.radius(x)));
        if has_code(block, 411) || has_code(block, 421) {
            let tip = TipDirection::of_linuxcnc(block.take(b'L').unwrap_or(0.0));
            let nose_radius = block.peek(b'D').map(|diameter| 0.5 * diameter.abs());
            self.describe_insert(self.tool_table.loaded(), nose_radius, tip);
        } else if has_code(block, 100) && block.peek(b'L') == Some(1.0) {
            let tip = block.take(b'Q').and_then(TipDirection::of_linuxcnc);
            let tool = block.peek(b'P').map(|tool| tool as u32);
            self.describe_insert(tool, block.peek(b'R').map(f64::abs), tip);
        }
        // LinuxCNC has U and W as axes of their own.
        if !self.is_fanuc && !has_code(block, 280) || !block.has_any(b"UW") {
            return false;
        }
        let steps = [block.take(b'U').map(|step| self.radius(step)), block.take(b'W')];
        let are_steps = self.incremental || !block.has_any(b"XZ") && !has_code(block, 920);
        for (axis, step) in [0, 2].into_iter().zip(steps) {
            let Some(step) = step else { continue };
            if !are_steps {
                self.needs_position(line, BVec3::new(axis == 0, false, axis == 2));
            }
            let from = if are_steps { 0.0 } else { self.here()[axis] };
            block.set(b'X' + axis as u8, Some(from + step));
        }
        are_steps && !self.incremental
    }

    fn describe_insert(
        &mut self,
        tool: Option<u32>,
        nose_radius: Option<f64>,
        tip: Option<TipDirection>,
    ) {
        let insert = InsertSpec { nose_radius, tip, ..InsertSpec::default() };
        if insert.fault().is_none() {
            self.builder.describe_insert(tool.unwrap_or(0), insert);
        }
    }

    /// A comment tells of the tool that it names, or of the one that its line loads.
    pub fn read_insert_comment(&mut self, line: usize, comment: &str, tool: Option<f64>) {
        let comment = comment.to_ascii_uppercase();
        let mut words = comment.split([' ', ':', ',', '=']).filter(|word| !word.is_empty());
        let named = match words.next() {
            Some("TOOL") => words.find(|&word| word != "-").and_then(|word| word.parse().ok()),
            first => first.and_then(|word| word.strip_prefix('T')?.parse().ok()),
        };
        let Some(tool) = tool.map(|tool| tool as u32).or(named) else { return };
        let tool = if tool >= 100 && self.is_fanuc { tool / 100 } else { tool };
        let unit = self.unit.or(self.lathe.signs.unit()).unwrap_or(Unit::Millimetre);
        let insert = InsertSpec::from_comment(&comment, unit);
        if !insert.is_empty() {
            self.builder.describe_insert(tool, insert);
            let note =
                codes::CUTTER_ASSUMED.note(format!("T{tool}'s insert is taken from this comment"));
            self.builder.report(line, note.with_help("to say otherwise, give a tool table"));
        }
    }

    /// Whether the block drills along Z whatever the plane. It is left with an R that is a coordinate.
    pub(super) fn rewrite_hole(&mut self, line: usize, block: &mut Block) -> bool {
        let travel = block.g_codes.iter().rev().find_map(|code| match code.meaning(block) {
            Meaning::Travel(travel) => Some(Some(travel)),
            meaning => (meaning == Meaning::Modal(Modal::NoMotion)).then_some(None),
        });
        let is_hole = |travel| matches!(travel, Some(Travel::Hole(_)));
        if !self.is_fanuc || !is_hole(travel.unwrap_or(self.motion)) {
            return false;
        }
        let Some(travel) = travel else { return block.has_any(b"XZ") };
        let (level, unit) = (self.here().z, self.settle_unit(line));
        let is_haas = self.lathe.signs.is_haas() || (block.has(b'Q') && !block.counts(b'Q'));
        // A Fanuc measures R from where the tool stands, and a Haas from zero.
        let clearance = match block.peek(b'R') {
            _ if self.incremental => block.peek(b'R').unwrap_or(0.0),
            Some(height) if height > 0.0 || is_haas => height,
            step => level + step.unwrap_or(0.0),
        };
        block.set(b'R', Some(clearance));
        block.set(b'Q', block.fine(b'Q', unit));
        if is_hole(travel) && !block.has_any(b"QI") {
            block.g_codes.iter_mut().filter(|code| code.0 == 830).for_each(|code| code.0 = 820);
        }
        true
    }

    /// The chamfer or rounding that a block asks for at its end: `,C` and `,R`, Fanuc's `C`, `R`, `I` and `K` on a line,
    /// and in the contour of a LinuxCNC cycle, `C` and `A`.
    pub(super) fn take_corner(&self, block: &mut Block) -> Option<CornerBreak> {
        let code = block.g_codes.iter().find_map(|code| match code.meaning(block) {
            Meaning::Travel(travel) => Some(travel),
            _ => None,
        });
        let is_line = code.or(self.motion) == Some(Travel::Line);
        let is_move =
            block.has_any(b"XZUW") && !TAKE_AXES.iter().any(|&code| has_code(block, code));
        let (rounds, chamfers): (&[u8], &[u8]) = match self.is_fanuc {
            true if is_line && is_move => (b"R", b"CIK"),
            false if self.lathe.is_in_contour => (b"A", b"C"),
            _ => (b"", b""),
        };
        let mut size = |letters: &[u8]| letters.iter().find_map(|&it| block.take(it)).map(f64::abs);
        let plain = size(rounds)
            .map(CornerBreak::Radius)
            .or_else(|| size(chamfers).map(CornerBreak::Chamfer));
        let corner = block.corner.take().or(plain);
        corner.filter(|(CornerBreak::Chamfer(size) | CornerBreak::Radius(size))| *size > 0.0)
    }

    /// Makes the corner that was waiting for this block's move, and keeps the block's own.
    pub(super) fn break_corner(&mut self, line: usize, own: Option<CornerBreak>) {
        let count = self.builder.len();
        if let Some((line, corner, before)) =
            self.lathe.corner.take_if(|waiting| waiting.2 != count)
        {
            if before + 1 == count {
                self.builder.break_corner(line, corner, DVec3::Y, None);
                let added = self.builder.len() - count;
                for stretch in self.compensation.stretches.iter_mut().rev().take(2) {
                    stretch.moves.start += added * usize::from(stretch.moves.start >= before);
                    stretch.moves.end += added * usize::from(stretch.moves.end >= before);
                }
            } else {
                let error = codes::BAD_MOTION.error("no plain move follows this corner");
                self.builder.report(line, error.with_help("follow it with G1, G2 or G3"));
            }
        }
        if let Some(corner) = own {
            self.lathe.corner = Some((line, corner, self.builder.len()));
        }
    }

    /// The way that the loaded tool points. One that nothing describes is taken to be the usual one for its side.
    pub(super) fn tip(&mut self, line: usize, left: f64) -> TipDirection {
        let tool = self.tool_table.loaded().unwrap_or(0);
        self.tables.tips.get(&tool).copied().or(self.builder.insert_of(tool).tip).unwrap_or_else(
            || {
                let tip = TipDirection(if left > 0.0 { 2 } else { 3 });
                let message = format!(
                    "T{tool}'s orientation is not given, so it is taken to be {}",
                    tip.label()
                );
                let warning = codes::CUTTER_ASSUMED.warning(message);
                self.builder.report(line, warning.with_help("give it in the tool table"));
                self.describe_insert(Some(tool), None, Some(tip));
                tip
            },
        )
    }

    /// Sees that each compensated stretch has its tip.
    pub(super) fn note_tips(&mut self, line: usize) {
        while let Some(stretch) = self.compensation.stretches.get(self.lathe.tips.len()) {
            let way = self.tip(line, stretch.left_millimetres).way();
            self.lathe.tips.push(way);
        }
    }
}

//! What each block does, and those that move nothing: tools, feeds, M functions and the blank.

use glam::{BVec3, DVec3};
use smallvec::SmallVec;

use super::Tnc;
use super::blocks::BlockCursor;
use super::motion::PATH_FUNCTIONS;
use super::values::KlartextWords;
use crate::math::{Aabb, Unit};
use crate::text::quoted;
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, LengthOffset};
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::setup::StatedStock;
use crate::toolpath::words::{Coolant, FeedUnit, PostCommand, Spindle};

/// Tools that are called by name are numbered from here, clear of any table's.
const FIRST_NAMED_TOOL: u32 = 9001;

/// The blocks of free contour programming, and others whose motion is not followed.
const UNREAD_MOTIONS: [&str; 13] = [
    "FLT",
    "FL",
    "FCT",
    "FC",
    "FPOL",
    "FSELECT",
    "SPL",
    "TCH PROBE",
    "CALL SELECTED",
    "SEL",
    "CONTOUR DEF",
    "POLARKIN",
    "PARAXMODE",
];

pub type MFunctions = SmallVec<[u32; 4]>;

impl Tnc {
    /// Carries out any block but those of the flow. True if it ends the program.
    pub(super) fn execute(&mut self, cursor: &mut BlockCursor) -> Outcome<bool> {
        let function = PATH_FUNCTIONS.iter().find(|(name, _)| cursor.take_whole(name));
        if let Some(&(_, function)) = function {
            return self.with_functions(cursor, |tnc, words, codes| {
                tnc.path_function(function, words, codes)
            });
        } else if cursor.take("CYCL CALL") {
            let place = cursor.take_any(&["PAT", "POS"]);
            return self.with_functions(cursor, |tnc, words, _| tnc.call_cycle_at(place, words));
        } else if cursor.take("CYCL DEF") || cursor.take("CYCLE DEF") {
            self.define_cycle(cursor)?;
        } else if cursor.rest().starts_with("QS") || cursor.take("DECLARE") {
            // Texts bear on no move.
        } else if cursor.rest().starts_with('Q') {
            self.assignments(cursor)?;
        } else if cursor.take("GLOBAL DEF") {
            self.cycle_parameters(cursor)?;
        } else if let Some(kind) = cursor.take_any(&["TOOL CALL", "TOOL DEF"]) {
            let tool = self.tool_number(cursor);
            let mut words = self.words(cursor)?;
            if kind == "TOOL CALL" {
                self.call_tool(tool, &mut words)
            } else {
                self.define_tool(tool, &mut words)
            }
            self.report_leftovers(words);
        } else if cursor.take("BLK FORM") {
            self.blank(cursor)?;
        } else if cursor.take("PLANE") {
            self.plane(cursor)?;
        } else if cursor.take("TRANS DATUM") {
            self.trans_datum(cursor)?;
        } else if cursor.take("PATTERN DEF") {
            self.define_pattern(cursor)?;
        } else if let Some(mode) = cursor.take_any(&["FUNCTION TCPM", "FUNCTION RESET TCPM"]) {
            self.follow_tool_centre(mode == "FUNCTION TCPM");
        } else if cursor.take("CALL PGM") {
            let message = format!(
                "the program {} is not read, so its moves are missing",
                quoted(cursor.rest())
            );
            return Err(fault(
                codes::MISSING_SUBPROGRAM,
                message,
                "paste it into this one, as a subprogram with LBL",
            ));
        } else if let Some(name) = UNREAD_MOTIONS.iter().find(|name| cursor.take_whole(name)) {
            self.drop_motion(name);
        } else if cursor.take("FUNCTION") {
            let message = format!("FUNCTION {} is not carried out", cursor.rest());
            let warning = codes::WORD_IGNORED.warning(message);
            if !cursor.take("MODE MILL") {
                self.builder.misread(self.line, warning);
            }
        } else {
            // A block of M functions, or of one axis without L.
            let stops = cursor.take("STOP");
            return self.with_functions(cursor, |tnc, words, codes| {
                if stops && !codes.contains(&0) {
                    tnc.builder.command(tnc.line, PostCommand::Stop);
                }
                tnc.path_function(PATH_FUNCTIONS[0].1, words, codes)
            });
        }
        Ok(false)
    }

    /// Does something between the M functions that come before a move and those that come after it.
    fn with_functions(
        &mut self,
        cursor: &mut BlockCursor,
        act: impl FnOnce(&mut Self, &mut KlartextWords, &MFunctions) -> Outcome,
    ) -> Outcome<bool> {
        let mut words = self.words(cursor)?;
        let codes: MFunctions =
            std::iter::from_fn(|| words.take("M")).map(|code| code as u32).collect();
        codes.iter().for_each(|&code| self.function_before(code, &mut words));
        act(self, &mut words, &codes)?;
        if codes.contains(&99) {
            self.calls_at_each_move = false;
            self.call_cycle()?;
        }
        for &code in &codes {
            match code {
                0 => self.builder.command(self.line, PostCommand::Stop),
                1 => self.builder.command(self.line, PostCommand::OptionalStop),
                5 => self.set_spindle(None),
                9 => self.builder.command(self.line, PostCommand::Coolant(Coolant::Off)),
                _ => {}
            }
        }
        self.report_leftovers(words);
        Ok(codes.contains(&2) || codes.contains(&30))
    }

    fn function_before(&mut self, code: u32, words: &mut KlartextWords) {
        let line = self.line;
        if matches!(code, 3 | 4 | 13 | 14) {
            self.set_spindle(Some(code % 10 == 4));
        }
        match code {
            7 => self.builder.command(line, PostCommand::Coolant(Coolant::Mist)),
            8 | 13 | 14 => self.builder.command(line, PostCommand::Coolant(Coolant::Flood)),
            89 => self.calls_at_each_move = true,
            128 | 129 => {
                self.follow_tool_centre(code == 128);
                // Its feed is that of the moves that make up for a turn.
                words.take("F").filter(|_| code == 128);
            }
            136 | 137 => self.feeds_by_turn = code == 136,
            140 => self.retract(words),
            // The rest of a move, stops, and ways of turning a rotary axis or of checking, which leave the path as it is.
            0..=6 | 9 | 30 | 91 | 92 | 94 | 99 | 107 | 108 | 116 | 117 | 126 | 127 => {}
            90 | 103 | 109..=112 | 118 | 120 | 124 | 148 | 149 => {
                words.discard(if code == 103 { &["F"] } else { &["LA", "T"] });
                let message =
                    format!("M{code} tunes how the control follows the path, and is left out");
                self.builder.omit(line, codes::WORD_IGNORED.warning(message));
            }
            97 | 98 | 114 | 130 | 144 => {
                let message = format!("M{code} is not applied, so the machine's path may differ");
                self.builder.misread(line, codes::MOTION_DROPPED.warning(message));
            }
            _ => {
                self.builder.control(line, ControlWord::Auxiliary { code, words: Vec::new() });
                let message =
                    format!("M{code} is not known, and is taken to have no effect on the path");
                self.builder.report(line, codes::WORD_IGNORED.warning(message));
            }
        }
    }

    /// Starts the spindle, in reverse or not, or stops it.
    pub(super) fn set_spindle(&mut self, reversed: Option<bool>) {
        let spindle = Spindle {
            running: reversed.is_some(),
            reversed: reversed == Some(true),
            ..self.builder.spindle()
        };
        self.builder.command(self.line, PostCommand::Spindle(spindle));
    }

    /// What an F word stands for. In an inch program it counts tenths of an inch.
    pub(super) fn feed_of(&self, word: f64) -> (f64, FeedUnit) {
        let tenths = self.unit == Some(Unit::Inch) && !self.feeds_by_turn;
        (
            word.abs() / if tenths { 10.0 } else { 1.0 },
            FeedUnit { length: self.unit, per_turn: self.feeds_by_turn },
        )
    }

    /// Takes up a block's feed. True if the block is a rapid.
    pub(super) fn take_feed(&mut self, words: &mut KlartextWords) -> bool {
        let word = words.take("F").or(self.tool_feed.filter(|_| words.flag("F AUTO")));
        let by_turn = words
            .take("FU")
            .map(|feed| (feed.abs(), FeedUnit { length: self.unit, per_turn: true }));
        self.feed = word.map(|word| self.feed_of(word)).or(by_turn).or(self.feed);
        words.flag("F MAX")
    }

    fn tool_number(&mut self, cursor: &mut BlockCursor) -> Option<u32> {
        let Some(name) = cursor.quoted() else {
            return self.value(cursor).map(|number| number as u32);
        };
        let known = self.tool_names.iter().position(|known| known == name);
        let number = FIRST_NAMED_TOOL + known.unwrap_or(self.tool_names.len()) as u32;
        if known.is_none() {
            self.tool_names.push(name.into());
            let message = format!("the tool {} has no number, so it is T{number}", quoted(name));
            self.builder.omit(
                self.line,
                codes::TOOL_CHANGE.error(&message).with_help("call it by its number"),
            );
            self.builder.report(self.line, codes::TOOL_CHANGE.note(message));
        }
        Some(number)
    }

    /// Without values, it only makes the next tool ready.
    fn define_tool(&mut self, tool: Option<u32>, words: &mut KlartextWords) {
        let Some(tool) = tool else { return };
        if let Some(radius) = words.take("R") {
            self.radii.insert(tool, radius);
            self.tools.set_diameter(tool, 2.0 * radius, self.unit);
        }
        if words.take("L").is_some_and(|length| length != 0.0) {
            let warning =
                codes::TOOL_CHANGE.warning("the lengths that TOOL DEF gives are not posted");
            self.builder.omit(self.line, warning.with_help("put them in the control's tool table"));
        }
    }

    fn call_tool(&mut self, tool: Option<u32>, words: &mut KlartextWords) {
        let line = self.line;
        if words.take("axis").is_some_and(|axis| axis != f64::from(b'Z')) {
            self.drop_motion("a tool axis other than Z");
        }
        if let Some(tool) = tool.filter(|&tool| self.tools.loaded() != Some(tool)) {
            self.end_contour();
            if self.builder.spindle().running {
                self.set_spindle(None);
            }
            self.builder.command(line, PostCommand::LoadTool(tool));
            self.builder.control(line, ControlWord::Length(LengthOffset::LoadedTool));
            self.tools.load(tool);
            self.floating = BVec3::TRUE;
        }
        let [length, radius] = ["DL", "DR"].map(|name| words.take(name).or(tool.map(|_| 0.0)));
        self.oversize = radius.unwrap_or(self.oversize);
        length.into_iter().for_each(|length| self.set_extra_length(length));
        words.discard(&["DR2"]);
        if let Some(speed) = words.take("S") {
            let spindle = Spindle { speed: Some(speed.abs()), ..self.builder.spindle() };
            self.builder.command(
                line,
                if spindle.running {
                    PostCommand::Speed(spindle)
                } else {
                    PostCommand::Spindle(spindle)
                },
            );
        }
        self.tool_feed = words.take("F").or(self.tool_feed);
        self.feed = self.feed.or(self.tool_feed.map(|word| self.feed_of(word)));
    }

    /// That of the loaded tool with its oversize, if it is known.
    pub(super) fn radius(&self) -> Option<f64> {
        Some(self.radii.get(&self.tools.loaded().unwrap_or(0))? + self.oversize)
    }

    fn blank(&mut self, cursor: &mut BlockCursor) -> Outcome {
        let form = cursor.take_any(&["0.1", "0.2", "0,1", "0,2", "CYLINDER Z"]);
        let mut words = if form.is_some() { self.words(cursor)? } else { KlartextWords::default() };
        let corners = match form {
            Some("0.1" | "0,1") => {
                self.blank_corner = words.vector(["X", "Y", "Z"]);
                return Ok(());
            }
            Some("CYLINDER Z") if !words.has("RI") && !words.has("DI") => {
                let radius =
                    words.take("R").map_or_else(|| words.needed("D").map(|it| 0.5 * it), Ok)?;
                let (top, length) = (words.take("DIST").unwrap_or(0.0), words.needed("L")?);
                Some([DVec3::new(-radius, -radius, top - length), DVec3::new(radius, radius, top)])
            }
            Some("0.2" | "0,2") => {
                self.blank_corner.map(|first| [first, super::motion::reached(first, &mut words).0])
            }
            _ => None,
        };
        match corners.map(Aabb::from_points).filter(|bounds| bounds.size().min_element() > 0.0) {
            Some(bounds) => {
                let (line, is_round) = (self.line as u32, form == Some("CYLINDER Z"));
                self.builder.state_stock(StatedStock {
                    bounds,
                    line,
                    is_placed_by_cuts: false,
                    is_round,
                });
            }
            None => {
                let warning =
                    codes::WORD_IGNORED.warning("this BLK FORM is not taken as the stock");
                self.builder
                    .report(self.line, warning.with_help("a box and a solid cylinder along Z are"));
            }
        }
        Ok(())
    }
}

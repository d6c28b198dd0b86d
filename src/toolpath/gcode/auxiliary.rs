//! Feeds, speeds, tool changes and M codes.

use glam::BVec3;

use super::block::Block;
use super::controller::Controller;
use super::meanings::FeedMode;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::toolpath::codes;
use crate::toolpath::control::ControlWord;
use crate::toolpath::findings::{Outcome, fault};
use crate::toolpath::words::{Coolant, FeedUnit, PostCommand, Spindle};

/// What the F, S and T words and the M codes have left in force.
#[derive(Clone, Default)]
pub struct Auxiliaries {
    pub feed: f64,
    feed_was_missed: bool,
    /// The builder still has a feed from another mode.
    feed_is_void: bool,
    pub speed: Option<f64>,
    pub next_tool: Option<u32>,
    pub mist: bool,
    pub flood: bool,
    /// M29 has come, and its cycle has not ended.
    pub taps_rigidly: bool,
}

impl Controller {
    /// The words that act before the block's move. After a new mode, the same F may mean another feed.
    pub fn auxiliary_words(&mut self, line: usize, block: &Block, sets_mode: bool) -> Outcome {
        let has = |code| block.m_codes.contains(&code);
        if let Some(feed) = block.get(b'F') {
            if feed < 0.0 {
                let message = "a feed rate cannot be negative";
                return Err(fault(codes::FEED_OR_SPEED, message, "give F a positive value"));
            }
            let changed = std::mem::replace(&mut self.auxiliaries.feed, feed) != feed;
            if (changed || sets_mode) && self.feed_mode != FeedMode::InverseTime {
                self.set_feed(line, feed);
            }
        }
        if let Some(speed) = block.get(b'S') {
            self.auxiliaries.speed = Some(speed.abs().min(TOOLPATH_COORDINATE));
            let spindle = Spindle { speed: self.auxiliaries.speed, ..self.builder.spindle() };
            if spindle.running && !(3..=6).any(has) {
                self.builder.command(line, PostCommand::Speed(spindle));
            }
        }
        if let Some(tool) = block.get(b'T').map(|tool| tool as u32) {
            self.auxiliaries.next_tool = Some(tool);
            self.tool_table.select(tool);
            if !has(6) {
                self.builder.control(line, ControlWord::SelectTool(tool));
            }
        }
        if has(6) {
            self.change_tool(line);
        }
        block.m_codes.iter().for_each(|&code| self.miscellaneous(line, code, block));
        Ok(())
    }

    /// The M codes that act after the block's move.
    pub fn stops(&mut self, line: usize, block: &Block) {
        for code in &block.m_codes {
            match code {
                0 | 60 => self.builder.command(line, PostCommand::Stop),
                1 => self.builder.command(line, PostCommand::OptionalStop),
                _ => {}
            }
        }
    }

    /// A feed does not outlast its mode, since the number would mean something else.
    pub fn set_feed_mode(&mut self, mode: FeedMode) {
        if std::mem::replace(&mut self.feed_mode, mode) != mode {
            self.auxiliaries.feed_is_void = std::mem::take(&mut self.auxiliaries.feed) != 0.0;
        }
    }

    /// Sees that a cut of some length has its feed.
    pub fn feed_for(&mut self, line: usize, length: f64) {
        let feed = self.auxiliaries.feed;
        let is_void = std::mem::take(&mut self.auxiliaries.feed_is_void) && feed == 0.0;
        if is_void || self.feed_mode == FeedMode::InverseTime {
            self.set_feed(line, feed * length);
        }
        self.time_turn(line, length);
        if feed == 0.0 && !std::mem::replace(&mut self.auxiliaries.feed_was_missed, true) {
            let message = "this move has no feed rate, and a control would stop here";
            self.builder
                .report(line, codes::FEED_OR_SPEED.warning(message).with_help("give an F word"));
        }
    }

    fn set_feed(&mut self, line: usize, feed: f64) {
        let unit = FeedUnit { length: self.unit, per_turn: self.feed_mode == FeedMode::PerTurn };
        self.builder.command(line, PostCommand::Feed(feed, unit));
    }

    /// Starts the spindle, in reverse or not, or stops it.
    pub fn set_spindle(&mut self, line: usize, reversed: Option<bool>) {
        let (speed, running) = (self.auxiliaries.speed, reversed.is_some());
        let spindle = Spindle { speed, running, reversed: reversed == Some(true) };
        self.builder.command(line, PostCommand::Spindle(spindle));
    }

    fn set_coolant(&mut self, line: usize, coolant: Coolant) {
        let Auxiliaries { mist, flood, .. } = &mut self.auxiliaries;
        match coolant {
            Coolant::Off => (*mist, *flood) = (false, false),
            Coolant::Flood => *flood = true,
            Coolant::Mist => *mist = true,
        }
        self.builder.command(line, PostCommand::Coolant(coolant));
    }

    fn change_tool(&mut self, line: usize) {
        if self.builder.spindle().running {
            self.set_spindle(line, None);
        }
        self.floating = BVec3::TRUE;
        let Some(number) = self.auxiliaries.next_tool else {
            let warning = codes::TOOL_CHANGE.warning("M6 has no tool chosen by a T word");
            return self.builder.misread(line, warning);
        };
        self.builder.command(line, PostCommand::LoadTool(number));
        self.tool_table.load(number);
    }

    fn miscellaneous(&mut self, line: usize, code: u32, block: &Block) {
        match code {
            3 | 4 => self.set_spindle(line, Some(code == 4)),
            5 => self.set_spindle(line, None),
            7 => self.set_coolant(line, Coolant::Mist),
            8 => self.set_coolant(line, Coolant::Flood),
            9 => self.set_coolant(line, Coolant::Off),
            29 if self.is_fanuc || block.has(b'S') => {
                self.auxiliaries.taps_rigidly = true;
                self.builder.control(line, ControlWord::RigidTapping);
            }
            60 => {
                let error =
                    codes::WORD_IGNORED.error("M60 changes pallets, and would be a plain stop");
                self.builder.omit(line, error);
            }
            61 if block.has(b'Q') => {
                let number = block.get(b'Q').map_or(0, |number| number as u32);
                self.builder.control(line, ControlWord::SetToolNumber(number));
                self.tool_table.load(number);
            }
            428 => self.start_tool_centre(line, None, block),
            429 => self.end_tool_centre(false),
            // Stops, the tool change, and the flow of the program.
            0..=2 | 6 | 30 | 97..=99 => {}
            _ => self.other_code(line, code, block),
        }
    }

    fn other_code(&mut self, line: usize, code: u32, block: &Block) {
        // Clamps, spindle orientation, rigid tapping, overrides, inputs and outputs, coolant through the spindle, and
        // the user's scripts.
        let is_known = matches!(code, 10 | 11 | 19 | 29 | 48..=53 | 62..=68 | 88 | 89 | 100..=199);
        let letters = b"ELPQR".iter().filter(|_| is_known);
        let words = letters.filter_map(|&letter| Some((letter, block.get(letter)?))).collect();
        self.builder.control(line, ControlWord::Auxiliary { code, words });
        if !is_known || code >= 100 {
            // It may be a macro that moves the machine.
            self.floating = BVec3::TRUE;
        }
        if !is_known {
            let message =
                format!("M{code} is not known, and is taken to have no effect on the path");
            self.builder.report(line, codes::WORD_IGNORED.warning(message));
        }
    }
}

//! Tool changes and length offsets, and the way to the work after them.

use glam::{BVec3, DVec3};

use super::PostWriter;
use super::config::{ControlFamily, Post};
use super::tape::LineOrigin;
use crate::text::Decimal;
use crate::toolpath::codes;
use crate::toolpath::path::{Motion, Move, Provenance, Toolpath};

/// The tools of the program, and where the spindle stands between them.
pub struct Tooling {
    /// For each of the path's tools. Cutters that take turns without a number are given one.
    pub numbers: Vec<Option<u32>>,
    /// Whether a tool of APT or CL text gets a G43 with its first move in Z.
    pub applies_length: bool,
    pub loaded: Option<u32>,
    /// A G43 or G49 that waits for a move in Z, since by itself it makes a Fanuc move by the offset.
    pub length: Option<String>,
    /// The index of the last tool whose cutter was written, and of the last to cut since a change.
    described: Option<u32>,
    cutting: Option<u32>,
    /// APT and CL only: the spindle is not at the end of the last move, so the next needs an approach.
    pub is_away: bool,
    is_retracted: bool,
    /// A FROM has come while away, and says where the approach is to lead.
    pub goes_by_start: bool,
}

impl Tooling {
    pub fn new(path: &Toolpath, post: &Post) -> Self {
        let is_gcode = path.provenance.is_gcode();
        let mut numbers: Vec<_> = path.tools.iter().map(|tool| tool.number).collect();
        let mut cuts = vec![false; numbers.len()];
        path.moves.iter().for_each(|step| cuts[step.tool as usize] |= step.motion == Motion::Feed);
        let nameless: Vec<_> = (0..cuts.len())
            .filter(|&tool| {
                cuts[tool] && numbers[tool].is_none() && path.tools[tool].cutter.is_some()
            })
            .collect();
        if nameless.len() > 1 && !is_gcode {
            let highest = numbers.iter().flatten().max().copied().unwrap_or(0);
            for (count, tool) in (1..).zip(nameless) {
                numbers[tool] = Some(highest.saturating_add(count));
            }
        }
        Self {
            numbers,
            applies_length: !is_gcode && post.has_plain_length(),
            loaded: None,
            length: None,
            described: None,
            cutting: None,
            is_away: !is_gcode,
            is_retracted: false,
            goes_by_start: false,
        }
    }
}

/// Blocks without some of their words, and without any block that then has none.
fn without(blocks: &[String], words: &[&str]) -> Vec<String> {
    let kept = |block: &String| {
        let is_unwanted = |word: &str| words.iter().any(|other| other.eq_ignore_ascii_case(word));
        let kept: Vec<_> = block.split(' ').filter(|word| !is_unwanted(word)).collect();
        (!kept.is_empty()).then(|| kept.join(" "))
    };
    blocks.iter().filter_map(kept).collect()
}

impl PostWriter<'_> {
    /// The opening blocks. Their G49 would put every Z out by a tool's length, unless a new offset is sure to follow.
    pub(super) fn start(&mut self) {
        let first = self.path.moves.iter().find(|step| step.motion != Motion::Start);
        let is_loaded = first.is_none_or(|step| self.tooling.numbers[step.tool as usize].is_some());
        let keeps_g49 = is_loaded && !self.is_from_gcode;
        self.template(&without(&self.post.start, if keeps_g49 { &[] } else { &["G49"] }));
    }

    pub(super) fn load_tool(&mut self, line: u32, number: u32) {
        if self.tooling.loaded == Some(number) && !self.is_from_gcode {
            return;
        }
        if self.family == ControlFamily::Grbl && number > u8::MAX.into() {
            self.lacks(line, "a tool number above 255");
        }
        self.stop_all();
        if self.is_from_gcode {
            self.end_tool_centre(false);
        } else {
            self.retract(line, "before this tool change");
            (self.tooling.is_away, self.tooling.goes_by_start) = (true, false);
        }
        (self.tooling.loaded, self.tooling.cutting) = (Some(number), None);
        let is_plain = self.post.has_plain_length();
        let moved = ["G43", "H{tool}"].into_iter().filter(|_| is_plain);
        let left_out: Vec<_> = moved.chain(self.is_from_gcode.then_some("G49")).collect();
        self.template(&without(&self.post.tool_change, &left_out));
        if self.tooling.applies_length {
            self.tooling.length = Some(format!("G43 H{number}"));
        } else if !self.is_from_gcode
            && self.family != ControlFamily::Grbl
            && !self.post.has_length()
        {
            let warning =
                codes::TOOL_CHANGE.warning("this post applies no tool length after a change");
            self.report(
                line,
                warning.with_help("put G43 in its tool_change, if the machine needs it"),
            );
        } else if self.is_from_gcode && self.post.has_length() && !is_plain {
            let message =
                "the post's tool_change applies a tool length of its own, before the source's";
            self.report(line, codes::TOOL_CHANGE.warning(message));
        }
    }

    /// APT's GOHOME, with no FROM to say where that is.
    pub(super) fn go_home(&mut self, line: u32) {
        self.retract(line, "here");
        (self.tooling.is_away, self.tooling.goes_by_start) = (true, false);
    }

    fn retract(&mut self, line: u32, when: &str) {
        self.end_tool_centre(false);
        if self.post.home.is_empty() {
            let warning =
                codes::TOOL_CHANGE.warning(format!("the spindle is not retracted {when}"));
            self.report(line, warning.with_help("give the post-processor its home blocks"));
        } else if !std::mem::replace(&mut self.tooling.is_retracted, true) {
            // The length offset is for the way down.
            let length = self.tooling.length.take();
            self.template(&self.post.home);
            self.tooling.length = length;
        }
        self.end_tool_centre(!self.post.home.is_empty());
    }

    /// Sees that the cutter of a move is in the spindle, and says what it is.
    pub(super) fn fetch_tool(&mut self, index: usize) {
        let step = &self.path.moves[index];
        let (tool, number) =
            (&self.path.tools[step.tool as usize], self.tooling.numbers[step.tool as usize]);
        if let Some(number) =
            number.filter(|_| tool.number.is_none() && number != self.tooling.loaded)
        {
            let message =
                format!("no tool is loaded for {}, so it is posted as T{number}", tool.label());
            let help = "put it in that pocket, or give it a number with LOADTL";
            self.report(step.line, codes::TOOL_CHANGE.warning(message).with_help(help));
            self.load_tool(step.line, number);
        }
        let is_new = self.tooling.described.replace(step.tool) != Some(step.tool);
        if let Some(cutter) = tool.cutter.filter(|_| is_new) {
            let values = cutter.values().map(|value| Decimal(value, 4).to_string());
            self.tape.comment(&format!("CUTTER/{}", values.join(",")));
        }
    }

    /// Notices a cutter that becomes another under the same number. A part programmer does that to leave stock, but a
    /// CAM system means another tool.
    pub(super) fn note_cutter(&mut self, step: &Move) {
        let before = self.tooling.cutting.replace(step.tool).filter(|&before| before != step.tool);
        if before.is_some_and(|before| self.path.tools[before as usize].cutter.is_some())
            && !self.is_from_gcode
        {
            let message = "the cutter changes here, and no other tool is loaded";
            let found = match self.path.provenance {
                Provenance::Cl => codes::TOOL_CHANGE.error(message),
                _ => codes::TOOL_CHANGE.warning(message),
            };
            self.report(step.line, found.with_help("if it is another tool, put LOADTL before it"));
        }
    }

    /// Comes from wherever the spindle is to a point: up, across, and then down with the length offset.
    pub(super) fn approach(&mut self, step: &Move, point: DVec3, motion: Motion) {
        let origin = std::mem::replace(&mut self.tape.origin, LineOrigin::Approach);
        if !self.post.home.is_empty() {
            self.retract(step.line, "");
        }
        let over = self.turn_at_home(step, point);
        if !self.post.home.is_empty() {
            self.floating = BVec3::new(false, false, true);
            self.known = BVec3::FALSE;
            self.line(&Move { motion: Motion::Rapid, ..*step }, over.with_z(self.position.z));
        }
        self.floating = BVec3::FALSE;
        self.choose_tool_centre(step.line);
        self.line(&Move { motion, ..*step }, point);
        self.tape.origin = origin;
        let tooling = &mut self.tooling;
        (tooling.is_away, tooling.is_retracted, tooling.goes_by_start) = (false, false, false);
    }

    pub(super) fn write_length(&mut self) {
        if let Some(words) = self.take_length() {
            self.tape.block(words);
        }
    }
}

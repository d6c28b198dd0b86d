//! Makes a tool path from cutter locations and post-processor words, whoever supplies them.
//!
//! Lines count from 0. Lengths come in the unit that is in force, and are stored in the unit of the first move.

mod commands;
mod corner;
mod frames;
mod offset;
mod turning;
mod words;

use glam::{BVec3, DVec3};

pub use self::offset::Stretch;
use super::arc::ArcMotion;
use super::codes;
use super::cutter::Cutter;
use super::cycle::{Cycle, Hole, Return};
use super::findings::Findings;
use super::path::{Cause, Floating, LoadedTool, Motion, Move, Pose, Provenance, Toolpath};
use super::words::{FeedUnit, PostCommand, Record, Spindle};
use crate::math::tolerance::{PECK_GAP_MILLIMETRES, RELATIVE_LENGTH};
use crate::math::{Plane, Unit};
use crate::text::limits::{TOOLPATH_CHORDS, TOOLPATH_COORDINATE, TOOLPATH_STEPS};
use crate::text::{Diagnostic, codes as text_codes};

/// Tool changers hold far fewer tools than this, and it keeps the search for one short.
const REMEMBERED_TOOLS: usize = 1000;

/// What could be read of a tool path, and what was wrong with it.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    pub path: Toolpath,
    pub diagnostics: Vec<Diagnostic>,
}

/// A tool path so far, and the modes that the next move will be made in.
#[derive(Debug, Default)]
pub struct Builder {
    path: Toolpath,
    findings: Findings,
    full: bool,
    /// How many the arcs so far need.
    chords: usize,
    /// The unit of what comes in.
    unit: Option<Unit>,
    rapid: bool,
    feed: (f64, FeedUnit),
    spindle: Spindle,
    tool: LoadedTool,
    /// The index of `tool`, once a move has used it.
    tool_index: Option<u32>,
    cutter_is_new: bool,
    operation: Option<String>,
    cycle: Option<Cycle>,
    cycle_is_on: bool,
    clearance: Option<Plane>,
    home: Option<Pose>,
    assumed: BVec3,
    floating: Floating,
    /// The line that moves and words belong to, while they come from another file.
    caller: Option<usize>,
    framing: frames::Framing,
    turning: turning::TurningWords,
}

impl Builder {
    pub fn new() -> Self {
        Self::default()
    }

    /// For a file of so many lines. Room that is never used costs nothing, whereas growing would leave copies behind.
    pub(super) fn expecting(lines: usize, provenance: Provenance) -> Self {
        let mut builder = Self::new();
        builder.path.provenance = provenance;
        builder.path.moves.reserve(lines.min(TOOLPATH_STEPS) + 1);
        builder
    }

    /// The index that the next move will have.
    pub fn len(&self) -> usize {
        self.path.moves.len()
    }

    /// Whether a limit has been reported, so that nothing more is taken.
    pub fn is_full(&self) -> bool {
        self.full
    }

    pub fn report(&mut self, line: usize, diagnostic: Diagnostic) {
        self.findings.add(line, diagnostic);
    }

    pub fn finish(mut self) -> Reading {
        self.finish_frames();
        self.settle_turning();
        self.path.moves.shrink_to_fit();
        Reading { path: self.path, diagnostics: self.findings.finish() }
    }

    /// Where the tool end is, in the unit in force.
    pub fn position(&self) -> Option<DVec3> {
        self.stored_position().map(|point| point / self.scale())
    }

    /// How far chords may stray from a curve, in the unit in force.
    pub fn chord_tolerance(&self) -> f64 {
        self.path.chord_tolerance() / self.scale()
    }

    /// FROM: says where the cutter is.
    pub fn start(&mut self, line: usize, point: DVec3, axis: DVec3) {
        if let Some(pose) = self.checked(line, point, axis) {
            self.home.get_or_insert(pose);
            self.push(line, pose, Motion::Start, Cause::Programmed, 0.0);
        }
    }

    /// GOTO: a straight move, or a hole while a cycle is on.
    pub fn go_to(&mut self, line: usize, point: DVec3, axis: DVec3) {
        let Some(pose) = self.checked(line, point, axis) else { return };
        match self.cycle {
            Some(cycle) if self.cycle_is_on && !self.rapid => self.drill(line, pose, cycle),
            None if self.cycle_is_on && !self.rapid => {
                let error = codes::CYCLE_SIMPLIFIED
                    .error("this hole has no depth, and would be a plain cut");
                self.omit(
                    line,
                    error.with_help("give its CYCLE a depth, or end it with CYCLE/OFF"),
                );
                self.push_programmed(line, pose);
            }
            _ => self.push_programmed(line, pose),
        }
    }

    /// An arc or helix from [`Builder::position`], which must be known.
    pub fn turn_to(&mut self, line: usize, point: DVec3, axis: DVec3, turn: ArcMotion) {
        let (Some(start), Some(pose)) = (self.stored_position(), self.checked(line, point, axis))
        else {
            return;
        };
        let Some(Pose { point: centre, .. }) = self.checked(line, turn.centre, turn.normal) else {
            return;
        };
        let turn = ArcMotion { centre, ..turn };
        self.chords =
            self.chords.saturating_add(turn.chords(start, pose.point, self.path.chord_tolerance()));
        if self.chords > TOOLPATH_CHORDS {
            return self
                .overflow(line, format!("the arcs need more than {TOOLPATH_CHORDS} chords"));
        }
        let index = self.len();
        if index == 0 {
            self.path.origin = Some(start);
        }
        self.push_programmed(line, pose);
        if let Some(last) = self.path.moves.get_mut(index) {
            self.path.turns.push(turn);
            last.turn = self.path.turns.len() as u32;
        }
    }

    /// Gives the arc that was just added the points between its ends that a table of locations is to list.
    pub fn keep_cut_vectors(&mut self, points: impl Iterator<Item = DVec3>) {
        let scale = self.scale();
        if let Some(index) = self.len().checked_sub(1).filter(|_| !self.full) {
            self.path.cut_vectors.push((index, points.map(|point| scale * point).collect()));
        }
    }

    pub fn cutter(&mut self, cutter: Cutter) {
        self.describe_tool(Some(cutter));
    }

    /// Says what is known of the cutter in use from here on.
    pub(super) fn describe_tool(&mut self, cutter: Option<Cutter>) {
        self.tool.cutter = cutter.map(|cutter| cutter.scaled(self.scale()));
        (self.tool_index, self.cutter_is_new) = (None, true);
    }

    /// Says where the first move starts from, in a language where that is taken for granted.
    pub(super) fn set_origin(&mut self, origin: DVec3) {
        if self.path.moves.is_empty() {
            self.path.origin = Some(origin);
        }
    }

    /// Marks coordinates of the coming moves as a guess.
    pub(super) fn assume(&mut self, assumed: BVec3) {
        self.assumed = assumed;
    }

    /// Says which axes float at the start of the next move, and which at its end and from there on.
    pub(super) fn float(&mut self, start: BVec3, end: BVec3) {
        self.floating = Floating::new(start, end);
    }

    pub(super) fn attribute_to(&mut self, caller: Option<usize>) {
        self.caller = caller;
    }

    pub(super) fn set_provenance(&mut self, provenance: Provenance) {
        self.path.provenance = provenance;
    }

    /// One hole, whatever cycle is on. Lengths are in the unit in force.
    pub(super) fn hole(&mut self, line: usize, top: DVec3, axis: DVec3, cycle: Cycle) {
        let rise = if let Return::Height(height) = cycle.finish { height } else { 0.0 };
        if self.checked(line, DVec3::new(cycle.depth, cycle.dwell, rise), axis).is_some()
            && let Some(pose) = self.checked(line, top, axis)
        {
            self.drill(line, pose, cycle.scaled(self.scale()));
        }
    }

    /// Makes the next move a rapid.
    pub(super) fn rapid(&mut self) {
        self.rapid = true;
    }

    fn stored_position(&self) -> Option<DVec3> {
        self.path.moves.last().map(|last| last.end).or(self.path.origin)
    }

    /// From the unit in force to the path's.
    pub(super) fn scale(&self) -> f64 {
        self.unit.zip(self.path.unit).map_or(1.0, |(from, to)| from.factor_to(to))
    }

    /// The feed in force, or a cycle's, in the path's unit a minute.
    pub(super) fn per_minute(&mut self, line: usize, cycle: Option<(f64, FeedUnit)>) -> f64 {
        let (rate, unit) = cycle.unwrap_or(self.feed);
        let scale =
            unit.length.zip(self.path.unit).map_or(self.scale(), |(from, to)| from.factor_to(to));
        let turns = if unit.per_turn { self.spindle.speed.unwrap_or(0.0) } else { 1.0 };
        if turns == 0.0 {
            let message = "this feed is by the turn, and the spindle has no speed";
            self.omit(line, codes::FEED_OR_SPEED.error(message).with_help("give a speed first"));
        }
        rate * scale * turns
    }

    fn checked(&mut self, line: usize, point: DVec3, axis: DVec3) -> Option<Pose> {
        if !point.abs().cmple(DVec3::splat(TOOLPATH_COORDINATE)).all() {
            let message = format!("a coordinate is beyond {TOOLPATH_COORDINATE:e}");
            self.report(line, text_codes::LIMIT.error(message));
            return None;
        }
        let Some(axis) = axis.try_normalize() else {
            let error = codes::BAD_MOTION.error("the axis has no direction");
            self.report(line, error.with_help("give i, j, k as a unit vector"));
            return None;
        };
        Some(Pose { point: point * self.scale(), axis: self.table_tilt(axis) })
    }

    fn has_room(&mut self, line: usize, more: f64) -> bool {
        if (self.len() + self.path.records.len()) as f64 + more > TOOLPATH_STEPS as f64 {
            self.overflow(line, format!("the path has more than {TOOLPATH_STEPS} moves and words"));
        }
        !self.full
    }

    fn overflow(&mut self, line: usize, message: String) {
        if !std::mem::replace(&mut self.full, true) {
            self.report(
                line,
                text_codes::LIMIT
                    .error(message)
                    .with_help("check this line's values, or split the program"),
            );
        }
    }

    fn push_programmed(&mut self, line: usize, pose: Pose) {
        let motion = if std::mem::take(&mut self.rapid) { Motion::Rapid } else { Motion::Feed };
        let feed = if motion == Motion::Feed { self.per_minute(line, None) } else { 0.0 };
        self.push(line, pose, motion, Cause::Programmed, feed);
    }

    fn push(&mut self, line: usize, pose: Pose, motion: Motion, cause: Cause, feed: f64) {
        if !self.has_room(line, 1.0) {
            return;
        }
        let operations = &mut self.path.operations;
        if (self.operation.is_some() || operations.is_empty())
            && operations.len() <= u16::MAX.into()
        {
            operations.push(self.operation.take().unwrap_or_default());
        }
        let operation = (operations.len() - 1) as u16;
        let tool = self.tool_in_use();
        let feed = if motion == Motion::Feed { feed.min(TOOLPATH_COORDINATE) as f32 } else { 0.0 };
        let (Pose { point: end, axis }, line, assumed) =
            (pose, self.caller.unwrap_or(line) as u32, self.assumed);
        let floating = self.floating;
        self.float(floating.at_end(), floating.at_end());
        self.path.moves.push(Move {
            end,
            axis,
            line,
            feed,
            tool,
            operation,
            motion,
            cause,
            assumed,
            floating,
            turn: 0,
        });
        self.push_rotary();
    }

    /// A move that the machine makes by itself, unless it would go nowhere.
    fn push_implied(&mut self, line: usize, pose: Pose, motion: Motion, cause: Cause, feed: f64) {
        let there = |last: &Move| {
            last.end.distance(pose.point) <= RELATIVE_LENGTH * (1.0 + pose.point.length())
        };
        if !self.path.moves.last().is_some_and(there) {
            self.push(line, pose, motion, cause, feed);
        }
    }

    fn tool_in_use(&mut self) -> u32 {
        if let Some(index) = self.tool_index {
            return index;
        }
        // A tool loaded again without a new CUTTER has the shape it had before.
        let recent = || self.path.tools.iter().enumerate().rev().take(REMEMBERED_TOOLS);
        let same = |tool: &LoadedTool| {
            if self.cutter_is_new { *tool == self.tool } else { tool.number == self.tool.number }
        };
        let index =
            recent().find(|(_, tool)| same(tool)).map_or(self.path.tools.len(), |(index, _)| index);
        match self.path.tools.get(index) {
            Some(tool) => self.tool = tool.clone(),
            None => self.path.tools.push(self.tool.clone()),
        }
        self.cutter_is_new = false;
        *self.tool_index.insert(index as u32)
    }

    fn record(&mut self, line: usize, command: PostCommand, text: impl Into<Box<str>>) {
        if self.has_room(line, 1.0) {
            self.path.records.push(Record {
                before: self.len() as u32,
                line: self.caller.unwrap_or(line) as u32,
                command,
                text: text.into(),
            });
        }
    }

    /// Rises to the clearance plane if below it, crosses to the hole and makes it.
    fn drill(&mut self, line: usize, Pose { point: top, axis }: Pose, cycle: Cycle) {
        if !self.has_room(line, 3.0 * cycle.pecks() + 6.0) {
            return;
        }
        let (first, record) = (self.len(), self.path.records.len());
        self.record(line, PostCommand::Hole(Box::new(Hole { top, axis, cycle, moves: 0 })), "");
        let feed = self.per_minute(line, cycle.feed);
        let from = self.stored_position().unwrap_or(top + cycle.clearance * axis);
        let height = axis.dot(from - top);
        let approach = height.max(cycle.clearance);
        let lead = [from + (approach - height) * axis, top + approach * axis]
            .map(|point| (point, Motion::Rapid));
        let heights = cycle.heights(approach, self.path.millimetres(PECK_GAP_MILLIMETRES));
        // From a place that only the machine knows, the way to the hole is a move however short it looks.
        let is_from_anywhere = self.floating.fixed().any();
        if is_from_anywhere {
            self.push(line, Pose { point: lead[1].0, axis }, Motion::Rapid, Cause::Cycle, feed);
        }
        let lead = lead.into_iter().filter(|_| !is_from_anywhere);
        for (point, motion) in
            lead.chain(heights.into_iter().map(|(h, motion)| (top + h * axis, motion)))
        {
            self.push_implied(line, Pose { point, axis }, motion, Cause::Cycle, feed);
        }
        let count = self.len() - first;
        if let PostCommand::Hole(hole) = &mut self.path.records[record].command {
            hole.moves = count as u32;
        }
    }
}

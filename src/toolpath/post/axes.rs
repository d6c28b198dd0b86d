//! A path on the part as the moves of a machine's axes, which the rest of the post writes as it does any others.
//!
//! The linear coordinates are the axes' own, or under tool-centre-point mode the tool end's. Either way the control
//! moves evenly between them, so a move that turns an axis is divided until that keeps to its source.

use glam::{BVec3, DAffine3, DVec3};

use super::Post;
use crate::math::Aabb;
use crate::math::tolerance::POLE_CONE;
use crate::text::limits::TOOLPATH_STEPS;
use crate::text::{Decimal, Diagnostic, Severity, Span, codes as text_codes, rounded};
use crate::toolpath::codes;
use crate::toolpath::control::ControlWord;
use crate::toolpath::cycle::{CycleKind, Hole};
use crate::toolpath::findings::Findings;
use crate::toolpath::kinematics::{Kinematics, Mounting, MoveFrame, RotaryStep, mixed};
use crate::toolpath::path::{Cause, Floating, Motion, Move, Toolpath};
use crate::toolpath::stock::overturn;
use crate::toolpath::words::{PostCommand, Record};

/// The moves so far, and the state that they leave the machine in.
pub struct AxisMoves<'a> {
    pub source: &'a Toolpath,
    pub post: &'a Post,
    pub kinematics: &'a Kinematics,
    /// The angles are ours, and so is the way from one cut to the next.
    pub is_solved: bool,
    pub millimetre: f64,
    /// How far the tool end may stray.
    pub tolerance: f64,
    pub cuts: Aabb,
    pub path: Toolpath,
    pub findings: Findings,
    /// It has been said that the tool is retracted for an index.
    pub has_indexed: bool,
    /// That of the source's coordinates.
    frame: MoveFrame,
    /// The coordinates that are written are the tool end's.
    pub is_tool_centre: bool,
    /// The post will come to the next rapid's end from the machine's home.
    pub is_away: bool,
    loaded: Option<u32>,
    is_compensating: bool,
}

/// `millimetre` is one in the path's unit.
pub fn convert(
    source: &Toolpath,
    mounting: &Mounting,
    post: &Post,
    millimetre: f64,
) -> (Toolpath, Vec<Diagnostic>) {
    let path = Toolpath {
        unit: source.unit,
        tools: source.tools.clone(),
        origin: source.origin,
        provenance: source.provenance,
        ..Toolpath::default()
    };
    let mut moves = AxisMoves {
        source,
        post,
        kinematics: &mounting.kinematics,
        is_solved: mounting.is_solved,
        millimetre,
        // The rest is for rounding.
        tolerance: 0.8 * post.tolerance * millimetre,
        cuts: source.bounds_of(|step| step.motion == Motion::Feed),
        path,
        findings: Findings::default(),
        has_indexed: false,
        frame: MoveFrame::Axes,
        is_tool_centre: false,
        is_away: !source.provenance.is_gcode(),
        loaded: None,
        is_compensating: false,
    };
    let mut next = 0;
    for record in &source.records {
        (next..record.before as usize).for_each(|index| moves.add_move(index));
        next = next.max(record.before as usize) + moves.add_record(record);
    }
    (next..source.moves.len()).for_each(|index| moves.add_move(index));
    if moves.is_full() {
        let message = format!("the program needs more than {TOOLPATH_STEPS} moves");
        moves.findings.push(text_codes::LIMIT.error(message).with_help("give a wider tolerance"));
    }
    doubt_pivots(source, mounting, post).into_iter().for_each(|note| moves.findings.push(note));
    (moves.path, moves.findings.finish())
}

/// Positions that are worked out for the axes are right only if their pivots are.
fn doubt_pivots(source: &Toolpath, mounting: &Mounting, post: &Post) -> Option<Diagnostic> {
    let is_converted = |step: &RotaryStep| step.angles != DVec3::ZERO && step.follows_tool_end;
    let is_placed = mounting.machine.rotary_axes().all(|axis| axis.pivot.is_some());
    let first = source.rotary.iter().position(is_converted);
    let index = first.filter(|_| !is_placed && !post.tool_centre_point)?;
    let message = "these positions hold only if each rotary axis passes through the work origin, or on the \
        head through the tool end";
    let help = "otherwise give the pivots in the machine's file, or post with --tcp";
    let level = if mounting.is_solved { Severity::Note } else { Severity::Warning };
    let doubt = codes::MACHINE_ASSUMED.at_level(level, message).with_help(help);
    Some(doubt.at(Span::line(source.moves[index].line as usize)))
}

/// Whether a tool axis is Z, but for what holding an axis at the pole may leave.
pub fn is_upright(axis: DVec3) -> bool {
    axis.distance(DVec3::Z) <= 2.0 * POLE_CONE
}

impl AxisMoves<'_> {
    pub fn is_full(&self) -> bool {
        self.path.moves.len() > TOOLPATH_STEPS
    }

    pub fn round(&self, angles: DVec3) -> DVec3 {
        angles.map(|angle| rounded(angle, self.post.places_millimetres) + 0.0)
    }

    /// From the part to the coordinates that are written.
    pub fn to_written(&self, angles: DVec3) -> DAffine3 {
        if self.is_tool_centre { DAffine3::IDENTITY } else { self.kinematics.to_axes(angles) }
    }

    /// Those that have been written last.
    pub fn angles(&self) -> DVec3 {
        self.path.rotary.last().map_or(DVec3::ZERO, |step| step.angles)
    }

    pub fn refuse(&mut self, line: u32, what: &str, help: &str) {
        let error = codes::CONTROL_LACKS.error(format!("{what} cannot be posted"));
        self.findings.add(line as usize, error.with_help(help));
    }

    pub fn record(&mut self, line: u32, command: PostCommand) {
        let before = self.path.moves.len() as u32;
        self.path.records.push(Record { before, line, command, text: "".into() });
    }

    /// Adds a straight move to a point that is as it will be written.
    pub fn push(&mut self, step: Move, mut rotary: RotaryStep) {
        if self.is_solved {
            rotary.named = rotary.angles.cmpne(self.angles());
        }
        self.is_away = false;
        self.path.moves.push(Move { turn: 0, ..step });
        self.path.rotary.push(RotaryStep { follows_tool_end: self.is_tool_centre, ..rotary });
    }

    /// Says how many of the moves after it that has made.
    fn add_record(&mut self, record: &Record) -> usize {
        match (&record.command, record.control_word()) {
            (_, Some(&ControlWord::Frame(frame))) => self.frame = frame,
            (PostCommand::Hole(hole), _) => {
                self.add_hole(record, hole);
                return hole.moves as usize;
            }
            (command, word) => {
                match *command {
                    PostCommand::LoadTool(number)
                        if self.loaded.replace(number) == Some(number) => {}
                    PostCommand::LoadTool(_) | PostCommand::Home => {
                        self.is_away = !self.source.provenance.is_gcode();
                    }
                    PostCommand::Compensation(side) => {
                        let is_written =
                            self.post.compensation || self.source.provenance.is_gcode();
                        self.is_compensating = side.is_some() && is_written;
                    }
                    _ => {}
                }
                // Such a word must come straight before its move.
                if matches!(word, Some(ControlWord::Move(_) | ControlWord::Rotary(_))) {
                    self.choose_frame(record.line, false);
                }
                let before = self.path.moves.len() as u32;
                self.path.records.push(Record { before, ..record.clone() });
            }
        }
        0
    }

    /// A hole stays a cycle only where the control would make it along Z.
    fn add_hole(&mut self, record: &Record, hole: &Hole) {
        let (source, first) = (self.source, record.before as usize);
        let mut moves = first..first + hole.moves as usize;
        let Some(last) = moves.clone().last() else { return };
        let is_over = |index: usize| {
            (source.moves[index].end - hole.top).cross(hole.axis).length() <= self.tolerance
        };
        // After a retract there is no need to come back to the last hole first.
        if self.is_solved && first < last && self.leaves_work(first) && !is_over(first) {
            moves.start += 1;
        }
        let angles = self.round(source.rotary[last].angles);
        if moves.start > first || source.swings(first) {
            moves.next().into_iter().for_each(|index| self.add_move(index));
        }
        self.choose_frame(record.line, self.wants_tool_centre(last));
        let map = self.to_written(angles);
        let (top, axis) = (map.transform_point3(hole.top), map.transform_vector3(hole.axis));
        if !self.is_tool_centre && is_upright(axis) {
            let hole = Hole { top, axis: DVec3::Z, moves: moves.len() as u32, ..*hole };
            self.record(record.line, PostCommand::Hole(Box::new(hole)));
            return moves.for_each(|index| self.add_move(index));
        }
        if hole.cycle.kind.taps() || hole.cycle.kind == CycleKind::BoreAndStop {
            let what = "a cycle that stops or reverses the spindle, off Z or with --tcp,";
            self.refuse(
                record.line,
                what,
                "post it as axis positions, for a machine that turns the table",
            );
        }
        let height = |&index: &usize| hole.axis.dot(source.moves[index].end);
        let deepest = moves.clone().min_by(|a, b| height(a).total_cmp(&height(b)));
        for index in moves {
            self.add_move(index);
            if Some(index) == deepest && hole.cycle.dwell > 0.0 {
                self.record(record.line, PostCommand::Dwell(hole.cycle.dwell));
            }
        }
    }

    /// A move that leaves an axis to the machine has no tool end to give, unless the source gives it one.
    fn wants_tool_centre(&self, index: usize) -> bool {
        let step = &self.source.moves[index];
        let is_fixed = !step.floating.at_end().any()
            && (step.motion != Motion::Feed || !step.floating.at_start().any());
        let is_special = self.path.records.last().is_some_and(|last| {
            let word = last.control_word();
            last.before as usize == self.path.moves.len()
                && matches!(word, Some(ControlWord::Move(_) | ControlWord::Rotary(_)))
        });
        self.post.tool_centre_point && !is_special && (self.frame == MoveFrame::Part || is_fixed)
    }

    fn choose_frame(&mut self, line: u32, is_tool_centre: bool) {
        if self.is_tool_centre == is_tool_centre {
            return;
        }
        let (angles, before) = (self.angles(), self.to_written(self.angles()));
        self.is_tool_centre = is_tool_centre;
        let frame = if is_tool_centre { MoveFrame::Part } else { MoveFrame::Axes };
        self.record(line, PostCommand::Control(Box::new(ControlWord::Frame(frame))));
        let change = self.to_written(angles) * before.inverse();
        if let Some(&last) = self.path.moves.last().filter(|_| angles != DVec3::ZERO) {
            let floats = mixed(&change.matrix3, last.floating.at_end());
            let (end, floating) =
                (change.transform_point3(last.end), Floating::new(floats, floats));
            let step = Move { end, floating, motion: Motion::Start, cause: Cause::Reframe, ..last };
            self.push(step, RotaryStep { angles, ..RotaryStep::default() });
        }
    }

    fn add_move(&mut self, index: usize) {
        let (source, line) = (self.source, self.source.moves[index].line);
        if self.is_full() {
            return;
        }
        self.choose_frame(line, self.wants_tool_centre(index));
        let (given, rotary) = (source.moves[index], source.rotary[index]);
        let (angles, turn) = (self.round(rotary.angles), self.kinematics.placed(rotary.angles).1);
        let map = self.to_written(angles);
        let step = Move {
            end: match rotary.follows_tool_end || self.is_tool_centre {
                true => map.transform_point3(given.end),
                false => rotary.linear,
            },
            axis: if self.is_solved { DVec3::Z } else { turn.transpose() * given.axis },
            floating: self.floating(index),
            ..given
        };
        if let Some((axis, by)) = overturn(source, index) {
            let message = format!("{axis:?} is {}° beyond its travel", Decimal(by, 3));
            self.findings.add(line as usize, codes::UNREACHABLE.error(message));
        }
        let is_upright = is_upright(map.transform_vector3(given.axis));
        if self.is_compensating && (self.is_tool_centre || !is_upright) && rotary.follows_tool_end {
            let what = "radius compensation by the control, off Z or with --tcp,";
            self.refuse(line, what, "have the CAM system write the cutter's centre");
        }
        if given.motion != Motion::Start && (angles != self.angles() || rotary.unwinds) {
            return self.add_swing(index, step);
        }
        self.push(step, RotaryStep { angles, named: rotary.named, ..RotaryStep::default() });
        if let Some((arc, last)) = source.turn(index).zip(self.path.moves.last_mut()) {
            self.path.turns.push(arc.mapped(&map));
            last.turn = self.path.turns.len() as u32;
        }
    }

    /// Whether a move's coordinates are written as its source gave them.
    pub fn is_as_given(&self) -> bool {
        !self.is_solved
            && self.frame == if self.is_tool_centre { MoveFrame::Part } else { MoveFrame::Axes }
    }

    /// The axes that float in the coordinates that are written. One that floats cannot be mixed with one that does not.
    fn floating(&mut self, index: usize) -> Floating {
        let step = &self.source.moves[index];
        if self.is_as_given() || step.floating == Floating::default() {
            return step.floating;
        }
        let [first, last] = self.source.angles(index).map(|angles| {
            let to_part = match self.frame {
                MoveFrame::Axes => self.kinematics.to_part(angles),
                MoveFrame::Part => DAffine3::IDENTITY,
                MoveFrame::Plane(map) => map,
            };
            (self.to_written(angles) * to_part).matrix3
        });
        let (start, end) = (step.floating.at_start(), step.floating.at_end());
        let is_lost = match self.source.swings(index) {
            true => end.any() || step.motion == Motion::Feed,
            false => (mixed(&last, end) & mixed(&last, !end)).any(),
        };
        if is_lost {
            let message = "the axes' positions here depend on one that the program has not given";
            let help =
                "give X, Y and Z together after a change of tool or offset, or post with --tcp";
            self.findings
                .add(step.line as usize, codes::POSITION_ASSUMED.error(message).with_help(help));
        }
        let start = mixed(&first, start) | BVec3::splat(start.any() && first != last);
        Floating::new(start, mixed(&last, end))
    }
}

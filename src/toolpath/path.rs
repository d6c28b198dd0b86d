//! A tool path: what the machine does, move by move, with the words that come between the moves.
//!
//! Cycles and retracts are always present as moves, marked with their cause, so that the animator and the stock see
//! the real motion. Writers that should not expand them go by [`Toolpath::steps`].

use std::sync::Arc;

use glam::{BVec3, DVec3};

use super::arc::ArcMotion;
use super::control::ControlWord;
use super::cutter::Cutter;
use super::kinematics::{AxisValues, Mounting, RotaryStep};
use super::setup::StatedStock;
use super::turning::Turning;
use super::words::{PostCommand, Record};
use crate::math::tolerance::{ARC_CHORD_INCH, ARC_CHORD_MILLIMETRE};
use crate::math::{Aabb, Unit};
use crate::text::Diagnostic;

/// Everything that a part program, a CL file or a G-code program tells a machine.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Toolpath {
    pub title: Option<String>,
    /// Millimetres or inches, if the source says.
    pub unit: Option<Unit>,
    pub moves: Vec<Move>,
    /// In the order given.
    pub records: Vec<Record>,
    /// In order of first use.
    pub tools: Vec<LoadedTool>,
    pub operations: Vec<String>,
    /// It is a lathe's: the work turns about Z, and X is a radius.
    pub turning: Option<Turning>,
    /// The stock, in a language that has a word for it.
    pub(super) stock: Option<StatedStock>,
    /// Where the first move starts, if not at its own end.
    pub(super) origin: Option<DVec3>,
    pub(super) turns: Vec<ArcMotion>,
    pub(super) provenance: Provenance,
    /// What the source asks of a machine and the path does not hold. A post repeats these, and an error refuses it.
    pub(super) omissions: Vec<Diagnostic>,
    /// For some arcs, by the index of the move: the inner ends of straight cuts that keep the source's own tolerance.
    pub(super) cut_vectors: Vec<(usize, Box<[DVec3]>)>,
    /// One for each move, or none if no rotary axis has a part in the path.
    pub(super) rotary: Vec<RotaryStep>,
    pub(super) mounting: Option<Arc<Mounting>>,
    /// Those of A, B and C that the source turns without a machine that has them, and the first line that needs one.
    pub(super) turned: Option<(BVec3, u32)>,
}

/// The kind of source that a path came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Provenance {
    #[default]
    PartProgram,
    Cl,
    /// G-code as LinuxCNC and GRBL read it.
    Ngc,
    Fanuc,
    Klartext,
}

/// The axes whose coordinates depend on where the machine happens to be, at each end of a move. Along an axis that
/// floats at the end, only the distance travelled is known. The two sets are packed to keep a move small.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Floating(u8);

/// One motion of the tool end, from where the one before ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub end: DVec3,
    /// The unit vector up the shank at the end.
    pub axis: DVec3,
    /// Of the statement that asked for it, from 0.
    pub line: u32,
    /// Length a minute; zero if none was given.
    pub feed: f32,
    pub tool: u32,
    pub operation: u16,
    pub motion: Motion,
    pub cause: Cause,
    /// The coordinates of the end that the program does not fix, because they depend on the machine's set-up.
    pub assumed: BVec3,
    pub(super) floating: Floating,
    /// One more than an index into the turns; zero if straight.
    pub(super) turn: u32,
}

/// How a move is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Motion {
    /// FROM: the cutter is there, and did not travel.
    Start,
    Rapid,
    Feed,
}

/// Why a move is made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    Programmed,
    /// Part of a drilling cycle.
    Cycle,
    /// To the clearance plane, or home.
    Retract,
    /// It is no move, but says where the cutter is in a new frame. A path that is on the part has none.
    Reframe,
}

/// A cutter in the spindle.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct LoadedTool {
    pub number: Option<u32>,
    /// `None` if the source does not describe it.
    pub cutter: Option<Cutter>,
}

/// A tool end and its axis.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pose {
    pub point: DVec3,
    pub axis: DVec3,
}

/// A record or the index of a move, in the order of the program.
#[derive(Clone, Copy, Debug)]
pub enum Step<'a> {
    Record(&'a Record),
    Move(usize),
}

/// A tool-end point as a table lists it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    /// From 0.
    pub line: u32,
    pub point: DVec3,
    pub axis: DVec3,
    pub rapid: bool,
    /// On a machine with rotary axes.
    pub values: Option<AxisValues>,
}

impl Provenance {
    /// G-code and Klartext say all that the control is to do. APT and CL text leave the start and each tool change to the post.
    pub fn is_gcode(self) -> bool {
        matches!(self, Self::Ngc | Self::Fanuc | Self::Klartext)
    }
}

impl Floating {
    pub fn new(start: BVec3, end: BVec3) -> Self {
        Self((start.bitmask() | end.bitmask() << 3) as u8)
    }

    pub fn at_start(self) -> BVec3 {
        [1, 2, 4].map(|bit| self.0 & bit != 0).into()
    }

    pub fn at_end(self) -> BVec3 {
        Self(self.0 >> 3).at_start()
    }

    /// The axes that the move takes from anywhere to a stated coordinate.
    pub fn fixed(self) -> BVec3 {
        self.at_start() & !self.at_end()
    }
}

impl Record {
    pub(super) fn control_word(&self) -> Option<&ControlWord> {
        if let PostCommand::Control(word) = &self.command { Some(word) } else { None }
    }
}

impl Move {
    pub fn pose(&self) -> Pose {
        Pose { point: self.end, axis: self.axis }
    }
}

impl LoadedTool {
    /// "T2 Ø6 flat".
    pub fn label(&self) -> String {
        match (self.number, self.cutter) {
            (Some(number), Some(cutter)) => format!("T{number} {cutter}"),
            (Some(number), None) => format!("T{number}"),
            (None, Some(cutter)) => cutter.to_string(),
            (None, None) => "Unnamed tool".into(),
        }
    }
}

impl Toolpath {
    /// So many millimetres in the path's unit. APT's defaults are for inches, so that is the guess.
    pub fn millimetres(&self, length: f64) -> f64 {
        length / self.unit.unwrap_or(Unit::Inch).millimetres()
    }

    /// How far chords may stray from arcs and splines.
    pub fn chord_tolerance(&self) -> f64 {
        if self.unit == Some(Unit::Millimetre) { ARC_CHORD_MILLIMETRE } else { ARC_CHORD_INCH }
    }

    /// The decimal places to which a control shows a length.
    pub fn places(&self) -> u8 {
        if self.unit == Some(Unit::Millimetre) { 3 } else { 4 }
    }

    pub fn operation_label(&self, index: usize) -> String {
        Some(self.operations[index].as_str())
            .filter(|name| !name.is_empty())
            .unwrap_or("Unnamed")
            .into()
    }

    pub fn turn(&self, index: usize) -> Option<&ArcMotion> {
        self.turns.get((self.moves[index].turn as usize).checked_sub(1)?)
    }

    pub fn start(&self, index: usize) -> Pose {
        let this = &self.moves[index];
        match index.checked_sub(1) {
            _ if this.motion == Motion::Start => this.pose(),
            Some(previous) => self.moves[previous].pose(),
            None => {
                // A program that gives angles starts with them all at zero.
                let axis = if self.swinging(0).is_some() { DVec3::Z } else { this.axis };
                Pose { point: self.origin.unwrap_or(this.end), axis }
            }
        }
    }

    /// Whether the program fixes where a move starts. The first rapid of each tool comes from the tool changer. A cut
    /// takes its start for granted, unless it would rise from a height that is only a guess.
    pub fn start_is_known(&self, index: usize) -> bool {
        let (this, previous) = (&self.moves[index], self.moves[..index].last());
        if this.motion == Motion::Feed {
            return !previous.is_some_and(|before| before.assumed.z && before.end.z < this.end.z);
        }
        let follows = |previous: &Move| {
            !previous.assumed.any()
                && self.tools[previous.tool as usize].number
                    == self.tools[this.tool as usize].number
        };
        previous.is_some_and(follows)
    }

    /// The cutter a fraction of the way along a move. The axis turns evenly, unless the program gives angles.
    pub fn pose_at(&self, index: usize, fraction: f64) -> Pose {
        let (start, end) = (self.start(index), self.moves[index].pose());
        if fraction >= 1.0 {
            return end;
        }
        let point = match self.turn(index) {
            Some(turn) => turn.point(start.point, end.point, fraction),
            None => start.point.lerp(end.point, fraction),
        };
        if let Some(mounting) = self.swinging(index) {
            return self.swung_pose(mounting, index, fraction, point);
        }
        let axis =
            if start.axis == end.axis { end.axis } else { start.axis.slerp(end.axis, fraction) };
        Pose { point, axis }
    }

    pub fn length(&self, index: usize) -> f64 {
        let (start, end) = (self.start(index).point, self.moves[index].end);
        if self.swinging(index).is_some() && !self.rotary[index].follows_tool_end {
            let mut last = start;
            let points = self.flattened(index, self.chord_tolerance()).map(|pose| pose.point);
            return points.map(|point| std::mem::replace(&mut last, point).distance(point)).sum();
        }
        self.turn(index).map_or(start.distance(end), |turn| turn.length(start, end))
    }

    /// How many straight pieces keep within `tolerance` of a move.
    pub fn chords(&self, index: usize, tolerance: f64) -> usize {
        let of_arc = self.turn(index).map_or(1, |turn| {
            turn.chords(self.start(index).point, self.moves[index].end, tolerance)
        });
        self.swinging(index)
            .map_or(of_arc, |on| of_arc.max(self.swung_chords(on, index, tolerance)))
    }

    /// The ends of a move's straight pieces, without its start.
    pub fn flattened(&self, index: usize, tolerance: f64) -> impl Iterator<Item = Pose> + '_ {
        let count = self.chords(index, tolerance);
        (1..=count).map(move |step| self.pose_at(index, step as f64 / count as f64))
    }

    /// The box round the tool end on the moves that `keep` chooses.
    pub fn bounds_of(&self, keep: impl Fn(&Move) -> bool) -> Aabb {
        let kept = (0..self.moves.len()).filter(|&index| keep(&self.moves[index]));
        let tolerance = self.chord_tolerance();
        Aabb::from_points(
            kept.flat_map(|index| self.flattened(index, tolerance)).map(|pose| pose.point),
        )
    }

    pub fn bounds(&self) -> Aabb {
        self.bounds_of(|_| true)
    }

    /// Records and moves in order. Expanded, cycles and retracts appear as moves and not as words; otherwise as words,
    /// with one [`PostCommand::Hole`] for each hole, and not as moves.
    pub fn steps(&self, expand: bool) -> impl Iterator<Item = Step<'_>> {
        let implies_moves = |command: &PostCommand| {
            matches!(command, PostCommand::Cycle | PostCommand::Retract | PostCommand::Hole(_))
        };
        self.all_steps().filter(move |step| match step {
            Step::Record(record) => !(expand && implies_moves(&record.command)),
            Step::Move(index) => expand || self.moves[*index].cause == Cause::Programmed,
        })
    }

    /// Every record and every move, in order.
    pub fn all_steps(&self) -> impl Iterator<Item = Step<'_>> {
        let mut records = self.records.iter().peekable();
        let mut moves = (0..self.moves.len()).peekable();
        std::iter::from_fn(move || {
            let next_move = moves.peek().copied().unwrap_or(usize::MAX);
            let record = records.next_if(|record| record.before as usize <= next_move);
            record.map(Step::Record).or_else(|| moves.next().map(Step::Move))
        })
    }

    /// The ends of a move's straight cuts. A part program's INTOL and OUTTOL say which side of an arc they may stray to,
    /// which the arc's chords would not obey.
    fn cut_ends(&self, index: usize, tolerance: f64) -> impl Iterator<Item = Pose> + '_ {
        let (end, kept) = (
            self.moves[index].pose(),
            self.cut_vectors.binary_search_by_key(&index, |it| it.0).ok(),
        );
        let given = kept.map(|at| {
            self.cut_vectors[at].1.iter().map(move |&point| Pose { point, ..end }).chain([end])
        });
        let chords = kept.is_none().then(|| self.flattened(index, tolerance));
        given.into_iter().flatten().chain(chords.into_iter().flatten())
    }

    /// Every tool-end point, with arcs broken into chords.
    pub fn locations(&self, expand: bool) -> impl Iterator<Item = Location> + '_ {
        let tolerance = self.chord_tolerance();
        self.steps(expand).flat_map(move |step| {
            let (hole, index) = match step {
                Step::Record(Record { line, before, command: PostCommand::Hole(hole), .. }) => {
                    let (line, point, axis) = (*line, hole.top, hole.axis);
                    let values = self.values_at(*before as usize, point);
                    (Some(Location { line, point, axis, rapid: false, values }), None)
                }
                Step::Record(_) => (None, None),
                Step::Move(index) => (None, Some(index)),
            };
            hole.into_iter().chain(index.into_iter().flat_map(move |index| {
                let Move { line, motion, .. } = self.moves[index];
                let rapid = motion == Motion::Rapid;
                let count = self.mounting().map_or(0, |_| self.cut_ends(index, tolerance).count());
                self.cut_ends(index, tolerance).zip(1..).map(move |(Pose { point, axis }, done)| {
                    let values = match self.swings(index) {
                        true => self.axis_values(index, f64::from(done) / count as f64),
                        false => self.values_at(index, point),
                    };
                    Location { line, point, axis, rapid, values }
                })
            }))
        })
    }
}

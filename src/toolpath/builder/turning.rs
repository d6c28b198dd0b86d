//! What a lathe's path needs of the builder: its tools, surface speeds, nose compensation, and feeds that follow the radius.

use std::collections::BTreeSet;

use glam::{DMat3, DVec2, DVec3};

use super::{Builder, Stretch};
use crate::math::Unit;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::text::{Decimal, Diagnostic};
use crate::toolpath::codes;
use crate::toolpath::control::ControlWord;
use crate::toolpath::path::{Motion, Provenance, Toolpath};
use crate::toolpath::turning::{InsertSpec, LatheState, SpindleMode, Turning, in_space};
use crate::toolpath::words::{Args, PostCommand};

/// Puts Z where X was, and X where Y was.
const TO_PLAN: DMat3 = DMat3::from_cols(DVec3::Y, DVec3::Z, DVec3::X);

/// What a source has said of turning so far.
#[derive(Debug, Default)]
pub(super) struct TurningWords {
    /// The first line that spoke of it.
    line: Option<usize>,
    /// The tools from here on turn.
    is_on: bool,
    /// The numbers of those that were loaded as milling tools.
    mills: BTreeSet<u32>,
    /// A description that waits for its tool to be loaded.
    waiting: Option<InsertSpec>,
    turning: Turning,
    mode: SpindleMode,
}

impl Toolpath {
    fn rotate(&mut self, by: DMat3) {
        let ends = self.moves.iter_mut().map(|step| &mut step.end);
        let turns = self.turns.iter_mut().flat_map(|turn| [&mut turn.centre, &mut turn.normal]);
        ends.chain(turns).chain(&mut self.origin).for_each(|point| *point = by * *point);
    }

    /// Whether every move keeps to the plane across an axis.
    fn is_flat(&self, axis: usize) -> bool {
        let is_zero = |point: DVec3| point[axis].abs() <= self.chord_tolerance();
        self.moves.iter().all(|step| is_zero(step.end))
            && self.turns.iter().all(|turn| turn.normal.abs().max_position() == axis)
    }

    /// Makes it a lathe's path, if it keeps to the plane of a lathe's tool.
    pub(in crate::toolpath) fn put_on_lathe(&mut self) -> Option<Diagnostic> {
        if self.turning.is_none() && !self.is_flat(1) {
            let error =
                codes::LATHE_PROGRAM.error("the machine is a lathe, and this path moves in Y");
            return Some(
                error.with_help("a lathe's path has X as its radius, and Z along the spindle"),
            );
        }
        self.turning.get_or_insert_default();
        None
    }
}

impl Builder {
    /// Says that the tools from here on turn, or that they mill.
    pub(in crate::toolpath) fn set_turning(&mut self, line: usize, is_on: bool) {
        self.turning.is_on = is_on;
        self.turning.line = self.turning.line.or(is_on.then_some(line));
    }

    /// Describes the next tool to be loaded, which is a turning tool.
    pub(in crate::toolpath) fn expect_insert(&mut self, line: usize, insert: InsertSpec) {
        self.set_turning(line, true);
        self.turning.waiting = Some(insert.scaled(self.scale())).filter(|it| it.fault().is_none());
    }

    /// Adds to what is known of a tool, by its number.
    pub(in crate::toolpath) fn describe_insert(&mut self, tool: u32, insert: InsertSpec) {
        let insert = insert.scaled(self.scale());
        let known = self.turning.turning.inserts.entry(tool).or_default();
        *known = insert.or(*known);
    }

    pub(in crate::toolpath) fn insert_of(&self, tool: u32) -> InsertSpec {
        self.turning.turning.inserts.get(&tool).copied().unwrap_or_default()
    }

    /// For APT's and CL text's LOADTL.
    pub(super) fn load_insert(&mut self, line: usize, tool: u32, args: Args) {
        if args.has(&["TURN", "MILL"]) {
            self.set_turning(line, args.has(&["TURN"]));
        }
        self.turning.turning.inserts.extend(self.turning.waiting.take().map(|it| (tool, it)));
        if !self.turning.is_on {
            self.turning.mills.insert(tool);
        }
    }

    pub(in crate::toolpath) fn spindle_mode(&self) -> SpindleMode {
        self.turning.mode
    }

    /// Gives the turns a minute at a radius in the unit in force, if they depend on it.
    pub(in crate::toolpath) fn set_spindle_mode(
        &mut self,
        line: usize,
        mode: SpindleMode,
        radius: f64,
    ) -> Option<f64> {
        if std::mem::replace(&mut self.turning.mode, mode) != mode {
            self.control(line, ControlWord::SpindleMode(mode));
        }
        mode.turns_at(radius * self.unit.unwrap_or(Unit::Millimetre).millimetres())
    }

    /// For SPINDL on a lathe, where a surface speed is that of the work. `None` on a mill, or for turns a minute.
    pub(super) fn turning_speed(&mut self, line: usize, speed: f64, args: Args) -> Option<f64> {
        let unit = if args.has(&["SFM"]) { Unit::Inch } else { Unit::Millimetre };
        let mode = SpindleMode {
            surface_speed: (self.turning.is_on && args.has(&["SFM", "SMM"]))
                .then(|| speed.min(TOOLPATH_COORDINATE) * SpindleMode::length_of(unit)),
            limit: args.after("MAXRPM").next().filter(|&it| it > 0.0).or(self.turning.mode.limit),
        };
        let radius = self.position().map_or(0.0, |point| point.x);
        self.turning.is_on.then(|| self.set_spindle_mode(line, mode, radius)).flatten()
    }

    /// An empty builder in the same modes, on which moves can be tried from a point.
    pub(in crate::toolpath) fn scratch(&self, origin: DVec3) -> Self {
        let path = Toolpath { unit: self.unit, origin: Some(origin), ..Toolpath::default() };
        Self { path, unit: self.unit, feed: self.feed, spindle: self.spindle, ..Self::default() }
    }

    /// Offsets stretches by the radius of a nose, in the plane of G18. Each comes with the way from the centre of its nose
    /// to the point that the path follows.
    pub(in crate::toolpath) fn offset_nose(&mut self, stretches: &[Stretch], ways: &[DVec2]) {
        self.path.rotate(TO_PLAN);
        let places = self.offset(stretches);
        self.path.rotate(TO_PLAN.transpose());
        for (stretch, way) in stretches.iter().zip(ways) {
            let by = in_space(*way) * self.path.millimetres(stretch.left_millimetres.abs());
            let Some(places) = places.get(stretch.moves.start..=stretch.moves.end) else { break };
            for step in &mut self.path.moves[places[0] as usize..places[places.len() - 1] as usize]
            {
                step.end += by;
                if let Some(turn) = step.turn.checked_sub(1) {
                    self.path.turns[turn as usize].centre += by;
                }
            }
        }
    }

    /// Makes the path a lathe's, if its source has spoken of turning and it does nothing else.
    pub(super) fn settle_turning(&mut self) {
        let TurningWords { line, mills, mut turning, waiting, .. } =
            std::mem::take(&mut self.turning);
        let Some(line) = line else { return };
        let path = &mut self.path;
        if let Some((insert, last)) = waiting.zip(path.tools.last()) {
            turning.inserts.entry(last.number.unwrap_or(0)).or_insert(insert);
        }
        let is_in_plan = path.provenance == Provenance::Cl && !path.is_flat(1) && path.is_flat(2);
        let radius = if is_in_plan { 1 } else { 0 };
        // A drill on the axis may be loaded as a milling tool.
        let mut cuts = path.moves.iter().filter(|step| step.motion == Motion::Feed);
        let is_mixed = cuts.any(|step| {
            mills.contains(&path.tools[step.tool as usize].number.unwrap_or(0))
                && step.end[radius].abs() > path.chord_tolerance()
        });
        if !path.provenance.is_gcode() && (is_mixed || !(is_in_plan || path.is_flat(1))) {
            let message = "this file both turns and mills, and all of it is read as milling";
            let help = "have the CAM system write the turning in a file of its own";
            return self.misread(line, codes::LATHE_PROGRAM.warning(message).with_help(help));
        }
        if is_in_plan {
            path.rotate(TO_PLAN.transpose());
            for record in &mut path.records {
                if let PostCommand::Hole(hole) = &mut record.command {
                    (hole.top, hole.axis) = (TO_PLAN.transpose() * hole.top, DVec3::Z);
                }
            }
            let message = "this file turns about X, so its X and Y are taken as Z and the radius";
            self.report(line, codes::LATHE_PROGRAM.note(message));
        }
        // A lathe's tool has no axis to lean.
        self.path.moves.iter_mut().for_each(|step| step.axis = DVec3::Z);
        self.path.turning = Some(turning);
        self.time_turning();
    }

    /// Gives each cut the feed that its radius makes, and each surface speed its words for CL text.
    fn time_turning(&mut self) {
        let (mut records, mut state) =
            (std::mem::take(&mut self.path.records), LatheState::default());
        let (path, mut waiting) = (&mut self.path, records.iter_mut().peekable());
        for index in 0..path.moves.len() {
            while let Some(record) = waiting.next_if(|record| record.before as usize <= index) {
                state.obey(record, path.unit);
                if let PostCommand::Spindle(spindle) | PostCommand::Speed(spindle) = record.command
                    && let Some(speed) = state.mode.surface_speed
                    && spindle.running
                    && record.text.is_empty()
                {
                    let speed = Decimal(speed / SpindleMode::length_of(Unit::Millimetre), 4);
                    let sense = if spindle.reversed { "CCLW" } else { "CLW" };
                    let limit = state.mode.limit.map(|limit| format!(",MAXRPM,{limit}"));
                    record.text =
                        format!("SPINDL/{speed},SMM,{sense}{}", limit.unwrap_or_default()).into();
                }
            }
            if path.moves[index].motion == Motion::Feed {
                path.moves[index].feed =
                    state.per_minute(path, index).min(TOOLPATH_COORDINATE) as f32;
            }
        }
        path.records = records;
    }
}

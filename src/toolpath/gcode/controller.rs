//! The control: its modes, and the order in which it carries out a block.

use std::cell::Cell;

use glam::{BVec3, DVec3};
use smallvec::SmallVec;

use super::auxiliary::Auxiliaries;
use super::block::Block;
use super::compensation::Compensation;
use super::coordinates::{CoordinateMap, Coordinates};
use super::cycles::HoleSeries;
use super::lathe::LatheModes;
use super::meanings::{FeedMode, GCode, Meaning, Modal, NonModal, Travel};
use super::offsets::Offsets;
use super::parameters::{self, Parameters};
use super::rotary::RotaryAxes;
use super::tables::ControlTables;
use super::tools::ToolTable;
use crate::math::Unit;
use crate::text::codes::UNIT_ASSUMED;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::toolpath::builder::{Builder, Reading};
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, Shift};
use crate::toolpath::findings::Outcome;
use crate::toolpath::lines::after_prefix;
use crate::toolpath::path::Provenance;
use crate::toolpath::words::PostCommand;

/// The rotary and parallel axes, and a printer's extruder.
const OTHER_AXES: [u8; 7] = *b"ABCUVWE";

/// How FreeCAD, Carbide Create and others start the comment that names an operation.
const OPERATION_COMMENTS: [&str; 4] = ["BEGIN OPERATION:", "OPERATION:", "TOOLPATH:", "TOOLPATH.."];

/// A machine's control. Lengths are in the unit in force.
pub struct Controller {
    pub builder: Builder,
    pub parameters: Parameters,
    /// The program has a Fanuc number, which settles the words that Fanuc and LinuxCNC read differently.
    pub is_fanuc: bool,
    /// Whether a dwell's P word is in milliseconds, if that need not be guessed.
    pub dwells_in_milliseconds: Option<bool>,
    /// The line has read a parameter whose value only a real control knows.
    pub has_guessed: Cell<bool>,
    pub unit: Option<Unit>,
    /// In machine coordinates, and without radius compensation.
    pub position: DVec3,
    /// The coordinates of the position that the program has not fixed, for the picture and the checks.
    pub assumed: BVec3,
    /// The axes that float, for the post, which takes far less for granted. See [`super::offsets`].
    pub floating: BVec3,
    pub offsets: Offsets,
    pub tables: ControlTables,
    /// The program has sent the cutter to a height that only the machine knows.
    pub has_gone_home: bool,
    pub coordinates: Coordinates,
    /// What the coordinates and the parameters come to.
    pub frame: CoordinateMap,
    pub compensation: Compensation,
    pub motion: Option<Travel>,
    /// The two axes of the plane and the one across it, right-handed.
    pub plane: [usize; 3],
    pub incremental: bool,
    pub absolute_centres: bool,
    /// G98 or G99, once the program has given either.
    pub return_to_start: Option<bool>,
    pub series: Option<HoleSeries>,
    /// From the end of the last G5 to its second control point.
    pub spline_tail: Option<DVec3>,
    pub feed_mode: FeedMode,
    pub auxiliaries: Auxiliaries,
    pub tool_table: ToolTable,
    pub rotary: RotaryAxes,
    pub lathe: LatheModes,
    other_axes: [f64; OTHER_AXES.len()],
    is_lathe: bool,
}

impl Controller {
    /// For a program of so many lines.
    pub fn new(lines: usize) -> Self {
        let mut builder = Builder::expecting(lines, Provenance::Ngc);
        builder.set_origin(DVec3::ZERO);
        Self {
            builder,
            parameters: Parameters::default(),
            is_fanuc: false,
            dwells_in_milliseconds: None,
            has_guessed: Cell::new(false),
            unit: None,
            position: DVec3::ZERO,
            assumed: BVec3::TRUE,
            floating: BVec3::TRUE,
            offsets: Offsets::default(),
            tables: ControlTables::default(),
            has_gone_home: false,
            coordinates: Coordinates::default(),
            frame: CoordinateMap::default(),
            compensation: Compensation::default(),
            motion: None,
            plane: [0, 1, 2],
            incremental: false,
            absolute_centres: false,
            return_to_start: None,
            series: None,
            spline_tail: None,
            feed_mode: FeedMode::PerMinute,
            auxiliaries: Auxiliaries::default(),
            tool_table: ToolTable::default(),
            rotary: RotaryAxes::default(),
            lathe: LatheModes::default(),
            other_axes: Default::default(),
            is_lathe: false,
        }
    }

    pub fn finish(mut self) -> Reading {
        if self.is_fanuc {
            self.builder.set_provenance(Provenance::Fanuc);
        }
        match self.is_turning() {
            true => self.builder.offset_nose(&self.compensation.stretches, &self.lathe.tips),
            false => drop(self.builder.offset(&self.compensation.stretches)),
        }
        let unit = self.unit.map_or(1.0, Unit::millimetres) / self.builder.scale();
        let (machine, placement) = (self.machine().clone(), self.placement(unit));
        let mut reading = self.builder.finish();
        if !reading.path.rotary.is_empty() && !self.tables.keeps_frames {
            reading.diagnostics.extend(reading.path.mount(&machine, placement));
        }
        reading
    }

    pub fn comment(&mut self, line: usize, text: &str) {
        let text = text.trim();
        match OPERATION_COMMENTS.iter().find_map(|start| after_prefix(text, start)) {
            _ if text.is_empty() => return,
            Some(name) => self.builder.operation(line, name),
            None => self.builder.text(line, "PPRINT", text),
        }
        self.tool_table.read_comment(line, text, &mut self.builder);
    }

    /// Carries out a block in the order that RS274/NGC lays down, whatever the order of its words.
    pub fn execute(&mut self, line: usize, block: &Block) -> Outcome {
        for (parameter, value) in &block.assignments {
            self.assign(line, parameter, *value);
        }
        let mut codes: SmallVec<[_; 4]> =
            block.g_codes.iter().map(|&code| (code, code.meaning(block))).collect();
        // Tool lengths and compensation come before homing and the setting of offsets, which read the position.
        codes.sort_by_key(|(_, meaning)| {
            matches!(
                meaning,
                Meaning::NonModal(NonModal::GoHome(_) | NonModal::SetData | NonModal::Shift(_))
            )
        });
        let mut sets_mode = false;
        for (_, meaning) in &codes {
            if let Meaning::Modal(mode) = *meaning {
                self.set_mode(line, mode);
                sets_mode = true;
            }
        }
        if codes.iter().any(|(_, meaning)| *meaning == Meaning::Lathe) || self.selects_turret(block)
        {
            self.report_lathe(line);
        }
        self.auxiliary_words(line, block, sets_mode)?;
        for &(code, meaning) in &codes {
            self.obey(line, code, meaning, block)?;
        }
        self.registers(line, block);
        self.other_axes(line, block);
        self.travel(line, block)?;
        self.stops(line, block);
        self.report_leftovers(line, block);
        Ok(())
    }

    /// Says that something is left out, and so spares the words that went with it a warning each.
    pub fn unsupported(&mut self, line: usize, what: impl std::fmt::Display, block: &Block) {
        block.is_excused.set(true);
        let message = format!("{what} is not supported, so the machine's path may differ");
        let help = "have the CAM system write the program without it";
        self.builder.misread(line, codes::MOTION_DROPPED.warning(message).with_help(help));
    }

    /// Controls start in millimetres unless they are set up otherwise.
    pub fn settle_unit(&mut self, line: usize) -> Unit {
        if self.unit.is_none() {
            let warning = UNIT_ASSUMED
                .warning("no unit has been given, so millimetres are assumed")
                .with_help("start the program with G20 for inches or G21 for millimetres");
            self.builder.report(line, warning);
            self.set_unit(line, Unit::Millimetre);
        }
        self.unit.unwrap_or(Unit::Millimetre)
    }

    /// Whether a cycle ends at the height that it started from. A Fanuc or a Haas starts up in G98, and LinuxCNC in G99.
    pub fn returns_to_start(&self) -> bool {
        self.return_to_start.unwrap_or(self.is_fanuc)
    }

    /// The length of a dwell that a P word gives. Fanuc's are in milliseconds, and Haas's in either.
    pub fn seconds(&self, dwell: f64) -> f64 {
        if self.dwells_in_milliseconds.unwrap_or(self.is_fanuc && dwell >= 20.0) {
            dwell / 1000.0
        } else {
            dwell
        }
    }

    pub fn set_unit(&mut self, line: usize, unit: Unit) {
        let previous = self.unit.replace(unit);
        if previous == Some(unit) {
            return;
        }
        if previous.is_none() {
            self.fill_parameters(unit);
        }
        self.convert_coordinates(previous.map_or(1.0, |previous| previous.factor_to(unit)));
        self.series = None;
        self.builder.command(line, PostCommand::Units(unit));
    }

    fn set_mode(&mut self, line: usize, mode: Modal) {
        match mode {
            Modal::Plane(plane) => self.plane = plane,
            Modal::Unit(unit) => self.set_unit(line, unit),
            Modal::WorkSystem(system) => self.choose_work_offset(line, system),
            Modal::NoMotion => {
                (self.motion, self.series, self.auxiliaries.taps_rigidly) = (None, None, false);
            }
            Modal::Incremental(incremental) => self.incremental = incremental,
            Modal::AbsoluteCentres(absolute) => self.absolute_centres = absolute,
            Modal::Feed(mode) => self.set_feed_mode(mode),
            Modal::ReturnToStart(returns) => self.return_to_start = Some(returns),
        }
    }

    fn obey(&mut self, line: usize, code: GCode, meaning: Meaning, block: &Block) -> Outcome {
        match meaning {
            Meaning::Modal(_) | Meaning::Harmless | Meaning::Lathe => {}
            Meaning::NonModal(action) => {
                self.act(line, code, action, block)?;
                self.reframe();
            }
            Meaning::Travel(travel) => {
                let has_ended =
                    self.series.take_if(|_| !matches!(travel, Travel::Hole(_))).is_some();
                self.auxiliaries.taps_rigidly &= !has_ended;
                self.motion = Some(travel);
                if travel == Travel::Unsupported {
                    self.unsupported(line, code, block);
                } else if matches!(code, GCode::FINE_BORING | GCode::MANUAL_BORING) {
                    let message = format!("{code} is shown coming straight out of the hole");
                    self.builder.misread(line, codes::CYCLE_SIMPLIFIED.warning(message));
                }
            }
            Meaning::Tuning(words) => {
                block.discard(words);
                let message =
                    format!("{code} tunes how the control follows the path, and is left out");
                self.builder.omit(line, codes::WORD_IGNORED.warning(message));
            }
            Meaning::Unsupported { takes_axes } => {
                self.unsupported(line, code, block);
                if takes_axes {
                    block.discard_all();
                }
            }
        }
        Ok(())
    }

    fn act(&mut self, line: usize, code: GCode, action: NonModal, block: &Block) -> Outcome {
        match action {
            NonModal::Dwell => {
                let by_p = block.get(b'P').map(|dwell| self.seconds(dwell));
                let seconds = by_p.or_else(|| block.get(b'X')).or_else(|| block.get(b'U'));
                let seconds = seconds.unwrap_or(0.0).clamp(0.0, TOOLPATH_COORDINATE);
                self.builder.command(line, PostCommand::Dwell(seconds));
            }
            NonModal::SetData => self.set_data(line, block)?,
            NonModal::GoHome(point) => self.go_home(line, block, point),
            NonModal::SetHome(point) => {
                self.parameters.set_point(parameters::home(point), self.position);
                self.builder.control(line, ControlWord::StoreHome(point));
            }
            NonModal::Length => {
                self.end_tool_centre(true);
                self.set_length(line, code, block);
            }
            NonModal::ToolCentre => self.start_tool_centre(line, Some(code), block),
            NonModal::Tilt => self.tilt(line, code, block)?,
            NonModal::FacePlane => self.face_plane(line, code, block)?,
            NonModal::FollowTable(true) => self.follow_table(),
            NonModal::FollowTable(false) => self.rotary.planes.end(),
            NonModal::PathMode => self.set_path_mode(line, code, block),
            NonModal::LocalOffset => self.set_local(line, block),
            NonModal::Shift(shift) => {
                self.settle_frame(line, false);
                self.shift(line, shift, block);
                self.shift_rotary(line, (shift == Shift::Set).then_some(block));
            }
            NonModal::Scale => self.scale(line, block),
            NonModal::EndScaling => self.coordinates.end_scaling(),
            NonModal::Mirror(is_on) => self.mirror(line, is_on, block),
            NonModal::Rotate => self.rotate(line, block),
            NonModal::EndRotation => {
                self.coordinates.end_rotation();
                self.rotary.planes.end();
            }
            NonModal::Compensate { side, by_diameter } => {
                self.compensate(line, code, side, by_diameter, block);
            }
            NonModal::EndCompensation => self.end_compensation(line),
        }
        Ok(())
    }

    /// G10, whose L word says what is set.
    fn set_data(&mut self, line: usize, block: &Block) -> Outcome {
        match block.get(b'L').unwrap_or(0.0) as u32 {
            2 => self.set_work_offset(line, block)?,
            // On a Fanuc this sets one of the offsets of G54.1.
            20 if !self.is_fanuc => self.set_work_offset_here(line, block)?,
            table @ (1 | 10..=13) => self.set_tool_data(line, table, block),
            table => self.unsupported(line, format_args!("G10 L{table}"), block),
        }
        if b"ABC".iter().any(|&letter| block.peek(letter).is_some_and(|angle| angle != 0.0)) {
            self.unsupported(line, "an offset of a rotary axis", block);
        } else if let Some(letter) = block.unused().find(|&letter| letter != 'N') {
            let message = format!("the {letter} word of G10 is left out");
            self.builder.omit(line, codes::WORD_IGNORED.warning(message));
        }
        block.discard_all();
        Ok(())
    }

    /// On a Fanuc, an H or a D by itself changes the offset that is in force.
    fn registers(&mut self, line: usize, block: &Block) {
        if block.has_any(b"H") && self.offsets.has_length {
            self.set_length(line, GCode(430), block);
        } else if block.peek(b'H') == Some(0.0) {
            block.discard(b"H");
        }
        if block.has_any(b"D") {
            self.choose_register(line, block);
        }
    }

    /// A lathe's T0101 turns the turret at once, and names an offset with its last two digits.
    fn selects_turret(&self, block: &Block) -> bool {
        !self.is_turning()
            && self.plane[2] == 1
            && block.peek(b'T') > Some(100.0)
            && !block.m_codes.contains(&6)
    }

    fn report_lathe(&mut self, line: usize) {
        if !std::mem::replace(&mut self.is_lathe, true) {
            let warning =
                codes::LATHE_PROGRAM.warning("this is a lathe's program, and is read as milling");
            let help = "give --machine lathe, or choose the lathe in the Simulation pane";
            self.builder.misread(line, warning.with_help(help));
        }
    }

    pub fn other_axes(&mut self, line: usize, block: &Block) {
        for (index, letter) in OTHER_AXES.into_iter().enumerate() {
            let is_lacking =
                block.has_any(&[letter]) && !(index < 3 && self.rotary.present.test(index));
            let Some(value) = is_lacking.then(|| block.get(letter)).flatten() else {
                continue;
            };
            let (before, axis) =
                (std::mem::replace(&mut self.other_axes[index], value), char::from(letter));
            if value != if self.incremental { 0.0 } else { before } {
                let message =
                    format!("the machine has no {axis} axis, so the path lacks its motion");
                self.builder.misread(line, codes::AXIS_DROPPED.warning(message));
                if index < 3 && !self.is_lathe && !self.is_turning() {
                    self.builder.note_turned(line, [0, 1, 2].map(|slot| slot == index).into());
                }
            } else if value == 0.0 {
                let warning = codes::AXIS_DROPPED.warning(format!("{axis}0 is left out"));
                self.builder.omit(line, warning.with_help("see that the axis is at zero"));
            }
        }
    }

    pub fn report_leftovers(&mut self, line: usize, block: &Block) {
        if block.corner.is_some() {
            self.unsupported(line, "an automatic corner or chamfer", block);
        }
        if block.has_increments && self.is_fanuc {
            let message = "this coordinate has no point, and is taken to be in whole units";
            let help = "a Fanuc may be set to read it in thousandths; write it with a point";
            self.builder.report(line, UNIT_ASSUMED.warning(message).with_help(help));
        }
        block.discard(b"N");
        for letter in block.unused().filter(|_| !block.is_excused.get()) {
            let message =
                format!("the {letter} word is not used here, and has no effect on the path");
            self.builder.misread(line, codes::WORD_IGNORED.warning(message));
        }
    }
}

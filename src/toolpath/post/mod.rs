//! The post-processor: a tool path as G-code for one control.
//!
//! A program from G-code is to move the machine as its source would, whatever the control's tables hold. So its offsets
//! are asked for again, no axis is named that the source left alone, and nothing is added. APT and CL text know only
//! points on the work, so for them the post makes the start and each tool change safe. Either way, the text is then read
//! back and held against the path. A path on a machine with rotary axes is first made into the moves of those axes.

mod axes;
mod config;
mod control;
mod dry_run;
mod fit;
mod holes;
mod lathe;
mod motion;
mod rotary;
#[cfg(test)]
mod rotary_tests;
#[cfg(test)]
mod safety_tests;
mod services;
mod swings;
mod tape;
#[cfg(test)]
mod tests;
mod tools;
mod verify;

use glam::{BVec3, DAffine3, DVec3};

pub use self::config::{ControlFamily, Post, SUPPLIED};
use self::fit::ArcFit;
use self::holes::Canned;
use self::rotary::RotaryState;
use self::services::Services;
use self::tape::{LineOrigin, Tape};
use self::tools::Tooling;
use super::codes;
use super::path::{Motion, Move, Toolpath};
use super::words::{PostCommand, Record, Side};
use crate::math::Unit;
use crate::math::tolerance::UPRIGHT_AXIS;
use crate::text::codes::{NOT_WRITTEN, UNIT_ASSUMED};
use crate::text::{Decimal, Diagnostic, Severity, Span};

/// A program for a control, and what it leaves out or takes for granted.
#[derive(Clone, Debug)]
pub struct Posted {
    pub text: String,
    /// An error among these means that the program would not move the machine as its source does.
    pub warnings: Vec<Diagnostic>,
}

/// The program so far, and the state that it leaves the control in.
struct PostWriter<'a> {
    post: &'a Post,
    family: ControlFamily,
    path: &'a Toolpath,
    is_from_gcode: bool,
    tape: Tape<'a>,
    warnings: Vec<Diagnostic>,
    /// One millimetre in the path's unit.
    millimetre: f64,
    /// From the unit of the source's words to the path's.
    scale: f64,
    places: u8,
    fit: ArcFit,
    /// From the path's coordinates to those that are written.
    to_datum: DAffine3,
    /// As written. Where it is not `known`, it serves only to measure steps from.
    position: DVec3,
    known: BVec3,
    /// The axes along which the move being written has a distance, and no coordinate.
    floating: BVec3,
    /// G91 is in force.
    is_relative: bool,
    /// The axis across the plane in force.
    across: usize,
    /// The number of the G code in force, if it is G0 or G1.
    motion: Option<u8>,
    feed: Option<f64>,
    canned: Option<Canned>,
    tooling: Tooling,
    services: Services,
    rotary: RotaryState,
    is_compensating: bool,
    /// A G40, G41 or G42 that waits for its move.
    compensation: Option<String>,
}

/// `unit` is that of the path's numbers, if it is known.
pub fn write(path: &Toolpath, unit: Option<Unit>, post: &Post) -> Result<Posted, Diagnostic> {
    let stated = unit;
    let unit = unit.unwrap_or(Unit::Inch);
    if !matches!(unit, Unit::Inch | Unit::Millimetre) {
        let error = NOT_WRITTEN.error(format!("G-code cannot be written in {}", unit.symbol()));
        return Err(error.with_help("give the path the unit mm or in"));
    }
    let unit_assumed = stated.is_none().then(|| {
        let message = "the path does not state its unit, so it is posted in inches";
        let help = "start it with UNITS/MM or UNITS/INCHES, or give it a unit with --unit";
        UNIT_ASSUMED.warning(message).with_help(help)
    });
    if path.turning.is_some() {
        return lathe::write(path, unit, post, Vec::from_iter(unit_assumed));
    }
    let (source, mounting) = (path, path.mounting.as_deref());
    let millimetre = Unit::Millimetre.factor_to(unit);
    let (converted, found) = mounting.map(|on| axes::convert(source, on, post, millimetre)).unzip();
    let path = converted.as_ref().unwrap_or(source);
    check_upright(path)?;
    let mut writer = PostWriter::new(path, unit, post);
    writer.rotary.kinematics = mounting.map(|on| on.kinematics.clone()).unwrap_or_default();
    for diagnostic in found.into_iter().flatten() {
        writer.report(diagnostic.span.map_or(0, |span| span.start.line as u32), diagnostic);
    }
    if post.tool_centre_point && mounting.is_none() {
        let message =
            "tool-centre-point mode is not used, since no rotary axis has a part in this path";
        writer.warnings.push(NOT_WRITTEN.note(message));
    }
    writer.warnings.extend(unit_assumed);
    writer.program(unit);
    let PostWriter { tape, mut warnings, tooling, .. } = writer;
    let (text, origins) = tape.finish();
    // What the writer knows that it left out would only be found again.
    if warnings.iter().all(|warning| warning.severity != Severity::Error) {
        warnings.extend(verify::mismatch((path, mounting), unit, post, &tooling, &text, &origins));
    }
    warnings.extend(source.omissions.iter().cloned());
    warnings.sort_by_key(|warning| warning.span.map(|span| span.start.line));
    Ok(Posted { text, warnings })
}

/// An error at the first move that needs more than three axes.
fn check_upright(path: &Toolpath) -> Result<(), Diagnostic> {
    let is_tilted =
        |step: &&Move| step.motion != Motion::Start && step.axis.distance(DVec3::Z) > UPRIGHT_AXIS;
    let Some(first) = path.moves.iter().find(is_tilted) else { return Ok(()) };
    let degrees = Decimal(first.axis.angle_between(DVec3::Z).to_degrees(), 2);
    let error = codes::TILTED_AXIS.error(format!(
        "the tool axis is tilted {degrees}° from Z, and no rotary axis turns it so"
    ));
    let help = format!(
        "{} moves are tilted; choose a machine that has rotary axes, as with --machine trunnion-ac",
        path.moves.iter().filter(is_tilted).count()
    );
    Err(error.at(Span::line(first.line as usize)).with_help(help))
}

impl<'a> PostWriter<'a> {
    fn new(path: &'a Toolpath, unit: Unit, post: &'a Post) -> Self {
        let millimetre = Unit::Millimetre.factor_to(unit);
        let fit = ArcFit {
            // The rest is for rounding.
            tolerance: 0.8 * post.tolerance * millimetre,
            largest_radius: post.largest_radius * millimetre,
            axes: [2, 1, 0]
                .into_iter()
                .filter(|&axis| post.fit_arcs && post.turns_about(axis))
                .map(|axis| DVec3::AXES[axis])
                .collect(),
            helices: post.helices,
        };
        Self {
            post,
            family: post.family(),
            path,
            is_from_gcode: path.provenance.is_gcode(),
            tape: Tape::new(post),
            warnings: Vec::new(),
            millimetre,
            scale: 1.0,
            places: post.places(unit),
            fit,
            to_datum: DAffine3::IDENTITY,
            position: DVec3::ZERO,
            known: BVec3::FALSE,
            floating: BVec3::FALSE,
            is_relative: false,
            across: 2,
            motion: None,
            feed: None,
            canned: None,
            tooling: Tooling::new(path, post),
            services: Services::default(),
            rotary: RotaryState::default(),
            is_compensating: false,
            compensation: None,
        }
    }

    fn program(&mut self, unit: Unit) {
        self.start();
        self.tape.block(if unit == Unit::Inch { "G20" } else { "G21" });
        let mut next = 0;
        for record in &self.path.records {
            if !matches!(record.command, PostCommand::Feed(..) | PostCommand::Cycle) {
                self.moves(next..record.before as usize);
                self.tape.origin = LineOrigin::Source(record.line);
                next = next.max(record.before as usize) + self.record(record);
            }
        }
        self.moves(next..self.path.moves.len());
        self.stop_all();
        if self.rotary.is_tool_centre && !self.is_from_gcode {
            self.go_home(self.path.moves.last().map_or(0, |last| last.line));
        }
        self.end_tool_centre(false);
        self.template(&self.post.end);
    }

    /// Only the first with each message is kept.
    fn report(&mut self, line: u32, diagnostic: Diagnostic) {
        if self.warnings.iter().all(|earlier| earlier.message != diagnostic.message) {
            self.warnings.push(diagnostic.at(Span::line(line as usize)));
        }
    }

    /// Refuses something that the control cannot do.
    fn lacks(&mut self, line: u32, what: &str) {
        let message = format!("the {} post cannot write {what}", self.post.name);
        let help = "post for a control that has it, or write the program without it";
        self.report(line, codes::CONTROL_LACKS.error(message).with_help(help));
    }

    /// Blocks that are written as they stand. They may do anything, so nothing modal is taken for granted after them.
    fn template(&mut self, blocks: &[String]) {
        self.settle_modes();
        self.choose_plane(2);
        let origin = std::mem::replace(&mut self.tape.origin, LineOrigin::Template);
        for block in blocks {
            self.tape.block(block.replace("{tool}", &self.tooling.loaded.unwrap_or(0).to_string()));
        }
        self.tape.origin = origin;
        (self.known, self.motion, self.feed) = (BVec3::FALSE, None, None);
    }

    /// Writes whatever waits for a move, and goes back to plain absolute motion.
    fn settle_modes(&mut self) {
        self.leave_cycle();
        self.write_waiting();
        if std::mem::take(&mut self.is_relative) {
            self.tape.block("G90");
        }
    }

    /// Writes a record, and says how many of the moves after it that has made.
    fn record(&mut self, record: &Record) -> usize {
        let (text, line) = (&*record.text, record.line);
        if !matches!(record.command, PostCommand::Hole(_) | PostCommand::Comment) {
            self.leave_cycle();
        }
        match record.command {
            PostCommand::Hole(ref hole) => return self.hole(record.before as usize, hole),
            PostCommand::Control(ref word) => return self.control_word(record, word),
            // The cutters are described afresh, in the posted unit.
            PostCommand::Comment if text.starts_with("CUTTER/") => {}
            PostCommand::Title
            | PostCommand::Comment
            | PostCommand::Operation
            | PostCommand::Other => self.tape.comment(text),
            PostCommand::Insert => self.raw(line, text.replace(char::is_control, " ")),
            PostCommand::Code(letter, number) => {
                self.raw(line, format!("{letter}{}", Decimal(number, 1)))
            }
            PostCommand::Units(unit) => {
                self.scale = self.path.unit.map_or(1.0, |stored| unit.factor_to(stored))
            }
            PostCommand::LoadTool(number) => self.load_tool(line, number),
            PostCommand::Spindle(spindle) => self.spindle_command(spindle),
            PostCommand::Speed(spindle) => self.speed_command(record, spindle),
            PostCommand::Coolant(coolant) => self.coolant_command(line, coolant),
            PostCommand::Compensation(side) => self.compensate(record, side),
            PostCommand::Dwell(seconds) => self.dwell(seconds),
            PostCommand::Stop => self.pause("M0"),
            PostCommand::OptionalStop => self.pause("M1"),
            PostCommand::Home => self.go_home(line),
            PostCommand::Feed(..) | PostCommand::Cycle | PostCommand::Retract => {}
        }
        0
    }

    fn raw(&mut self, line: u32, block: String) {
        if self.post.raw_blocks {
            return self.template(&[block]);
        }
        self.tape.comment(&block);
        let warning =
            NOT_WRITTEN.warning("INSERT text and raw G and M codes are written as comments");
        let help = "set raw_blocks in the post-processor to send them to the control";
        self.report(line, warning.with_help(help));
    }

    /// The locations of APT and CL text are usually the cutter's centre already. G-code that asks for compensation needs it.
    fn compensate(&mut self, record: &Record, side: Option<(Side, Option<u32>)>) {
        match side {
            Some(_) if self.is_from_gcode && self.family == ControlFamily::Grbl => {
                self.lacks(record.line, "radius compensation")
            }
            Some((side, register)) if self.post.compensation || self.is_from_gcode => {
                let code = if side == Side::Left { 41 } else { 42 };
                self.compensation = Some(match register.or(self.tooling.loaded) {
                    Some(register) => format!("G{code} D{register}"),
                    None => {
                        if self.family == ControlFamily::Fanuc {
                            self.lacks(record.line, "compensation with no tool or D word given");
                        }
                        format!("G{code}")
                    }
                });
                self.is_compensating = true;
            }
            Some(_) => {
                self.tape.comment(&record.text);
                let message = "cutter compensation is written as a comment";
                let help = "set compensation in the post-processor to write G41 and G42";
                self.report(
                    record.line,
                    codes::COMPENSATION_NOT_APPLIED.warning(message).with_help(help),
                );
            }
            None if std::mem::take(&mut self.is_compensating) => {
                self.compensation = Some("G40".into())
            }
            None => {}
        }
    }

    fn dwell(&mut self, seconds: f64) {
        if seconds > 0.0 {
            self.tape.code("G4").dwell(seconds).end_block();
        }
    }
}

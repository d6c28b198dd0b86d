//! Writes CL text: arcs counter-clockwise about their axis, and every post-processor word in its place.

use std::fmt;
use std::io::{self, Write};

use glam::DVec3;

use super::{BANNER, OPERATION_COMMENT};
use crate::math::Unit;
use crate::text::Decimal;
use crate::toolpath::control::ControlWord;
use crate::toolpath::path::{Cause, Motion, Move, Pose, Step, Toolpath};
use crate::toolpath::words::{Coolant, FeedUnit, PostCommand, Record, Side};

const PLACES: u8 = 7;

struct Triple(DVec3);

impl fmt::Display for Triple {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let [x, y, z] = self.0.to_array().map(|value| Decimal(value, PLACES));
        write!(formatter, "{x},{y},{z}")
    }
}

struct ClWriter<'a> {
    out: &'a mut dyn Write,
    path: &'a Toolpath,
    multi_axis: bool,
    /// From the path's unit to the one that the words so far have put in force.
    scale: f64,
    tool: Option<u32>,
    /// The program's last FEDRAT, to be put back when a cycle's feed, or a rotary move's, has replaced it.
    feed_word: Option<&'a Record>,
    cycle_feed: Option<f32>,
}

/// With `expand`, cycles and retracts are written as the moves they make. Those of G-code always are.
pub fn write(out: &mut dyn Write, path: &Toolpath, expand: bool) -> io::Result<()> {
    let multi_axis = path.moves.iter().any(|step| step.axis != DVec3::Z)
        || (0..path.moves.len()).any(|index| path.swinging(index).is_some());
    let mut writer = ClWriter {
        out,
        path,
        multi_axis,
        scale: 1.0,
        tool: None,
        feed_word: None,
        cycle_feed: None,
    };
    writeln!(writer.out, "$$ {BANNER}")?;
    let stated =
        |record: &Record| record.before == 0 && matches!(record.command, PostCommand::Units(_));
    if let Some(unit) = path.unit.filter(|_| !path.records.iter().any(stated)) {
        writer.units(unit)?;
    }
    if multi_axis {
        writeln!(writer.out, "MULTAX/ON")?;
    }
    if let Some(origin) = path.origin.filter(|_| !path.moves.is_empty()) {
        writer.location("FROM", Pose { point: origin, axis: path.start(0).axis })?;
    }
    for step in path.steps(expand || path.provenance.is_gcode()) {
        match step {
            Step::Record(record) => writer.record(record)?,
            Step::Move(index) => writer.motion(index)?,
        }
    }
    writeln!(writer.out, "FINI")
}

impl<'a> ClWriter<'a> {
    fn units(&mut self, unit: Unit) -> io::Result<()> {
        self.scale = self.path.unit.map_or(1.0, |stored| stored.factor_to(unit));
        writeln!(self.out, "UNITS/{}", if unit == Unit::Inch { "INCHES" } else { "MM" })
    }

    fn record(&mut self, record: &'a Record) -> io::Result<()> {
        // A dollar sign at the end would join the next statement to the text.
        let text =
            || record.text.replace(char::is_control, " ").trim_end_matches(['$', ' ']).to_owned();
        match &record.command {
            PostCommand::Title => writeln!(self.out, "PARTNO/{}", text()),
            PostCommand::Comment => writeln!(self.out, "PPRINT/{}", text()),
            PostCommand::Insert => writeln!(self.out, "INSERT/{}", text()),
            PostCommand::Operation => writeln!(self.out, "$$ {OPERATION_COMMENT} : {}", text()),
            PostCommand::Units(unit) => self.units(*unit),
            PostCommand::Hole(hole) => {
                self.prepare(record.before as usize)?;
                self.location("GOTO", Pose { point: hole.top, axis: hole.axis })
            }
            command => {
                if matches!(command, PostCommand::Feed(..)) {
                    (self.feed_word, self.cycle_feed) = (Some(record), None);
                }
                if !record.text.is_empty() {
                    return writeln!(self.out, "{}", text());
                }
                let next = self.path.moves.get(record.before as usize);
                statement(command, next).map_or(Ok(()), |text| writeln!(self.out, "{text}"))
            }
        }
    }

    /// Describes the cutter of a move, if it is new.
    fn prepare(&mut self, index: usize) -> io::Result<()> {
        let Some(tool) = self.path.moves.get(index).map(|step| step.tool) else { return Ok(()) };
        match self.path.tools[tool as usize]
            .cutter
            .filter(|_| self.tool.replace(tool) != Some(tool))
        {
            Some(cutter) => {
                let values = cutter
                    .scaled(self.scale)
                    .values()
                    .map(|value| Decimal(value, PLACES).to_string());
                writeln!(self.out, "CUTTER/{}", values.join(","))
            }
            None => Ok(()),
        }
    }

    fn motion(&mut self, index: usize) -> io::Result<()> {
        self.prepare(index)?;
        let (step, swings) = (self.path.moves[index], self.path.swinging(index).is_some());
        match step.motion {
            Motion::Start => return self.location("FROM", step.pose()),
            Motion::Rapid => writeln!(self.out, "RAPID")?,
            Motion::Feed if step.cause == Cause::Cycle || swings => self.cycle_feed(step.feed)?,
            Motion::Feed => {
                if let Some(word) = self.cycle_feed.take().and(self.feed_word) {
                    self.record(word)?;
                }
            }
        }
        if swings {
            for (chord, pose) in self.path.flattened(index, self.path.chord_tolerance()).enumerate()
            {
                if chord > 0 && step.motion == Motion::Rapid {
                    writeln!(self.out, "RAPID")?;
                }
                self.location("GOTO", pose)?;
            }
            return Ok(());
        }
        if let Some(turn) = self.path.turn(index) {
            let radius = Decimal(self.scale * turn.radius_at(step.end), PLACES);
            write!(
                self.out,
                "CIRCLE/{},{},{radius}",
                Triple(self.scale * turn.centre),
                Triple(turn.normal)
            )?;
            // The angle settles what rounding might not: whether ends that nearly meet make a whole turn.
            if turn.turns() > 1.0 || turn.angle.to_degrees() > 359.8 {
                write!(
                    self.out,
                    ",TIMES,{},ANGLE,{}",
                    turn.turns(),
                    Decimal(turn.angle.to_degrees(), 4)
                )?;
            }
            writeln!(self.out)?;
        }
        self.location("GOTO", step.pose())
    }

    fn cycle_feed(&mut self, feed: f32) -> io::Result<()> {
        if feed == 0.0 || self.cycle_feed.replace(feed) == Some(feed) {
            return Ok(());
        }
        let unit = FeedUnit { length: self.path.unit, per_turn: false }.name();
        writeln!(self.out, "FEDRAT/{feed},{unit}")
    }

    fn location(&mut self, word: &str, pose: Pose) -> io::Result<()> {
        write!(self.out, "{word}/{}", Triple(self.scale * pose.point))?;
        if self.multi_axis {
            writeln!(self.out, ",{}", Triple(pose.axis))
        } else {
            writeln!(self.out)
        }
    }
}

/// The statement for a command that did not come as one. `next` is the move after it. What CL text has no word for is
/// listed by [`super::losses`].
fn statement(command: &PostCommand, next: Option<&Move>) -> Option<String> {
    let number = |value: f64| Decimal(value, PLACES);
    Some(match *command {
        PostCommand::LoadTool(tool) => format!("LOADTL/{tool}"),
        PostCommand::Feed(rate, unit) => format!("FEDRAT/{},{}", number(rate), unit.name()),
        PostCommand::Spindle(spindle) | PostCommand::Speed(spindle) => {
            let sense = if spindle.reversed { "CCLW" } else { "CLW" };
            match spindle.speed {
                _ if !spindle.running => "SPINDL/OFF".into(),
                Some(speed) => format!("SPINDL/{},RPM,{sense}", number(speed)),
                None => format!("SPINDL/ON,{sense}"),
            }
        }
        PostCommand::Coolant(Coolant::Off) => "COOLNT/OFF".into(),
        PostCommand::Coolant(Coolant::Flood) => "COOLNT/FLOOD".into(),
        PostCommand::Coolant(Coolant::Mist) => "COOLNT/MIST".into(),
        PostCommand::Compensation(None) => "CUTCOM/OFF".into(),
        PostCommand::Compensation(Some((side, register))) => {
            let register = register.map(|register| format!(",{register}")).unwrap_or_default();
            format!("CUTCOM/{}{register}", if side == Side::Left { "LEFT" } else { "RIGHT" })
        }
        PostCommand::Dwell(seconds) => format!("DELAY/{}", number(seconds)),
        PostCommand::Stop => "STOP".into(),
        PostCommand::OptionalStop => "OPSTOP".into(),
        PostCommand::Control(ref word) => match **word {
            ControlWord::SetToolNumber(tool) => format!("LOADTL/{tool}"),
            ControlWord::RigidTapping => "AUXFUN/29".into(),
            ControlWord::Auxiliary { code, .. } => format!("AUXFUN/{code}"),
            ControlWord::Move(special) if (special.machine_axes() & next?.assumed).any() => {
                "GOHOME".into()
            }
            _ => return None,
        },
        _ => return None,
    })
}

//! The post-processor words of APT and CL text, as commands.

use std::f64::consts::PI;

use glam::DVec3;

use super::Builder;
use crate::math::tolerance::RETRACT_ALONG_AXIS_COSINE;
use crate::math::{Plane, Ray, Unit};
use crate::text::codes as text_codes;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::toolpath::codes;
use crate::toolpath::control::{ControlWord, LengthOffset};
use crate::toolpath::cycle::Cycle;
use crate::toolpath::path::{Cause, Motion, Pose};
use crate::toolpath::words::{Arg, Args, Coolant, FeedUnit, PostCommand, Side, Spindle};

/// Words that make a machine do something, for which a post-processor here has no code.
const UNPOSTED_WORDS: [&str; 9] =
    ["AIR", "CLAMP", "COUPLE", "DELETE", "HEAD", "MODE", "OPSKIP", "PALLET", "PITCH"];

/// Minor words of cycles that do more than go in and come out along the axis.
const UNFOLLOWED_CYCLES: [&str; 7] =
    ["BACK", "NODRAG", "MANUAL", "ORIENT", "THREAD", "MILL", "PROBE"];

impl Builder {
    /// A word that carries free text: PARTNO, INSERT, or any kind of comment.
    pub fn text(&mut self, line: usize, name: &str, text: &str) {
        let text = text.trim();
        let command = match name {
            "PARTNO" => PostCommand::Title,
            "INSERT" => PostCommand::Insert,
            _ => PostCommand::Comment,
        };
        if command == PostCommand::Title && !text.is_empty() {
            self.path.title.get_or_insert_with(|| text.into());
        }
        self.record(line, command, text);
    }

    /// Names the moves that follow.
    pub fn operation(&mut self, line: usize, name: &str) {
        let name = name.trim();
        if self
            .operation
            .as_ref()
            .or(self.path.operations.last())
            .is_none_or(|current| current != name)
        {
            self.operation = Some(name.into());
            self.record(line, PostCommand::Operation, name);
        }
    }

    /// Any other post-processor word, in capitals. Unknown ones are kept.
    pub fn word(&mut self, line: usize, name: &str, args: &[Arg]) {
        let args = Args(args);
        let first = args.numbers().next();
        let command = match name {
            "RAPID" => return self.rapid(),
            "RETRCT" | "CLRSRF" | "CLEARP" | "GOCLER" | "GOHOME" => {
                return self.retract(line, name, args);
            }
            "UNITS" | "UNIT" => self.units(line, args),
            "FEDRAT" => self.feed(line, args),
            "SPINDL" => self.spindle_command(line, args),
            "LOADTL" | "TURRET" => return self.load_tool(line, name, args),
            "LOAD" if args.has(&["TOOL"]) => return self.load_tool(line, name, args),
            "MODE" if args.has(&["TURN", "MILL"]) => {
                self.set_turning(line, args.has(&["TURN"]));
                PostCommand::Other
            }
            "CYCLE" => self.set_cycle(line, args),
            "CUTCOM" => compensation(args),
            "COOLNT" if args.has(&["OFF"]) => PostCommand::Coolant(Coolant::Off),
            "COOLNT" if args.has(&["MIST"]) => PostCommand::Coolant(Coolant::Mist),
            "COOLNT" if !args.0.is_empty() => {
                if let Some(kind) = args.words().find(|word| !matches!(*word, "ON" | "FLOOD")) {
                    let message = format!("COOLNT/{kind} is posted as flood coolant");
                    self.omit(line, codes::WORD_IGNORED.warning(message));
                }
                PostCommand::Coolant(Coolant::Flood)
            }
            "DELAY" | "DWELL" => self.dwell(line, args),
            "STOP" => PostCommand::Stop,
            "OPSTOP" => PostCommand::OptionalStop,
            "PREFUN" => first.map_or(PostCommand::Other, |code| PostCommand::Code('G', code)),
            "AUXFUN" => first.map_or(PostCommand::Other, |code| PostCommand::Code('M', code)),
            "ROTABL" | "ROTATE" if !args.has(&["HEAD"]) => {
                return self.table_word(line, name, args);
            }
            "ORIGIN" | "TRANS" | "ROTHED" | "ROTATE"
                if args.numbers().any(|value| value != 0.0) =>
            {
                let code =
                    if name.starts_with("ROT") { codes::AXIS_DROPPED } else { codes::WORD_IGNORED };
                let warning =
                    code.warning(format!("{name} is passed on, but does not move the path"));
                self.misread(line, warning.with_help("the locations are used as they are written"));
                PostCommand::Other
            }
            _ if UNPOSTED_WORDS.contains(&name) => {
                let message = format!("{name} is posted only as a comment");
                self.omit(line, codes::WORD_IGNORED.warning(message));
                PostCommand::Other
            }
            _ => PostCommand::Other,
        };
        self.apply(&command);
        self.record(line, command, args.spelt(name));
    }

    fn units(&mut self, line: usize, args: Args) -> PostCommand {
        if args.has(&["MM", "METRIC", "MILLIMETER", "MILLIMETERS"]) {
            PostCommand::Units(Unit::Millimetre)
        } else if args.has(&["INCH", "INCHES", "IN"]) {
            PostCommand::Units(Unit::Inch)
        } else {
            let warning = text_codes::UNIT_ASSUMED.warning("this unit is not known");
            self.misread(line, warning.with_help("write UNITS/MM or UNITS/INCHES"));
            PostCommand::Other
        }
    }

    /// Many files state their unit only through a feed.
    pub(super) fn infer_unit(&mut self, feed: FeedUnit) {
        if self.path.unit.is_none() {
            (self.path.unit, self.unit) = (feed.length, feed.length);
        }
    }

    fn feed(&mut self, line: usize, args: Args) -> PostCommand {
        let (mut rate, unit) = (self.feed.0, args.words().find_map(FeedUnit::named));
        match args.value(&["RANGE", "MAXIPM", "MXMMPM"]) {
            Some(given) if given >= 0.0 => rate = given,
            Some(_) => {
                self.report(line, codes::FEED_OR_SPEED.error("a feed rate cannot be negative"))
            }
            None if unit.is_some() && args.0.len() == 1 => {}
            None => {
                let message = "FEDRAT has no rate, so the last one stays in force";
                self.report(line, codes::FEED_OR_SPEED.warning(message));
            }
        }
        PostCommand::Feed(rate, unit.unwrap_or(self.feed.1))
    }

    fn spindle_command(&mut self, line: usize, args: Args) -> PostCommand {
        let mut speed = args.value(&["RANGE", "MAXRPM", "ORIENT"]).map(f64::abs);
        let turning = args.has(&["ON", "CLW", "CCLW"]) || speed.is_some();
        if !turning && !args.has(&["OFF", "ORIENT", "LOCK"]) {
            return PostCommand::Other;
        }
        if let Some(turns) = speed.and_then(|speed| self.turning_speed(line, speed, args)) {
            speed = Some(turns);
        } else if let Some(speed) = speed.as_mut().filter(|_| args.has(&["SFM", "SMM"])) {
            // On a mill, a surface speed is that of the cutter's rim.
            let length = self.path.millimetres(if args.has(&["SFM"]) { 304.8 } else { 1000.0 });
            match self.tool.cutter.filter(|cutter| cutter.diameter > 0.0) {
                Some(cutter) => *speed *= length / (PI * cutter.diameter),
                None => {
                    let message = "with no cutter, this surface speed is taken as turns a minute";
                    let warning = codes::FEED_OR_SPEED.warning(message);
                    self.misread(line, warning.with_help("put CUTTER before it, or give RPM"));
                }
            }
        }
        let keeps_sense = !args.has(&["CLW", "CCLW"]);
        PostCommand::Spindle(Spindle {
            speed: speed.map(|speed| speed.min(TOOLPATH_COORDINATE)).or(self.spindle.speed),
            running: turning && !args.has(&["OFF"]),
            reversed: if keeps_sense { self.spindle.reversed } else { args.has(&["CCLW"]) },
        })
    }

    fn dwell(&mut self, line: usize, args: Args) -> PostCommand {
        let speed = self.spindle.speed.filter(|&speed| speed > 0.0);
        let each = if args.has(&["REV"]) { speed.map(|speed| 60.0 / speed) } else { Some(1.0) };
        let Some((amount, each)) = args.numbers().next().zip(each) else {
            let warning = codes::FEED_OR_SPEED.warning("this dwell has no length, and is left out");
            self.report(line, warning.with_help("give seconds, or turns after a spindle speed"));
            return PostCommand::Other;
        };
        PostCommand::Dwell((amount * each).clamp(0.0, TOOLPATH_COORDINATE))
    }

    fn load_tool(&mut self, line: usize, name: &str, args: Args) {
        let number = args.value(&["ADJUST", "LENGTH", "SPINDL"]).map(|number| number as u32);
        if number.is_none() {
            let warning = codes::TOOL_CHANGE.warning("this tool has no number, and is not loaded");
            self.misread(line, warning.with_help("write LOADTL/number"));
        }
        self.load_insert(line, number.unwrap_or(0), args);
        let command = number.map_or(PostCommand::Other, PostCommand::LoadTool);
        self.apply(&command);
        self.record(line, command, args.spelt(name));
        if let Some(register) = args.after("ADJUST").next().filter(|&register| register >= 1.0) {
            self.control(line, ControlWord::Length(LengthOffset::Register(register as u32)));
        }
    }

    fn set_cycle(&mut self, line: usize, args: Args) -> PostCommand {
        match args.0.first().and_then(Arg::name) {
            Some("OFF" | "NOMORE") => self.cycle_is_on = false,
            Some("ON") if args.0.len() == 1 => self.cycle_is_on = true,
            Some("INIT" | "CLEAR") if args.0.len() == 1 => {}
            _ => {
                let cycle = Cycle::parse(args.0)
                    .filter(|_| args.numbers().all(|value| value.abs() <= TOOLPATH_COORDINATE));
                if let Some((_, unit)) = cycle.and_then(|cycle| cycle.feed) {
                    self.infer_unit(unit);
                }
                (self.cycle, self.cycle_is_on) =
                    (cycle.map(|cycle| cycle.scaled(self.scale())), true);
                if cycle.is_none() {
                    let message = "this cycle has no depth, so its points are plain moves";
                    let warning = codes::CYCLE_SIMPLIFIED.warning(message);
                    self.report(
                        line,
                        warning.with_help("write CYCLE/DRILL,depth,IPM,feed,clearance"),
                    );
                } else if let Some(word) =
                    args.words().find(|word| UNFOLLOWED_CYCLES.contains(word))
                {
                    let message =
                        format!("this cycle is shown going straight in and out, without {word}");
                    let warning = codes::CYCLE_SIMPLIFIED.warning(message);
                    self.misread(line, warning.with_help("have the CAM system write it as moves"));
                }
            }
        }
        PostCommand::Cycle
    }

    /// The words that set a clearance plane or a home, or go to one.
    fn retract(&mut self, line: usize, name: &str, args: Args) {
        let numbers: Vec<_> = args.numbers().collect();
        if name == "GOHOME" {
            return self.go_home(line, &numbers, args);
        }
        self.record(line, PostCommand::Retract, args.spelt(name));
        if matches!(name, "CLRSRF" | "CLEARP") && !args.has(&["NOW"]) {
            let normal = if args.has(&["XAXIS", "YZPLAN"]) {
                DVec3::X
            } else if args.has(&["YAXIS", "ZXPLAN"]) {
                DVec3::Y
            } else {
                DVec3::Z
            };
            let plane = |normal: DVec3, offset: f64| {
                Plane::new(self.scale() * offset * normal / normal.length_squared(), normal)
            };
            self.clearance = match numbers[..] {
                [offset] => plane(normal, offset),
                [a, b, c, offset, ..] => plane(DVec3::new(a, b, c), offset),
                _ => None,
            };
            return;
        }
        self.rapid = false;
        let Some(Pose { point, axis }) = self.path.moves.last().map(|last| last.pose()) else {
            return;
        };
        let Some(plane) = self.clearance else {
            let warning =
                codes::MOTION_DROPPED.warning("there is no clearance plane to retract to");
            return self.misread(line, warning.with_help("set one first with CLRSRF/plane"));
        };
        let along_axis = plane.meet(&Ray::new(point, axis)).map(|distance| point + distance * axis);
        let point = along_axis
            .filter(|_| axis.dot(plane.normal).abs() > RETRACT_ALONG_AXIS_COSINE)
            .unwrap_or_else(|| plane.project(point));
        if let Some(pose) = self.checked(line, point / self.scale(), axis) {
            self.push_implied(line, pose, Motion::Rapid, Cause::Retract, 0.0);
        }
    }

    fn go_home(&mut self, line: usize, numbers: &[f64], args: Args) {
        let last_axis = self.path.moves.last().map_or(DVec3::Z, |last| last.axis);
        self.rapid = false;
        if numbers.len() >= 3 {
            let axis =
                if numbers.len() >= 6 { DVec3::from_slice(&numbers[3..]) } else { last_axis };
            self.rapid();
            return self.go_to(line, DVec3::from_slice(numbers), axis);
        }
        match self.home {
            Some(home) => {
                self.record(line, PostCommand::Retract, args.spelt("GOHOME"));
                self.push_implied(line, home, Motion::Rapid, Cause::Retract, 0.0);
            }
            None => self.record(line, PostCommand::Home, args.spelt("GOHOME")),
        }
    }
}

fn compensation(args: Args) -> PostCommand {
    let register = args.numbers().next().map(|register| register as u32);
    if args.has(&["LENGTH", "ZAXIS"]) {
        let register = register.filter(|&register| register > 0 && !args.has(&["OFF"]));
        let word = register.map(|register| ControlWord::Length(LengthOffset::Register(register)));
        return word.map_or(PostCommand::Other, |word| PostCommand::Control(Box::new(word)));
    }
    if args.has(&["OFF"]) {
        return PostCommand::Compensation(None);
    }
    if !args.has(&["LEFT", "RIGHT"]) {
        // CUTCOM/ON before a side would otherwise start on the side of the last contour.
        return PostCommand::Other;
    }
    let side = if args.has(&["LEFT"]) { Side::Left } else { Side::Right };
    PostCommand::Compensation(Some((side, register)))
}

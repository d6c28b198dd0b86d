//! A machine, as its RON file describes it.

use std::sync::LazyLock;

use glam::{BVec3, DVec3};
use serde::{Deserialize, Serialize};

use super::solids::MachineSolid;
use crate::text::limits::{MACHINE_SOLIDS, TOOLPATH_COORDINATE};
use crate::text::{Decimal, Diagnostic, Span};
use crate::toolpath::codes::{BAD_MACHINE, SPINDLE_RANGE};
use crate::toolpath::findings::Findings;
use crate::toolpath::path::Toolpath;
use crate::toolpath::post::ControlFamily;
use crate::toolpath::words::PostCommand;

/// The machines that come with the program, by the names that choose them.
pub const MACHINES: [(&str, &str); 6] = [
    ("mill", include_str!("../../../assets/machines/mill.ron")),
    ("rotary-a", include_str!("../../../assets/machines/rotary-a.ron")),
    ("trunnion-ac", include_str!("../../../assets/machines/trunnion-ac.ron")),
    ("trunnion-bc", include_str!("../../../assets/machines/trunnion-bc.ron")),
    ("head-bc", include_str!("../../../assets/machines/head-bc.ron")),
    ("lathe", include_str!("../../../assets/machines/lathe.ron")),
];

/// `assets/machines/mill.ron` explains each field. Lengths are in millimetres.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Machine {
    pub name: String,
    /// It is a lathe.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub turns: bool,
    pub axes: Vec<MachineAxis>,
    pub corner_tolerance: f64,
    /// The least and the most turns a minute.
    pub spindle: Option<(f64, f64)>,
    pub tool_change_seconds: f64,
    pub control: ControlFamily,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub solids: Vec<MachineSolid>,
    /// From the work origin to the face that holds the work, if the solids are placed by the work.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seat: Option<DVec3>,
    /// From the spindle's nose to where the head's rotary axes cross, if they have no pivots of their own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub wrist: Option<DVec3>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MachineAxis {
    pub letter: AxisLetter,
    /// The least and the greatest machine coordinate.
    #[serde(default)]
    pub travel: Option<(f64, f64)>,
    #[serde(default)]
    pub home: f64,
    /// A minute.
    pub rapid: f64,
    /// A second squared.
    pub acceleration: f64,
    #[serde(default, skip_serializing_if = "crate::text::is_default")]
    pub on: Carrier,
    /// What a rotary axis turns the tool about, as the part sees it, if that is not its letter's own direction.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub direction: Option<DVec3>,
    /// A point of a rotary axis: on the table in machine coordinates, and on the head from the tool end. With none, it
    /// passes through the work origin or the tool end.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pivot: Option<DVec3>,
}

/// What an axis moves.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Carrier {
    #[default]
    Head,
    Table,
}

/// The linear axes are numbered as a point's coordinates are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum AxisLetter {
    X,
    Y,
    Z,
    A,
    B,
    C,
}

impl AxisLetter {
    pub const LINEAR: [Self; 3] = [Self::X, Self::Y, Self::Z];
    pub const ROTARY: [Self; 3] = [Self::A, Self::B, Self::C];

    pub fn is_rotary(self) -> bool {
        Self::ROTARY.contains(&self)
    }

    /// The coordinate that it moves along or turns about.
    pub fn coordinate(self) -> usize {
        self as usize % 3
    }

    /// "A and C".
    pub fn listed(rotary: BVec3) -> String {
        let letters = Self::ROTARY.iter().filter(|letter| rotary.test(letter.coordinate()));
        letters.map(|letter| format!("{letter:?}")).collect::<Vec<_>>().join(" and ")
    }
}

impl MachineAxis {
    pub fn unlimited(letter: AxisLetter) -> Self {
        Self {
            letter,
            travel: None,
            home: 0.0,
            rapid: 15_000.0,
            acceleration: 1000.0,
            on: Carrier::Head,
            direction: None,
            pivot: None,
        }
    }

    pub fn unit_direction(&self) -> DVec3 {
        self.direction
            .and_then(DVec3::try_normalize)
            .unwrap_or(DVec3::AXES[self.letter.coordinate()])
    }
}

impl Default for Machine {
    /// As fast as the supplied mill, with no limit to its travel or its spindle.
    fn default() -> Self {
        Self {
            name: "Unnamed".into(),
            turns: false,
            axes: AxisLetter::LINEAR.map(MachineAxis::unlimited).into(),
            corner_tolerance: 0.02,
            spindle: None,
            tool_change_seconds: 5.0,
            control: ControlFamily::Inferred,
            solids: Vec::new(),
            seat: None,
            wrist: None,
        }
    }
}

impl Machine {
    /// What a path runs on when it is given no machine.
    pub fn unlimited() -> &'static Self {
        static MACHINE: LazyLock<Machine> = LazyLock::new(Machine::default);
        &MACHINE
    }

    /// The text of a supplied machine, named in either case.
    pub fn supplied(name: &str) -> Option<&'static str> {
        let found = MACHINES.iter().find(|(supplied, _)| supplied.eq_ignore_ascii_case(name));
        found.map(|(_, text)| *text)
    }

    pub fn read(text: &str) -> Result<Self, Diagnostic> {
        let help = "`cardloft cut --print-machine mill` prints one with every field explained";
        let options = ron::Options::default()
            .with_default_extension(ron::extensions::Extensions::IMPLICIT_SOME);
        let machine: Self = options.from_str(text).map_err(|error| {
            let start = error.span.start;
            let (line, column) = (start.line.saturating_sub(1), start.col.saturating_sub(1));
            let message = format!("this is not a machine: {}", error.code);
            BAD_MACHINE.error(message).at(Span::columns(line, column..column + 1)).with_help(help)
        })?;
        let Some((place, message)) = machine.fault() else { return Ok(machine) };
        let states = |line: &str| {
            line.split("//").next().is_some_and(|code| code.replace(' ', "").contains(&place))
        };
        let line = text.lines().position(states).unwrap_or(0);
        Err(BAD_MACHINE.error(message).at(Span::line(line)).with_help(help))
    }

    /// The first value that no machine can have: how its field starts in a file, and what is wrong.
    pub fn fault(&self) -> Option<(String, String)> {
        let is_within = |value: f64, least: f64| (least..=TOOLPATH_COORDINATE).contains(&value);
        let is_range = |range: Option<(f64, f64)>, least: f64| {
            range.is_none_or(|(low, high)| is_within(low, least) && is_within(high, low))
        };
        let is_near = |point: Option<DVec3>| {
            point.is_none_or(|point| point.abs().cmple(DVec3::splat(TOOLPATH_COORDINATE)).all())
        };
        for letter in AxisLetter::LINEAR.into_iter().chain(AxisLetter::ROTARY) {
            let named: Vec<_> = self.axes.iter().filter(|axis| axis.letter == letter).collect();
            if named.is_empty() && (letter.is_rotary() || self.turns && letter == AxisLetter::Y) {
                continue;
            }
            let [axis] = named[..] else {
                let message = format!("a machine has one {letter:?} axis, not {}", named.len());
                return Some(("axes:".into(), message));
            };
            let (low, high) = axis.travel.unwrap_or((-TOOLPATH_COORDINATE, TOOLPATH_COORDINATE));
            let fault = if !is_range(axis.travel, -TOOLPATH_COORDINATE) {
                "travel must go from the least coordinate to the greatest"
            } else if !(low..=high).contains(&axis.home) {
                "home must be within its travel"
            } else if !is_within(axis.rapid, 1.0) || !is_within(axis.acceleration, 1.0) {
                "rapid and acceleration must be at least 1, and not too large"
            } else if !letter.is_rotary() && axis.direction.or(axis.pivot).is_some() {
                "direction and pivot cannot be given, since it is linear"
            } else if !is_near(axis.pivot)
                || axis.direction.is_some_and(|direction| direction.try_normalize().is_none())
            {
                "direction must not be zero, nor its pivot too far away"
            } else if !letter.is_rotary() && self.rides_on_rotary(axis) {
                "line must come before those of the rotary axes on its side"
            } else {
                continue;
            };
            return Some((format!("letter:{letter:?}"), format!("the {letter:?} axis's {fault}")));
        }
        let is_sound = |solid: &MachineSolid| {
            solid.has_volume() && solid.carrier().is_none_or(|letter| self.axis(letter).is_some())
        };
        let are_sound = self.solids.len() <= MACHINE_SOLIDS && self.solids.iter().all(is_sound);
        let has_seat = is_near(self.seat) && self.seat != Some(DVec3::ZERO);
        let checks = [
            (
                "solids",
                are_sound,
                "be few, and each have a volume and be on an axis that is listed",
            ),
            ("wrist", is_near(self.wrist), "not be too far away"),
            (
                "turns",
                !self.turns || self.rotary_axes().next().is_none(),
                "be false on a machine with rotary axes",
            ),
            ("seat", has_seat, "be away from the work origin, and not too far"),
            ("spindle", is_range(self.spindle, 0.0), "go from the slowest speed to the fastest"),
            ("corner_tolerance", is_within(self.corner_tolerance, 0.0), "be zero or more"),
            ("tool_change_seconds", is_within(self.tool_change_seconds, 0.0), "be zero or more"),
        ];
        let (name, _, rule) = checks.into_iter().find(|(_, holds, _)| !holds)?;
        Some((format!("{name}:"), format!("{name} must {rule}")))
    }

    /// A warning for each speed that a path asks for and the spindle cannot turn at.
    pub fn spindle_warnings(&self, path: &Toolpath) -> Vec<Diagnostic> {
        let Some((least, most)) = self.spindle else { return Vec::new() };
        let (mut found, mut last) = (Findings::default(), None);
        for record in &path.records {
            let (PostCommand::Spindle(spindle) | PostCommand::Speed(spindle)) = record.command
            else {
                continue;
            };
            let speed = spindle.speed.filter(|&speed| spindle.running && speed > 0.0);
            let Some(speed) = speed.filter(|speed| !(least..=most).contains(speed)) else {
                continue;
            };
            if last.replace(speed) != Some(speed) {
                let [speed, least, most] = [speed, least, most].map(|value| Decimal(value, 1));
                let message = format!("the spindle turns at {least} to {most} rpm, not at {speed}");
                let warning = SPINDLE_RANGE.warning(message);
                found
                    .add(record.line as usize, warning.with_help("change the feed with the speed"));
            }
        }
        found.finish()
    }

    pub fn axis(&self, letter: AxisLetter) -> Option<&MachineAxis> {
        self.axes.iter().find(|axis| axis.letter == letter)
    }

    /// In the order of the file, in which each rides on those before it on its side.
    pub fn rotary_axes(&self) -> impl DoubleEndedIterator<Item = &MachineAxis> {
        self.axes.iter().filter(|axis| axis.letter.is_rotary())
    }

    fn rides_on_rotary(&self, axis: &MachineAxis) -> bool {
        let mut before = self.axes.iter().take_while(|other| other.letter != axis.letter);
        before.any(|other| other.on == axis.on && other.letter.is_rotary())
    }

    /// One value of each of X, Y and Z.
    pub fn linear(&self, value: impl Fn(&MachineAxis) -> f64) -> DVec3 {
        self.each(AxisLetter::LINEAR, value)
    }

    /// One value of each of three axes. Any that it lacks has no limits.
    pub fn each(&self, letters: [AxisLetter; 3], value: impl Fn(&MachineAxis) -> f64) -> DVec3 {
        letters.map(|it| value(self.axis(it).unwrap_or(&MachineAxis::unlimited(it)))).into()
    }
}

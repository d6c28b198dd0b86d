//! A path run on an imagined machine whose offsets, tool lengths and homes all differ from zero and from one another.
//!
//! With tables of zeros, a lost G43 or G55 would change nothing. Here it moves every later cut.

use glam::{DAffine3, DMat3, DVec3};

use super::config::{ControlFamily, Post};
use super::services::Coolants;
use super::tape::LineOrigin;
use super::tools::Tooling;
use crate::toolpath::control::{
    ControlWord, LengthOffset, OffsetEntry, Shift, SpecialMove, named, replaced,
};
use crate::toolpath::cycle::Hole;
use crate::toolpath::kinematics::MoveFrame;
use crate::toolpath::path::{Motion, Step, Toolpath};
use crate::toolpath::words::{PostCommand, Side, Spindle};

/// How far a degree of each of A, B and C moves a stroke.
const TURNING_SHOWN: DMat3 =
    DMat3::from_cols_array(&[0.3, 0.5, 0.1, -0.2, 0.1, 0.6, 0.5, -0.3, 0.2]);

/// What the machine is doing while it moves.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct MachineState {
    pub tool: Option<u32>,
    pub spindle: Spindle,
    pub coolant: Coolants,
    pub compensation: Option<Side>,
    /// `None` for a rapid.
    pub cut: Option<CutKind>,
    pub is_tool_centre: bool,
    /// A minute, or an inverse time; zero if none was given.
    pub feed: f64,
    /// How many stops there have been, and how many milliseconds of dwell.
    pub pauses: (u32, u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CutKind {
    Plain,
    Probe(u32),
    Synchronised,
}

/// A straight piece of a move, in the machine's coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Stroke {
    pub ends: [DVec3; 2],
    /// An index into the states.
    pub state: u32,
    /// Of the source, if the other program must make this stroke too.
    pub line: Option<u32>,
}

/// Everything that the machine did.
#[derive(Default)]
pub struct Trace {
    pub strokes: Vec<Stroke>,
    pub states: Vec<MachineState>,
}

/// What is run, and how.
pub struct DryRun<'a> {
    pub path: &'a Toolpath,
    pub post: &'a Post,
    pub tooling: &'a Tooling,
    /// Whether the source is G-code, whichever of the two programs this is.
    pub is_from_gcode: bool,
    /// Where each line came from, if this is the posted program. What the post's templates do is their author's affair.
    pub origins: Option<&'a [LineOrigin]>,
    /// From the path's unit to the posted one.
    pub factor: f64,
    pub chord: f64,
}

/// The control's tables, and the machine's position.
struct Registers {
    position: DVec3,
    to_datum: DAffine3,
    /// From the unit in force to the posted one.
    scale: f64,
    /// The first is whichever was in force before the program chose.
    work: [DVec3; 10],
    system: usize,
    shift: DVec3,
    suspended: DVec3,
    length: DVec3,
    /// The sum of what the program has put in the tool table.
    tool_data: f64,
    homes: [DVec3; 2],
    state: MachineState,
}

/// A value of its own for each entry of each table.
fn entry(table: u32, index: u32) -> DVec3 {
    let seed = f64::from(table) * 17.3 + f64::from(index % 10_000 + 1) * 1.7;
    DVec3::new(seed, -0.7 * seed, 1.3 * seed)
}

impl Registers {
    fn offset(&self) -> DVec3 {
        self.work[self.system] + self.shift + self.length
    }

    fn length_of(&self, register: u32) -> DVec3 {
        DVec3::Z * (entry(1, register).z + self.tool_data)
    }

    fn obey(&mut self, word: &ControlWord, has_tool_table: bool) {
        let scale = self.scale;
        let scaled = |values: [Option<f64>; 3]| values.map(|value| Some(scale * value?));
        let here = self.position - self.offset();
        match *word {
            ControlWord::WorkOffset(system) => self.system = system as usize,
            ControlWord::SetWorkOffset { system, how, values, degrees } => {
                let (system, values) =
                    (if system == 0 { self.system } else { system as usize }, scaled(values));
                let old = self.work[system];
                let there = here + self.work[self.system] - old;
                // Any function of the angle serves to show that it was lost.
                self.work[system] = DVec3::X * degrees.unwrap_or(0.0)
                    + match how {
                        OffsetEntry::Absolute => replaced(old, values),
                        OffsetEntry::Added => old + replaced(DVec3::ZERO, values),
                        OffsetEntry::FromPosition => old + there - replaced(there, values),
                    };
            }
            ControlWord::Shift(Shift::Set, values) => {
                self.shift += here - replaced(here, scaled(values))
            }
            ControlWord::Shift(Shift::Clear, _) => {
                (self.shift, self.suspended) = Default::default()
            }
            ControlWord::Shift(Shift::Suspend, _) => {
                self.suspended = std::mem::take(&mut self.shift)
            }
            ControlWord::Shift(Shift::Restore, _) => self.shift = self.suspended,
            ControlWord::Length(offset) => {
                self.length = match offset {
                    LengthOffset::Off => DVec3::ZERO,
                    LengthOffset::Given(values) => replaced(self.length, scaled(values)),
                    _ if !has_tool_table => self.length,
                    LengthOffset::LoadedTool => self.length_of(self.state.tool.unwrap_or(0)),
                    LengthOffset::Register(register) => self.length_of(register),
                    LengthOffset::Added(register) => self.length + self.length_of(register),
                }
            }
            ControlWord::SetToolData { table, values, radius, .. }
                if named(values).any() || matches!(table, 10 | 11) =>
            {
                self.tool_data += scale * values.into_iter().chain([radius]).flatten().sum::<f64>();
            }
            ControlWord::SetToolNumber(number) => self.state.tool = Some(number),
            ControlWord::StoreHome(point) => self.homes[point as usize] = self.position,
            _ => {}
        }
    }
}

impl DryRun<'_> {
    pub fn trace(&self) -> Trace {
        let mut registers = Registers {
            position: entry(2, 0),
            to_datum: DAffine3::IDENTITY,
            scale: self.factor,
            work: std::array::from_fn(|system| entry(3, system as u32)),
            system: 0,
            shift: entry(4, 0),
            suspended: entry(4, 1),
            // APT and CL text may start with G49, and take no offset over from before.
            length: if self.is_from_gcode { DVec3::Z * entry(5, 0).z } else { DVec3::ZERO },
            tool_data: 0.0,
            homes: [entry(6, 0), entry(6, 1)],
            state: MachineState::default(),
        };
        let (mut trace, mut special, mut hole) =
            (Trace::default(), None, None::<(&Hole, usize, usize)>);
        for step in self.path.all_steps() {
            match step {
                Step::Record(record) => match (&record.command, record.control_word()) {
                    (_, Some(&ControlWord::Datum(to_datum))) => registers.to_datum = to_datum,
                    (&PostCommand::Units(unit), _) => {
                        registers.scale = self.factor
                            * self.path.unit.map_or(1.0, |stored| unit.factor_to(stored));
                    }
                    (&PostCommand::LoadTool(number), _) => self.change_tool(&mut registers, number),
                    // A template may choose the work offset only while the source has chosen none.
                    (_, Some(word @ ControlWord::WorkOffset(_))) if registers.system != 0 => {
                        registers.obey(word, true)
                    }
                    _ if self.origin(record.line) == LineOrigin::Template => {}
                    (_, Some(&ControlWord::Move(kind))) => special = Some(kind),
                    (PostCommand::Hole(next), _) => {
                        let first = record.before as usize;
                        let cuts = (first..first + next.moves as usize)
                            .filter(|&index| self.path.moves[index].motion == Motion::Feed);
                        let height = |&index: &usize| self.path.moves[index].end.z;
                        let deepest = cuts.min_by(|a, b| height(a).total_cmp(&height(b)));
                        hole =
                            deepest.map(|deepest| (&**next, deepest, first + next.moves as usize));
                    }
                    (command, _) => self.obey(&mut registers, command),
                },
                Step::Move(index)
                    if self.origin(self.path.moves[index].line) != LineOrigin::Template =>
                {
                    hole.take_if(|(_, _, end)| index >= *end);
                    self.travel(&mut registers, index, special.take(), hole, &mut trace);
                }
                Step::Move(_) => {}
            }
        }
        trace
    }

    fn origin(&self, line: u32) -> LineOrigin {
        let posted = self.origins.and_then(|origins| origins.get(line as usize));
        posted.copied().unwrap_or(LineOrigin::Source(line))
    }

    fn change_tool(&self, registers: &mut Registers, number: u32) {
        if registers.state.tool.replace(number) != Some(number) || self.is_from_gcode {
            registers.state.compensation = None;
            if self.tooling.applies_length && self.origins.is_none() {
                registers.length = registers.length_of(number);
            }
        }
    }

    fn obey(&self, registers: &mut Registers, command: &PostCommand) {
        let state = &mut registers.state;
        match *command {
            PostCommand::Spindle(spindle) | PostCommand::Speed(spindle) => state.spindle = spindle,
            PostCommand::Coolant(coolant) => {
                state.coolant = state.coolant.with(self.post.coolant_for(coolant))
            }
            PostCommand::Compensation(side) if self.is_from_gcode || self.post.compensation => {
                state.compensation = side.map(|(side, _)| side);
            }
            PostCommand::Stop | PostCommand::OptionalStop => state.pauses.0 += 1,
            PostCommand::Dwell(seconds) => state.pauses.1 += milliseconds(seconds),
            PostCommand::Control(ref word) => {
                if let ControlWord::Frame(frame) = **word {
                    state.is_tool_centre = frame != MoveFrame::Axes;
                }
                let has_tool_table = match self.is_from_gcode {
                    true => self.post.family() != ControlFamily::Grbl,
                    false => self.tooling.applies_length,
                };
                registers.obey(word, has_tool_table);
            }
            _ => {}
        }
    }

    /// `hole` comes with the index of its deepest move, and of the one after its last.
    fn travel(
        &self,
        registers: &mut Registers,
        index: usize,
        special: Option<SpecialMove>,
        hole: Option<(&Hole, usize, usize)>,
        trace: &mut Trace,
    ) {
        let (path, step) = (self.path, &self.path.moves[index]);
        let is_source_of_points = !self.is_from_gcode && self.origins.is_none();
        if let Some(number) = self
            .tooling
            .numbers
            .get(step.tool as usize)
            .filter(|_| is_source_of_points)
            .copied()
            .flatten()
        {
            self.change_tool(registers, number);
        }
        let mut state = MachineState {
            cut: (step.motion == Motion::Feed).then_some(CutKind::Plain),
            feed: self.factor * f64::from(step.feed),
            ..registers.state
        };
        if let Some(timed) =
            path.rotary.get(index).filter(|it| it.minutes > 0.0 && it.feed.is_none())
        {
            state.feed = 1.0 / timed.minutes;
        }
        let mut line = match self.origin(step.line) {
            LineOrigin::Source(line) if step.motion != Motion::Start => Some(line),
            _ => None,
        };
        if let Some((Hole { cycle, .. }, deepest, end)) = hole {
            // Controls come to a hole and peck it each in their own way.
            line = line.filter(|_| {
                index == deepest || index + 1 == end || index > deepest && state.cut.is_some()
            });
            state.spindle.reversed ^= cycle.kind.taps() && index > deepest;
            state.cut =
                state.cut.map(|cut| if cycle.is_rigid { CutKind::Synchronised } else { cut });
            registers.state.pauses.1 +=
                if index == deepest { milliseconds(cycle.dwell) } else { 0 };
        }

        let to_datum = registers.to_datum;
        let place = |point: DVec3| self.factor * to_datum.transform_point3(point);
        let (start, offset) = (place(path.start(index).point), registers.offset());
        if is_source_of_points {
            registers.position = start + offset;
        }
        // Along an axis that floats, the move goes on from wherever the machine is.
        let offset = DVec3::select(step.floating.at_end(), registers.position - start, offset);
        let mut only_end = None;
        match special {
            Some(SpecialMove::Machine { to, feed }) => {
                only_end = Some(replaced(
                    registers.position,
                    to.map(|value| Some(registers.scale * value?)),
                ));
                (state.cut, state.feed) =
                    (feed.map(|_| CutKind::Plain), self.factor * feed.unwrap_or(0.0));
            }
            Some(home @ SpecialMove::Home(point, _)) => {
                only_end = Some(DVec3::select(
                    home.machine_axes(),
                    registers.homes[point as usize],
                    registers.position,
                ));
            }
            Some(SpecialMove::Probe(kind)) => {
                // It touches half way.
                only_end = Some(registers.position.midpoint(place(step.end) + offset));
                state.cut = Some(CutKind::Probe(kind));
            }
            Some(SpecialMove::Thread(pitch)) => {
                (state.cut, state.feed) = (Some(CutKind::Synchronised), registers.scale * pitch);
            }
            None => {}
        }
        if trace.states.last() != Some(&state) {
            trace.states.push(state);
        }
        let points =
            path.flattened(index, self.chord / self.factor).map(|pose| place(pose.point) + offset);
        // Each degree moves the stroke a little, in a direction of its own, so that a lost angle shows.
        let mut turned = path.angles(index).map(|angles| TURNING_SHOWN * angles);
        for end in points.map(|point| only_end.unwrap_or(point)) {
            let start = std::mem::replace(&mut registers.position, end);
            let ends = [start + turned[0], end + turned[1]];
            turned[0] = turned[1];
            trace.strokes.push(Stroke { ends, state: trace.states.len() as u32 - 1, line });
        }
    }
}

fn milliseconds(seconds: f64) -> u64 {
    (1000.0 * seconds).round() as u64
}

//! Numbered and named parameters, among them the ones that hold the machine's offsets.

use std::ops::RangeInclusive;

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::toolpath::control::HomePoint;

/// `#5` or `#<depth>`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Parameter {
    Numbered(u32),
    Named(String),
}

/// The first of the three parameters that hold each point.
const HOME: u32 = 5161;
const SECOND_HOME: u32 = 5181;
pub const SHIFT: u32 = 5211;
pub const PROBED: u32 = 5061;

pub const PROBE_TOUCHED: u32 = 5070;
/// Which work offset is in force, from 1.
pub const WORK_SYSTEM: u32 = 5220;
pub const WORK_SYSTEMS: RangeInclusive<u32> = 1..=9;

/// LinuxCNC's numbers run up to here.
const MACHINE_PARAMETERS: usize = 5602;

/// The numbers up to this are a subroutine's own.
const LAST_LOCAL: u32 = 30;

pub fn home(point: HomePoint) -> u32 {
    if point == HomePoint::G28 { HOME } else { SECOND_HOME }
}

pub fn work_offset(system: u32) -> u32 {
    5201 + 20 * system
}

/// The parameter that holds the degrees by which a work offset is turned about Z.
pub fn work_rotation(system: u32) -> u32 {
    work_offset(system) + 9
}

/// The parameters that a subroutine has to itself.
type Locals = FxHashMap<Parameter, f64>;

/// Every parameter that has been set.
pub struct Parameters {
    /// The machine's offsets and positions, by number, and zero until they are set.
    numbered: Vec<f64>,
    /// What the program has assigned.
    global: Locals,
    /// The main program's come first.
    frames: Vec<Locals>,
}

impl Default for Parameters {
    fn default() -> Self {
        let mut numbered = vec![0.0; MACHINE_PARAMETERS];
        numbered[WORK_SYSTEM as usize] = 1.0;
        Self { numbered, global: Locals::default(), frames: vec![Locals::default()] }
    }
}

impl Parameter {
    fn is_local(&self) -> bool {
        match self {
            Self::Numbered(number) => *number <= LAST_LOCAL,
            Self::Named(name) => !name.starts_with('_'),
        }
    }
}

impl Parameters {
    /// What the program has assigned to a parameter.
    pub fn get(&self, parameter: &Parameter) -> Option<f64> {
        let table = self.frames.last().filter(|_| parameter.is_local()).unwrap_or(&self.global);
        table.get(parameter).copied()
    }

    /// One of the machine's parameters, as far as the program has shown it.
    pub fn of_machine(&self, number: u32) -> Option<f64> {
        self.numbered.get(number as usize).copied()
    }

    pub fn set_of_machine(&mut self, number: u32, value: f64) {
        if let Some(slot) = self.numbered.get_mut(number as usize) {
            *slot = value;
        }
    }

    /// `None` makes it vacant.
    pub fn set(&mut self, parameter: Parameter, value: Option<f64>) {
        let local = self.frames.last_mut().filter(|_| parameter.is_local());
        let table = local.unwrap_or(&mut self.global);
        match value {
            Some(value) => table.insert(parameter, value),
            None => table.remove(&parameter),
        };
    }

    pub fn point(&self, first: u32) -> DVec3 {
        DVec3::from_slice(&self.numbered[first as usize..])
    }

    pub fn set_point(&mut self, first: u32, point: DVec3) {
        point.write_to_slice(&mut self.numbered[first as usize..]);
    }

    pub fn work_system(&self) -> u32 {
        (self.numbered[WORK_SYSTEM as usize] as u32)
            .clamp(*WORK_SYSTEMS.start(), *WORK_SYSTEMS.end())
    }

    pub fn work_rotation(&self, system: u32) -> f64 {
        self.numbered[work_rotation(system) as usize]
    }

    /// Enters a subroutine, whose arguments become `#1` onwards.
    pub fn enter(&mut self, arguments: impl IntoIterator<Item = (u32, f64)>) {
        self.frames.push(
            arguments
                .into_iter()
                .map(|(number, value)| (Parameter::Numbered(number), value))
                .collect(),
        );
    }

    pub fn leave(&mut self) {
        self.frames.pop();
    }
}

//! What a control holds before a program starts: its ways, its work offsets, its home and its cutters' radii.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;

use super::controller::Controller;
use super::parameters;
use crate::math::Unit;
use crate::toolpath::control::HomePoint;
use crate::toolpath::post::ControlFamily;
use crate::toolpath::setup::{AxisLetter, Machine, WorkOffset};
use crate::toolpath::turning::TipDirection;

/// Lengths are in millimetres.
#[derive(Clone, Debug, PartialEq)]
pub struct ControlTables {
    pub family: ControlFamily,
    /// By tool number, which is also the number of its D register.
    pub radii: BTreeMap<u32, f64>,
    /// The way that each of a lathe's tools points.
    pub tips: BTreeMap<u32, TipDirection>,
    pub offsets: BTreeMap<WorkOffset, DVec3>,
    /// Where the other work offsets are taken to be.
    pub unlisted_offset: DVec3,
    /// The offsets say where the work is on the machine, and not only how far its pieces are apart.
    pub locates_work: bool,
    pub home: DVec3,
    /// With none, one is guessed for a program that needs rotary axes.
    pub machine: Option<Arc<Machine>>,
    /// What to add to a point that is read to have it in machine coordinates, where the offsets do not.
    pub to_machine: DVec3,
    /// The moves are left in the coordinates that the program gives them in, as a post compares them.
    pub keeps_frames: bool,
}

impl Default for ControlTables {
    fn default() -> Self {
        Self {
            family: ControlFamily::Inferred,
            radii: BTreeMap::new(),
            tips: BTreeMap::new(),
            offsets: BTreeMap::new(),
            unlisted_offset: DVec3::ZERO,
            locates_work: true,
            home: DVec3::ZERO,
            machine: None,
            to_machine: DVec3::ZERO,
            keeps_frames: false,
        }
    }
}

impl Controller {
    pub fn load_tables(&mut self, tables: &ControlTables) {
        match tables.family {
            ControlFamily::Inferred => {}
            ControlFamily::Fanuc => self.is_fanuc = true,
            ControlFamily::LinuxCnc | ControlFamily::Grbl => {
                self.dwells_in_milliseconds = Some(false);
                self.return_to_start = Some(false);
            }
        }
        self.tables = tables.clone();
        self.rotary.present = AxisLetter::ROTARY.map(|it| self.machine().axis(it).is_some()).into();
    }

    /// Parameters are in the unit in force, so they are filled in once there is one. What the program has set stays.
    pub fn fill_parameters(&mut self, unit: Unit) {
        let Self { tables, parameters: stored, offsets, .. } = self;
        let home = parameters::home(HomePoint::G28);
        if stored.point(home) == DVec3::ZERO {
            stored.set_point(home, tables.home / unit.millimetres());
        }
        for offset in WorkOffset::all().filter(|offset| offsets.given & 1 << offset.0 == 0) {
            let point = tables.offsets.get(&offset).unwrap_or(&tables.unlisted_offset);
            if *point != DVec3::ZERO {
                stored.set_point(parameters::work_offset(offset.0), point / unit.millimetres());
            }
        }
    }

    /// Whether the program or the tables give a work offset its value.
    pub fn knows_offset(&self, system: u32) -> bool {
        self.offsets.given & 1 << system != 0
            || self.tables.offsets.contains_key(&WorkOffset(system))
    }
}

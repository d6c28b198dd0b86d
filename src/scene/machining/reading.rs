//! Reading a path under its set-up.
//!
//! What is shown and simulated has the set-up's work offsets and radii in it. What is posted has neither, since the
//! control has tables of its own. So G-code is read once for each, where the two differ.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use glam::DVec3;

use super::Setup;
use crate::files;
use crate::math::Unit;
use crate::math::tolerance::CUTTER_FIT;
use crate::progress::{Cancelled, Progress};
use crate::text::codes::UNIT_ASSUMED;
use crate::text::limits::TOOLPATH_COORDINATE;
use crate::text::{Diagnostic, Span};
use crate::toolpath::codes::{BAD_MACHINE, BAD_TOOL, CUTTER_DIFFERS, OFFSET_UNUSED};
use crate::toolpath::gcode::{self, ControlTables, SubprogramFiles};
use crate::toolpath::setup::{Machine, ToolRow, WorkOffset};
use crate::toolpath::turning::{Insert, inserts};
use crate::toolpath::{Reading, Toolpath};

/// The paths for posts, where they are not the one that is shown.
#[derive(Default)]
pub struct PathsToPost {
    /// With G41 and G42 left to the control.
    pub(super) programmed: Option<Arc<Toolpath>>,
    /// For a control that cannot compensate.
    pub(super) compensated: Option<Arc<Toolpath>>,
}

impl Setup {
    pub(super) fn read_gcode(
        &self,
        text: &str,
        files: SubprogramFiles,
        progress: &Progress,
    ) -> Result<(Reading, PathsToPost), Cancelled> {
        let read = |tables: &ControlTables| gcode::read_with(text, tables, files, progress);
        let mut tables = ControlTables { family: self.machine().control, ..Default::default() };
        tables.machine = self.machine.clone().filter(|_| self.fault().is_none());
        let (mut reading, mut to_post) = (read(&tables)?, PathsToPost::default());
        let unit = reading.path.unit.unwrap_or(Unit::Millimetre);
        tables.to_machine = self.to_machine(&reading.path) * unit.millimetres();
        let has_pivot = self.machine().axes.iter().any(|axis| axis.pivot.is_some());
        if has_pivot && tables.to_machine != DVec3::ZERO {
            reading = read(&tables)?;
        }
        let kept = |mut reading: Reading| {
            self.fit_cutters(&mut reading.path, false);
            Some(Arc::new(reading.path))
        };
        if reading.path.turning.is_some() {
            let tips =
                self.tools.iter().filter_map(|(&number, row)| Some((number, row.insert.tip?)));
            tables.tips = tips.collect();
            tables.radii = self.nose_radii(unit);
        } else if reading.path.leaves_compensation_to_control() {
            tables.radii = self.radii(unit);
        }
        if !tables.radii.is_empty() {
            to_post.programmed = kept(std::mem::replace(&mut reading, read(&tables)?));
        }
        let home = self.machine().linear(|axis| axis.home);
        if self.fault().is_some() || (self.offsets.is_empty() && home.z <= 0.0) {
            return Ok((reading, to_post));
        }
        let (first, zero) = (reading.path.first_work_offset(), self.to_machine(&reading.path));
        let given = self.offsets.iter().map(|(&offset, &point)| (offset, point));
        tables.offsets = [(first.0, zero)].into_iter().chain(given).collect();
        tables.offsets.values_mut().for_each(|point| *point *= unit.millimetres());
        tables.to_machine = DVec3::ZERO;
        tables.unlisted_offset = zero * unit.millimetres();
        // No work stands level with the machine's zero, where the spindle is drawn up to.
        tables.locates_work = zero.z != 0.0 || first.1;
        tables.home = if tables.locates_work || home.z > 0.0 { home } else { DVec3::ZERO };
        to_post.compensated = kept(std::mem::replace(&mut reading, read(&tables)?));
        to_post.programmed = to_post.programmed.or(to_post.compensated.clone());
        reading.path.translate(-zero);
        Ok((reading, to_post))
    }

    /// In millimetres, for each tool that the set-up gives a diameter.
    pub(super) fn radii(&self, unit: Unit) -> BTreeMap<u32, f64> {
        let radius = |&number: &u32| {
            let cutter = self.described_cutter(number, None, unit)?;
            Some((number, 0.5 * cutter.diameter * unit.millimetres()))
        };
        self.tools.keys().chain(self.cutters.keys()).filter_map(radius).collect()
    }

    /// The same for a lathe's tools.
    fn nose_radii(&self, unit: Unit) -> BTreeMap<u32, f64> {
        let radius = |&number: &u32| {
            let radius = self.lathe_row(number, unit).nose_radius(1.0 / unit.millimetres())?;
            Some((number, radius * unit.millimetres()))
        };
        self.tools.keys().chain(self.cutters.keys()).filter_map(radius).collect()
    }

    /// The table's row for one of a lathe's tools, with the diameter and the corner of any cutter that was typed in.
    pub fn lathe_row(&self, number: u32, unit: Unit) -> ToolRow {
        let (row, typed) = (self.row(number, unit), self.cutters.get(&number));
        let value = |at: usize| typed.and_then(|values| values.get(at).copied());
        ToolRow {
            diameter: value(0).or(row.diameter),
            corner_radius: value(1).or(row.corner_radius),
            ..row
        }
    }

    /// One for each tool of a lathe's path, and none for a mill's.
    pub fn inserts(&self, path: &Toolpath) -> Vec<Insert> {
        let row = |number| self.lathe_row(number, path.unit.unwrap_or(Unit::Inch));
        path.turning.as_ref().map_or(Vec::new(), |_| inserts(path, row))
    }

    /// Gives a path the set-up's cutters, so that each has one size wherever it is shown or written, and says where
    /// they are not those that the path was made for.
    pub(super) fn fit_cutters(&self, path: &mut Toolpath, is_computed: bool) -> Vec<Diagnostic> {
        let (unit, mut found) = (path.unit.unwrap_or(Unit::Inch), Vec::new());
        let is_converted = |row: &ToolRow| row.unit.is_some_and(|own| own != unit);
        if path.unit.is_none() && self.tools.values().any(is_converted) {
            let message = "the path states no unit, so the tool table is converted to inches";
            found.push(
                UNIT_ASSUMED.warning(message).with_help("start it with UNITS/MM or UNITS/INCHES"),
            );
        }
        // A lathe's rows describe inserts.
        for (index, tool) in path.tools.iter_mut().enumerate().filter(|_| path.turning.is_none()) {
            let (number, stated) = (tool.number.unwrap_or(0), tool.cutter);
            let name = tool.number.map_or("the tool".into(), |number| format!("T{number}"));
            tool.cutter = self.described_cutter(number, stated, unit);
            let differs = stated.zip(tool.cutter).filter(|(stated, used)| {
                let apart = |a: f64, b: f64| (a - b).abs() > CUTTER_FIT * used.diameter;
                apart(stated.diameter, used.diameter)
                    || apart(stated.corner_radius, used.corner_radius)
            });
            let listed = self.tools.get(&number).map(|row| row.in_unit(unit).cutter(stated));
            let said = match (differs, listed) {
                (_, Some(Err(fault))) => {
                    BAD_TOOL.warning(format!("the table's cutter for {name} is not used: {fault}"))
                }
                (Some((stated, used)), _) if is_computed => CUTTER_DIFFERS
                    .warning(format!("{name} is {used}, but the path is worked out for {stated}"))
                    .with_help("change the program's CUTTER to make the path fit the tool"),
                (Some((stated, used)), _) => {
                    let message =
                        format!("{name} is {used} in the set-up, and {stated} in the file");
                    match self.cutters.contains_key(&number) {
                        true => CUTTER_DIFFERS.note(message),
                        false => CUTTER_DIFFERS.warning(message).with_help("check the tool table"),
                    }
                }
                _ => continue,
            };
            let first = path.moves.iter().find(|step| step.tool as usize == index);
            found.push(said.at(Span::line(first.map_or(0, |step| step.line as usize))));
        }
        found
    }

    /// Names each given offset that nothing is cut in. It is likely a slip if one that is cut in has no value.
    pub(super) fn unused_offsets(&self, used: &[(WorkOffset, bool)]) -> Vec<Diagnostic> {
        let lacking =
            used.iter().find(|(offset, is_set)| !is_set && !self.offsets.contains_key(offset));
        let said = |offset: &WorkOffset| {
            let message = format!("the set-up gives {offset}, but the program cuts nothing in it");
            match lacking {
                Some((meant, _)) => OFFSET_UNUSED
                    .warning(message)
                    .with_help(format!("it cuts in {meant}, which has no value")),
                None => OFFSET_UNUSED.note(message),
            }
        };
        let is_unused = |given: &&WorkOffset| used.iter().all(|(offset, _)| offset != *given);
        self.offsets.keys().filter(is_unused).map(said).collect()
    }

    /// The machine to time a path on, and what is to be said of the two.
    pub(super) fn checked_machine(&self, path: &Toolpath) -> (&Machine, Vec<Diagnostic>) {
        match self.fault() {
            Some(fault) => (Machine::unlimited(), vec![BAD_MACHINE.error(fault)]),
            None => (self.machine(), self.machine().spindle_warnings(path)),
        }
    }

    /// What is impossible in a machine or an offset that was typed in, or edited in a project's file.
    fn fault(&self) -> Option<String> {
        let is_sane = |point: &DVec3| point.abs().cmple(DVec3::splat(TOOLPATH_COORDINATE)).all();
        let wild = self.offsets.iter().find(|(offset, point)| {
            !is_sane(point) || !WorkOffset::all().any(|known| known == **offset)
        });
        let wild = wild.map(|(offset, _)| format!("the work offset {offset} is out of range"));
        wild.or_else(|| Some(self.machine().fault()?.1))
    }
}

/// The file beside a program that LinuxCNC would run for `o<name> call`, or a Fanuc for `M98 P12`.
pub(super) fn subprogram_file(folder: &Path, label: &str) -> Option<PathBuf> {
    let holds = |path: &PathBuf| {
        let (stem, extension) = (path.file_stem().unwrap_or_default(), files::extension(path));
        let number = stem.to_string_lossy().trim_start_matches(['O', 'o']).parse::<u32>().ok();
        let is_numbered = number.is_some_and(|number| label.parse() == Ok(number));
        (is_numbered || stem.eq_ignore_ascii_case(label))
            && (extension == "ngc"
                || is_numbered && ["", "nc", "tap"].contains(&extension.as_str()))
            && path.is_file()
    };
    let folder = if folder.as_os_str().is_empty() { Path::new(".") } else { folder };
    std::fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path()).filter(holds).min()
}

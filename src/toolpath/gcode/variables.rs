//! The parameters that belong to the control: its modes, its position, and the tables that a program cannot know.

use super::controller::Controller;
use super::meanings::FeedMode;
use super::parameters::Parameter;
use crate::math::Unit;
use crate::toolpath::codes;

/// From this number on, a control keeps variables from one program to the next.
const FIRST_KEPT: u32 = 500;

/// From these numbers on, variables are the control's own on a Fanuc and on LinuxCNC.
const FIRST_OF_FANUC: u32 = 1000;
const FIRST_OF_LINUXCNC: u32 = 5001;

impl Controller {
    /// `None` if it has never been set. A value that only a real control knows is noted, to be reported with the line.
    pub fn value_of(&self, parameter: &Parameter) -> Option<f64> {
        let assigned = self.parameters.get(parameter);
        match *parameter {
            Parameter::Named(ref name) => self.predefined(name).or(assigned),
            // Where a Fanuc keeps the end of the last block and the position, and where LinuxCNC does.
            Parameter::Numbered(number @ (5001..=5003 | 5041..=5043)) => {
                Some(self.coordinate(number as usize % 10 - 1))
            }
            Parameter::Numbered(number @ 5420..=5422) => {
                Some(self.coordinate(number as usize % 10))
            }
            Parameter::Numbered(number) if self.is_of_machine(number) => {
                Some(self.guess(self.parameters.of_machine(number).or(assigned).unwrap_or(0.0)))
            }
            Parameter::Numbered(FIRST_KEPT..) => assigned.or_else(|| Some(self.guess(0.0))),
            Parameter::Numbered(_) => assigned,
        }
    }

    pub fn assign(&mut self, line: usize, parameter: &Parameter, value: Option<f64>) {
        self.parameters.set(parameter.clone(), value);
        match *parameter {
            Parameter::Numbered(number) if self.is_of_machine(number) => {
                self.parameters.set_of_machine(number, value.unwrap_or(0.0));
                self.reframe();
                let message =
                    format!("#{number} is one of the control's variables, and is not posted");
                let error = codes::WORD_IGNORED.error(message);
                self.builder.omit(line, error.with_help("set offsets with G10"));
            }
            Parameter::Numbered(FIRST_KEPT..FIRST_OF_FANUC) if self.is_fanuc => {
                let message =
                    "the posted program does not set the variables that the control keeps";
                self.builder.omit(line, codes::WORD_IGNORED.warning(message));
            }
            _ => {}
        }
    }

    /// Says so if the line has used a value that only a real control knows.
    pub fn report_guess(&mut self, line: usize) {
        if self.has_guessed.take() {
            let message = "this line uses a value that only the control knows";
            let help =
                "the control's tables are taken to hold zeros; put the number in the program";
            self.builder.misread(line, codes::VALUE_IN_CONTROL.warning(message).with_help(help));
        }
    }

    fn is_of_machine(&self, number: u32) -> bool {
        number >= if self.is_fanuc { FIRST_OF_FANUC } else { FIRST_OF_LINUXCNC }
    }

    fn guess(&self, value: f64) -> f64 {
        self.has_guessed.set(true);
        value
    }

    fn coordinate(&self, axis: usize) -> f64 {
        let value = self.here()[axis];
        if self.floating.test(axis) { self.guess(value) } else { value }
    }

    /// LinuxCNC's named parameters.
    fn predefined(&self, name: &str) -> Option<f64> {
        let (spindle, is_inch) = (self.builder.spindle(), self.unit == Some(Unit::Inch));
        let tool = |number: Option<u32>| number.map_or_else(|| self.guess(0.0), f64::from);
        Some(match name.strip_prefix('_')? {
            "x" => self.coordinate(0),
            "y" => self.coordinate(1),
            "z" => self.coordinate(2),
            "metric" => f64::from(!is_inch),
            "imperial" => f64::from(is_inch),
            "absolute" => f64::from(!self.incremental),
            "incremental" => f64::from(self.incremental),
            "ijk_absolute_mode" => f64::from(self.absolute_centres),
            "plane" => [190.0, 180.0, 170.0][self.plane[2]],
            "inverse_time" => f64::from(self.feed_mode == FeedMode::InverseTime),
            "units_per_minute" => f64::from(self.feed_mode == FeedMode::PerMinute),
            "units_per_rev" => f64::from(self.feed_mode == FeedMode::PerTurn),
            "retract_old_z" => f64::from(self.returns_to_start()),
            "retract_r_plane" => f64::from(!self.returns_to_start()),
            "coord_system" => {
                let system = self.parameters.work_system();
                let code = f64::from(530 + 10 * system.min(6) + system.saturating_sub(6));
                if self.offsets.is_chosen { code } else { self.guess(code) }
            }
            "feed" => self.auxiliaries.feed,
            "rpm" => self.auxiliaries.speed.unwrap_or(0.0),
            "spindle_on" => f64::from(spindle.running),
            "spindle_cw" => f64::from(spindle.running && !spindle.reversed),
            "mist" => f64::from(self.auxiliaries.mist),
            "flood" => f64::from(self.auxiliaries.flood),
            "ccomp" => self.compensation.code(),
            "tool_offset" => f64::from(self.offsets.has_length),
            "current_tool" => tool(self.tool_table.loaded()),
            "selected_tool" => self.auxiliaries.next_tool.map_or(-1.0, f64::from),
            "lathe_diameter_mode" => f64::from(self.lathe.is_diameter),
            "lathe_radius_mode" => f64::from(!self.lathe.is_diameter),
            "spindle_css_mode" => f64::from(self.builder.spindle_mode().surface_speed.is_some()),
            "spindle_rpm_mode" => f64::from(self.builder.spindle_mode().surface_speed.is_none()),
            // The program is being run, and not previewed, on a machine whose overrides are as they start.
            "task" | "feed_override" | "speed_override" | "feed_hold" => 1.0,
            "adaptive_feed" | "remap_level" => 0.0,
            "a" | "b" | "c" | "u" | "v" | "w" | "abs_x" | "abs_y" | "abs_z" | "current_pocket"
            | "selected_pocket" | "metric_machine" | "vmajor" | "vminor" => self.guess(0.0),
            other if other.starts_with("ini[") || other.starts_with("hal[") => self.guess(0.0),
            _ => return None,
        })
    }
}

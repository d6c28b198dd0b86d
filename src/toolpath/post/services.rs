//! The spindle and the coolant, and the stops that interrupt them.

use super::PostWriter;
use super::config::ControlFamily;
use crate::text::Decimal;
use crate::toolpath::codes;
use crate::toolpath::path::{Motion, Move};
use crate::toolpath::words::{Coolant, Record, Spindle};

/// What the path asks for, and what the machine is doing. They differ from a tool change until the next move.
#[derive(Default)]
pub struct Services {
    wanted_spindle: Spindle,
    pub spindle: Spindle,
    wanted_coolant: Coolants,
    coolant: Coolants,
    /// On many controls a stop ends the spindle and the coolant, and on others it does not.
    spindle_in_doubt: bool,
    coolant_in_doubt: bool,
}

/// Which are on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Coolants {
    flood: bool,
    mist: bool,
}

impl Coolants {
    pub fn with(self, coolant: Coolant) -> Self {
        match coolant {
            Coolant::Off => Self::default(),
            Coolant::Flood => Self { flood: true, ..self },
            Coolant::Mist => Self { mist: true, ..self },
        }
    }
}

impl PostWriter<'_> {
    /// G-code's own M3 is written even if it seems to change nothing, since its author may know better.
    pub(super) fn spindle_command(&mut self, spindle: Spindle) {
        self.services.wanted_spindle = spindle;
        self.services.spindle_in_doubt |= self.is_from_gcode;
        self.set_spindle(spindle);
    }

    /// An S word stays in the block of its move, or a laser would halt at every change of power.
    pub(super) fn speed_command(&mut self, record: &Record, spindle: Spindle) {
        self.services.wanted_spindle = spindle;
        if std::mem::replace(&mut self.services.spindle, spindle) != spindle {
            self.tape.release();
            self.speed_word(spindle);
            let next = self.path.moves.get(record.before as usize);
            if next.is_none_or(|next| next.line != record.line) {
                self.tape.end_block();
            } else {
                self.tape.hold();
            }
        }
    }

    pub(super) fn speed_word(&mut self, spindle: Spindle) {
        let Some(speed) = spindle.speed else { return };
        if speed == 0.0 || self.is_from_gcode && self.family != ControlFamily::Fanuc {
            self.tape.code(format_args!("S{}", Decimal(speed, 4)));
        } else {
            self.tape.code(format_args!("S{:.0}", speed.max(1.0)));
        }
    }

    pub(super) fn set_spindle(&mut self, spindle: Spindle) {
        let before = std::mem::replace(&mut self.services.spindle, spindle);
        let in_doubt = std::mem::take(&mut self.services.spindle_in_doubt);
        if spindle.running && (in_doubt || spindle != before) {
            self.tape.release();
            self.speed_word(spindle);
            self.tape.block(if spindle.reversed { "M4" } else { "M3" });
        } else if !spindle.running && (in_doubt || before.running) {
            self.tape.block("M5");
        }
    }

    pub(super) fn coolant_command(&mut self, line: u32, coolant: Coolant) {
        let available = self.post.coolant_for(coolant);
        if available != coolant {
            let warning = codes::CONTROL_LACKS.warning("mist is posted as flood coolant, M8");
            let help = "if this GRBL was built with M7, set mist_option in the post-processor";
            self.report(line, warning.with_help(help));
        }
        let Services { wanted_coolant, coolant: running, .. } = &mut self.services;
        *wanted_coolant = wanted_coolant.with(available);
        if self.is_from_gcode || running.with(available) != *running {
            self.set_coolant(available);
        }
    }

    fn set_coolant(&mut self, coolant: Coolant) {
        self.services.coolant = self.services.coolant.with(coolant);
        self.tape.block(match coolant {
            Coolant::Off => "M9",
            Coolant::Flood => "M8",
            Coolant::Mist => "M7",
        });
    }

    /// M0 or M1. G-code says for itself what is to start again.
    pub(super) fn pause(&mut self, code: &str) {
        if self.is_from_gcode {
            self.write_length();
        } else {
            self.services.spindle_in_doubt = self.services.spindle.running;
            self.services.coolant_in_doubt = true;
        }
        self.tape.block(code);
    }

    /// Ends everything that must not be on during a tool change, or after the program.
    pub(super) fn stop_all(&mut self) {
        self.leave_cycle();
        if std::mem::take(&mut self.is_compensating) | self.compensation.take().is_some() {
            self.tape.block("G40");
        }
        if !self.is_from_gcode {
            self.tooling.length = None;
        }
        self.set_spindle(Spindle::default());
        if self.services.coolant != Coolants::default() {
            self.set_coolant(Coolant::Off);
        }
    }

    /// Starts again what a tool change or a stop has ended.
    pub(super) fn resume(&mut self, step: &Move) {
        let Services { wanted_spindle, wanted_coolant, coolant, .. } = self.services;
        self.set_spindle(wanted_spindle);
        let in_doubt = std::mem::take(&mut self.services.coolant_in_doubt);
        for kind in [Coolant::Flood, Coolant::Mist] {
            let is_on = |coolants: Coolants| coolants.with(kind) == coolants;
            if is_on(wanted_coolant) && (in_doubt || !is_on(coolant)) {
                self.set_coolant(kind);
            }
        }
        if step.motion == Motion::Feed {
            self.check_spindle(step.line);
        }
    }

    pub(super) fn check_spindle(&mut self, line: u32) {
        if !self.is_from_gcode && !self.services.spindle.running {
            let warning = codes::SPINDLE_STOPPED.warning("nothing starts the spindle for this cut");
            self.report(line, warning.with_help("put SPINDL/speed,CLW before it"));
        }
    }
}

//! The turret, the spindle and the coolant. The first two are written only when something is about to depend on them.

use super::LatheWriter;
use crate::text::Decimal;
use crate::toolpath::codes;
use crate::toolpath::turning::{LatheState, SpindleMode};
use crate::toolpath::words::Coolant;

impl LatheWriter<'_> {
    pub(super) fn wait(&mut self, seconds: f64) {
        if seconds > 0.0 {
            self.settle();
            self.tape.code("G4").dwell(seconds).end_block();
        }
    }

    /// Writes the tool and the spindle as they are wanted.
    pub(super) fn settle(&mut self) {
        self.write_tool();
        self.write_spindle();
    }

    pub(super) fn write_tool(&mut self) {
        let Some((is_new, offset)) = self.change.take() else { return };
        match (self.tool, offset) {
            (Some(tool @ ..100), None | Some(..100)) if self.is_fanuc => {
                self.tape.block(format_args!("T{tool:02}{:02}", offset.unwrap_or(0)))
            }
            (None, None) if self.is_fanuc => {}
            _ if self.is_fanuc => self.lacks("an offset without a tool, or either above 99,"),
            (tool, _) => {
                if let Some(tool) = tool.filter(|_| is_new) {
                    self.tape.block(format_args!("T{tool} M6"));
                    self.spindle.iter_mut().for_each(|(spindle, _)| spindle.running = false);
                }
                match offset {
                    None => self.tape.block("G49"),
                    Some(0) => self.tape.block("G43"),
                    Some(register) => self.tape.block(format_args!("G43 H{register}")),
                }
            }
        }
        self.position = [None; 2];
    }

    pub(super) fn write_coolant(&mut self, coolant: Coolant) {
        self.tape.block(match coolant {
            Coolant::Off => "M9",
            Coolant::Flood => "M8",
            Coolant::Mist => "M7",
        });
    }

    pub(super) fn write_spindle(&mut self) {
        let LatheState { mut spindle, mode, .. } = self.wanted;
        spindle.speed.take_if(|_| mode.surface_speed.is_some());
        let before = self.spindle;
        if !spindle.running {
            if before.is_none_or(|(before, _)| before.running) {
                self.tape.block("M5");
            }
            return self.spindle = Some((spindle, before.map_or_else(Default::default, |it| it.1)));
        } else if self.spindle.replace((spindle, mode)) == self.spindle {
            return;
        }
        let limit = mode.limit.map(|limit| Decimal(limit, 0));
        if let Some(limit) =
            limit.filter(|_| self.is_fanuc && before.is_none_or(|it| it.1.limit != mode.limit))
        {
            self.tape.block(format_args!("G50 S{limit}"));
        }
        if let Some(speed) = mode.surface_speed {
            self.tape.code("G96");
            match limit {
                Some(limit) if !self.is_fanuc => drop(self.tape.code(format_args!("D{limit}"))),
                Some(_) => {}
                None => {
                    let warning = codes::FEED_OR_SPEED
                        .warning("this surface speed has no limit to its turns");
                    self.report(warning.with_help("give one with MAXRPM, G50 S or G96 D"));
                }
            }
            self.tape
                .code(format_args!("S{}", Decimal(speed / SpindleMode::length_of(self.unit), 0)));
        } else {
            self.tape.code("G97");
            spindle.speed.iter().for_each(|&speed| _ = self.tape.code(format_args!("S{speed:.0}")));
        }
        self.tape.block(if spindle.reversed { "M4" } else { "M3" });
    }
}

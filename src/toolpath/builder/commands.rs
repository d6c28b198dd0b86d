//! Commands that come ready typed, and what a reader could not keep.

use super::Builder;
use crate::text::{Diagnostic, Severity, Span};
use crate::toolpath::control::ControlWord;
use crate::toolpath::setup::StatedStock;
use crate::toolpath::words::{PostCommand, Spindle};

/// So many omissions of one kind say enough.
const OMISSIONS_OF_A_KIND: usize = 10;

impl Builder {
    /// Acts on a command, and records it.
    pub(in crate::toolpath) fn command(&mut self, line: usize, command: PostCommand) {
        self.apply(&command);
        self.record(line, command, "");
    }

    pub(in crate::toolpath) fn control(&mut self, line: usize, word: ControlWord) {
        self.command(line, PostCommand::Control(Box::new(word)));
    }

    pub(in crate::toolpath) fn state_stock(&mut self, stock: StatedStock) {
        self.path.stock.get_or_insert(stock);
    }

    pub(in crate::toolpath) fn spindle(&self) -> Spindle {
        self.spindle
    }

    /// Notes something that the path is whole without, but that a posted program would lack. Only a post says it.
    pub(in crate::toolpath) fn omit(&mut self, line: usize, omission: Diagnostic) {
        let kind = |other: &Diagnostic| (other.code, other.severity);
        let mut alike = self.path.omissions.iter().filter(|other| kind(other) == kind(&omission));
        if alike.clone().count() < OMISSIONS_OF_A_KIND
            && alike.all(|other| other.message != omission.message)
        {
            self.path.omissions.push(omission.at(Span::line(line)));
        }
    }

    /// Warns that the path may differ from the machine's here. It can still be looked at, but a post refuses it.
    pub(in crate::toolpath) fn misread(&mut self, line: usize, warning: Diagnostic) {
        self.omit(line, Diagnostic { severity: Severity::Error, ..warning.clone() });
        self.report(line, warning);
    }

    pub(super) fn apply(&mut self, command: &PostCommand) {
        match *command {
            PostCommand::Units(unit) => {
                if self.path.moves.is_empty() || self.path.unit.is_none() {
                    self.path.unit = Some(unit);
                }
                self.unit = Some(unit);
            }
            PostCommand::Feed(rate, unit) => {
                self.infer_unit(unit);
                self.feed = (rate, unit);
            }
            PostCommand::Spindle(spindle) | PostCommand::Speed(spindle) => self.spindle = spindle,
            PostCommand::LoadTool(number) => {
                (self.tool.number, self.tool_index) = (Some(number), None)
            }
            PostCommand::Control(ref word) => {
                if let ControlWord::SetToolNumber(number) = **word {
                    self.apply(&PostCommand::LoadTool(number));
                }
            }
            _ => {}
        }
    }
}

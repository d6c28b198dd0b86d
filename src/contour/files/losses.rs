//! What the writers of contour files share in saying what a file would lack.

use crate::contour::{Stack, Structure, codes};
use crate::text::{Diagnostic, Severity, quoted_list};

/// The losses of one stack, each of which ends in the names of the structures that it touches.
pub struct StackLosses<'a> {
    stack: &'a Stack,
    found: Vec<Diagnostic>,
}

impl<'a> StackLosses<'a> {
    /// It starts with the contours that could not be read.
    pub fn new(stack: &'a Stack) -> Self {
        Self {
            stack,
            found: stack.structures.iter().filter_map(|structure| structure.damage()).collect(),
        }
    }

    pub fn warn(&mut self, what: &str, test: impl FnMut(&Structure) -> bool) {
        self.add(Severity::Warning, what, test);
    }

    pub fn note(&mut self, what: &str, test: impl FnMut(&Structure) -> bool) {
        self.add(Severity::Note, what, test);
    }

    fn add(&mut self, severity: Severity, what: &str, mut test: impl FnMut(&Structure) -> bool) {
        let chosen = self.stack.structures.iter().filter(|structure| test(structure));
        let names: Vec<_> = chosen.map(|structure| &structure.name).collect();
        let loss =
            || codes::NOT_WRITTEN.at_level(severity, format!("{what}: {}", quoted_list(&names)));
        self.found.extend((!names.is_empty()).then(loss));
    }

    pub fn finish(self) -> Vec<Diagnostic> {
        self.found
    }
}

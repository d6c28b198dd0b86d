//! Diagnostics from a file that may have a million lines, all wrong in the same way.

use crate::text::limits::TOOLPATH_DIAGNOSTICS;
use crate::text::{Code, Diagnostic, Severity, Span, codes};

/// What comes of one statement or block. A fault skips the rest of it.
pub type Outcome<T = ()> = Result<T, Box<Diagnostic>>;

pub fn fault(code: Code, message: impl Into<String>, help: &str) -> Box<Diagnostic> {
    Box::new(code.error(message).with_help(help))
}

/// Keeps the first few hundred diagnostics of each severity, and counts the rest.
#[derive(Debug, Default)]
pub struct Findings {
    kept: Vec<Diagnostic>,
    counts: [usize; 3],
}

impl Findings {
    /// Adds a diagnostic on a line, unless it has a place already.
    pub fn add(&mut self, line: usize, mut diagnostic: Diagnostic) {
        diagnostic.span.get_or_insert(Span::line(line));
        self.push(diagnostic);
    }

    /// A loop that repeats a diagnostic adds nothing.
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if self.kept.iter().rev().take(16).any(|earlier| *earlier == diagnostic) {
            return;
        }
        let count = &mut self.counts[diagnostic.severity as usize];
        *count += 1;
        if *count <= TOOLPATH_DIAGNOSTICS {
            self.kept.push(diagnostic);
        }
    }

    pub fn finish(mut self) -> Vec<Diagnostic> {
        for (severity, name) in [
            (Severity::Error, "errors"),
            (Severity::Warning, "warnings"),
            (Severity::Note, "notes"),
        ] {
            let more = self.counts[severity as usize].saturating_sub(TOOLPATH_DIAGNOSTICS);
            if more > 0 {
                self.kept.push(
                    codes::LIMIT.at_level(severity, format!("{more} more {name} are not listed")),
                );
            }
        }
        self.kept
    }
}

//! Subprograms that are kept in files of their own.
//!
//! Their lines are run as if they followed the program's. Their moves belong to the line of the program that calls them.

use std::ops::Range;

use crate::text::{Diagnostic, Span};
use crate::toolpath::builder::Reading;
use crate::toolpath::lines::lines;

/// Finds the text that holds the subprogram of a name or number.
pub type SubprogramFiles<'a> = &'a dyn Fn(&str) -> Option<String>;

/// The text of a file, and the label that it was fetched for.
pub struct SubprogramFile {
    pub label: String,
    pub text: String,
}

/// Where each text is among all the lines. An empty line that is never run follows each.
pub struct LineLayout<'a> {
    /// How many lines the program itself has.
    pub own: usize,
    /// With the line of the program that first led to each.
    files: Vec<(&'a str, Range<usize>, Option<usize>)>,
}

impl<'a> LineLayout<'a> {
    pub fn new(text: &'a str, files: &'a [SubprogramFile]) -> (Self, Vec<&'a str>) {
        let mut all: Vec<_> = lines(text).collect();
        let own = all.len();
        let files = files.iter().map(|file| {
            all.push("");
            let start = all.len();
            all.extend(lines(&file.text));
            (file.label.as_str(), start..all.len(), None)
        });
        (Self { own, files: files.collect() }, all)
    }

    /// Notes that a line beyond the program's own is run for one of them. False if it is past the end of its text.
    pub fn enter(&mut self, line: usize, caller: usize) -> bool {
        let file = self.files.iter_mut().find(|(_, range, _)| range.contains(&line));
        file.map(|(_, _, first)| first.get_or_insert(caller)).is_some()
    }

    /// Puts what was said of other files on the lines that call them.
    pub fn relocate(&self, mut reading: Reading) -> Reading {
        let relocate = |found: &mut Diagnostic| {
            let line = found.span?.start.line;
            let (label, range, caller) = self.files.iter().find(|file| file.1.contains(&line))?;
            let line = line - range.start + 1;
            found.message = format!("in the file of {label}, line {line}: {}", found.message);
            found.span = caller.map(Span::line);
            Some(())
        };
        let all = reading.diagnostics.iter_mut().chain(&mut reading.path.omissions);
        all.for_each(|found| _ = relocate(found));
        reading
    }
}

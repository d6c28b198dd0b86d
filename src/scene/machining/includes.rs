//! The other files that a program draws on: macro libraries and subprograms.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::scene::{Derived, Input, TextSource, codes};
use crate::text::Diagnostic;

/// Where the file of a name is on the disk.
type Finder<'a> = &'a dyn Fn(&str) -> Option<PathBuf>;

/// Fetches texts by name, and remembers which were used.
pub struct Includes<'a> {
    source: &'a TextSource,
    find: Finder<'a>,
    used: RefCell<BTreeMap<String, String>>,
}

impl<'a> Includes<'a> {
    pub fn new(source: &'a TextSource, find: Finder<'a>) -> Self {
        Self { source, find, used: RefCell::default() }
    }

    /// What a project has kept comes before the disk, which differs from machine to machine.
    pub fn text(&self, name: &str) -> Option<String> {
        let text = self.source.includes.get(name).cloned().or_else(|| read(&(self.find)(name)?))?;
        self.used.borrow_mut().insert(name.to_owned(), text.clone());
        Some(text)
    }

    /// Lists the files in a result, with a warning for each one `beside` the program that is no longer what its project
    /// has kept.
    pub fn record(self, beside: Finder, mut derived: Derived) -> Derived {
        let stale = |name: &String| -> Option<Diagnostic> {
            let (kept, path) = (self.source.includes.get(name)?, beside(name)?);
            let message = format!(
                "{} has changed since the project was saved, and the project's own copy is used",
                path.display()
            );
            let warning = codes::CHANGED_ON_DISK.warning(message);
            (read(&path)? != *kept).then(|| warning.with_help("choose File > Reload from the file"))
        };
        derived.includes = self.used.take();
        derived.diagnostics.extend(derived.includes.keys().filter_map(stale));
        derived.library_files =
            derived.includes.keys().filter_map(|name| (self.find)(name)).collect();
        derived
    }
}

fn read(path: &Path) -> Option<String> {
    Input::read(path).ok()?.text().ok().map(String::from)
}

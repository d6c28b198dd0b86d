//! The kinds of diagnostic that come of files, projects and exports, and the list of every kind.

use crate::text::{self, Code};
use crate::{apt, brlcad, contour, deck, drawing, polyhedron, solid, toolpath};

text::declare_codes! {
    /// No format could be told from the file's content.
    UNKNOWN_FORMAT = "unknown-format";
    /// The file is of a known format that is not read.
    FOREIGN_FORMAT = "foreign-format";
    /// The project was saved by a later release.
    NEWER_PROJECT = "newer-project";
    /// A file has changed on disk since it was read.
    CHANGED_ON_DISK = "changed-on-disk";
    /// A file that a project links to is not there.
    LINK_MISSING = "link-missing";
    /// The output would replace one of the inputs.
    OVERWRITES_INPUT = "overwrites-input";
    /// The result is behind its source.
    OUT_OF_DATE = "out-of-date";
    /// Errors in a deck have left out the regions named.
    REGIONS_MISSING = "regions-missing";
    /// Nothing in the input can be written in that form.
    NOTHING_TO_WRITE = "nothing-to-write";
    /// Nothing in a tool path moves the cutter.
    NO_MOVES = "no-moves";
    /// The stock or the design part is guessed, open, or not where the cutter is.
    STOCK_DOUBTFUL = "stock-doubtful";
    /// The simulation could not be run, or has not finished.
    NOT_SIMULATED = "not-simulated";
    /// The window cannot open.
    NO_WINDOW = "no-window";
    /// A line in the window's status bar.
    STATUS = "status";
    /// No recovery copy is being kept.
    NO_AUTOSAVE = "no-autosave";
}

/// Every code, in the order of the manual.
pub fn every() -> impl Iterator<Item = Code> {
    let lists = [
        text::codes::ALL,
        ALL,
        deck::codes::ALL,
        brlcad::codes::ALL,
        solid::codes::ALL,
        apt::codes::ALL,
        toolpath::codes::ALL,
        toolpath::stock::codes::ALL,
        crate::imaging::codes::ALL,
        contour::codes::ALL,
        polyhedron::codes::ALL,
        drawing::codes::ALL,
    ];
    lists.into_iter().flatten().copied()
}

/// The code that has a name.
pub fn named(name: &str) -> Option<Code> {
    every().find(|code| code.name() == name)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_manual_lists_every_code_once_with_its_meaning() {
        let listed = include_str!("../../docs/diagnostics.md")
            .lines()
            .filter(|line| line.starts_with("| `"));
        let rows: Vec<_> = super::every()
            .map(|code| format!("| `{}` | {} |", code.name(), code.meaning()))
            .collect();
        assert_eq!(listed.collect::<Vec<_>>(), rows);
        assert!(
            super::every().all(|code| super::named(code.name()) == Some(code)),
            "two codes share a name"
        );
    }
}

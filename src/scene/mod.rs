//! The one in-memory scene: a parts tree of sources, what is derived from them, a selection and a history.
//!
//! Sources are the document. Undo and the project file hold them and nothing else; regions, tool paths and surfaces
//! are derived again when a source changes, reusing what they can of the last result. The window derives in the
//! background and the command line in place, by the same calls.
//!
//! `deck`, `machining` with `program`, `contours` and `mesh` each join one kind of source to the scene.

pub mod codes;
pub mod contours;
pub mod deck;
mod derived;
mod deriving;
pub mod drawing;
mod edit;
mod format;
mod graph;
mod history;
mod input;
mod jobs;
pub mod machining;
pub mod mesh;
mod open;
mod placed;
pub mod program;
pub mod project;
mod selection;
mod source;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

pub use derived::{Curves, Derived, Detail, Info, Label, Part, Rgb, Role, palette};
pub use deriving::{Facets, Options, Request};
pub use edit::Edit;
pub use format::{Family, Format};
pub use graph::{Graph, Node, NodeId, Placement};
pub use history::Gesture;
pub use input::Input;
pub use jobs::{Job, JobError, Jobs, discard};
pub use open::Opened;
pub use placed::PlacedPart;
pub use selection::{Item, Pick, Selection};
pub use source::{Revision, Source, TextSource};

use crate::text::Diagnostic;

/// Everything that the panes share.
#[derive(Default)]
pub struct Scene {
    graph: Graph,
    history: history::History,
    derivations: BTreeMap<NodeId, deriving::Derivation>,
    /// Counts every change to the graph or to a derived result.
    generation: u64,
    /// How many of those changes were to text alone.
    text_changes: u64,
    /// What a check beyond deriving, such as a simulation, has found in one node.
    findings: Option<(NodeId, Arc<[Diagnostic]>)>,
    /// The folders that the user named for part programs' macros.
    libraries: Vec<PathBuf>,
    pub selection: Selection,
}

impl Scene {
    pub fn with_libraries(libraries: Vec<PathBuf>) -> Self {
        Self { libraries, ..Self::default() }
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.graph.node(id)
    }

    /// Differs whenever anything but the selection does, so a pane can tell when to rebuild what it has cached.
    pub fn generation(&self) -> u64 {
        self.generation
    }

    /// As [`Scene::generation`], but typing changes it only once its result has been derived. A cache of anything but
    /// the text itself should go by this, so that a keystroke costs no work that grows with the scene.
    pub fn appearance(&self) -> u64 {
        self.generation - self.text_changes
    }
}

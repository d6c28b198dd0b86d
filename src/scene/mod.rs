//! The one in-memory scene: a parts tree of sources, what is derived from them, a selection and a history.
//!
//! Sources are the document. Undo and the project file hold them and nothing else; regions, tool paths and surfaces
//! are derived again when a source changes, reusing what they can of the last result. The window derives in the
//! background and the command line in place, by the same calls.
//!
//! `deck`, `machining` with `program`, `contours` and `mesh` each join one kind of source to the scene.

mod assembly;
#[cfg(test)]
mod assembly_tests;
pub mod codes;
pub mod contours;
pub mod database;
pub mod deck;
mod derived;
mod deriving;
pub mod drawing;
mod edit;
pub mod export;
mod facets;
mod format;
mod graph;
mod history;
pub mod images;
mod input;
mod jobs;
mod link;
pub mod machining;
pub mod mesh;
mod open;
mod placed;
mod placement;
pub mod program;
pub mod project;
mod query;
mod selection;
mod shots;
mod solids;
mod source;
#[cfg(test)]
mod tests;
mod weighing;

use std::collections::BTreeMap;
use std::path::PathBuf;

pub use assembly::{Assembly, InstanceId, Member, Part, Prototype, Role};
pub use derived::{Curves, Derived, Detail, Info, Label, Rgb, palette};
pub use deriving::{Facets, Options, Request};
pub use edit::Edit;
pub use format::{Family, Format};
pub use graph::{Graph, Node, NodeId};
pub use history::Gesture;
pub use input::Input;
pub use jobs::{Job, JobError, Jobs, discard, locked};
pub use link::FileLink;
pub use open::Opened;
pub use placed::{PlacedPart, Scope};
pub use placement::{Placement, UpAxis};
pub use query::{Query, Same};
pub use selection::{Item, Pick, Selection};
pub use shots::{GridSettings, PartFilter, ShotRequest, SideThickness};
pub use solids::Solids;
pub use source::{Revision, Source, TextSource};
pub use weighing::Weighing;

/// Everything that the panes share.
#[derive(Default)]
pub struct Scene {
    graph: Graph,
    history: history::History,
    derivations: BTreeMap<NodeId, Query<[Revision; 2], std::sync::Arc<Derived>>>,
    /// Counts every change to the graph or to a derived result.
    generation: u64,
    /// How many of those changes were to text alone.
    text_changes: u64,
    simulations: BTreeMap<NodeId, machining::SimulationState>,
    project_link: Option<FileLink>,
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

    /// The node whose source a node shows: itself, unless it is an instance.
    pub fn original(&self, id: NodeId) -> NodeId {
        self.graph.original(id)
    }

    pub fn family(&self, id: NodeId) -> Option<Family> {
        self.node(self.original(id))?.source.family()
    }

    /// Whether a node is, or is an instance of, a deck, a mesh or a stack.
    pub fn gives_parts(&self, id: NodeId) -> bool {
        self.node(self.original(id)).is_some_and(|node| node.source.gives_parts())
    }

    /// A node's name without the extension of its file.
    pub fn stem(&self, id: NodeId) -> &str {
        let name = self.node(id).map_or("", |node| &node.name);
        let is_extension = |end: &str| end.starts_with(char::is_alphabetic) && !end.contains(' ');
        name.rsplit_once('.').filter(|(_, end)| is_extension(end)).map_or(name, |(stem, _)| stem)
    }

    pub fn text(&self, id: NodeId) -> Option<&TextSource> {
        self.node(id)?.source.text()
    }

    /// The scene as it stands, without its history or jobs, to take to another thread. No source or result is copied.
    pub fn snapshot(&self) -> Self {
        Self {
            graph: self.graph.clone(),
            history: history::History::default(),
            derivations: self
                .derivations
                .iter()
                .map(|(&id, query)| (id, query.snapshot()))
                .collect(),
            simulations: self
                .simulations
                .iter()
                .map(|(&id, state)| (id, state.snapshot()))
                .collect(),
            project_link: self.project_link.clone(),
            libraries: self.libraries.clone(),
            selection: self.selection.clone(),
            ..*self
        }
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

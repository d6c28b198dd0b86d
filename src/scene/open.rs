//! How a file that has been read joins the scene.

use std::sync::Arc;

use super::{Edit, Graph, Node, NodeId, Scene, Source, contours};
use crate::text::Diagnostic;

/// A file that has been read and is ready to join a scene.
pub enum Opened {
    Source(Box<Node>, Vec<Diagnostic>),
    Project(Graph),
}

impl Scene {
    /// Adds what a file held as one undo step, and returns the new nodes.
    pub fn insert(&mut self, opened: Opened) -> Vec<NodeId> {
        match opened {
            Opened::Source(node, diagnostics) => {
                let id = self.add(*node);
                self.set_read_diagnostics(id, diagnostics);
                vec![id]
            }
            Opened::Project(graph) => {
                let ids = graph.nodes.keys().copied().collect();
                self.replace_graph(graph);
                ids
            }
        }
    }

    /// Gives a node what its file holds now, keeping its place in the scene and its machining set-up.
    pub fn reload(&mut self, id: NodeId, opened: Opened) {
        let (Opened::Source(node, diagnostics), Some(old)) = (opened, self.node(id)) else {
            return;
        };
        let source = match (node.source, &old.source) {
            (Source::Machining(text, _), Source::Machining(_, setup)) => {
                Source::Machining(text, setup.clone())
            }
            (Source::Contours(new), Source::Contours(old)) => {
                Source::Contours(Arc::new(contours::reloaded(old, &new)))
            }
            (source, _) => source,
        };
        self.apply(&format!("reload {}", node.name), [Edit::Source(id, source)]);
        self.set_read_diagnostics(id, diagnostics);
    }

    /// A project is a whole scene, so it takes the place of all that was there, history included.
    fn replace_graph(&mut self, graph: Graph) {
        let (generation, text_changes) = (self.generation + 1, self.text_changes);
        let libraries = std::mem::take(&mut self.libraries);
        *self = Self { generation, text_changes, libraries, ..Self::default() };
        self.history.last_id = graph.nodes.keys().map(|id| id.0).max().unwrap_or(0);
        self.graph = graph;
    }
}

//! How a file that has been read joins the scene.

use std::sync::Arc;

use super::{Edit, FileLink, Graph, Node, NodeId, Scene, Source, contours};

/// A file that has been read and is ready to join a scene.
pub enum Opened {
    Source(Box<Node>),
    /// A whole scene, and the file that holds it.
    Project(Graph, Option<FileLink>),
}

impl Scene {
    /// Adds what a file held as one undo step, and returns the new nodes.
    pub fn insert(&mut self, opened: Opened) -> Vec<NodeId> {
        match opened {
            Opened::Source(node) => vec![self.add(*node)],
            Opened::Project(graph, link) => {
                self.replace_graph(graph);
                self.project_link = link;
                self.graph.nodes.keys().copied().collect()
            }
        }
    }

    /// Gives a node what its file holds now, keeping its place in the scene and its machining set-up.
    pub fn reload(&mut self, id: NodeId, read: Node) {
        let Some(old) = self.node(id) else { return };
        let source = match (read.source, &old.source) {
            (Source::Machining(text, _), Source::Machining(_, setup)) => {
                Source::Machining(text, setup.clone())
            }
            (Source::Contours(new), Source::Contours(old)) => {
                Source::Contours(Arc::new(contours::reloaded(old, &new)))
            }
            (Source::Database(mut new), Source::Database(old)) => {
                new.tops.clone_from(&old.tops);
                Source::Database(new)
            }
            (source, _) => source,
        };
        let problems = Edit::ReadProblems(id, Arc::unwrap_or_clone(read.read_problems));
        self.apply(&format!("reload {}", read.name), [Edit::Source(id, source), problems]);
        if let Some(link) = read.link {
            self.set_link(
                id,
                FileLink { revision: self.node(id).map(|node| node.revision), ..link },
            );
        }
    }

    /// A project is a whole scene, so it takes the place of all that was there, history included.
    fn replace_graph(&mut self, graph: Graph) {
        let (generation, text_changes) = (self.generation + 1, self.text_changes);
        let libraries = std::mem::take(&mut self.libraries);
        *self = Self { generation, text_changes, libraries, graph, ..Self::default() };
        // A set-up may still name a node that was removed, and must not take a new one for it.
        let setups = self.graph.nodes().filter_map(|(id, _)| self.setup(id));
        let named = setups.flat_map(|setup| setup.solids()).map(|solid| solid.node);
        let pictures = self.graph.nodes().filter_map(|(_, node)| node.pictures);
        let last = self.graph.nodes.keys().copied().chain(named).chain(pictures).max();
        self.history.last_id = last.map_or(0, |id| id.0.min(NodeId::MOST)).into();
    }
}

//! Every change that can be made to the scene, and the one place that makes them.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::drawing::Views;
use super::machining::Setup;
use super::{
    Gesture, Graph, InstanceId, Item, Node, NodeId, Placement, Revision, Rgb, Scene, Source,
};
use crate::math::Unit;
use crate::text::{Diagnostic, TextEdit, apply_edits};

/// A change to the document. One that names a node that has gone, or makes no sense for it, does nothing.
#[derive(Clone, Debug)]
pub enum Edit {
    /// The id comes from [`Scene::unused_id`].
    Add(NodeId, Box<Node>),
    /// Removes a node, all that is attached to it, and all instances of those.
    Remove(NodeId),
    Rename(NodeId, String),
    /// Baumgart's ATTACH, or with `None` his DETACH. The node stays where it is in the world.
    Attach(NodeId, Option<NodeId>),
    Place(NodeId, Placement),
    Colour(NodeId, Option<Rgb>),
    Unit(NodeId, Option<Unit>),
    /// Puts a picture node under a stack, or with `None` takes it away.
    Pictures(NodeId, Option<NodeId>),
    /// For an instance it is given to its original.
    Densities(NodeId, Option<Arc<str>>),
    Show(NodeId, bool),
    ShowParts(NodeId, Vec<InstanceId>, bool),
    /// With `None`, the parts have their usual colours again.
    ColourParts(NodeId, Vec<InstanceId>, Option<Rgb>),
    /// Lets every part follow its role again.
    ResetParts(NodeId),
    Text(NodeId, Vec<TextEdit>),
    Source(NodeId, Source),
    /// Replaces what was found on reading the node's file.
    ReadProblems(NodeId, Vec<Diagnostic>),
    /// Changes how a path is run, simulated and posted. Its text is still that of its file.
    Setup(NodeId, Setup),
    Views(Views),
}

impl Scene {
    /// Makes some edits as one undo step, named as in "Undo *move body*".
    pub fn apply(&mut self, label: &str, edits: impl IntoIterator<Item = Edit>) {
        self.apply_in_gesture(label, None, edits);
    }

    /// As [`Scene::apply`], but edits that follow one another in one gesture, such as a drag, are one step.
    pub fn apply_in_gesture(
        &mut self,
        label: &str,
        gesture: Option<Gesture>,
        edits: impl IntoIterator<Item = Edit>,
    ) {
        let before = self.graph.clone();
        let (mut changed, mut only_text) = (false, true);
        for edit in edits {
            only_text &= matches!(edit, Edit::Text(..));
            changed |= self.make(edit).is_some();
        }
        if changed {
            self.graph.revision = Revision::fresh();
            self.text_changes += u64::from(only_text);
            self.history.record(label, gesture, before);
            self.graph_changed();
        }
    }

    /// The edits that do something to the parts under some items, one for each node.
    pub fn edit_parts<'a>(
        &self,
        items: impl IntoIterator<Item = &'a Item>,
        edit: impl Fn(NodeId, Vec<InstanceId>) -> Edit,
    ) -> Vec<Edit> {
        let mut by_node = BTreeMap::<_, Vec<_>>::new();
        for placed in items.into_iter().flat_map(|item| self.parts_of(item)) {
            by_node.entry(placed.node).or_default().push(placed.part.id.clone());
        }
        by_node.into_iter().map(|(node, parts)| edit(node, parts)).collect()
    }

    /// The edits that show or hide items, of any level.
    pub fn show<'a>(&self, items: impl IntoIterator<Item = &'a Item>, shown: bool) -> Vec<Edit> {
        let (nodes, instances): (Vec<&Item>, Vec<_>) =
            items.into_iter().partition(|item| item.instance.is_none());
        let parts = self.edit_parts(instances, |node, parts| Edit::ShowParts(node, parts, shown));
        nodes.iter().map(|item| Edit::Show(item.node, shown)).chain(parts).collect()
    }

    /// Adds a node as one undo step.
    pub fn add(&mut self, node: Node) -> NodeId {
        let id = self.unused_id();
        self.apply(&format!("add {}", node.name), [Edit::Add(id, Box::new(node))]);
        id
    }

    /// An id that no node has or, in any state that undo can reach, had.
    pub fn unused_id(&self) -> NodeId {
        NodeId(self.history.last_id.fetch_add(1, Ordering::Relaxed) + 1)
    }

    /// Returns the step's name.
    pub fn undo(&mut self) -> Option<String> {
        self.history.undo(&mut self.graph).inspect(|_| self.graph_changed())
    }

    pub fn redo(&mut self) -> Option<String> {
        self.history.redo(&mut self.graph).inspect(|_| self.graph_changed())
    }

    pub fn undo_label(&self) -> Option<&str> {
        self.history.undo_label()
    }

    pub fn redo_label(&self) -> Option<&str> {
        self.history.redo_label()
    }

    /// Makes the present state the first.
    pub fn forget_history(&mut self) {
        self.history.clear();
    }

    /// Names a node after the file that it was saved as, beyond undo's reach as the path is.
    pub fn name_after_file(&mut self, id: NodeId, name: &str) {
        for graph in self.history.graphs_mut().chain([&mut self.graph]) {
            graph.rename(id, name);
        }
        self.generation += 1;
    }

    fn graph_changed(&mut self) {
        self.generation += 1;
        self.derivations.retain(|id, _| self.graph.nodes.contains_key(id));
        self.selection.retain(|item| self.graph.nodes.contains_key(&item.node));
    }

    fn make(&mut self, edit: Edit) -> Option<()> {
        let graph = &mut self.graph;
        match edit {
            Edit::Add(id, mut node) => {
                node.name = graph.unused_name(&node.name);
                node.parent = node.parent.filter(|parent| graph.nodes.contains_key(parent));
                graph.nodes.insert(id, node.into());
            }
            Edit::Remove(id) => {
                graph.nodes.remove(&id)?;
                while let Some(orphan) = graph.orphan() {
                    graph.nodes.remove(&orphan);
                }
            }
            Edit::Rename(id, name) => graph.rename(id, &name)?,
            Edit::Attach(id, parent) => self.attach(id, parent)?,
            Edit::Place(id, placement) => {
                graph.node_mut(id)?.placement = Some(placement).filter(Placement::is_valid)?
            }
            Edit::Colour(id, colour) => graph.node_mut(id)?.colour = colour,
            Edit::Unit(id, unit) => graph.node_mut(id)?.unit = unit,
            Edit::Pictures(id, pictures) => graph.node_mut(id)?.pictures = pictures,
            Edit::Densities(id, table) => graph.node_mut(graph.original(id))?.densities = table,
            Edit::Show(id, visible) => graph.node_mut(id)?.visible = visible,
            Edit::ShowParts(id, parts, shown) => {
                Arc::make_mut(&mut graph.node_mut(id)?.shown_parts)
                    .extend(parts.into_iter().map(|part| (part, shown)));
            }
            Edit::ColourParts(id, parts, colour) => {
                let colours = Arc::make_mut(&mut graph.node_mut(id)?.part_colours);
                for part in parts {
                    match colour {
                        Some(colour) => colours.insert(part, colour),
                        None => colours.remove(&part),
                    };
                }
            }
            Edit::ResetParts(id) => graph.node_mut(id)?.shown_parts = Arc::default(),
            Edit::Text(id, edits) => {
                let node = graph.node_mut(id).filter(|_| !edits.is_empty())?;
                apply_edits(&mut node.source.text_mut()?.text, &edits);
                node.revision = Revision::fresh();
            }
            Edit::Source(id, source) => {
                let node = graph.node_mut(id)?;
                (node.source, node.revision) = (source, Revision::fresh());
            }
            Edit::ReadProblems(id, found) => graph.node_mut(id)?.read_problems = Arc::new(found),
            Edit::Setup(id, setup) => {
                let node = graph.node_mut(id)?;
                let Source::Machining(_, old) = &mut node.source else { return None };
                if !old.gives_same_path(&setup) {
                    node.setup_revision = Revision::fresh();
                }
                *old = setup;
            }
            Edit::Views(views) => graph.views = Arc::new(views),
        }
        Some(())
    }

    fn attach(&mut self, id: NodeId, parent: Option<NodeId>) -> Option<()> {
        let old_parent = self.node(id)?.parent;
        if parent == old_parent
            || parent.is_some_and(|to| self.node(to).is_none() || self.graph.is_within(to, id))
        {
            return None;
        }
        let unit = self.unit();
        let (from, to) = (self.frame(old_parent, unit), self.frame(parent, unit));
        let placement = Placement::from_map(
            to.inverse() * self.frame(Some(id), unit),
            self.unit_length(id, unit),
        );
        let node = self.graph.node_mut(id)?;
        node.parent = parent;
        // Between equal frames the user's own numbers are kept, free of rounding.
        if from != to {
            node.placement = placement;
        }
        Some(())
    }
}

impl Graph {
    pub(super) fn node_mut(&mut self, id: NodeId) -> Option<&mut Node> {
        self.nodes.get_mut(&id).map(Arc::make_mut)
    }

    /// A node whose parent or original has gone.
    pub(super) fn orphan(&self) -> Option<NodeId> {
        let is_orphan = |node: &Node| {
            let has_original =
                |id| self.node(id).is_some_and(|original| original.source.gives_parts());
            node.parent.is_some_and(|parent| self.node(parent).is_none())
                || matches!(node.source, Source::Instance(original) if !has_original(original))
        };
        self.nodes().find(|(_, node)| is_orphan(node)).map(|(id, _)| id)
    }

    fn rename(&mut self, id: NodeId, name: &str) -> Option<()> {
        let name =
            Some(name.trim()).filter(|&name| !name.is_empty() && self.find(name) != Some(id))?;
        self.node_mut(id)?.name = self.unused_name(name);
        Some(())
    }
}

//! Baumgart's parts tree: named nodes under the world, each with a placement, a colour and a source.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::drawing::Views;
use super::{FileLink, InstanceId, Part, Placement, Revision, Rgb, Role, Source};
use crate::math::Unit;
use crate::text::Diagnostic;

/// A node of the scene. It keeps its id through undo and in a project.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct NodeId(pub(super) u32);

impl NodeId {
    /// The highest number that a project may hold, which leaves room for new nodes.
    pub(super) const MOST: u32 = u32::MAX / 2;
}

/// The document: all that undo restores and a project stores. Cloning it copies no source.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(super) nodes: BTreeMap<NodeId, Arc<Node>>,
    pub(super) views: Arc<Views>,
    pub(super) revision: Revision,
}

/// One entry in the parts tree.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Node {
    pub name: String,
    /// `None` for a part of the world.
    #[serde(default)]
    pub parent: Option<NodeId>,
    #[serde(default)]
    pub placement: Placement,
    /// Overrides the colours of all that is in and under the node.
    #[serde(default)]
    pub colour: Option<Rgb>,
    pub visible: bool,
    /// The parts that the user has shown or hidden. The rest follow their role.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub shown_parts: Arc<BTreeMap<InstanceId, bool>>,
    /// The colours that the user has given to parts, which override any other.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub part_colours: Arc<BTreeMap<InstanceId, Rgb>>,
    /// Overrides the unit that the source states, or supplies one.
    #[serde(default)]
    pub unit: Option<Unit>,
    /// For a stack, the picture node that it was traced on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pictures: Option<NodeId>,
    /// The text of a density table, which overrides any that the source has.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub densities: Option<Arc<str>>,
    /// The file that the source was read from. A project stores it apart, since its path is relative to the project's.
    #[serde(skip)]
    pub link: Option<FileLink>,
    /// What was found on reading a file that is not kept as text. It cannot be found again, so a project stores it.
    #[serde(default, skip_serializing_if = "Vec::is_empty", with = "super::project::problems")]
    pub read_problems: Arc<Vec<Diagnostic>>,
    pub source: Source,
    /// Changes when the source does in a way that alters what is derived from it.
    #[serde(skip)]
    pub revision: Revision,
    /// Changes when a path's set-up does in such a way.
    #[serde(skip)]
    pub setup_revision: Revision,
}

impl Node {
    pub fn new(name: impl Into<String>, source: Source) -> Self {
        Self {
            name: name.into(),
            parent: None,
            placement: Placement::default(),
            colour: None,
            visible: true,
            shown_parts: Arc::default(),
            part_colours: Arc::default(),
            unit: None,
            pictures: None,
            densities: None,
            link: None,
            read_problems: Arc::default(),
            source,
            revision: Revision::fresh(),
            setup_revision: Revision::fresh(),
        }
    }

    /// Names all that its result is derived from.
    pub(super) fn inputs(&self) -> [Revision; 2] {
        [self.revision, self.setup_revision]
    }

    pub fn path(&self) -> Option<&Path> {
        self.link.as_ref().map(|link| link.path.as_path())
    }

    /// Whether the source is not what its file held when it was last read or saved.
    pub fn differs_from_file(&self) -> bool {
        self.link.as_ref().is_none_or(|link| link.revision != Some(self.revision))
    }

    pub(super) fn set_link(&mut self, link: FileLink) {
        if let Some(text) = self.source.text_mut() {
            text.folder = link.path.parent().map(Path::to_owned);
        }
        self.link = Some(link);
    }

    /// Whether a part shows when its node does.
    pub fn shows(&self, part: &Part) -> bool {
        self.shown_parts.get(&part.id).copied().unwrap_or(part.role == Role::Solid)
    }
}

impl Graph {
    pub fn node(&self, id: NodeId) -> Option<&Node> {
        self.nodes.get(&id).map(Arc::as_ref)
    }

    /// Every node, oldest first.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = (NodeId, &Node)> + Clone {
        self.nodes.iter().map(|(&id, node)| (id, node.as_ref()))
    }

    /// The nodes attached to a node, or with `None` to the world.
    pub fn children(&self, parent: Option<NodeId>) -> impl Iterator<Item = NodeId> {
        self.nodes().filter(move |(_, node)| node.parent == parent).map(|(id, _)| id)
    }

    /// A node, what it is attached to, and so on up to a part of the world.
    pub fn lineage(&self, id: NodeId) -> impl Iterator<Item = (NodeId, &Node)> {
        let entry = |id| Some((id, self.node(id)?));
        std::iter::successors(entry(id), move |(_, node)| entry(node.parent?))
    }

    /// The node whose source a node shows: itself, unless it is an instance.
    pub fn original(&self, id: NodeId) -> NodeId {
        if let Some(&Node { source: Source::Instance(original), .. }) = self.node(id) {
            original
        } else {
            id
        }
    }

    pub fn is_within(&self, id: NodeId, ancestor: NodeId) -> bool {
        self.lineage(id).any(|(above, _)| above == ancestor)
    }

    /// Names are unique.
    pub fn find(&self, name: &str) -> Option<NodeId> {
        self.nodes().find(|(_, node)| node.name == name).map(|(id, _)| id)
    }

    pub fn is_visible(&self, id: NodeId) -> bool {
        self.lineage(id).all(|(_, node)| node.visible)
    }

    pub fn colour(&self, id: NodeId) -> Option<Rgb> {
        self.lineage(id).find_map(|(_, node)| node.colour)
    }

    pub fn views(&self) -> &Views {
        &self.views
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub(super) fn unused_name(&self, wanted: &str) -> String {
        let numbered = (2..).map(|count| format!("{wanted} ({count})"));
        std::iter::once(wanted.to_owned())
            .chain(numbered)
            .find(|name| self.find(name).is_none())
            .unwrap_or_default()
    }
}

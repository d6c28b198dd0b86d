//! The one selection that all panes share.

use std::collections::BTreeSet;

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{InstanceId, NodeId};
use crate::polyhedron::FaceId;

/// A node, or one of its subassemblies or parts.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Item {
    pub node: NodeId,
    #[serde(default, rename = "part")]
    pub instance: Option<InstanceId>,
}

impl Item {
    pub fn node(node: NodeId) -> Self {
        Self { node, instance: None }
    }

    pub fn instance(node: NodeId, id: &InstanceId) -> Self {
        Self { node, instance: Some(id.clone()) }
    }
}

/// A point on a part's surface.
#[derive(Clone, Debug, PartialEq)]
pub struct Pick {
    pub item: Item,
    /// A face of the part as it was when picked. Check it with `has_face` before use.
    pub face: FaceId,
    /// In the node's own coordinates.
    pub point: DVec3,
    pub world_point: DVec3,
}

/// What the user has selected.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Selection {
    items: BTreeSet<Item>,
    primary: Option<Item>,
    pick: Option<Pick>,
}

impl Selection {
    pub fn items(&self) -> impl ExactSizeIterator<Item = &Item> {
        self.items.iter()
    }

    /// The item that the inspector shows: the last one chosen.
    pub fn primary(&self) -> Option<&Item> {
        self.primary.as_ref()
    }

    /// Where the primary item was clicked, if it was chosen in the viewport.
    pub fn pick(&self) -> Option<&Pick> {
        self.pick.as_ref()
    }

    pub fn contains(&self, item: &Item) -> bool {
        self.items.contains(item)
    }

    /// Replaces the selection. The first item becomes the primary one.
    pub fn set(&mut self, items: impl IntoIterator<Item = Item>) {
        let mut items = items.into_iter().peekable();
        *self = Self { primary: items.peek().cloned(), items: items.collect(), pick: None };
    }

    pub fn set_pick(&mut self, pick: Pick) {
        self.set([pick.item.clone()]);
        self.pick = Some(pick);
    }

    pub fn toggle(&mut self, item: Item) {
        if self.contains(&item) {
            self.retain(|other| *other != item);
        } else {
            self.items.insert(item.clone());
            (self.primary, self.pick) = (Some(item), None);
        }
    }

    pub(super) fn retain(&mut self, keep: impl Fn(&Item) -> bool) {
        self.items.retain(&keep);
        if !self.primary.as_ref().is_some_and(keep) {
            (self.primary, self.pick) = (self.items.first().cloned(), None);
        }
    }
}

//! What the user has decided about one structure. Projects store these types.
//!
//! Decisions name nodes, loops and levels by their place in the file. One whose nodes a setting has removed is kept,
//! and takes effect again when they return.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;
use serde::{Deserialize, Serialize};

use super::{Cap, ContourNodeId, LevelId, LoopId, Method, Structure};

/// Every decision about one structure.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Decisions {
    pub moved: BTreeMap<ContourNodeId, DVec3>,
    pub added: Vec<AddedNode>,
    pub deleted: BTreeSet<ContourNodeId>,
    /// Ends of lines that belong together.
    pub joins: Vec<[ContourNodeId; 2]>,
    pub skipped: BTreeSet<LevelId>,
    /// Loops that end on one side, the side being the one that they take in the pair.
    pub caps: BTreeMap<(LoopId, LevelSide), Cap>,
    pub pairs: BTreeMap<PairId, PairDecisions>,
}

/// A node put in by hand.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AddedNode {
    pub id: ContourNodeId,
    /// The neighbour on its own contour, and the other neighbour.
    pub between: [ContourNodeId; 2],
    pub position: DVec3,
}

/// One of the two levels of a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum LevelSide {
    Lower,
    Upper,
}

impl LevelSide {
    pub const BOTH: [Self; 2] = [Self::Lower, Self::Upper];

    pub fn other(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }
}

/// Two adjacent levels. The pairs at the ends of a stack have only one, and hold its caps.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
pub struct PairId {
    pub lower: Option<LevelId>,
    pub upper: Option<LevelId>,
}

/// An edge from a node of the lower level to a node of the upper.
pub type Diagonal = [ContourNodeId; 2];

/// The decisions about one pair of levels.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct PairDecisions {
    pub method: Option<Method>,
    pub mapped: Option<bool>,
    /// Whether a lower and an upper loop belong together, whatever the method finds.
    pub links: BTreeMap<[LoopId; 2], bool>,
    /// The order in which branches are joined into one loop.
    pub order: Vec<LoopId>,
    /// The nodes, on two branches, between which they are joined.
    pub joints: Vec<[ContourNodeId; 2]>,
    /// The nodes at which bands start.
    pub starts: Vec<ContourNodeId>,
    /// Diagonals that the band must have. Of two that contradict each other the later holds.
    pub pins: Vec<Diagonal>,
    /// Whether the pair has only the `spans` and `panels` made by hand.
    pub erased: bool,
    /// Stretches to triangulate, each from one diagonal on to another.
    pub spans: Vec<[Diagonal; 2]>,
    pub flips: Vec<Diagonal>,
    /// Triangles taken out, with their nodes in order.
    pub removed: Vec<[ContourNodeId; 3]>,
    /// Panels of three or four nodes.
    pub panels: Vec<Vec<ContourNodeId>>,
    /// Whether the two levels are joined, whatever holds for the stack's gaps.
    #[serde(skip_serializing_if = "crate::text::is_default")]
    pub bridged: Option<bool>,
    /// The MOVIE.BYU part of the pair's panels, if not the first.
    pub part: Option<u32>,
    /// Whether the pair has been reviewed.
    pub accepted: bool,
}

impl Decisions {
    pub fn pair(&mut self, pair: PairId) -> &mut PairDecisions {
        self.pairs.entry(pair).or_default()
    }

    /// Puts a node between two neighbours. Nothing happens if a repair made both.
    pub fn add_node(
        &mut self,
        structure: &Structure,
        mut between: [ContourNodeId; 2],
        position: DVec3,
    ) {
        between.sort_by_key(|node| node.is_made_by_repair());
        let contour = between[0].contour;
        let stored =
            structure.contours.get(contour as usize).filter(|_| !between[0].is_made_by_repair());
        let Some(stored) = stored.map(|contour| contour.nodes.len()) else { return };
        let earlier = self.added.iter().filter(|added| added.id.contour == contour).count();
        let id = ContourNodeId { contour, node: (stored + earlier) as u32 };
        self.added.push(AddedNode { id, between, position });
    }

    /// A structure with its nodes moved, added and deleted.
    pub fn applied_to(&self, structure: &Structure) -> Structure {
        let mut edited = structure.clone();
        for (contour, number) in edited.contours.iter_mut().zip(0..) {
            contour.nodes =
                self.edited(number, &contour.nodes).into_iter().map(|node| node.1).collect();
        }
        edited
    }

    /// The nodes of a stored contour, as edited.
    pub fn edited(&self, contour: u32, stored: &[DVec3]) -> Vec<(ContourNodeId, DVec3)> {
        let mut nodes: Vec<_> = stored
            .iter()
            .zip(0..)
            .map(|(&at, node)| (ContourNodeId { contour, node }, at))
            .collect();
        for added in self.added.iter().filter(|added| added.id.contour == contour) {
            let [Some(neighbour), other] =
                added.between.map(|id| nodes.iter().position(|node| node.0 == id))
            else {
                continue;
            };
            let count = nodes.len();
            let follows = match other {
                Some(other) if count > 2 => (other + count - neighbour) % count <= count / 2,
                Some(other) => other > neighbour,
                None => neighbour > 0,
            };
            nodes.insert(neighbour + usize::from(follows), (added.id, added.position));
        }
        if !(self.deleted.is_empty() && self.moved.is_empty()) {
            nodes.retain(|node| !self.deleted.contains(&node.0));
            nodes
                .iter_mut()
                .for_each(|node| node.1 = self.moved.get(&node.0).copied().unwrap_or(node.1));
        }
        nodes
    }
}

impl PairDecisions {
    /// The decisions that bear on the pair's shape.
    pub(super) fn shaping(&self) -> Self {
        Self { bridged: None, part: None, accepted: false, ..self.clone() }
    }
}

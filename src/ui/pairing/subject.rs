//! The pair that the dialogue shows, and the one way in which it changes the scene.

use std::sync::Arc;

use super::Focus;
use crate::contour::{Decisions, LevelGap, PairDecisions, Slab, Stitched};
use crate::scene::contours::{ContourModel, ContourSource, Shown};
use crate::scene::{Edit, NodeId, Scene, Source};
use crate::ui::workspace::Workspace;

/// One pair of one structure.
pub struct PairInView {
    pub node: NodeId,
    pub structure: usize,
    /// The last result, which may be a decision behind.
    pub shown: Arc<Shown>,
    pub pair: usize,
    /// As they are now.
    pub decisions: Arc<Decisions>,
}

/// Makes one undo step, unless nothing changes.
pub fn change(
    workspace: &mut Workspace,
    node: NodeId,
    label: &str,
    make: impl FnOnce(&ContourSource) -> ContourSource,
) {
    let Some(old) = workspace.scene.pending(|scene| scene.contour_source(node).cloned()) else {
        return;
    };
    let new = make(&old);
    if (new.settings, &new.decisions) != (old.settings, &old.decisions) {
        workspace.apply(label, [Edit::Source(node, Source::Contours(Arc::new(new)))]);
    }
}

impl PairInView {
    pub(super) fn new(scene: &Scene, Focus { node, structure, height }: Focus) -> Option<Self> {
        let shown = ContourModel::of(scene.derived(node)?)?.structures.get(structure)?.clone()?;
        let slabs = &shown.stitched.slabs;
        let below = slabs.partition_point(|slab| Some(slab.gap.levels[1].height) < height);
        let decisions =
            scene.contour_source(node)?.decisions.get(&structure).cloned().unwrap_or_default();
        Some(Self {
            node,
            structure,
            pair: below.min(slabs.len().checked_sub(1)?),
            shown,
            decisions,
        })
    }

    pub fn stitched(&self) -> &Stitched {
        &self.shown.stitched
    }

    pub fn slab(&self) -> &Arc<Slab> {
        &self.stitched().slabs[self.pair]
    }

    pub fn gap(&self) -> &LevelGap {
        &self.slab().gap
    }

    pub fn pair_decisions(&self) -> PairDecisions {
        self.decisions.pairs.get(&self.gap().id()).cloned().unwrap_or_default()
    }

    /// The pins whose nodes are here, each with its place among the pair's pins.
    pub fn pins(&self) -> Vec<(usize, [u32; 2])> {
        let pins = self.pair_decisions().pins.into_iter().enumerate();
        pins.filter_map(|(place, [a, b])| {
            Some((place, [self.gap().find_node(a)?, self.gap().find_node(b)?]))
        })
        .collect()
    }

    pub fn review_queue(&self) -> Vec<usize> {
        self.stitched().review_queue(&self.decisions)
    }

    pub fn decide(
        &self,
        workspace: &mut Workspace,
        label: &str,
        decide: impl FnOnce(&mut Decisions),
    ) {
        change(workspace, self.node, label, |source| source.deciding(self.structure, decide));
    }

    pub fn decide_pair(
        &self,
        workspace: &mut Workspace,
        label: &str,
        decide: impl FnOnce(&mut PairDecisions),
    ) {
        self.decide(workspace, label, |decisions| decide(decisions.pair(self.gap().id())));
    }
}

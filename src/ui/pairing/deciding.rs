//! The decisions that are made by picking. Vertices and loops come in as the pair's own numbers, and are stored by the
//! ids that outlast a change of parameters.

use super::subject::PairInView;
use crate::contour::{self, Cap, ContourNodeId, Decisions, Diagonal, LevelSide, LoopId};
use crate::ui::workspace::Workspace;

impl PairInView {
    fn id(&self, vertex: u32) -> ContourNodeId {
        self.gap().node(vertex).id
    }

    fn loop_id(&self, vertex: u32) -> LoopId {
        self.gap().outline(self.gap().loop_of(vertex)).id
    }

    fn diagonal(&self, [a, b]: [u32; 2]) -> Diagonal {
        [self.id(a.min(b)), self.id(a.max(b))]
    }

    fn are_linked(&self, [a, b]: [u32; 2]) -> bool {
        self.slab().links.contains(&[a.min(b), a.max(b)].map(|vertex| self.gap().loop_of(vertex)))
    }

    fn set_link(&self, decisions: &mut Decisions, [a, b]: [u32; 2], linked: bool) {
        let ids = [a.min(b), a.max(b)].map(|vertex| self.loop_id(vertex));
        decisions.pair(self.gap().id()).links.insert(ids, linked);
        if linked {
            decisions.caps.retain(|(id, side), _| *id != ids[*side as usize]);
        }
    }

    /// A band between loops that are not yet linked implies the link.
    fn ensure_link(&self, decisions: &mut Decisions, ends: [u32; 2]) {
        if !self.are_linked(ends) {
            self.set_link(decisions, ends, true);
        }
    }

    pub fn toggle_link(&self, workspace: &mut Workspace, ends: [u32; 2]) {
        let [a, b] = ends.map(|vertex| self.gap().outline(self.gap().loop_of(vertex)).closed);
        if a != b {
            return workspace
                .say("A loop cannot be linked to an open line; close the line with Join");
        }
        let linked = !self.are_linked(ends);
        self.decide(workspace, if linked { "link loops" } else { "unlink loops" }, |decisions| {
            self.set_link(decisions, ends, linked)
        });
    }

    /// Branches come in the order that they are joined in. A joint that does not go on from the last starts afresh.
    pub fn join_branches(&self, workspace: &mut Workspace, ends: [u32; 2]) {
        let (gap, [from, to]) = (self.gap(), ends.map(|vertex| self.loop_id(vertex)));
        let is_here = |id: &LoopId| {
            gap.find_loop(*id).map(|outline| gap.side(outline)) == gap.node_side(ends[0])
        };
        self.decide_pair(workspace, "join branches", |decisions| {
            let mut order: Vec<_> = decisions.order.extract_if(.., |id| is_here(id)).collect();
            if order.last() == Some(&from) && !order.contains(&to) {
                order.push(to);
            } else if !order.windows(2).any(|pair| pair == [from, to] || pair == [to, from]) {
                order = vec![from, to];
            }
            decisions.order.extend(order);
            decisions.joints.push(ends.map(|vertex| self.id(vertex)));
        });
    }

    pub fn toggle_cap(&self, workspace: &mut Workspace, vertex: u32, cap: Cap) {
        let key = (self.loop_id(vertex), self.gap().node_side(vertex).unwrap_or(LevelSide::Lower));
        if self.decisions.caps.get(&key) == Some(&cap) {
            self.decide(workspace, "remove cap", |decisions| _ = decisions.caps.remove(&key));
        } else {
            self.decide(workspace, "cap loop", |decisions| _ = decisions.caps.insert(key, cap));
        }
    }

    /// Pinning the same nodes again takes the pin out.
    pub fn pin(&self, workspace: &mut Workspace, ends: [u32; 2]) {
        let pin = self.diagonal(ends);
        if self.pair_decisions().pins.contains(&pin) {
            return self.decide_pair(workspace, "remove pin", |decisions| {
                decisions.pins.retain(|other| *other != pin)
            });
        }
        self.decide(workspace, "pin nodes", |decisions| {
            self.ensure_link(decisions, ends);
            decisions.pair(self.gap().id()).pins.push(pin);
        });
    }

    pub fn start_at(&self, workspace: &mut Workspace, vertex: u32) {
        let gap = self.gap();
        self.decide_pair(workspace, "set starting node", |decisions| {
            decisions.starts.retain(|&id| {
                gap.find_node(id).is_none_or(|old| gap.loop_of(old) != gap.loop_of(vertex))
            });
            decisions.starts.push(self.id(vertex));
        });
    }

    pub fn span(&self, workspace: &mut Workspace, ends: [[u32; 2]; 2]) {
        self.decide(workspace, "triangulate span", |decisions| {
            self.ensure_link(decisions, ends[0]);
            let pair = decisions.pair(self.gap().id());
            pair.erased = true;
            pair.spans.push(ends.map(|end| self.diagonal(end)));
        });
    }

    pub fn flip(&self, workspace: &mut Workspace, ends: [u32; 2]) {
        if contour::flip(self.gap(), &self.slab().triangles, ends).is_none() {
            return workspace.say(
                "That diagonal is within a fan, so the other would lie in a level; \
                 flip the fan's last one first",
            );
        }
        self.decide_pair(workspace, "flip diagonal", |decisions| {
            decisions.flips.push(self.diagonal(ends))
        });
    }

    pub fn add_panel(&self, workspace: &mut Workspace, corners: &[u32]) {
        let ids = corners.iter().map(|&vertex| self.id(vertex)).collect();
        self.decide_pair(workspace, "add panel", |decisions| decisions.panels.push(ids));
    }

    pub fn erase(&self, workspace: &mut Workspace, corners: [u32; 3]) {
        if corners.iter().any(|&vertex| self.gap().node_side(vertex).is_none()) {
            return workspace.say(
                "Only a panel with all its corners on contours can be erased alone; try Erase all",
            );
        }
        let ids = corners.map(|vertex| self.id(vertex));
        self.decide_pair(workspace, "erase panel", |decisions| {
            match decisions.panels.iter().position(|panel| ids.iter().all(|id| panel.contains(id)))
            {
                Some(by_hand) => _ = decisions.panels.remove(by_hand),
                None => decisions.removed.push(ids),
            }
        });
    }

    pub fn add_node(&self, workspace: &mut Workspace, ends: [u32; 2], fraction: f64) {
        let [from, to] = ends.map(|vertex| *self.gap().node(vertex));
        let (structure, position) = (
            &self.stitched().task.structure,
            self.stitched().survey.to_world(from.position.lerp(to.position, fraction)),
        );
        self.decide(workspace, "add node", |decisions| {
            decisions.add_node(structure, [from.id, to.id], position)
        });
    }

    pub fn delete_node(&self, workspace: &mut Workspace, vertex: u32) {
        match self.id(vertex) {
            id if id.is_made_by_repair() => {
                workspace.say("A repair made that node; move the nodes beside it instead")
            }
            id => {
                self.decide(workspace, "delete node", |decisions| _ = decisions.deleted.insert(id))
            }
        }
    }

    pub fn join_ends(&self, workspace: &mut Workspace, ends: [u32; 2]) {
        self.decide(workspace, "join segments", |decisions| {
            decisions.joins.push(ends.map(|vertex| self.id(vertex)))
        });
    }

    /// Forgets all that was decided about the pair, though not the changes to its contours.
    pub fn reset(&self, workspace: &mut Workspace) {
        let gap = self.gap();
        self.decide(workspace, "reset pair", |decisions| {
            decisions.pairs.remove(&gap.id());
            decisions.caps.retain(|(id, side), _| gap.level(*side).find_loop(*id).is_none());
        });
    }

    pub fn erase_all(&self, workspace: &mut Workspace) {
        self.decide_pair(workspace, "erase pair", |decisions| {
            (decisions.spans, decisions.flips, decisions.removed, decisions.panels) =
                Default::default();
            decisions.erased = true;
        });
    }

    pub fn skip(&self, workspace: &mut Workspace, side: LevelSide) {
        let level = self.gap().level(side);
        if self.stitched().slabs.len() <= 2 {
            workspace.say("The last level of a structure cannot be skipped");
        } else if !level.loops.is_empty() {
            self.decide(workspace, "skip level", |decisions| {
                _ = decisions.skipped.insert(level.id)
            });
        }
    }
}

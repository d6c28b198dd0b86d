//! Chains loose segments into loops and lines.

use glam::{DVec2, DVec3};

use super::{LevelNode, LevelRepairs, Repair};
use crate::contour::plan::PlanBox;
use crate::contour::tree::{Tree, go_on_if};
use crate::contour::{Closure, ContourNodeId};
use crate::math::{Bvh, DisjointSets, tolerance};

/// A contour on its way to becoming a loop or a line. It has at least one node.
#[derive(Clone, Debug)]
pub struct LoosePiece {
    pub closure: Closure,
    pub nodes: Vec<LevelNode>,
}

/// Whether the ends of a line are close beside its length.
pub fn is_nearly_closed(nodes: impl Iterator<Item = DVec3> + Clone) -> bool {
    let length: f64 = nodes.clone().zip(nodes.clone().skip(1)).map(|(a, b)| a.distance(b)).sum();
    let ends = nodes.clone().next().zip(nodes.last());
    ends.is_some_and(|(first, last)| first.distance(last) < tolerance::NEARLY_CLOSED * length)
}

/// Joins ends that meet, except where the user has named others, and then the ends of segments to the nearest that are
/// left. Every piece that comes back is closed or open.
pub fn join(
    pieces: Vec<LoosePiece>,
    by_hand: &[[ContourNodeId; 2]],
    repairs: &mut LevelRepairs,
) -> Vec<LoosePiece> {
    let (mut whole, loose): (Vec<_>, Vec<_>) =
        pieces.into_iter().partition(|piece| piece.closure == Closure::Closed);
    let mut ends = Ends { partners: vec![None; 2 * loose.len()], pieces: &loose };
    ends.join_meeting();
    ends.part_unfinished_loops();
    for pair in by_hand {
        if let [Some(a), Some(b)] =
            pair.map(|id| (0..2 * loose.len()).find(|&end| ends.node(end).id == id))
        {
            ends.part(a);
            ends.part(b);
            ends.join(a, b);
        }
    }
    ends.join_nearest();

    let mut used = vec![false; loose.len()];
    let free_ends = (0..2 * loose.len()).filter(|&end| ends.partners[end].is_none());
    for first in free_ends.chain((0..loose.len()).map(|piece| 2 * piece)) {
        let (mut nodes, mut count, mut entry) = (Vec::<LevelNode>::new(), 0, Some(first));
        while let Some(end) = entry.filter(|end| !std::mem::replace(&mut used[end / 2], true)) {
            nodes.pop_if(|last| last.plan == ends.node(end).plan);
            let start = nodes.len();
            nodes.extend(&loose[end / 2].nodes);
            if end % 2 == 1 {
                nodes[start..].reverse();
            }
            count += 1;
            entry = ends.partners[end ^ 1];
        }
        if count > 0 {
            let closed =
                entry.is_some() || (count == 1 && loose[first / 2].closure == Closure::Unstated);
            repairs.add(Repair::Joined, if count > 1 { count } else { 0 });
            whole.push(LoosePiece {
                closure: if closed { Closure::Closed } else { Closure::Open },
                nodes,
            });
        }
    }
    whole
}

/// The ends of pieces: piece `n` starts at end `2n` and stops at end `2n + 1`.
struct Ends<'a> {
    pieces: &'a [LoosePiece],
    partners: Vec<Option<usize>>,
}

impl Ends<'_> {
    fn node(&self, end: usize) -> &LevelNode {
        let nodes = &self.pieces[end / 2].nodes;
        &nodes[end % 2 * (nodes.len() - 1)]
    }

    fn join(&mut self, a: usize, b: usize) {
        if a != b && self.partners[a].is_none() && self.partners[b].is_none() {
            (self.partners[a], self.partners[b]) = (Some(b), Some(a));
        }
    }

    fn part(&mut self, end: usize) {
        if let Some(partner) = self.partners[end].take() {
            self.partners[partner] = None;
        }
    }

    /// How near another end must be to meet this one: well within the last step of its line.
    fn reach(&self, end: usize) -> f64 {
        let (piece, at) = (&self.pieces[end / 2], self.node(end).plan);
        let apart = |node: &LevelNode| Some(node.plan.distance(at)).filter(|&length| length > 0.0);
        let step = if end.is_multiple_of(2) {
            piece.nodes.iter().find_map(apart)
        } else {
            piece.nodes.iter().rev().find_map(apart)
        };
        if piece.closure == Closure::Unstated {
            0.0
        } else {
            tolerance::ENDS_MEET * step.unwrap_or(0.0)
        }
    }

    fn join_meeting(&mut self) {
        let mut order: Vec<_> = (0..self.partners.len())
            .map(|end| (end, self.node(end).plan, self.reach(end)))
            .collect();
        order.sort_by(|a, b| a.1.x.total_cmp(&b.1.x).then(a.1.y.total_cmp(&b.1.y)));
        let mut near = Vec::new();
        let windows = order.iter().map(|&(_, at, reach)| PlanBox::round([at]).grown(reach));
        Tree::new(windows).within(|a, b| {
            let ((a, from, reach), (b, to, other_reach)) = (order[a], order[b]);
            if from.distance(to) <= reach.min(other_reach) {
                // A piece that closes on itself does so before it takes a neighbour.
                near.push((from.distance(to), a / 2 != b / 2, a, b));
            }
            // Many more than this means a heap of ends on one spot, which no order of joining would improve.
            go_on_if(near.len() <= 16 * order.len())
        });
        near.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        near.into_iter().for_each(|(.., a, b)| self.join(a, b));
    }

    /// Contours that would each be a loop alone stay joined only if together they make one.
    fn part_unfinished_loops(&mut self) {
        let mut chains = DisjointSets::new(self.pieces.len());
        for (end, partner) in self.partners.iter().enumerate() {
            chains.join(end / 2, partner.unwrap_or(end) / 2);
        }
        for chain in chains.gather(0..self.pieces.len()) {
            let ends = || chain.iter().flat_map(|piece| [2 * piece, 2 * piece + 1]);
            let unstated =
                chain.iter().all(|&piece| self.pieces[piece].closure == Closure::Unstated);
            if unstated && ends().any(|end| self.partners[end].is_none()) {
                ends().for_each(|end| self.part(end));
            }
        }
    }

    /// The report's rule: from the end of a chain, go on to the nearest free end, which may be the chain's own start.
    fn join_nearest(&mut self) {
        let is_free = |ends: &Self, end: usize| {
            ends.partners[end].is_none() && ends.pieces[end / 2].closure == Closure::Segment
        };
        let free: Vec<_> = (0..self.partners.len()).filter(|&end| is_free(self, end)).collect();
        let places: Vec<DVec2> = free.iter().map(|&end| self.node(end).plan).collect();
        let tree = Bvh::new(places.iter().map(|&at| PlanBox::round([at]).to_box()));
        for &start in &free {
            let mut entry = start;
            while self.partners[start].is_none() {
                let mut last = entry ^ 1;
                while let Some(next) = self.partners[last] {
                    last = next ^ 1;
                }
                let at = self.node(last).plan;
                let cost = |i: usize| {
                    if free[i] != last && is_free(self, free[i]) {
                        places[i].distance_squared(at)
                    } else {
                        f64::INFINITY
                    }
                };
                let Some((nearest, _)) =
                    tree.least(|bounds| bounds.distance_squared(at.extend(0.0)), cost)
                else {
                    break;
                };
                entry = free[nearest];
                self.join(last, entry);
            }
        }
    }
}

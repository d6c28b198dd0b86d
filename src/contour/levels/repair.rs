//! Makes the loops of a level into a valid even-odd region: simple loops that neither cross nor touch.
//!
//! Loops in contact are cut wherever they meet. Edges that are run twice cancel, which opens keyholes, and the rest are
//! traced into simple loops. Where several of those share a point, one keeps it and the others step back from it.

use glam::DVec2;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::EdgeGraph;
use super::{LevelFrame, LevelNode, LevelRepairs, Repair};
use crate::contour::ContourNodeId;
use crate::contour::plan::{self, PlanBox, ring_edges};
use crate::contour::tree::{Tree, go_on_if};
use crate::math::tolerance;
use crate::text::limits;

pub type NodeRing = Vec<LevelNode>;

/// An edge, by its ring and the place in that of its first node.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct RingEdge {
    ring: usize,
    start: usize,
}

/// One loop's passage through a vertex.
struct LoopCorner {
    vertex: usize,
    ring: usize,
    place: usize,
    /// To the node before, and to the node after.
    arms: [DVec2; 2],
    /// The cosine of the angle between the arms, which is least where the loop runs straight on.
    sharpness: f64,
}

/// Each round mends what the last one's small moves broke. Nearly always one is enough.
const ROUNDS: i32 = 6;

/// Each round's steps back are this fraction of the last one's, so that they settle.
const SETTLING: f64 = 0.3;

/// Repairs the loops of one level.
pub struct LoopRepairer<'a> {
    frame: &'a LevelFrame,
    pub repairs: &'a mut LevelRepairs,
    /// Points nearer than this are one.
    near: f64,
    /// The number of the last node that was made.
    made: u32,
}

impl<'a> LoopRepairer<'a> {
    pub fn new(frame: &'a LevelFrame, window: PlanBox, repairs: &'a mut LevelRepairs) -> Self {
        let reach = window.min.abs().max(window.max.abs()).max_element();
        let near = tolerance::CONTOUR_CONTACT * window.size().max_element()
            + tolerance::COORDINATE_NOISE * reach;
        Self { frame, repairs, near: near.max(f64::MIN_POSITIVE), made: ContourNodeId::FIRST_MADE }
    }

    pub fn mend(&mut self, rings: Vec<NodeRing>) -> Vec<NodeRing> {
        let mut rings = self.tidy_all(rings);
        self.drop_copies(&mut rings);
        for round in 0.. {
            let contacts = self.contacts(&rings);
            if contacts.is_empty() {
                break;
            }
            if round < ROUNDS && contacts.len() < limits::CONTOUR_CONTACTS {
                let untangled = self.untangle(
                    rings,
                    &contacts,
                    tolerance::CONTOUR_STEP_BACK * SETTLING.powi(round),
                );
                rings = self.tidy_all(untangled);
            } else {
                let smaller = |[a, b]: &[RingEdge; 2]| {
                    if rings[a.ring].len() < rings[b.ring].len() { a.ring } else { b.ring }
                };
                let ruined: FxHashSet<_> = contacts.iter().map(smaller).collect();
                self.repairs.add(Repair::Ruined, ruined.len());
                rings = rings
                    .into_iter()
                    .enumerate()
                    .filter(|(index, _)| !ruined.contains(index))
                    .map(|entry| entry.1)
                    .collect();
            }
        }
        rings
    }

    pub fn drop_repeats(&mut self, nodes: &mut Vec<LevelNode>) {
        let before = nodes.len();
        nodes.dedup_by(|next, last| self.coincide(next.plan, last.plan));
        self.repairs.add(Repair::Repeated, before - nodes.len());
    }

    fn coincide(&self, a: DVec2, b: DVec2) -> bool {
        a.distance_squared(b) <= self.near * self.near
    }

    fn touches(&self, edge: [DVec2; 2], point: DVec2) -> bool {
        plan::distance_squared(edge, point) <= self.near * self.near
    }

    fn is_spike(&self, [a, b, c]: [DVec2; 3]) -> bool {
        (a - b).dot(c - b) > 0.0 && (self.touches([a, b], c) || self.touches([b, c], a))
    }

    fn tidy_all(&mut self, rings: Vec<NodeRing>) -> Vec<NodeRing> {
        let count = rings.len();
        let tidied: Vec<_> =
            rings.into_iter().map(|ring| self.tidy(ring)).filter(|ring| ring.len() >= 3).collect();
        self.repairs.add(Repair::NoArea, count - tidied.len());
        tidied
    }

    /// Removes repeated nodes, and spikes that go out and come back on one line.
    fn tidy(&mut self, mut ring: NodeRing) -> NodeRing {
        self.drop_repeats(&mut ring);
        // Repeating the first node is one way to say that a loop is closed, and no fault.
        if ring.len() > 1 && self.coincide(ring[0].plan, ring[ring.len() - 1].plan) {
            ring.pop();
        }
        let mut kept: NodeRing = Vec::with_capacity(ring.len());
        for &node in &ring {
            while matches!(kept[..], [.., a, b] if self.is_spike([a.plan, b.plan, node.plan])) {
                kept.pop();
            }
            if !kept.last().is_some_and(|last| self.coincide(last.plan, node.plan)) {
                kept.push(node);
            }
        }
        let mut rest = &kept[..];
        while let ([first, second, ..], [_, .., before, last]) = (rest, rest) {
            if self.coincide(last.plan, first.plan)
                || self.is_spike([before.plan, last.plan, first.plan])
            {
                rest = &rest[..rest.len() - 1];
            } else if self.is_spike([last.plan, first.plan, second.plan]) {
                rest = &rest[1..];
            } else {
                break;
            }
        }
        self.repairs.add(Repair::Spike, if rest.len() >= 3 { ring.len() - rest.len() } else { 0 });
        if rest.len() == kept.len() { kept } else { rest.to_vec() }
    }

    /// By the even-odd rule a loop stored twice would vanish, which nobody means.
    fn drop_copies(&mut self, rings: &mut Vec<NodeRing>) {
        let (before, mut seen) = (rings.len(), FxHashSet::default());
        if before > 1 {
            rings.retain(|ring| {
                let mut places: Vec<_> =
                    ring.iter().map(|node| node.plan.to_array().map(f64::to_bits)).collect();
                places.sort_unstable();
                seen.insert(places)
            });
        }
        self.repairs.add(Repair::Copy, before - rings.len());
    }

    fn contacts(&self, rings: &[NodeRing]) -> Vec<[RingEdge; 2]> {
        let mut order: Vec<_> = (0..rings.len()).collect();
        order.sort_by(|&a, &b| rings[a][0].plan.x.total_cmp(&rings[b][0].plan.x));
        let edges: Vec<RingEdge> = order
            .iter()
            .flat_map(|&ring| (0..rings[ring].len()).map(move |start| RingEdge { ring, start }))
            .collect();
        let segment = |edge: RingEdge| ends(rings, edge).map(|node| node.plan);
        let mut contacts = Vec::new();
        let windows = edges.iter().map(|&edge| PlanBox::round(segment(edge)).grown(self.near));
        Tree::new(windows).within(|a, b| {
            let (a, b) = (edges[a], edges[b]);
            let are_neighbours =
                a.ring == b.ring && [1, rings[a.ring].len() - 1].contains(&(b.start - a.start));
            if !are_neighbours && self.meet(segment(a), segment(b)) {
                contacts.push([a, b]);
            }
            go_on_if(contacts.len() < limits::CONTOUR_CONTACTS)
        });
        contacts
    }

    fn meet(&self, p: [DVec2; 2], q: [DVec2; 2]) -> bool {
        (0..2).any(|end| self.touches(p, q[end]) || self.touches(q, p[end]))
            || plan::crossing(p, q).is_some()
    }

    fn make_node(&mut self, beside: &LevelNode, offset: DVec2) -> LevelNode {
        self.made += 1;
        let id = ContourNodeId { contour: beside.id.contour, node: self.made };
        LevelNode::new(id, beside.position + self.frame.point(offset, 0.0), self.frame)
    }

    fn untangle(
        &mut self,
        rings: Vec<NodeRing>,
        contacts: &[[RingEdge; 2]],
        step_back: f64,
    ) -> Vec<NodeRing> {
        let mut cuts: FxHashMap<RingEdge, Vec<LevelNode>> = FxHashMap::default();
        let mut tangled = vec![false; rings.len()];
        for &[a, b] in contacts {
            (tangled[a.ring], tangled[b.ring]) = (true, true);
            let mut touching = false;
            for (edge, other) in [(a, b), (b, a)] {
                let segment = ends(&rings, edge).map(|node| node.plan);
                for node in
                    ends(&rings, other).into_iter().filter(|node| self.touches(segment, node.plan))
                {
                    cuts.entry(edge).or_default().push(*node);
                    touching = true;
                }
            }
            let [p, q] = [a, b].map(|edge| ends(&rings, edge).map(|node| node.plan));
            if let Some([fraction, _]) = plan::crossing(p, q).filter(|_| !touching) {
                let node = self.make_node(&rings[a.ring][a.start], (p[1] - p[0]) * fraction);
                [a, b].into_iter().for_each(|edge| cuts.entry(edge).or_default().push(node));
                self.repairs
                    .add(if a.ring == b.ring { Repair::Crossing } else { Repair::Overlap }, 1);
            }
        }

        let (mut graph, mut mended) = (EdgeGraph::new(self.near), Vec::new());
        for (index, ring) in rings.into_iter().enumerate() {
            if !tangled[index] {
                mended.push(ring);
                continue;
            }
            let mut path = Vec::new();
            for (start, node) in ring.iter().enumerate() {
                let mut along = cuts.remove(&RingEdge { ring: index, start }).unwrap_or_default();
                along.sort_by(|a, b| {
                    a.plan
                        .distance_squared(node.plan)
                        .total_cmp(&b.plan.distance_squared(node.plan))
                });
                path.extend([node].into_iter().chain(&along).map(|node| graph.vertex(node)));
            }
            graph.edges.extend(ring_edges(path.iter().copied()).filter(|[a, b]| a != b));
        }
        self.repairs.add(Repair::Retraced, graph.cancel_retraced());
        mended.extend(self.part_loops(&graph.nodes, &graph.simple_loops(), step_back));
        mended
    }

    /// Leaves each shared vertex to the loop that turns least there, and moves the others into their own corners.
    fn part_loops(
        &mut self,
        nodes: &[LevelNode],
        loops: &[Vec<usize>],
        step_back: f64,
    ) -> Vec<NodeRing> {
        let mut corners = Vec::new();
        for (index, ring) in loops.iter().enumerate() {
            for (place, &vertex) in ring.iter().enumerate() {
                let arms = [ring.len() - 1, 1]
                    .map(|step| nodes[ring[(place + step) % ring.len()]].plan - nodes[vertex].plan);
                let sharpness = arms[0].normalize().dot(arms[1].normalize());
                corners.push(LoopCorner { vertex, ring: index, place, arms, sharpness });
            }
        }
        corners.sort_by(|a, b| a.vertex.cmp(&b.vertex).then(a.sharpness.total_cmp(&b.sharpness)));
        let mut rings: Vec<Vec<_>> = loops
            .iter()
            .map(|ring| ring.iter().map(|&vertex| Some(nodes[vertex])).collect())
            .collect();
        for shared in corners.chunk_by(|a, b| a.vertex == b.vertex) {
            for (rank, corner) in shared.iter().enumerate().skip(1) {
                let LoopCorner { vertex, ring, place, arms: [back, on], .. } = *corner;
                let step = step_back * rank as f64 * back.length().min(on.length());
                let inward = (back.normalize() + on.normalize())
                    .try_normalize()
                    .filter(|_| step > 8.0 * self.near);
                // With no room for a step, the corner is cut off.
                rings[ring][place] =
                    inward.map(|inward| self.make_node(&nodes[vertex], inward * step));
                self.repairs.add(Repair::Parted, 1);
            }
        }
        rings.into_iter().map(|ring| ring.into_iter().flatten().collect()).collect()
    }
}

fn ends(rings: &[NodeRing], RingEdge { ring, start }: RingEdge) -> [&LevelNode; 2] {
    let ring = &rings[ring];
    [&ring[start], ring.get(start + 1).unwrap_or(&ring[0])]
}

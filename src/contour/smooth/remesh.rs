//! Keeps the triangles of a branching piece near to equilateral while it is faired (Botsch and Kobbelt, 2004).

use glam::DVec3;
use rustc_hash::FxHashSet;

use super::piece::{PieceMesh, SlabPiece, SlabSurvey, TroubleSpot};
use super::slopes::NodeSlope;
use crate::contour::editable::EditableMesh;
use crate::contour::plan::PlanBox;
use crate::math::nearest_on_triangle;

/// Edges grow by this fraction of their distance in plan from the nearest contour.
const GRADING: f64 = 0.4;

/// In one step a vertex goes at most this fraction of its way to a level, so that it never gets there.
const APPROACH: f64 = 0.6;

/// A piece with its vertices numbered from zero, the nodes first.
pub struct FairMesh<'a> {
    pub survey: &'a SlabSurvey<'a>,
    pub mesh: EditableMesh,
    /// The number in the gap of each node.
    pub nodes: Vec<u32>,
    /// Whether each vertex may move.
    pub is_free: Vec<bool>,
    /// The length that edges should have at each node.
    node_sizes: Vec<f64>,
    /// The nearest node that each vertex knows of.
    anchors: Vec<u32>,
    /// Edges that must stay, lower end first.
    locked: FxHashSet<[u32; 2]>,
    most_points: usize,
}

impl<'a> FairMesh<'a> {
    pub fn new(
        survey: &'a SlabSurvey,
        piece: &SlabPiece,
        plain: PieceMesh,
        slopes: &[NodeSlope],
        troubles: &[TroubleSpot],
    ) -> Self {
        let (slab, gap) = (survey.slab, &survey.slab.gap);
        let nodes: Vec<u32> =
            piece.loops.iter().flat_map(|&outline| gap.vertices(outline)).collect();
        let local = |vertex: u32| match vertex.checked_sub(gap.node_count()) {
            Some(made) => nodes.len() as u32 + made,
            None => nodes.partition_point(|&other| other < vertex) as u32,
        };
        let points =
            nodes.iter().map(|&vertex| gap.node(vertex).position).chain(plain.points).collect();
        let mesh =
            EditableMesh::new(points, plain.triangles.iter().map(|own| own.map(local)).collect());
        let count = mesh.points.len() as u32;
        let mut is_free: Vec<_> =
            (0..count).map(|at| at as usize >= nodes.len() && mesh.is_inner(at)).collect();

        let mut node_sizes = Vec::with_capacity(nodes.len());
        for &outline in &piece.loops {
            let (length, count) = (survey.length_of(outline), gap.vertices(outline).len());
            let size = (gap.thickness() / 3.0).min(length / 12.0).max(length / 400.0);
            let size = size.max((0.6 * length / count as f64).min(gap.thickness()));
            node_sizes.extend(std::iter::repeat_n(size, count));
        }
        let mut locked: FxHashSet<_> = slab
            .pins()
            .map(|ends| ends.map(|end| nodes.binary_search(&end).ok()))
            .filter_map(|[a, b]| Some([a? as u32, b? as u32]))
            .collect();
        let is_corner =
            |at: u32| nodes.get(at as usize).is_some_and(|&node| slopes[node as usize].is_corner);
        let lower_count = gap.levels[0].nodes.len();
        let is_partner = |a: u32, b: u32| {
            let [low, high] = [a, b].map(|at| nodes[at as usize] as usize);
            low < lower_count
                && survey.chords[low].trust > 0.5
                && survey.chords[low].partner.map(|at| at + lower_count) == Some(high)
        };
        for corners @ [a, b, c] in mesh.triangles() {
            let is_near = |spot: &TroubleSpot| {
                nearest_on_triangle(spot.centre, corners.map(|at| mesh.point(at)))
                    .distance(spot.centre)
                    < spot.radius
            };
            let is_held = troubles.iter().any(is_near);
            for [from, to] in [[a, b], [b, c], [c, a]] {
                is_free[from as usize] &= !is_held;
                if is_held || (is_corner(from) && is_corner(to) && is_partner(from, to)) {
                    locked.insert([from.min(to), from.max(to)]);
                }
            }
        }
        let anchors =
            (0..count).map(|at| if (at as usize) < nodes.len() { at } else { 0 }).collect();
        let most_points = 12 * mesh.points.len() + 3000;
        let mut made =
            Self { survey, mesh, nodes, is_free, node_sizes, anchors, locked, most_points };
        made.find_anchors();
        made
    }

    pub fn free(&self) -> impl Iterator<Item = u32> {
        (0..self.is_free.len() as u32).filter(|&vertex| self.is_free[vertex as usize])
    }

    pub fn size(&self, vertex: u32) -> f64 {
        let anchor = self.anchors[vertex as usize];
        let way = self.mesh.point(vertex) - self.mesh.point(anchor);
        self.node_sizes[anchor as usize]
            + GRADING * way.reject_from_normalized(self.survey.planes[0].normal).length()
    }

    /// The volume of a cap.
    pub fn volume(&self) -> f64 {
        let cone = |corners: [u32; 3]| {
            self.mesh.normal(corners).dot(self.mesh.point(corners[0]) - self.mesh.point(0))
        };
        self.mesh.triangles().map(cone).sum::<f64>() / 6.0
    }

    fn find_anchors(&mut self) {
        for vertex in self.nodes.len() as u32..self.anchors.len() as u32 {
            let away =
                |anchor: u32| self.mesh.point(anchor).distance_squared(self.mesh.point(vertex));
            let known = self.mesh.fan(vertex).map(|(_, others)| self.anchors[others[0] as usize]);
            let own = self.anchors[vertex as usize];
            self.anchors[vertex as usize] =
                known.fold(own, |best, next| if away(next) < away(best) { next } else { best });
        }
    }

    /// Whether an edge would lie in a level.
    fn is_chord(&self, a: u32, b: u32) -> bool {
        let side =
            |at: u32| self.nodes.get(at as usize).map(|&node| self.survey.slab.gap.node_side(node));
        side(a).is_some() && side(a) == side(b)
    }

    fn is_locked(&self, a: u32, b: u32) -> bool {
        self.is_chord(a, b)
            || (!self.is_free[a as usize]
                && !self.is_free[b as usize]
                && self.locked.contains(&[a.min(b), a.max(b)]))
    }

    fn length(&self, a: u32, b: u32) -> f64 {
        self.mesh.point(a).distance(self.mesh.point(b))
    }

    /// Offers each edge that may change, with the far corners of its two triangles. Returns whether any was changed.
    fn sweep(&mut self, change: impl Fn(&mut Self, [u32; 4]) -> bool) -> bool {
        let mut is_changed = false;
        for triangle in 0..self.mesh.slots() {
            for side in 0..3 {
                let Some(corners) = self.mesh.corners(triangle) else { break };
                let [a, b, c] = [0, 1, 2].map(|step| corners[(side + step) % 3]);
                if a < b
                    && !self.is_locked(a, b)
                    && let Some((_, d)) = self.mesh.beside(b, a)
                {
                    is_changed |= change(self, [a, b, c, d]);
                }
            }
        }
        is_changed
    }

    /// Brings the edges towards their sizes, and the vertices towards the middle of their neighbours.
    pub fn improve(&mut self) {
        for _ in 0..8 {
            let has_split = self.sweep(Self::split_if_long);
            self.sweep(Self::flip_if_better);
            self.find_anchors();
            if !has_split {
                break;
            }
        }
        self.sweep(Self::collapse_if_short);
        self.sweep(Self::flip_if_better);
        for vertex in self.free().collect::<Vec<_>>() {
            let (mut normal, mut middle, mut count) = (DVec3::ZERO, DVec3::ZERO, 0.0);
            for (_, [b, c]) in self.mesh.fan(vertex) {
                normal += self.mesh.normal([vertex, b, c]);
                middle += self.mesh.point(b) - self.mesh.point(vertex);
                count += 1.0;
            }
            let step = (middle / count).reject_from_normalized(normal.normalize_or_zero()) * 0.7;
            let old = self.mesh.point(vertex);
            self.shift(vertex, step);
            if self.mesh.fan(vertex).any(|(_, [b, c])| {
                let before = (self.mesh.point(b) - old).cross(self.mesh.point(c) - old);
                self.mesh.normal([vertex, b, c]).dot(normal) < before.dot(normal).min(0.0)
            }) {
                self.mesh.points[vertex as usize] = old;
            }
        }
        self.sweep(Self::flip_if_better);
    }

    /// Moves a vertex, but never as far as a level.
    pub fn shift(&mut self, vertex: u32, step: DVec3) {
        let point = &mut self.mesh.points[vertex as usize];
        let mut moved = *point + step;
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let plane = self.survey.planes[side];
            let least = (sign * plane.distance(*point) * (1.0 - APPROACH))
                .max(self.survey.slab.gap.thickness() / 200.0);
            moved += plane.normal * sign * (least - sign * plane.distance(moved)).max(0.0);
        }
        if moved.is_finite() && self.survey.clearances(moved).iter().all(|&room| room > 0.0) {
            *point = moved;
        }
    }

    fn split_if_long(&mut self, [a, b, c, d]: [u32; 4]) -> bool {
        let length = self.length(a, b);
        if length < 0.75 * (self.size(a) + self.size(b))
            || self.mesh.points.len() >= self.most_points
        {
            return false;
        }
        // Beside a long edge that must stay, splitting would only make ever thinner slivers.
        let sides = [[a, c], [b, c], [a, d], [b, d]];
        if sides.into_iter().any(|[p, q]| self.length(p, q) > 1.2 * length && self.is_locked(p, q))
        {
            return false;
        }
        let middle = self.mesh.point(a).midpoint(self.mesh.point(b));
        let away =
            |end: &u32| self.mesh.point(self.anchors[*end as usize]).distance_squared(middle);
        let nearest =
            [a, b, c, d].into_iter().min_by(|p, q| away(p).total_cmp(&away(q))).unwrap_or(a);
        self.anchors.push(self.anchors[nearest as usize]);
        self.is_free.push(true);
        self.mesh.split(a, b, middle);
        true
    }

    fn flip_if_better(&mut self, [a, b, c, d]: [u32; 4]) -> bool {
        let cosine = |at: u32| {
            let [p, q] = [a, b].map(|end| self.mesh.point(end) - self.mesh.point(at));
            p.dot(q) / (p.length_squared() * q.length_squared()).sqrt()
        };
        // Delaunay's test, with a margin that keeps a square from being flipped to and fro.
        if cosine(c) + cosine(d) > -0.01
            || c == d
            || self.is_chord(c, d)
            || self.mesh.has_edge(c, d)
        {
            return false;
        }
        let fold = |pair: [[u32; 3]; 2]| {
            let [p, q] = pair.map(|corners| self.mesh.normal(corners).normalize_or_zero());
            p.dot(q)
        };
        let is_better = fold([[a, d, c], [b, c, d]]) >= fold([[a, b, c], [b, a, d]]).min(0.3);
        if is_better {
            self.mesh.flip(a, b);
        }
        is_better
    }

    fn collapse_if_short(&mut self, [a, b, ..]: [u32; 4]) -> bool {
        let size = self.size(a).min(self.size(b));
        if self.length(a, b) > 0.5 * size {
            return false;
        }
        let is_allowed = |&[from, onto]: &[u32; 2]| {
            let is_fit = |other: u32| {
                other == onto
                    || self.mesh.has_edge(onto, other)
                    || (!self.is_chord(onto, other)
                        && self.length(onto, other)
                            < (1.5 * size).max(1.1 * self.length(from, other)))
            };
            let is_level = |[p, q]: [u32; 2]| {
                p != onto && q != onto && self.is_chord(onto, p) && self.is_chord(onto, q)
            };
            self.is_free[from as usize]
                && self.mesh.fan(from).all(|(_, others)| is_fit(others[0]) && !is_level(others))
                && self.mesh.can_collapse(from, onto, 0.2)
        };
        let Some([from, onto]) = [[b, a], [a, b]].into_iter().find(is_allowed) else {
            return false;
        };
        self.mesh.collapse(from, onto);
        self.is_free[from as usize] = false;
        true
    }

    /// The mesh in the gap's numbering, with triangles that are near in space near in the list.
    pub fn finish(self) -> PieceMesh {
        let mut triangles: Vec<_> = self.mesh.triangles().collect();
        let window =
            PlanBox::round(self.nodes.iter().map(|&node| self.survey.slab.gap.node(node).plan));
        let plan = |at: u32| {
            self.survey.slab.gap.node(self.nodes[self.anchors[at as usize] as usize]).plan
        };
        triangles.sort_by_cached_key(|corners| window.z_order(plan(corners[0])));
        let mut numbers: Vec<_> = self.nodes.iter().copied().map(Some).collect();
        numbers.resize(self.mesh.points.len(), None);
        let mut points = Vec::new();
        for corner in triangles.as_flattened_mut() {
            *corner = *numbers[*corner as usize].get_or_insert_with(|| {
                points.push(self.mesh.point(*corner));
                self.survey.slab.gap.node_count() + points.len() as u32 - 1
            });
        }
        PieceMesh { points, triangles, ..PieceMesh::default() }
    }
}

//! The space between two levels, and the patches of surface that are made in it.
//!
//! Within a gap the nodes of both levels are numbered in one run, the lower first, and so are the loops. A patch uses
//! the edges of lower loops forwards and those of upper loops backwards, so that patches of adjacent gaps fit together.

use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use crate::contour::levels::{Level, LevelFrame, LevelNode, Loop};
use crate::contour::plan::PlanBox;
use crate::contour::tree::Bound;
use crate::contour::{ContourNodeId, GapSpacing, LevelSide, LoopId, PairId};

/// Two adjacent levels. Beyond either end of a stack there is an empty one.
#[derive(Clone, Debug)]
pub struct LevelGap {
    pub levels: [Arc<Level>; 2],
    /// The next level down and the next level up, which show which way a loop was going.
    pub beyond: [Arc<Level>; 2],
    pub frame: LevelFrame,
    /// The usual distance between the structure's levels.
    pub spacing: f64,
    /// How far a cap reaches, where there is room.
    pub cap_height: f64,
    /// How it lies among the stack's sections, and whether it is left open.
    pub sections: GapSpacing,
}

/// Triangles on some of a gap's loops.
#[derive(Clone, Debug, Default)]
pub struct Patch {
    pub loops: Vec<usize>,
    /// The vertices between the levels, numbered on from the gap's nodes.
    pub points: Vec<MidPoint>,
    pub triangles: Vec<[u32; 3]>,
}

/// A point between two levels.
#[derive(Clone, Copy, Debug)]
pub struct MidPoint {
    pub plan: DVec2,
    /// How far up it is, from 0 on the lower level to 1 on the upper.
    pub fraction: f64,
}

impl LevelGap {
    pub fn id(&self) -> PairId {
        let [lower, upper] =
            self.levels.each_ref().map(|level| (!level.loops.is_empty()).then_some(level.id));
        PairId { lower, upper }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        let [ours, theirs] = [self, other].map(|gap| gap.levels.iter().chain(&gap.beyond));
        (self.sections, self.cap_height) == (other.sections, other.cap_height)
            && ours.zip(theirs).all(|(a, b)| Arc::ptr_eq(a, b) || a == b)
    }

    pub fn is_end(&self) -> bool {
        self.levels.iter().any(|level| level.loops.is_empty())
    }

    pub fn level(&self, side: LevelSide) -> &Level {
        &self.levels[side as usize]
    }

    pub fn thickness(&self) -> f64 {
        self.levels[1].height - self.levels[0].height
    }

    pub fn node_count(&self) -> u32 {
        (self.levels[0].nodes.len() + self.levels[1].nodes.len()) as u32
    }

    /// The level of a vertex, if it is a node.
    pub fn node_side(&self, vertex: u32) -> Option<LevelSide> {
        let upper = vertex as usize >= self.levels[0].nodes.len();
        (vertex < self.node_count()).then_some(if upper {
            LevelSide::Upper
        } else {
            LevelSide::Lower
        })
    }

    pub fn node(&self, vertex: u32) -> &LevelNode {
        let lower = &self.levels[0].nodes;
        lower
            .get(vertex as usize)
            .unwrap_or_else(|| &self.levels[1].nodes[vertex as usize - lower.len()])
    }

    pub fn find_node(&self, id: ContourNodeId) -> Option<u32> {
        let upper = || Some(self.levels[0].nodes.len() + self.levels[1].find_node(id)?);
        self.levels[0].find_node(id).or_else(upper).map(|vertex| vertex as u32)
    }

    pub fn loops(&self) -> Range<usize> {
        0..self.levels[0].loops.len() + self.levels[1].loops.len()
    }

    pub fn loops_on(&self, side: LevelSide) -> Range<usize> {
        let lower = self.levels[0].loops.len();
        if side == LevelSide::Lower { 0..lower } else { lower..self.loops().end }
    }

    pub fn side(&self, outline: usize) -> LevelSide {
        if outline < self.levels[0].loops.len() { LevelSide::Lower } else { LevelSide::Upper }
    }

    /// A loop's number on its own level.
    pub fn number_on_level(&self, outline: usize) -> usize {
        outline - self.loops_on(self.side(outline)).start
    }

    pub fn outline(&self, outline: usize) -> &Loop {
        &self.level(self.side(outline)).loops[self.number_on_level(outline)]
    }

    pub fn parent(&self, outline: usize) -> Option<usize> {
        Some(self.outline(outline).parent? + self.loops_on(self.side(outline)).start)
    }

    pub fn find_loop(&self, id: LoopId) -> Option<usize> {
        LevelSide::BOTH
            .into_iter()
            .find_map(|side| Some(self.level(side).find_loop(id)? + self.loops_on(side).start))
    }

    /// The loop that a node is on.
    pub fn loop_of(&self, vertex: u32) -> usize {
        let [lower, upper] = &self.levels;
        match (vertex as usize).checked_sub(lower.nodes.len()) {
            Some(node) => lower.loops.len() + upper.loop_of(node),
            None => lower.loop_of(vertex as usize),
        }
    }

    pub fn vertices(&self, outline: usize) -> Range<u32> {
        let first =
            if self.side(outline) == LevelSide::Lower { 0 } else { self.levels[0].nodes.len() };
        let nodes = &self.outline(outline).nodes;
        (first + nodes.start) as u32..(first + nodes.end) as u32
    }

    /// The edges of a loop, in the direction that a patch uses them.
    pub fn edges(&self, outline: usize) -> impl Iterator<Item = [u32; 2]> + Clone + use<> {
        let side = self.side(outline);
        let first = if side == LevelSide::Lower { 0 } else { self.levels[0].nodes.len() };
        self.level(side).edges(self.number_on_level(outline)).map(move |[from, to]| {
            (if side == LevelSide::Lower { [from, to] } else { [to, from] })
                .map(|node| (first + node) as u32)
        })
    }

    /// The lower and the upper loops of a sorted group.
    pub fn split<'a>(&self, loops: &'a [usize]) -> [&'a [usize]; 2] {
        loops
            .split_at(loops.partition_point(|&outline| self.side(outline) == LevelSide::Lower))
            .into()
    }

    pub fn window(&self, loops: &[usize]) -> PlanBox {
        loops.iter().fold(PlanBox::EMPTY, |all, &outline| all.union(self.outline(outline).window))
    }

    pub fn point(&self, MidPoint { plan, fraction }: MidPoint) -> DVec3 {
        self.frame.point(plan, self.levels[0].height + fraction * self.thickness())
    }

    /// Where a node lies when the upper level is moved by `shift`.
    pub fn shifted(&self, vertex: u32, shift: DVec2) -> DVec2 {
        let plan = self.node(vertex).plan;
        if self.node_side(vertex) == Some(LevelSide::Upper) { plan + shift } else { plan }
    }
}

impl Patch {
    pub fn on(loops: &[usize]) -> Self {
        Self { loops: loops.to_vec(), ..Self::default() }
    }

    pub fn add_point(&mut self, gap: &LevelGap, plan: DVec2, fraction: f64) -> u32 {
        self.points.push(MidPoint { plan, fraction });
        gap.node_count() + self.points.len() as u32 - 1
    }

    pub fn plan(&self, gap: &LevelGap, vertex: u32) -> DVec2 {
        vertex
            .checked_sub(gap.node_count())
            .map_or_else(|| gap.node(vertex).plan, |point| self.points[point as usize].plan)
    }

    pub fn position(&self, gap: &LevelGap, vertex: u32) -> DVec3 {
        let made = vertex.checked_sub(gap.node_count());
        made.map_or_else(
            || gap.node(vertex).position,
            |point| gap.point(self.points[point as usize]),
        )
    }

    pub fn absorb(&mut self, gap: &LevelGap, other: &Self) {
        let (first, offset) = (gap.node_count(), self.points.len() as u32);
        let renumber = |vertex: u32| if vertex < first { vertex } else { vertex + offset };
        self.triangles.extend(other.triangles.iter().map(|triangle| triangle.map(renumber)));
        self.points.extend(&other.points);
        self.loops.extend(&other.loops);
    }
}

//! From contours as stored to levels that can be stitched.
//!
//! On a [`Level`] the closed loops are simple, do not touch, and have the material on their left.

mod folded;
mod frame;
mod graph;
mod join;
mod relax;
mod repair;
mod report;

use std::ops::Range;

use glam::{DVec2, DVec3};

use super::plan::{self, PlanBox};
use super::terrain::is_likely_map;
use super::tree::Tree;
use super::{
    Bend, Closure, ContourNodeId, Decisions, Elimination, LevelId, LoopId, StitchSettings,
    Structure, SurfaceForm,
};
pub use frame::{LevelFrame, LevelPlane, LevelSurvey, height_rounding};
use join::{LoosePiece, is_nearly_closed};
pub use relax::pixel_size;
use repair::LoopRepairer;
pub use report::{LevelRepairs, Repair, list_heights, spelt, summarise};

/// A node of a level.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LevelNode {
    pub id: ContourNodeId,
    pub plan: DVec2,
    /// As in the file, even if that is a little off the level's plane. In a bent stack it is in stack coordinates.
    pub position: DVec3,
}

impl LevelNode {
    fn new(id: ContourNodeId, position: DVec3, frame: &LevelFrame) -> Self {
        Self { id, plan: frame.plan(position), position }
    }
}

/// A closed loop, or an open line.
#[derive(Clone, Debug, PartialEq)]
pub struct Loop {
    pub id: LoopId,
    /// Its place among the level's nodes.
    pub nodes: Range<usize>,
    pub closed: bool,
    pub window: PlanBox,
    /// Negative for a hole, and zero for a line.
    pub area: f64,
    /// The loop immediately round it.
    pub parent: Option<usize>,
    /// How many loops are round it.
    pub depth: usize,
}

impl Loop {
    pub fn is_hole(&self) -> bool {
        self.depth % 2 == 1
    }
}

/// The contours of one plane, edited, repaired and thinned.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Level {
    pub id: LevelId,
    pub height: f64,
    pub nodes: Vec<LevelNode>,
    /// From left to right.
    pub loops: Vec<Loop>,
    pub repairs: LevelRepairs,
}

/// What all the levels of a structure are made from.
pub struct LevelBuilder<'a> {
    pub structure: &'a Structure,
    pub frame: LevelFrame,
    pub bend: Option<&'a Bend>,
    pub spacing: f64,
    pub settings: &'a StitchSettings,
    pub decisions: &'a Decisions,
    /// Whether nodes are moved onto their level's plane.
    pub flatten: bool,
}

impl LevelBuilder<'_> {
    /// Makes the level of each section that it is given.
    pub fn level_maker(&self) -> impl Fn(&LevelPlane) -> Level + Sync {
        let close_strays = self.settings.form == SurfaceForm::Auto && self.is_of_loops();
        move |section| self.level(section, close_strays)
    }

    /// Whether open lines are the exception. On a map they are not, and may come round to near their start by chance.
    fn is_of_loops(&self) -> bool {
        let Structure { subject, contours, .. } = self.structure;
        let open = || contours.iter().filter(|contour| contour.closure == Closure::Open);
        let gaping = open().filter(|line| !is_nearly_closed(line.nodes.iter().copied())).count();
        2 * open().count() < contours.len() && !is_likely_map(*subject, gaping, contours.len())
    }

    fn level(&self, section: &LevelPlane, close_strays: bool) -> Level {
        let mut repairs = LevelRepairs::default();
        let pieces = section
            .contours
            .iter()
            .map(|&contour| self.piece(contour, section.height))
            .filter(|piece| !piece.nodes.is_empty());
        // On a map such a line is a slip of the hand, and is left out.
        let is_sheet = self.bend.is_some()
            || self.frame != LevelFrame::UPRIGHT
            || self.settings.form == SurfaceForm::Sheet;
        let (mut folded, pieces): (Vec<_>, Vec<_>) =
            pieces.partition(|piece| is_sheet && piece.is_folded());
        folded.iter_mut().for_each(|piece| piece.unfold(&self.frame));
        repairs.add(Repair::Unfolded, folded.len());
        let mut pieces = join::join(pieces, &self.decisions.joins, &mut repairs);
        for piece in
            pieces.iter_mut().filter(|piece| close_strays && piece.closure == Closure::Open)
        {
            if is_nearly_closed(piece.nodes.iter().map(|node| node.position)) {
                piece.closure = Closure::Closed;
                repairs.add(Repair::Closed, 1);
            }
        }
        pieces.extend(folded);

        let window =
            PlanBox::round(pieces.iter().flat_map(|piece| &piece.nodes).map(|node| node.plan));
        let mut repairer = LoopRepairer::new(&self.frame, window, &mut repairs);
        let (mut rings, mut lines) = (Vec::new(), Vec::new());
        for LoosePiece { closure, mut nodes } in pieces {
            if closure == Closure::Closed {
                rings.push(nodes);
                continue;
            }
            repairer.drop_repeats(&mut nodes);
            repairer.repairs.add(Repair::NoArea, usize::from(nodes.len() < 2));
            lines.extend((nodes.len() >= 2).then_some(nodes));
        }
        let mut rings = repairer.mend(rings);
        if let Some(most) = self.settings.relax.filter(|most| most.is_normal() && *most > 0.0) {
            rings.iter_mut().for_each(|ring| relax::relax(ring, true, most, &self.frame));
            lines.iter_mut().for_each(|line| relax::relax(line, false, most, &self.frame));
            rings = repairer.mend(rings);
        }
        if let Some(rule) = &self.settings.elimination {
            rings.iter_mut().for_each(|ring| start_at_least_id(ring));
            rings = repairer.mend(
                rings.into_iter().map(|ring| eliminate(ring, true, rule, self.spacing)).collect(),
            );
            lines =
                lines.into_iter().map(|line| eliminate(line, false, rule, self.spacing)).collect();
        }
        rings.iter_mut().for_each(|ring| start_at_least_id(ring));

        let mut level = Level {
            id: LevelId(section.contours[0]),
            height: section.height,
            repairs,
            ..Level::default()
        };
        level.fill(
            rings
                .into_iter()
                .map(|ring| (ring, true))
                .chain(lines.into_iter().map(|line| (line, false))),
        );
        level.nest();
        if self.flatten {
            level
                .nodes
                .iter_mut()
                .for_each(|node| node.position = self.frame.point(node.plan, section.height));
        }
        level
    }

    fn piece(&self, number: u32, height: f64) -> LoosePiece {
        let contour = &self.structure.contours[number as usize];
        let closure = match (self.settings.form, contour.closure) {
            (SurfaceForm::Solid, Closure::Open) => Closure::Segment,
            (SurfaceForm::Sheet | SurfaceForm::Terrain, Closure::Unstated | Closure::Segment) => {
                Closure::Open
            }
            (_, closure) => closure,
        };
        let nodes = self.decisions.edited(number, &contour.nodes);
        let straight = |point| self.bend.map_or(point, |bend| bend.straighten(height, point));
        LoosePiece {
            closure,
            nodes: nodes
                .into_iter()
                .map(|(id, position)| LevelNode::new(id, straight(position), &self.frame))
                .collect(),
        }
    }
}

/// The first node names a loop, so it must not depend on how the loop was traced.
fn start_at_least_id(ring: &mut [LevelNode]) {
    let first =
        (0..ring.len()).min_by_key(|&index| (ring[index].id.is_made_by_repair(), ring[index].id));
    ring.rotate_left(first.unwrap_or(0));
}

/// The report's node elimination. The first node stays, and so does the last of a line.
fn eliminate(
    nodes: Vec<LevelNode>,
    closed: bool,
    rule: &Elimination,
    spacing: f64,
) -> Vec<LevelNode> {
    let mut kept = vec![nodes[0]];
    for (index, node) in nodes.iter().enumerate().skip(1) {
        let last = kept[kept.len() - 1].plan;
        let needed = nodes.get(index + 1).or(closed.then_some(&nodes[0])).is_none_or(|next| {
            let (before, after) = (node.plan - last, next.plan - node.plan);
            let turn = before.perp_dot(after).abs().atan2(before.dot(after)).to_degrees();
            let too_long =
                rule.longest.is_some_and(|longest| last.distance(next.plan) > longest * spacing);
            before.length() >= rule.shortest * spacing && (turn > rule.angle || too_long)
        });
        kept.extend(needed.then_some(*node));
    }
    if closed && kept.len() < 3 { nodes } else { kept }
}

impl Level {
    fn fill(&mut self, strings: impl Iterator<Item = (Vec<LevelNode>, bool)>) {
        let with_window = |(nodes, closed): (Vec<LevelNode>, bool)| {
            (PlanBox::round(nodes.iter().map(|node| node.plan)), nodes, closed)
        };
        let mut strings: Vec<_> = strings.map(with_window).collect();
        strings.sort_by(|a, b| a.0.min.x.total_cmp(&b.0.min.x));
        for (window, nodes, closed) in strings {
            let area =
                if closed { plan::signed_area(nodes.iter().map(|node| node.plan)) } else { 0.0 };
            let place = self.nodes.len()..self.nodes.len() + nodes.len();
            self.loops.push(Loop {
                id: LoopId(nodes[0].id),
                nodes: place,
                closed,
                window,
                area,
                parent: None,
                depth: 0,
            });
            self.nodes.extend(nodes);
        }
    }

    /// Finds which loops lie in which, and winds each to match. A parent comes before its children.
    fn nest(&mut self) {
        let windows = Tree::new(self.loops.iter().map(|outline| outline.window));
        for index in 0..self.loops.len() {
            let place = self.loops[index].nodes.clone();
            let (probe, mut parent) = (self.nodes[place.start].plan, None);
            if !self.loops[index].closed {
                continue;
            }
            windows.meeting(PlanBox::round([probe]), |other| {
                if other < index && Some(other) > parent && self.encloses(other, probe) {
                    parent = Some(other);
                }
            });
            let depth = parent.map_or(0, |parent| self.loops[parent].depth + 1);
            let outline = &mut self.loops[index];
            (outline.parent, outline.depth) = (parent, depth);
            if (outline.area < 0.0) != outline.is_hole() {
                outline.area = -outline.area;
                self.nodes[place.start + 1..place.end].reverse();
                self.repairs.add(Repair::Rewound, 1);
            }
        }
    }

    fn encloses(&self, outline: usize, point: DVec2) -> bool {
        let edges = self.edges(outline).map(|edge| edge.map(|node| self.nodes[node].plan));
        self.loops[outline].closed
            && edges.filter(|&edge| plan::passes_left_of(edge, point)).count() % 2 == 1
    }

    /// The edges of a loop or line, as node numbers.
    pub fn edges(&self, outline: usize) -> impl Iterator<Item = [usize; 2]> + Clone + use<> {
        let Loop { nodes: Range { start, end }, closed, .. } = self.loops[outline];
        (start..end - usize::from(!closed))
            .map(move |node| [node, if node + 1 == end { start } else { node + 1 }])
    }

    pub fn find_node(&self, id: ContourNodeId) -> Option<usize> {
        self.nodes.iter().position(|node| node.id == id)
    }

    /// The loop that has this name, or else the one that now starts on the same contour.
    pub fn find_loop(&self, id: LoopId) -> Option<usize> {
        let named = self.find_node(id.0).map(|node| self.loop_of(node));
        named.or_else(|| self.loops.iter().position(|outline| outline.id.0.contour == id.0.contour))
    }

    pub fn loop_of(&self, node: usize) -> usize {
        self.loops.partition_point(|outline| outline.nodes.end <= node)
    }

    /// The first, middle and last node of a line.
    pub(super) fn landmarks(&self, line: usize) -> [DVec2; 3] {
        let Range { start, end } = self.loops[line].nodes;
        [start, (start + end) / 2, end - 1].map(|node| self.nodes[node].plan)
    }

    /// Turns each open line to run as the nearest line of the level below does, so that a sheet has one front.
    pub(super) fn follow(&mut self, below: &Self) {
        /// So many lines are a map, whose triangles take no notice of their direction.
        const MOST_LINES: usize = 2000;
        if self.loops.len().min(below.loops.len()) > MOST_LINES {
            return;
        }
        let guides: Vec<_> = (0..below.loops.len())
            .filter(|&line| !below.loops[line].closed)
            .map(|line| below.landmarks(line))
            .collect();
        for line in 0..self.loops.len() {
            let [first, middle, last] = self.landmarks(line);
            let misfit = |marks: [DVec2; 3]| {
                guides
                    .iter()
                    .map(|guide| line_distance(marks, *guide))
                    .fold(f64::INFINITY, f64::min)
            };
            if !self.loops[line].closed
                && misfit([last, middle, first]) < misfit([first, middle, last])
            {
                self.nodes[self.loops[line].nodes.clone()].reverse();
            }
        }
    }
}

/// How far apart two lines are, by their [`Level::landmarks`].
pub(super) fn line_distance(a: [DVec2; 3], b: [DVec2; 3]) -> f64 {
    a.into_iter().zip(b).map(|(a, b)| a.distance(b)).sum()
}

//! Straightens sections that fan out, follow a bend or stray from their planes, so that they can be stitched as levels.
//!
//! Each section's coordinates are those of the one before, turned about the line where their planes meet. For parallel
//! planes that is the usual projection, and round a bend it lays the sections of a pipe on each other. The map back to the
//! world is one to one wherever the sections do not cut each other, so it takes a clean surface to a clean surface.

use glam::{DVec2, DVec3};

use super::SectionPlane;
use crate::contour::levels::LevelFrame;
use crate::contour::plan::{nearest_fraction, ring_edges};
use crate::contour::{Closure, Contour};
use crate::math::tolerance;

/// The map from stack coordinates, in which each section is flat and level at its height, to the world.
#[derive(Clone, Debug)]
pub struct Bend {
    sections: Vec<BentSection>,
}

#[derive(Clone, Debug)]
struct BentSection {
    plane: SectionPlane,
    centre: DVec3,
    height: f64,
    /// The nodes in the world by their place in plan, in the order of [`key`].
    nodes: Vec<([u64; 2], DVec3)>,
    /// The edges of its contours in plan, with each end's distance from the plane as z. A flat section has none.
    strays: Vec<[DVec3; 2]>,
    /// How far it strays at most.
    stray: f64,
    /// The angle to the next section, if the stack turns steadily here and so is taken to follow an arc.
    arc: Option<f64>,
}

fn key(plan: DVec2) -> [u64; 2] {
    (plan + 0.0).to_array().map(f64::to_bits)
}

impl Bend {
    /// Each section is given by a point at its middle, its normal towards the next, and its contours.
    pub(super) fn new<'a>(
        sections: impl Iterator<Item = (DVec3, DVec3, Vec<&'a Contour>)>,
    ) -> Self {
        let mut made: Vec<BentSection> = Vec::new();
        for (centre, normal, contours) in sections {
            let (plane, height) = match made.last() {
                None => {
                    let height = centre.dot(normal);
                    (SectionPlane::in_frame(&LevelFrame::facing(normal), height), height)
                }
                Some(last) => last.carried_to(centre, normal),
            };
            made.push(BentSection::new(plane, centre, height, &contours));
        }
        let normals: Vec<_> = made.iter().map(|section| section.plane.normal()).collect();
        let turns: Vec<_> = normals.windows(2).map(|pair| pair[0].cross(pair[1])).collect();
        for (gap, turn) in turns.iter().enumerate() {
            let mut beside =
                [gap.wrapping_sub(1), gap + 1].into_iter().filter_map(|at| turns.get(at));
            let is_steady = beside.any(|other| other.dot(*turn) > 0.25 * turn.length_squared());
            let angle = normals[gap].angle_between(normals[gap + 1]);
            made[gap].arc =
                (is_steady && angle.cos() < tolerance::PARALLEL_COSINE).then_some(angle);
        }
        Self { sections: made }
    }

    pub fn height(&self, section: usize) -> f64 {
        self.sections[section].height
    }

    /// A section's plane, whose coordinates are the first two of the stack's.
    pub fn plane(&self, section: usize) -> &SectionPlane {
        &self.sections[section].plane
    }

    /// The planes, each with its origin at the middle of its contours.
    pub(super) fn centred_planes(&self) -> impl Iterator<Item = SectionPlane> {
        self.sections.iter().map(|section| SectionPlane { origin: section.centre, ..section.plane })
    }

    /// The sum of the angles between successive sections, in radians.
    pub fn turn(&self) -> f64 {
        let angle =
            |pair: &[BentSection]| pair[0].plane.normal().angle_between(pair[1].plane.normal());
        self.sections
            .windows(2)
            .filter(|pair| pair[0].plane.axes != pair[1].plane.axes)
            .map(angle)
            .sum()
    }

    /// The greatest distance of a node from its section's plane.
    pub fn stray(&self) -> f64 {
        self.sections.iter().map(|section| section.stray).fold(0.0, f64::max)
    }

    /// The stack coordinates of a point of the section at a height.
    pub fn straighten(&self, height: f64, point: DVec3) -> DVec3 {
        self.plane(self.below(height)).plan(point).extend(height)
    }

    /// Where a point in stack coordinates is. A node comes back exactly as it was read.
    pub fn to_world(&self, point: DVec3) -> DVec3 {
        let (plan, below) = (point.truncate(), self.below(point.z));
        let lower = &self.sections[below];
        let start = lower.point(plan);
        let Some(upper) = self.sections.get(below + 1).filter(|_| point.z > lower.height) else {
            return start + lower.plane.normal() * (point.z - lower.height);
        };
        let (end, fraction) =
            (upper.point(plan), (point.z - lower.height) / (upper.height - lower.height));
        let Some(angle) = lower.arc else { return start.lerp(end, fraction) };
        let (from_middle, half) = ((fraction - 0.5) * angle, angle / 2.0);
        let outward = (lower.plane.normal() - upper.plane.normal()).normalize();
        let radius = lower.plane.point(plan).distance(upper.plane.point(plan)) / (2.0 * half.sin());
        start.lerp(end, 0.5 + from_middle.sin() / (2.0 * half.sin()))
            + outward * radius * (from_middle.cos() - half.cos())
    }

    /// The angle of the arc that the stack follows between two heights of one gap.
    pub(super) fn arc_between(&self, a: f64, b: f64) -> f64 {
        match self.sections[self.below(a.midpoint(b))..] {
            [BentSection { arc: Some(angle), height, .. }, ref upper, ..] if a.min(b) >= height => {
                angle * (a - b).abs() / (upper.height - height)
            }
            _ => 0.0,
        }
    }

    /// The last section at or below a height, or else the first.
    fn below(&self, height: f64) -> usize {
        self.sections.partition_point(|section| section.height <= height).saturating_sub(1)
    }
}

impl BentSection {
    fn new(plane: SectionPlane, centre: DVec3, height: f64, contours: &[&Contour]) -> Self {
        let all = || contours.iter().flat_map(|contour| &contour.nodes);
        let mut nodes: Vec<_> = all().map(|&node| (key(plane.plan(node)), node)).collect();
        nodes.sort_by_key(|node| node.0);
        let stray = all().map(|&node| plane.distance(node).abs()).fold(0.0, f64::max);
        let size = all().map(|node| node.distance(centre)).fold(0.0, f64::max);
        let mut strays = Vec::new();
        for contour in contours.iter().filter(|_| stray > tolerance::FLAT_SECTION * size) {
            let raised =
                contour.nodes.iter().map(|&node| plane.plan(node).extend(plane.distance(node)));
            let count = contour.nodes.len() - usize::from(contour.closure == Closure::Open);
            strays.extend(ring_edges(raised).take(count));
        }
        let stray = if strays.is_empty() { 0.0 } else { stray };
        Self { plane, centre, height, nodes, strays, stray, arc: None }
    }

    /// The plane and the height of the next section. Turning about the line where two planes meet moves each point of the
    /// first along the mean of their normals, which can be worked out however far away that line is.
    fn carried_to(&self, centre: DVec3, normal: DVec3) -> (SectionPlane, f64) {
        let own = self.plane.normal();
        let way = (own + normal).normalize();
        let travel = |point: DVec3| (centre - point).dot(normal) / way.dot(normal);
        let is_parallel = own.abs_diff_eq(normal, tolerance::COORDINATE_NOISE);
        let turned = |axis: DVec3| (axis - way * (axis.dot(normal) / way.dot(normal))).normalize();
        let axes = if is_parallel { self.plane.axes } else { self.plane.axes.map(turned) };
        let origin = self.plane.origin + way * travel(self.plane.origin);
        let step = travel(self.centre).midpoint(self.plane.distance(centre) / way.dot(own));
        (SectionPlane { origin, axes }, self.height + step)
    }

    /// The section is a sheet through its contours: near an edge it strays as that edge does.
    fn point(&self, plan: DVec2) -> DVec3 {
        if let Ok(found) = self.nodes.binary_search_by_key(&key(plan), |node| node.0) {
            return self.nodes[found].1;
        }
        let (mut sum, mut weights) = (0.0, 0.0);
        for &[from, to] in &self.strays {
            let nearest = from.lerp(to, nearest_fraction([from.truncate(), to.truncate()], plan));
            let weight = nearest.truncate().distance_squared(plan).powi(-2);
            if !weight.is_finite() {
                (sum, weights) = (nearest.z, 1.0);
                break;
            }
            (sum, weights) = (sum + weight * nearest.z, weights + weight);
        }
        let stray = if weights > 0.0 { sum / weights } else { 0.0 };
        self.plane.point(plan) + self.plane.normal() * stray
    }
}

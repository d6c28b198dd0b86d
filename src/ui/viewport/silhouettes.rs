//! The edges at which curved surfaces turn from the eye. They differ for each instance and each viewpoint.

use std::ops::Range;
use std::sync::Arc;

use glam::{DAffine3, DMat4, DVec4};

use super::draw_list::DrawList;
use super::instances::InstanceSet;
use crate::drawing::camera::Camera;
use crate::render::{InstanceRange, InstanceTable, LineDraw, Lines};

/// The silhouettes of a draw list from one viewpoint.
#[derive(Default)]
pub struct Silhouettes {
    seen_from: Option<(DVec4, u64)>,
    /// One for each node of the list.
    pub nodes: Vec<Arc<NodeSilhouettes>>,
}

/// Those of one set of instances. The slot of a segment is the record of its instance.
pub struct NodeSilhouettes {
    table: Arc<InstanceTable>,
    /// In the node's coordinates.
    eye: DVec4,
    lines: Arc<Lines>,
    /// For each instance its first segment, and then the end of the last.
    starts: Vec<usize>,
    /// The instances that were showing. The others have no segments.
    covered: Vec<bool>,
}

impl Silhouettes {
    /// Lines are reused if they can be: after a change of selection, and among copies of a node that face one way.
    pub fn update(&mut self, list: &DrawList, camera: &Camera) {
        let eye = camera.eye().map_or(camera.axes().z_axis.extend(0.0), |eye| eye.extend(1.0));
        if self.seen_from.replace((eye, list.generation)) == Some((eye, list.generation)) {
            return;
        }
        let old = std::mem::take(&mut self.nodes);
        for node in &list.nodes {
            let (set, eye) = (&node.cached.instances, DMat4::from(node.to_world.inverse()) * eye);
            let serves = |made: &&Arc<NodeSilhouettes>| {
                let covers =
                    |(look, &is_covered): (&Option<_>, &bool)| is_covered || look.is_none();
                (&made.table, made.eye) == (&set.table, eye)
                    && node.looks.iter().zip(&made.covered).all(covers)
            };
            let made = old.iter().chain(&self.nodes).find(serves).cloned().unwrap_or_else(|| {
                Arc::new(NodeSilhouettes::new(
                    set,
                    eye,
                    node.looks.iter().map(Option::is_some).collect(),
                ))
            });
            self.nodes.push(made);
        }
    }
}

impl NodeSilhouettes {
    pub fn new(set: &InstanceSet, eye: DVec4, covered: Vec<bool>) -> Self {
        let (mut lines, mut starts) = (Lines::default(), vec![0]);
        for (number, solid) in set.solids.iter().enumerate() {
            if covered[number] {
                set.shapes[number].push_silhouette(
                    eye,
                    &solid.to_world,
                    &mut lines,
                    set.records[number],
                );
            }
            starts.push(lines.segment_count());
        }
        Self { table: set.table.clone(), eye, lines: Arc::new(lines), starts, covered }
    }

    pub fn draw(&self, numbers: &Range<usize>, to_world: DAffine3) -> LineDraw {
        let table = self.table.clone();
        LineDraw {
            segments: self.starts[numbers.start]..self.starts[numbers.end],
            instances: Some(InstanceRange { table, first: 0, first_slot: 0, stride: 1, copies: 1 }),
            ..LineDraw::new(&self.lines, to_world)
        }
    }
}

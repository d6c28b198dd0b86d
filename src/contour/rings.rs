//! A surface without branches as rings of equally many points, which is what a deck's ARS body is made of.

use glam::DVec3;

use super::codes;
use super::levels::{LevelNode, spelt};
use super::plan::ring_edges;
use super::{Level, Stitched};
use crate::text::Diagnostic;

/// Denser contours are thinned to this, since every point becomes half a card.
const MOST_POINTS: usize = 128;

impl Stitched {
    /// One ring for each level from the bottom up, counter-clockwise, with like-numbered points joined.
    pub fn rings(&self) -> Result<Vec<Vec<DVec3>>, Diagnostic> {
        let refusal = |reason: String| {
            codes::NO_SURFACE.error(format!("{} {reason}", self.task.structure.name)).with_help(
                "rings need one closed loop on each level; a level range can leave out the others",
            )
        };
        let levels: Vec<&Level> =
            self.slabs.iter().skip(1).map(|slab| &*slab.gap.levels[0]).collect();
        if levels.len() < 2 {
            return Err(refusal("has fewer than two levels".into()));
        }
        for (level, slab) in levels.iter().zip(&self.slabs[1..]) {
            let fault = match &level.loops[..] {
                [outline] if !outline.closed || self.is_terrain => "is open",
                [_] if slab.links.is_empty() && !slab.gap.is_end() => "breaks off",
                [_] => continue,
                several if several.iter().any(|outline| outline.is_hole()) => "has a hole",
                _ => "branches",
            };
            return Err(refusal(format!("{fault} at z = {}", spelt(level.height))));
        }
        let count =
            levels.iter().map(|level| 2 * level.nodes.len()).max().unwrap_or(0).min(MOST_POINTS);
        // Each ring starts where the one below did, as seen on the report's unit square.
        let mut bearing = None;
        let ring = |level: &&Level| {
            let window = level.loops[0].window;
            let mapped = |node: usize| (level.nodes[node].plan - window.centre()) / window.size();
            let distance =
                |&node: &usize| mapped(node).distance_squared(bearing.unwrap_or(mapped(0)));
            let start = (0..level.nodes.len())
                .min_by(|a, b| distance(a).total_cmp(&distance(b)))
                .unwrap_or(0);
            bearing = Some(mapped(start));
            let ring = spread(&[&level.nodes[start..], &level.nodes[..start]].concat(), count);
            ring.into_iter().map(|point| self.survey.to_world(point)).collect()
        };
        Ok(levels.iter().map(ring).collect())
    }
}

/// Points spaced evenly round a loop, each moved to the sharpest corner near it so that the shape is kept.
fn spread(nodes: &[LevelNode], count: usize) -> Vec<DVec3> {
    let edges: Vec<_> = ring_edges(nodes.iter().map(|node| node.position)).collect();
    let pitch = edges.iter().map(|[a, b]| a.distance(*b)).sum::<f64>() / count as f64;
    let (mut points, mut travelled) = (vec![(DVec3::ZERO, f64::NEG_INFINITY); count], 0.0f64);
    for (index, &[from, to]) in edges.iter().enumerate() {
        let mut offer = |slot: usize, point: DVec3, weight: f64| {
            if weight > points[slot % count].1 {
                points[slot % count] = (point, weight);
            }
        };
        let before = edges[(index + edges.len() - 1) % edges.len()][0];
        offer((travelled + 0.5) as usize, from, (from - before).cross(to - from).length());
        let length = from.distance(to) / pitch;
        for slot in travelled.ceil() as usize..(travelled + length).ceil() as usize {
            offer(slot, from.lerp(to, (slot as f64 - travelled) / length), -1.0);
        }
        travelled += length;
    }
    points.into_iter().map(|point| point.0).collect()
}

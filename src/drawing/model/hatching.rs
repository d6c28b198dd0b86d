//! Hatching the caps of a section, so that neighbours differ in slope or in spacing.

use glam::DVec3;
use rayon::prelude::*;

use super::section::SectionAxes;
use crate::drawing::{Line, LineKind};
use crate::math::{Aabb, Bvh, Plane, tolerance};

/// The number of hatching lines across the diagonal of a model.
const HATCH_LINES: f64 = 100.0;
/// Degrees from the level, and a multiple of the usual spacing, in order of preference.
const PATTERNS: [(f64, f64); 8] = [
    (45.0, 1.0),
    (-45.0, 1.0),
    (45.0, 0.55),
    (-45.0, 0.55),
    (60.0, 0.8),
    (-30.0, 0.8),
    (30.0, 0.65),
    (-60.0, 0.65),
];

/// `outlines` has one for each solid, which is empty if the solid is not cut. `size` is the model's diagonal.
pub fn hatch(outlines: &[Vec<[DVec3; 2]>], plane: &Plane, size: f64) -> Vec<Line> {
    let spacing = size / HATCH_LINES;
    let caps =
        outlines.par_iter().zip(patterns(outlines, tolerance::MESH_NOISE * size + 0.5 * spacing));
    let lines = caps.enumerate().flat_map_iter(|(owner, (outline, pattern))| {
        let (degrees, factor) = PATTERNS[pattern];
        let lines = SectionAxes::new(plane, degrees.to_radians()).hatch(outline, factor * spacing);
        lines.into_iter().map(move |ends| Line::new(ends, owner, LineKind::Hatch))
    });
    lines.collect()
}

/// Each cap in turn, the largest first, takes the pattern that fewest of those within `reach` of it have.
fn patterns(outlines: &[Vec<[DVec3; 2]>], reach: f64) -> Vec<usize> {
    let boxes: Vec<_> =
        outlines.iter().map(|sides| Aabb::from_points(sides.iter().flatten().copied())).collect();
    let mut order: Vec<_> = (0..boxes.len()).filter(|&owner| boxes[owner].is_finite()).collect();
    order.sort_by(|&a, &b| boxes[b].diagonal().total_cmp(&boxes[a].diagonal()));
    let sides: Vec<_> = (order.iter())
        .flat_map(|&owner| {
            outlines[owner].iter().map(move |&side| (owner, Aabb::from_points(side)))
        })
        .collect();
    let tree = Bvh::new(sides.iter().map(|(_, bounds)| *bounds));
    let mut chosen = vec![None::<usize>; boxes.len()];
    for cap in sides.chunk_by(|a, b| a.0 == b.0) {
        let mut uses = [0; PATTERNS.len()];
        for (_, bounds) in cap {
            tree.overlapping(&bounds.grown(reach), |other| {
                chosen[sides[other].0].into_iter().for_each(|pattern| uses[pattern] += 1)
            });
        }
        chosen[cap[0].0] = (0..PATTERNS.len()).min_by_key(|&pattern| uses[pattern]);
    }
    chosen.into_iter().map(Option::unwrap_or_default).collect()
}

//! Desens's display of a stack (1969, chapter V): the left and right limits of visibility of each contour, joined up
//! within each family of contours, and the part of each contour that lies in front of its limits.

use glam::DVec3;

use super::{Level, LevelGap, LevelSide, Stitched};

/// What is drawn of a stack from one viewpoint.
#[derive(Default)]
pub struct VisibilityLimits {
    /// The outline.
    pub limits: Vec<[DVec3; 2]>,
    pub fronts: Vec<Vec<DVec3>>,
}

/// `view` gives how far right of the line of sight a point appears (the report's tangent), and how far away it is.
pub fn limits_of_visibility(
    stitched: &Stitched,
    view: impl Fn(DVec3) -> [f64; 2],
) -> VisibilityLimits {
    let mut cutout = VisibilityLimits::default();
    let mut below: Vec<[DVec3; 2]> = Vec::new();
    for slab in &stitched.slabs {
        let (gap, level) = (&slab.gap, slab.gap.level(LevelSide::Upper));
        let mut above = Vec::new();
        for (index, outline) in level.loops.iter().enumerate() {
            let (ends, front) = limits(stitched, level, index, &view);
            cutout.fronts.extend((!outline.is_hole() || stitched.is_terrain).then_some(front));
            above.push(ends);
        }
        let ends = [below, above.clone()].concat();
        let links = if stitched.is_terrain { closest_links(gap) } else { slab.links.clone() };
        let is_outer = |outline: &usize| !gap.outline(*outline).is_hole();
        let links: Vec<_> = links.into_iter().filter(|link| link.iter().all(is_outer)).collect();
        let mut is_linked = vec![false; ends.len()];
        links.as_flattened().iter().for_each(|&outline| is_linked[outline] = true);
        for (hand, outward) in [(0, -1.0), (1, 1.0)] {
            // At a fork the trunk's limit goes on to the outermost branch alone, or lines would cut across it.
            let reach = |outline: usize| outward * view(ends[outline][hand])[0];
            let mut outermost = vec![f64::NEG_INFINITY; ends.len()];
            for &[a, b] in &links {
                (outermost[a], outermost[b]) =
                    (outermost[a].max(reach(b)), outermost[b].max(reach(a)));
            }
            let outer = links
                .iter()
                .filter(|&&[a, b]| outermost[a] == reach(b) && outermost[b] == reach(a));
            cutout.limits.extend(outer.map(|link| link.map(|outline| ends[outline][hand])));
        }
        cutout.limits.extend(
            gap.loops()
                .filter(|outline| is_outer(outline) && !is_linked[*outline])
                .map(|outline| ends[outline]),
        );
        below = above;
    }
    cutout
}

/// The left and right limits of a contour, and the nearer way from one to the other.
fn limits(
    stitched: &Stitched,
    level: &Level,
    outline: usize,
    view: &impl Fn(DVec3) -> [f64; 2],
) -> ([DVec3; 2], Vec<DVec3>) {
    let contour = &level.loops[outline];
    let mut points: Vec<_> = level.nodes[contour.nodes.clone()]
        .iter()
        .map(|node| stitched.survey.to_world(node.position))
        .collect();
    let across: Vec<_> = points.iter().map(|&point| view(point)[0]).collect();
    let order = |a: &usize, b: &usize| across[*a].total_cmp(&across[*b]);
    let [left, right] = [(0..points.len()).min_by(order), (0..points.len()).max_by(order)]
        .map(Option::unwrap_or_default);
    let ends = [points[left], points[right]];
    if !contour.closed {
        return (ends, points);
    }
    let turn = (right + points.len() - left) % points.len();
    points.rotate_left(left);
    points.push(ends[0]);
    let depth =
        |way: &[DVec3]| way.iter().map(|&point| view(point)[1]).sum::<f64>() / way.len() as f64;
    let (out, back) = (&points[..=turn], &points[turn..]);
    (ends, if depth(out) <= depth(back) { out } else { back }.to_vec())
}

/// A map has no links, so each of its contours is of the family of the one below whose window is most like its own.
fn closest_links(gap: &LevelGap) -> Vec<[usize; 2]> {
    let link = |upper: usize| {
        let rated = gap
            .loops_on(LevelSide::Lower)
            .map(|lower| (gap.outline(lower).window.likeness(&gap.outline(upper).window), lower));
        rated
            .filter(|entry| entry.0 > 0.0)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|best| [best.1, upper])
    };
    gap.loops_on(LevelSide::Upper).filter_map(link).collect()
}

//! Decides which loops of two levels belong together.

use std::ops::ControlFlow;

use glam::DVec2;

use super::gap::LevelGap;
use super::overlay::OverlayOutline;
use crate::contour::LevelSide;
use crate::contour::levels::line_distance;
use crate::contour::tree::Tree;
use crate::math::DisjointSets;

/// A lower and an upper loop.
pub type LoopLink = [usize; 2];

/// Windows that share more than this of their area are taken to be of one loop.
pub const ALIKE: f64 = 0.5;

/// Levels farther apart than this many spacings have some missing between them.
pub const WIDE_GAP: f64 = 2.5;

fn closed_loops(gap: &LevelGap) -> Vec<usize> {
    gap.loops().filter(|&outline| gap.outline(outline).closed).collect()
}

/// The lower and upper loops of a sorted group whose windows come within `reach` of each other.
pub fn near_windows(
    gap: &LevelGap,
    loops: &[usize],
    reach: impl Fn(usize) -> f64,
) -> Vec<LoopLink> {
    let [lower, upper] = gap.split(loops);
    let tree = |side: &[usize]| {
        Tree::new(side.iter().map(|&outline| gap.outline(outline).window.grown(reach(outline))))
    };
    let mut links = Vec::new();
    tree(lower).against(&tree(upper), |a, b| {
        links.push([lower[a], upper[b]]);
        ControlFlow::Continue(())
    });
    links.sort_unstable();
    links
}

/// The report's rule: loops belong together if their windows overlap, and concentric loops pair off by depth.
pub fn by_windows(gap: &LevelGap) -> Vec<LoopLink> {
    let mut links = near_windows(gap, &closed_loops(gap), |_| 0.0);
    links.retain(|&[a, b]| gap.outline(a).depth == gap.outline(b).depth);
    links
}

/// Groups the closed loops that bound one connected stretch of what is inside one level and outside the other.
pub fn by_overlap(gap: &LevelGap, shift: DVec2) -> Vec<Vec<usize>> {
    let loops = closed_loops(gap);
    if gap.is_end() {
        return nests(gap, &loops);
    }
    if let [&[a], &[b]] = gap.split(&loops)
        && gap.outline(a).window.likeness(&gap.outline(b).window) > ALIKE
    {
        return vec![loops];
    }
    let outlines = gap.split(&loops).map(|side| OverlayOutline::new(gap, side, shift));
    let owner = |side: usize, edge: usize| gap.loop_of(outlines[side].edges[edge][0]);
    let mut sets = DisjointSets::new(gap.loops().len());
    outlines[0].crossings(&outlines[1], |[a, b], _| {
        sets.join(owner(0, a), owner(1, b));
    });
    // A cluster of crossing loops also bounds the stretch that it lies in, whose rim is the first edge to its left.
    for cluster in sets.gather(loops.iter().copied()) {
        let places = cluster
            .iter()
            .flat_map(|&outline| gap.vertices(outline))
            .map(|vertex| gap.shifted(vertex, shift));
        let Some(from) = places.min_by(|a, b| a.x.total_cmp(&b.x)) else { continue };
        let hits = outlines.iter().flat_map(|outline| outline.edges_left_of(from));
        let hits: Vec<_> = hits.collect();
        let first = hits.iter().max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, [vertex, _])) = first.filter(|_| hits.len() % 2 == 1) {
            sets.join(cluster[0], gap.loop_of(*vertex));
        }
    }
    sets.gather(loops)
}

/// Groups sorted loops for capping: each with those of them directly inside it.
pub fn nests(gap: &LevelGap, loops: &[usize]) -> Vec<Vec<usize>> {
    let mut nests: Vec<Vec<usize>> = Vec::new();
    for &outline in loops {
        let nest_of = |parent| nests.binary_search_by_key(&parent, |nest| nest[0]).ok();
        match gap.parent(outline).and_then(nest_of) {
            Some(nest) => nests[nest].push(outline),
            None => nests.push(vec![outline]),
        }
    }
    nests
}

/// Pairs off open lines.
pub fn lines(gap: &LevelGap) -> Vec<LoopLink> {
    let open: Vec<_> = gap.loops().filter(|&outline| !gap.outline(outline).closed).collect();
    let alone = open.len() == 2;
    let reach = |line: usize| {
        if alone {
            f64::INFINITY
        } else {
            gap.outline(line).window.size().length() + gap.thickness()
        }
    };
    let landmarks =
        |side: LevelSide, line: usize| gap.level(side).landmarks(gap.number_on_level(line));
    let rate = |[a, b]: LoopLink| {
        (line_distance(landmarks(LevelSide::Lower, a), landmarks(LevelSide::Upper, b)), [a, b])
    };
    closest_first(gap, near_windows(gap, &open, reach).into_iter().map(rate).collect())
}

/// The cheapest links first, for as long as their loops are free.
pub fn closest_first(gap: &LevelGap, mut rated: Vec<(f64, LoopLink)>) -> Vec<LoopLink> {
    rated.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut taken = vec![false; gap.loops().len()];
    let take = |&[a, b]: &LoopLink| {
        let free = !taken[a] && !taken[b];
        (taken[a], taken[b]) = (taken[a] | free, taken[b] | free);
        free
    };
    rated.into_iter().map(|entry| entry.1).filter(take).collect()
}

/// The group as one-to-one links, if every loop has its like on the other level once that is moved by `shift`.
pub fn one_to_one(gap: &LevelGap, loops: &[usize], shift: DVec2) -> Option<Vec<LoopLink>> {
    let [lower, upper] = gap.split(loops);
    let rate = |[a, b]: LoopLink| {
        let likeness = gap.outline(a).window.likeness(&gap.outline(b).window.shifted(shift));
        let same_kind = gap.outline(a).is_hole() == gap.outline(b).is_hole();
        (same_kind && (likeness > ALIKE || loops.len() == 2)).then_some((-likeness, [a, b]))
    };
    if lower.len() != upper.len() {
        return None;
    }
    let links = closest_first(
        gap,
        near_windows(gap, loops, |_| shift.length()).into_iter().filter_map(rate).collect(),
    );
    (links.len() == lower.len()).then_some(links)
}

/// Links that hold a sorted group together, as few as will do, the most alike first.
pub fn spanning(gap: &LevelGap, loops: &[usize]) -> Vec<LoopLink> {
    let [lower @ [first_lower, ..], upper @ [first_upper, ..]] = gap.split(loops) else {
        return Vec::new();
    };
    let mut links = near_windows(gap, loops, |_| 0.0);
    let likeness = |&[a, b]: &LoopLink| gap.outline(a).window.likeness(&gap.outline(b).window);
    links.sort_by(|a, b| likeness(b).total_cmp(&likeness(a)));
    links.extend(
        lower.iter().map(|&a| [a, *first_upper]).chain(upper.iter().map(|&b| [*first_lower, b])),
    );
    let mut sets = DisjointSets::new(loops.len());
    links.retain(|link| {
        let [a, b] = link.map(|outline| loops.partition_point(|&other| other < outline));
        let is_needed = sets.find(a) != sets.find(b);
        sets.join(a, b);
        is_needed
    });
    links
}

//! The report's treatment of branches: several loops become one ring, through new nodes midway between the levels.

use glam::DVec2;

use super::band::nearest;
use super::gap::{LevelGap, Patch};

/// Above this many branches the chain starts at the leftmost, and other starts are not tried.
const EVERY_START: usize = 16;

/// One ring through all the `loops` of one level. They are chained in the given `order` as far as it goes, and joined at
/// the given `joints` or else where they come closest.
pub fn merge(
    gap: &LevelGap,
    patch: &mut Patch,
    loops: &[usize],
    order: &[usize],
    joints: &[[u32; 2]],
) -> Vec<u32> {
    if let [only] = loops {
        return gap.vertices(*only).collect();
    }
    let plans: Vec<Vec<DVec2>> = loops
        .iter()
        .map(|&outline| gap.vertices(outline).map(|v| gap.node(v).plan).collect())
        .collect();
    let given: Vec<_> = order
        .iter()
        .filter_map(|outline| loops.iter().position(|other| other == outline))
        .collect();
    let chain = shortest_chain(&plans, &given);

    let mut ring: Vec<u32> = gap.vertices(loops[chain[0]]).collect();
    for pair in chain.windows(2) {
        let [from, to] = [pair[0], pair[1]].map(|branch| gap.vertices(loops[branch]));
        let mut chosen = joints.iter().rev().flat_map(|&[a, b]| [[a, b], [b, a]]);
        let [near, far] =
            chosen.find(|[a, b]| from.contains(a) && to.contains(b)).unwrap_or_else(|| {
                let ([a, b], _) = closest(&plans[pair[0]], &plans[pair[1]]);
                [from.start + a as u32, to.start + b as u32]
            });
        let middle = patch.add_point(gap, gap.node(near).plan.midpoint(gap.node(far).plan), 0.5);
        let after = ring.iter().position(|&vertex| vertex == near).map_or(0, |place| place + 1);
        let detour =
            [middle].into_iter().chain(far..to.end).chain(to.start..=far).chain([middle, near]);
        ring.splice(after..after, detour);
    }
    ring
}

/// Goes on from the `given` branches, or from whichever gives the shortest chain, always to the nearest that is left.
fn shortest_chain(plans: &[Vec<DVec2>], given: &[usize]) -> Vec<usize> {
    let complete = |start: &[usize]| {
        let (mut chain, mut left, mut length) =
            (Vec::new(), (0..plans.len()).collect::<Vec<_>>(), 0.0);
        for branch in start {
            chain.extend(left.extract_if(.., |other| other == branch));
        }
        while let Some(&last) = chain.last() {
            let gaps = left.iter().map(|&other| closest(&plans[last], &plans[other]).1).enumerate();
            let Some((next, gap)) = gaps.min_by(|a, b| a.1.total_cmp(&b.1)) else { break };
            chain.push(left.remove(next));
            length += gap.sqrt();
        }
        (length, chain)
    };
    if !given.is_empty() {
        return complete(given).1;
    }
    let starts = 0..if plans.len() <= EVERY_START { plans.len() } else { 1 };
    starts
        .map(|start| complete(&[start]))
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
        .unwrap_or_default()
}

/// The closest nodes of two loops, found by turns, and the square of the distance between them.
fn closest(first: &[DVec2], second: &[DVec2]) -> ([usize; 2], f64) {
    let mut best = ([0, 0], f64::INFINITY);
    let mut target = second.iter().sum::<DVec2>() / second.len() as f64;
    loop {
        let near = nearest(first, target).0;
        let (far, distance) = nearest(second, first[near]);
        if distance >= best.1 {
            return best;
        }
        (best, target) = (([near, far], distance), second[far]);
    }
}

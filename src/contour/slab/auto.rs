//! The `auto` method: for each group of loops, the best-looking surface that passes the exact check.
//!
//! Every group has a list of ways to cover it. The last is always the plain overlay, and plain overlays of different
//! groups lie over different parts of the plan, so giving way at each clash ends in a clean surface.

use glam::DVec2;

use super::band::{LoopBand, Rule};
use super::check::{self, CheckedPatch};
use super::gap::{LevelGap, Patch};
use super::pairing::{self, LoopLink};
use super::review::{ReviewItem, ReviewReason};
use super::{caps, overlay, tubes};
use crate::contour::plan::{self, median};
use crate::contour::{Cap, LevelSide};
use crate::math::{DisjointSets, tolerance};

/// Each attempt shifts the upper level another way, in case the last left outlines all but touching.
const ATTEMPTS: u32 = 5;

/// A band whose middle section is smaller than a cone's, or larger than the mean of its ends, by more than this fraction
/// has twisted or swollen.
const BAND_AREA_SLACK: f64 = 0.12;

/// Loops of one size have moved far if laying them on each other makes their windows this many times more alike.
const MOVED_FAR: f64 = 1.25;

/// The surface of a gap's closed loops.
#[derive(Default)]
pub struct AutoPatches {
    pub patches: Vec<CheckedPatch>,
    pub review_items: Vec<ReviewItem>,
    /// Whether every loop is covered, and nothing crosses.
    pub clean: bool,
}

#[derive(Clone, Debug)]
enum JoinMethod {
    /// Bands on these links, and caps on any loops left over.
    Bands(Vec<LoopLink>),
    /// One piece, with the upper loops moved onto the lower.
    Sheared(DVec2),
    Cap(Cap),
    /// The overlay of each of these groups.
    Plain(Vec<Vec<usize>>),
}

struct LoopGroup {
    loops: Vec<usize>,
    /// Whether its loops were paired by nearness, so that the plain overlay would part them.
    is_tube: bool,
    /// The ways not yet tried, the next one last.
    ways: Vec<JoinMethod>,
    patches: Vec<CheckedPatch>,
    banded: bool,
}

pub fn stitch(gap: &LevelGap, cap: Cap) -> AutoPatches {
    let mut outcome = AutoPatches::default();
    for attempt in 0..ATTEMPTS {
        outcome = try_stitch(gap, cap, slight_shift(gap, attempt));
        if outcome.clean {
            break;
        }
    }
    outcome
}

/// A shift that is small beside the edges, and beside the thickness of a thin wall, which it must not carry off itself.
pub fn slight_shift(gap: &LevelGap, attempt: u32) -> DVec2 {
    let half_girth = |outline: usize| gap.outline(outline).window.size().element_sum();
    let typical_edge =
        |outline: usize| half_girth(outline) / gap.outline(outline).nodes.len().max(16) as f64;
    let wall = |side: LevelSide| {
        let closed = || gap.loops_on(side).filter(|&outline| gap.outline(outline).closed);
        let area: f64 = closed().map(|outline| gap.outline(outline).area).sum();
        (area > 0.0).then(|| area / closed().map(half_girth).sum::<f64>())
    };
    let edge = median(gap.loops().map(typical_edge)).unwrap_or(0.0);
    let length = tolerance::OVERLAY_SHIFT
        * LevelSide::BOTH.into_iter().filter_map(wall).fold(edge, f64::min);
    // The figures mean nothing, so that no grid or symmetry shares a direction or a length with them.
    DVec2::from_angle(0.5532 + 2.4 * f64::from(attempt)) * length * 0.83f64.powi(attempt as i32)
}

fn try_stitch(gap: &LevelGap, cap: Cap, shift: DVec2) -> AutoPatches {
    let mut groups = groups(gap, cap, shift);
    let mut clean = true;
    for group in &mut groups {
        clean &= group.give_way(gap, cap, shift);
    }
    while clean && !gap.is_end() {
        let owned = groups
            .iter()
            .enumerate()
            .flat_map(|(index, group)| group.patches.iter().map(move |patch| (index, patch)));
        let (owners, patches): (Vec<_>, Vec<_>) = owned.unzip();
        let clashes = check::clashes(gap, &patches);
        // Of two groups, the one with less to lose gives way.
        let loss = |&index: &usize| {
            let LoopGroup { ways, is_tube, patches, .. } = &groups[index];
            (
                ways.is_empty(),
                *is_tube && ways.len() == 1,
                patches.iter().map(|made| made.patch.triangles.len()).sum::<usize>(),
            )
        };
        let mut losers: Vec<_> = clashes
            .iter()
            .filter_map(|clash| clash.iter().map(|&patch| owners[patch]).min_by_key(loss))
            .collect();
        losers.sort_unstable();
        losers.dedup();
        if losers.is_empty() {
            break;
        }
        for loser in losers {
            clean &= groups[loser].give_way(gap, cap, shift);
        }
    }
    let review_item = |group: &LoopGroup| {
        let reason = match gap.split(&group.loops) {
            _ if group.is_tube => ReviewReason::Nearness,
            [[_], [_]] if !group.banded => ReviewReason::Unlike,
            _ => return None,
        };
        Some(ReviewItem { reason, loops: group.loops.clone() })
    };
    let mut review_items: Vec<_> = groups.iter().filter_map(review_item).collect();
    review_items.extend((!clean).then(|| ReviewReason::Unjoined.into()));
    let patches = groups.into_iter().flat_map(|group| group.patches).collect();
    AutoPatches { patches, review_items, clean }
}

fn groups(gap: &LevelGap, cap: Cap, shift: DVec2) -> Vec<LoopGroup> {
    let is_one_sided = |loops: &Vec<usize>| gap.split(loops).iter().any(|side| side.is_empty());
    let overlaps = pairing::by_overlap(gap, shift);
    let roots: Vec<_> =
        overlaps.iter().filter(|loops| is_one_sided(loops)).map(|loops| loops[0]).collect();
    let couples = overlaps.iter().filter(|loops| !is_one_sided(loops));
    let couples: Vec<LoopLink> = couples.filter_map(|loops| loops[..].try_into().ok()).collect();
    let mut links = tubes::links(gap, &roots, &couples, overlaps.len() == 2 && roots.len() == 2);
    // A tube's link joins two groups of overlapping loops into one.
    let mut group_of = vec![0; gap.loops().len()];
    for (group, loops) in overlaps.iter().enumerate() {
        loops.iter().for_each(|&outline| group_of[outline] = group);
    }
    let mut joined = DisjointSets::new(overlaps.len());
    links.iter().for_each(|&[a, b]| joined.join(group_of[a], group_of[b]));
    let (chains, single): (Vec<_>, Vec<_>) =
        joined.gather(0..overlaps.len()).into_iter().partition(|chain| chain.len() > 1);
    let (orphans, paired): (Vec<_>, Vec<_>) =
        single.iter().map(|only| overlaps[only[0]].clone()).partition(is_one_sided);
    let mut groups = Vec::new();
    let mut add = |loops: Vec<usize>, is_tube, ways: Vec<Option<JoinMethod>>| {
        let ways = ways.into_iter().flatten().rev().collect();
        groups.push(LoopGroup { loops, is_tube, ways, patches: Vec::new(), banded: false });
    };
    for chain in chains {
        let ends: Vec<_> = chain.iter().map(|&group| overlaps[group].clone()).collect();
        let mut loops = ends.concat();
        loops.sort_unstable();
        let own =
            links.extract_if(.., |link| chain.contains(&group_of[link[0]])).collect::<Vec<_>>();
        let offset = centring(gap, &loops);
        let nested = (own.len() == 1 && ends.iter().all(is_one_sided))
            .then(|| pairing::one_to_one(gap, &loops, offset));
        let bands = JoinMethod::Bands(nested.flatten().unwrap_or(own));
        add(
            loops,
            true,
            vec![Some(bands), Some(JoinMethod::Sheared(offset)), Some(JoinMethod::Plain(ends))],
        );
    }
    for loops in orphans {
        add(
            loops.clone(),
            false,
            vec![Some(JoinMethod::Cap(cap)), Some(JoinMethod::Plain(vec![loops]))],
        );
    }
    for loops in paired {
        let offset = centring(gap, &loops);
        let links = pairing::one_to_one(gap, &loops, offset);
        let [lower, upper] = gap.split(&loops).map(|side| gap.window(side));
        // Loops of one size that have moved far are better laid on each other than terraced.
        let moved = links.is_some()
            && lower.likeness(&upper.shifted(offset)) > MOVED_FAR * lower.likeness(&upper);
        let plain = JoinMethod::Plain(vec![loops.clone()]);
        add(
            loops,
            false,
            vec![
                links.map(JoinMethod::Bands),
                moved.then_some(JoinMethod::Sheared(offset)),
                Some(plain),
            ],
        );
    }
    groups
}

/// The shift that centres the upper loops of a group on the lower.
pub fn centring(gap: &LevelGap, loops: &[usize]) -> DVec2 {
    let [lower, upper] = gap.split(loops).map(|side| gap.window(side).centre());
    lower - upper
}

impl LoopGroup {
    /// Takes the next way that is clean in itself. Returns whether there was one.
    fn give_way(&mut self, gap: &LevelGap, cap: Cap, shift: DVec2) -> bool {
        while let Some(way) = self.ways.pop() {
            let capped = |loops: &[usize], style| {
                Some(CheckedPatch::new(gap, caps::cap(gap, loops, style)?))
            };
            let patches = match &way {
                JoinMethod::Bands(links) => {
                    let left: Vec<_> = self
                        .loops
                        .iter()
                        .copied()
                        .filter(|outline| !links.as_flattened().contains(outline))
                        .collect();
                    let caps =
                        pairing::nests(gap, &left).into_iter().map(|loops| capped(&loops, cap));
                    links.iter().map(|&link| clean_band(gap, link)).chain(caps).collect()
                }
                JoinMethod::Sheared(offset) => {
                    joined_overlay(gap, &self.loops, *offset + shift).map(|patch| vec![patch])
                }
                JoinMethod::Cap(style) => capped(&self.loops, *style).map(|patch| vec![patch]),
                JoinMethod::Plain(parts) => {
                    parts.iter().map(|loops| clean_overlay(gap, loops, shift)).collect()
                }
            };
            if let Some(patches) = patches {
                (self.patches, self.banded) = (patches, matches!(way, JoinMethod::Bands(_)));
                return true;
            }
        }
        false
    }
}

/// A band on one link that neither crosses itself nor loses its shape.
pub fn clean_band(gap: &LevelGap, link: LoopLink) -> Option<CheckedPatch> {
    let [lower, upper] = link.map(|outline| gap.outline(outline).area.abs());
    let least = (1.0 - BAND_AREA_SLACK) * lower.sqrt().midpoint(upper.sqrt()).powi(2);
    let most = (1.0 + BAND_AREA_SLACK) * lower.midpoint(upper);
    [false, true].into_iter().find_map(|second_try| {
        let mut patch = Patch::on(&link);
        let rings = link.map(|outline| gap.vertices(outline).collect());
        patch.triangles =
            LoopBand::new(gap, &patch, rings, true, Rule::Nearest { second_try }).through(&[]).0;
        let waist = patch
            .triangles
            .iter()
            .map(|&[low, _, high]| gap.node(low).plan.midpoint(gap.node(high).plan));
        let area = plan::signed_area(waist) * gap.outline(link[0]).area.signum();
        (least..=most)
            .contains(&area)
            .then(|| CheckedPatch::new(gap, patch))
            .filter(|band| band.is_clean(gap))
    })
}

fn clean_overlay(gap: &LevelGap, loops: &[usize], shift: DVec2) -> Option<CheckedPatch> {
    Some(CheckedPatch::new(gap, overlay::overlay(gap, loops, shift)?))
        .filter(|patch| patch.is_clean_overlay(gap, shift))
}

/// A clean overlay that joins all its loops into one piece.
pub fn joined_overlay(gap: &LevelGap, loops: &[usize], shift: DVec2) -> Option<CheckedPatch> {
    clean_overlay(gap, loops, shift).filter(|CheckedPatch { patch, .. }| {
        let mut pieces = DisjointSets::new(gap.node_count() as usize + patch.points.len());
        for &[a, b, c] in &patch.triangles {
            pieces.join(a as usize, b as usize);
            pieces.join(a as usize, c as usize);
        }
        pieces.gather(loops.iter().map(|&outline| gap.vertices(outline).start as usize)).len() == 1
    })
}

//! Covers a gap by the report's methods, or as the user has decided. The result may cross itself.

use glam::DVec2;

use super::band::{LoopBand, Rule, Rung};
use super::check::CheckedPatch;
use super::gap::{LevelGap, Patch};
use super::pairing::{self, LoopLink};
use super::{SlabParameters, auto, branches, caps};
use crate::contour::{Cap, ContourNodeId, Diagonal, LevelSide, Method};
use crate::math::DisjointSets;

/// The decisions about one gap, applied to its nodes and loops.
pub struct ManualStitcher<'a> {
    gap: &'a LevelGap,
    parameters: &'a SlabParameters,
    /// How many decisions name something that is not there, or contradict later ones.
    pub unused: usize,
}

impl<'a> ManualStitcher<'a> {
    pub fn new(gap: &'a LevelGap, parameters: &'a SlabParameters) -> Self {
        Self { gap, parameters, unused: 0 }
    }

    pub fn edit_links(&mut self, links: &mut Vec<LoopLink>) {
        let gap = self.gap;
        for (ids, &linked) in &self.parameters.decisions.links {
            match ids.map(|id| gap.find_loop(id)) {
                [Some(a), Some(b)]
                    if gap.side(a) < gap.side(b)
                        && gap.outline(a).closed == gap.outline(b).closed =>
                {
                    links.retain(|link| *link != [a, b]);
                    links.extend(linked.then_some([a, b]));
                }
                _ => self.unused += 1,
            }
        }
        links.retain(|link| self.parameters.caps.iter().all(|(capped, _)| !link.contains(capped)));
        links.sort_unstable();
    }

    /// The patches for these links. Those that `auto` has made are kept where no decision bears on them.
    pub fn patches(
        &mut self,
        links: &[LoopLink],
        mut ready: Vec<CheckedPatch>,
    ) -> Vec<CheckedPatch> {
        let (gap, decisions) = (self.gap, &self.parameters.decisions);
        let (closed, open): (Vec<LoopLink>, Vec<LoopLink>) =
            links.iter().partition(|link| gap.outline(link[0]).closed);
        let mut sets = DisjointSets::new(gap.loops().len());
        closed.iter().for_each(|&[a, b]| sets.join(a, b));
        let mut is_linked = vec![false; gap.loops().len()];
        closed.as_flattened().iter().for_each(|&outline| is_linked[outline] = true);
        let (linked, ending): (Vec<_>, Vec<_>) = gap
            .loops()
            .filter(|&outline| gap.outline(outline).closed)
            .partition(|&outline| is_linked[outline]);
        let mut reuse = |loops: &[usize]| {
            Some(ready.swap_remove(ready.iter().position(|made| made.patch.loops == loops)?))
        };

        let (mut patches, mut pins_placed) = (Vec::new(), 0);
        for loops in sets.gather(linked).into_iter().chain(open.into_iter().map(Vec::from)) {
            let is_steered = self.is_steered(&loops)
                || self.parameters.method != Method::Auto
                || !gap.outline(loops[0]).closed;
            let unaided =
                if is_steered { None } else { reuse(&loops).or_else(|| self.clean_join(&loops)) };
            patches
                .push(unaided.unwrap_or_else(|| {
                    CheckedPatch::new(gap, self.band(&loops, &mut pins_placed))
                }));
        }
        self.unused +=
            if decisions.erased { 0 } else { decisions.pins.len().saturating_sub(pins_placed) };
        for loops in pairing::nests(gap, &ending) {
            let chosen = self
                .parameters
                .caps
                .iter()
                .find(|(capped, _)| loops.contains(capped))
                .map(|entry| entry.1);
            let style =
                chosen.unwrap_or(if decisions.erased { Cap::None } else { self.parameters.cap });
            let kept = if style == self.parameters.cap { reuse(&loops) } else { None };
            patches.extend(
                kept.or_else(|| Some(CheckedPatch::new(gap, caps::cap(gap, &loops, style)?))),
            );
        }
        patches
    }

    /// Whether the user has had a say in the band on these loops.
    fn is_steered(&self, loops: &[usize]) -> bool {
        let (gap, decisions) = (self.gap, &self.parameters.decisions);
        let is_here = |id: &ContourNodeId| {
            gap.find_node(*id).is_some_and(|vertex| loops.contains(&gap.loop_of(vertex)))
        };
        decisions.erased
            || decisions.starts.iter().any(is_here)
            || decisions.pins.iter().chain(&decisions.joints).any(|ends| ends.iter().all(is_here))
            || (loops.len() > 2
                && decisions
                    .order
                    .iter()
                    .any(|id| gap.find_loop(*id).is_some_and(|outline| loops.contains(&outline))))
    }

    /// A clean surface on loops that the user has linked, if there is one.
    fn clean_join(&self, loops: &[usize]) -> Option<CheckedPatch> {
        let gap = self.gap;
        let band = <[usize; 2]>::try_from(loops).ok().and_then(|link| auto::clean_band(gap, link));
        let overlay =
            |offset| auto::joined_overlay(gap, loops, offset + auto::slight_shift(gap, 0));
        band.or_else(|| overlay(DVec2::ZERO)).or_else(|| overlay(auto::centring(gap, loops)))
    }

    fn vertices<const N: usize>(&self, ids: [ContourNodeId; N]) -> Option<[u32; N]> {
        ids.iter().map(|&id| self.gap.find_node(id)).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    fn band(&self, loops: &[usize], pins_placed: &mut usize) -> Patch {
        let (gap, decisions) = (self.gap, &self.parameters.decisions);
        let mut patch = Patch::on(loops);
        let order: Vec<_> = decisions.order.iter().filter_map(|&id| gap.find_loop(id)).collect();
        let joints: Vec<_> =
            decisions.joints.iter().filter_map(|&joint| self.vertices(joint)).collect();
        let rings =
            gap.split(loops).map(|side| branches::merge(gap, &mut patch, side, &order, &joints));
        let rule = match self.parameters.method {
            Method::Auto => Rule::Nearest { second_try: false },
            Method::ShortestDiagonal => Rule::Shortest { mapped: self.parameters.mapped },
            Method::Optimal => Rule::LeastArea,
        };
        let band = LoopBand::new(gap, &patch, rings, gap.outline(loops[0]).closed, rule);
        let rung = |&diagonal: &Diagonal| -> Option<Rung> {
            let [low, high] = self.vertices(diagonal)?;
            Some([band.place_of(0, low)?, band.place_of(1, high)?])
        };
        if decisions.erased {
            let spans = decisions
                .spans
                .iter()
                .filter_map(|[from, to]| Some(band.span(rung(from)?, rung(to)?)));
            patch.triangles = spans.flatten().collect();
            return patch;
        }
        let mut pins: Vec<_> = decisions.pins.iter().rev().filter_map(rung).collect();
        let wanted = pins.len();
        if pins.is_empty() {
            let start = |&id: &ContourNodeId| {
                let vertex = gap.find_node(id)?;
                (0..2).find_map(|side| Some(band.rung_from(side, band.place_of(side, vertex)?)))
            };
            pins.extend(decisions.starts.iter().rev().find_map(start));
        }
        let (triangles, refused) = band.through(&pins);
        *pins_placed += wanted.saturating_sub(refused);
        Patch { triangles, ..patch }
    }

    /// Flips diagonals, takes out triangles and adds panels, in that order.
    pub fn retouch(&mut self, whole: &mut Patch) {
        let decisions = &self.parameters.decisions;
        for &diagonal in &decisions.flips {
            let flipped =
                self.vertices(diagonal).and_then(|ends| flip(self.gap, &whole.triangles, ends));
            self.unused += usize::from(flipped.is_none());
            flipped
                .into_iter()
                .flatten()
                .for_each(|(index, triangle)| whole.triangles[index] = triangle);
        }
        for corners in decisions.removed.iter().filter_map(|&corners| self.vertices(corners)) {
            whole
                .triangles
                .retain(|triangle| !corners.iter().all(|corner| triangle.contains(corner)));
        }
        for panel in &decisions.panels {
            let corners: Option<Vec<_>> = panel.iter().map(|&id| self.gap.find_node(id)).collect();
            match corners.filter(|corners| corners.len() >= 3) {
                Some(corners) => whole.triangles.extend(panel_triangles(self.gap, corners)),
                None => self.unused += 1,
            }
        }
    }
}

/// The two triangles on a diagonal, each with its place in the list, as they are once it is flipped. A flip that would
/// lay a triangle in a level is refused.
pub fn flip(
    gap: &LevelGap,
    triangles: &[[u32; 3]],
    [a, b]: [u32; 2],
) -> Option<[(usize, [u32; 3]); 2]> {
    let beside = |from: u32, to: u32| {
        let third = |triangle: &[u32; 3]| {
            (0..3)
                .find(|&i| triangle[i] == from && triangle[(i + 1) % 3] == to)
                .map(|i| triangle[(i + 2) % 3])
        };
        triangles.iter().enumerate().find_map(|(index, triangle)| Some((index, third(triangle)?)))
    };
    let ((first, c), (second, d)) = (beside(a, b)?, beside(b, a)?);
    let in_a_level = gap.node_side(c).is_some() && gap.node_side(c) == gap.node_side(d);
    (!in_a_level && beside(c, d).is_none()).then_some([(first, [a, d, c]), (second, [b, c, d])])
}

/// A panel on nodes given in any order, wound to match the contours.
fn panel_triangles(gap: &LevelGap, mut corners: Vec<u32>) -> Vec<[u32; 3]> {
    corners.sort_unstable();
    corners.dedup();
    let lower = corners.partition_point(|&vertex| gap.node_side(vertex) == Some(LevelSide::Lower));
    let (low, high) = corners.split_at_mut(lower);
    for run in [low, high] {
        // Nodes either side of a loop's start follow each other round it, though not in number.
        let count = run.first().map_or(0, |&first| gap.vertices(gap.loop_of(first)).len() as u32);
        let jump = run.windows(2).position(|pair| 2 * (pair[1] - pair[0]) > count);
        run.rotate_left(jump.map_or(0, |place| place + 1));
    }
    corners[lower..].reverse();
    corners
        .get(1..)
        .unwrap_or_default()
        .windows(2)
        .map(|pair| [corners[0], pair[0], pair[1]])
        .collect()
}

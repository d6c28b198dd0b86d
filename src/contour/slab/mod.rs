//! The surface between two adjacent levels. Slabs meet only along contours, so each is made and remade alone.

mod auto;
mod band;
mod branches;
mod caps;
mod check;
mod gap;
mod guided;
mod overlay;
mod pairing;
mod review;
mod tubes;
mod walk;

use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;

use super::{Cap, Decisions, Diagonal, Method, PairDecisions, StitchSettings};
use check::CheckedPatch;
pub use gap::LevelGap;
use gap::Patch;
use guided::ManualStitcher;
pub use guided::flip;
use pairing::LoopLink;
use review::ReviewItem;
pub use review::ReviewReason;

/// The search for crossings in one patch stops at this many, which is plenty to show where it goes wrong.
const CROSSINGS_SHOWN: usize = 20_000;

/// Everything but the levels that a slab depends on.
#[derive(Clone, Debug, PartialEq)]
pub struct SlabParameters {
    method: Method,
    mapped: bool,
    /// For loops that end here.
    cap: Cap,
    /// Whether the levels are too far apart to be joined.
    parted: bool,
    /// The loops that the user has capped.
    caps: Vec<(usize, Cap)>,
    decisions: PairDecisions,
}

impl SlabParameters {
    pub fn new(gap: &LevelGap, settings: &StitchSettings, decisions: &Decisions) -> Self {
        let pair = decisions.pairs.get(&gap.id()).map(PairDecisions::shaping).unwrap_or_default();
        let capped = |(&(id, side), &cap)| {
            Some((gap.find_loop(id).filter(|&outline| gap.side(outline) == side)?, cap))
        };
        let parted = gap.sections.choice.is_parted();
        Self {
            method: pair.method.unwrap_or(settings.method),
            mapped: pair.mapped.unwrap_or(settings.mapped),
            // A loop that ends within a stack does so somewhere short of the next level, and may have no other.
            cap: if settings.caps == Cap::Flat && !gap.is_end() && !parted {
                Cap::Rounded
            } else {
                settings.caps
            },
            parted,
            caps: decisions.caps.iter().filter_map(capped).collect(),
            decisions: pair,
        }
    }

    /// Whether `auto` made the slab with no decision by the user, in which case it is guaranteed not to cross itself.
    pub fn is_unaided(&self) -> bool {
        self.method == Method::Auto
            && !self.parted
            && self.caps.is_empty()
            && self.decisions == PairDecisions::default()
    }
}

/// The surface in one gap.
#[derive(Clone, Debug)]
pub struct Slab {
    pub gap: LevelGap,
    pub(super) parameters: SlabParameters,
    /// In order.
    pub links: Vec<LoopLink>,
    /// The vertices between the levels, numbered on from the gap's nodes.
    pub points: Vec<DVec3>,
    pub triangles: Vec<[u32; 3]>,
    /// The triangles that cross others, in order.
    pub crossed: Vec<usize>,
    /// In order, and once for each occasion.
    pub doubts: Vec<ReviewReason>,
    /// The loops that the doubts are about, in order.
    pub suspects: Vec<usize>,
    /// The volume that the doubts are about.
    pub stake: f64,
}

impl Slab {
    /// A slab with no surface of its own, as in terrain.
    pub(super) fn bare(gap: LevelGap, parameters: SlabParameters) -> Self {
        Self {
            gap,
            parameters,
            links: Vec::new(),
            points: Vec::new(),
            triangles: Vec::new(),
            crossed: Vec::new(),
            doubts: Vec::new(),
            suspects: Vec::new(),
            stake: 0.0,
        }
    }

    pub(super) fn new(gap: LevelGap, parameters: SlabParameters) -> Self {
        let mut slab = Self::bare(gap, parameters);
        let mut review_items = Vec::new();
        let whole = slab.cover(&mut review_items);
        slab.points = whole.points.iter().map(|&point| slab.gap.point(point)).collect();
        slab.triangles = whole.triangles;
        slab.crossed.sort_unstable();
        slab.crossed.dedup();
        review_items.retain(|item| item.still_applies(&slab.links));
        review_items.extend(review::review_items(&slab.gap, &slab.links));
        review_items.extend((!slab.crossed.is_empty()).then(|| ReviewReason::Crossing.into()));
        slab.stake = review_items.iter().map(|item| item.stake(&slab.gap)).sum();
        slab.doubts = review_items.iter().map(|item| item.reason).collect();
        slab.doubts.sort_unstable();
        slab.suspects = review_items.into_iter().flat_map(|item| item.loops).collect();
        slab.suspects.sort_unstable();
        slab.suspects.dedup();
        slab
    }

    /// Finds the links and the surface, and on the way what crosses.
    fn cover(&mut self, review_items: &mut Vec<ReviewItem>) -> Patch {
        let (gap, parameters) = (&self.gap, &self.parameters);
        let mut outcome = match parameters.method {
            _ if parameters.parted => auto::AutoPatches::default(),
            Method::ShortestDiagonal => {
                self.links = pairing::by_windows(gap);
                auto::AutoPatches::default()
            }
            Method::Auto | Method::Optimal => auto::stitch(gap, parameters.cap),
        };
        self.links.extend(
            outcome.patches.iter().flat_map(|made| pairing::spanning(gap, &made.patch.loops)),
        );
        self.links.sort_unstable();
        review_items.extend(outcome.review_items);
        if gap.sections.lone != [false; 2] && parameters.cap == Cap::Flat {
            let is_lone = |&outline: &usize| {
                gap.outline(outline).closed && gap.sections.lone[gap.side(outline) as usize]
            };
            let nests = pairing::nests(gap, &gap.loops().filter(is_lone).collect::<Vec<_>>());
            let plates = nests.iter().filter_map(|nest| caps::plate(gap, nest));
            outcome.patches = plates.map(|plate| CheckedPatch::new(gap, plate)).collect();
        }
        let lines = if parameters.parted { Vec::new() } else { pairing::lines(gap) };
        let join = |patches: &[CheckedPatch]| {
            let mut whole = Patch::default();
            patches.iter().for_each(|made| whole.absorb(gap, &made.patch));
            whole
        };
        if outcome.clean && parameters.is_unaided() && lines.is_empty() {
            return join(&outcome.patches);
        }

        let mut guide = ManualStitcher::new(gap, parameters);
        self.links.extend(lines);
        guide.edit_links(&mut self.links);
        let mut whole = join(&guide.patches(&self.links, outcome.patches));
        guide.retouch(&mut whole);
        review_items.extend((guide.unused > 0).then(|| ReviewReason::UnusedDecision.into()));
        if gap.is_end() && parameters.decisions.panels.is_empty() {
            return whole;
        }
        let whole = CheckedPatch::new(gap, whole);
        self.crossed = [whole.faults(gap, CROSSINGS_SHOWN), whole.crowded()].concat();
        whole.patch
    }

    /// Whether another slab differs from it in nothing but the levels beyond.
    pub(super) fn has_same_surface(&self, other: &Self) -> bool {
        let [ours, theirs] =
            [self, other].map(|slab| (slab.gap.sections, slab.gap.cap_height, &slab.parameters));
        self.gap.levels.iter().zip(&other.gap.levels).all(|(a, b)| Arc::ptr_eq(a, b) || a == b)
            && ours == theirs
            && (&self.points, &self.triangles) == (&other.points, &other.triangles)
    }

    /// Whether the surface is wrong here, and not just uncertain.
    pub fn has_fault(&self) -> bool {
        self.doubts.first().is_some_and(|doubt| doubt.is_fault())
    }

    pub(super) fn deserves_review(&self, least_stake: f64) -> bool {
        self.has_fault() || self.stake > least_stake
    }

    /// About how much of the structure lies in the gap.
    pub(super) fn volume(&self) -> f64 {
        review::volume_of(&self.gap)
    }

    /// The kind of cap on some loops that end here.
    pub(super) fn cap_on(&self, loops: &[usize]) -> Cap {
        let chosen = self.parameters.caps.iter().find(|(capped, _)| loops.contains(capped));
        chosen.map_or(self.parameters.cap, |entry| entry.1)
    }

    /// The lower and the upper node of each diagonal that the user has pinned.
    pub(super) fn pins(&self) -> impl Iterator<Item = [u32; 2]> {
        let ends =
            |&[low, high]: &Diagonal| Some([self.gap.find_node(low)?, self.gap.find_node(high)?]);
        self.parameters.decisions.pins.iter().filter_map(ends)
    }

    /// The nodes of both levels, and then the points between them.
    pub fn vertices(&self) -> Range<u32> {
        0..self.gap.node_count() + self.points.len() as u32
    }

    pub fn position(&self, vertex: u32) -> DVec3 {
        let made = vertex.checked_sub(self.gap.node_count());
        made.map_or_else(|| self.gap.node(vertex).position, |point| self.points[point as usize])
    }
}

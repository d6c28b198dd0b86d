//! What puts a pair in the review queue, and which of its loops to look at.

use super::gap::LevelGap;
use super::pairing::{ALIKE, LoopLink, WIDE_GAP};
use crate::contour::LevelSide;

/// Linked loops whose areas differ by more than this factor deserve a look.
const SUDDEN_CHANGE: f64 = 2.0;

/// A reason for a person to look at a pair, the weightiest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum ReviewReason {
    Crossing,
    Unjoined,
    UnusedDecision,
    Tangle,
    Nearness,
    WideGap,
    Branch,
    Unlike,
    Repaired,
    Ending,
}

impl ReviewReason {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Crossing => "the surface crosses itself",
            Self::Unjoined => "loops are too tangled to be joined",
            Self::UnusedDecision => "a decision cannot be applied",
            Self::Tangle => "several loops join several",
            Self::Nearness => "loops are linked by nearness alone",
            Self::WideGap => "levels are missing",
            Self::Branch => "a loop branches",
            Self::Unlike => "linked loops differ greatly",
            Self::Repaired => "a contour was repaired",
            Self::Ending => "a loop ends",
        }
    }

    /// The same in a word or two, for a list.
    pub fn label(self) -> &'static str {
        match self {
            Self::Crossing => "crosses itself",
            Self::Unjoined => "not joined",
            Self::UnusedDecision => "unused decision",
            Self::Tangle => "many to many",
            Self::Nearness => "linked by nearness",
            Self::WideGap => "levels missing",
            Self::Branch => "branches",
            Self::Unlike => "loops differ",
            Self::Repaired => "repaired",
            Self::Ending => "a loop ends",
        }
    }

    /// Whether the surface is wrong, and not just uncertain.
    pub(super) fn is_fault(self) -> bool {
        matches!(self, Self::Crossing | Self::Unjoined | Self::UnusedDecision)
    }
}

/// One reason to review a pair, with the loops that it concerns.
pub struct ReviewItem {
    pub reason: ReviewReason,
    /// There are none if it is about the pair as a whole.
    pub loops: Vec<usize>,
}

impl From<ReviewReason> for ReviewItem {
    fn from(reason: ReviewReason) -> Self {
        Self { reason, loops: Vec::new() }
    }
}

impl ReviewItem {
    /// About how much volume another decision would add or take away. An open line counts as a strip one gap wide.
    pub fn stake(&self, gap: &LevelGap) -> f64 {
        let area = |loops: &[usize]| loops.iter().map(|&outline| extent(gap, outline)).sum::<f64>();
        let [lower, upper] = gap.split(&self.loops).map(area);
        let share = match self.reason {
            ReviewReason::Unlike => (lower - upper).abs() / 2.0,
            _ if self.loops.is_empty()
                && !matches!(self.reason, ReviewReason::Branch | ReviewReason::Tangle) =>
            {
                return volume_of(gap);
            }
            _ => (lower + upper) / 2.0,
        };
        share * gap.thickness()
    }

    /// Whether the loops that it is about are still joined, after the user's decisions.
    pub fn still_applies(&self, links: &[LoopLink]) -> bool {
        let is_concerned = |outline: &usize| self.loops.binary_search(outline).is_ok();
        let from = |lower: &usize| {
            let first = links.partition_point(|link| link[0] < *lower);
            links[first..]
                .iter()
                .take_while(|link| link[0] == *lower)
                .any(|link| is_concerned(&link[1]))
        };
        self.loops.is_empty() || self.loops.iter().any(from)
    }
}

fn extent(gap: &LevelGap, outline: usize) -> f64 {
    let outline = gap.outline(outline);
    if outline.closed { outline.area.abs() } else { outline.window.size().length() * gap.spacing }
}

/// About how much of a structure lies in a gap.
pub fn volume_of(gap: &LevelGap) -> f64 {
    let signed = |outline: usize| {
        extent(gap, outline) * if gap.outline(outline).is_hole() { -1.0 } else { 1.0 }
    };
    gap.loops().map(signed).sum::<f64>() / 2.0 * gap.thickness()
}

/// What is doubtful in a gap's levels and links, whichever method made them.
pub fn review_items(gap: &LevelGap, links: &[LoopLink]) -> Vec<ReviewItem> {
    let mut partners = vec![0; gap.loops().len()];
    links.as_flattened().iter().for_each(|&outline| partners[outline] += 1);
    let about_link = |&[a, b]: &LoopLink| {
        let (lower, upper) = (gap.outline(a), gap.outline(b));
        let (below, above) = (lower.area.abs(), upper.area.abs());
        // At a fork it is the side branch that wants a look, and not the trunk that goes on.
        let is_trunk = lower.window.likeness(&upper.window) > ALIKE;
        let branch = if is_trunk { vec![] } else { vec![if below < above { a } else { b }] };
        let (reason, loops) = match [partners[a], partners[b]] {
            [1, 1] if below.max(above) <= SUDDEN_CHANGE * below.min(above) => return None,
            [1, 1] => (ReviewReason::Unlike, vec![a, b]),
            [1, _] | [_, 1] => (ReviewReason::Branch, branch),
            _ => (ReviewReason::Tangle, branch),
        };
        Some(ReviewItem { reason, loops })
    };
    let mut found: Vec<_> = links.iter().filter_map(about_link).collect();
    if gap.is_end() || gap.sections.choice.is_parted() {
        return found;
    }
    let ending = gap.loops().filter(|&outline| partners[outline] == 0);
    found.extend(
        ending.map(|outline| ReviewItem { reason: ReviewReason::Ending, loops: vec![outline] }),
    );
    found.extend((gap.thickness() > WIDE_GAP * gap.spacing).then(|| ReviewReason::WideGap.into()));
    for side in LevelSide::BOTH {
        let is_guessed = gap.level(side).repairs.iter().any(|(repair, _)| repair.is_doubtful());
        found.extend(is_guessed.then(|| ReviewReason::Repaired.into()));
    }
    found
}

//! What is asked of the stitcher for one structure, and the levels and gaps that follow from that.

use std::sync::Arc;

use rayon::prelude::*;

use super::levels::LevelBuilder;
use super::plan::median;
use super::sections::LevelSpacings;
use super::{Decisions, Level, LevelGap, LevelSurvey, SectionPlane, StitchSettings, Structure};

/// With nothing else to go by, the spacing is this fraction of the structure's size.
pub(super) const GUESSED_SPACING: f64 = 0.1;

/// Everything that a surface depends on.
#[derive(Clone, Debug, Default)]
pub struct Task {
    pub structure: Arc<Structure>,
    pub settings: StitchSettings,
    pub decisions: Arc<Decisions>,
    /// The spacing to assume if the structure has only one level.
    pub usual_spacing: Option<f64>,
    /// Those of its stack.
    pub sections: Arc<[SectionPlane]>,
}

impl Task {
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.structure, &other.structure)
            && (self.settings, self.usual_spacing) == (other.settings, other.usual_spacing)
            && (Arc::ptr_eq(&self.sections, &other.sections) || self.sections == other.sections)
            && self.decisions == other.decisions
    }

    pub(super) fn has_same_levels(&self, other: &Self) -> bool {
        let shaping =
            |settings: &StitchSettings| (settings.form, settings.elimination, settings.every);
        let (a, b) = (&self.decisions, &other.decisions);
        shaping(&self.settings) == shaping(&other.settings)
            && (&a.moved, &a.added, &a.deleted) == (&b.moved, &b.added, &b.deleted)
            && (&a.joins, &a.skipped) == (&b.joins, &b.skipped)
    }

    pub(super) fn stated_spacing(&self) -> Option<f64> {
        self.usual_spacing.filter(|spacing| spacing.is_normal() && *spacing > 0.0)
    }

    fn spacing(&self, heights: &[f64]) -> f64 {
        median(heights.windows(2).map(|pair| pair[1] - pair[0]))
            .or(self.stated_spacing())
            .unwrap_or_else(|| GUESSED_SPACING * self.structure.size())
    }

    /// Every level from the bottom up. One that is equal to its `old` self is shared with that, so its slabs are kept.
    pub(super) fn levels(
        &self,
        survey: &LevelSurvey,
        flatten: bool,
        old: &[Arc<Level>],
    ) -> Vec<Arc<Level>> {
        let heights: Vec<_> = survey.sections.iter().map(|section| section.height).collect();
        let draft = LevelBuilder {
            structure: &self.structure,
            frame: survey.frame,
            bend: survey.bend.as_deref(),
            spacing: self.spacing(&heights) * self.settings.every.max(1) as f64,
            settings: &self.settings,
            decisions: &self.decisions,
            flatten,
        };
        let mut levels: Vec<_> = survey.sections.par_iter().map(draft.level_maker()).collect();
        let mut guide: Option<&Level> = None;
        for level in levels.iter_mut().filter(|level| !self.decisions.skipped.contains(&level.id)) {
            guide.into_iter().for_each(|below| level.follow(below));
            guide =
                if level.loops.iter().all(|outline| outline.closed) { guide } else { Some(level) };
        }
        let shared = |(index, level): (usize, Level)| {
            old.get(index).filter(|old| ***old == level).cloned().unwrap_or_else(|| Arc::new(level))
        };
        levels.into_iter().enumerate().map(shared).collect()
    }

    pub(super) fn used(&self, levels: &[Arc<Level>]) -> Vec<Arc<Level>> {
        let (first, last) = self.settings.range.unwrap_or((1, usize::MAX));
        let chosen = levels.iter().take(last).skip(first.saturating_sub(1));
        let is_used = |level: &&Arc<Level>| {
            !level.loops.is_empty() && !self.decisions.skipped.contains(&level.id)
        };
        chosen.step_by(self.settings.every.max(1)).filter(is_used).cloned().collect()
    }

    /// The gaps between the used levels, and one beyond each end for its caps.
    pub(super) fn gaps(&self, survey: &LevelSurvey, used: &[Arc<Level>]) -> Vec<LevelGap> {
        let (Some(bottom), Some(top)) = (used.first(), used.last()) else { return Vec::new() };
        let spacings = LevelSpacings::new(self, survey).gaps(used);
        let cap_height = |gap: usize| {
            let [lower, upper] = spacings[gap].slices;
            lower.min(upper) * self.settings.cap_reach()
        };
        let empty = |height| Arc::new(Level { height, ..Level::default() });
        let below = empty(bottom.height - 2.0 * cap_height(0));
        let above = empty(top.height + 2.0 * cap_height(used.len()));
        let all: Vec<_> = [&below].into_iter().chain(used).chain([&above]).collect();
        // What lies across an open gap says nothing of where a loop was going.
        let is_joined = |gap: usize| spacings.get(gap).is_some_and(|gap| !gap.choice.is_parted());
        let gap = |lower: usize| LevelGap {
            levels: [all[lower].clone(), all[lower + 1].clone()],
            beyond: [
                if is_joined(lower.wrapping_sub(1)) { all[lower - 1] } else { &below }.clone(),
                if is_joined(lower + 1) { all[lower + 2] } else { &above }.clone(),
            ],
            frame: survey.frame,
            spacing: spacings[lower].usual,
            cap_height: cap_height(lower),
            sections: spacings[lower],
        };
        (0..all.len() - 1).map(gap).collect()
    }
}

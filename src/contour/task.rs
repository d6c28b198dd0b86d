//! What is asked of the stitcher for one structure, and the levels and gaps that follow from that.

use std::sync::Arc;

use rayon::prelude::*;

use super::levels::{LevelBuilder, LevelPlane};
use super::plan::median;
use super::sections::LevelSpacings;
use super::{
    Closure, Decisions, Level, LevelGap, LevelSurvey, SectionPlane, StitchSettings, Stitched,
    Structure,
};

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

    /// Whether like contours make like levels.
    fn has_same_levels(&self, other: &Self) -> bool {
        let shaping = |settings: &StitchSettings| {
            (settings.form, settings.elimination, settings.every, settings.relax)
        };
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
        previous: Option<&Stitched>,
    ) -> Vec<Arc<Level>> {
        let alike = previous.filter(|old| old.task.has_same_levels(self));
        if let Some(old) = alike.filter(|old| Arc::ptr_eq(&old.task.structure, &self.structure)) {
            return old.levels.clone();
        }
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
        let old_place = |old: &Stitched, height: f64| {
            old.levels.binary_search_by(|level| level.height.total_cmp(&height)).ok()
        };
        // Lines and thinned loops depend on the other levels too.
        let kept = |section: &LevelPlane| {
            let old = alike.filter(|_| self.settings.elimination.is_none())?;
            let place = old_place(old, section.height)?;
            let is_same = |&number: &u32| {
                let [ours, theirs] =
                    [self, &old.task].map(|task| &task.structure.contours[number as usize]);
                ours.closure != Closure::Open && ours == theirs
            };
            (old.survey.sections[place].contours == section.contours
                && section.contours.iter().all(is_same)
                && old.levels[place].loops.iter().all(|outline| outline.closed))
            .then(|| old.levels[place].clone())
        };
        let make = draft.level_maker();
        let level = |section| kept(section).unwrap_or_else(|| Arc::new(make(section)));
        let mut levels: Vec<_> = survey.sections.par_iter().map(level).collect();
        let mut guide: Option<&Level> = None;
        for level in levels.iter_mut().filter(|level| !self.decisions.skipped.contains(&level.id)) {
            if level.loops.iter().any(|outline| !outline.closed) {
                guide.into_iter().for_each(|below| Arc::make_mut(level).follow(below));
                guide = Some(level);
            }
        }
        let shared = |level: Arc<Level>| {
            let old = previous.and_then(|old| Some(&old.levels[old_place(old, level.height)?]));
            old.filter(|old| Arc::ptr_eq(old, &level) || **old == level).cloned().unwrap_or(level)
        };
        levels.into_iter().map(shared).collect()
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

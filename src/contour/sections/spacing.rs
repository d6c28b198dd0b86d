//! Sets a structure's levels against the stack's sections: how thick each is, and which gaps are left open.

use std::sync::Arc;

use super::{EmptySection, section_of};
use crate::contour::plan::median;
use crate::contour::task::GUESSED_SPACING;
use crate::contour::{Level, LevelSurvey, PairId, StitchSettings, Task};
use crate::math::tolerance;

/// Why the levels on the two sides of a gap are joined, or are not.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum GapChoice {
    /// No section lies between them, or the gap is beyond an end of the stack.
    #[default]
    Adjacent,
    /// The user, or the file, has them joined across empty sections.
    Bridged,
    /// They are joined across sections that are empty or seem to be missing, for want of a reason not to.
    BridgedByDefault,
    /// The user has left the gap open.
    Parted,
    /// In this kind of file an empty section is empty.
    PartedByDefault,
}

impl GapChoice {
    pub fn is_parted(self) -> bool {
        matches!(self, Self::Parted | Self::PartedByDefault)
    }
}

/// How one gap between a structure's used levels lies among the sections.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GapSpacing {
    pub choice: GapChoice,
    /// How many sections within it the structure is not on.
    pub empty: usize,
    /// The distance between levels that is usual here.
    pub usual: f64,
    /// The thickness of a slice next to the lower level, and next to the upper.
    pub slices: [f64; 2],
    /// Whether the lower level, and the upper, is joined to no other level at all.
    pub lone: [bool; 2],
}

/// How each level of a survey lies among the sections.
pub struct LevelSpacings<'a> {
    task: &'a Task,
    survey: &'a LevelSurvey,
    /// The distance from each level to the next section below, and to the next above.
    slices: Vec<[f64; 2]>,
    /// The number of empty sections above each level but the last, and whether they are known and not just likely.
    empty: Vec<(usize, bool)>,
}

/// The thickness of a slice in each of some successive gaps. It is the gap's own, unless that is a wide one among
/// narrower. A run of equal gaps is a part of the stack that was cut more coarsely.
pub(super) fn slice_steps(gaps: &[f64]) -> Vec<f64> {
    let usual = median(gaps.iter().copied()).unwrap_or(0.0);
    let beside =
        |gap: usize| [gap.wrapping_sub(1), gap + 1].into_iter().filter(|&at| at < gaps.len());
    let is_regular = |gap: usize| {
        gaps[gap] <= StitchSettings::NO_MISSING_LEVEL * usual
            || beside(gap).any(|at| (gaps[at] / gaps[gap] - 1.0).abs() < tolerance::LEVEL_ROUNDING)
    };
    let step = |gap: usize| {
        let widest =
            beside(gap).filter(|&at| is_regular(at)).map(|at| gaps[at]).fold(usual, f64::max);
        if is_regular(gap) || gaps[gap] <= widest { gaps[gap] } else { widest }
    };
    (0..gaps.len()).map(step).collect()
}

impl<'a> LevelSpacings<'a> {
    pub fn new(task: &'a Task, survey: &'a LevelSurvey) -> Self {
        let levels = &survey.sections;
        let gaps: Vec<_> = levels.windows(2).map(|pair| pair[1].height - pair[0].height).collect();
        let given = task.settings.spacing.filter(|spacing| spacing.is_normal() && *spacing > 0.0);
        let steps = given.map_or_else(|| slice_steps(&gaps), |given| vec![given; gaps.len()]);
        let stated = given.or(task.stated_spacing());
        let single = stated.unwrap_or_else(|| GUESSED_SPACING * task.structure.size());
        let step = |gap: usize| steps.get(gap).or(steps.last()).copied().unwrap_or(single);
        let is_sure = given.is_some() || task.structure.empty_section == EmptySection::Absent;
        let missing =
            |(gap, step): (&f64, &f64)| (((gap / step).round() as usize).max(1) - 1, is_sure);
        let mut spacings = Self {
            task,
            survey,
            slices: (0..levels.len()).map(|at| [step(at.saturating_sub(1)), step(at)]).collect(),
            empty: gaps.iter().zip(&steps).map(missing).collect(),
        };
        if given.is_none() && task.sections.len() > 1 {
            spacings.follow_sections();
        }
        spacings
    }

    /// Corrects what the structure's own levels suggest, if they all lie on the stack's sections.
    fn follow_sections(&mut self) {
        let (planes, levels) = (&self.task.sections, &self.survey.sections);
        let place =
            |level: usize| section_of(planes, levels[level].centre, self.survey.normal(level));
        let Some(places) = (0..levels.len()).map(place).collect::<Option<Vec<_>>>() else { return };
        if !(places.is_sorted_by(|a, b| a < b) || places.is_sorted_by(|a, b| a > b)) {
            return;
        }
        for (gap, pair) in places.windows(2).enumerate() {
            let between = pair[0].abs_diff(pair[1]) - 1;
            // With none between, it is another structure's gap too, and a wide one is still worth a warning.
            self.empty[gap] =
                if between > 0 { (between, true) } else { (self.empty[gap].0, false) };
        }
        for (level, &place) in places.iter().enumerate() {
            let (centre, normal) = (levels[level].centre, self.survey.normal(level));
            let mut found = [None; 2];
            for plane in [place.wrapping_sub(1), place + 1].iter().filter_map(|&at| planes.get(at))
            {
                let distance = plane.distance(centre);
                let is_above = distance * plane.normal().dot(normal) < 0.0;
                found[usize::from(is_above)] = Some(distance.abs()).filter(|step| step.is_normal());
            }
            for side in 0..2 {
                let (own, Some(step)) =
                    (&mut self.slices[level][side], found[side].or(found[1 - side]))
                else {
                    continue;
                };
                // The next section may be far off, where another structure starts.
                let bound = if levels.len() > 1 { Some(*own) } else { self.task.stated_spacing() };
                let is_far = |bound: &f64| step > StitchSettings::NO_MISSING_LEVEL * bound;
                let is_inside = found
                    .iter()
                    .flatten()
                    .all(|other| (other / step - 1.0).abs() < tolerance::LEVEL_ROUNDING);
                *own = bound.filter(|bound| is_far(bound) && !is_inside).unwrap_or(step);
            }
        }
    }

    /// The gaps between the used levels, and one beyond each end.
    pub fn gaps(&self, used: &[Arc<Level>]) -> Vec<GapSpacing> {
        let Task { structure, settings, decisions, .. } = self.task;
        let place = |level: &Arc<Level>| {
            self.survey.sections.partition_point(|section| section.height < level.height)
        };
        let places: Vec<_> = used.iter().map(place).collect();
        let (Some(&first), Some(&last)) = (places.first(), places.last()) else {
            return Vec::new();
        };
        let every = if used.len() > 1 { settings.every.max(1) as f64 } else { 1.0 };
        let slice = |level: usize, side: usize| self.slices[level][side] * every;
        let usual = median(used.windows(2).map(|pair| pair[1].height - pair[0].height));
        let usual =
            settings.spacing.map(|given| given * every).or(usual).unwrap_or(slice(first, 0));
        let skips = self.empty.iter().filter(|gap| gap.0 > 0).count();
        let is_absent = match structure.empty_section {
            _ if settings.spacing.is_some() => true,
            EmptySection::AbsentIfRare => 2 * skips <= self.empty.len(),
            meaning => meaning == EmptySection::Absent,
        };
        let between = |lower: usize| {
            let (from, to) = (places[lower], places[lower + 1]);
            let thickness = used[lower + 1].height - used[lower].height;
            let empty: usize =
                self.empty[from..to].iter().map(|gap| gap.0).fold(0, usize::saturating_add);
            let is_sure = self.empty[from..to].iter().any(|&(count, is_sure)| count > 0 && is_sure);
            let id = PairId { lower: Some(used[lower].id), upper: Some(used[lower + 1].id) };
            let chosen = decisions.pairs.get(&id).and_then(|pair| pair.bridged);
            let by_width = settings.max_gap.map(|most| thickness <= most * usual);
            let choice = match chosen.or(by_width).or(settings.bridge.filter(|_| empty > 0)) {
                Some(false) => GapChoice::Parted,
                _ if empty == 0 => GapChoice::Adjacent,
                Some(true) => GapChoice::Bridged,
                None if is_absent && is_sure => GapChoice::PartedByDefault,
                None if structure.empty_section == EmptySection::Untraced => GapChoice::Bridged,
                None => GapChoice::BridgedByDefault,
            };
            let is_doubtful = choice == GapChoice::BridgedByDefault;
            GapSpacing {
                choice,
                empty,
                usual: if is_doubtful { usual } else { usual.max(thickness) },
                slices: [slice(from, 1), slice(to, 0)],
                lone: [false; 2],
            }
        };
        let end = |slice| GapSpacing { usual, slices: [slice; 2], ..GapSpacing::default() };
        let inner = (0..used.len() - 1).map(between);
        let mut gaps: Vec<_> = [end(slice(first, 0))].into_iter().chain(inner).collect();
        gaps.push(end(slice(last, 1)));
        for level in 0..used.len() {
            let is_open =
                |gap: usize| gap == 0 || gap == used.len() || gaps[gap].choice.is_parted();
            let is_lone = is_open(level) && is_open(level + 1);
            (gaps[level].lone[1], gaps[level + 1].lone[0]) = (is_lone, is_lone);
        }
        gaps
    }
}

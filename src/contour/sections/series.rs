//! Works out a stack's sections from its contours, for a file that does not state them.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::spacing::slice_steps;
use super::{EmptySection, SectionPlane};
use crate::contour::levels::LevelFrame;
use crate::contour::plan::median;
use crate::contour::{LevelSurvey, Stack};
use crate::math::tolerance;
use crate::text::limits;

impl Stack {
    /// Gives a stack with no sections those that its structures lie on together.
    pub fn find_sections(&mut self) {
        if !self.sections.is_empty() {
            return;
        }
        let surveys = self.structures.par_iter().map(|structure| LevelSurvey::of(structure));
        let mut surveys: Vec<_> = surveys.filter(LevelSurvey::is_stack).collect();
        surveys.sort_by_key(|survey| Reverse(survey.sections.len()));
        let Some((richest, others)) = surveys.split_first() else { return };
        if let Some(bend) = &richest.bend {
            self.sections = bend.centred_planes().collect();
            return;
        }
        let mut heights: Vec<_> = richest.sections.iter().map(|level| level.height).collect();
        for survey in others {
            add_levels(&mut heights, richest, survey);
        }
        // Where an empty slice means something, a wide gap that no structure is in holds empty slices too.
        let gaps = steps(&heights);
        if let Some(spacing) = self.spacing.filter(|_| richest.frame == LevelFrame::UPRIGHT) {
            heights = filled(&heights, &vec![spacing; gaps.len()]);
        } else if self.structures.iter().any(|one| one.empty_section == EmptySection::Absent) {
            heights = filled(&heights, &slice_steps(&gaps));
        }
        if self.structures.len() > 1 {
            self.spacing = self.spacing.or(median(steps(&heights)));
        }
        let plane = |height| SectionPlane::in_frame(&richest.frame, height);
        self.sections = heights.into_iter().map(plane).collect();
    }
}

fn steps(heights: &[f64]) -> Vec<f64> {
    heights.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// Adds a structure's levels to the series, unless it was cut by other planes, whose levels would make every section of
/// the rest look as if it had empty ones beside it.
fn add_levels(heights: &mut Vec<f64>, richest: &LevelSurvey, survey: &LevelSurvey) {
    let normal = richest.frame.axes[2];
    if survey.bend.is_some() || survey.frame.axes[2].dot(normal) < tolerance::PARALLEL_COSINE {
        return;
    }
    let (gaps, mut new, usual) = (steps(heights), Vec::new(), survey.spacing());
    let slices = slice_steps(&gaps);
    for level in &survey.sections {
        let height = richest.frame.height(level.centre);
        let next = heights.partition_point(|&other| other < height);
        let gap = next.saturating_sub(1).min(gaps.len().saturating_sub(1));
        let rounding = slices.get(gap).map_or(0.0, |step| tolerance::ON_SECTION * step)
            + tolerance::COORDINATE_NOISE * level.centre.abs().max_element();
        let beside = &heights[next.saturating_sub(1)..heights.len().min(next + 1)];
        if beside.iter().all(|other| (other - height).abs() > rounding) {
            // A structure may be traced on more of the same slices. Then its steps go evenly into the gap.
            let is_even = |other: &f64| {
                let steps = usual.map(|usual| (other - height) / usual);
                steps.is_some_and(|steps| (steps - steps.round()).abs() < tolerance::LEVEL_ROUNDING)
            };
            if beside.len() == 2 && slices[gap] == gaps[gap] && !beside.iter().all(is_even) {
                return;
            }
            new.push(height);
        }
    }
    heights.extend(new);
    heights.sort_by(f64::total_cmp);
}

/// The heights, with others spread evenly in each gap that is several slices wide.
fn filled(heights: &[f64], slices: &[f64]) -> Vec<f64> {
    let gaps = steps(heights);
    let counts: Vec<_> =
        gaps.iter().zip(slices).map(|(gap, slice)| (gap / slice).round().max(1.0)).collect();
    if counts.iter().sum::<f64>() > limits::SLICE_LEVELS as f64 {
        return heights.to_vec();
    }
    let within = |((&from, gap), count): ((&f64, f64), f64)| {
        (0..count as u32).map(move |step| from + gap * f64::from(step) / count)
    };
    heights.iter().zip(gaps).zip(counts).flat_map(within).chain(heights.last().copied()).collect()
}

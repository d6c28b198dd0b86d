//! The changes that tracing makes to a stack as a whole.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::ContourSource;
use crate::contour::plan::PlanBox;
use crate::contour::tracing::SectionLoops;
use crate::contour::{EmptySection, SectionPlane, Structure};
use crate::imaging::ImageSeries;
use crate::math::tolerance;
use crate::progress::{Cancelled, Progress};
use crate::scene::palette;

/// Loops for the sections that a structure skips, by section.
pub type Suggestions = BTreeMap<usize, SectionLoops>;

impl ContourSource {
    /// With one more structure, which has no loops yet. A section that is skipped is taken to be untraced.
    pub fn with_new_structure(&self) -> Self {
        let (mut changed, count) = (self.clone(), self.stack.structures.len());
        let mut names = (count + 1..).map(|number| format!("Structure {number}"));
        let name = names.find(|name| self.stack.find(name).is_empty()).unwrap_or_default();
        // The first colour is a blue that is hard to see on grey.
        let (colour, empty_section) = (Some(palette(count + 1)), EmptySection::Untraced);
        changed.stack.structures.push(Arc::new(Structure {
            colour,
            empty_section,
            ..Structure::new(name, Vec::new())
        }));
        changed
    }

    pub fn with_structure(&self, structure: usize, change: impl FnOnce(&mut Structure)) -> Self {
        let mut changed = self.clone();
        change(Arc::make_mut(&mut changed.stack.structures[structure]));
        changed
    }

    pub fn without_structure(&self, structure: usize) -> Self {
        let mut changed = self.clone();
        changed.stack.structures.remove(structure);
        let others = self.decisions.iter().filter(|(index, _)| **index != structure);
        changed.decisions = others
            .map(|(&index, decided)| (index - usize::from(index > structure), decided.clone()))
            .collect();
        changed
    }

    /// With a section for each picture that has none. `scale` takes the pictures' coordinates to the stack's.
    pub fn with_sections_of(&self, series: &ImageSeries, scale: f64) -> Self {
        let mut is_lacking = vec![true; series.grids.len()];
        let slices =
            self.stack.sections.iter().filter_map(|plane| series.slice_at(plane.origin / scale));
        slices.for_each(|slice| is_lacking[slice] = false);
        let right = series.view_axes().x_axis;
        let axes = self
            .stack
            .sections
            .first()
            .map_or([right, series.normal.cross(right)], |first| first.axes);
        let normal = axes[0].cross(axes[1]);
        let lacking = series.grids.iter().zip(is_lacking).filter(|(_, is_lacking)| *is_lacking);
        let new: Vec<_> = lacking
            .map(|(grid, _)| SectionPlane {
                origin: (scale * grid.origin).project_onto_normalized(normal),
                axes,
            })
            .collect();
        let mut changed = self.clone();
        if !new.is_empty() {
            let mut sections = [&self.stack.sections[..], &new].concat();
            sections.sort_by(|a, b| a.origin.dot(normal).total_cmp(&b.origin.dot(normal)));
            changed.stack.sections = sections.into();
            changed.stack.spacing =
                self.stack.spacing.or(series.spacing().map(|spacing| spacing * scale));
        }
        changed
    }

    /// With all that lies on a section moved, in every structure. Nodes keep their numbers, so decisions hold.
    pub fn with_section_moved(&self, section: usize, map: &DAffine3) -> Self {
        let mut changed = self.clone();
        for (index, structure) in self.stack.structures.iter().enumerate() {
            let on_section = (0u32..)
                .zip(&structure.contours)
                .filter(|(_, contour)| self.stack.section_of(contour) == Some(section));
            for (number, _) in on_section {
                let place = |point: &mut DVec3| *point = map.transform_point3(*point);
                Arc::make_mut(&mut changed.stack.structures[index]).contours[number as usize]
                    .nodes
                    .iter_mut()
                    .for_each(place);
                let Some(decisions) = changed.decisions.get_mut(&index).map(Arc::make_mut) else {
                    continue;
                };
                decisions
                    .moved
                    .iter_mut()
                    .filter(|(id, _)| id.contour == number)
                    .for_each(|(_, point)| place(point));
                decisions
                    .added
                    .iter_mut()
                    .filter(|added| added.id.contour == number)
                    .for_each(|added| place(&mut added.position));
            }
        }
        changed
    }

    /// The sections that a structure has contours on, in order.
    pub fn traced_sections(&self, structure: usize) -> Vec<usize> {
        let contours = self.stack.structures[structure].contours.iter();
        let mut sections: Vec<_> =
            contours.filter_map(|contour| self.stack.section_of(contour)).collect();
        sections.sort_unstable();
        sections.dedup();
        sections
    }

    /// Where a structure's smooth surface passes through the sections that it skips.
    pub fn suggestions(
        &self,
        structure: usize,
        progress: &Progress,
    ) -> Result<Suggestions, Cancelled> {
        let traced = self.traced_sections(structure);
        let (skipped, task): (Vec<_>, _) = (
            traced.windows(2).flat_map(|pair| pair[0] + 1..pair[1]).collect(),
            self.task(structure),
        );
        progress.begin("Suggesting loops", skipped.len());
        let suggest = |section: usize| {
            let loops = task.suggested_loops(&self.stack.sections[section]);
            let slack = tolerance::SUGGESTION_THINNING
                * PlanBox::round(loops.iter().flatten().copied()).size().max_element();
            progress.advance(1).map(|()| {
                (section, SectionLoops(loops).thinned_since(&SectionLoops::default(), slack))
            })
        };
        let mut suggestions =
            skipped.into_par_iter().map(suggest).collect::<Result<Suggestions, _>>()?;
        suggestions.retain(|_, loops| !loops.0.is_empty());
        Ok(suggestions)
    }

    pub fn with_suggestions<'a>(
        &self,
        structure: usize,
        accepted: impl IntoIterator<Item = (&'a usize, &'a SectionLoops)>,
    ) -> Self {
        accepted.into_iter().fold(self.clone(), |source, (&section, loops)| {
            source.with_loops(structure, section, &loops.0)
        })
    }
}

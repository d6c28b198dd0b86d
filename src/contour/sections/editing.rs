//! Changes to a stack section by section, as tracing makes them.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec2;

use super::{EmptySection, SectionPlane, section_of};
use crate::contour::{Closure, Contour, ContourNodeId, Decisions, PairDecisions, Stack, Structure};
use crate::math::Unit;

impl Stack {
    /// A stack with no structures yet.
    pub fn on_sections(
        sections: impl IntoIterator<Item = SectionPlane>,
        unit: Option<Unit>,
    ) -> Self {
        Self { sections: sections.into_iter().collect(), unit, ..Self::default() }
    }

    /// The same stack, with what an empty section means for every structure.
    pub fn with_empty_sections(mut self, meaning: EmptySection) -> Self {
        self.structures.iter_mut().for_each(|one| Arc::make_mut(one).empty_section = meaning);
        self
    }

    /// The place of the section that a contour lies on, if it lies on one.
    pub fn section_of(&self, contour: &Contour) -> Option<usize> {
        let normal = contour.normal().or(self.sections.first().map(SectionPlane::normal))?;
        section_of(&self.sections, contour.mean()?, normal)
    }

    /// Whether a structure is parted by a section that it is not on.
    pub fn has_open_gap(&self, structure: &Structure) -> bool {
        let places = || {
            structure
                .contours
                .iter()
                .filter_map(|contour| self.section_of(contour))
                .collect::<BTreeSet<_>>()
        };
        let is_parted = |places: BTreeSet<usize>| {
            places
                .first()
                .zip(places.last())
                .is_some_and(|(first, last)| last - first >= places.len())
        };
        structure.empty_section == EmptySection::Absent && is_parted(places())
    }

    /// The numbers of a structure's closed contours on a section.
    pub fn contours_on(&self, structure: usize, section: usize) -> Vec<u32> {
        let is_here =
            |contour: &Contour| contour.is_loop() && self.section_of(contour) == Some(section);
        let numbered = self.structures[structure].contours.iter().zip(0..);
        numbered.filter(|(contour, _)| is_here(contour)).map(|(_, number)| number).collect()
    }

    /// Puts loops, in a section's coordinates, in place of those that a structure has there, and returns the numbers of
    /// the contours that changed. Every other contour keeps its number, so one that is taken away is left with no nodes.
    pub fn replace_loops(
        &mut self,
        structure: usize,
        section: usize,
        loops: &[Vec<DVec2>],
    ) -> Vec<u32> {
        let (mut changed, plane) = (self.contours_on(structure, section), self.sections[section]);
        let Structure { contours, .. } = Arc::make_mut(&mut self.structures[structure]);
        changed.iter().for_each(|&number| contours[number as usize].nodes.clear());
        for (place, ring) in loops.iter().enumerate() {
            if place == changed.len() {
                let vacant = |number: &u32| contours[*number as usize].nodes.is_empty();
                let count = contours.len() as u32;
                changed.push((0..count).find(vacant).unwrap_or(count));
                contours
                    .resize_with(contours.len().max(changed[place] as usize + 1), Contour::default);
            }
            let nodes = ring.iter().map(|&plan| plane.point(plan)).collect();
            contours[changed[place] as usize] = Contour::new(Closure::Closed, nodes);
        }
        changed
    }
}

impl Decisions {
    /// Drops what was decided about the nodes and loops of contours that have been redrawn.
    pub fn forget(&mut self, contours: &[u32]) {
        let is_gone = |node: &ContourNodeId| contours.contains(&node.contour);
        self.moved.retain(|node, _| !is_gone(node));
        self.added.retain(|added| !is_gone(&added.id));
        self.deleted.retain(|node| !is_gone(node));
        self.joins.retain(|ends| !ends.iter().any(is_gone));
        self.caps.retain(|(outline, _), _| !is_gone(&outline.0));
        self.skipped.retain(|level| !contours.contains(&level.0));
        for (id, pair) in &mut self.pairs {
            if [id.lower, id.upper].iter().flatten().any(|level| contours.contains(&level.0)) {
                *pair =
                    PairDecisions { bridged: pair.bridged, part: pair.part, ..Default::default() };
            }
        }
    }
}

//! One structure, stitched. A new result takes from the last one every level and slab that has not changed.

use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::slab::SlabParameters;
use super::smooth::{self, SmoothSlab};
use super::surface::{self, RealEdges, StitchedMesh};
use super::terrain::{self, Terrain};
use super::{
    Decisions, Level, LevelGap, LevelSurvey, ReviewReason, Slab, StructureKind, Task, findings,
    levels,
};
use crate::polyhedron::crossing::crossing_pairs;
use crate::progress::{Cancelled, Progress};
use crate::text::Diagnostic;

/// A doubt is worth a person's time if it is about more than this fraction of the volume of an average slab.
const VISIBLE_STAKE: f64 = 0.004;

/// A structure's levels, and the surface through them.
pub struct Stitched {
    pub task: Task,
    pub survey: Arc<LevelSurvey>,
    /// Every level from the bottom up, whether it is used or not.
    pub levels: Vec<Arc<Level>>,
    /// If nodes had to be moved onto their levels' planes to keep the surface from crossing itself, the attempt without
    /// that. The next result starts from both, so that an edit stitches neither afresh.
    pub(super) unflattened: Option<Box<Self>>,
    /// One for each two used levels, and one beyond each end. A face's surface id is its slab's place here.
    pub slabs: Vec<Arc<Slab>>,
    /// One for each slab if the surface is smooth, and otherwise none.
    pub(super) smooth: Vec<Arc<SmoothSlab>>,
    pub is_terrain: bool,
    pub surface: Arc<StitchedMesh>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Stitched {
    /// Progress advances by the structure's node count in all.
    pub fn new(
        task: Task,
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let survey = match previous.filter(|old| Arc::ptr_eq(&old.task.structure, &task.structure))
        {
            Some(old) => old.survey.clone(),
            None => Arc::new(LevelSurvey::of(&task.structure)),
        };
        let previous = previous.filter(|old| {
            Arc::ptr_eq(&old.survey, &survey)
                || (old.survey.frame == survey.frame
                    && old.survey.bend.is_none()
                    && survey.bend.is_none())
        });
        let old_flattened = previous.filter(|old| old.unflattened.is_some());
        let old_attempt = previous.map(|old| old.unflattened.as_deref().unwrap_or(old));
        let mut stitched = Self::attempt(task, survey, false, old_attempt, progress)?;
        if stitched.slabs.is_empty()
            && findings::refusal(&stitched.task, &stitched.survey).is_some()
        {
            return Ok(stitched);
        }
        let is_unchanged =
            old_attempt.is_some_and(|old| Arc::ptr_eq(&old.surface, &stitched.surface));
        let is_spoilt =
            if is_unchanged { old_flattened.is_some() } else { stitched.is_spoilt_by_roughness() };
        if is_spoilt {
            let (task, survey) = (stitched.task.clone(), stitched.survey.clone());
            let flattened = Self::attempt(task, survey, true, old_flattened, progress)?;
            stitched = Self { unflattened: Some(Box::new(stitched)), ..flattened };
        }
        stitched.diagnostics.extend(findings::all(&stitched));
        Ok(stitched)
    }

    fn attempt(
        task: Task,
        survey: Arc<LevelSurvey>,
        flatten: bool,
        previous: Option<&Self>,
        progress: &Progress,
    ) -> Result<Self, Cancelled> {
        let mut stitched = Self {
            task,
            survey,
            levels: Vec::new(),
            unflattened: None,
            slabs: Vec::new(),
            smooth: Vec::new(),
            is_terrain: false,
            surface: Arc::default(),
            diagnostics: Vec::new(),
        };
        stitched.diagnostics.extend(stitched.task.structure.damage());
        if let Some(refusal) = findings::refusal(&stitched.task, &stitched.survey) {
            stitched.diagnostics.push(refusal);
            return Ok(stitched);
        }
        stitched.levels = stitched.task.levels(&stitched.survey, flatten, previous);
        stitched.cover(previous, progress)?;
        Ok(stitched)
    }

    fn cover(&mut self, previous: Option<&Self>, progress: &Progress) -> Result<(), Cancelled> {
        let Task { structure, settings, decisions, .. } = &self.task;
        let used = self.task.used(&self.levels);
        // Upright sections of open lines, such as a ship's stations, are not a map.
        let is_level = self.survey.bend.is_none() && self.survey.frame.axes[2].z.abs() > 0.5;
        let subject = if is_level { structure.subject } else { StructureKind::Body };
        let terrain = terrain::cover(&used, &self.survey.frame, subject, settings);
        self.is_terrain = terrain.is_some();
        let previous = previous.filter(|old| !old.is_terrain && !self.is_terrain);
        let old_slabs = previous.iter().flat_map(|old| &old.slabs);
        let old_slabs: FxHashMap<_, _> = old_slabs.map(|slab| (slab.gap.id(), slab)).collect();
        let slab = |gap: LevelGap| {
            progress.advance(gap.node_count() as usize / 2)?;
            let parameters = SlabParameters::new(&gap, settings, decisions);
            Ok(match old_slabs.get(&gap.id()) {
                Some(&old) if old.gap.is_same(&gap) && old.parameters == parameters => old.clone(),
                _ if terrain.is_some() => Arc::new(Slab::bare(gap, parameters)),
                _ => Arc::new(Slab::new(gap, parameters)),
            })
        };
        let gaps = self.task.gaps(&self.survey, &used);
        self.slabs = gaps.into_par_iter().map(slab).collect::<Result<_, Cancelled>>()?;
        if settings.smooth && !self.is_terrain {
            let old = previous.map_or(&[][..], |old| &old.smooth);
            self.smooth = smooth::smooth(&self.slabs, old, progress)?;
        }

        let part_of =
            |slab: &Arc<Slab>| decisions.pairs.get(&slab.gap.id()).and_then(|pair| pair.part);
        let parts: Vec<_> = self.slabs.iter().map(|slab| part_of(slab).unwrap_or(1)).collect();
        let is_unchanged = |old: &&Self| {
            (old.task.settings, &old.surface.slab_parts) == (*settings, &parts)
                && old.slabs.iter().zip(&self.slabs).all(|(a, b)| Arc::ptr_eq(a, b))
        };
        let bend = self.survey.bend.as_deref();
        self.surface = match (terrain, previous.filter(is_unchanged)) {
            (Some(Terrain { faces, clashes }), _) => {
                self.diagnostics.extend(findings::clashes(&structure.name, clashes));
                Arc::new(StitchedMesh::new(
                    faces,
                    &RealEdges::None,
                    parts,
                    settings,
                    bend,
                    progress,
                )?)
            }
            (None, Some(old)) => old.surface.clone(),
            (None, None)
                if bend.is_none()
                    && let Some(sewn) =
                        StitchedMesh::sewn(&self.slabs, &self.smooth, &parts, settings) =>
            {
                Arc::new(sewn)
            }
            (None, None) => {
                let (faces, edges) =
                    surface::panels(&self.slabs, &self.smooth, settings.usable_warp());
                Arc::new(StitchedMesh::new(faces, &edges, parts, settings, bend, progress)?)
            }
        };
        Ok(())
    }

    /// Slabs keep apart because a plane lies between them. Nodes a little off that plane can undo this.
    fn is_spoilt_by_roughness(&self) -> bool {
        if self.is_terrain || !self.survey.sections.iter().any(|section| section.rough) {
            return false;
        }
        let (faces, _) = surface::panels(&self.slabs, &self.smooth, None);
        let promised =
            faces.faces().filter(|(_, slab)| self.slabs[slab.0 as usize].parameters.is_unaided());
        let triangles: Vec<_> = promised.filter_map(|face| face.0.try_into().ok()).collect();
        self.slabs.iter().any(|slab| slab.doubts.contains(&ReviewReason::Unjoined))
            || !crossing_pairs(&faces.points, &triangles).is_empty()
    }

    /// The size of the pixels that the contours were traced on, if they go in steps. A few levels are enough to tell.
    pub fn pixel_size(&self) -> Option<f64> {
        let levels = self.levels.iter().step_by(self.levels.len().div_ceil(8).max(1));
        levels::pixel_size(levels.map(Arc::as_ref))
    }

    /// The least volume at stake that would make a visible difference.
    pub(super) fn visible_stake(&self) -> f64 {
        let volume: f64 = self.slabs.iter().map(|slab| slab.volume()).sum();
        VISIBLE_STAKE * volume / self.slabs.len() as f64
    }

    /// The slabs that deserve a look and are not accepted in `decisions`: first those with faults, and then the others by
    /// the volume at stake.
    pub fn review_queue(&self, decisions: &Decisions) -> Vec<usize> {
        let least = self.visible_stake();
        let is_waiting = |slab: &Slab| {
            slab.deserves_review(least)
                && !decisions.pairs.get(&slab.gap.id()).is_some_and(|pair| pair.accepted)
        };
        let mut queue: Vec<_> =
            (0..self.slabs.len()).filter(|&index| is_waiting(&self.slabs[index])).collect();
        queue.sort_by(|&a, &b| {
            let [a, b] = [a, b].map(|index| &self.slabs[index]);
            b.has_fault().cmp(&a.has_fault()).then(b.stake.total_cmp(&a.stake))
        });
        queue
    }
}

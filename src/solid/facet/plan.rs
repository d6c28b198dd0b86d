//! Which of a region's terms matter, and how they are to be combined.

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::coincidence::is_deliberate;
use super::{FacetError, FacetSettings, facet_count};
use crate::math::{Aabb, tolerance};
use crate::solid::region::{MOST_COMPARED, OrGroup, bounds_of_union};
use crate::solid::{Body, Region, Term};
use crate::text::limits;

/// A subtree is worked out this fraction beyond its group's box, so that the faces that cut it off never show.
const SUBTREE_MARGIN: f64 = 0.02;

/// A region, ready to be combined.
pub struct TessellationPlan<'a> {
    pub settings: FacetSettings,
    pub operands: Vec<Operand<'a>>,
    /// The groups that are left, at every level. Each comes before those of its subtrees.
    pub groups: Vec<PlannedGroup>,
    pub subtrees: Vec<PlannedSubtree>,
    /// The surface of the faces that an unbounded group is cut off at.
    pub window_surface: u32,
    /// The least distance that a surface is moved by.
    pub nudge: f64,
    /// No step that comes of moved or mismatched surfaces is higher than this.
    pub step: f64,
    /// About the most volume that lies between surfaces that are taken as one.
    pub snapped_volume: f64,
    /// As [`Faceted::lost_wall`](super::Faceted::lost_wall).
    pub lost_wall: Option<f64>,
}

pub struct PlannedGroup {
    /// The box in which the group matters.
    pub window: Aabb,
    /// `None` for one of the region's own groups.
    pub subtree: Option<usize>,
}

pub struct PlannedSubtree {
    /// The group that it is intersected with or subtracted from.
    pub group: usize,
    pub inside: bool,
    pub is_bounded: bool,
}

/// A term as it is to be faceted.
pub struct Operand<'a> {
    pub body: &'a Body,
    pub inside: bool,
    /// `None` for a cutter that is subtracted once from the union of all groups.
    pub group: Option<usize>,
    pub first_surface: u32,
    /// How far each surface is moved out of the body.
    pub offsets: SmallVec<[f64; 8]>,
}

impl<'a> TessellationPlan<'a> {
    pub fn new(region: &'a Region, settings: FacetSettings) -> Result<Self, FacetError> {
        if facet_count(region, settings.segments) > limits::REGION_FACETS {
            return Err(FacetError::TooManyFacets);
        }
        let extent = if region.is_unbounded() { settings.window } else { region.bounds };
        let bodies = || region.terms.iter().map(|term| &term.body);
        let smallest =
            bodies().map(|body| body.bounds.diagonal()).fold(extent.diagonal(), f64::min);
        let thinnest = bodies().map(|body| body.width).fold(f64::INFINITY, f64::min);
        let nudge = (tolerance::NUDGE * smallest)
            .max(tolerance::NUDGE_OF_COORDINATE * extent.magnitude())
            .min(tolerance::NUDGE_OF_WIDTH * thinnest)
            .max(tolerance::LEAST_NUDGE * extent.magnitude());
        let mut plan = Self {
            settings,
            operands: Vec::new(),
            groups: Vec::new(),
            subtrees: Vec::new(),
            window_surface: region.surface_count(),
            nudge,
            step: 8.0 * nudge,
            snapped_volume: 0.0,
            lost_wall: None,
        };
        for group in &region.groups {
            let window = if group.bounds.is_finite() { group.bounds } else { settings.window };
            plan.add_group(region, group, PlannedGroup { window, subtree: None });
        }
        if plan.groups.len() > 1 && plan.subtrees.is_empty() {
            plan.share_cutters();
        }
        if plan.operands.len() > 1 {
            plan.separate_surfaces();
        }
        Ok(plan)
    }

    /// The box in which any group matters.
    pub fn extent(&self) -> Aabb {
        self.groups.iter().fold(Aabb::EMPTY, |all, group| all.union(group.window))
    }

    /// How far apart surfaces of two bodies may be and still be taken as one.
    pub fn rounding(&self, a: &Body, b: &Body) -> f64 {
        if self.settings.snaps { a.rounding_with(b).max(self.nudge) } else { self.nudge }
    }

    /// If two bodies are to be taken as apart, about the most volume that they share all the same.
    fn are_apart(&self, a: &Body, b: &Body) -> Option<f64> {
        let (rounding, common) = (self.rounding(a, b), a.bounds.intersection(b.bounds));
        if !a.is_apart_from(b, rounding) {
            return None;
        } else if a.is_apart_from(b, self.nudge) {
            return Some(0.0);
        }
        let layer = common.size().min_element();
        let is_meant = layer <= rounding && is_deliberate(layer, common.magnitude(), false);
        (!is_meant).then(|| rounding * common.size().length_squared())
    }

    fn add_group(&mut self, region: &'a Region, group: &OrGroup, planned: PlannedGroup) {
        let (terms, window) = (&region.terms[group.terms.clone()], planned.window);
        let kept: SmallVec<[&Term; 4]> =
            terms.iter().filter(|term| term.inside).take(MOST_COMPARED).collect();
        let misses = |plan: &mut Self, term: &Term| {
            let mut others = kept.iter().filter(|other| other.body.key != term.body.key);
            let shared = others.find_map(|other| plan.are_apart(&term.body, &other.body));
            shared.inspect(|volume| plan.snapped_volume += volume).is_some()
        };
        if kept.iter().any(|term| misses(self, term)) {
            return;
        }
        let (number, mut seen) = (self.groups.len(), FxHashSet::default());
        for (term, place) in terms.iter().zip(&region.places[group.terms.clone()]) {
            let matters =
                term.inside || (term.body.bounds.overlaps(&window) && !misses(self, term));
            if matters && (terms.len() == 1 || seen.insert((term.body.key, term.inside))) {
                self.operands.push(Operand {
                    body: &term.body,
                    inside: term.inside,
                    group: Some(number),
                    first_surface: place.first_surface,
                    offsets: self.first_offsets(&term.body, term.inside != place.is_inverted),
                });
            }
        }
        self.groups.push(planned);
        let reach = window.grown(SUBTREE_MARGIN * window.diagonal());
        for inner in &group.subtrees {
            let (subtree, is_bounded) =
                (Some(self.subtrees.len()), bounds_of_union(&inner.groups).is_finite());
            self.subtrees.push(PlannedSubtree { group: number, inside: inner.inside, is_bounded });
            for group in inner.groups.iter().filter(|group| group.bounds.overlaps(&reach)) {
                let window = group.bounds.intersection(reach);
                self.add_group(region, group, PlannedGroup { window, subtree });
            }
        }
    }

    /// Facets that are to cover the true surface move out by their sag. Those of a convex cutter already lie within it.
    fn first_offsets(&self, body: &Body, inside: bool) -> SmallVec<[f64; 8]> {
        let mut offsets = smallvec![0.0; body.surface_count()];
        for (index, curved) in body.curves().enumerate().take_while(|_| self.settings.covers) {
            let half_step = std::f64::consts::PI / self.settings.segments as f64;
            let sag = curved.chord_radius() * (half_step.cos().recip() - 1.0);
            offsets[body.planes().len() + index] = match inside {
                true => sag,
                false if body.is_convex() => 0.0,
                false => -sag.min(0.05 * body.bounds.size().min_element()),
            };
        }
        offsets
    }

    /// A cutter that cuts every group that it touches can be subtracted once, after the union. So a pipe's bore is one
    /// surface, and not many copies of it.
    fn share_cutters(&mut self) {
        let cuts: FxHashSet<_> = self
            .operands
            .iter()
            .filter(|operand| !operand.inside)
            .map(|operand| (operand.body.key, operand.group))
            .collect();
        let mut kept = vec![Vec::new(); self.groups.len()];
        for operand in self.operands.iter().filter(|operand| operand.inside) {
            kept[operand.group.unwrap_or(0)].push(operand.body);
        }
        let mut verdicts = FxHashMap::default();
        for mut operand in std::mem::take(&mut self.operands) {
            if operand.inside {
                self.operands.push(operand);
                continue;
            }
            let is_new = !verdicts.contains_key(&operand.body.key);
            let is_shared = *verdicts.entry(operand.body.key).or_insert_with(|| {
                kept.iter().enumerate().all(|(group, bodies)| {
                    cuts.contains(&(operand.body.key, Some(group)))
                        || bodies.iter().any(|body| self.are_apart(operand.body, body).is_some())
                })
            });
            if is_new || !is_shared {
                operand.group = operand.group.filter(|_| !is_shared);
                self.operands.push(operand);
            }
        }
    }
}

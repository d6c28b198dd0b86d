//! Regions: unions of groups, each the intersection of bodies, of what is outside bodies, and of subtrees.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::Arc;

use glam::DVec3;

use super::Body;
use super::clipping::corners_inside;
use super::intervals::{self, Intervals, WHOLE_LINE};
use crate::math::{Aabb, LineProbe, Ray, tolerance};

/// Searches for terms that rule one another out try only this many against the rest, so that they take linear time.
pub(super) const MOST_COMPARED: usize = 64;

/// What is inside a body, or outside it.
#[derive(Clone)]
pub struct Term {
    pub body: Arc<Body>,
    pub inside: bool,
}

/// A solid made of bodies, from a [`Csg`](super::Csg) tree. Its surfaces are numbered through those of each term in turn.
#[derive(Clone, Default)]
pub struct Region {
    /// One for each leaf of the tree, with its maps applied. Those of one group stand together.
    pub(super) terms: Vec<Term>,
    pub(super) places: Vec<TermPlace>,
    /// The groups that are not plainly empty.
    pub(super) groups: Vec<OrGroup>,
    /// A box round the region, which is not finite if the region is not.
    pub bounds: Aabb,
    /// Equal for regions that are made in the same way of equal bodies.
    pub key: u64,
}

/// Where a term stands in its region.
#[derive(Clone, Copy)]
pub(super) struct TermPlace {
    pub first_surface: u32,
    /// Its number among the tree's leaves, from left to right.
    leaf: u32,
    /// Whether it is within an odd number of subtracted subtrees, which reverses its effect on the region.
    pub is_inverted: bool,
}

/// The intersection of some terms and subtrees. The OR groups of a card have no subtrees.
#[derive(Clone)]
pub(super) struct OrGroup {
    pub terms: Range<usize>,
    pub subtrees: Vec<Subtree>,
    pub bounds: Aabb,
    /// Those, grown as by [`for_rays`].
    ray_bounds: Aabb,
}

/// What is inside a union of groups, or outside it.
#[derive(Clone)]
pub(super) struct Subtree {
    pub inside: bool,
    pub groups: Vec<OrGroup>,
}

impl OrGroup {
    /// `None` if it is plainly empty.
    pub fn new(all: &[Term], terms: Range<usize>, subtrees: Vec<Subtree>) -> Option<Self> {
        let kept = subtrees.iter().filter(|subtree| subtree.inside);
        let bounds = kept.fold(bounds_of_terms(&all[terms.clone()]), |common, subtree| {
            common.intersection(bounds_of_union(&subtree.groups))
        });
        (!bounds.is_empty()).then_some(Self {
            terms,
            subtrees,
            bounds,
            ray_bounds: for_rays(bounds),
        })
    }
}

impl Region {
    pub(super) fn push_term(&mut self, term: Term, leaf: usize, is_inverted: bool) {
        let first_surface = self.surface_count();
        self.places.push(TermPlace { first_surface, leaf: leaf as u32, is_inverted });
        self.terms.push(term);
    }

    /// Completes a region that has all its terms.
    pub(super) fn finished(mut self, mut groups: Vec<OrGroup>) -> Self {
        // A deck may have tens of thousands of regions of one term each.
        self.terms.shrink_to_fit();
        self.places.shrink_to_fit();
        groups.shrink_to_fit();
        let mut hasher = DefaultHasher::new();
        self.terms.iter().for_each(|term| (term.body.key, term.inside).hash(&mut hasher));
        hash_structure(&groups, &mut hasher);
        Self { bounds: bounds_of_union(&groups), key: hasher.finish(), groups, ..self }
    }

    pub fn is_unbounded(&self) -> bool {
        !self.bounds.is_empty() && !self.bounds.is_finite()
    }

    /// Whether it is a plain union of intersections, as the regions of a deck are.
    pub(super) fn is_flat(&self) -> bool {
        self.groups.iter().all(|group| group.subtrees.is_empty())
    }

    pub(super) fn is_curved(&self) -> bool {
        self.terms.iter().any(|term| term.body.curved().is_some())
    }

    pub fn surface_count(&self) -> u32 {
        let last = self.places.last().zip(self.terms.last());
        last.map_or(0, |(place, term)| place.first_surface + term.body.surface_count() as u32)
    }

    /// The leaf that a surface belongs to, counting the tree's bodies from left to right, and the surface's number in
    /// that body.
    pub fn surface_owner(&self, surface: u32) -> Option<(usize, usize)> {
        self.surface_term(surface).map(|(term, number)| (self.places[term].leaf as usize, number))
    }

    /// As [`Region::surface_owner`], but by place in `terms`.
    #[inline]
    pub(super) fn surface_term(&self, surface: u32) -> Option<(usize, usize)> {
        let term =
            self.places.partition_point(|place| place.first_surface <= surface).checked_sub(1)?;
        let number = (surface - self.places[term].first_surface) as usize;
        (number < self.terms[term].body.surface_count()).then_some((term, number))
    }

    /// How far a point is outside one of the region's surfaces, and the region's outward normal there.
    pub fn height(&self, surface: u32, point: DVec3) -> Option<(f64, DVec3)> {
        let (term, number) = self.surface_term(surface)?;
        let height = self.terms[term].body.height(number, point);
        Some(signed(height, self.terms[term].inside != self.places[term].is_inverted))
    }

    /// The direction of [`Region::height`] alone.
    #[inline]
    pub(super) fn normal(&self, surface: u32, point: DVec3) -> Option<DVec3> {
        let (term, number) = self.surface_term(surface)?;
        let Term { body, inside } = &self.terms[term];
        let planes = body.planes();
        let normal = match planes.get(number) {
            Some(plane) => plane.normal,
            None => body.curve(number - planes.len())?.normal(point),
        };
        Some(if *inside != self.places[term].is_inverted { normal } else { -normal })
    }

    /// Whether a surface is a plane, and so has one normal everywhere.
    pub(super) fn is_plane(&self, surface: u32) -> bool {
        self.surface_term(surface)
            .is_some_and(|(term, number)| number < self.terms[term].body.planes().len())
    }

    /// The signed distance from a union of groups, and the direction in which it grows. It errs towards zero where
    /// bodies meet. It is sharpest inside the union, or outside it if that `is_subtracted`.
    pub(super) fn distance(
        &self,
        groups: &[OrGroup],
        point: DVec3,
        is_subtracted: bool,
    ) -> (f64, DVec3) {
        let of_term = |Term { body, inside }: &Term| {
            let is_cutter = *inside == is_subtracted;
            signed(if is_cutter { body.clearance(point) } else { body.distance(point) }, *inside)
        };
        let of_subtree = |Subtree { inside, groups }: &Subtree| {
            signed(self.distance(groups, point, *inside == is_subtracted), *inside)
        };
        let of_group = |group: &OrGroup| {
            let terms = self.terms[group.terms.clone()].iter().map(of_term);
            let all = terms.chain(group.subtrees.iter().map(of_subtree));
            all.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::NEG_INFINITY, DVec3::Z))
        };
        groups
            .iter()
            .map(of_group)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .unwrap_or((f64::INFINITY, DVec3::Z))
    }

    /// The intervals of a ray's whole line that are inside. The ray's direction has unit length.
    pub(super) fn intervals(&self, ray: &Ray) -> Intervals {
        self.intervals_by(ray, &LineProbe::new(ray))
    }

    /// As [`Region::intervals`], with the ray's probe.
    #[inline]
    pub(super) fn intervals_by(&self, ray: &Ray, probe: &LineProbe) -> Intervals {
        let mut all = self.in_any(&self.groups, ray, probe);
        intervals::settle(&mut all, ray);
        all
    }

    /// The intervals of each group, not yet sorted or united.
    fn in_any(&self, groups: &[OrGroup], ray: &Ray, probe: &LineProbe) -> Intervals {
        if let [only] = groups {
            return self.in_group(only, ray, probe);
        }
        let mut all = Intervals::new();
        for group in groups.iter().filter(|group| probe.meets(&group.ray_bounds)) {
            all.extend_from_slice(&self.in_group(group, ray, probe));
        }
        all
    }

    /// The intervals inside one term's body, with the region's surface numbers.
    #[inline]
    fn in_term(&self, term: usize, ray: &Ray) -> Intervals {
        let mut in_body = self.terms[term].body.intervals(ray);
        let first_surface = self.places[term].first_surface;
        in_body
            .as_flattened_mut()
            .iter_mut()
            .for_each(|crossing| crossing.surface += first_surface);
        in_body
    }

    fn in_group(&self, group: &OrGroup, ray: &Ray, probe: &LineProbe) -> Intervals {
        let first = group.terms.clone().find(|&term| self.terms[term].inside);
        let mut common = match first {
            Some(first) => self.in_term(first, ray),
            None => intervals::listed(Some(WHOLE_LINE)),
        };
        for term in group.terms.clone().filter(|&term| Some(term) != first) {
            let Term { body, inside } = &self.terms[term];
            if common.is_empty() {
                return common;
            } else if *inside || probe.meets(&body.ray_bounds) {
                intervals::restrict(&mut common, &self.in_term(term, ray), *inside);
            }
        }
        for subtree in &group.subtrees {
            if common.is_empty() {
                break;
            }
            let mut in_subtree = self.in_any(&subtree.groups, ray, probe);
            intervals::unite(&mut in_subtree, 0.0);
            intervals::restrict(&mut common, &in_subtree, subtree.inside);
        }
        common
    }
}

/// A box grown so that a ray in one of its faces reaches what is inside, which then decides the tie.
pub(super) fn for_rays(bounds: Aabb) -> Aabb {
    let margin =
        tolerance::RAY_BOX_MARGIN * bounds.diagonal() + tolerance::RAY_IN_FACE * bounds.magnitude();
    if bounds.is_finite() { bounds.grown(margin) } else { bounds }
}

/// A distance from a solid and its gradient, or with `inside` false those from the solid's complement.
pub(super) fn signed((distance, normal): (f64, DVec3), inside: bool) -> (f64, DVec3) {
    if inside { (distance, normal) } else { (-distance, -normal) }
}

fn hash_structure(groups: &[OrGroup], hasher: &mut DefaultHasher) {
    groups.len().hash(hasher);
    for group in groups {
        (&group.terms, group.subtrees.len()).hash(hasher);
        for subtree in &group.subtrees {
            subtree.inside.hash(hasher);
            hash_structure(&subtree.groups, hasher);
        }
    }
}

pub(super) fn bounds_of_union(groups: &[OrGroup]) -> Aabb {
    groups.iter().fold(Aabb::EMPTY, |all, group| all.union(group.bounds))
}

fn bounds_of_terms(terms: &[Term]) -> Aabb {
    let inside = || terms.iter().filter(|term| term.inside);
    let is_contradicted =
        |term: &Term| terms.iter().any(|other| !other.inside && other.body.key == term.body.key);
    let bounds =
        inside().fold(Aabb::EVERYTHING, |common, term| common.intersection(term.body.bounds));
    if bounds.is_empty() || inside().take(MOST_COMPARED).any(is_contradicted) {
        return Aabb::EMPTY;
    } else if bounds.is_finite() {
        return bounds;
    }
    // Bodies that are each unbounded may still close one another in.
    let planes: Vec<_> =
        terms.iter().flat_map(|term| term.body.enclosing_planes(term.inside)).collect();
    corners_inside(&planes).map_or(Aabb::EVERYTHING, Aabb::from_points)
}

//! Solids that share space, and what is left of one without the other.

use std::ops::Range;
use std::slice;
use std::sync::OnceLock;

use glam::DVec3;
use rayon::prelude::*;

use super::depth::{Deepest, deepest};
use super::facet::FacetError;
use super::instance::SolidGeometry;
use super::mesh_overlap::{WorldSolid, deepest_of_pair};
use super::region::{OrGroup, for_rays};
use super::{Csg, CsgError, Region, SolidModel, Term};
use crate::math::{Aabb, tolerance};
use crate::progress::{Cancelled, Progress};

/// A subtraction that adds more OR groups than this to a region is of no use to whoever must read its cards.
const MOST_REMAINDERS: usize = 32;

/// Two instances that share space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Overlap {
    /// The instances, by their positions in the model.
    pub regions: [usize; 2],
    /// The diameter of the largest ball that was found to lie in both.
    pub depth: f64,
    /// That ball's centre.
    pub point: DVec3,
}

/// What a search for overlaps found.
#[derive(Default)]
pub struct OverlapFindings {
    /// Deepest first.
    pub overlaps: Vec<Overlap>,
    /// The pairs of instances that could not be compared.
    pub failures: Vec<([usize; 2], FacetError)>,
}

/// One OR group of what is left of a region when another is taken from it. Terms go by their place in their region.
#[derive(Clone, Debug, PartialEq)]
pub struct Remainder {
    /// The terms of one of the region's own groups.
    pub own: Range<usize>,
    /// Terms of the other region, each to be added with the opposite sign.
    pub negated: Vec<usize>,
}

impl SolidModel {
    /// The pairs of instances, air apart, that share more than `tolerance` of depth.
    pub fn overlaps(
        &self,
        tolerance: f64,
        progress: &Progress,
    ) -> Result<OverlapFindings, Cancelled> {
        let (window, tree) = (self.window(), self.tree());
        progress.begin("Looking for overlaps", self.instances.len());
        let mapped: Vec<_> = self.instances.iter().map(|_| OnceLock::new()).collect();
        let compare = |pair: [usize; 2]| {
            let [a, b] = pair.map(|index| self.in_world(index, &mapped[index]));
            match [a?, b?] {
                [WorldSolid::Region(a), WorldSolid::Region(b)] => shared(a, b, window, tolerance),
                solids => {
                    let common =
                        self.instance_bounds(pair[0]).intersection(self.instance_bounds(pair[1]));
                    let least = tolerance.max(noise(common));
                    if common.size().min_element() <= least {
                        return Ok(None);
                    }
                    deepest_of_pair(solids, for_rays(common), least)
                }
            }
        };
        let with_later = |a: usize| {
            let mut others = Vec::new();
            if !self.instances[a].is_air {
                tree.overlapping(&self.instance_bounds(a), |b| {
                    others.extend((b > a && !self.instances[b].is_air).then_some(b))
                });
            }
            others.sort_unstable();
            let mut found = Vec::new();
            for b in others {
                progress.check()?;
                found.extend(compare([a, b]).transpose().map(|shared| ([a, b], shared)));
            }
            progress.advance(1).map(|()| found)
        };
        let found = (0..self.instances.len())
            .into_par_iter()
            .map(with_later)
            .collect::<Result<Vec<_>, _>>()?;
        let mut findings = OverlapFindings::default();
        for (regions, outcome) in found.into_iter().flatten() {
            match outcome {
                Ok(Deepest { depth, point }) => {
                    findings.overlaps.push(Overlap { regions, depth, point })
                }
                Err(error) => findings.failures.push((regions, error)),
            }
        }
        findings.overlaps.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        Ok(findings)
    }

    /// An instance in the world's coordinates. A region's bodies are mapped there once, and kept in `mapped`.
    fn in_world<'a>(
        &'a self,
        index: usize,
        mapped: &'a OnceLock<Result<Region, CsgError>>,
    ) -> Result<WorldSolid<'a>, FacetError> {
        let instance = &self.instances[index];
        Ok(match (&instance.solid.0, instance.maps()) {
            (SolidGeometry::Mesh(mesh), _) => WorldSolid::Mesh(mesh, instance),
            (SolidGeometry::Region(region), None) => WorldSolid::Region(region),
            (SolidGeometry::Region(region), Some([to_world, _])) => {
                let map = || Region::of_tree(&region.tree_of(&region.groups).transformed(to_world));
                WorldSolid::Region(mapped.get_or_init(map).as_ref().map_err(|&error| error)?)
            }
        })
    }

    /// Region `from` less region `other`, by De Morgan's rules, without the groups that would add nothing deeper than
    /// `tolerance`. Most often that leaves the region's own groups, with one body more subtracted. `None` if it would add
    /// too many groups, or if either is not a plain union of intersections.
    pub fn remainder(
        &self,
        from: usize,
        other: usize,
        tolerance: f64,
    ) -> Result<Option<Vec<Remainder>>, FacetError> {
        let (mapped, window) = ([OnceLock::new(), OnceLock::new()], self.window());
        let (from, other) =
            match (self.in_world(from, &mapped[0])?, self.in_world(other, &mapped[1])?) {
                (WorldSolid::Region(a), WorldSolid::Region(b)) if a.is_flat() && b.is_flat() => {
                    (a, b)
                }
                _ => return Ok(None),
            };
        let least = tolerance.max(noise(window));
        let opposite = |&place: &usize| {
            let term = &other.terms[place];
            Term { body: term.body.clone(), inside: !term.inside }
        };
        let has_depth = |group: &Remainder, more: &[Term]| {
            let mut terms = [&from.terms[group.own.clone()], more].concat();
            terms.extend(group.negated.iter().map(opposite));
            deepest(&Region::new([terms]), window, least).map(|found| found.is_some())
        };
        let whole = |group: &OrGroup| Remainder { own: group.terms.clone(), negated: Vec::new() };
        let mut left: Vec<Remainder> = from.groups.iter().map(whole).collect();
        for cutter in &other.groups {
            let mut places: Vec<usize> = cutter.terms.clone().collect();
            places.sort_by_key(|&place| !other.terms[place].inside);
            for group in std::mem::take(&mut left) {
                if !has_depth(&group, &other.terms[cutter.terms.clone()])? {
                    left.push(group);
                    continue;
                }
                // A term needs a group only for what those before it have not kept.
                let mut not_kept = Vec::new();
                for &place in &places {
                    let mut piece = group.clone();
                    piece.negated.push(place);
                    if has_depth(&piece, &not_kept)? {
                        left.push(piece);
                        not_kept.push(other.terms[place].clone());
                    }
                }
            }
            if left.len() > from.groups.len() + MOST_REMAINDERS {
                return Ok(None);
            }
        }
        Ok(Some(left))
    }
}

/// The depth that rounding alone may give to two solids that touch within these bounds.
fn noise(bounds: Aabb) -> f64 {
    tolerance::OVERLAP_NOISE * bounds.magnitude()
}

fn shared(
    a: &Region,
    b: &Region,
    window: Aabb,
    tolerance: f64,
) -> Result<Option<Deepest>, FacetError> {
    let mut best: Option<Deepest> = None;
    for (first, second) in
        a.groups.iter().flat_map(|first| b.groups.iter().map(move |second| (first, second)))
    {
        let common = first.bounds.intersection(second.bounds);
        let extent = if common.is_finite() { common } else { window };
        let least = best.map_or(tolerance.max(noise(extent)), |best| best.depth);
        if common.size().min_element() > least {
            let both = [a.tree_of(slice::from_ref(first)), b.tree_of(slice::from_ref(second))];
            best = deepest(&Region::of_unmapped(&Csg::intersection(both)), window, least)?.or(best);
        }
    }
    Ok(best)
}

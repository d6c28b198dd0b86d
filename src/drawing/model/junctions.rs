//! The lines along which one shell passes through another. Shells that only touch have none.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

use glam::DVec3;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::PlacedFacets;
use super::facets::{ConvexFacet, FacetSet};
use crate::drawing::span::LineSpan;
use crate::drawing::{Line, LineKind};
use crate::math::{Aabb, Bvh, DisjointSets, Plane, tolerance};
use crate::progress::{Cancelled, Progress};
use crate::text::limits;

/// Two closed shells have at least this many facets.
const TWO_SHELLS: usize = 8;

/// A connected part of a facet set, which all the set's instances have in common.
#[derive(Default)]
struct Component {
    /// `None` for all of the set's.
    facets: Option<Vec<u32>>,
    /// Over its facets, in the set's coordinates. Most components never need one.
    tree: OnceLock<Bvh>,
}

/// A component of one solid, in the world.
struct PlacedShell<'a> {
    owner: usize,
    placed: &'a PlacedFacets,
    component: &'a Component,
    bounds: Aabb,
}

impl PlacedShell<'_> {
    fn len(&self) -> usize {
        self.component.facets.as_ref().map_or(self.placed.set.facets.len(), Vec::len)
    }

    fn facet(&self, index: usize) -> &ConvexFacet {
        let list = self.component.facets.as_ref();
        &self.placed.set.facets[list.map_or(index, |list| list[index] as usize)]
    }

    /// The box of each facet, given where each numbered point is.
    fn boxes(&self, point: impl Fn(u32) -> DVec3) -> impl Iterator<Item = Aabb> {
        let corners = (0..self.len()).map(|index| self.placed.set.corners_of(self.facet(index)));
        corners.map(move |corners| Aabb::from_points(corners.iter().map(|&corner| point(corner))))
    }

    fn world_boxes(&self) -> impl Iterator<Item = Aabb> {
        self.boxes(|corner| self.placed.point(corner))
    }

    fn tree(&self) -> &Bvh {
        let point = |corner| self.placed.set.points[corner as usize];
        self.component.tree.get_or_init(|| Bvh::new(self.boxes(point)))
    }
}

/// `None` if so many shells overlap that the search is past its limit.
pub fn find(
    solids: &[PlacedFacets],
    reach: f64,
    progress: &Progress,
) -> Result<Option<Vec<Line>>, Cancelled> {
    let (components, numbers) = components(solids);
    let shells: Vec<_> = (solids.iter().enumerate())
        .flat_map(|(owner, placed)| shells(owner, placed, &components[numbers[owner]]))
        .collect();
    let tree = Bvh::new(shells.iter().map(|shell| shell.bounds));
    // Each shell looks for the larger ones that it may pass through.
    let work = AtomicUsize::new(0);
    let larger = |(index, shell): (usize, &PlacedShell)| {
        let mut found = Vec::new();
        tree.overlapping(&shell.bounds, |number| {
            let other = &shells[number];
            let only_touches = || {
                shell.placed.set.is_closed
                    && other.placed.set.is_closed
                    && shell.bounds.intersection(other.bounds).size().min_element() <= reach
            };
            if (other.len(), number) > (shell.len(), index) && !only_touches() {
                found.push(other);
            }
        });
        let tries = found.len() * shell.len();
        (tries == 0 || work.fetch_add(tries, Relaxed) + tries <= limits::JUNCTION_FACETS)
            .then_some(found)
    };
    let Some(larger) = shells.par_iter().enumerate().map(larger).collect::<Option<Vec<_>>>() else {
        return Ok(None);
    };

    progress.begin("Finding junctions", shells.len());
    let lines = shells.par_iter().zip(larger).flat_map_iter(|(shell, others)| {
        if progress.advance(1).is_ok() && !others.is_empty() {
            between(shell, &others, reach)
        } else {
            Vec::new()
        }
    });
    let lines = lines.collect();
    progress.check().map(|()| Some(lines))
}

/// The components of each distinct facet set, and for each solid which of those lists is its set's.
fn components(solids: &[PlacedFacets]) -> (Vec<Vec<Component>>, Vec<usize>) {
    let mut known = FxHashMap::with_capacity_and_hasher(solids.len(), Default::default());
    let mut sets = Vec::new();
    let numbers = solids.iter().map(|placed| {
        *known.entry(Arc::as_ptr(&placed.set)).or_insert_with(|| {
            sets.push(&*placed.set);
            sets.len() - 1
        })
    });
    let numbers = numbers.collect();
    (sets.into_par_iter().with_min_len(64).map(connected_facets).collect(), numbers)
}

fn shells<'a>(
    owner: usize,
    placed: &'a PlacedFacets,
    components: &'a [Component],
) -> impl Iterator<Item = PlacedShell<'a>> {
    components.iter().map(move |component| {
        let mut shell = PlacedShell { owner, placed, component, bounds: placed.bounds };
        if component.facets.is_some() {
            shell.bounds = shell.world_boxes().fold(Aabb::EMPTY, Aabb::union);
        }
        shell
    })
}

fn connected_facets(set: &FacetSet) -> Vec<Component> {
    if set.is_closed && set.facets.len() < TWO_SHELLS {
        return vec![Component::default()];
    }
    let mut sets = DisjointSets::new(set.points.len());
    for pair in set.facets.iter().flat_map(|facet| set.corners_of(facet).windows(2)) {
        sets.join(pair[0] as usize, pair[1] as usize);
    }
    let (numbers, count) = sets.numbered();
    if count < 2 {
        return vec![Component::default()];
    }
    let mut lists = vec![Vec::new(); count];
    for (facet, index) in set.facets.iter().zip(0..) {
        lists[numbers[set.corners_of(facet)[0] as usize]].push(index);
    }
    lists.retain(|list| !list.is_empty());
    lists.into_iter().map(|list| Component { facets: Some(list), tree: OnceLock::new() }).collect()
}

fn between(shell: &PlacedShell, others: &[&PlacedShell], reach: f64) -> Vec<Line> {
    let mut lines = Vec::new();
    for (index, bounds) in shell.world_boxes().enumerate() {
        for other in others.iter().filter(|other| other.bounds.overlaps(&bounds)) {
            other.tree().overlapping(&other.placed.box_in_set(bounds, reach), |theirs| {
                let ends = crossing(
                    [(shell.placed, shell.facet(index)), (other.placed, other.facet(theirs))],
                    reach,
                );
                lines.extend(ends.map(|ends| Line::new(ends, shell.owner, LineKind::Junction)));
            });
        }
    }
    lines
}

fn crossing(facets: [(&PlacedFacets, &ConvexFacet); 2], reach: f64) -> Option<[DVec3; 2]> {
    let planes = facets.map(|(placed, facet)| placed.plane(facet.plane));
    let along = planes[0].normal.cross(planes[1].normal);
    // Two facetings of one curved surface weave through each other.
    let both_curved = facets.iter().all(|(placed, facet)| placed.set.is_curved(facet.plane));
    let least = if both_curved { tolerance::CREASE_ANGLE.sin() } else { tolerance::GRAZING_ANGLE };
    if along.length_squared() < least * least {
        return None;
    }
    let ours = chord(facets[0], &planes[1], reach)?;
    let [a, b] = chord(facets[1], &planes[0], reach)?.map(|end| along.dot(end));
    let [from, to] = ours.map(|end| along.dot(end));
    let span = LineSpan::WHOLE
        .where_positive(from - a.min(b), to - a.min(b))?
        .where_positive(a.max(b) - from, a.max(b) - to)?;
    Some([span.start, span.end].map(|t| ours[0].lerp(ours[1], t)))
}

/// Where a facet meets a plane that it sinks more than `reach` below.
fn chord(
    (placed, facet): (&PlacedFacets, &ConvexFacet),
    plane: &Plane,
    reach: f64,
) -> Option<[DVec3; 2]> {
    let corner = |&corner: &u32| {
        let point = placed.point(corner);
        (point, plane.distance(point))
    };
    let corners = placed.set.corners_of(facet);
    let mut before = corner(corners.last()?);
    let mut crossings = corners.iter().map(corner).filter_map(|(point, height)| {
        let (from, old) = std::mem::replace(&mut before, (point, height));
        ((old < -reach) != (height < -reach))
            .then(|| from.lerp(point, (old / (old - height)).clamp(0.0, 1.0)))
    });
    Some([crossings.next()?, crossings.next()?])
}

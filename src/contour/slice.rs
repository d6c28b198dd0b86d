//! Cuts surfaces into a stack of contours.

use std::sync::Arc;

use glam::{DAffine3, DVec3};
use rayon::prelude::*;

use super::codes;
use super::levels::spelt;
use super::plan::distance_squared;
use super::{Closure, Contour, EmptySection, SectionPlane, Stack, Structure};
use crate::math::{Aabb, tolerance};
use crate::polyhedron::Polyhedron;
use crate::text::{Diagnostic, limits};

/// A surface to be sliced.
pub struct SliceInput {
    pub name: String,
    pub colour: [u8; 3],
    pub shape: Arc<Polyhedron>,
    pub to_world: DAffine3,
}

/// An edge that a plane cuts, by its vertex below and its vertex above.
type SliceNode = [u32; 2];

/// The line along which a plane cuts one triangle, with the material on its left.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct SliceEdge {
    level: usize,
    from: SliceNode,
    to: SliceNode,
}

/// One structure for each solid that is cut, by level planes `step` apart from half a step above the lowest point.
/// A vertex exactly on a plane counts as above it, so a plane along a face gives the section just below.
pub fn slice(solids: &[SliceInput], step: f64) -> Result<Stack, Diagnostic> {
    let meshes: Vec<_> =
        solids.par_iter().map(|solid| PlacedTriangles::new(&solid.shape, solid.to_world)).collect();
    let bounds = meshes.iter().map(PlacedTriangles::bounds).fold(Aabb::EMPTY, Aabb::union);
    let too_fine = |limit: usize, what: &str| {
        codes::LIMIT
            .error(format!("a step of {step} makes more than the limit of {limit} {what}"))
            .with_help(format!("the height is {}; take a longer step", spelt(bounds.size().z)))
    };
    let count = (bounds.size().z / step + 0.5).floor();
    if !(0.0..=limits::SLICE_LEVELS as f64).contains(&count) || step <= 0.0 {
        return Err(too_fine(limits::SLICE_LEVELS, "levels"));
    }
    let heights: Vec<_> =
        (0..count as u32).map(|level| bounds.min.z + (f64::from(level) + 0.5) * step).collect();
    let cuts = |mesh: &PlacedTriangles| {
        mesh.triangles.iter().map(|&corners| mesh.levels(corners, &heights).len()).sum::<usize>()
    };
    if meshes.par_iter().map(cuts).sum::<usize>() > limits::CONTOUR_NODES {
        return Err(too_fine(limits::CONTOUR_NODES, "nodes"));
    }
    let structure = |(solid, mesh): (&SliceInput, &PlacedTriangles)| Structure {
        colour: Some(solid.colour),
        ..Structure::new(&solid.name, mesh.contours(&heights))
    };
    let structures: Vec<_> = solids.par_iter().zip(&meshes).map(structure).collect();
    let stack =
        Stack::new(structures.into_iter().filter(|structure| !structure.contours.is_empty()), None);
    if stack.structures.is_empty() {
        return Err(codes::NO_CONTOURS
            .error(format!("no plane cuts anything at a step of {step}"))
            .with_help(format!("the height is {}; take a shorter step", spelt(bounds.size().z))));
    }
    let sections = heights.into_iter().map(SectionPlane::level).collect();
    Ok(Stack { spacing: Some(step), sections, ..stack }.with_empty_sections(EmptySection::Absent))
}

/// Where the plane z = 0 cuts a surface, once that has been placed.
pub(super) fn level_cut(shape: &Polyhedron, to_world: DAffine3) -> Vec<Contour> {
    PlacedTriangles::new(shape, to_world).contours(&[0.0])
}

struct PlacedTriangles {
    points: Vec<DVec3>,
    triangles: Vec<[u32; 3]>,
}

impl PlacedTriangles {
    fn new(shape: &Polyhedron, to_world: DAffine3) -> Self {
        let mut points = vec![DVec3::ZERO; shape.vertex_slots()];
        shape.vertices().for_each(|vertex| {
            points[vertex.index()] = to_world.transform_point3(shape.position(vertex))
        });
        let triangles =
            shape.triangles().map(|(_, corners)| corners.map(|vertex| vertex.index() as u32));
        Self { points, triangles: triangles.collect() }
    }

    fn bounds(&self) -> Aabb {
        Aabb::from_points(
            self.triangles.as_flattened().iter().map(|&corner| self.points[corner as usize]),
        )
    }

    fn levels(&self, triangle: [u32; 3], heights: &[f64]) -> std::ops::Range<usize> {
        let corners = DVec3::from(triangle.map(|corner| self.points[corner as usize].z));
        let planes_below = |top: f64| heights.partition_point(|&height| height <= top);
        planes_below(corners.min_element())..planes_below(corners.max_element())
    }

    fn contours(&self, heights: &[f64]) -> Vec<Contour> {
        let mut strokes = Vec::new();
        for &triangle @ [a, b, c] in &self.triangles {
            for level in self.levels(triangle, heights) {
                let is_above = |corner: u32| self.points[corner as usize].z >= heights[level];
                let rising = |cuts: [SliceNode; 3]| {
                    cuts.into_iter().find(|cut| !is_above(cut[0]) && is_above(cut[1]))
                };
                // From the side that falls to the side that rises, so the material is on the left.
                let ends = rising([[b, a], [c, b], [a, c]]).zip(rising([[a, b], [b, c], [c, a]]));
                strokes.extend(ends.map(|(from, to)| SliceEdge { level, from, to }));
            }
        }
        strokes.par_sort_unstable();
        let near = tolerance::RELATIVE_LENGTH * self.bounds().diagonal();
        let level = |strokes: &[SliceEdge]| {
            let point = |cut: SliceNode| {
                let ([low, high], height) =
                    (cut.map(|end| self.points[end as usize]), heights[strokes[0].level]);
                (high + (low - high) * ((high.z - height) / (high.z - low.z))).with_z(height)
            };
            let contour = |(closure, cuts): (_, Vec<SliceNode>)| {
                tidy(closure, cuts.into_iter().map(point).collect(), near)
            };
            chains(strokes).into_iter().filter_map(contour).collect::<Vec<_>>()
        };
        strokes.par_chunk_by(|a, b| a.level == b.level).flat_map_iter(level).collect()
    }
}

/// Follows sorted strokes from cut to cut: first from those that nothing leads to, and then round the loops.
fn chains(strokes: &[SliceEdge]) -> Vec<(Closure, Vec<SliceNode>)> {
    let leaving = |cut: SliceNode| {
        let first = strokes.partition_point(|stroke| stroke.from < cut);
        (first..strokes.len()).take_while(move |&index| strokes[index].from == cut)
    };
    let mut is_reached = vec![false; strokes.len()];
    strokes.iter().flat_map(|stroke| leaving(stroke.to)).for_each(|index| is_reached[index] = true);
    let (mut is_used, mut chains) = (vec![false; strokes.len()], Vec::new());
    for first in (0..strokes.len()).filter(|&index| !is_reached[index]).chain(0..strokes.len()) {
        let (mut cuts, mut next) =
            (vec![strokes[first].from], Some(first).filter(|&next| !is_used[next]));
        while let Some(index) = next {
            is_used[index] = true;
            cuts.push(strokes[index].to);
            next = leaving(strokes[index].to).find(|&next| !is_used[next]);
        }
        if cuts.len() > 1 {
            let is_closed = cuts.pop_if(|last| *last == strokes[first].from).is_some();
            chains.push((if is_closed { Closure::Closed } else { Closure::Open }, cuts));
        }
    }
    chains
}

/// Drops the nodes that lie on the way between their neighbours, as those on the diagonal of a face do.
fn tidy(closure: Closure, nodes: Vec<DVec3>, near: f64) -> Option<Contour> {
    let is_idle = |a: DVec3, b: DVec3, c: DVec3| {
        distance_squared([a.truncate(), c.truncate()], b.truncate()) <= near * near
    };
    let mut kept: Vec<DVec3> = Vec::with_capacity(nodes.len());
    for node in nodes {
        while matches!(kept[..], [.., a, b] if is_idle(a, b, node)) {
            kept.pop();
        }
        kept.push(node);
    }
    let mut rest = &kept[..];
    while let (Closure::Closed, &[first, second, ..], &[_, .., before, last]) =
        (closure, rest, rest)
    {
        if is_idle(before, last, first) {
            rest = &rest[..rest.len() - 1];
        } else if is_idle(last, first, second) {
            rest = &rest[1..];
        } else {
            break;
        }
    }
    (rest.len() > 1 + usize::from(closure == Closure::Closed))
        .then(|| Contour::new(closure, rest.to_vec()))
}

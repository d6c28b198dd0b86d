//! The area of a shadow from the outlines of facets, which misses nothing however small or thin.

use glam::{DAffine3, DVec2, DVec3};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::facet::{self, FacetSettings};
use super::instance::{PlacedSolid, SolidGeometry};
use super::triangles::triangles;
use super::{Solid, SolidModel};
use crate::math::{Aabb, Bvh};
use crate::polyhedron::FaceList;
use crate::progress::{Cancelled, Progress};

/// The facets round a circle in the coarser of the two sets that the area is extrapolated from.
const SEGMENTS: usize = 64;

/// The outlines are cut at their corners into about this many strips at most, and this many rows are spread over those.
const STRIPS: usize = 4096;
const ROWS: usize = 16_384;

/// The area that a model covers in the x and y of `to_view`. `None` if a region cannot be faceted.
pub(super) fn area_within_outlines(
    model: &SolidModel,
    to_view: &DAffine3,
    progress: &Progress,
) -> Result<Option<f64>, Cancelled> {
    let mut instances: Vec<&PlacedSolid> =
        model.instances.iter().filter(|instance| instance.casts_shadow()).collect();
    instances.sort_by_key(|instance| instance.solid.address());
    let by_solid: Vec<_> =
        instances.chunk_by(|a, b| a.solid.address() == b.solid.address()).collect();
    let is_curved = instances
        .iter()
        .filter_map(|instance| instance.solid.region())
        .any(|region| region.is_curved());
    let area = |segments| {
        progress.begin("Finding the presented area", by_solid.len());
        let outlines = |instances: &&[&PlacedSolid]| {
            progress.advance(1)?;
            Ok(faces(&instances[0].solid, segments).map(|list| {
                let corners: Vec<_> =
                    triangles(&list).into_iter().map(|triangle| triangle.0).collect();
                let of = |instance: &&PlacedSolid| {
                    outline(&list.points, &corners, &(*to_view * instance.map()))
                };
                instances.iter().flat_map(of).collect::<Vec<_>>()
            }))
        };
        let edges =
            by_solid.par_iter().map(outlines).collect::<Result<Option<Vec<_>>, Cancelled>>()?;
        edges.map(|edges| enclosed_area(&edges.concat(), progress)).transpose()
    };
    let Some(coarse) = area(SEGMENTS)? else { return Ok(None) };
    if !is_curved {
        return Ok(Some(coarse));
    }
    Ok(area(2 * SEGMENTS)?.map(|fine| (4.0 * fine - coarse) / 3.0))
}

fn faces(solid: &Solid, segments: usize) -> Option<FaceList> {
    match &solid.0 {
        SolidGeometry::Region(region) => {
            Some(facet::tessellate(region, FacetSettings::new(segments, Aabb::EMPTY)).ok()?.list)
        }
        SolidGeometry::Mesh(mesh) => Some(mesh.faces()),
    }
}

/// The edges round the triangles that run counter-clockwise in the view, with the shadow on their left.
fn outline(points: &[DVec3], triangles: &[[u32; 3]], to_view: &DAffine3) -> Vec<[DVec2; 2]> {
    let flat: Vec<DVec2> =
        points.iter().map(|&point| to_view.transform_point3(point).truncate()).collect();
    let mut balance = FxHashMap::<(u32, u32), i32>::default();
    for &[i, j, k] in triangles {
        let [a, b, c] = [i, j, k].map(|corner| flat[corner as usize]);
        if (b - a).perp_dot(c - a) > 0.0 {
            for (from, to) in [(i, j), (j, k), (k, i)] {
                *balance.entry((from.min(to), from.max(to))).or_default() +=
                    if from < to { 1 } else { -1 };
            }
        }
    }
    let edges = |((low, high), count): ((u32, u32), i32)| {
        let ends = if count > 0 { [low, high] } else { [high, low] };
        std::iter::repeat_n(ends.map(|end| flat[end as usize]), count.unsigned_abs() as usize)
    };
    balance.into_iter().flat_map(edges).collect()
}

/// The area that closed loops of edges wind round at least once. It does not depend on the order of the edges.
fn enclosed_area(edges: &[[DVec2; 2]], progress: &Progress) -> Result<f64, Cancelled> {
    let mut heights: Vec<f64> = edges.iter().map(|[from, _]| from.y).collect();
    heights.sort_by(f64::total_cmp);
    heights.dedup();
    let [lowest, .., highest] = heights[..] else { return Ok(0.0) };
    // Of very many corners only some end a strip, but always those beside a wide stretch that has none.
    let (stride, wide) = (heights.len().div_ceil(STRIPS), (highest - lowest) / STRIPS as f64);
    let ends_strip = |&rank: &usize| {
        rank % stride == 0
            || rank + 1 == heights.len()
            || heights[rank + 1] - heights[rank - 1] > wide
    };
    let ends: Vec<f64> = (0..heights.len()).filter(ends_strip).map(|rank| heights[rank]).collect();

    let tree =
        Bvh::new(edges.iter().map(|edge| Aabb::from_points(edge.map(|end| end.y * DVec3::Y))));
    let covered = |y: f64| {
        let mut crossings = Vec::new();
        tree.overlapping(&Aabb::from_points([y * DVec3::Y]), |edge| {
            let [from, to] = edges[edge];
            if (from.y <= y) != (to.y <= y) {
                let x = from.x + (y - from.y) / (to.y - from.y) * (to.x - from.x);
                crossings.push((x, if to.y < from.y { 1 } else { -1 }));
            }
        });
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut winding, mut length) = (0, 0.0);
        for pair in crossings.windows(2) {
            winding += pair[0].1;
            length += if winding > 0 { pair[1].0 - pair[0].0 } else { 0.0 };
        }
        length
    };
    let rows = ROWS.div_ceil(ends.len());
    let strip = |ends: &[f64]| {
        let rise = (ends[1] - ends[0]) / rows as f64;
        progress.check()?;
        Ok((0..rows).map(|row| rise * covered(ends[0] + (row as f64 + 0.5) * rise)).sum::<f64>())
    };
    Ok(ends.par_windows(2).map(strip).collect::<Result<Vec<_>, Cancelled>>()?.iter().sum())
}

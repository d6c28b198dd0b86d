//! Closing the cracks where a corner of some faces lies part way along a side of another.

use rustc_hash::FxHashMap;

use super::{FaceSide, rims};
use crate::math::{Aabb, Bvh, nearest_on_segment, tolerance};
use crate::polyhedron::FaceList;
use crate::polyhedron::build::{edge_key, polygon_sides};

/// The faces with every such corner put into the side that it lies on, and how many there were. `None` if there is none.
pub fn closed(list: &FaceList, sorted: &[FaceSide], size: f64) -> Option<(FaceList, usize)> {
    let mut loose: Vec<u32> = rims(sorted).flat_map(FaceSide::ends).collect();
    loose.sort_unstable();
    loose.dedup();
    let place = |point: u32| list.points[point as usize];
    let tree = Bvh::new(loose.iter().map(|&point| Aabb::from_points([place(point)])));
    let mut inserted = FxHashMap::default();
    for side in rims(sorted) {
        let [from, to] = side.ends().map(place);
        let reach =
            (tolerance::MESH_NOISE * size).min(tolerance::T_JUNCTION_ANGLE * from.distance(to));
        // A long slanting side has a large box, so boxes are tried against the side itself.
        let is_near = |bounds: &Aabb| {
            let centre = bounds.centre();
            nearest_on_segment(centre, from, to).distance(centre) <= 0.5 * bounds.diagonal() + reach
        };
        let (corners, mut between) = (list.face(side.face as usize).0, Vec::new());
        tree.search(is_near, |near| {
            let point = loose[near];
            let is_inner = place(point).distance(from).min(place(point).distance(to)) > reach;
            between.extend((is_inner && !corners.contains(&point)).then_some(point));
        });
        between.sort_by(|&a, &b| place(a).distance(from).total_cmp(&place(b).distance(from)));
        if !between.is_empty() {
            inserted.insert(side.points, between);
        }
    }
    if inserted.is_empty() {
        return None;
    }
    let (mut mended, mut all) = (FaceList::new(list.points.clone()), Vec::new());
    for (corners, surface) in list.faces() {
        for (from, to) in polygon_sides(corners) {
            all.push(from);
            let first = all.len();
            all.extend(inserted.get(&edge_key((from, to))).into_iter().flatten());
            if from > to {
                all[first..].reverse();
            }
        }
        mended.push(all.drain(..), surface);
    }
    Some((mended, inserted.values().map(Vec::len).sum()))
}

//! Removing what is too small to have been meant: the steps between surfaces that are one, and leftover slivers.

use glam::DVec3;
use rustc_hash::FxHashMap;

use crate::math::DisjointSets;
use crate::polyhedron::{FaceList, SurfaceId};
use crate::solid::triangles::{Triangle, triangles};

pub fn sides(corners: &[u32]) -> impl Iterator<Item = (u32, u32)> {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

/// Closes up everything narrower than `step`. A closed list stays closed.
pub fn tidy(list: FaceList, step: f64) -> FaceList {
    let points = &list.points;
    let is_short = |&(a, b): &(u32, u32)| {
        points[a as usize].distance_squared(points[b as usize]) <= step * step
    };
    let is_suspect = |(corners, _): (&[u32], SurfaceId)| {
        sides(corners).any(|side| is_short(&side))
            || corners
                .try_into()
                .is_ok_and(|triangle| sliver_base(triangle, points, step).is_some())
    };
    if !list.faces().any(is_suspect) {
        return list;
    }
    let mut triangles = triangles(&list);
    for _ in 0..4 {
        let mut welds = DisjointSets::new(points.len());
        triangles
            .iter()
            .flat_map(|triangle| sides(&triangle.0))
            .filter(is_short)
            .for_each(|(a, b)| welds.join(a as usize, b as usize));
        triangles.retain_mut(|(corners, _)| {
            *corners = corners.map(|corner| welds.find(corner as usize) as u32);
            sides(corners).all(|(a, b)| a != b)
        });
        cancel_folds(&mut triangles);
        if !flip_slivers(&mut triangles, points, step) {
            break;
        }
    }
    drop_slivers(&mut triangles, points, step);

    let (mut tidied, mut numbers) = (FaceList::default(), vec![u32::MAX; points.len()]);
    for (corners, surface) in triangles {
        for corner in corners.map(|corner| corner as usize) {
            if numbers[corner] == u32::MAX {
                numbers[corner] = tidied.push_point(points[corner]);
            }
        }
        tidied.push(corners.map(|corner| numbers[corner as usize]), surface);
    }
    tidied
}

/// The corners of a triangle that is no higher than `step`, turned so that its longest side comes first.
fn sliver_base(corners: [u32; 3], points: &[DVec3], step: f64) -> Option<[u32; 3]> {
    let [a, b, c] = corners.map(|corner| points[corner as usize]);
    let lengths = DVec3::new(a.distance_squared(b), b.distance_squared(c), c.distance_squared(a));
    ((b - a).cross(c - a).length_squared() <= step * step * lengths.max_element())
        .then(|| [0, 1, 2].map(|at| corners[(at + lengths.max_position()) % 3]))
}

/// Removes pairs of triangles that lie back to back on the same corners.
pub fn cancel_folds(triangles: &mut Vec<Triangle>) {
    let lowest_first = |mut corners: [u32; 3]| {
        let first = (0..3).min_by_key(|&at| corners[at]).unwrap_or(0);
        corners.rotate_left(first);
        corners
    };
    let mut waiting = FxHashMap::with_capacity_and_hasher(triangles.len(), Default::default());
    let mut is_kept = vec![true; triangles.len()];
    for (index, triangle) in triangles.iter().enumerate() {
        let [a, b, c] = lowest_first(triangle.0);
        match waiting.remove(&[a, c, b]) {
            Some(partner) => (is_kept[index], is_kept[partner]) = (false, false),
            None => _ = waiting.insert([a, b, c], index),
        }
    }
    let mut is_kept = is_kept.into_iter();
    triangles.retain(|_| is_kept.next() == Some(true));
}

/// Gives each triangle of no height to the neighbour across its longest side, by splitting that at its third corner.
fn flip_slivers(triangles: &mut [Triangle], points: &[DVec3], step: f64) -> bool {
    let slivers: Vec<usize> = (0..triangles.len())
        .filter(|&at| sliver_base(triangles[at].0, points, step).is_some())
        .collect();
    if slivers.is_empty() {
        return false;
    }
    let mut owners: FxHashMap<(u32, u32), usize> = triangles
        .iter()
        .enumerate()
        .flat_map(|(at, triangle)| sides(&triangle.0).map(move |side| (side, at)))
        .collect();
    let mut flipped = false;
    for sliver in slivers {
        let Some([a, b, c]) = sliver_base(triangles[sliver].0, points, step) else { continue };
        let Some(&other) = owners.get(&(b, a)) else { continue };
        let (corners, surface) = triangles[other];
        let far = corners.into_iter().find(|&corner| corner != a && corner != b);
        let Some(d) = far.filter(|&d| d != c && sides(&corners).any(|side| side == (b, a))) else {
            continue;
        };
        let is_shorter = |from: u32, to: u32| {
            points[from as usize].distance(points[to as usize])
                < points[a as usize].distance(points[b as usize])
        };
        // Between two slivers only a flip that shortens the side is progress.
        if sliver_base(corners, points, step).is_some() && !is_shorter(c, d) {
            continue;
        }
        owners.remove(&(a, b));
        owners.remove(&(b, a));
        for (at, corners) in [(sliver, [a, d, c]), (other, [d, b, c])] {
            triangles[at] = (corners, surface);
            owners.extend(sides(&corners).map(|side| (side, at)));
        }
        flipped = true;
    }
    flipped
}

/// Removes each shell whose mean thickness is under `step`.
fn drop_slivers(triangles: &mut Vec<Triangle>, points: &[DVec3], step: f64) {
    let mut shells = DisjointSets::new(points.len());
    for (corners, _) in triangles.iter() {
        let [a, b, c] = corners.map(|corner| corner as usize);
        shells.join(a, b);
        shells.join(a, c);
    }
    let mut sizes = vec![(0.0, 0.0); points.len()];
    for (corners, _) in triangles.iter() {
        let shell = shells.find(corners[0] as usize);
        let [a, b, c] = corners.map(|corner| points[corner as usize] - points[shell]);
        let twice = (b - a).cross(c - a);
        sizes[shell] = (sizes[shell].0 + a.dot(twice) / 6.0, sizes[shell].1 + 0.5 * twice.length());
    }
    triangles.retain(|(corners, _)| {
        let (volume, area) = sizes[shells.find(corners[0] as usize)];
        2.0 * f64::abs(volume) > 0.5 * step * area
    });
}

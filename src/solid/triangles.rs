//! Dividing faces without dropping a corner, so that a closed surface stays closed.

use glam::DVec3;

use super::boolean::triangulate;
use crate::math::tolerance;
use crate::polyhedron::{FaceList, SurfaceId};

/// A triangle, and the surface that it is a facet of.
pub type Triangle = ([u32; 3], SurfaceId);

fn area_vector(points: &[DVec3], corners: &[u32]) -> DVec3 {
    let arm = |corner: u32| points[corner as usize] - points[corners[0] as usize];
    corners[1..].windows(2).map(|pair| arm(pair[0]).cross(arm(pair[1]))).sum()
}

/// Whether a loop is convex by more than rounding, so that no triangle on its corners is a needle.
fn is_plainly_convex(points: &[DVec3], corners: &[u32], normal: DVec3) -> bool {
    let point = |index: usize| points[corners[index] as usize];
    let (mut before, least) =
        (point(0) - point(corners.len() - 1), tolerance::FACET_NOISE * normal.length_squared());
    (0..corners.len()).all(|index| {
        let side = point(if index + 1 == corners.len() { 0 } else { index + 1 }) - point(index);
        let faces_first = (point(index) - point(0)).cross(side).dot(normal) >= -least;
        std::mem::replace(&mut before, side).cross(side).dot(normal) > least && faces_first
    })
}

/// Adds a face of any loops: whole where they are convex, and else as triangles.
pub fn push_face(list: &mut FaceList, corners: &[u32], lengths: &[usize], surface: SurfaceId) {
    let loops = || lengths.iter().scan(corners, |rest, &length| rest.split_off(..length));
    let normal: DVec3 = loops().map(|corners| area_vector(&list.points, corners)).sum();
    if lengths == [3] || loops().all(|corners| is_plainly_convex(&list.points, corners, normal)) {
        loops().for_each(|corners| list.push(corners.iter().copied(), surface));
    } else {
        triangulate(corners, lengths, &list.points, normal)
            .into_iter()
            .for_each(|triangle| list.push(triangle, surface));
    }
}

/// Triangles that cover every face, concave ones too.
pub fn triangles(list: &FaceList) -> Vec<Triangle> {
    let mut triangles = Vec::with_capacity(2 * list.face_count());
    for (corners, surface) in list.faces() {
        let normal = area_vector(&list.points, corners);
        if corners.len() > 3 && !is_plainly_convex(&list.points, corners, normal) {
            triangles.extend(
                triangulate(corners, &[corners.len()], &list.points, normal)
                    .into_iter()
                    .map(|one| (one, surface)),
            );
            continue;
        }
        // Halving the perimeter again and again gives smaller boxes than a fan, which makes booleans quicker.
        let mut stride = 1;
        while stride < corners.len() {
            for first in (0..corners.len() - stride).step_by(2 * stride) {
                let last = first + 2 * stride;
                if last < corners.len() || first > 0 {
                    triangles.push((
                        [
                            corners[first],
                            corners[first + stride],
                            *corners.get(last).unwrap_or(&corners[0]),
                        ],
                        surface,
                    ));
                }
            }
            stride *= 2;
        }
    }
    triangles
}

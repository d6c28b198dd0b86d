use glam::{DAffine3, DVec3};

use super::repair;
use crate::math::Aabb;
use crate::polyhedron::{Creases, EdgeKind, FaceList, SurfaceId};

fn cuboid(min: [f64; 3], max: [f64; 3]) -> FaceList {
    FaceList::cuboid(&Aabb::new(min.into(), max.into()))
}

/// Adds the faces of one list to another, inside out if wanted.
fn add(list: &mut FaceList, more: &FaceList, is_reversed: bool) {
    let first = list.points.len() as u32;
    list.points.extend(&more.points);
    for (corners, surface) in more.faces() {
        let mut corners: Vec<_> = corners.iter().map(|corner| corner + first).collect();
        if is_reversed {
            corners.reverse();
        }
        list.push(corners, surface);
    }
}

#[test]
fn t_junctions_are_closed_at_any_attitude_and_in_six_digits() {
    let whole = cuboid([0.0; 3], [10.5, 20.25, 4.5]);
    let mut list = FaceList::new(whole.points.clone());
    whole
        .faces()
        .take(5)
        .for_each(|(corners, surface)| list.push(corners.iter().copied(), surface));
    // The top is a grid of 3 by 4 loose squares.
    for (i, j) in (0..12).map(|both| (both / 4, both % 4)) {
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1)].map(|(di, dj)| {
            list.push_point(DVec3::new(3.5 * f64::from(i + di), 5.0625 * f64::from(j + dj), 4.5))
        });
        list.push(corners, SurfaceId(0));
    }
    let turn = DAffine3::from_axis_angle(DVec3::new(3.0, 1.0, 2.0).normalize(), 1.0);
    list.points
        .iter_mut()
        .for_each(|point| *point = (turn.transform_point3(*point) * 1e4).round() / 1e4);
    let (shape, repairs) = repair(list, Creases::Automatic);
    assert!(shape.is_closed() && repairs.t_junctions == 10, "{repairs:?}");
    assert!((shape.volume() - 956.8125).abs() < 0.05);
    let creases = shape.edges().filter(|&edge| shape.edge_kind(edge) == EdgeKind::Crease);
    assert!((creases.map(|edge| shape.edge_length(edge)).sum::<f64>() - 141.0).abs() < 0.01);
}

#[test]
fn shells_that_overlap_are_united_and_keep_their_cavities() {
    let mut list = cuboid([0.0; 3], [10.0, 10.0, 4.0]);
    add(&mut list, &cuboid([1.0; 3], [2.0; 3]), true);
    add(&mut list, &cuboid([4.0, 4.0, -3.0], [6.0, 6.0, 7.0]), false);
    add(&mut list, &cuboid([20.0; 3], [21.0; 3]), false);
    let (shape, repairs) = repair(list, Creases::Automatic);
    assert_eq!(
        (repairs.united_shells, repairs.overlapping_parts, shape.counts().shells),
        (2, 0, 3)
    );
    assert!((shape.volume() - (400.0 - 1.0 + 24.0 + 1.0)).abs() < 1e-9);
}

#[test]
fn one_two_sided_shell_among_others_loses_its_backs() {
    let mut list = cuboid([0.0; 3], [1.0; 3]);
    for is_reversed in [false, true] {
        add(&mut list, &cuboid([3.0; 3], [5.0; 3]), is_reversed);
    }
    let (shape, repairs) = repair(list, Creases::Automatic);
    assert_eq!((repairs.back_faces, shape.volume()), (6, 9.0));
}

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DAffine3, DVec2, DVec3};

use crate::polyhedron::{Creases, EdgeKind, FaceList, Polyhedron, SurfaceId};
use crate::testing::Random;

/// An outline, counter-clockwise, raised by 30 with triangles for walls, then turned and rounded as in an STL file.
fn prism(outline: &[DVec2]) -> Polyhedron {
    let turn = DAffine3::from_axis_angle(DVec3::new(1.0, 2.0, 3.0).normalize(), 0.7);
    let points =
        [0.0, 30.0].into_iter().flat_map(|z| outline.iter().map(move |point| point.extend(z)));
    let mut list =
        FaceList::new(points.map(|point| turn.transform_point3(point).as_vec3().into()).collect());
    let count = outline.len() as u32;
    for (this, next) in (0..count).map(|this| (this, (this + 1) % count)) {
        list.push([this, next, next + count], SurfaceId(0));
        list.push([this, next + count, this + count], SurfaceId(0));
    }
    list.push((0..count).rev(), SurfaceId(0));
    list.push(count..2 * count, SurfaceId(0));
    Polyhedron::from_faces(&list, Creases::Automatic)
}

/// How many of a prism's upright edges are creases, and how many are tangent edges.
fn uprights(outline: &[DVec2]) -> [usize; 2] {
    let shape = prism(outline);
    [EdgeKind::Crease, EdgeKind::Tangent].map(|kind| {
        let found = shape.edges().filter(|&edge| shape.edge_kind(edge) == kind);
        found.filter(|&edge| (shape.edge_length(edge) - 30.0).abs() < 1e-3).count()
    })
}

fn arc(centre: [f64; 2], radius: f64, start: f64, step: f64, count: u32) -> Vec<DVec2> {
    let point =
        |index| DVec2::from(centre) + radius * DVec2::from_angle(start + step * f64::from(index));
    (0..count).map(point).collect()
}

#[test]
fn nine_or_more_even_facets_are_a_cylinder_and_fewer_a_prism() {
    for sides in [5, 6, 8, 9, 10, 12, 13, 16, 50, 360] {
        let expected = if sides < 9 { sides as usize } else { 0 };
        assert_eq!(
            uprights(&arc([0.0; 2], 11.0, 0.0, TAU / f64::from(sides), sides)),
            [expected, 0],
            "{sides}"
        );
    }
}

#[test]
fn large_faces_meet_in_an_edge_however_shallow() {
    for rise in [0.5, 2.0, 10.0] {
        let ramp = [[0., 0.], [61., 0.], [61., 9.], [40., 9.], [20., 9. + rise], [0., 9. + rise]];
        assert_eq!(uprights(&ramp.map(DVec2::from)), [6, 0], "{rise}");
    }
    let hull = [[0., 0.], [90., 0.], [90., 5.], [70., 14.], [35., 19.], [0., 17.]];
    assert_eq!(uprights(&hull.map(DVec2::from)), [6, 0]);
}

#[test]
fn a_fillet_has_a_tangent_edge_at_each_side() {
    for (facets, radius) in [(3, 2.0), (4, 9.0), (8, 3.0), (24, 5.0)] {
        let centres = [[20., 7.], [-20., 7.], [-20., -7.], [20., -7.]];
        let corner = |(quarter, centre)| {
            arc(
                centre,
                radius,
                FRAC_PI_2 * f64::from(quarter),
                FRAC_PI_2 / f64::from(facets),
                facets + 1,
            )
        };
        let outline: Vec<_> = (0..).zip(centres).flat_map(corner).collect();
        assert_eq!(uprights(&outline), [0, 8], "{facets}");
    }
}

#[test]
fn a_shallow_flat_on_a_shaft_has_real_edges() {
    let step = 320f64.to_radians() / 64.0;
    assert_eq!(uprights(&arc([0.0; 2], 10.0, 20f64.to_radians(), step, 65)), [2, 0]);
}

#[test]
fn a_rough_rounded_surface_has_no_lines() {
    for (seed, side, noise) in [(1, 24, 0.0), (2, 24, 0.02), (3, 90, 0.004)] {
        let (mut random, mut list) = (Random::new(seed), FaceList::default());
        for (i, j) in (0..2 * side * side).map(|both| (both / side, both % side)) {
            let mut angle = |step: u32, steps: u32| {
                DVec2::from_angle(
                    TAU * (f64::from(step) + random.range(-0.2, 0.2)) / f64::from(steps),
                )
            };
            let (round, across) = (angle(i, 2 * side), angle(j, side));
            let point = ((5.0 + 2.0 * across.x) * round).extend(2.0 * across.y);
            list.push_point(point + random.point(noise + 1e-9));
            let corner = |di, dj| (i + di) % (2 * side) * side + (j + dj) % side;
            list.push([corner(0, 0), corner(1, 0), corner(1, 1)], SurfaceId(0));
            list.push([corner(0, 0), corner(1, 1), corner(0, 1)], SurfaceId(0));
        }
        let lines = |creases| {
            let shape = Polyhedron::from_faces(&list, creases);
            shape.edges().filter(|&edge| shape.edge_kind(edge).is_line()).count()
        };
        assert!(lines(Creases::Automatic) <= lines(Creases::ByAngle(29f64.to_radians())), "{seed}");
    }
}

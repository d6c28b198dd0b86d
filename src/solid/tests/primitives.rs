//! BRL-CAD's primitives against closed forms, and their facets against their rays.

use glam::{DVec2, dvec2};

use super::*;
use crate::solid::primitives::*;

const BASE: DVec3 = dvec3(10.0, -20.0, 5.0);
const X: DVec3 = DVec3::X;
const Y: DVec3 = DVec3::Y;
const Z: DVec3 = DVec3::Z;

fn pipe_through(points: &[DVec3], [outer_diameter, inner_diameter, bend_radius]: [f64; 3]) -> Csg {
    let at = |&point| PipeCorner { point, outer_diameter, inner_diameter, bend_radius };
    pipe(&points.iter().map(at).collect::<Vec<_>>()).unwrap()
}

/// A cube's corners and triangles, some of which face inward.
fn jumbled_cube(half: f64, first: u32) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    let list = crate::polyhedron::FaceList::cuboid(&Aabb::from_points([DVec3::ZERO]).grown(half));
    let halves = list.faces().flat_map(|(c, _)| [[c[0], c[1], c[2]], [c[0], c[3], c[2]]]);
    let triangles = halves.map(|corners| corners.map(|corner| first + corner)).collect();
    (list.points, triangles)
}

/// A 4 by 3 plate with a round end, a parabolic bite of area 8/3 out of its top, and a hole of radius 1/2.
fn sketch() -> Vec<SketchSegment> {
    let arc = |ends, radius| SketchSegment::Arc {
        ends,
        radius,
        centre_is_left: true,
        is_clockwise: false,
    };
    vec![
        arc([dvec2(4.5, 1.5), dvec2(4.0, 1.5)], -1.0),
        SketchSegment::Line([dvec2(4.0, 0.0), DVec2::ZERO]),
        SketchSegment::Bezier(vec![dvec2(0.0, 3.0), dvec2(2.0, 1.0), dvec2(4.0, 3.0)]),
        arc([dvec2(4.0, 0.0), dvec2(4.0, 3.0)], 1.5),
        SketchSegment::Line([DVec2::ZERO, dvec2(0.0, 3.0)]),
    ]
}

/// Each with its volume.
fn zoo() -> Vec<(&'static str, Csg, f64)> {
    let height = 6.0 * Z;
    let cone = |[a, b, c, d]: [f64; 4]| {
        let volume = PI * 6.0 * (2.0 * (a * b + c * d) + a * d + b * c) / 6.0;
        (tgc(BASE, height + X, [a * X, b * Y, c * X, d * Y]).unwrap(), volume)
    };
    let named = |name, (tree, volume)| (name, tree, volume);
    let corners = [DVec3::ZERO, 10.0 * X, 10.0 * (X + Y), dvec3(10.0, 10.0, 10.0)];
    let length = 30.0 - 2.0 * (6.0 - 1.5 * PI);
    let ((outer, mut faces), (inner, more)) = (jumbled_cube(2.0, 0), jumbled_cube(1.0, 8));
    faces.extend(more);
    let narrowing = [(DVec3::ZERO, 4.0, 2.0), (3.0 * X, 4.0, 0.0), (9.0 * X, 2.0, 0.0)].map(
        |(point, outer_diameter, inner_diameter)| PipeCorner {
            point,
            outer_diameter,
            inner_diameter,
            bend_radius: 5.0,
        },
    );
    let axes = [3.0 * X, 2.0 * Y, Z];
    vec![
        named("twisted tgc", cone([3.0, 1.0, 1.0, 2.0])),
        named("tgc from a point", cone([0.0, 0.0, 2.0, 1.0])),
        named("tgc to a line", cone([2.0, 2.0, 1.0, 0.0])),
        named("tgc between lines", cone([0.0, 2.0, 3.0, 0.0])),
        ("hyp", hyp(BASE, height, 3.0 * X, 2.0, 0.4).unwrap(), 36.0 * PI * (0.16 + 0.84 / 3.0)),
        ("rpc", rpc(BASE, height, 3.0 * X, 2.0).unwrap(), 48.0),
        ("epa", epa(BASE, height, X, [3.0, 2.0]).unwrap(), 18.0 * PI),
        ("eto", eto(BASE, Z, X + Z, 4.0, 1.0).unwrap(), 8.0 * PI * PI * 2f64.sqrt()),
        ("capsule", part(BASE, height, [2.0, 2.0]).unwrap(), PI * (24.0 + 32.0 / 3.0)),
        // A cap of height 3 on a sphere of radius 2, and a cone of radius √3 and height 3.
        ("drop", part(BASE, 4.0 * Z, [2.0, 0.0]).unwrap(), 12.0 * PI),
        ("round superell", superell(BASE, axes, 1.0, 1.0).unwrap(), 8.0 * PI),
        ("spindle superell", superell(BASE, axes, 2.0, 1.0).unwrap(), 4.0 * PI),
        ("astroidal superell", superell(BASE, axes, 3.0, 3.0).unwrap(), 6.0 * 4.0 * PI / 35.0),
        ("pipe", pipe_through(&corners, [3.0, 2.0, 3.0]), 1.25 * PI * length),
        ("pipe of bends alone", pipe_through(&corners[..3], [2.0, 0.0, 10.0]), 5.0 * PI * PI),
        ("tight pipe", pipe_through(&corners[..3], [4.0, 0.0, 2.0]), 4.0 * PI * (16.0 + PI)),
        ("narrowing pipe", pipe(&narrowing).unwrap(), PI * (12.0 + 14.0 - 1.0)),
        (
            "extrude",
            extrude(BASE, X - 2.0 * Z, [X, Y], &sketch()).unwrap(),
            2.0 * (12.0 - 8.0 / 3.0 + 0.875 * PI),
        ),
        ("hollow bot", bot_solid(&[outer, inner].concat(), &faces, false).unwrap().0, 56.0),
    ]
}

#[test]
fn every_primitive_has_its_volume_by_facets_and_by_rays_under_any_map() {
    for (name, tree, volume) in zoo() {
        for map in [DAffine3::IDENTITY, skew()] {
            println!("{name}");
            let region = Region::of_tree(&tree.clone().transformed(&map)).unwrap();
            let volume = volume * map.matrix3.determinant().abs();
            assert_near(measure(&region).unwrap().unwrap().volume, volume, 1e-3);
            assert_near(ray_volume(&region, 120), volume, 0.02);
            let facets = polyhedron(&region);
            assert!(region.bounds.grown(1e-6).union(facets.bounds()) == region.bounds.grown(1e-6));
        }
    }
}

#[test]
fn rays_cross_on_the_surface_that_they_name_and_distances_agree() {
    let mut random = Random::new(5);
    for (name, tree, _) in zoo() {
        let region = Region::of_tree(&tree.transformed(&skew())).unwrap();
        let mut met = 0;
        for _ in 0..150 {
            let origin = region.bounds.centre() + 0.5 * region.bounds.size() * random.point(1.0);
            let ray = Ray::new(origin, random.point(1.0).normalize());
            for [enter, leave] in region.intervals(&ray) {
                for (crossing, sign) in [(enter, -1.0), (leave, 1.0)] {
                    let (height, normal) =
                        region.height(crossing.surface, ray.at(crossing.t)).unwrap();
                    assert!(
                        height.abs() < 1e-7 && sign * normal.dot(ray.direction) > 0.0,
                        "{name}"
                    );
                }
                let middle = ray.at(0.5 * (enter.t + leave.t));
                assert!(region.distance(&region.groups, middle, false).0 <= 1e-9, "{name}");
                met += 1;
            }
        }
        assert!(met > 5, "{name}");
    }
}

fn along(tree: &Csg, origin: DVec3, direction: DVec3) -> Vec<f64> {
    let intervals =
        Region::of_tree(tree).unwrap().intervals(&Ray::new(origin, direction.normalize()));
    intervals.iter().flatten().map(|crossing| crossing.t).collect()
}

#[test]
fn a_warped_face_of_an_arb8_is_the_plane_of_its_first_three_corners() {
    let base = [DVec3::ZERO, X, X + Y, Y];
    let mut points: [DVec3; 8] = std::array::from_fn(|at| base[at % 4] + (at / 4) as f64 * Z);
    points[7].z = 1.5;
    assert_lengths(&along(&arb8(points).unwrap(), dvec3(0.1, 0.9, 0.0), Z), &[0.0, 1.0], 1e-12);
    let volume = |points| {
        measure(&Region::of_tree(&arb8(points).unwrap()).unwrap()).unwrap().unwrap().volume
    };
    let o = DVec3::ZERO;
    assert_near(volume([o, X, Y, Y, Z, Z, Z, Z]), 1.0 / 6.0, 1e-12);
    assert_near(volume([o, X, Y, o, Z, Z, Z, Z]), 1.0 / 6.0, 1e-12);
    assert_near(volume([o, o, X, Y, Z, Z, X + Z, Y + Z]), 0.5, 1e-12);
    assert_near(
        volume(std::array::from_fn(|at| base[at % 4] + (at / 4) as f64 * 1e-4 * Z)),
        1e-4,
        1e-9,
    );
    assert!(arb8([o, X, X + Y, Y, o, X, X + Y, Y]).is_err());
    assert!(arb8([DVec3::NAN; 8]).is_err());
}

#[test]
fn plates_and_rods_follow_fastgens_rules() {
    let (points, faces) = ([DVec3::ZERO, 4.0 * X, 4.0 * (X + Y), 4.0 * Y], [[0, 1, 2], [0, 3, 2]]);
    let sheet = |is_appended, has_cosine| {
        bot_plates(&points, &faces, &[Plate { thickness: 0.5, is_appended }; 2], has_cosine)
            .unwrap()
    };
    let (origin, slant) = (dvec3(1.0, 2.0, 0.0), dvec3(3f64.sqrt(), 0.0, 1.0));
    assert_lengths(&along(&sheet(false, true), origin, slant), &[-0.5, 0.5], 1e-9);
    assert_lengths(&along(&sheet(true, true), origin, -slant), &[0.0, 1.0], 1e-9);
    assert_lengths(&along(&sheet(false, false), origin, slant), &[-0.25, 0.25], 1e-9);
    let stretched = sheet(false, true).transformed(&DAffine3::from_scale(dvec3(1.0, 1.0, -3.0)));
    assert_lengths(&along(&stretched, origin, Z), &[-0.75, 0.75], 1e-9);
    let volume = |tree: &Csg| measure(&Region::of_tree(tree).unwrap()).unwrap().unwrap().volume;
    assert_near(volume(&sheet(false, true)), 8.0, 1e-9);
    let (corners, triangles) = jumbled_cube(2.0, 0);
    let plates = [Plate { thickness: 0.1, is_appended: false }; 12];
    assert_near(volume(&bot_plates(&corners, &triangles, &plates, true).unwrap()), 9.6, 1e-3);

    let rod = |wall| cline(DVec3::ZERO, 10.0 * Z, 2.0, wall).unwrap();
    assert_lengths(
        &along(&rod(0.0), 9.9 * Z, X + Z),
        &[-8f64.sqrt(), 2.0 + 0.1 / 2f64.sqrt()],
        1e-9,
    );
    assert_lengths(&along(&rod(0.5), 5.0 * Z, X), &[-2.0, -1.5, 1.5, 2.0], 1e-9);
    assert!(along(&rod(0.0), X, Z).is_empty() && along(&rod(0.0), 10.1 * Z, X + Z).is_empty());
    assert_near(volume(&rod(0.0)), 40.0 * PI, 1e-4);
    assert_near(volume(&rod(0.1)), 2.0 * PI, 1e-3);
}

#[test]
fn what_is_not_closed_is_closed_over_or_refused() {
    let (points, faces) = jumbled_cube(1.0, 0);
    let (tree, open) = bot_solid(&points, &faces[2..], true).unwrap();
    assert_eq!(open, 4);
    assert_lengths(&along(&tree, dvec3(0.0, 0.2, 0.3), X), &[-1.0, 1.0], 1e-9);
    assert!(bot_solid(&points[1..], &faces, true).is_err());
    assert_eq!(
        extrude(BASE, Z, [X, Y], &sketch()[..4]).err(),
        Some(Degenerate("has a sketch that is not closed"))
    );
}

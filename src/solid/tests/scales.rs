//! Thin walls in any unit, small things in large scenes, and far origins.

use rustc_hash::FxHashMap;

use super::bodies::every_body;
use super::*;
use crate::solid::view_direction;

#[test]
fn a_far_origin_finds_what_a_near_one_does() {
    for (body, _) in every_body() {
        let model = SolidModel::new([(region(std::slice::from_ref(&body), &[&[1]]), false)]);
        let through = (8.0 * model.bounds().centre()).round() / 8.0;
        for direction in [DVec3::X, -DVec3::Z, dvec3(3.0, -1.0, 2.0)] {
            let near = thicknesses(&model, through - 32.0 * direction, direction);
            for far in [1e6, 1e10, 1e14] {
                assert_lengths(
                    &thicknesses(&model, through - far * direction, direction),
                    &near,
                    1e-9,
                );
            }
        }
    }
    let model = SolidModel::new([
        (region(&[ball(0.0, 1e-3)], &[&[1]]), false),
        (region(&[ball(1e7, 1.0)], &[&[1]]), false),
    ]);
    assert_lengths(&thicknesses(&model, 1e200 * DVec3::X, -DVec3::X), &[2.0, 2e-3], 1e-8);
    assert_eq!(model.shoot(1e10 * DVec3::X, DVec3::X), []);
}

#[test]
fn a_thin_skin_has_its_volume_in_any_unit() {
    for unit in [1e-3, 1.0, 100.0, 1000.0] {
        for (skin, floor) in [(2e-4, 1e-3), (1e-4, 1e-3), (2e-4, 1.0), (5e-5, 2.0), (1.7e-5, 1e-3)]
        {
            let far = 10.0 - skin;
            let tank = [[0.0, 10.0, 0.0, 10.0, 0.0, 10.0], [skin, far, skin, far, floor, far]]
                .map(|values| block(values.map(|value| unit * value)));
            let (width, height) = (far - skin, far - floor);
            let found = measure(&region(&tank, &[&[1, -2]])).unwrap().unwrap();
            assert_near(found.volume / unit.powi(3), 1000.0 - width * width * height, 1e-6);
            assert_near(
                found.area / (unit * unit),
                600.0 + 2.0 * width * width + 4.0 * width * height,
                1e-6,
            );
            if floor < 1.0 {
                let turned = measure(&region(&placings(&tank)[2], &[&[1, -2]])).unwrap().unwrap();
                assert_near(turned.volume, found.volume, 1e-4);
            }
        }
        let can = [rod(0.0, 10.0 * unit, 5.0 * unit), rod(unit, 10.0 * unit, 4.9999 * unit)];
        let found = measure(&region(&can, &[&[1, -2]])).unwrap().unwrap();
        assert_near(found.area / (unit * unit), PI * (50.0 + 100.0 + 18.0 * 4.9999), 5e-4);
    }
}

#[test]
fn a_wall_that_is_taken_for_rounding_is_reported() {
    let lost_wall = |top: f64| {
        let bodies = [block([0.0, 9.0, 0.0, 9.0, 0.0, 9.0]), block([1.0, 8.0, 1.0, 8.0, 5.0, top])];
        measure(&region(&bodies, &[&[1, -2]])).unwrap().unwrap().lost_wall
    };
    assert_near(lost_wall(8.9999).unwrap(), 1e-4, 1e-6);
    // Oblique cards of five decimals do not give the wall an even thickness.
    let lid = [block([0.0, 9.0, 0.0, 9.0, 0.0, 9.0]), block([1.0, 8.0, 1.0, 8.0, 5.0, 8.99979])];
    let oblique = measure(&region(&placings(&lid)[1], &[&[1, -2]])).unwrap().unwrap();
    assert_near(oblique.lost_wall.unwrap(), 2.1e-4, 0.1);
    assert_eq!([9.0, 9.0001, 8.9998].map(lost_wall), [None; 3]);
}

#[test]
fn wires_foils_and_far_specks_have_their_volumes() {
    let cases = [
        (rod(0.0, 3000.0, 0.001), 3000.0 * PI * 1e-6),
        (rod(0.0, 1e5, 0.001), 1e5 * PI * 1e-6),
        (rod(0.0, 1e-5, 500.0), 2.5 * PI),
        (block([0.0, 1e4, 0.0, 1e4, 0.0, 1e-4]), 1e4),
        (form(BodyType::Tor, &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1000.0, 0.001]), 2e-3 * PI * PI),
        (ball(1e6, 1e-3), 4e-9 / 3.0 * PI),
    ];
    for (body, volume) in cases {
        for bodies in placings(&[body]).iter().step_by(2) {
            let region = region(bodies, &[&[1]]);
            assert_near(measure(&region).unwrap().unwrap().volume, volume, 5e-4);
            assert_near(polyhedron(&region).volume(), volume, 0.02);
        }
    }
}

#[test]
fn small_and_thin_things_present_their_area() {
    let area = |bodies: &[BodyParameters], groups: &[&[i32]], elevation| {
        let model = SolidModel::new(groups.iter().map(|&group| (region(bodies, &[group]), false)));
        model.presented_area(view_direction(0.0, elevation), &Progress::default()).unwrap()
    };
    let cube = |y: f64, z: f64| block([0.0, 1.0, y, y + 1.0, z, z + 1.0]);
    assert_near(area(&[cube(0.0, 0.0), cube(3000.0, 3000.0)], &[&[1], &[2]], 0.0), 2.0, 1e-6);
    assert_near(
        area(&[cube(0.0, 0.0), cube(0.5, 0.5), cube(1e6, 0.0)], &[&[1], &[2], &[3]], 0.0),
        2.75,
        1e-6,
    );
    assert_near(
        area(&[ball(0.0, 1.0), cube(3000.0, 0.0)], &[&[1], &[2]], 25.0),
        PI + (25f64.to_radians().sin() + 25f64.to_radians().cos()),
        3e-4,
    );
    assert_near(area(&[rod(0.0, 3000.0, 0.001)], &[&[1]], 0.0), 6.0, 3e-4);
    let tube = [rod(0.0, 1.0, 50.0), rod(0.0, 1.0, 49.99)];
    assert_near(area(&tube, &[&[1, -2]], 90.0), PI * 0.9999, 3e-4);
}

#[test]
fn every_edge_is_on_two_triangles_where_a_region_touches_itself() {
    let mut random = Random::new(24);
    for case in 0..60 {
        // Blocks and rods on a grid meet along edges, and are tangent to one another's faces.
        let mut body = || {
            let at = random.point(1.4).round();
            if random.below(2) == 0 {
                return BodyParameters::block(&Aabb::new(at, at + DVec3::ONE));
            }
            BodyParameters::new(
                BodyType::Rcc,
                &[at, 2.0 * DVec3::AXES[random.below(3)]],
                &[[0.5, 1.0][random.below(2)]],
            )
        };
        let bodies = [block([-2.0, 2.0, -2.0, 2.0, -2.0, 2.0]), body(), body(), body(), body()];
        let groups: [Groups; 2] = [&[&[1, -2, -3, -4, -5]], &[&[2], &[3], &[4], &[5]]];
        let shape = polyhedron(&region(&placings(&bodies)[case % 3], groups[case % 2]));
        let mut uses = FxHashMap::<_, usize>::default();
        for (_, corners) in shape.triangles() {
            let [a, b, c] = corners.map(|vertex| {
                (shape.position(vertex).as_vec3() + 0.0).to_array().map(f32::to_bits)
            });
            for (from, to) in [(a, b), (b, c), (c, a)] {
                *uses.entry((from.min(to), from.max(to))).or_default() += 1;
            }
        }
        assert!(uses.values().all(|&count| count == 2), "case {case}");
    }
}

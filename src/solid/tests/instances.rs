//! Instances of solids under maps.

use super::*;

#[test]
fn shotlines_are_in_the_world() {
    let sphere = solid_of(&[ball(0.0, 1.0)], &[&[1]]);
    let stretched =
        DAffine3::from_translation(10.0 * DVec3::X) * DAffine3::from_scale(dvec3(-4.0, 2.0, 1.0));
    let model =
        instances([(&sphere, stretched), (&sphere, DAffine3::IDENTITY), (&sphere, DAffine3::ZERO)]);
    assert_eq!(model.bounds(), Aabb::new(dvec3(-1.0, -2.0, -1.0), dvec3(14.0, 2.0, 1.0)));
    let [hit] = model.shoot(dvec3(-5.0, 1.2, 0.0), DVec3::X)[..] else { panic!() };
    assert_lengths(&[hit.enter, hit.leave, hit.thickness()], &[11.8, 18.2, 6.4], 1e-12);
    assert!(hit.normal_in.unwrap().distance(dvec3(-0.2, 0.3, 0.0).normalize()) < 1e-12);
    let inside = model.shoot(10.0 * DVec3::X, -DVec3::X);
    assert_eq!(
        inside.iter().map(|hit| (hit.region, hit.enter, hit.leave)).collect::<Vec<_>>(),
        [(0, 0.0, 4.0), (1, 9.0, 11.0)]
    );
}

#[test]
fn a_ray_between_mirrored_halves_passes_through_their_union_and_grazes_each() {
    let (half, mirror) =
        (block([0.0, 1.0, 0.0, 1.0, 0.0, 1.0]), DAffine3::from_scale(dvec3(1.0, -1.0, 1.0)));
    let solid = solid_of(std::slice::from_ref(&half), &[&[1]]);
    let whole =
        Region::of_tree(&Csg::union([leaf(&half), leaf(&half).transformed(&mirror)])).unwrap();
    let model = instances([
        (&solid, DAffine3::IDENTITY),
        (&solid, mirror),
        (&Arc::new(whole).into(), mirror),
    ]);
    let hits = model.shoot(dvec3(-1.0, 0.0, 0.5), DVec3::X);
    assert_eq!(
        hits.iter().map(|hit| (hit.thickness(), hit.grazes)).collect::<Vec<_>>(),
        [(1.0, true), (1.0, true), (1.0, false)]
    );
}

#[test]
fn measures_and_shadows_follow_unequal_scales() {
    let sphere = solid_of(&[ball(1.0, 1.0)], &[&[1]]);
    let scaled = |scale| DAffine3::from_scale(scale);
    let model = instances([
        (&sphere, oblique() * scaled(dvec3(-2.0, 1.0, 1.0))),
        (&sphere, scaled(DVec3::splat(-3.0))),
    ]);
    let found = model.measure(&[1, 0], &Progress::default()).unwrap();
    let [large, prolate] = [0, 1].map(|at| found[at].unwrap().unwrap());
    assert_near(large.volume, 36.0 * PI, 2e-4);
    assert_near(large.area, 36.0 * PI, 2e-4);
    assert_near(prolate.volume, 8.0 / 3.0 * PI, 2e-4);
    assert_near(prolate.area, 2.0 * PI * (1.0 + 4.0 * PI / 27f64.sqrt()), 2e-4);
    assert!(prolate.centroid.unwrap().distance(oblique().transform_point3(-2.0 * DVec3::X)) < 1e-9);
    for (far, error) in [(8.0, 2e-4), (8000.0, 3e-4)] {
        let moved = DAffine3::from_translation(far * DVec3::Y);
        let model = instances([(&sphere, scaled(dvec3(-2.0, 3.0, 5.0))), (&sphere, moved)]);
        assert_near(model.presented_area(DVec3::Z, &Progress::default()).unwrap(), 7.0 * PI, error);
    }
}

#[test]
fn overlaps_are_as_deep_as_in_the_world() {
    let socket = solid_of(&[block([0.0, 1.0, 0.0, 1.0, 0.0, 1.0]), ball(0.0, 0.1)], &[&[1, -2]]);
    for (start, depth) in [(3.75, &[0.25][..]), (4.0, &[])] {
        let wide = oblique() * DAffine3::from_scale(dvec3(4.0, 2.0, 2.0));
        let mirrored = oblique()
            * DAffine3::from_translation((start + 1.0) * DVec3::X)
            * DAffine3::from_scale(dvec3(-1.0, 1.0, 1.0));
        let found = instances([(&socket, wide), (&socket, mirrored)])
            .overlaps(1e-4, &Progress::default())
            .unwrap();
        assert_lengths(
            &found.overlaps.iter().map(|overlap| overlap.depth).collect::<Vec<_>>(),
            depth,
            1e-4,
        );
    }
}

//! Closed meshes as solids.

use super::*;
use crate::polyhedron::{Creases, FaceList, SurfaceId};

/// Each shell is a box, which faces inward if its flag is false.
fn boxes(shells: &[([f64; 2], bool)]) -> Polyhedron {
    let mut list = FaceList::default();
    for &([low, high], is_outward) in shells {
        let (cuboid, first) = (
            FaceList::cuboid(&Aabb::new(DVec3::splat(low), DVec3::splat(high))),
            list.points.len() as u32,
        );
        list.points.extend(&cuboid.points);
        for (corners, _) in cuboid.faces() {
            let corner = |at: usize| first + corners[if is_outward { at } else { 3 - at }];
            list.push((0..4).map(corner), SurfaceId(0));
        }
    }
    Polyhedron::from_faces(&list, Creases::BySurface)
}

fn mesh(polyhedron: Polyhedron) -> Solid {
    Arc::new(polyhedron).try_into().unwrap()
}

#[test]
fn cavities_islands_and_inside_out_shells_have_their_measures() {
    for (hollow, apart) in [(true, true), (false, false), (true, false), (false, true)] {
        let shells = [
            ([0.0, 6.0], hollow),
            ([1.0, 5.0], !hollow),
            ([2.0, 4.0], hollow),
            ([7.0, 9.0], apart),
        ];
        let model = instances([(&mesh(boxes(&shells)), DAffine3::IDENTITY)]);
        let found = model.measure(&[0], &Progress::default()).unwrap()[0].unwrap().unwrap();
        assert_lengths(
            &[found.volume, found.area, found.centroid.unwrap().x, found.error],
            &[168.0, 360.0, 544.0 / 168.0, 0.0],
            1e-12,
        );
        // This ray passes through a corner of every shell.
        assert_lengths(
            &thicknesses(&model, -DVec3::ONE, DVec3::ONE),
            &[1.0, 2.0, 1.0, 2.0].map(|side| side * 3f64.sqrt()),
            1e-9,
        );
        let hits = model.shoot(dvec3(-1.0, 3.0, 3.0), DVec3::X);
        assert!(hits.len() == 3 && hits.iter().all(|hit| hit.normal_in == Some(-DVec3::X) && hit.normal_out == Some(DVec3::X)));
        assert_near(model.presented_area(DVec3::X, &Progress::default()).unwrap(), 40.0, 1e-4);
    }
}

#[test]
fn an_open_mesh_has_no_solid_and_crossing_shells_are_rough() {
    let mut list = FaceList::new(vec![DVec3::ZERO, DVec3::X, DVec3::Y]);
    list.push([0, 1, 2], SurfaceId(0));
    assert!(Solid::try_from(Arc::new(Polyhedron::from_faces(&list, Creases::BySurface))).is_err());
    let model =
        instances([(&mesh(boxes(&[([0.0, 2.0], true), ([1.0, 3.0], true)])), DAffine3::IDENTITY)]);
    assert_near(
        model.measure(&[0], &Progress::default()).unwrap()[0].unwrap().unwrap().error,
        1.0 / 15.0,
        0.05,
    );
}

#[test]
fn no_ray_leaks_through_an_edge_or_a_vertex() {
    let mut random = Random::new(41);
    let shape = polyhedron(&region(
        &[form(BodyType::Tor, &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 3.0, 1.0])],
        &[&[1]],
    ));
    for map in [DAffine3::IDENTITY, skew(), DAffine3::from_translation(DVec3::splat(1e7))] {
        let placed = shape.transformed(&map);
        let model = instances([(&mesh(placed.clone()), DAffine3::IDENTITY)]);
        for edge in placed.edges().step_by(5) {
            let [from, to] = placed.edge_points(edge);
            let target = from.lerp(to, [0.0, 0.5][random.below(2)]);
            // From the middle of the tube, the ray is inside until just that point.
            let local = map.inverse().transform_point3(target);
            let origin = map.transform_point3(3.0 * local.with_z(0.0).normalize());
            let hit = model.shoot(origin, target - origin)[0];
            assert_lengths(&[hit.enter, hit.leave], &[0.0, origin.distance(target)], 1e-6);
        }
    }
}

#[test]
fn aligned_rays_meet_a_mesh_as_they_meet_the_region_that_it_was_made_of() {
    let mut random = Random::new(42);
    let bodies = [
        block([-2.0, 2.0, -2.0, 2.0, -2.0, 2.0]),
        block([0.0, 3.0, 0.0, 3.0, -1.0, 3.0]),
        block([-1.0, 1.0, -3.0, -1.0, -1.0, 1.0]),
    ];
    let exact = region(&bodies, &[&[1, -2, -3]]);
    let models = [mesh(polyhedron(&exact)), Arc::new(exact).into()]
        .map(|solid| instances([(&solid, DAffine3::IDENTITY)]));
    for _ in 0..2000 {
        let direction = random.point(1.0).round();
        let origin = random.point(2.4).round() - 8.0 * direction;
        let [found, expected] =
            models.each_ref().map(|model| thicknesses(model, origin, direction));
        assert_lengths(&found, &expected, 1e-8);
    }
}

#[test]
fn meshes_overlap_regions_and_one_another() {
    let (cube, hollow) = (
        mesh(boxes(&[([0.0, 2.0], true)])),
        mesh(boxes(&[([-1.0, 3.0], false), ([0.0, 2.0], true)])),
    );
    let sphere = solid_of(&[ball(0.0, 1.0)], &[&[1]]);
    let round = mesh(polyhedron(&region(&[ball(0.0, 1.0)], &[&[1]])));
    let at = |x, y, z| DAffine3::from_translation(dvec3(x, y, z));
    let scaled = |x, y, z| DAffine3::from_scale(dvec3(x, y, z));
    let cases: [(&Solid, &Solid, DAffine3, &[f64]); 13] = [
        (&cube, &cube, at(1.75, 0.5, 0.5), &[0.25]),
        (&cube, &cube, at(2.0, 0.0, 0.0), &[]),
        (&cube, &cube, DAffine3::IDENTITY, &[2.0]),
        (&cube, &cube, at(1.0, 1.0, 1.0) * scaled(-0.1, 0.2, 0.3), &[0.2]),
        (&cube, &cube, at(0.3, 1.2, -9.0) * scaled(0.01, 0.01, 10.0), &[0.02]),
        (&hollow, &cube, DAffine3::IDENTITY, &[]),
        (&hollow, &cube, at(0.0, 0.01, 0.0), &[0.01]),
        (&cube, &sphere, at(0.6, 1.3, 2.999), &[0.001]),
        (&cube, &sphere, at(0.6, 1.3, 3.0), &[]),
        (&cube, &sphere, at(1.0, 1.0, 1.0) * scaled(0.1, 0.1, 0.1), &[0.2]),
        (&sphere, &cube, scaled(0.1, 0.1, 0.1), &[0.2]),
        (&hollow, &sphere, at(1.0, 1.0, 1.0), &[]),
        (&round, &round, at(1.9, 0.0, 0.0), &[0.099]),
    ];
    for (case, (first, second, map, depths)) in cases.into_iter().enumerate() {
        for outer in [DAffine3::IDENTITY, oblique() * scaled(1.0, -1.0, 1.0)] {
            let found = instances([(first, outer), (second, outer * map)])
                .overlaps(1e-4, &Progress::default())
                .unwrap();
            let is_right = found
                .overlaps
                .iter()
                .zip(depths)
                .all(|(overlap, depth)| (overlap.depth / depth - 1.0).abs() < 0.01);
            assert!(
                is_right && found.overlaps.len() == depths.len() && found.failures.is_empty(),
                "case {case}: {:?}",
                found.overlaps
            );
        }
    }
}

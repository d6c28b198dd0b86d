//! Rays that are tangent to surfaces, lie in them, or pass through their tips, which random rays never do.

use super::bodies::every_body;
use super::*;

fn torus(radius: f64, tube: f64) -> BodyParameters {
    form(BodyType::Tor, &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0, radius, tube])
}

/// Shoots as given and in an oblique frame, where rounding leaves the ray on either side of tangency.
#[track_caller]
fn check(
    bodies: &[BodyParameters],
    groups: Groups,
    origin: DVec3,
    direction: DVec3,
    expected: &[f64],
) {
    let plain = region(bodies, groups);
    for map in [DAffine3::IDENTITY, oblique()] {
        let mapped = Region::of_tree(&plain.tree_of(&plain.groups).transformed(&map)).unwrap();
        let model = SolidModel::new([(mapped, false)]);
        let ray = Ray::new(origin, direction).transformed(&map);
        assert_lengths(&thicknesses(&model, ray.origin, ray.direction), expected, 1e-8);
    }
}

#[test]
fn rays_tangent_to_tori_have_the_closed_forms() {
    let mut random = Random::new(21);
    for _ in 0..60 {
        let tube = (1 + random.below(8)) as f64 / 4.0;
        let radius = tube + [0.25, 1.0, 8.0, 500.0][random.below(4)];
        let (ring, start) = ([torus(radius, tube)], -2.0 * (radius + tube));
        let chord = 4.0 * (radius * tube).sqrt();
        check(&ring, &[&[1]], dvec3(start, radius - tube, 0.0), DVec3::X, &[chord]);
        check(&ring, &[&[1]], dvec3(start, radius + tube, 0.0), DVec3::X, &[]);
        for y in [0.0, 0.5 * radius, radius] {
            check(&ring, &[&[1]], dvec3(start, y, tube), DVec3::X, &[]);
        }
        check(&ring, &[&[1]], dvec3(radius - tube, 0.0, start), DVec3::Z, &[]);
        // This one is tangent on both sides of the hole.
        let slant = dvec3((radius * radius - tube * tube).sqrt(), 0.0, tube) / radius;
        check(&ring, &[&[1]], start * slant, slant, &[]);
        let grooved =
            [block([-0.25 * chord, 0.25 * chord, start, -start, -9.0, 9.0]), torus(radius, tube)];
        check(&grooved, &[&[1, -2]], dvec3(start, radius - tube, 0.0), DVec3::X, &[]);
    }
    check(&[torus(2.0, 3.0)], &[&[1]], -9.0 * DVec3::Z, DVec3::Z, &[20f64.sqrt()]);
    check(&[torus(2.0, 3.0)], &[&[1]], -9.0 * DVec3::X, DVec3::X, &[10.0]);
    check(&[torus(2.0, 2.0)], &[&[1]], -9.0 * DVec3::Z, DVec3::Z, &[]);
    check(&[torus(2.0, 2.0)], &[&[1]], -9.0 * DVec3::X, DVec3::X, &[8.0]);
    check(&[torus(1000.0, 1e-4)], &[&[1]], -2000.0 * DVec3::X, DVec3::X, &[2e-4, 2e-4]);
}

#[test]
fn a_tangent_neither_hits_a_body_nor_parts_the_block_round_it() {
    let cone = form(BodyType::Trc, &[0.0, 0.0, 0.0, 0.0, 0.0, 4.0, 2.0, 0.0]);
    let twisted = form(BodyType::Tgc, &[0., 0., 0., 0., 0., 6., 3., 0., 0., 0., 1., 0., 1., 2.]);
    let dome = form(BodyType::Epa, &[0.0, 0.0, 0.0, 0.0, 0.0, 4.0, 1.0, 0.0, 0.0, 2.0, 2.0]);
    let vault = form(BodyType::Rpc, &[0.0, -1.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 3.0, 1.0]);
    let cases = [
        (ball(0.0, 0.3), 0.3, 0.0),
        (rod(-1.0, 1.0, 0.7), 0.7, 0.2),
        (cone.clone(), 1.0, 2.0),
        (cone.clone(), 0.0, 4.0),
        (twisted, 1.5, 3.0),
        (dome, 1.0, 3.0),
        (vault, 0.0, 3.0),
    ];
    for (body, y, z) in cases {
        let bodies = [block([-8.0, 8.0, -8.0, 8.0, -8.0, 8.0]), body];
        check(&bodies, &[&[2]], dvec3(-20.0, y, z), DVec3::X, &[]);
        check(&bodies, &[&[1, -2]], dvec3(-20.0, y, z), DVec3::X, &[16.0]);
    }
    check(&[cone], &[&[1]], -DVec3::Z, DVec3::Z, &[4.0]);
}

#[test]
fn a_ray_along_the_side_of_a_cylinder_or_the_edge_of_a_block_grazes() {
    let bodies = [block([-2.0, 2.0, -2.0, 2.0, 0.0, 5.0]), rod(1.0, 3.0, 0.5)];
    let hits = |group: &[i32], x, y| {
        let hits = SolidModel::new([(region(&bodies, &[group]), false)])
            .shoot(dvec3(x, y, -1.0), DVec3::Z);
        hits.iter().map(|hit| (hit.thickness(), hit.grazes)).collect::<Vec<_>>()
    };
    for (x, y) in [(0.5, 0.0), (0.0, -0.5), (0.3, 0.4), (-0.4, 0.3)] {
        assert_eq!(hits(&[2], x, y), [(2.0, true)]);
        assert_eq!(hits(&[1, -2], x, y), [(1.0, false), (2.0, true), (2.0, false)]);
    }
    for (x, y) in [(2.0, 2.0), (-2.0, 2.0), (2.0, -2.0), (-2.0, -2.0)] {
        assert_eq!(hits(&[1], x, y), [(5.0, true)]);
    }
}

#[test]
fn aligned_rays_through_every_body_agree_with_point_membership() {
    let mut random = Random::new(22);
    for (form, _) in every_body() {
        let body = form.solid().unwrap();
        let model = SolidModel::new([(region(std::slice::from_ref(&form), &[&[1]]), false)]);
        for _ in 0..300 {
            let point = (2.0
                * (body.bounds.centre() + 0.55 * body.bounds.size() * random.point(1.0)))
            .round()
                / 2.0;
            let Some(direction) = random.point(1.0).round().try_normalize() else { continue };
            let ray =
                Ray::new(point - 16.0 * direction.signum() * direction.abs().ceil(), direction);
            let hits = model.shoot(ray.origin, direction);
            assert!(
                hits.iter().all(|hit| hit.grazes || hit.thickness() > 1e-4),
                "{form:?} {ray:?}: {hits:?}"
            );
            for t in (0..200).map(|step| 0.1837 * f64::from(step)) {
                let distance = body.distance(ray.at(t)).0;
                let is_hit =
                    hits.iter().any(|hit| !hit.grazes && (hit.enter..hit.leave).contains(&t));
                assert!(
                    distance.abs() < 1e-6 || is_hit == (distance < 0.0),
                    "{form:?} {ray:?} at {t}: {hits:?}"
                );
            }
        }
    }
}

#[test]
fn an_overlap_along_an_axis_is_as_deep_as_any_other() {
    let mut random = Random::new(23);
    for case in 0..48 {
        let axis = if case % 4 == 3 {
            random.direction()
        } else {
            DVec3::AXES[case % 4] * [1.0, -1.0][random.below(2)]
        };
        let (radius, depth) =
            ([380.0, 100.0, 399.0][random.below(3)], [0.1, 0.003][random.below(2)]);
        let at = axis * (400.0 - radius + depth);
        let bodies = if case < 32 {
            [ball(0.0, 500.0), ball(0.0, 400.0), form(BodyType::Sph, &[at.x, at.y, at.z, radius])]
        } else {
            let at = at.truncate().normalize_or(glam::DVec2::X) * at.length();
            [
                rod(-500.0, 500.0, 500.0),
                rod(-500.0, 500.0, 400.0),
                form(BodyType::Sph, &[at.x, at.y, 0.0, radius]),
            ]
        };
        let model =
            SolidModel::new([&[1, -2][..], &[3]].map(|group| (region(&bodies, &[group]), false)));
        let found = model.overlaps(1e-4, &Progress::default()).unwrap().overlaps;
        assert!(
            found.len() == 1 && (found[0].depth / depth - 1.0).abs() < 0.01,
            "{bodies:?}: {found:?} for {depth}"
        );
    }
}

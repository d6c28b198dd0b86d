//! Every type of body, and exact rays.

use super::*;
use crate::deck::templates::{self, template};

pub(super) fn every_body() -> Vec<(BodyParameters, f64)> {
    let outline = [(1.0, 1.0), (-1.0, 1.0), (-1.0, 0.0), (-2.0, 0.0), (-2.0, -1.0), (1.0, -1.0)];
    let concave =
        templates::ars(&[0.0, 2.0].map(|z| outline.iter().map(|&(x, y)| dvec3(x, y, z)).collect()));
    let cube = template(BodyType::Arb(8), DVec3::ZERO, 1.0).values;
    let hyperbola = 2.0 * 3f64.sqrt() - (2.0 + 3f64.sqrt()).ln();
    vec![
        (block([0.0, 1.0, 0.0, 2.0, 0.0, 3.0]), 6.0),
        (template(BodyType::Box, DVec3::ZERO, 1.0), 8.0),
        (template(BodyType::Raw, DVec3::ZERO, 1.0), 4.0),
        (form(BodyType::Rvw, &[0.0, 0.0, 0.0, 2.0, 45.0, 10.0, 3.0]), 6.0),
        (ball(0.0, 2.0), 32.0 / 3.0 * PI),
        (rod(0.0, 3.0, 1.0), 3.0 * PI),
        (template(BodyType::Rec, DVec3::ZERO, 1.0), PI),
        (form(BodyType::Trc, &[0.0, 0.0, 0.0, 0.0, 3.0, 0.0, 0.0, 2.0]), 4.0 * PI),
        (
            form(BodyType::Tec, &[0.0, 0.0, 0.0, 1.0, 1.0, 3.0, 4.0, 0.0, 0.0, 0.0, 2.0, 0.0, 2.0]),
            14.0 * PI,
        ),
        (
            form(
                BodyType::Tgc,
                &[0.0, 0.0, 0.0, 0.0, 0.0, 6.0, 3.0, 0.0, 0.0, 0.0, 1.0, 0.0, 1.0, 2.0],
            ),
            17.0 * PI,
        ),
        (form(BodyType::Ell, &[-3.0, 0.0, 0.0, 3.0, 0.0, 0.0, 10.0]), 320.0 / 3.0 * PI),
        (form(BodyType::Ell1, &[0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 3.0]), 12.0 * PI),
        (template(BodyType::EllG, DVec3::ZERO, 2.0), 4.0 * PI),
        (template(BodyType::Tor, DVec3::ZERO, 4.0), 6.0 * PI * PI),
        (
            form(BodyType::Eto, &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.2, 0.0, 1.6, 4.0, 1.0]),
            16.0 * PI * PI,
        ),
        (template(BodyType::Arb(4), DVec3::ZERO, 1.0), 4.0 / 3.0),
        (template(BodyType::Arb(5), DVec3::ZERO, 1.0), 8.0 / 3.0),
        (
            BodyParameters::new(
                BodyType::Arb(6),
                &[
                    DVec3::ZERO,
                    DVec3::X,
                    DVec3::X + DVec3::Y,
                    DVec3::Y,
                    DVec3::Z,
                    DVec3::Y + DVec3::Z,
                ],
                &[],
            ),
            0.5,
        ),
        (
            form(
                BodyType::Arb(7),
                &[
                    0., 0., 0., 1., 0., 0., 1., 1., 0., 0., 1., 0., 0., 0., 1., 1., 0., 0.5, 1.,
                    0.5, 0.5,
                ],
            ),
            11.0 / 24.0,
        ),
        (form(BodyType::Arb(8), &cube), 14.0 / 3.0),
        (
            form(
                BodyType::ArbFaces,
                &[&cube[..], &[1234.0, 5678.0, 1584.0, 2376.0, 1265.0, 4378.0]].concat(),
            ),
            14.0 / 3.0,
        ),
        (
            form(
                BodyType::Arbn,
                &[
                    4., 2., 1., 1., 0., 0., 0., 3., 0., 0., 0., 3., 0., 0., 0., 3., 1., 2., 3., 2.,
                    3., 4., 1., 0., 0., 0., 90., 0., 1.,
                ],
            ),
            4.5,
        ),
        (concave.unwrap(), 10.0),
        (form(BodyType::Rpc, &[0.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 3.0, 1.0]), 8.0),
        (
            form(BodyType::Rhc, &[0.0, 0.0, 0.0, 0.0, 2.0, 0.0, 0.0, 0.0, 1.0, 3f64.sqrt(), 1.0]),
            2.0 * hyperbola,
        ),
        (form(BodyType::Epa, &[0.0, 0.0, 0.0, 0.0, 0.0, 3.0, 1.0, 0.0, 0.0, 2.0, 1.0]), 3.0 * PI),
        (
            form(BodyType::Ehy, &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 3.0, 1.0, 1.0]),
            4.0 / 3.0 * PI,
        ),
    ]
}

#[test]
fn every_body_has_its_volume_by_facets_and_by_rays() {
    let mirror = DAffine3::from_scale(dvec3(1.0, -1.0, 1.0));
    for (body, volume) in every_body() {
        for body in [body.mapped(&(oblique() * mirror)).unwrap(), body] {
            let region = region(std::slice::from_ref(&body), &[&[1]]);
            let (measured, by_rays, shape) = (
                measure(&region).unwrap().unwrap().volume,
                ray_volume(&region, 100),
                polyhedron(&region),
            );
            assert!(
                (measured / volume - 1.0).abs() < 2e-4 && (by_rays / volume - 1.0).abs() < 5e-3,
                "{body:?}: {measured} and {by_rays} for {volume}"
            );
            assert!(
                region.bounds.grown(1e-9).union(shape.bounds()) == region.bounds.grown(1e-9),
                "{body:?}"
            );
        }
    }
}

#[test]
fn normals_are_square_to_the_surface_that_rays_find() {
    let mut random = Random::new(2);
    for (body, _) in every_body() {
        let model =
            SolidModel::new([(region(&[body.mapped(&oblique()).unwrap()], &[&[1]]), false)]);
        for _ in 0..20 {
            let direction = random.direction();
            let origin = model.bounds().centre() + random.point(0.2 * model.bounds().diagonal())
                - 50.0 * direction;
            let beside = origin + 1e-6 * random.direction();
            for (hit, next) in
                model.shoot(origin, direction).into_iter().zip(model.shoot(beside, direction))
            {
                let (normal, along) = (
                    hit.normal_in.unwrap(),
                    beside - origin + (next.enter - hit.enter) * direction,
                );
                assert!(
                    normal.dot(direction) < 0.0 && hit.normal_out.unwrap().dot(direction) > 0.0,
                    "{body:?}"
                );
                assert!(
                    normal.is_normalized() && normal.dot(along.normalize()).abs() < 1e-3,
                    "{body:?}"
                );
            }
        }
    }
}

#[test]
fn a_ray_in_a_face_grazes_unless_the_region_lies_on_both_sides() {
    let bodies = [
        block([0.0, 1.0, 0.0, 1.0, 0.0, 1.0]),
        block([0.0, 1.0, 1.0, 2.0, 0.0, 1.0]),
        block([0.0, 0.5, 0.0, 1.0, 0.0, 1.0]),
    ];
    let model =
        SolidModel::new([&[1, -3][..], &[2]].map(|group| (region(&bodies, &[group]), false)));
    let stretches = |origin| {
        model
            .shoot(origin, DVec3::X)
            .iter()
            .map(|hit| (hit.region, hit.enter, hit.leave, hit.grazes))
            .collect::<Vec<_>>()
    };
    assert_eq!(stretches(dvec3(-1.0, 1.0, 0.5)), [(1, 1.0, 2.0, true), (0, 1.5, 2.0, true)]);
    assert_eq!(stretches(dvec3(-1.0, 0.5, 0.5)), [(0, 1.5, 2.0, false)]);
    assert_eq!(stretches(dvec3(0.75, 0.5, 0.5)), [(0, 0.0, 0.25, false)]);
    let halves = SolidModel::new([(region(&bodies, &[&[1], &[2]]), false)])
        .shoot(dvec3(-1.0, 1.0, 0.5), DVec3::X);
    assert_eq!((halves.len(), halves[0].leave, halves[0].grazes), (1, 2.0, false));
}

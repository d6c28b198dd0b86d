//! Facets against rays, and their edges where surfaces coincide or touch.

use super::*;
use crate::deck::templates::{TEMPLATES, template};
use crate::polyhedron::EdgeKind;

fn crease_length(shape: &Polyhedron) -> f64 {
    let creases = shape.edges().filter(|&edge| shape.edge_kind(edge) == EdgeKind::Crease);
    creases.map(|edge| shape.edge_points(edge)).map(|[a, b]| a.distance(b)).sum()
}

#[test]
fn facet_volumes_hold_against_ray_volumes_for_random_regions() {
    let mut random = Random::new(7);
    for case in 0..40 {
        // Every other case keeps to a grid, so that faces coincide and surfaces touch.
        let mut body = || {
            let kind = TEMPLATES[random.below(TEMPLATES.len())];
            if case % 2 == 0 {
                return template(kind, random.point(1.4).round(), 1.0 + random.below(2) as f64);
            }
            let turn = DAffine3::from_axis_angle(random.direction(), random.range(0.0, 3.0));
            template(kind, random.point(0.7), random.range(0.8, 2.0)).mapped(&turn).unwrap()
        };
        let bodies = [body(), body(), body(), body()];
        let shapes: [Groups; 4] =
            [&[&[1, -2, -3]], &[&[1, 2, -3]], &[&[1, -2], &[3, -4]], &[&[1, -2], &[2, -3], &[4]]];
        let region = region(&placings(&bodies)[case / 8 % 3], shapes[case / 2 % 4]);
        if region.bounds.diagonal() > 0.0 {
            let faceted = facet::faceted(&region, FacetSettings::new(64, Aabb::EMPTY))
                .unwrap()
                .shape
                .volume();
            let by_rays = ray_volume(&region, 120);
            assert!(
                (faceted - by_rays).abs()
                    < 0.01 * by_rays + 2e-4 * region.bounds.diagonal().powi(3),
                "case {case}: {faceted} and {by_rays}"
            );
        }
    }
}

#[test]
fn coincident_faces_leave_no_slivers_and_no_false_lines() {
    let plate = || block([0.0, 4.0, 0.0, 4.0, 0.0, 0.1 + 0.2]);
    let pocket = |from: f64, to: f64, floor: f64| block([from, to, 1.0, 3.0, floor, 0.3]);
    let rim = |radius: f64| 64.0 * radius * (PI / 32.0).sin();
    let disc = |radius: f64| 16.0 * radius * radius * (PI / 16.0).sin();
    let turned_rod = form(BodyType::Rcc, &[0.0, 0.0, 3.0, 0.0, 0.0, -2.0, 2.0]);
    // Each case has its genus, area and length of real edges.
    let cases: [(_, Groups, isize, f64, f64); 8] = [
        (vec![plate(), pocket(1.0, 3.0, 0.0)], &[&[1, -2]], 1, 31.2, 50.4),
        (
            vec![plate(), pocket(1.0, 2.0, 0.1), pocket(2.0, 3.0, 0.1)],
            &[&[1, -2, -3]],
            0,
            38.4,
            50.0,
        ),
        (vec![plate(), block([1.0, 2.0, 1.0, 2.0, 0.3, 1.0])], &[&[1, -2]], 0, 36.8, 33.2),
        (vec![plate(), block([4.0, 6.0, 0.0, 4.0, 0.0, 0.3])], &[&[1], &[2]], 0, 54.0, 41.2),
        (vec![plate(), pocket(1.0, 3.0, 0.0)], &[&[1, -2], &[2]], 0, 36.8, 33.2),
        (
            vec![rod(0.0, 3.0, 2.0), rod(0.0, 3.0, 1.0)],
            &[&[1, -2]],
            1,
            3.0 * rim(3.0) + 6.0 * disc(1.0),
            2.0 * rim(3.0),
        ),
        (
            vec![rod(0.0, 4.0, 2.0), turned_rod.clone()],
            &[&[1, -2]],
            0,
            2.0 * rim(2.0) + 4.0 * disc(2.0),
            4.0 * rim(2.0),
        ),
        (
            vec![rod(0.0, 2.0, 2.0), turned_rod],
            &[&[1], &[2]],
            0,
            3.0 * rim(2.0) + 2.0 * disc(2.0),
            2.0 * rim(2.0),
        ),
    ];
    for (case, (bodies, groups, genus, area, creases)) in cases.into_iter().enumerate() {
        for (placing, bodies) in placings(&bodies).iter().enumerate() {
            let shape = polyhedron(&region(bodies, groups));
            let found = (shape.counts().genus(), shape.area(), crease_length(&shape));
            let is_right = found.0 == genus
                && (found.1 / area - 1.0).abs() < 2e-4
                && (found.2 / creases - 1.0).abs() < 2e-4;
            assert!(
                is_right,
                "case {case}, placing {placing}: {found:?} for {:?}",
                (genus, area, creases)
            );
        }
    }
}

#[test]
fn tangent_surfaces_meet_without_an_edge_and_a_shallow_cone_with_one() {
    let capsule = [rod(0.0, 3.0, 1.0), ball(0.0, 1.0), form(BodyType::Sph, &[0.0, 0.0, 3.0, 1.0])];
    for bodies in placings(&capsule) {
        assert_eq!(crease_length(&polyhedron(&region(&bodies, &[&[1], &[2], &[3]]))), 0.0);
    }
    let tapered =
        [rod(0.0, 3.0, 1.0), form(BodyType::Trc, &[0.0, 0.0, 3.0, 0.0, 0.0, 2.0, 1.0, 0.9])];
    assert_near(crease_length(&polyhedron(&region(&tapered, &[&[1], &[2]]))), 2.0 * PI * 2.9, 3e-3);
}

#[test]
fn a_sheet_thinner_than_card_rounding_still_shows_and_is_known_for_a_sliver() {
    for (thickness, is_sliver) in [(1e-4, true), (1e-2, false)] {
        let bodies =
            [block([0.0, 9.0, 0.0, 9.0, 0.0, 9.0]), block([0.0, 9.0, 0.0, 9.0, thickness, 9.0])];
        let sheet =
            facet::faceted(&region(&bodies, &[&[1, -2]]), FacetSettings::new(32, Aabb::EMPTY));
        let sheet = sheet.unwrap();
        assert_near(sheet.shape.volume(), 81.0 * thickness, 1e-6);
        assert_eq!(sheet.sliver.is_some(), is_sliver);
    }
}

//! The depth of overlaps, and taking one region from another.

use super::*;
use crate::solid::{OverlapFindings, Remainder};

/// The depth of a region that is one group.
fn depth_of(bodies: &[BodyParameters], group: &[i32]) -> f64 {
    let model = SolidModel::new([(); 2].map(|()| (region(bodies, &[group]), false)));
    let found = model.overlaps(1e-4, &Progress::default()).unwrap();
    found.overlaps.first().map_or(0.0, |overlap| overlap.depth)
}

#[test]
fn overlaps_have_their_depth_and_touches_are_none() {
    let cube = || block([-2.0, 2.0, -2.0, 2.0, -2.0, 2.0]);
    let torus = |tube: f64| form(BodyType::Tor, &[0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 3.0, tube]);
    // The first region is the first body less the second, and the other is the third.
    let cases = [
        ([cube(), ball(9.0, 1.0), block([1.75, 5.0, 0.0, 5.0, 0.0, 5.0])], Some(0.25)),
        ([cube(), ball(9.0, 1.0), block([2.0, 5.0, 0.0, 5.0, 0.0, 5.0])], None),
        ([cube(), ball(9.0, 1.0), ball(0.3, 0.01)], Some(0.02)),
        ([ball(0.0, 10.0), ball(-9.0, 1.0), ball(19.99, 10.0)], Some(0.01)),
        ([ball(0.0, 10.0), ball(-9.0, 1.0), ball(20.0, 10.0)], None),
        ([cube(), rod(-2.0, 2.0, 1.0), rod(-3.0, 3.0, 1.0)], None),
        ([cube(), rod(-2.0, 2.0, 1.0), rod(-3.0, 3.0, 1.002)], Some(0.002)),
        ([cube(), ball(0.0, 1.5), ball(0.502, 1.0)], Some(0.002)),
        ([torus(1.0), ball(9.0, 1.0), ball(0.0, 2.0)], None),
        ([torus(1.0), ball(9.0, 1.0), ball(0.0, 2.01)], Some(0.01)),
        ([torus(1.0), torus(0.5), torus(0.5)], None),
    ];
    for (case, (bodies, depth)) in cases.into_iter().enumerate() {
        for bodies in placings(&bodies) {
            let model = SolidModel::new(
                [&[1, -2][..], &[3]].map(|group| (region(&bodies, &[group]), false)),
            );
            let OverlapFindings { overlaps: found, failures } =
                model.overlaps(1e-4, &Progress::default()).unwrap();
            assert_eq!(
                (found.len(), failures.len()),
                (usize::from(depth.is_some()), 0),
                "case {case}"
            );
            for (overlap, depth) in found.iter().zip(depth) {
                assert!((overlap.depth / depth - 1.0).abs() < 0.03, "case {case}: {overlap:?}");
                assert_eq!(
                    model
                        .shoot(overlap.point, DVec3::X)
                        .iter()
                        .filter(|hit| hit.enter == 0.0)
                        .count(),
                    2
                );
            }
        }
    }
}

#[test]
fn the_ball_goes_round_the_edges_of_a_subtracted_body() {
    let outer = || block([0.0, 9.0, 0.0, 9.0, 0.0, 9.0]);
    // In each case the walls are 1 thick. The ball touches the outer faces, and an edge or a corner within.
    let (at_edge, at_corner) = (4.0 - 8f64.sqrt(), 3.0 - 3f64.sqrt());
    let cases = [
        ([outer(), block([1.0, 10.0, 1.0, 10.0, -1.0, 10.0])], at_edge),
        ([outer(), block([1.0, 8.0, 1.0, 8.0, 1.0, 8.0])], at_corner),
        ([rod(0.0, 9.0, 5.0), rod(1.0, 10.0, 4.0)], at_edge),
    ];
    for (bodies, depth) in cases {
        for bodies in placings(&bodies) {
            assert_near(depth_of(&bodies, &[1, -2]), depth, 1e-3);
        }
    }
}

#[test]
fn depths_hold_against_a_slow_search_among_blocks() {
    let mut random = Random::new(9);
    let outer = Aabb::from_points([DVec3::ZERO]).grown(2.0);
    for case in 0..20 {
        let cutters = [(); 3].map(|()| {
            let (centre, size) = (random.point(1.2), 1.3 + random.point(0.7));
            Aabb::new(centre - size, centre + size)
        });
        let depth_at = |point: DVec3| {
            let clearances = cutters.iter().map(|cutter| cutter.distance_squared(point).sqrt());
            2.0 * clearances.fold(2.0 - point.abs().max_element(), f64::min)
        };
        let slow = (0..20_000).map(|_| depth_at(random.point(2.0))).fold(0.0, f64::max);
        let bodies: Vec<BodyParameters> =
            [outer].iter().chain(&cutters).map(BodyParameters::block).collect();
        let model = SolidModel::new(
            [&[1, -2, -3, -4][..], &[1]].map(|group| (region(&bodies, &[group]), false)),
        );
        let found = model.overlaps(1e-4, &Progress::default()).unwrap().overlaps[0];
        assert!(
            found.depth >= slow && found.depth <= depth_at(found.point) + 1e-9,
            "case {case}: {found:?} for {slow}"
        );
    }
}

#[test]
fn a_remainder_has_only_the_groups_that_it_needs() {
    let bodies = [
        rod(0.0, 9.0, 0.5),
        block([-2.0, 2.0, -2.0, 2.0, 4.0, 8.0]),
        block([-1.0, 1.0, -1.0, 1.0, 5.0, 7.0]),
        ball(2.0, 1.0),
        block([-3.0, 3.0, -3.0, 3.0, -1.0, 10.0]),
    ];
    let negated = |other: &[i32]| {
        let model =
            SolidModel::new([&[1][..], other].map(|group| (region(&bodies, &[group]), false)));
        let groups = model.remainder(0, 1, 1e-4).unwrap().unwrap();
        groups.into_iter().map(|Remainder { negated, .. }| negated).collect::<Vec<_>>()
    };
    // The rod misses the ball, runs through the cavity, and lies wholly in the last block.
    assert_eq!(negated(&[-4, 2]), [[1]]);
    assert_eq!(negated(&[2, -3]), [[0], [1]]);
    assert_eq!(negated(&[5, -3]), [[1]]);
    assert!(negated(&[5]).is_empty());
}

//! The three methods, caps and settings, against closed forms.

use std::f64::consts::PI;

use super::*;
use crate::testing::Random;

const METHODS: [Method; 3] = [Method::Auto, Method::ShortestDiagonal, Method::Optimal];

fn post(levels: u32) -> impl Iterator<Item = Contour> {
    (0..levels).map(|level| square(f64::from(level), [0.0; 2], 1.0))
}

fn fork() -> [Contour; 3] {
    [
        circle(0.0, [0.0; 2], 5.0, 40),
        circle(3.0, [-2.6, 0.0], 2.0, 20),
        circle(3.0, [2.6, 0.0], 2.0, 20),
    ]
}

#[test]
fn every_method_makes_a_frustum_and_a_tube() {
    for method in METHODS {
        let settings = StitchSettings { method, ..flat() };
        let frustum = stitch([square(0.0, [0.0; 2], 2.0), square(3.0, [0.5, 0.0], 1.0)], settings);
        assert_eq!(clean(&frustum), (1, 0));
        assert_volume(&frustum, 16.0 + 8.0 + 4.0, 1e-12);
        let tube = stitch(post(3).chain((0..3).map(|z| square(z.into(), [0.0; 2], 0.5))), settings);
        assert_eq!(clean(&tube), (1, 1));
        assert_volume(&tube, 2.0 * 3.0, 1e-12);
    }
}

#[test]
fn copies_of_any_loop_make_an_exact_prism() {
    let mut random = Random::new(6);
    for count in (3..12).cycle().take(200).chain([40, 150]) {
        let (mut base, squash) = (circle(0.0, [0.0; 2], 1.0, count), random.range(0.02, 1.0));
        base.nodes
            .iter_mut()
            .for_each(|at| *at *= random.range(0.1, 1.0) * DVec3::new(1.0, squash, 1.0));
        let mut top =
            Contour::new(Closure::Closed, base.nodes.iter().map(|at| at.with_z(2.0)).collect());
        top.nodes.rotate_left(random.below(count as usize));
        let area = plan::signed_area(base.nodes.iter().map(|at| at.truncate()));
        assert_volume(&stitch([base, top], flat()), 2.0 * area, 1e-9);
    }
}

#[test]
fn the_tip_of_a_slanting_point_stays_on() {
    let loops = [(0.0, 0.0, 1.5), (1.0, 1.0, 1.0), (2.0, 2.3, 0.05)]
        .map(|(z, x, radius)| circle(z, [x, 0.0], radius, 12));
    assert_eq!(clean(&stitch(loops, StitchSettings::default())), (1, 0));
}

#[test]
fn caps_reach_half_a_spacing() {
    let with = |caps| {
        stitch([0.0, 2.0].map(|z| circle(z, [0.0; 2], 1.0, 200)), StitchSettings { caps, ..flat() })
    };
    for (caps, volume, reach) in [
        (Cap::Flat, 2.0, 0.0),
        (Cap::Pyramid, 2.0 + 2.0 / 3.0, 1.0),
        (Cap::Rounded, 2.0 + 4.0 / 3.0, 1.0),
    ] {
        let stitched = with(caps);
        assert_eq!(clean(&stitched), (1, 0));
        assert_volume(&stitched, PI * volume, 0.015);
        let bounds = stitched.surface.whole.bounds();
        assert_eq!([bounds.min.z, bounds.max.z], [-reach, 2.0 + reach]);
    }
    assert_eq!(with(Cap::None).surface.whole.counts().rims, 2);
    assert_eq!(with(Cap::None).surface.totals.volume, None);
}

#[test]
fn one_level_is_one_spacing_thick() {
    let structure = Arc::new(Structure::new("test", post(1).collect()));
    let stitched = run(Task { usual_spacing: Some(3.0), ..task(structure, flat()) }, None);
    assert_eq!(clean(&stitched), (1, 0));
    assert_volume(&stitched, 12.0, 1e-12);
    assert_reports(&stitched, "spacing of 3 is that of its file");
    assert_reports(&stitch(post(1), flat()), "spacing of 0.2828427 is a guess");
}

#[test]
fn the_report_joins_branches_through_one_node_at_mid_level() {
    let stitched = stitch(fork(), StitchSettings { method: Method::ShortestDiagonal, ..flat() });
    assert_eq!(clean(&stitched), (1, 0));
    let [middle] = stitched.slabs[1].points[..] else { panic!() };
    assert!(middle.distance(DVec3::new(0.0, 0.0, 1.5)) < 1e-12);
    assert_eq!(clean(&stitch(fork(), flat())), (1, 0));
}

#[test]
fn mapping_saves_offset_loops_from_becoming_cones() {
    let widest_fan = |mapped| {
        let loops = [circle(0.0, [0.0; 2], 1.0, 24), circle(1.0, [1.9, 0.0], 1.0, 24)];
        let stitched =
            stitch(loops, StitchSettings { method: Method::ShortestDiagonal, mapped, ..flat() });
        let corners = stitched.slabs[1].triangles.as_flattened();
        (0..48).map(|vertex| corners.iter().filter(|&&own| own == vertex).count()).max().unwrap()
    };
    assert!(widest_fan(true) <= 4 && widest_fan(false) > 10);
}

#[test]
fn no_band_has_less_area_than_the_optimal() {
    let mut random = Random::new(5);
    for _ in 0..30 {
        let loops = [0.0, 1.0].map(|z| {
            let mut own = circle(z, [0.0; 2], 2.0, 5 + random.below(30) as u32);
            own.nodes.iter_mut().for_each(|at| *at = (*at * random.range(0.7, 1.3)).with_z(z));
            own
        });
        let area = |method| {
            stitch(loops.clone(), StitchSettings { method, caps: Cap::None, ..flat() })
                .surface
                .totals
                .area
        };
        assert!(area(Method::Optimal) <= area(Method::ShortestDiagonal) + 1e-9);
    }
}

#[test]
fn a_thin_oblique_tube_stays_whole_and_two_posts_stay_apart() {
    let tube =
        stitch((0..12).map(|z| circle(z.into(), [f64::from(z) * 1.5, 0.0], 0.3, 12)), flat());
    assert_eq!(clean(&tube), (1, 0));
    assert_volume(&tube, 11.0 * 3.0 * 0.09, 1e-9);
    let posts = (0..8).map(|z| circle(z.into(), [f64::from(z / 4) * 5.0, 0.0], 1.0, 12));
    assert_eq!(clean(&stitch(posts, flat())), (2, 0));
}

#[test]
fn a_thin_plate_stays_on_both_sides_of_a_notch() {
    let strip = |z, from, to| polygon(z, &[[0.0, from], [0.05, from], [0.05, to], [0.0, to]]);
    let loops = [strip(0.0, 0.0, 47.0), strip(0.0, 48.0, 61.0), strip(0.5, 0.0, 61.0)];
    let stitched = stitch(loops, flat());
    assert_eq!(clean(&stitched), (1, 0));
    assert_volume(&stitched, 0.05 * 60.5 * 0.5, 0.01);
}

#[test]
fn a_hole_that_ends_is_a_cavity() {
    let stitched = stitch(post(5).chain([square(2.0, [0.0; 2], 0.5)]), flat());
    assert_eq!(clean(&stitched), (2, 0));
    assert!((15.0..16.0).contains(&stitched.surface.totals.volume.unwrap()));
}

#[test]
fn levels_are_chosen_by_range_step_and_gap() {
    let chosen = stitch(post(10), StitchSettings { every: 3, range: Some((2, 9)), ..flat() });
    assert_eq!(chosen.surface.totals.nodes, 12);
    assert_volume(&chosen, 4.0 * 6.0, 1e-12);
    let holed = || post(12).filter(|own| !(4.0..8.0).contains(&own.nodes[0].z));
    assert_reports(&stitch(holed(), flat()), "missing levels were bridged above z = 3");
    assert_eq!(clean(&stitch(holed(), StitchSettings { max_gap: Some(2.0), ..flat() })), (2, 0));
}

#[test]
fn elimination_follows_the_three_tests() {
    let count = |shortest, longest, angle| {
        let elimination = Some(Elimination { shortest, longest, angle });
        let side = (0..=10).map(|x| [f64::from(x), 0.0]);
        let corners: Vec<_> = side.chain([[10.0, 5.0], [9.9, 5.1], [0.0, 5.1]]).collect();
        stitch([0.0, 2.0].map(|z| polygon(z, &corners)), StitchSettings { elimination, ..flat() })
            .levels[0]
            .nodes
            .len()
    };
    assert_eq!(count(0.0, None, 1.0), 5);
    assert_eq!(count(0.1, None, 1.0), 4);
    assert_eq!(count(0.0, Some(1.25), 1.0), 9);
}

#[test]
fn triangles_become_quadrilaterals_within_the_warp_angle() {
    let panels = |twist: f64, warp| {
        let mut top = square(1.0, [0.0; 2], 1.0);
        top.nodes.iter_mut().for_each(|at| *at = glam::DQuat::from_rotation_z(twist) * *at);
        let stitched = stitch([square(0.0, [0.0; 2], 1.0), top], StitchSettings { warp, ..flat() });
        clean(&stitched);
        stitched.surface.totals.panels - 4
    };
    assert_eq!([panels(0.0, None), panels(0.0, Some(0.0))], [8, 4]);
    assert_eq!([panels(0.2, Some(45.0)), panels(0.2, Some(2.0))], [4, 8]);
}

#[test]
fn rings_keep_their_corners_and_refuse_branches() {
    let mut turned = square(1.0, [0.0; 2], 1.0);
    turned.nodes.rotate_left(1);
    let rings = stitch([square(0.0, [0.0; 2], 1.0), turned], flat()).rings().unwrap();
    assert!(rings[0].iter().zip(&rings[1]).all(|(low, high)| *high - *low == DVec3::Z));
    assert_eq!(plan::signed_area(rings[0].iter().map(|point| point.truncate())), 4.0);
    assert!(stitch(fork(), flat()).rings().unwrap_err().message.contains("branches at z = 3"));
}

#[test]
fn the_limits_of_a_cylinder_are_its_tangents_from_the_eye() {
    let stitched = stitch([0.0, 1.0].map(|z| circle(z, [0.0; 2], 1.0, 360)), flat());
    let cutout = limits_of_visibility(&stitched, |point| [point.x / (point.y + 2.0), point.y]);
    assert_eq!(cutout.limits.len(), 4);
    assert!(cutout.limits.as_flattened().iter().all(|end| (end.y + 0.5).abs() < 1e-9));
    assert!(cutout.fronts.iter().all(|front| front.len() == 121));
}

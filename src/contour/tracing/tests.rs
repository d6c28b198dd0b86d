use std::f64::consts::{PI, TAU};

use glam::{DVec2, IVec2, UVec2};

use super::*;
use crate::imaging::fill;
use crate::testing::Random;

fn square(corner: [f64; 2], side: f64) -> PlanRing {
    [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]
        .map(|at| DVec2::from(corner) + side * DVec2::from(at))
        .into()
}

fn line(points: &[[f64; 2]]) -> PlanRing {
    points.iter().map(|&point| point.into()).collect()
}

#[track_caller]
fn assert_shape(loops: &SectionLoops, count: usize, area: f64) {
    assert!(
        loops.0.len() == count && (loops.area() / area - 1.0).abs() < 2e-3,
        "{} loops of {}",
        loops.0.len(),
        loops.area()
    );
}

/// A square of side 10 with a hole of side 2, and another square apart from it.
fn plate() -> SectionLoops {
    SectionLoops(vec![square([0.0, 0.0], 10.0), square([4.0, 4.0], 2.0), square([20.0, 0.0], 4.0)])
}

#[test]
fn each_tool_leaves_the_area_that_it_should_and_the_other_loops_alone() {
    let (plate, [from, to]) = (plate(), [[10.0, 5.0], [13.0, 5.0]].map(DVec2::from));
    for (changed, count, area) in [
        (plate.painted(&[square([8.0, 8.0], 4.0)], true), 3, 124.0),
        (plate.painted(&[square([1.0, 1.0], 1.0)], false), 4, 111.0),
        (plate.painted(&[square([1.0, 1.0], 1.0)], true), 3, 112.0),
        (plate.painted(&[square([3.0, 3.0], 4.0)], true), 2, 116.0),
        (plate.painted(&[square([10.0, 0.0], 5.0)], true), 3, 137.0),
        (plate.brushed([from, to], 1.0, true), 3, 118.0 + PI / 2.0),
        (plate.brushed([from, from], 1.0, false), 3, 112.0 - PI / 2.0),
        (plate.split(&line(&[[2.0, -1.0], [2.0, 5.0], [2.0, 11.0]]), 0.1).unwrap(), 4, 111.0),
        (plate.redrawn(0, &line(&[[2.0, 10.2], [5.0, 13.0], [8.0, 9.9]])), 3, 121.0),
        (plate.redrawn(0, &line(&[[8.0, 10.0], [5.0, 8.0], [2.0, 10.0]])), 3, 106.0),
        (plate.redrawn(0, &line(&[[0.0, 2.0], [2.0, 0.0]])), 3, 110.0),
        (plate.moved(0, DVec2::new(0.0, 30.0)), 3, 112.0),
        (plate.moved(1, DVec2::new(5.0, 0.0)), 2, 114.0),
        (plate.without(0), 1, 16.0),
        (plate.with(&SectionLoops(vec![square([5.0, 0.0], 10.0)])), 3, 164.0),
    ] {
        assert_shape(&changed, count, area);
        assert!(changed.0.contains(&plate.0[2]));
    }
    assert_eq!(plate.split(&line(&[[2.0, -1.0], [2.0, 5.0]]), 0.1), None);
    let merged = plate.merged(0, 2);
    assert!(merged.0.len() == 2 && merged.area() > 112.0 + 10.0 * 2.0);
    let at = |x, y| plate.loop_at(DVec2::new(x, y), 0.5);
    assert_eq!(
        [at(1.0, 1.0), at(5.0, 5.0), at(3.7, 5.0), at(15.0, 5.0)],
        [Some(0), Some(1), Some(1), None]
    );
}

#[test]
fn a_point_is_inside_if_the_last_stroke_over_it_added() {
    let mut random = Random::new(19);
    let mut place = || random.point(6.0).truncate();
    let strokes: Vec<_> =
        (0..40).map(|count| ([place().round(), place().round()], count % 3 != 2)).collect();
    let loops = strokes
        .iter()
        .fold(SectionLoops::default(), |loops, &(ends, adds)| loops.brushed(ends, 1.0, adds));
    let mut checked = 0;
    for point in (0..2000).map(|_| 1.2 * place()) {
        let distance = |ends| crate::contour::plan::distance_squared(ends, point).sqrt();
        if strokes.iter().all(|stroke| (distance(stroke.0) - 1.0).abs() > 0.01) {
            let last = strokes.iter().rfind(|stroke| distance(stroke.0) < 1.0);
            assert_eq!(loops.contains(point), last.is_some_and(|stroke| stroke.1), "{point}");
            checked += 1;
        }
    }
    assert!(checked > 1000);
}

const CENTRE: DVec2 = DVec2::new(40.3, 38.6);

/// A disc of radius 25, whose edge takes three pixels to fall from 0.8 to 0.2, with noise.
fn disc(noise: f64) -> impl Fn(UVec2) -> f32 {
    let mut random = Random::new(5);
    let specks: Vec<_> = (0..80 * 80).map(|_| random.point(1.0).x * noise).collect();
    move |at| {
        (0.5 + (0.2 * (25.0 - at.as_dvec2().distance(CENTRE))).clamp(-0.3, 0.3)
            + specks[(80 * at.y + at.x) as usize]) as f32
    }
}

#[test]
fn the_wire_follows_a_noisy_edge_from_clicks_that_miss_it() {
    let (size, picture) = (UVec2::splat(80), disc(0.05));
    let click = |turn: f64| CENTRE + 27.0 * DVec2::from_angle(TAU * turn);
    let anchors = [0.0, 0.33, 0.67, 1.0]
        .map(|turn| LiveWire::new(size, &picture, click(turn)).snapped(click(turn), 3));
    let ring: PlanRing = anchors
        .windows(2)
        .flat_map(|ends| LiveWire::new(size, &picture, ends[0]).path_to(ends[1]))
        .collect();
    assert!(ring.iter().all(|node| (node.distance(CENTRE) - 25.0).abs() < 1.0), "{ring:?}");
    assert!((SectionLoops(vec![ring]).area() / (PI * 625.0) - 1.0).abs() < 0.02);
}

#[test]
fn a_threshold_is_found_between_pixels_and_holds_just_their_centres() {
    let (size, seed) = (UVec2::splat(80), IVec2::splat(40));
    let clean = threshold_outline(size, disc(0.0), seed, 0.5..=1.0, true);
    assert!(
        clean.len() == 1 && clean[0].iter().all(|node| (node.distance(CENTRE) - 25.0).abs() < 0.16)
    );
    assert!(threshold_outline(size, disc(0.0), IVec2::ZERO, 0.5..=1.0, true).is_empty());

    // A ring of pixels that touches the picture's edge, with a hole, a pixel that meets it at a corner, and a spur.
    let rows = ["###..", "#.#..", "###..", ".#.#.", ".#..."];
    let is_set = |at: UVec2| rows[at.y as usize].as_bytes()[at.x as usize] == b'#';
    for (keeps_holes, middle) in [(true, "#.#.."), (false, "###..")] {
        let loops = threshold_outline(
            UVec2::splat(5),
            |at| f32::from(is_set(at)),
            IVec2::ZERO,
            1.0..=1.0,
            keeps_holes,
        );
        let mut filled = [[b'.'; 5]; 5];
        fill(UVec2::splat(5), &loops, |row, run| {
            run.for_each(|column| filled[row as usize][column as usize] = b'#')
        });
        assert_eq!(
            filled.map(|row| String::from_utf8(row.into()).unwrap()),
            ["###..", middle, "###..", ".#...", ".#..."]
        );
    }
}

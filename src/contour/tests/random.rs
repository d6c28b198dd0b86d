//! `auto` must be clean on anything, so it is given stacks that make no sense.

use glam::DQuat;

use super::*;
use crate::testing::Random;

/// Random pixels, each as its own loop: everything touches and coincides.
fn pixels(random: &mut Random, z: f64) -> Vec<Contour> {
    let cells = (0..36).filter(|_| random.below(5) < 3);
    cells.map(|cell| square(z, [f64::from(cell % 6), f64::from(cell / 6)], 0.5)).collect()
}

fn scribble(random: &mut Random, z: f64, on_grid: bool) -> Vec<Contour> {
    let count = 3 + random.below(9);
    let nodes = (0..count)
        .map(|_| random.point(4.0))
        .map(|at| if on_grid { at.round() } else { at }.with_z(z));
    vec![Contour::new(Closure::Closed, nodes.collect())]
}

fn blobs(random: &mut Random, z: f64) -> Vec<Contour> {
    let blob = |random: &mut Random| {
        let (centre, radius) = (random.point(5.0).with_z(z), random.range(0.2, 2.0).powi(2));
        let mut own = circle(0.0, [0.0; 2], radius, 3 + random.below(30) as u32);
        own.nodes.iter_mut().for_each(|at| *at = centre + *at * random.range(0.6, 1.0));
        own
    };
    (0..=random.below(5)).map(|_| blob(random)).collect()
}

fn targets(random: &mut Random, z: f64) -> Vec<Contour> {
    let centre = [random.below(3) as f64 / 2.0, 0.0];
    (1..7)
        .filter(|&ring| ring == 6 || random.below(2) == 0)
        .map(|ring| circle(z, centre, ring.into(), 16))
        .collect()
}

fn try_seeds(seeds: std::ops::Range<u64>, settings: StitchSettings) {
    let flaws = seeds.filter_map(|seed| {
        let random = &mut Random::new(seed);
        let spacing = [0.05, 1.0, 10.0][random.below(3)];
        let level = |level: u32| match (seed % 5, spacing * f64::from(level)) {
            (0, z) => pixels(random, z),
            (1 | 2, z) => scribble(random, z, seed % 5 == 1),
            (3, z) => blobs(random, z),
            (_, z) => targets(random, z),
        };
        let mut loops: Vec<_> = (0..4).flat_map(level).collect();
        if random.below(4) == 0 {
            let turn = DQuat::from_axis_angle(random.direction(), 0.6);
            loops.iter_mut().flat_map(|own| &mut own.nodes).for_each(|at| *at = turn * *at + 300.0);
        }
        let caps = [Cap::Flat, Cap::Rounded, Cap::Pyramid][random.below(3)];
        Some((seed, flaw(&stitch(loops, StitchSettings { caps, ..settings }))?))
    });
    assert_eq!(flaws.collect::<Vec<_>>(), []);
}

#[test]
fn any_stack_comes_out_clean() {
    try_seeds(0..250, flat());
}

#[test]
fn any_stack_comes_out_clean_when_smooth() {
    try_seeds(0..40, smooth());
}

#[test]
#[ignore = "slow"]
fn thousands_of_stacks_come_out_clean() {
    try_seeds(250..2500, flat());
    try_seeds(40..400, smooth());
}

//! Tests of stitching as a whole, and the stacks and checks that they share.

mod decisions;
mod methods;
mod random;
mod repairs;
mod samples;
mod sections;
mod shapes;
mod sheets;
mod smoothing;
mod solids;

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::{DVec2, DVec3};
use rustc_hash::FxHashSet;

use super::*;
use crate::polyhedron::Polyhedron;
use crate::polyhedron::crossing::crossing_pairs;
use crate::progress::Progress;

pub fn polygon(z: f64, corners: &[[f64; 2]]) -> Contour {
    Contour::new(Closure::Closed, corners.iter().map(|&[x, y]| DVec3::new(x, y, z)).collect())
}

pub fn square(z: f64, [x, y]: [f64; 2], half: f64) -> Contour {
    polygon(
        z,
        &[[x - half, y - half], [x + half, y - half], [x + half, y + half], [x - half, y + half]],
    )
}

pub fn circle(z: f64, centre: [f64; 2], radius: f64, count: u32) -> Contour {
    let node = |node| {
        DVec2::from(centre) + radius * DVec2::from_angle(TAU * f64::from(node) / f64::from(count))
    };
    Contour::new(Closure::Closed, (0..count).map(|own| node(own).extend(z)).collect())
}

fn flat() -> StitchSettings {
    StitchSettings { caps: Cap::Flat, ..StitchSettings::default() }
}

fn smooth() -> StitchSettings {
    StitchSettings { smooth: true, ..StitchSettings::default() }
}

fn task(structure: Arc<Structure>, settings: StitchSettings) -> Task {
    Task { structure, settings, ..Task::default() }
}

fn run(task: Task, previous: Option<&Stitched>) -> Stitched {
    Stitched::new(task, previous, &Progress::default()).unwrap()
}

fn stitch(contours: impl IntoIterator<Item = Contour>, settings: StitchSettings) -> Stitched {
    run(task(Arc::new(Structure::new("test", contours.into_iter().collect())), settings), None)
}

/// The number of pairs of triangles that cross, by a search that shares no bounds with the stitcher's own.
pub fn crossings(shape: &Polyhedron) -> usize {
    let list = shape.to_faces();
    let fan = |corners: &[u32]| {
        corners[1..].windows(2).map(|pair| [corners[0], pair[0], pair[1]]).collect::<Vec<_>>()
    };
    crossing_pairs(&list.points, &list.faces().flat_map(|face| fan(face.0)).collect::<Vec<_>>())
        .len()
}

fn places(shape: &Polyhedron) -> FxHashSet<[u64; 3]> {
    shape.vertices().map(|vertex| bits(shape.position(vertex))).collect()
}

fn bits(point: DVec3) -> [u64; 3] {
    (point + 0.0).to_array().map(f64::to_bits)
}

/// What keeps a surface from being closed, outward, uncrossed and through every node of its levels.
fn flaw(stitched: &Stitched) -> Option<String> {
    let shape = &stitched.surface.whole;
    let places = places(shape);
    let nodes = || stitched.slabs.iter().flat_map(|slab| &slab.gap.levels[0].nodes);
    let flaws = [
        (shape.validate().is_err(), "invalid"),
        (!shape.is_closed(), "open"),
        (shape.volume() <= 0.0, "no volume"),
        (crossings(shape) > 0, "crossed"),
        (
            stitched.slabs.iter().any(|slab| slab.doubts.contains(&ReviewReason::Unjoined)),
            "unjoined",
        ),
        (nodes().any(|node| !places.contains(&bits(node.position))), "misses a node"),
    ];
    let flaws: Vec<_> = flaws.iter().filter(|flaw| flaw.0).map(|flaw| flaw.1).collect();
    (!flaws.is_empty()).then(|| format!("{}: {flaws:?}", stitched.task.structure.name))
}

/// Asserts that a surface is clean, and returns its shells and genus.
#[track_caller]
fn clean(stitched: &Stitched) -> (usize, isize) {
    assert_eq!(flaw(stitched), None);
    let counts = stitched.surface.whole.counts();
    (counts.shells, counts.genus())
}

#[track_caller]
fn assert_volume(stitched: &Stitched, expected: f64, fraction: f64) {
    let volume = stitched.surface.totals.volume.expect("a closed surface");
    assert!((volume / expected - 1.0).abs() <= fraction, "{volume} is not {expected}");
}

#[track_caller]
fn assert_reports(stitched: &Stitched, words: &str) {
    let messages: Vec<_> = stitched.diagnostics.iter().map(|own| &own.message).collect();
    assert!(messages.iter().any(|own| own.contains(words)), "{messages:?}");
}

fn node(contour: u32, node: u32) -> ContourNodeId {
    ContourNodeId { contour, node }
}

/// Whether a surface has an edge between two points.
pub fn has_edge(shape: &Polyhedron, a: DVec3, b: DVec3) -> bool {
    shape.edges().any(|edge| [[a, b], [b, a]].contains(&shape.edge_points(edge)))
}

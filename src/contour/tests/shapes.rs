//! Shapes of known volume, sliced exactly, against the smooth surfaces through their sections.

use std::f64::consts::PI;

use glam::{DQuat, IVec2};
use rustc_hash::FxHashMap;

use super::*;

/// A shape, by its signed distance.
struct KnownShape {
    distance: fn(DVec3) -> f64,
    /// It lies within this distance of the origin on each axis.
    half: f64,
    spacing: f64,
    volume: f64,
    genus: isize,
    /// The mean distance to beat, as a fraction of the spacing.
    mark: f64,
}

fn tilted(point: DVec3, degrees: f64) -> DVec3 {
    DQuat::from_rotation_y(degrees.to_radians()) * point
}

fn from_rod(point: DVec3, [a, b]: [DVec3; 2]) -> f64 {
    point.distance(crate::math::nearest_on_segment(point, a, b))
}

/// The loops in which a plane cuts a shape, by marching squares, with each node put on the shape by bisection.
fn section(shape: &KnownShape, z: f64) -> Vec<Contour> {
    const PITCH: f64 = 0.2;
    let place = |at: IVec2| (at.as_dvec2() * PITCH + DVec2::new(0.013, 0.007)).extend(z);
    let reach = (shape.half / PITCH) as i32 + 2;
    let cells = (-reach..reach).flat_map(|x| (-reach..reach).map(move |y| IVec2::new(x, y)));
    let (mut next, mut starts) = (FxHashMap::default(), Vec::new());
    for cell in cells.filter(|&cell| (shape.distance)(place(cell)).abs() < 2.0 * PITCH) {
        let corners = [IVec2::ZERO, IVec2::X, IVec2::ONE, IVec2::Y].map(|corner| cell + corner);
        let inside = corners.map(|corner| (shape.distance)(place(corner)) < 0.0);
        for side in (0..4).filter(|&side| inside[side] && !inside[(side + 1) % 4]) {
            let entry = (side + 2..).find(|at| inside[at % 4]).unwrap();
            starts.push([corners[side], corners[(side + 1) % 4]]);
            next.insert(starts[starts.len() - 1], [corners[entry % 4], corners[(entry + 3) % 4]]);
        }
    }
    let node = |cut: [IVec2; 2]| {
        let [mut inner, mut outer] = cut.map(place);
        for _ in 0..24 {
            let middle = inner.midpoint(outer);
            *(if (shape.distance)(middle) < 0.0 { &mut inner } else { &mut outer }) = middle;
        }
        inner
    };
    let mut follow = |start| {
        std::iter::successors(next.remove(&start), |cut| next.remove(cut))
            .map(node)
            .collect::<Vec<_>>()
    };
    starts
        .into_iter()
        .map(&mut follow)
        .filter(|nodes| nodes.len() > 2)
        .map(|nodes| Contour::new(Closure::Closed, nodes))
        .collect()
}

fn counted_volume(distance: fn(DVec3) -> f64, half: f64) -> f64 {
    const PITCH: f64 = 0.25;
    let steps =
        || (0..(2.0 * half / PITCH) as u32).map(move |step| f64::from(step) * PITCH - half + 0.03);
    let points =
        steps().flat_map(|x| steps().flat_map(move |y| steps().map(move |z| DVec3::new(x, y, z))));
    points.map(|point| (0.5 - distance(point) / PITCH).clamp(0.0, 1.0)).sum::<f64>() * PITCH.powi(3)
}

#[track_caller]
fn assert_is_recovered(name: &str, shape: KnownShape) {
    assert_is_within(name, shape, [0.01; 3]);
}

/// `most` is the error in volume that is allowed at each of three offsets of the sections.
#[track_caller]
fn assert_is_within(name: &str, shape: KnownShape, most: [f64; 3]) {
    let mut faults = Vec::new();
    for (offset, most) in [0.17, 0.5, 0.83].into_iter().zip(most) {
        let reach = (shape.half / shape.spacing) as i32 + 1;
        let heights = (-reach..=reach).map(|level| (f64::from(level) + offset) * shape.spacing);
        let stitched = stitch(heights.flat_map(|z| section(&shape, z)), smooth());
        let surface = &stitched.surface.whole;
        let weighed = surface.triangles().map(|(_, corners)| {
            let [a, b, c] = corners.map(|corner| surface.position(corner));
            (shape.distance)((a + b + c) / 3.0).abs() * (b - a).cross(c - a).length() / 2.0
        });
        let mean = weighed.sum::<f64>() / stitched.surface.totals.area / shape.spacing;
        let (error, topology) = (surface.volume() / shape.volume - 1.0, clean(&stitched));
        let figures = format!(
            "{name} at {offset}: {:+.2}% in volume, {:.2}% away, {topology:?}",
            100.0 * error,
            100.0 * mean
        );
        println!("{figures}");
        faults.extend(
            (error.abs() > most || mean > shape.mark || topology != (1, shape.genus))
                .then_some(figures),
        );
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn a_sphere() {
    let distance = |at: DVec3| at.length() - 10.0;
    assert_is_recovered(
        "sphere",
        KnownShape {
            distance,
            half: 10.0,
            spacing: 2.5,
            volume: 4000.0 * PI / 3.0,
            genus: 0,
            mark: 0.03,
        },
    );
}

#[test]
fn a_tilted_torus() {
    let distance = |at| {
        let at = tilted(at, 30.0);
        DVec2::new(at.truncate().length() - 12.0, at.z).length() - 4.0
    };
    assert_is_recovered(
        "torus",
        KnownShape {
            distance,
            half: 16.0,
            spacing: 2.0,
            volume: 384.0 * PI * PI,
            genus: 1,
            mark: 0.03,
        },
    );
}

#[test]
fn a_slanting_rod() {
    let distance = |at| from_rod(tilted(at, 60.0), [-15.0, 15.0].map(|z| DVec3::Z * z)) - 1.5;
    assert_is_recovered(
        "rod",
        KnownShape { distance, half: 16.0, spacing: 2.5, volume: 72.0 * PI, genus: 0, mark: 0.014 },
    );
}

#[test]
fn a_dipping_plate() {
    let distance = |at| {
        let at = tilted(at, 45.0);
        let beyond = DVec2::new(at.truncate().length() - 15.0, at.z.abs() - 0.5);
        beyond.max(DVec2::ZERO).length() + beyond.max_element().min(0.0)
    };
    // The middle offset falls short of the 1% that is wanted: its end sections only graze the rim, and the plate is drawn
    // thinner towards them. The manual states this limit.
    assert_is_within(
        "plate",
        KnownShape {
            distance,
            half: 16.0,
            spacing: 3.0,
            volume: 225.0 * PI,
            genus: 0,
            mark: 0.018,
        },
        [0.01, 0.02, 0.01],
    );
}

#[test]
fn a_forked_tube() {
    let distance = |at| {
        let arms = [[0.0, -12.0], [-8.0, 12.0], [8.0, 12.0]]
            .map(|[x, z]| [DVec3::ZERO, DVec3::new(x, 0.0, z)]);
        arms.into_iter().map(|arm| from_rod(at, arm)).fold(f64::INFINITY, f64::min) - 3.0
    };
    assert_is_recovered(
        "fork",
        KnownShape {
            distance,
            half: 16.0,
            spacing: 2.0,
            volume: counted_volume(distance, 16.0),
            genus: 0,
            mark: 0.03,
        },
    );
}

/// Half a hollow sphere with a wall 1 thick, and a round lip.
fn from_bowl(at: DVec3) -> f64 {
    let from_lip = DVec2::new(at.truncate().length() - 10.0, at.z).length();
    (if at.z < 0.0 { (at.length() - 10.0).abs() } else { from_lip }) - 0.5
}

const BOWL: KnownShape = KnownShape {
    distance: from_bowl,
    half: 11.0,
    spacing: 1.0,
    volume: PI * (200.0 + 1.0 / 6.0 + 2.5 * PI),
    genus: 0,
    mark: 0.03,
};

/// A level lip could be anywhere between two sections, so only a tipped bowl has a volume that they can tell.
#[test]
fn a_thin_bowl_that_is_tipped() {
    assert_is_recovered(
        "tipped",
        KnownShape { distance: |at| from_bowl(tilted(at, 25.0)), ..BOWL },
    );
}

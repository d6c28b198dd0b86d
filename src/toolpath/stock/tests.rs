use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use super::column::Dexel;
use super::shape::CutterShape;
use super::sweep::Sweep;
use super::{Blank, SimulationJob, StockSolid, Verdict};
use crate::math::Aabb;
use crate::polyhedron::{Creases, FaceList, Polyhedron};
use crate::progress::Progress;
use crate::testing::Random;
use crate::toolpath::setup::ToolRow;
use crate::toolpath::{Cutter, Moment, cl};

pub const FLAT: &str = "6";
pub const BALL: &str = "6,3";
pub const VEE: &str = "0,0,0,0,0,45,10";

pub fn block(min: [f64; 3], max: [f64; 3]) -> Aabb {
    Aabb::new(min.into(), max.into())
}

pub fn body(bounds: Aabb, map: DAffine3) -> Arc<StockSolid> {
    Arc::new(StockSolid::new([(
        &Polyhedron::from_faces(&FaceList::cuboid(&bounds), Creases::BySurface),
        map,
    )]))
}

/// A job on a block 40 by 20 by 10 with its top at zero. The moves start on line 3.
pub fn job(cutter: &str, moves: &str) -> SimulationJob {
    let reading =
        cl::read(&format!("UNITS/MM\nCUTTER/{cutter}\n{moves}"), &Progress::default()).unwrap();
    assert_eq!(reading.diagnostics, []);
    let tools = reading.path.tools.iter();
    let tools = tools.map(|tool| ToolRow::default().entry(tool.cutter.unwrap(), false)).collect();
    let blank = Blank::Box(block([0.0, -10.0, -10.0], [40.0, 10.0, 0.0]));
    SimulationJob { grid: 200, ..SimulationJob::new(Arc::new(reading.path), tools, blank, 0.025) }
}

pub fn verdict(job: &SimulationJob) -> Verdict {
    job.verify(&Progress::default()).unwrap()
}

fn closed_surface(job: &SimulationJob) -> Polyhedron {
    let surface = job.finished(&Progress::default()).unwrap().polyhedron();
    assert!(surface.is_closed());
    surface
}

/// Both the measure and the mesh must have lost the volume, within 1%.
#[track_caller]
fn assert_removes(cutter: &str, moves: &str, expected: f64) {
    let job = job(cutter, moves);
    for found in [verdict(&job).removed_volume, 8000.0 - closed_surface(&job).volume()] {
        assert!((found / expected - 1.0).abs() < 0.01, "{cutter}: {found} for {expected}");
    }
}

#[test]
fn level_slots_remove_their_sections() {
    let slot = |depth: f64| format!("GOTO/-11,0.37,{}\nGOTO/51,0.37,{}", -depth, -depth);
    assert_removes(FLAT, &slot(8.0), 40.0 * 48.0);
    assert_removes(BALL, &slot(3.0), 40.0 * 4.5 * PI);
    assert_removes(BALL, &slot(8.0), 40.0 * (30.0 + 4.5 * PI));
    assert_removes(VEE, &slot(3.0), 40.0 * 9.0);
    assert_removes("6,1", &slot(2.0), 40.0 * (10.0 + 0.5 * PI));
    assert_removes(
        "10,0,0,0,0,-30,4",
        &slot(4.0),
        40.0 * 4.0 * (10.0 - 4.0 * 30f64.to_radians().tan()),
    );
}

#[test]
fn ramped_slots_remove_their_closed_forms() {
    // The tool end is 3 deep as it enters the block and 7 deep as it leaves.
    let (ramp, slope) = ("GOTO/-20,0,-1\nGOTO/60,0,-9", 0.1f64);
    assert_removes(FLAT, ramp, 40.0 * (30.0 + slope * 4.5 * PI));
    assert_removes(BALL, ramp, 40.0 * (12.0 + slope.hypot(1.0) * 4.5 * PI));
    assert_removes(VEE, ramp, (343.0 - 27.0) / (3.0 * slope) / (1.0 - slope * slope).sqrt());
}

#[test]
fn a_helix_and_a_drill_make_round_holes() {
    let helix = "GOTO/24,0,1\nCIRCLE/20,0,0,0,0,1,4,TIMES,2\nGOTO/24,0,-4\nCIRCLE/20,0,0,0,0,1,4\nGOTO/24,0,-4";
    assert_removes(FLAT, helix, 4.0 * PI * 48.0);
    assert_removes(
        "8,0,0,0,45,0,30",
        "CYCLE/DRILL,7,2\nGOTO/20,0,0",
        16.0 * PI * (3.0 + 4.0 / 3.0),
    );
}

#[test]
fn tilted_and_level_axes_undercut() {
    assert_removes(FLAT, "GOTO/-9,-5,-2,0,1,0\nGOTO/49,-5,-2", 40.0 * 15.0 * 5.0);
    assert_removes(BALL, "GOTO/20,15,-5,0,1,0\nGOTO/20,0,-5", 9.0 * PI * 7.0 + 18.0 * PI);
    assert_removes(FLAT, "GOTO/26,0,3,.6,0,.8\nGOTO/20,0,-5", 9.0 * PI * 6.25);
    let through = job(FLAT, "GOTO/20,15,-5,0,1,0\nGOTO/20,-15,-5");
    assert_eq!(closed_surface(&through).counts().genus(), 1);
}

#[test]
fn a_swinging_axis_sweeps_a_fan() {
    // About the centre of the ball, 4 deep, from 30° one way to 30° the other.
    let poses = (-30..=30).step_by(2).map(|degrees| {
        let (sine, cosine) = f64::from(degrees).to_radians().sin_cos();
        format!("GOTO/{},0,{},{sine},0,{cosine}\n", 20.0 - 3.0 * sine, -4.0 - 3.0 * cosine)
    });
    let (tangent, secant) = (30f64.to_radians().tan(), 1.0 / 30f64.to_radians().cos());
    // Each slice across y is a triangle grown by the ball's radius r there: 16 tan + 8 r sec + r² (tan + 60°).
    let expected = 6.0 * 16.0 * tangent + 8.0 * secant * 4.5 * PI + 36.0 * (tangent + PI / 3.0);
    let found = verdict(&SimulationJob { grid: 100, ..job(BALL, &poses.collect::<String>()) })
        .removed_volume;
    assert!((found / expected - 1.0).abs() < 0.01, "{found} for {expected}");
}

/// The slow way: try the point against the cutter's outline at many places along the move.
#[test]
fn sweeps_agree_with_stepping_the_cutter() {
    let shapes: [&[f64]; 7] = [
        &[6.0],
        &[6.0, 3.0],
        &[6.0, 1.0],
        &[0.0, 0.0, 0.0, 0.0, 0.0, 30.0, 5.0],
        &[6.0, 0.0, 0.0, 0.0, 31.0, 0.0, 9.0],
        &[6.0, 0.0, 0.0, 0.0, 0.0, -20.0, 4.0],
        &[7.0, 2.5, 1.5, 2.0, 0.0, 0.0, 5.0],
    ];
    let tapered = [Cutter::tangent(6.0, 1.0, [10.0, 15.0], 6.0).unwrap()];
    let (mut random, stock) = (Random::new(6), block([-30.0; 3], [30.0; 3]));
    for cutter in
        shapes.map(|values| Cutter::from_values(values).unwrap()).into_iter().chain(tapered)
    {
        let (shape, outline) = (CutterShape::new(&cutter, 0.002), cutter.profile().outline(32));
        let radius_at = |height: f64| match outline.windows(2).find(|pair| pair[1].y > height) {
            _ if height < 0.0 => -1.0,
            Some(pair) => pair[0].lerp(pair[1], (height - pair[0].y) / (pair[1].y - pair[0].y)).x,
            None => outline[outline.len() - 1].x,
        };
        let mut inside = 0;
        for trial in 0..60 {
            let axis = [DVec3::Z, random.direction(), DVec3::X, -DVec3::Z][trial % 4];
            let start = random.point(2.0);
            let end =
                [random.point(4.0), start - 3.0 * axis, start + DVec3::Y, start, start + DVec3::Z]
                    [trial % 5];
            let sweep = Sweep::new(0, &shape, [start, end], axis, &stock).unwrap();
            let holds = |point: DVec3, slack: f64| {
                (0..=300).map(|step| point - start.lerp(end, f64::from(step) / 300.0)).any(
                    |offset| {
                        let (distance, height) =
                            (offset.reject_from(axis).length(), offset.dot(axis));
                        let fits = |height: f64| distance <= radius_at(height) + slack;
                        let mut near = [height - slack, height + slack].into_iter();
                        if slack > 0.0 { near.any(fits) } else { near.all(fits) }
                    },
                )
            };
            for _ in 0..30 {
                let point = start + 2.0 * axis + random.point(5.0);
                let found = sweep.contains(point);
                inside += usize::from(found);
                assert_eq!(
                    holds(point, if found { 0.04 } else { -0.02 }),
                    found,
                    "{cutter} {start} {end} {axis} {point}"
                );
            }
        }
        assert!(inside > 80, "{cutter}: {inside}");
    }
}

#[test]
fn a_planted_cut_is_reported_on_its_line_with_its_depth() {
    let part = Some(body(block([5.0, -5.0, -10.0], [35.0, 5.0, -2.0]), DAffine3::IDENTITY));
    let gouges = |cutter: &str, moves: &str| {
        let job = SimulationJob { part: part.clone(), ..job(cutter, moves) };
        let found = verdict(&job).gouges.into_iter();
        found
            .map(|gouge| (job.path.moves[gouge.index].line + 1, (gouge.depth * 1e3).round() / 1e3))
            .collect::<Vec<_>>()
    };
    for cutter in [FLAT, BALL, VEE] {
        assert_eq!(gouges(cutter, "GOTO/-5,0,-2\nGOTO/20,0,-2\nGOTO/45,0,-2"), []);
        let floor =
            gouges(cutter, "GOTO/-5,0,-2\nGOTO/45,0,-2\nGOTO/45,0,-3\nGOTO/-5,0,-3\nGOTO/45,0,-3");
        assert_eq!(floor, [(6, 1.0)], "{cutter}");
    }
    assert_eq!(gouges(FLAT, "GOTO/-5,8,-9\nGOTO/45,8,-9\nGOTO/45,7,-9\nGOTO/-5,7,-9"), [(6, 1.0)]);
    assert_eq!(gouges(BALL, "GOTO/20,0,5\nGOTO/20,0,-3\nGOTO/20,0,5"), [(4, 1.0)]);
}

#[test]
fn leftover_is_what_stands_outside_the_part() {
    let part = Some(body(block([0.0, -10.0, -10.0], [40.0, 10.0, -2.0]), DAffine3::IDENTITY));
    let leftover = verdict(&SimulationJob { part, ..job(FLAT, "GOTO/-5,0,-2\nGOTO/45,0,-2") })
        .leftover_volume
        .unwrap();
    assert!((leftover - 40.0 * 14.0 * 2.0).abs() < 2.0, "{leftover}");
}

#[test]
fn only_rapids_through_material_are_reported() {
    let moves =
        "RAPID\nGOTO/24,0,1\nGOTO/24,0,-3\nCIRCLE/22,0,0,0,0,1,2\nGOTO/24,0,-3\nRAPID\nGOTO/24,0,5
        RAPID\nGOTO/22,2,5\nRAPID\nGOTO/22,2,-3\nRAPID\nGOTO/5,2,-3";
    let job = job(FLAT, moves);
    assert_eq!(verdict(&job).rapids_in_stock, [job.path.moves.len() - 1]);
}

#[test]
fn a_retract_along_the_axis_after_a_swing_is_clear() {
    let moves = "GOTO/-9,0,-8\nGOTO/20,0,-8,.6,0,.8\nRAPID\nGOTO/32,0,8";
    assert_eq!(verdict(&SimulationJob { grid: 80, ..job(FLAT, moves) }).rapids_in_stock, [0; 0]);
}

#[test]
fn any_solid_serves_as_stock() {
    let turned = DAffine3::from_translation(DVec3::new(20.0, 0.0, -5.0))
        * DAffine3::from_rotation_z(0.25 * PI);
    let blank = Blank::Solid(body(block([-10.0, -10.0, -5.0], [10.0, 10.0, 5.0]), turned));
    let job = SimulationJob { blank, ..job(FLAT, "GOTO/-5,0,-2\nGOTO/45,0,-2") };
    let expected = 2.0 * (6.0 * 20.0 * 2f64.sqrt() - 18.0);
    for found in [verdict(&job).removed_volume, 4000.0 - closed_surface(&job).volume()] {
        assert!((found / expected - 1.0).abs() < 0.01, "{found} for {expected}");
    }
}

#[test]
fn a_line_through_an_edge_or_a_corner_meets_a_surface_once() {
    let cube = body(block([0.0; 3], [2.0; 3]), DAffine3::IDENTITY);
    for at in [DVec2::ONE, DVec2::ZERO, DVec2::X] {
        assert_eq!(cube.spans(at)[..], [Dexel { low: 0.0, high: 2.0 }]);
    }
    assert_eq!(
        [1.5, 2.25, 9.0].map(|z| cube.signed_distance(DVec3::new(1.0, 1.0, z), 1.0)),
        [-0.5, 0.25, 1.0]
    );
}

#[test]
fn scrubbing_backwards_restores_the_stock() {
    let (job, progress) =
        (job(FLAT, "GOTO/-3,0,-2\nGOTO/37,0,-2\nGOTO/37,9,-5\nGOTO/5,5,-6"), Progress::default());
    let replay = job.replay(&progress).unwrap();
    let mut last = None;
    let mut volume = |index, fraction| {
        let stock = replay.at(Moment { index, fraction }, last.as_ref(), &progress).unwrap();
        last.insert(stock).polyhedron().volume()
    };
    let halfway = volume(1, 0.5);
    assert!(((8000.0 - halfway) / (2.0 * (17.0 * 6.0 + 4.5 * PI)) - 1.0).abs() < 0.01, "{halfway}");
    assert_eq!(volume(3, 1.0), closed_surface(&job).volume());
    assert_eq!(volume(1, 0.5), halfway);
    assert!((volume(0, 0.0) - 8000.0).abs() < 1e-3);
}

#[test]
fn the_surface_is_closed_whatever_is_cut() {
    let mut random = Random::new(2);
    for cutter in [FLAT, BALL, VEE, "6,0,0,0,0,-20,4"].repeat(4) {
        let moves = (0..5).map(|_| {
            let (point, axis) =
                (DVec3::new(20.0, 0.0, -3.0) + random.point(12.0), random.direction());
            format!(
                "FROM/{0},{1},{2},{3},{4},{5}\nGOTO/{1},{2},-4\n",
                point.x, point.y, point.z, axis.x, axis.y, axis.z
            )
        });
        let job = SimulationJob { grid: 50, ..job(cutter, &moves.collect::<String>()) };
        let (left, removed) = (closed_surface(&job).volume(), verdict(&job).removed_volume);
        assert!((left + removed - 8000.0).abs() < 120.0, "{cutter}: {left} + {removed}");
    }
}

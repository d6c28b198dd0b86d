use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DAffine3, DVec2, DVec3};

use super::CollisionKind::{self, Fixture, Holder, Shank, Spindle, Travel};
use super::collision::by_line;
use super::tests::{BALL, FLAT, VEE, block, body, job, verdict};
use super::{Blank, Collision, SimulationJob, WorkFrames, beyond_travel};
use crate::progress::Progress;
use crate::testing::Random;
use crate::toolpath::setup::{ToolEntry, WorkOffset};
use crate::toolpath::{Toolpath, gcode};

fn program(text: &str) -> Arc<Toolpath> {
    Arc::new(gcode::read(&format!("G21 F100\n{text}"), &Progress::default()).unwrap().path)
}

/// With flutes 4 long, and a holder 16 across that starts at 7.
fn held(mut job: SimulationJob, shank_diameter: Option<f64>) -> SimulationJob {
    let (flute_length, stickout, holder_diameter) = (Some(4.0), Some(7.0), Some(16.0));
    job.tools[0] =
        ToolEntry { flute_length, stickout, holder_diameter, shank_diameter, ..job.tools[0] };
    job
}

fn listed(path: &Toolpath, all: &[Collision]) -> Vec<(u32, CollisionKind, f64)> {
    let row = |one: &Collision| {
        (path.moves[one.index].line + 1, one.kind, (one.depth * 1e3).round() / 1e3)
    };
    all.iter().map(row).collect()
}

fn collisions(job: &SimulationJob) -> Vec<(u32, CollisionKind, f64)> {
    listed(&job.path, &verdict(job).collisions)
}

/// A sheet 3 m long, all of which is the part.
fn in_sheet(cutter: &str, moves: &str) -> SimulationJob {
    let sheet = block([0.0, 0.0, -18.0], [3000.0, 1500.0, 0.0]);
    let part = Some(body(sheet, DAffine3::IDENTITY));
    SimulationJob {
        blank: Blank::Box(sheet),
        part,
        grid: SimulationJob::GRID,
        ..job(cutter, moves)
    }
}

#[test]
fn small_holes_in_a_large_sheet_are_found_and_measured() {
    let mut random = Random::new(15);
    for count in [1, 1, 1, 12] {
        let hole = |_| {
            let [x, y] = [2990.0, 1490.0].map(|most| random.range(9.0, most).round());
            format!("GOTO/{x},{y},5\nGOTO/{x},{y},-8\nGOTO/{x},{y},5\n")
        };
        let found = verdict(&in_sheet("1.5", &(0..count).map(hole).collect::<String>()));
        assert_eq!(found.gouges.len(), count);
        assert!(found.gouges.iter().all(|gouge| (gouge.depth - 8.0).abs() < 1e-3), "{found:?}");
        let expected = count as f64 * 8.0 * PI * 0.75 * 0.75;
        assert!((found.removed_volume / expected - 1.0).abs() < 0.01, "{found:?} for {expected}");
        assert!(!found.is_coarse && found.leftover_volume.unwrap().abs() < 1e-3);
    }
}

#[test]
fn a_gouge_is_found_however_coarse_the_columns() {
    for (cutter, moves) in [
        (VEE, "GOTO/700,700,5\nGOTO/700,700,-.04"),
        ("50,25", "GOTO/700,700,5\nGOTO/700,700,-.04"),
        ("50", "GOTO/-40,700,-9\nGOTO/-24.96,700,-9"),
        ("50,25", "GOTO/-40,700,-9,-1,0,0\nGOTO/.04,700,-9"),
    ] {
        let found = verdict(&SimulationJob { grid: 8, ..in_sheet(cutter, moves) });
        let [gouge] = found.gouges[..] else { panic!("{cutter} {moves}: {found:?}") };
        assert!((gouge.depth - 0.04).abs() < 1e-3, "{cutter}: {gouge:?}");
        let tangent = moves.replace("-.04", "0").replace(".04", "0").replace("24.96", "25");
        assert_eq!(verdict(&in_sheet(cutter, &tangent)).gouges, []);
    }
}

#[test]
fn a_small_rapid_in_a_large_sheet_is_found() {
    for (cutter, depth) in [("1.5", 8.0), (VEE, 0.06)] {
        let moves = format!(
            "GOTO/9,9,5\nGOTO/9,9,-1\nGOTO/9,9,5\nGOTO/2900,1400,5\nRAPID\nGOTO/2900,1400,-{depth}\nRAPID\nGOTO/2900,1400,5"
        );
        assert_eq!(
            verdict(&SimulationJob { part: None, ..in_sheet(cutter, &moves) }).rapids_in_stock,
            [4]
        );
    }
}

#[test]
fn the_shank_and_the_holder_meet_the_stock_as_it_is_then() {
    let run = |moves: &str| collisions(&held(job(FLAT, moves), None));
    let slot = |depth: f64| format!("GOTO/-12,0,-{depth}\nGOTO/52,0,-{depth}\n");
    assert_eq!(run(&slot(4.0)), []);
    assert_eq!(run(&slot(5.5)), [(4, Shank, 1.5)]);
    assert_eq!(run(&slot(7.0)), [(4, Shank, 3.0)]);
    assert_eq!(run(&slot(9.0)), [(4, Shank, 3.0), (4, Holder, 2.0)]);
    // In steps, the shank only rubs the walls, and a hole is cleared by its flutes.
    assert_eq!(run(&(slot(3.5) + "GOTO/52,0,-7\nGOTO/-12,0,-7")), []);
    assert_eq!(run("GOTO/20,0,5\nGOTO/20,0,-7\nGOTO/20,0,5"), []);
    assert_eq!(run("GOTO/20,0,5\nGOTO/20,0,-8.25\nRAPID\nGOTO/20,0,5"), [(4, Holder, 1.25)]);
    // Once the top is faced, the same hole is safe.
    let faced = "GOTO/-5,-9,-2\nGOTO/45,-9,-2\nGOTO/45,-4,-2\nGOTO/-5,-4,-2\nGOTO/-5,1,-2\nGOTO/45,1,-2\nGOTO/45,6,-2\nGOTO/-5,6,-2";
    assert_eq!(run(&format!("{faced}\nGOTO/20,0,-2\nGOTO/20,0,-9")), []);
    // Tangent to the side of the block, then into it; and drilling from the side.
    assert_eq!(run("GOTO/-12,18,-9\nGOTO/52,18,-9"), []);
    assert_eq!(run("GOTO/-12,17.8,-9\nGOTO/52,17.8,-9"), [(4, Holder, 2.0)]);
    assert_eq!(run("GOTO/20,15,-5,0,1,0\nGOTO/20,2,-5"), [(4, Holder, 1.0)]);
}

#[test]
fn a_thick_shank_meets_a_hole_and_a_thin_one_leaves_a_roof() {
    let hole = job(FLAT, "GOTO/20,0,5\nGOTO/20,0,-5");
    assert_eq!(collisions(&held(hole, Some(8.0))), [(4, Shank, 1.0)]);
    let tee = held(job(FLAT, "GOTO/-12,12,-6\nGOTO/52,12,-6"), Some(3.0));
    let found = verdict(&tee);
    assert!(
        found.collisions.is_empty() && (found.removed_volume / 160.0 - 1.0).abs() < 0.01,
        "{found:?}"
    );
}

/// The slow way: stand the tool at many places along a move, and try points all through it against a box.
#[test]
fn fixtures_agree_with_sampling_the_tool() {
    let (mut random, jaw) = (Random::new(4), block([-6.0, -30.0, -12.0], [6.0, -20.0, 0.0]));
    let inside = |point: DVec3| (point - jaw.min).min(jaw.max - point).min_element();
    let mut hits = 0;
    for trial in 0..120 {
        let axis = [DVec3::Z, random.direction(), DVec3::Y][trial % 3];
        let start = (DVec3::new(0.0, -22.0, 2.0) + random.point(14.0)).round();
        let end =
            [start + random.point(5.0), start + 4.0 * DVec3::X, start - 2.0 * axis][trial / 3 % 3];
        let goto = |DVec3 { x, y, z }| {
            format!("GOTO/{x:.9},{y:.9},{z:.9},{:.9},{:.9},{:.9}\n", axis.x, axis.y, axis.z)
        };
        let is_ball = trial % 2 == 0;
        let job = job(
            if is_ball { BALL } else { FLAT },
            &(goto(start) + &goto(end)).replacen("GOTO", "FROM", 1),
        );
        let job = SimulationJob {
            fixtures: Some(body(jaw, DAffine3::IDENTITY)),
            grid: 8,
            ..held(job, None)
        };
        let ((u, v), mut sampled) = (axis.any_orthonormal_pair(), f64::NEG_INFINITY);
        for height in (0..160).map(|step| 0.25 * f64::from(step)) {
            let below = if is_ball { (3.0 - height).max(0.0) } else { 0.0 };
            let radius = if height >= 7.0 { 8.0 } else { (9.0 - below * below).sqrt() };
            for (turn, ring) in (0..48).flat_map(|turn| (0..=8).map(move |ring| (turn, ring))) {
                let out =
                    radius * f64::from(ring) / 8.0 * DVec2::from_angle(PI * f64::from(turn) / 24.0);
                let offset = height * axis + out.x * u + out.y * v;
                let depths =
                    (0..=4).map(|step| inside(start.lerp(end, f64::from(step) / 4.0) + offset));
                sampled = depths.fold(sampled, f64::max);
            }
        }
        let found = verdict(&job).collisions.into_iter().find(|one| one.kind == Fixture);
        let depth = found.map_or(0.0, |one| one.depth);
        hits += usize::from(found.is_some());
        assert!(
            (-0.05..0.6).contains(&(depth - sampled.max(0.0))),
            "{trial}: {depth} for {sampled}"
        );
        assert!(
            found.is_none_or(|one| (inside(one.point) - depth).abs() < 1e-6),
            "{trial}: {found:?}"
        );
    }
    assert!((30..100).contains(&hits), "{hits}");
}

#[test]
fn a_tool_may_graze_a_fixture_and_not_enter_it() {
    let run = |jaw, moves: &str| {
        collisions(&SimulationJob {
            fixtures: Some(body(jaw, DAffine3::IDENTITY)),
            ..held(job(FLAT, moves), None)
        })
    };
    let (jaw, pin) =
        (block([0.0, 30.0, -10.0], [40.0, 50.0, 0.0]), block([20.0, 40.0, 0.0], [20.2, 40.2, 9.0]));
    assert_eq!(run(jaw, "GOTO/-20,40,0\nGOTO/60,40,0\nGOTO/60,27,-7\nGOTO/-20,27,-7"), []);
    assert_eq!(run(jaw, "GOTO/-20,27,-7.5\nGOTO/60,27,-7.5"), [(4, Fixture, 0.5)]);
    assert_eq!(run(jaw, "GOTO/20,40,5\nGOTO/20,40,-2\nGOTO/20,40,5"), [(4, Fixture, 2.0)]);
    assert_eq!(run(pin, "GOTO/-900,40,2\nGOTO/900,40,2"), [(4, Fixture, 0.1)]);
}

#[test]
fn each_stop_of_the_spindle_is_reported_once() {
    let run =
        |text: &str| collisions(&SimulationJob { path: program(text), ..job(FLAT, "GOTO/0,0,9") });
    let cut = |y: i32| format!("G0 X5 Y{y} Z5\nG1 Z1\nZ-2\nX30\nG0 Z5\n");
    assert_eq!(run(&cut(0)), [(4, Spindle, 2.0)]);
    assert_eq!(run(&format!("M3\n{}M5\n{}", cut(0), cut(0))), []);
    assert_eq!(run(&format!("M3\n{}M5\n{}{}", cut(0), cut(7), cut(-7))), [(11, Spindle, 2.0)]);
    assert_eq!(run(&format!("M4 S0\n{}S9\nS0\n{}", cut(0), cut(7))), [(5, Spindle, 2.0)]);
    assert_eq!(run("G0 X5 Y0 Z5\nG38.2 Z-2"), []);
    assert_eq!(collisions(&job(FLAT, "GOTO/20,0,5\nGOTO/20,0,-2")), []);
    assert_eq!(
        collisions(&job(FLAT, "SPINDL/OFF\nGOTO/20,0,5\nGOTO/20,0,-2")),
        [(5, Spindle, 2.0)]
    );
}

#[test]
fn travel_is_passed_by_the_moves_that_go_further_out() {
    let path = program("G0 X0 Y0 Z0\nX100\nX103\nY5\nX0\nG0 Y90\nG2 X30 I15");
    let found = by_line(&path, beyond_travel(&path, &block([-100.0; 3], [100.0; 3])));
    let [straight, (8, Travel, bulge)] = listed(&path, &found)[..] else { panic!("{found:?}") };
    assert!(straight == (4, Travel, 3.0) && (bulge - 5.0).abs() < 0.006, "{found:?}");
}

#[test]
fn the_stock_goes_with_its_work_offset_and_not_with_g92() {
    let ends = |text: &str, offset: u32| {
        let path = program(text);
        let (seen, _) =
            WorkFrames::new(&path).seen_from(WorkOffset(offset), &[WorkOffset(2)], false).unwrap();
        let cuts = seen.moves.iter().filter(|step| step.motion == crate::toolpath::Motion::Feed);
        cuts.map(|step| step.end.x.round()).collect::<Vec<_>>()
    };
    assert_eq!(ends("G10 L2 P1 X-300 R90\nG0 X0 Y0 Z0\nG1 X5", 1), [5.0]);
    assert_eq!(ends("G0 X50 Y0 Z0\nG92 X0\nG1 X5", 1), [55.0]);
    let both = "G54 G0 X0 Y0 Z0\nG1 X5\nG55 G0 X0 Y0 Z0\nG1 X7";
    assert_eq!([1, 2].map(|offset| ends(both, offset)), [[5.0], [7.0]]);
    let apart = format!("G10 L2 P2 X100\n{both}");
    assert_eq!([1, 2].map(|offset| ends(&apart, offset)), [[5.0, 107.0], [-95.0, 7.0]]);
}

#[test]
fn a_bar_has_the_volume_of_a_cylinder() {
    let blank = Blank::cylinder(DVec3::new(20.0, 0.0, -10.0), DVec3::new(20.0, 0.0, 0.0), 12.0);
    let found = verdict(&SimulationJob { blank, ..job("30", "GOTO/-20,0,-2\nGOTO/60,0,-2") })
        .removed_volume;
    assert!((found / (72.0 * PI) - 1.0).abs() < 0.002, "{found}");
}

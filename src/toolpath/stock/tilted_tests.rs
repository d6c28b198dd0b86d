//! Cuts from other sides than above, and the machine's own collisions.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec3};

use super::tests::{BALL, FLAT, block, body, job, verdict};
use super::{Blank, ClearanceCheck, Collision, CollisionKind, SimulationJob, beyond_travel};
use crate::math::Aabb;
use crate::progress::Progress;
use crate::toolpath::gcode::{self, ControlTables};
use crate::toolpath::kinematics::MachineModel;
use crate::toolpath::setup::ToolRow;
use crate::toolpath::tests::machine;
use crate::toolpath::{Cutter, Toolpath};

fn read_on(name: &str, text: &str) -> Toolpath {
    let tables = ControlTables { machine: Some(machine(name).into()), ..Default::default() };
    let text = format!("G21 M3 S900 F100\n{text}");
    gcode::read_with(&text, &tables, &|_| None, &Progress::default()).unwrap().path
}

#[test]
fn grooves_round_a_bar_match_their_closed_forms() {
    let ring = |inner: f64| PI * (400.0 - inner * inner);
    // A ball sunk to its centre leaves half a torus, whose section's centroid is 4r / 3π inside the bar. Turning about
    // the bar's axis, a flat end leaves a flat floor, which is at the radius of the end's centre.
    let torus = 0.5 * PI * 9.0 * TAU * (20.0 - 4.0 / PI);
    for (cutter, moves, expected) in [
        (&[6.0, 3.0][..], "G1 Z17\nA360", torus),
        (&[6.0], "G1 Z15\nA-720", 6.0 * ring(15.0)),
        // A helix whose turns overlap takes off a whole sleeve.
        (&[6.0], "G0 X-24\nG1 Z18\nX24 A14400", 40.0 * ring(18.0)),
    ] {
        let path = Arc::new(read_on("rotary-a", &format!("G0 X0 Y0 Z30 A0\n{moves}\nG0 Z30")));
        let tools = vec![ToolRow::default().entry(Cutter::from_values(cutter).unwrap(), false)];
        let bar = Blank::cylinder(-20.0 * DVec3::X, 20.0 * DVec3::X, 40.0);
        let job = SimulationJob {
            grid: if moves.len() > 20 { 50 } else { 100 },
            ..SimulationJob::new(path, tools, bar, 0.025)
        };
        let found = verdict(&job);
        assert!((found.removed_volume / expected - 1.0).abs() < 0.01, "{found:?} {expected}");
        assert!(found.rapids_in_stock.is_empty() && found.collisions.is_empty());
        let left = job.finished(&Progress::default()).unwrap().polyhedron();
        let removed = 40.0 * ring(0.0) - left.volume();
        assert!(
            left.is_closed() && (removed / expected - 1.0).abs() < 0.01,
            "{removed} {expected}"
        );
    }
}

/// Shallow scallops and a slot in one face of a cube, and how far the middle of any facet is from their true surface.
fn cut_face(turn: DQuat) -> (f64, f64) {
    let pass = |from: [f64; 3], to: [f64; 3]| [from, to].map(DVec3::from);
    let passes = [-6.0, -4.5, -3.0].map(|y| pass([-14.0, y, 9.7], [14.0, y + 1.0, 9.4]));
    let passes = [&passes[..], &[pass([-3.0, 5.0, 7.0], [4.0, 4.0, 8.0])]].concat();
    let go = |point: DVec3| {
        let [[x, y, z], [i, j, k]] = [point, DVec3::Z].map(|it| (turn * it).to_array());
        format!("GOTO/{x:.9},{y:.9},{z:.9},{i:.9},{j:.9},{k:.9}\n")
    };
    let moves =
        passes.iter().flat_map(|&[from, to]| [from.with_z(20.0), from, to, to.with_z(20.0)]);
    let mut job = job(BALL, &moves.map(go).collect::<String>());
    (job.blank, job.grid) = (Blank::Box(block([-10.0; 3], [10.0; 3])), 80);
    let left = job.finished(&Progress::default()).unwrap().polyhedron();
    assert!(left.is_closed());
    let (mut area, mut error) = (0.0, 0.0);
    for (_, corners) in left.triangles() {
        let [a, b, c] = corners.map(|corner| turn.inverse() * left.position(corner));
        let (middle, size) = ((a + b + c) / 3.0, 0.5 * (b - a).cross(c - a).length());
        let to_ball = |pair: &[DVec3; 2]| {
            let [from, to] = pair.map(|end| end + 3.0 * DVec3::Z);
            middle.distance(crate::math::nearest_on_segment(middle, from, to)) - 3.0
        };
        let depth = passes.iter().map(to_ball).fold(10.0 - middle.z, f64::min);
        if middle.z > 5.0 && middle.truncate().abs().max_element() < 9.5 {
            (area, error) = (area + size, error + size * depth.abs());
        }
    }
    (verdict(&job).removed_volume, error / area)
}

#[test]
fn a_cut_from_the_side_or_from_below_is_as_good_as_one_from_above() {
    let (volume, error) = cut_face(DQuat::IDENTITY);
    for turn in [
        DQuat::from_rotation_x(0.5 * PI),
        DQuat::from_rotation_y(0.5 * PI),
        DQuat::from_rotation_x(PI),
    ] {
        let found = cut_face(turn);
        assert!(
            (found.0 / volume - 1.0).abs() < 0.01 && found.1 < 1.5 * error,
            "{found:?} {volume} {error}"
        );
    }
}

#[test]
fn a_gouge_is_found_in_a_side() {
    let mut job = job(FLAT, "RAPID\nGOTO/20,-20,-5,0,-1,0\nGOTO/20,-8.9,-5");
    job.part = Some(body(block([1.0, -9.0, -9.0], [39.0, 9.0, -1.0]), DAffine3::IDENTITY));
    assert!((verdict(&job).gouges[0].depth - 0.1).abs() < 0.002);
}

/// The kind and line, from 1, of each collision of a tool that reaches 60 from the spindle's nose.
fn collisions(name: &str, text: &str, fixture: Option<Aabb>) -> Vec<(CollisionKind, u32, f64)> {
    let (path, fixture) = (read_on(name, text), fixture.map(|it| body(it, DAffine3::IDENTITY)));
    let row = ToolRow { stickout: Some(60.0), ..ToolRow::default() };
    let model = MachineModel::new(&path, &machine(name), DVec3::ZERO, block([-9.0; 3], [9.0; 3]));
    let check = ClearanceCheck {
        path: &path,
        tools: &[row.entry(Cutter::flat(6.0), false)],
        model: &model,
        fixtures: fixture.iter().map(|solid| (&**solid, DAffine3::IDENTITY)).collect(),
        tolerance: 0.025,
    };
    let mut found = check.collisions(&Progress::default()).unwrap();
    found.extend(beyond_travel(&path, &Aabb::EVERYTHING));
    let listed = |one: Collision| (one.kind, path.moves[one.index].line + 1, one.depth);
    found.into_iter().map(listed).collect()
}

#[test]
fn the_head_is_held_against_the_table_and_the_fixtures() {
    // On its side, the table's face is at Y -110, and the spindle's nose is 40 in radius.
    let text = "G0 X0 Y0 Z50 A0 C0\nA90\nY-69\nY-73\nY0";
    let [(CollisionKind::Machine, 5, depth), (_, 6, _)] = collisions("trunnion-ac", text, None)[..]
    else {
        panic!("{:?}", collisions("trunnion-ac", text, None))
    };
    assert!((depth - 3.0).abs() < 0.1, "{depth}");
    // A clamp that is met only halfway round a turn.
    let clamp = Some(block([-5.0, 100.0, 0.0], [5.0, 120.0, 10.0]));
    let found = collisions("trunnion-bc", "G0 X0 Y0 Z30 B90 C0\nC180", clamp);
    assert!(matches!(found[..], [(CollisionKind::Fixture, 3, _)]), "{found:?}");
    assert_eq!(collisions("trunnion-bc", "G0 X0 Y0 Z30 B90 C0\nC-180", clamp), []);
    let found = collisions("head-bc", "G0 X0 Y0 Z-150 B0 C0\nB60\nB100", None);
    assert!(matches!(found[..], [(CollisionKind::Machine, 4, _)]), "{found:?}");
    let found = collisions("mill", "G0 X0 Y0 Z9\nZ-99\nZ-104", None);
    assert!(matches!(found[..], [(CollisionKind::Machine, 4, _)]), "{found:?}");
    assert_eq!(
        collisions("trunnion-ac", "G0 X0 Y0 Z400\nA125", None),
        [(CollisionKind::Travel, 3, 5.0)]
    );
}

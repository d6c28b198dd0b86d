//! Rotary programs against closed forms.

use std::f64::consts::PI;

use glam::{DQuat, DVec3};

use super::{Kinematics, WorkPlacement};
use crate::progress::Progress;
use crate::testing::Random;
use crate::text::{Code, Severity};
use crate::toolpath::gcode::{self, ControlTables};
use crate::toolpath::setup::Machine;
use crate::toolpath::tests::machine;
use crate::toolpath::{Motion, Reading, Timeline, Toolpath, cl, codes, table};

fn read_on(name: &str, text: &str) -> Reading {
    let tables = ControlTables { machine: Some(machine(name).into()), ..Default::default() };
    gcode::read_with(&format!("G21 G90\n{text}"), &tables, &|_| None, &Progress::default()).unwrap()
}

#[track_caller]
fn path_on(name: &str, text: &str) -> Toolpath {
    let reading = read_on(name, text);
    assert_eq!(reading.diagnostics, []);
    reading.path
}

fn codes_of(reading: &Reading) -> Vec<Code> {
    reading.diagnostics.iter().map(|found| found.code).collect()
}

#[track_caller]
fn assert_near(found: DVec3, expected: impl Into<DVec3>) {
    let expected = expected.into();
    assert!(found.distance(expected) < 1e-6, "{found} is not {expected}");
}

fn turn([a, b, c]: [f64; 3]) -> DQuat {
    DQuat::from_rotation_z(c.to_radians())
        * DQuat::from_rotation_y(b.to_radians())
        * DQuat::from_rotation_x(a.to_radians())
}

#[test]
fn the_supplied_machines_follow_iso_841() {
    let point = DVec3::new(3.0, 4.0, 5.0);
    for (name, words, angles) in [
        ("rotary-a", "A400", [400.0, 0.0, 0.0]),
        ("trunnion-ac", "A30 C-70", [30.0, 0.0, -70.0]),
        ("trunnion-bc", "B-50 C200", [0.0, -50.0, 200.0]),
        ("head-bc", "B-50 C200", [0.0, -50.0, 200.0]),
    ] {
        let last = path_on(name, &format!("G0 X3 Y4 Z5 {words}")).moves[0];
        assert_near(last.axis, turn(angles) * DVec3::Z);
        assert_near(last.end, if name == "head-bc" { point } else { turn(angles) * point });
    }
}

#[test]
fn many_turns_make_a_helix_that_takes_its_inverse_time() {
    let path = path_on("rotary-a", "G0 X0 Y0 Z10 A0\nG93 G1 X30 A-1080 F2");
    assert_near(path.pose_at(1, 1.0 / 12.0).point, [2.5, 10.0, 0.0]);
    assert_eq!(path.moves[1].axis, DVec3::Z);
    assert!((path.length(1) / (60.0 * PI).hypot(30.0) - 1.0).abs() < 2e-4);
    assert!((path.swing(1) - 6.0 * PI).abs() < 1e-9);
    let chords: Vec<_> = path.flattened(1, 0.005).map(|pose| pose.point).collect();
    let sag = |pair: &[DVec3]| 10.0 - pair[0].midpoint(pair[1]).with_x(0.0).length();
    assert!(chords.windows(2).all(|pair| (0.002..=0.005).contains(&sag(pair))));
    let timeline = Timeline::new(&path, Machine::unlimited());
    assert!((timeline.total().seconds - 30.2).abs() < 0.1, "{:?}", timeline.total());
}

#[test]
fn a_feed_by_the_minute_is_the_linear_axes_unless_only_a_rotary_one_moves() {
    let minutes = |start: &str| {
        let text = format!("{start}\nG21 G0 X0 Y0 Z10 A0\nG1 X30 A40 F100\nA90");
        let path = gcode::read(&text, &Progress::default()).unwrap().path;
        [1, 2].map(|index| path.rotary[index].minutes)
    };
    assert_eq!(minutes(""), [0.3, 0.5]);
    assert_eq!(minutes("O1"), [0.5, 0.5]);
}

#[test]
fn under_tool_centre_point_mode_the_tool_end_keeps_to_its_line() {
    for (on, off) in [("M428", "M429"), ("G43.4 H1", "G49"), ("G234 H1", "G49")] {
        let text = format!("{on}\nG0 X10 Y0 Z5 A0 C0\nG1 X20 A90 C90 F100\n{off}\nG91 G0 Z7");
        let path = path_on("trunnion-ac", &text);
        assert_eq!(path.moves.len(), 3);
        assert_near(path.pose_at(1, 0.5).point, [15.0, 0.0, 5.0]);
        assert_near(path.pose_at(1, 0.5).axis, turn([45.0, 0.0, 45.0]) * DVec3::Z);
        assert_near(path.axis_values(1, 1.0).unwrap().linear, [0.0, 5.0, 20.0]);
        assert_near(path.moves[2].end, [27.0, 0.0, 5.0]);
    }
    let path = path_on("trunnion-bc", "G43.5 H1\nG0 X1 Y2 Z3 I1 J0 K1");
    assert_near(path.rotary[0].angles, [0.0, 45.0, 0.0]);
}

#[test]
fn every_form_of_a_tilted_plane_holds_its_arcs_and_holes() {
    let plane = turn([0.0, 0.0, 90.0]) * turn([90.0, 0.0, 0.0]);
    let on_part = |point: [f64; 3]| DVec3::new(50.0, 0.0, -10.0) + plane * DVec3::from(point);
    for words in [
        "G68.2 X50 Y0 Z-10 I90 J90 K0",
        "G68.2 P1 Q123 X50 Y0 Z-10 I90 J0 K90",
        "G68.2 P2 Q1 X50 Y0 Z-10\nG68.2 P2 Q2 X50 Y9 Z-10\nG68.2 P2 Q3 X50 Y3 Z7",
        "G68.2 P3 Q1 X50 Y0 Z-10 I0 J1 K0\nG68.2 P3 Q2 I1 J0 K0",
        "G68.2 X50 Y0 Z-10 I90 J0 K0\nG68.4 X0 Y0 Z0 I0 J90 K0",
    ] {
        for name in ["trunnion-ac", "trunnion-bc", "head-bc"] {
            let moves = "G0 X5 Y0 Z2\nG3 X-5 R5 F100\nG81 X1 Y1 Z-4 R2\nG80\nG69";
            let path = path_on(name, &format!("G0 X0 Y0 Z90\n{words}\nG53.1\n{moves}"));
            assert_near(path.pose_at(3, 0.5).point, on_part([0.0, 5.0, 2.0]));
            let bottom = path.moves.iter().rfind(|step| step.motion == Motion::Feed).unwrap();
            assert_near(bottom.end, on_part([1.0, 1.0, -4.0]));
            assert_near(bottom.axis, DVec3::X);
        }
    }
    let reading = read_on("rotary-a", "G68.2 X0 Y0 Z0 I90 J90 K0\nG53.1");
    assert_eq!(codes_of(&reading), [codes::UNREACHABLE]);
}

#[test]
fn offsets_compensation_and_cycles_work_on_an_indexed_table() {
    let path = path_on("rotary-a", "G10 L2 P1 X100 Y50 Z-200\nG54 G0 X0 Y0 Z10 A90\nG1 X1 F50");
    assert_near(path.moves[1].end, [101.0, 40.0, -200.0]);
    let path =
        path_on("rotary-a", "G0 X-9 Y0 Z10 A90\nG41.1 D4 G1 X0 F50\nX9\nY-9\nG40 X20\nG0 A0");
    assert_near(path.moves[2].end, [9.0, -10.0, 2.0]);
    assert_near(path.moves.last().unwrap().end, [20.0, -9.0, 10.0]);
    let path = path_on("rotary-a", "G0 X0 Y0 Z20 A0\nG99 G81 Z5 R12 F50\nA90\nG91 A90 R0 Z-7\n");
    let bottoms: Vec<_> = path.moves.iter().filter(|step| step.motion == Motion::Feed).collect();
    assert_near(bottoms[1].end, [0.0, -5.0, 0.0]);
    assert_near(bottoms[2].axis, -DVec3::Z);
    let path = path_on("rotary-a", "G0 X0 Y0 Z20 A720\nG92 A0\nG0 A90\nG28 A0");
    assert_eq!([1, 2].map(|index| path.rotary[index].angles.x), [810.0, 0.0]);
}

#[test]
fn a_machine_is_guessed_and_named_and_a_mill_drops_the_axis() {
    for (words, name) in [("A9", "rotary-a"), ("A9 C9", "trunnion-ac"), ("B9", "trunnion-bc")] {
        let reading = gcode::read(&format!("G21\nG0 {words}"), &Progress::default()).unwrap();
        let [warning] = &reading.diagnostics[..] else { panic!("{:?}", reading.diagnostics) };
        assert!(warning.message.contains(name) && warning.severity == Severity::Warning);
        assert_eq!(warning.span.unwrap().start.line, 1);
    }
    let all = gcode::read("G21\nG0 X1 Y2 Z3 A10 B20 C30", &Progress::default()).unwrap().path;
    assert_near(all.moves[0].end, turn([10.0, 20.0, 30.0]) * DVec3::new(1.0, 2.0, 3.0));
    assert_eq!(codes_of(&read_on("mill", "G0 A9")), [codes::AXIS_DROPPED]);
    let endless = read_on("rotary-a", "G0 X0 Y0 Z50\nA999999999");
    assert_eq!(codes_of(&endless), [crate::text::codes::LIMIT]);
}

#[test]
fn retracts_show_that_axes_turn_the_other_way() {
    let mut text = String::from("G21 M428 F100\n");
    for c in [20.0, 70.0, 130.0] {
        let [x, y, z] = (turn([-40.0, 0.0, -c]) * DVec3::Z * 9.0).to_array();
        text += &format!("G0 X{x:.4} Y{y:.4} Z{z:.4} A40 C{c}\nG1 X0 Y0 Z0\n");
    }
    let guessed = gcode::read(&text, &Progress::default()).unwrap();
    assert!(guessed.diagnostics[0].message.contains("A and C turning against"));
    assert_near(guessed.path.moves[1].axis, turn([-40.0, 0.0, -20.0]) * DVec3::Z);
    assert_eq!(codes_of(&read_on("trunnion-ac", &text)), [codes::MACHINE_ASSUMED]);
}

#[test]
fn cl_files_turn_their_table_and_change_their_frame() {
    let read =
        |text: &str| cl::read(&format!("UNITS/MM\n{text}"), &Progress::default()).unwrap().path;
    let mut path =
        read("RAPID\nGOTO/1,0,30\nROTABL/ATANGL,90,AAXIS\nGOTO/1,0,9\nROTABL/INCR,180,CLW,AAXIS");
    assert_near(path.pose_at(1, 1.0).point, turn([45.0, 0.0, 0.0]) * DVec3::new(1.0, 0.0, 30.0));
    assert_near(path.moves[3].end, [1.0, -9.0, 0.0]);
    assert_near(path.moves[3].axis, -DVec3::Y);
    assert_eq!(path.moves[4].motion, Motion::Feed);
    assert_eq!(path.put_on(None, DVec3::ZERO)[0].code, codes::MACHINE_ASSUMED);
    let mut csv = Vec::new();
    table::write(&mut csv, &path, true).unwrap();
    let csv = String::from_utf8(csv).unwrap();
    assert!(csv.starts_with("line,x,y,z,i,j,k,rapid,axis_x,axis_y,axis_z,a\n"));
    assert!(csv.ends_with("6,1,9,0,0,1,0,0,1,0,9,-90\n"), "{csv}");

    let path =
        read("MSYS/5,0,0,1,0,0,0,1,0\nGOTO/1,2,3\nMSYS/5,0,-30,1,0,0,0,0,1\nGOTO/30,15,10,0,0,1");
    assert_eq!(path.moves.len(), 2);
    assert_near(path.moves[1].end, [30.0, -10.0, -15.0]);
    assert_near(path.moves[1].axis, -DVec3::Y);
}

#[test]
fn any_chain_of_two_axes_is_solved_for_the_axes_that_it_can_make() {
    let mut random = Random::new(16);
    let placement =
        WorkPlacement { millimetre: 1.0, work_origin: DVec3::ZERO, to_machine: DVec3::ZERO };
    for trial in 0..300 {
        let mut machine = machine(["trunnion-ac", "trunnion-bc", "head-bc"][trial % 3]);
        let tilting =
            machine.axes.iter_mut().find(|axis| axis.travel == Some((-120.0, 120.0))).unwrap();
        // A nutating axis, as well as a square one.
        tilting.direction = Some(tilting.unit_direction() + (trial % 2) as f64 * DVec3::Z);
        let kinematics = Kinematics::new(&machine, placement);
        let mut angles = DVec3::ZERO;
        for joint in &kinematics.joints {
            angles[joint.slot()] = (random.range(-120.0, 120.0) / 15.0).round() * 15.0;
        }
        let axis = kinematics.tool_axis(angles);
        assert_near(kinematics.nearest_reachable(axis, angles).unwrap(), angles);
        let ways = kinematics.solutions(axis, DVec3::ZERO);
        assert_eq!(ways.len(), if axis.z > 0.9999 { 1 } else { 2 });
        ways.into_iter().for_each(|way| assert_near(kinematics.tool_axis(way), axis));
    }
}

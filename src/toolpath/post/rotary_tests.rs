//! Posted programs, taken back to the part by a reader and forward kinematics that share nothing with the product's.

use std::fmt::Write;

use glam::{DQuat, DVec3};

use super::{Post, Posted};
use crate::progress::Progress;
use crate::testing::Random;
use crate::text::Severity;
use crate::toolpath::gcode::{self, ControlTables};
use crate::toolpath::setup::Machine;
use crate::toolpath::tests::{fixture, machine};
use crate::toolpath::{cl, codes};

/// One block that moves, from X, Y, Z, A, B and C to the same.
struct PostedBlock {
    ends: [[f64; 6]; 2],
    is_cut: bool,
    is_tool_centre: bool,
    /// Under G93.
    minutes: Option<f64>,
}

/// Where a retract to the machine's home is taken to lead.
const HOME: f64 = 400.0;

fn blocks(text: &str) -> Vec<PostedBlock> {
    let (mut at, mut found) = ([0.0; 6], Vec::new());
    let (mut is_cut, mut is_tool_centre, mut is_inverse) = (false, false, false);
    for line in text.lines().filter(|line| !line.starts_with(['(', '%'])) {
        let (from, mut feed) = (at, None);
        for word in line.split(' ') {
            match (word, "XYZABC".find(&word[..1])) {
                ("G0" | "G1", _) => is_cut = word == "G1",
                ("G2" | "G3" | "G81", _) => panic!("{line}"),
                ("G93" | "G94", _) => is_inverse = word == "G93",
                ("G43.4" | "M428" | "G49" | "M429", _) => {
                    is_tool_centre = word.len() > 3 && word != "M429"
                }
                (_, Some(axis)) => at[axis] = word[1..].parse().unwrap(),
                _ => feed = word.strip_prefix('F').map(|rate| rate.parse::<f64>().unwrap()),
            }
        }
        if line.contains("G53") || line.contains("G28") {
            (at[2], is_cut) = (HOME, false);
        }
        if at != from {
            let minutes =
                (is_cut && is_inverse).then(|| 1.0 / feed.expect("each G93 cut has an F"));
            found.push(PostedBlock { ends: [from, at], is_cut, is_tool_centre, minutes });
        }
    }
    found
}

impl PostedBlock {
    /// The tool end and its axis. A head turns about a point so far above the tool end, and a table about another.
    fn pose(&self, t: f64, is_head: bool, pivot: DVec3) -> (DVec3, DVec3) {
        let [x, y, z, a, b, c] =
            std::array::from_fn(|at| (1.0 - t) * self.ends[0][at] + t * self.ends[1][at]);
        let turn = DQuat::from_rotation_z(c.to_radians())
            * DQuat::from_rotation_y(b.to_radians())
            * DQuat::from_rotation_x(a.to_radians());
        let point = match DVec3::new(x, y, z) {
            point if self.is_tool_centre => point,
            point if is_head => point + pivot - turn * pivot,
            point => pivot + turn * (point - pivot),
        };
        (point, turn * DVec3::Z)
    }

    fn turn(&self, axis: usize) -> f64 {
        (self.ends[1][axis] - self.ends[0][axis]).abs()
    }
}

fn cl_text(poses: &[(DVec3, DVec3)]) -> String {
    let mut text = String::from("UNITS/MM\nLOADTL/1\nSPINDL/900,CLW\nFEDRAT/600\nRAPID\n");
    for (DVec3 { x, y, z }, DVec3 { x: i, y: j, z: k }) in poses {
        _ = writeln!(text, "GOTO/{x:.9},{y:.9},{z:.9},{i:.7},{j:.7},{k:.7}");
    }
    text
}

fn with_post(name: &str, tool_centre_point: bool) -> Post {
    let post = Post::read(Post::supplied(name).unwrap()).unwrap();
    Post { tool_centre_point, fit_arcs: false, ..post }
}

#[track_caller]
fn post_cl(text: &str, machine: &Machine, post: &Post) -> Posted {
    let mut path = cl::read(text, &Progress::default()).unwrap().path;
    assert_eq!(path.put_on(Some(machine), DVec3::ZERO), []);
    sound(super::write(&path, path.unit, post).unwrap())
}

#[track_caller]
fn sound(posted: Posted) -> Posted {
    let is_sound = posted.warnings.iter().all(|found| found.severity != Severity::Error);
    assert!(is_sound, "{:?}\n{}", posted.warnings, posted.text);
    posted
}

fn leaning(tilt: f64, bearing: f64) -> DVec3 {
    DQuat::from_rotation_z(bearing.to_radians())
        * DQuat::from_rotation_y(tilt.to_radians())
        * DVec3::Z
}

/// Checks that the cuts go along the poses in order, between their own points too, and gives their minutes under G93.
#[track_caller]
fn assert_follows(
    cuts: &[&PostedBlock],
    poses: &[(DVec3, DVec3)],
    is_head: bool,
    pivot: DVec3,
) -> f64 {
    let mut reached = 0;
    for (block, t) in
        cuts.iter().flat_map(|block| (0..=8).map(move |t| (block, f64::from(t) / 8.0)))
    {
        let (point, axis) = block.pose(t, is_head, pivot);
        let is_near = |pair: &[(DVec3, DVec3)]| {
            let way = pair[1].0 - pair[0].0;
            let along = (way.dot(point - pair[0].0) / way.length_squared()).clamp(0.0, 1.0);
            point.distance(pair[0].0 + along * way) <= 0.01
                && axis.distance(pair[0].1.slerp(pair[1].1, along)) <= 0.3f64.to_radians()
        };
        let ahead = poses[reached..].windows(2).take(2).position(is_near);
        reached += ahead.unwrap_or_else(|| panic!("{point} {axis} strays after pose {reached}"));
    }
    let last = cuts[cuts.len() - 1].pose(1.0, is_head, pivot).0;
    assert!(last.distance(poses[poses.len() - 1].0) < 0.002);
    cuts.iter().filter_map(|block| block.minutes).sum()
}

#[test]
fn seeded_paths_keep_within_tolerance_between_their_points_on_every_machine() {
    let mut random = Random::new(5);
    for trial in 0..36 {
        let name = ["trunnion-ac", "trunnion-bc", "head-bc"][trial % 3];
        let (mut machine, is_tool_centre) = (machine(name), trial / 3 % 3 == 2);
        let pivot = match (trial / 3 % 3, name) {
            (1, "head-bc") => 250.0 * DVec3::Z,
            (1, _) => DVec3::new(7.0, -11.0, -60.0),
            _ => DVec3::ZERO,
        };
        machine
            .axes
            .iter_mut()
            .filter(|it| it.letter.is_rotary())
            .for_each(|it| it.pivot = Some(pivot));
        let mut bearing = 0.0;
        let mut pose = |_| {
            bearing += random.range(-40.0, 40.0);
            let point = DVec3::from([0; 3].map(|_| random.range(-80.0, 80.0)));
            (point, leaning(random.range(10.0, 100.0), bearing))
        };
        let poses: Vec<_> = (0..7).map(&mut pose).collect();
        let post = with_post(["linuxcnc", "fanuc"][trial / 9 % 2], is_tool_centre);
        let blocks = blocks(&post_cl(&cl_text(&poses), &machine, &post).text);
        let cuts: Vec<_> = blocks.iter().filter(|block| block.is_cut).collect();
        assert!(
            cuts.iter().all(|block| block.is_tool_centre == is_tool_centre) && cuts.len() < 900
        );
        let minutes = assert_follows(&cuts, &poses, name == "head-bc", pivot);
        let length: f64 = poses.windows(2).map(|pair| pair[0].0.distance(pair[1].0)).sum();
        assert!(is_tool_centre || (600.0 * minutes / length - 1.0).abs() < 0.002, "{minutes}");
    }
}

#[test]
fn the_pole_is_passed_without_a_spin() {
    // Through a point at the pole, between two points, and just beside it.
    for (first, beside) in [(-20.0, 0.0), (-19.0, 0.0), (-20.0, 0.0005)] {
        let pose = |step: u8| {
            let tilt = first + 2.0 * f64::from(step);
            let aside = beside * leaning(90.0, 120.0);
            (DVec3::new(30.0 + tilt, 20.0, 0.0), (leaning(tilt, 30.0) + aside).normalize())
        };
        let poses: Vec<_> = (0..=20).map(pose).collect();
        for name in ["trunnion-ac", "trunnion-bc", "head-bc"] {
            let blocks =
                blocks(&post_cl(&cl_text(&poses), &machine(name), &with_post("fanuc", false)).text);
            let cuts: Vec<_> = blocks.iter().filter(|block| block.is_cut).collect();
            assert_follows(&cuts, &poses, name == "head-bc", DVec3::ZERO);
            let spin: f64 = cuts.iter().map(|block| block.turn(5)).sum();
            assert!(spin <= if beside == 0.0 { 0.01 } else { 4.0 }, "{name} spins {spin}");
        }
    }
}

#[test]
fn a_cut_that_leans_away_from_the_pole_has_its_table_turned_beforehand() {
    let poses = [(0.0, 0.0), (10.0, 0.0), (20.0, 30.0)]
        .map(|(x, tilt)| (x * DVec3::X, leaning(tilt, 50.0)));
    let posted = post_cl(&cl_text(&poses), &machine("trunnion-bc"), &with_post("linuxcnc", false));
    assert!(posted.text.contains("\nG0 B0 C50\n"), "{}", posted.text);
    assert!(blocks(&posted.text).iter().all(|block| !block.is_cut || block.turn(5) < 0.001));
}

fn cone(turns: f64, step: f64) -> Vec<(DVec3, DVec3)> {
    let bearings = (0..=(360.0 * turns / step) as u32).map(|count| 100.0 + step * f64::from(count));
    bearings
        .map(|at| (40.0 * leaning(90.0, at) - 0.01 * at * DVec3::Z, leaning(30.0, at)))
        .collect()
}

#[test]
fn a_start_is_chosen_from_which_the_whole_cut_is_within_the_limits() {
    let (poses, post) = (cone(1.7, 10.0), with_post("linuxcnc", false));
    let posted = post_cl(&cl_text(&poses), &machine("head-bc"), &post);
    assert!(posted.warnings.iter().all(|found| found.code != codes::RETRACT_ADDED));
    assert!(posted.text.contains("G0 B30 C-260\n"), "{}", posted.text);
    // An endless table goes on turning, from the nearer of its two ways.
    let posted = post_cl(&cl_text(&cone(3.0, 10.0)), &machine("trunnion-bc"), &post);
    assert!(posted.text.contains("G0 B-30 C-80\n") && posted.text.contains(" C1000 "));
}

#[test]
fn an_axis_at_its_limit_is_unwound_clear_of_the_work() {
    for (travel, count, is_tool_centre) in [((-360.0, 360.0), 1, false), ((0.0, 360.0), 3, true)] {
        let (poses, mut machine) = (cone(3.0, 7.0), machine("head-bc"));
        machine.axes[3].travel = Some(travel);
        machine.axes[4].travel = Some((0.0, 90.0));
        let posted = post_cl(&cl_text(&poses), &machine, &with_post("fanuc", is_tool_centre));
        let unwinds = posted.warnings.iter().filter(|found| found.code == codes::RETRACT_ADDED);
        assert!(unwinds.count() >= 1);
        let blocks = blocks(&posted.text);
        assert!(blocks.iter().all(|block| (travel.0..=travel.1).contains(&block.ends[1][5])));
        let spins: Vec<_> = blocks.iter().filter(|block| block.turn(5) > 300.0).collect();
        assert_eq!(spins.len(), count);
        assert!(spins.iter().all(|block| !block.is_cut && block.ends[0][2] == HOME));
        // Each way back in is a short feed along the tool.
        let pose = |block: &PostedBlock, t| block.pose(t, true, DVec3::ZERO);
        let is_entry = |it: &PostedBlock| {
            (pose(it, 0.0).0 - pose(it, 1.0).0).distance(2.0 * pose(it, 0.0).1) < 0.01
        };
        assert_eq!(blocks.iter().filter(|block| block.is_cut && is_entry(block)).count(), count);
        let cuts: Vec<_> = blocks.iter().filter(|block| block.is_cut && !is_entry(block)).collect();
        assert_follows(&cuts, &poses, true, DVec3::ZERO);
    }
}

#[test]
fn a_pose_that_cannot_be_reached_is_an_error_on_its_line() {
    for (name, axis) in [("trunnion-ac", leaning(130.0, 0.0)), ("rotary-a", leaning(5.0, 0.0))] {
        let text = cl_text(&[(DVec3::ZERO, DVec3::Z), (DVec3::X, axis), (DVec3::Y, DVec3::Z)]);
        let mut path = cl::read(&text, &Progress::default()).unwrap().path;
        let [error] = &path.put_on(Some(&machine(name)), DVec3::ZERO)[..] else { panic!() };
        assert_eq!((error.code, error.severity), (codes::UNREACHABLE, Severity::Error));
        assert_eq!(error.span.unwrap().start.line, 6);
    }
}

#[test]
fn indexed_faces_keep_their_cycles_and_arcs_on_a_table_and_not_on_a_head() {
    let text = "UNITS/MM\nLOADTL/1\nSPINDL/900,CLW\nFEDRAT/100\nCYCLE/DRILL,5,MMPM,80,2\n\
        GOTO/20,0,-9,1,0,0\nGOTO/0,20,-9,0,1,0\nCYCLE/OFF\nGOTO/5,20,-9\nCIRCLE/0,20,-9,0,1,0,5\nGOTO/-5,20,-9";
    let posted = post_cl(text, &machine("trunnion-bc"), &with_post("linuxcnc", false)).text;
    assert_eq!(posted.matches("G81 X9 Y0 Z15 R22").count(), 2, "{posted}");
    assert!(
        posted.contains("G80\nG53 G0 Z0\nG0 B90 C90\n") && posted.contains("G3 X9 Y5 "),
        "{posted}"
    );
    let posted = post_cl(text, &machine("head-bc"), &with_post("linuxcnc", false)).text;
    assert!(!posted.contains("G81") && posted.contains("G1 Y15"), "{posted}");
}

fn post_gcode(text: &str, name: &str, post: &Post) -> Posted {
    let tables = ControlTables { machine: Some(machine(name).into()), ..Default::default() };
    let path = gcode::read_with(text, &tables, &|_| None, &Progress::default()).unwrap().path;
    super::write(&path, path.unit, post).unwrap()
}

#[test]
fn rotary_g_code_keeps_its_words() {
    let text = fixture("p06")
        .replace("M30", "G93 G1 A0 F3\nG94 G91 G0 A90\nG90 G92 A0\nG0 A10\nG91 G28 Z0 A0");
    let posted = sound(post_gcode(&text, "rotary-a", &with_post("linuxcnc", false))).text;
    let expected =
        "G0 X0 Y0 A0\nZ25\nG1 Z18 F200\nX30 A180\nA360\nG0 Z25\nG93 G1 A0 F3\nG91 G0 A90\n";
    assert!(posted.contains(expected), "{posted}");
    assert!(posted.contains("G92 A0\nG0 A10\nG91 G28 Z0\nG90\nG91 G28 A0\n"), "{posted}");
    let refused = post_gcode(&text, "rotary-a", &with_post("grbl", false));
    assert!(refused.warnings.iter().any(|found| found.code == codes::CONTROL_LACKS));
}

#[test]
fn g_code_goes_into_and_out_of_tool_centre_point_mode() {
    let text = "G21 T1 M6\nS900 M3\nG43.4 H1 G0 X40 Y0 Z5 A20 C0\nG1 Y30 C90 F600\nG49\nG91 G28 Z0";
    for name in ["linuxcnc", "fanuc"] {
        let posted = sound(post_gcode(text, "trunnion-ac", &with_post(name, false))).text;
        for block in blocks(&posted).iter().filter(|block| block.is_cut) {
            let point = block.pose(0.5, false, DVec3::ZERO).0;
            assert!(
                !block.is_tool_centre
                    && point.with_y(0.0).distance(DVec3::new(40.0, 0.0, 5.0)) < 0.01
            );
        }
        let posted = sound(post_gcode(text, "trunnion-ac", &with_post(name, true))).text;
        assert!(
            posted.contains(if name == "fanuc" { "G43.4 H1 X40." } else { "M428\n" }),
            "{posted}"
        );
        assert_eq!(blocks(&posted).iter().filter(|block| block.is_cut).count(), 1);

        let posted = sound(post_gcode(&fixture("p06"), "rotary-a", &with_post(name, true))).text;
        for block in blocks(&posted).iter().filter(|block| block.is_cut && block.turn(3) > 0.0) {
            let radius = block.pose(0.5, false, DVec3::ZERO).0.with_x(0.0).length();
            assert!(block.is_tool_centre && (radius - 18.0).abs() < 0.01);
        }
    }
    let lost = text.replace("G43.4 H1 G0 X40 Y0 Z5", "G43.4 H1 G0 X40 Y0");
    let refused = post_gcode(&lost, "trunnion-ac", &with_post("fanuc", false));
    assert!(refused.warnings.iter().any(|found| found.code == codes::POSITION_ASSUMED));
}

#[test]
fn a_tilted_plane_is_approached_by_the_axes_and_an_angle_must_be_within_travel() {
    let text = "G21 T1 M6\nG68.2 X0 Y0 Z0 I0 J90 K0\nG53.1\nG0 X5 Y6\nG43 H1 Z25\nG1 Z-1 F90\nG69";
    for (is_tool_centre, expected) in
        [(false, "G43 H1 Z25."), (true, "G43.4 H1 X5. Z6.\nN70 Y-25.\n")]
    {
        let posted =
            sound(post_gcode(text, "trunnion-ac", &with_post("fanuc", is_tool_centre))).text;
        assert!(posted.contains(" X5. Y6.\n") && posted.contains(expected), "{posted}");
    }
    let refused = post_gcode("G21 G0 A130", "trunnion-ac", &with_post("fanuc", false));
    assert!(refused.warnings.iter().any(|found| found.code == codes::UNREACHABLE));
}

#[test]
fn a_lost_angle_is_found_on_reading_back() {
    // The post's own G91 leaves every later angle to be read as a step.
    let post = Post { start: vec!["G91".into()], ..with_post("linuxcnc", false) };
    let posted = post_gcode("G21 G0 A10\nG1 A20 F9\nA30", "rotary-a", &post);
    assert!(posted.warnings.iter().any(|found| found.code == codes::POST_MISMATCH));
}

use glam::DVec3;

use super::{Post, Posted, SUPPLIED};
use crate::progress::Progress;
use crate::testing::Random;
use crate::text::has_errors;
use crate::toolpath::flatten::distance_to_segment;
use crate::toolpath::{Toolpath, cl, gcode};

fn path(text: &str) -> Toolpath {
    let reading = cl::read(&format!("UNITS/MM\nFEDRAT/100\n{text}"), &Progress::default()).unwrap();
    assert_eq!(reading.diagnostics, []);
    reading.path
}

fn posted(path: &Toolpath, name: &str) -> Posted {
    super::write(path, path.unit, &Post::read(Post::supplied(name).unwrap()).unwrap()).unwrap()
}

/// The LinuxCNC blocks between the opening two and the closing one, without retracts.
fn blocks(text: &str) -> Vec<String> {
    let lines: Vec<_> = posted(&path(text), "linuxcnc").text.lines().map(String::from).collect();
    lines[2..lines.len() - 1].iter().filter(|line| *line != "G53 G0 Z0").cloned().collect()
}

/// Every post's program, read back, stays within the tolerance of the path, and the path within that of it.
#[track_caller]
fn assert_follows(path: &Toolpath) {
    let points = |path: &Toolpath| -> Vec<_> {
        (0..path.moves.len())
            .flat_map(|index| path.flattened(index, 2e-4))
            .map(|pose| pose.point)
            .collect()
    };
    for (name, _) in SUPPLIED {
        // With nowhere to retract to, the program comes straight to the path's first point.
        let post = Post { home: Vec::new(), ..Post::read(Post::supplied(name).unwrap()).unwrap() };
        let Posted { text, warnings } = super::write(path, path.unit, &post).unwrap();
        assert!(
            !has_errors(&warnings) && !has_errors(&posted(path, name).warnings),
            "{name}: {warnings:?}\n{text}"
        );
        let again = gcode::read(&text, &Progress::default()).unwrap();
        assert!(!has_errors(&again.diagnostics), "{:?}\n{text}", again.diagnostics);
        let (ours, theirs) = (points(path), points(&again.path));
        for (one, other) in [(&ours, &theirs), (&theirs, &ours)] {
            for point in one.windows(2).flat_map(|pair| [pair[1], pair[0].midpoint(pair[1])]) {
                let is_near =
                    |pair: &[DVec3]| distance_to_segment(point, pair[0], pair[1]) <= 0.0104;
                assert!(other.windows(2).any(is_near), "{name}: {point}\n{text}");
            }
        }
    }
}

fn polygon(sides: u32, radius: f64, place: impl Fn(f64, f64, f64) -> [f64; 3]) -> String {
    let corner = |index: u32| {
        let fraction = f64::from(index) / f64::from(sides);
        let (sine, cosine) = (fraction * std::f64::consts::TAU).sin_cos();
        let [x, y, z] = place(radius * cosine, radius * sine, fraction);
        format!("GOTO/{x},{y},{z}\n")
    };
    (0..=sides).map(corner).collect()
}

#[test]
fn words_are_carried_and_a_tool_change_restarts_the_spindle() {
    let text = "SPINDL/900,CCLW\nCOOLNT/MIST\nLOADTL/4\nCUTTER/6,3\nRAPID\nGOTO/1,2,3\nGOTO/1,2,0\nDELAY/1.5\nFEDRAT/10,IPM\nGOTO/5,2,0\nOPSTOP";
    let expected = "S900 M4|M7|M5|M9|T4 M6|(CUTTER/6,3,0,3,0,0,5)|S900 M4|M7|G0 X1 Y2|G43 H4 Z3|G1 Z0 F100|G4 P1.5|X5 F254|M1|M5|M9";
    assert_eq!(blocks(text).join("|"), expected);
    assert!(posted(&path(text), "fanuc").text.contains("N140 G1 Z0. F100.\nN150 G4 P1500\n"));
}

#[test]
fn fine_polygons_become_arcs_and_coarse_ones_do_not() {
    let level = polygon(120, 10.0, |x, y, _| [x, y, 0.0]);
    let upright = polygon(120, 10.0, |x, y, _| [x, 2.0, y]);
    let helical = polygon(120, 10.0, |x, y, fraction| [x, y, -3.0 * fraction]);
    for text in [&level, &upright, &helical] {
        assert!(blocks(text).len() <= 8, "{:?}", blocks(text));
        assert_follows(&path(text));
    }
    assert_eq!(blocks(&polygon(24, 10.0, |x, y, _| [x, y, 0.0])).len(), 26);
}

#[test]
fn tiny_and_slanted_arcs_become_lines() {
    let tiny = "GOTO/5,0,0\nCIRCLE/0,0,0,0,0,1,5\nGOTO/5,.00002,0\nCIRCLE/0,0,0,0,0,1,5\nGOTO/4.99999,.01,0";
    assert_eq!(blocks(tiny), ["G0 X5 Y0", "G1 Z0 F100", "Y0.01"]);
    let slanted = "GOTO/5,0,0\nCIRCLE/0,0,0,0,.6,.8,5\nGOTO/-5,0,0";
    assert!(blocks(slanted).iter().all(|block| !block.contains('I')));
    assert_follows(&path(slanted));
}

#[test]
fn wandering_paths_are_followed() {
    let mut random = Random::new(3);
    for _ in 0..6 {
        let (mut text, mut point, mut heading) =
            (String::from("FROM/0,0,0\n"), DVec3::ZERO, 0.0f64);
        for _ in 0..8 {
            let (bend, length, climb) =
                (random.range(-0.1, 0.1), random.range(0.01, 0.6), random.below(2) as f64 * 0.02);
            for _ in 0..random.below(25) {
                heading += bend;
                point += DVec3::new(length * heading.cos(), length * heading.sin(), climb)
                    + random.point(0.002);
                text += &format!("GOTO/{},{},{}\n", point.x, point.y, point.z);
            }
            let (centre, axis) = (point + DVec3::Y, [DVec3::Z, -DVec3::X][random.below(2)]);
            point += 2.0 * DVec3::Y + climb * axis;
            text += &format!(
                "CIRCLE/{},{},{},{},0,{},1\nGOTO/{},{},{}\n",
                centre.x, centre.y, centre.z, axis.x, axis.z, point.x, point.y, point.z
            );
        }
        assert_follows(&path(&text));
    }
}

#[test]
fn cycles_are_canned_where_the_control_has_them() {
    let holes = |cycle: &str| {
        format!(
            "SPINDL/500\nRAPID\nGOTO/0,0,9\nCYCLE/{cycle}\nGOTO/1,0,0\nGOTO/2,0,0\nGOTO/3,0,12\nCYCLE/OFF\nRAPID\nGOTO/3,0,30"
        )
    };
    let expected = "S500 M3|G0 X0 Y0|Z9|G99 G83 X1 Y0 Z-5 R1 Q2 F50|X2 Y0|G80|G0 Z13|G99 G83 X3 Y0 Z7 R13 Q2|G80|G0 Z30|M5";
    assert_eq!(blocks(&holes("DEEP,DEPTH,5,STEP,2,MMPM,50,CLEAR,1")).join("|"), expected);
    for cycle in [
        "DRILL,FEDTO,5,RAPTO,1,RTRCTO,AUTO,DWELL,1",
        "DRILL,BRKCHP,FEDTO,5,RAPTO,1,STEP,2,RTRCTO,4",
        "TAP,5,1",
        "BORE,DRAG,5,1",
    ] {
        assert_follows(&path(&holes(cycle)));
    }
    assert!(
        posted(&path(&holes("TAP,5,1")), "grbl")
            .text
            .contains("G1 Z-5 F100\nS500 M4\nZ1\nS500 M3\n")
    );
}

#[test]
fn a_tilted_axis_is_an_error_on_its_line() {
    let error =
        super::write(&path("GOTO/0,0,0\nGOTO/1,0,0,0,.6,.8"), None, &Post::default()).unwrap_err();
    assert!(
        error.message.contains("tilted 36.87°") && error.span.unwrap().start.line == 3,
        "{error:?}"
    );
}

#[test]
fn text_stays_in_its_comment() {
    let text = "PARTNO A) G0 Z-9 (B\nPPRINT msg, hello\nPPRINT probeopen x\nINSERT M30;%\nPPRINT é?!~\rM2\nAUXFUN/3";
    let expected =
        ["(A] G0 Z-9 [B)", "(- MSG, HELLO)", "(- PROBEOPEN X)", "(M30,.)", "(_... M2)", "(M3)"];
    assert_eq!(blocks(text), expected);
    assert_eq!(posted(&path(text), "grbl").warnings.len(), 1);
}

#[test]
fn a_faulty_configuration_is_refused_on_its_line() {
    for text in ["(\n  tolerence: 1)", "(\n  tolerance: 0)", "(\n  cycles: [Mill])"] {
        assert_eq!(Post::read(text).unwrap_err().span.unwrap().start.line, 1, "{text}");
    }
}

//! What a post must keep of its source, or refuse.

use glam::DVec3;

use super::{Post, Posted, SUPPLIED};
use crate::progress::Progress;
use crate::testing::Random;
use crate::text::{Code, Severity};
use crate::toolpath::tests::fixture;
use crate::toolpath::{Language, Toolpath, cl, codes, gcode, recognise};

fn read(text: &str) -> Toolpath {
    let read = if recognise(text, false) == Some(Language::Cl) { cl::read } else { gcode::read };
    read(text, &Progress::default()).unwrap().path
}

/// `post` is a supplied name, or the text of a file.
fn post(text: &str, post: &str) -> Posted {
    let (path, post) = (read(text), Post::read(Post::supplied(post).unwrap_or(post)).unwrap());
    super::write(&path, path.unit, &post).unwrap()
}

/// The code and line, from 1, of each finding of a severity.
fn found(posted: &Posted, severity: Severity) -> Vec<(Code, usize)> {
    let found = posted.warnings.iter().filter(|found| found.severity == severity);
    found.map(|found| (found.code, found.span.unwrap().start.line + 1)).collect()
}

/// The blocks of a program that is not refused, without their numbers and comments, between bars.
#[track_caller]
fn blocks(text: &str, name: &str) -> String {
    let posted = post(text, name);
    assert_eq!(found(&posted, Severity::Error), [], "{:?}\n{}", posted.warnings, posted.text);
    let bare = posted.text.lines().filter(|line| !line.starts_with('('));
    let bare =
        bare.map(|line| if line.starts_with('N') { line.split_once(' ').unwrap().1 } else { line });
    format!("|{}|", bare.collect::<Vec<_>>().join("|"))
}

#[track_caller]
fn assert_has(row: &str, name: &str, expected: &str) {
    let blocks = blocks(&fixture(row), name);
    assert!(blocks.contains(expected), "{blocks}");
}

#[track_caller]
fn assert_refused(text: &str, name: &str, code: Code, line: usize) {
    let posted = post(text, name);
    assert!(
        found(&posted, Severity::Error).contains(&(code, line)),
        "{:?}\n{text}",
        posted.warnings
    );
}

#[test]
fn a_length_offset_is_kept_without_a_tool_change() {
    assert_has(
        "p01",
        "linuxcnc",
        "|G17 G40 G80 G90 G91.1 G94|G21|G54|G43 H7|S8000 M3|G0 X10 Y10|Z5|",
    );
    assert_has("p01", "fanuc", "|G17 G40 G80 G90 G94|G21|G54|S8000 M3|G0 X10. Y10.|G43 H7 Z5.|");
    assert_refused(&fixture("p01"), "grbl", codes::CONTROL_LACKS, 2);
}

#[test]
fn a_laser_is_turned_off_by_s0() {
    assert_has("p02", "grbl", "|M4|G0 X10 Y10|S800 G1 X20 F1200|S0 X30|S800 X40|M5|");
    assert!(blocks("G21 M3\nG1 X1 S0.12 F9", "grbl").contains("S0.12 G1"));
    assert_refused("G21 M3\nG1 X1 S0.12 F9", "fanuc", codes::POST_MISMATCH, 2);
}

#[test]
fn work_offsets_stay_apart() {
    assert_has(
        "p03",
        "fanuc",
        "|G54|G0 X0. Y0.|G43 H1 Z5.|G1 Z-2. F200.|X20.|G0 Z5.|G55|X0. Y10.|G1 Z-6.|",
    );
    let reading = gcode::read(&fixture("p03"), &Progress::default()).unwrap();
    assert_eq!(
        reading.diagnostics.iter().map(|found| found.code).collect::<Vec<_>>(),
        [codes::FRAMES_MERGED]
    );
}

#[test]
fn an_offset_that_the_program_sets_is_not_added_twice() {
    assert_has(
        "p04",
        "fanuc",
        "|G10 L2 P1 X-300. Y-200. Z-400.|T1 M6|G54|S8000 M3|G0 X0. Y0.|G43 H1 Z5.|G1 Z-2. F200.|",
    );
}

#[test]
fn a_probe_stays_a_probe() {
    assert_has("p05", "grbl", "|G38.2 Z-25 F50|G92 Z0|G0 Z3|S9000 M3|G1 Z-0.1 F100|");
    assert_refused(&fixture("p05"), "fanuc", codes::CONTROL_LACKS, 3);
}

#[test]
fn parallel_axes_are_refused() {
    assert_refused(&fixture("p06").replace('A', "W"), "linuxcnc", codes::AXIS_DROPPED, 7);
}

#[test]
fn no_axis_is_named_after_a_tool_change_that_the_source_did_not_name() {
    assert_has("p07", "fanuc", "|T2 M6|S6000 M3|G0 X80. Y60.|G43 H12 Z25.|G1 Z10. F100.|");
}

#[test]
fn rigid_tapping_stays_rigid() {
    assert_has("p08", "linuxcnc", "|G43|S500 M3|G0 X0 Y0 Z5|G33.1 Z-12 K1.25|G0 Z25|");
    assert_has("p08", "fanuc", "|M29 S500|G99 G84 X0. Y0. Z-12. R5. F625.|G80|");
    assert_refused(&fixture("p08"), "grbl", codes::CONTROL_LACKS, 6);
    let fanuc = "O1\nG21 G0 X0 Y0 Z9.\nM29 S400\nG84 Z-5. R2. F500.\nG80";
    assert!(blocks(fanuc, "linuxcnc").contains("|S400 M3|Z2|G33.1 Z-5 K1.25|"));
}

#[test]
fn machine_moves_and_path_modes_are_kept() {
    assert_has("p09", "linuxcnc", "|G64 P0.01|G53 G0 Z-5|S9000 M3|G0 X10 Y10|Z3|");
    for name in ["linuxcnc", "grbl"] {
        assert_has("p09", name, "|X20|G53 G0 Z-5|G53 G0 X-20 Y-20|M5|");
    }
    assert!(
        blocks("G21 G0 Z5\nX1 Y1\nG91 G28 Z0\nG90 X2", "linuxcnc")
            .ends_with("|G0 Z5|X1 Y1|G91 G28 Z0|G90|G0 X2|M2|")
    );
}

#[test]
fn cutters_without_numbers_are_changed_safely() {
    assert_has("p10", "fanuc", "|G91 G28 Z0.|G90|T1 M6|G0 X0. Y0.|G43 H1 Z10.|G1 Z-2. F500.|");
    assert_has("p10", "fanuc", "|G0 Z10.|G91 G28 Z0.|G90|T2 M6|G0 X0. Y30.|G43 H2 Z10.|");
    let warnings = found(&post(&fixture("p10"), "fanuc"), Severity::Warning);
    assert_eq!(
        warnings,
        [(codes::TOOL_CHANGE, 5), (codes::SPINDLE_STOPPED, 7), (codes::TOOL_CHANGE, 16)]
    );
    let unloaded = "UNITS/MM\nLOADTL/1\nCUTTER/9\nGOTO/0,0,0,9\nCUTTER/4\nGOTO/1,0,0";
    assert_refused(unloaded, "fanuc", codes::TOOL_CHANGE, 6);
}

#[test]
fn a_second_frame_that_is_tilted_needs_a_machine() {
    let (path, post) = (read(&fixture("p11")), Post::default());
    assert_eq!(super::write(&path, path.unit, &post).unwrap_err().code, codes::TILTED_AXIS);
    assert_eq!(cl::losses(&path, false)[0].code, codes::FRAMES_MERGED);
}

#[test]
fn a_relative_program_stays_relative() {
    assert_has("p12", "grbl", "|M4|G91 G0 X5 Y5|S500 G1 X20 F900|Y20|M5|G90|M2|");
    let steps = format!("G21 G91 F9\n{}", "G0 X0.0004\n".repeat(1000));
    assert_eq!(blocks(&steps, "grbl").matches("X0.001").count(), 400);
}

#[test]
fn the_spindle_and_coolant_start_again_after_a_stop() {
    assert_has("p13", "fanuc", "|M0|S8000 M3|M8|G1 Z-2. F200.|");
    let cl = "UNITS/MM\nSPINDL/900\nCOOLNT/ON\nGOTO/0,0,0,9\nSTOP\nGOTO/1,0,0";
    assert!(blocks(cl, "fanuc").contains("|M0|S900 M3|M8|X1.|"));
}

#[test]
fn grbl_gets_flood_for_mist() {
    assert_has("p14", "grbl", "|S9000 M3|M8|G91 G28 Z0|G90|G0 X0 Y0|Z5|");
    assert_eq!(
        found(&post(&fixture("p14"), "grbl"), Severity::Warning),
        [(codes::CONTROL_LACKS, 4)]
    );
}

/// GRBL's test, in its own single precision: the radii may differ by 0.005 mm, or by a thousandth up to 0.5 mm.
fn count_arcs_that_grbl_takes(program: &str) -> usize {
    let (mut at, mut count) = ([0.0f32; 2], 0);
    for block in program.lines() {
        let word = |letter: char| {
            block
                .split(' ')
                .find_map(|word| word.strip_prefix(letter)?.parse::<f32>().ok())
                .map(|inches| 25.4 * inches)
        };
        let end = [word('X').unwrap_or(at[0]), word('Y').unwrap_or(at[1])];
        if let Some((i, j)) = word('I').zip(word('J')) {
            let (first, last) = (i.hypot(j), (end[0] - at[0] - i).hypot(end[1] - at[1] - j));
            assert!((first - last).abs() <= (0.001 * first).clamp(0.005, 0.5), "{block}");
            count += 1;
        }
        at = end;
    }
    count
}

#[test]
fn rounded_arcs_pass_grbls_test_of_their_radii() {
    assert!(count_arcs_that_grbl_takes(&post(&fixture("p15"), "grbl").text) > 0);
    let (mut random, mut text) = (Random::new(15), String::from("G20 F10 G0 Z0\n"));
    for _ in 0..2000 {
        let (start, arm) = (
            random.point(2.0),
            random.range(0.02, 0.1) * DVec3::X.rotate_z(random.range(0.0, 7.0)),
        );
        let end = start + arm - arm.rotate_z(random.range(0.5, 3.0));
        text += &format!(
            "G0 X{:.9} Y{:.9}\nG3 X{:.9} Y{:.9} I{:.9} J{:.9}\n",
            start.x, start.y, end.x, end.y, arm.x, arm.y
        );
    }
    assert_eq!(count_arcs_that_grbl_takes(&blocks(&text, "grbl").replace('|', "\n")), 2000);
}

#[test]
fn whatever_was_not_followed_is_refused_on_its_line() {
    for (block, code) in [
        ("G54.1 P2", codes::MOTION_DROPPED),
        ("G1 X1 R2", codes::WORD_IGNORED),
        ("G0 X#518", codes::VALUE_IN_CONTROL),
        ("G0 X#5221", codes::VALUE_IN_CONTROL),
        ("#5221=4", codes::WORD_IGNORED),
        ("G76 X1 Z-1 R1 Q1", codes::CYCLE_SIMPLIFIED),
        ("G55 G81 X1 Y1 Z-1 R1", codes::POSITION_ASSUMED),
        ("G55 G2 X4 Y0 R5", codes::POSITION_ASSUMED),
        ("G95 G1 X1 F0.1", codes::FEED_OR_SPEED),
        ("G84 Z-1 R1", codes::SPINDLE_STOPPED),
        ("M321", codes::CONTROL_LACKS),
        ("$H", codes::WORD_IGNORED),
    ] {
        for (name, _) in SUPPLIED {
            assert_refused(&format!("G21 G0 X0 Y0 Z5 F100\n{block}\nX2\nX3\nX4"), name, code, 2);
        }
    }
}

#[test]
fn a_cycle_without_a_depth_is_refused_where_it_is_used() {
    let program = "UNITS/MM\nGOTO/0,0,0,9\nCYCLE/REAM\n";
    blocks(&format!("{program}CYCLE/OFF\nGOTO/1,0,0"), "fanuc");
    assert_refused(&format!("{program}GOTO/1,0,0"), "fanuc", codes::CYCLE_SIMPLIFIED, 4);
}

#[test]
fn reading_back_catches_a_post_that_spoils_the_program() {
    let source = "G21 T2 M6\nG0 X1 Y1 Z5\nG1 Z-1 F100\nX20";
    assert_refused(source, r#"(start: ["G91"])"#, codes::POST_MISMATCH, 2);
    assert_refused(source, r#"(tool_change: ["T{tool} M6", "G20"])"#, codes::POST_MISMATCH, 2);
    assert_refused(source, r#"(tool_change: ["T1 M6"])"#, codes::POST_MISMATCH, 3);
    assert_refused(source, r#"(start: ["G68 X0 Y0 R90"])"#, codes::POST_MISMATCH, 2);
    let post = r#"(tool_change: ["T{tool} M6", "G54"])"#;
    assert_refused(&format!("G55\n{source}"), post, codes::POST_MISMATCH, 3);
    // A machine's own macros are its owner's affair.
    blocks(source, r#"(start: ["G54", "G53 G0 Z0"], tool_change: ["G65 P9000 T{tool}", "M8"])"#);
}

#[test]
fn a_post_that_does_not_name_its_control_is_known_by_its_other_fields() {
    for (name, text) in SUPPLIED {
        let older: String = text
            .lines()
            .filter(|line| !line.contains(" control: ") && !line.contains(" name: "))
            .collect::<Vec<_>>()
            .join("\n");
        for row in ["p08", "p09", "p10", "p14"] {
            assert_eq!(
                post(&fixture(row), &older).text,
                post(&fixture(row), name).text,
                "{name} {row}"
            );
        }
    }
}

#[test]
fn cl_text_is_refused_what_it_would_turn_into_plain_moves() {
    let worst =
        |row: &str| cl::losses(&read(&fixture(row)), true).iter().map(|loss| loss.severity).max();
    for row in ["p03", "p05", "p08", "p09", "r06"] {
        assert_eq!(worst(row), Some(Severity::Error), "{row}");
    }
    assert_eq!([worst("p07"), worst("p13"), worst("p10")], [Some(Severity::Warning), None, None]);
}

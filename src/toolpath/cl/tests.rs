use std::f64::consts::TAU;

use glam::DVec3;

use super::statements::{ClStatementKind, split_args, statements};
use crate::math::Unit;
use crate::progress::Progress;
use crate::testing::{sample, sample_text};
use crate::text::has_errors;
use crate::toolpath::flatten::distance_to_segment;
use crate::toolpath::path::Location;
use crate::toolpath::tests::fixture;
use crate::toolpath::words::Args;
use crate::toolpath::{Motion, Reading, Toolpath, codes};

fn reading(text: &str) -> Reading {
    super::read(text, &Progress::default()).unwrap()
}

fn path(text: &str) -> Toolpath {
    let Reading { path, diagnostics } = reading(text);
    assert_eq!(diagnostics, []);
    path
}

fn points(path: &Toolpath, expand: bool) -> Vec<[f64; 3]> {
    path.locations(expand).map(|location| location.point.to_array()).collect()
}

/// Turns of the last move, positive if counter-clockwise from above.
fn last_turns(text: &str) -> f64 {
    let path = path(text);
    let turn = path.turn(path.moves.len() - 1).unwrap();
    (turn.angle * turn.normal.z / TAU * 1e6).round() / 1e6
}

fn rewritten(path: &Toolpath, expand: bool) -> String {
    let mut bytes = Vec::new();
    super::write(&mut bytes, path, expand).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn arcs_turn_in_each_dialects_own_sense() {
    let arc = |before: &str, circle: &str| {
        last_turns(&format!("{before}\nGOTO/1,0,0\nCIRCLE/0,0,0,{circle}\nGOTO/0,1,0"))
    };
    assert_eq!(arc("", "0,0,1,1"), 0.25);
    assert_eq!(arc("UNIT/MM", "0,0,-1"), -0.75);
    assert_eq!(arc("TOOL PATH/A,TOOL,B", "0,0,-1,1"), 0.25);
    assert_eq!(arc("", "0,0,-1,1,.06,.5,10,0,TIMES,3"), 2.25);
    assert_eq!(arc("", "0,0,1,1,CLOCKWISE"), -0.75);
}

#[test]
fn catia_arcs_follow_their_starting_direction() {
    let arc = |heading: &str, stop: &str| {
        last_turns(&format!(
            "GOTO/1,0,0\nAUTOPS\nINDIRV/{heading}\nTLON,GOFWD/(CIRCLE/0,0,0,$\n 1),ON,{stop}"
        ))
    };
    assert_eq!(arc("0,1,0", "(LINE/0,0,0,0,1,0)"), 0.25);
    assert_eq!(arc("0,-1,0", "2,INTOF,(LINE/0,0,0,0,1,0)"), -0.75);
    assert_eq!(arc("0,1,0", "2,INTOF,(LINE/0,0,0,1,0,0)"), 1.0);
    let helix = "GOTO/1,0,0\nHELICAL/CENTER,0,0,0,INDIRV,0,-1,0,AXIS,0,0,1,ANGLE,540,ROUN$\nD,1.5,END,-1,0,-3";
    assert_eq!(last_turns(helix), -1.5);
}

#[test]
fn continuations_join_split_numbers_and_part_whole_ones() {
    let path = path("goto/1,2,3.2$\n5\nGOTO / 1.0 , 2.0 , 3.0 $\n.0 , .6 , .8 $$ tilted");
    assert_eq!((path.moves[0].end.z, path.moves[1].end.z, path.moves[1].line), (3.25, 3.0, 2));
    assert_eq!(path.moves[1].axis, DVec3::new(0.0, 0.6, 0.8));
}

#[test]
fn the_axis_is_modal_except_in_solidworks() {
    let last_axis =
        |before: &str| path(&format!("{before}\nGOTO/0,0,0,1,0,0\nGOTO/1,0,0")).moves[1].axis;
    assert_eq!((last_axis("PAINT/PATH"), last_axis("TRNTYP/WORLD,0,0,0")), (DVec3::X, DVec3::Z));
}

#[test]
fn rapid_lasts_for_one_move_and_feeds_give_the_unit() {
    let path = path(
        "FROM/0,0,9\nSPINDL/RPM,1000,CLW\nFEDRAT/MMPR,.2\nRAPID\nGOTO/0,0,1\nGOTO/0,0,0\nFEDRAT/10,IPM\nGOTO/1,0,0",
    );
    let moves: Vec<_> = path.moves.iter().map(|step| (step.motion, step.feed)).collect();
    assert_eq!(
        moves,
        [(Motion::Start, 0.0), (Motion::Rapid, 0.0), (Motion::Feed, 200.0), (Motion::Feed, 254.0)]
    );
    assert_eq!(path.unit, Some(Unit::Millimetre));
}

#[test]
fn a_tool_loaded_again_has_its_old_shape() {
    let path = path(
        "LOADTL/1\nCUTTER/6\nGOTO/0,0,0\nCUTTER/4,2\nLOAD/TOOL,2\nGOTO/1,0,0\nLOADTL/1\nGOTO/2,0,0",
    );
    let labels: Vec<_> =
        path.moves.iter().map(|step| path.tools[step.tool as usize].label()).collect();
    assert_eq!(labels, ["T1 Ø6 flat", "T2 Ø4 ball", "T1 Ø6 flat"]);
}

#[test]
fn cycles_and_retracts_are_moves_only_when_expanded() {
    let path = path(
        "CLRSRF/0,0,1,20\nGOTO/0,0,9\nCYCLE/DRILL,3,MMPM,50,1\nGOTO/5,0,0\nGOTO/8,0,2\nCYCLE/OFF\nRETRCT",
    );
    assert_eq!(points(&path, false), [[0.0, 0.0, 9.0], [5.0, 0.0, 0.0], [8.0, 0.0, 2.0]]);
    let expected =
        [(0, 9), (5, 9), (5, 1), (5, -3), (5, 1), (5, 3), (8, 3), (8, -1), (8, 3), (8, 20)];
    assert_eq!(points(&path, true), expected.map(|(x, z)| [x.into(), 0.0, z.into()]));
    assert_eq!(points(&self::path(&rewritten(&path, true)), false), points(&path, true));
    assert_eq!(points(&self::path(&rewritten(&path, false)), true), points(&path, true));
}

#[test]
fn a_weighted_spline_makes_a_true_circle() {
    let path =
        path("UNITS/MM\nGOTO/10,0,0\nNURBS/\nKNOT/1\nCNTRL/10,10,0,.70710678118655\nCNTRL/0,10,0");
    for pair in path.moves.windows(2) {
        assert!((pair[1].end.length() - 10.0).abs() < 1e-9);
        assert!(10.0 - pair[0].end.midpoint(pair[1].end).length() <= 0.005);
    }
    assert_eq!(path.moves.last().unwrap().end, DVec3::new(0.0, 10.0, 0.0));
}

#[test]
fn faults_are_reported_on_their_lines_and_the_rest_is_read() {
    let text = "GOTO/0,0,0\nGOTO/1,x,0\nGOTO/1,2\nGOT0/1,2,3\nGOTO/1e99,0,0\nGOTO/1,1,1,0,0,0\nGOLFT/L1\n4,5,6\nTLAXIS/0,0,1\nGOTO/2,2,2\nGOTO/3,$";
    let Reading { path, diagnostics } = reading(text);
    let lines: Vec<_> =
        diagnostics.iter().map(|diagnostic| diagnostic.span.unwrap().start.line).collect();
    assert_eq!((lines, path.moves.len()), (vec![1, 2, 3, 4, 5, 6, 7, 10], 2));
}

#[test]
fn what_is_not_followed_is_said_on_its_line() {
    let first = |text: &str| {
        let found = reading(text).diagnostics.remove(0);
        (found.code, found.span.unwrap().start.line)
    };
    assert_eq!(first(&fixture("r06")), (codes::CYCLE_SIMPLIFIED, 6));
    assert_eq!(first("GOTO/0,0,0\nSPINDL/200,SMM"), (codes::FEED_OR_SPEED, 1));
    assert_eq!(first("GOTO/0,0,0\nDELAY/2,REV"), (codes::FEED_OR_SPEED, 1));
    assert_eq!(first("GOTO/0,0,0\nLOAD/TOOL,BIG"), (codes::TOOL_CHANGE, 1));
}

#[test]
fn absurd_counts_stop_at_a_limit() {
    for text in [
        "GOTO/1,0,0\nCIRCLE/0,0,0,0,0,1,1,TIMES,1e300\nGOTO/1,0,1",
        "CYCLE/DEEP,1e8,1e-9,1\nGOTO/0,0,0",
    ] {
        assert!(reading(text).diagnostics[0].message.contains("more than"), "{text}");
    }
}

#[test]
#[ignore = "reads the samples"]
fn every_sample_passes_through_its_points_and_survives_rewriting() {
    for entry in std::fs::read_dir(sample("cl")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        if name.ends_with(".md") {
            continue;
        }
        let text = sample_text(&format!("cl/{name}"));
        let Reading { path, diagnostics } = reading(&text);
        assert!(!has_errors(&diagnostics), "{name}: {diagnostics:?}");
        assert!(
            diagnostics.iter().all(|diagnostic| [codes::LATHE_PROGRAM].contains(&diagnostic.code)),
            "{name}: {diagnostics:?}"
        );
        assert_eq!(path.unit, Some(Unit::Millimetre), "{name}");

        let (played, mut args): (Vec<_>, _) = (path.locations(true).collect(), Vec::new());
        // The points that follow a ROTABL are the machine's, and the path is on the part.
        let mut table = DVec3::ZERO;
        for statement in
            statements(&text).filter(|statement| statement.kind == ClStatementKind::Plain)
        {
            let (word, rest) = statement.split();
            split_args(rest, &mut args);
            let numbers: Vec<_> = Args(&args).numbers().collect();
            if word == "ROTABL" {
                let axis = ["AAXIS", "BAXIS", "CAXIS"].iter().position(|axis| rest.contains(axis));
                let sense = if rest.contains("CCLW") { 1.0 } else { -1.0 };
                table[axis.unwrap()] = sense * numbers[0].to_degrees().round().to_radians();
            }
            if word != "GOTO" {
                continue;
            }
            let point =
                DVec3::from_slice(&numbers).rotate_x(table.x).rotate_y(table.y).rotate_z(table.z);
            let passes =
                |pair: &[Location]| distance_to_segment(point, pair[0].point, pair[1].point) < 1e-9;
            assert!(played.windows(2).any(passes), "{name}, line {}", statement.line + 1);
        }

        let again = reading(&rewritten(&path, false)).path;
        assert_eq!(again.moves.len(), path.moves.len(), "{name}");
        for index in 0..path.moves.len() {
            let (first, second) = (path.pose_at(index, 0.4), again.pose_at(index, 0.4));
            assert!(
                first.point.distance(second.point) < 1e-5
                    && first.axis.distance(second.axis) < 1e-5,
                "{name}"
            );
        }
    }
}

/// CAM systems join arcs smoothly, so an arc that turned the wrong way would double back on a neighbour.
#[test]
#[ignore = "reads the samples"]
fn no_sample_arc_doubles_back() {
    for (name, arcs) in [
        ("nx_contour_helix.cls", 6),
        ("creo_profile.ncl", 20),
        ("swcam_shim.apt", 28),
        ("swcam_interface.clt", 30),
        ("catia_circles.aptsource", 6),
        ("catia_cylndr_helical.aptsource", 220),
    ] {
        let path = reading(&sample_text(&format!("cl/{name}"))).path;
        let heading = |index, from, to| {
            (path.pose_at(index, to).point - path.pose_at(index, from).point).normalize_or_zero()
        };
        let turning: Vec<_> =
            (1..path.moves.len() - 1).filter(|&index| path.turn(index).is_some()).collect();
        assert_eq!(turning.len(), arcs, "{name}");
        for index in turning {
            let entry = heading(index - 1, 0.9999, 1.0).dot(heading(index, 0.0, 0.0001));
            let exit = heading(index, 0.9999, 1.0).dot(heading(index + 1, 0.0, 0.0001));
            assert!(entry + exit > 0.0, "{name}, line {}", path.moves[index].line + 1);
        }
    }
}
